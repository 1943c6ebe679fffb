"""A notice that is also a question: the input can be used, but may not mean what it was taken to mean."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import tomli_w

from solver.common.messages import Message, listed

_CODE = "common.doubt"


@dataclass(frozen=True)
class Answer:
    """Another reading. `label` is a button's text, and `settings` is nested as the settings' tables are."""

    label: Message
    settings: Mapping[str, Any]


class Doubt(Message):
    """It stops no program: Python and the command line get it among the notices, with the settings to add.

    The page asks before it solves. `topic` is what the page remembers when the user keeps the reading, so it
    names the kind of doubt and not its figures. `setting` is one that the user may type, like "plot_area".
    """

    topic: str
    answers: tuple[Answer, ...]
    setting: str

    def __init__(self, topic: str, reason: Message, *answers: Answer, setting: str = "") -> None:
        remedies = [remedy_of(one) for one in answers]
        remedies += [Message("common.see-setting", setting=setting)] * bool(setting and not answers)
        super().__init__(_CODE, sentences=listed([reason, *remedies], len(remedies) + 1))
        for name, value in (("topic", topic), ("answers", answers), ("setting", setting)):
            object.__setattr__(self, name, value)


def remedy_of(answer: Answer) -> Message:
    """What to add to a settings file for that answer."""
    lines = list(_assignments(answer.settings))
    return Message("common.answer", label=answer.label, settings=listed(lines, len(lines)))


def is_doubt(notice: Message) -> bool:
    """Also of a saved notice, which keeps its words and not its answers."""
    return notice.code == _CODE


def reason_of(notice: Message) -> Message:
    """A doubt without its answers, and any other notice as it is."""
    return notice.parameters["sentences"].first[0] if is_doubt(notice) else notice


def without_remedies(notice: Message) -> Message:
    """For a reader who has no settings file. The catalogue `on-page` rewords a notice that names keys."""
    notice = reason_of(notice)
    if isinstance(inner := notice.parameters.get("reason"), Message):
        notice = notice.changed(reason=without_remedies(inner))
    reworded = Message(f"on-page.{notice.code.replace('.', '_')}", **notice.parameters)
    return reworded if reworded.exists else notice


def doubts_first(notices: Iterable[Message]) -> list[Message]:
    return sorted(notices, key=lambda notice: not is_doubt(notice))


def _assignments(settings: Mapping[str, Any], table: str = "") -> Iterator[Message]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            name = tomli_w.dumps({str(key): 0}).removesuffix(" = 0\n")
            yield from _assignments(value, f"{table}.{name}" if table else name)
        else:
            line = " ".join(tomli_w.dumps({key: value}).split()).replace("[ ", "[").replace(", ]", "]")
            yield (
                Message("common.in-table", line=line, table=table)
                if table
                else Message("common.verbatim", text=line)
            )
