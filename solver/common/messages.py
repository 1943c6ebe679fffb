"""Whatever is said to a user, as a code and its parameters. `str(message)` puts it into words.

Logic passes messages on, stores them and compares their codes. It never reads their text, which stands in the
catalogues under solver/locale. See `wording.py` for the form of an entry.
"""

import datetime
import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, ClassVar, Self

from solver.common import wording
from solver.common.language import ENGLISH, in_language
from solver.common.units import METRIC, NO_MEASURE, Measure, in_units, shown_setting

# Styles of a Listing whose items are whole sentences.
_SEPARATORS = {"lines": "\n", "sentences": " "}


@dataclass(frozen=True, init=False)
class Message:
    """The code "readers.empty-file" is the entry `empty-file` of the catalogue `readers.toml`.

    A parameter is text, a number, a date, Money, a Listing or another Message.
    """

    code: str
    _parameters: tuple[tuple[str, Any], ...]
    catalogues: ClassVar[tuple[Path, ...]] = (wording.CATALOGUE,)

    def __init__(self, code: str, /, **parameters: Any) -> None:
        object.__setattr__(self, "code", code)
        object.__setattr__(self, "_parameters", tuple((k, _plain(v)) for k, v in parameters.items()))

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self._parameters)

    @property
    def exists(self) -> bool:
        """Whether the catalogues have an entry for the code."""
        return self.code in wording.entries(self.catalogues)

    def changed(self, **parameters: Any) -> Self:
        """The same message with some parameters replaced."""
        return type(self)(self.code, **self.parameters | parameters)

    def __str__(self) -> str:
        return wording.filled(wording.template(self.catalogues, self.code), self.parameters)

    def saved(self) -> dict[str, Any]:
        """As JSON data. The text goes with it, for a later version whose catalogue has changed."""
        parameters = {name: _saved(value) for name, value in self._parameters}
        with in_units(METRIC):
            return {"code": self.code, "parameters": parameters, "text": str(self)}

    @classmethod
    def restored(cls, saved: Mapping[str, Any] | str) -> "Message":
        """Undo `saved`. Format 1 stored text alone."""
        if isinstance(saved, str):
            return verbatim(saved)
        try:
            message = cls(saved["code"], **{k: _restored(cls, v) for k, v in saved["parameters"].items()})
            str(message)
        except (LookupError, TypeError, ValueError):
            return verbatim(str(saved["text"]))
        return message


class MadeHeader(str):
    """The header of a column that a reader has added or named.

    Its text is English, so that settings name it alike in every language. A message shows its `label`.
    """

    label: Message

    @classmethod
    def of(cls, text: str, label: Message) -> Self:
        header = cls(text)
        header.label = label
        return header


def header_label(header: str) -> str:
    """As the user's language shows it. One of the file's own stays as it is."""
    return str(_plain(header))


@dataclass(frozen=True)
class Money:
    """Shown to `digits` significant digits, and no finer than a whole unit."""

    amount: float
    currency: str
    digits: int = 4

    def __str__(self) -> str:
        return wording.money(self.amount, self.currency, self.digits)

    def times(self, factor: float) -> "Money":
        return Money(self.amount * factor, self.currency, self.digits)


@dataclass(frozen=True)
class Listing:
    """The first few of `count` things, so that a message about many stands stays short."""

    first: tuple[Any, ...]
    count: int

    def __len__(self) -> int:
        return self.count

    def times(self, factor: float) -> "Listing":
        """Of a list of Money."""
        return Listing(tuple(one.times(factor) for one in self.first), self.count)

    def __format__(self, style: str) -> str:
        """The style "quoted" puts each item in quotation marks, and "or" makes them alternatives."""
        items = [str(Message("common.quoted", text=one) if style == "quoted" else one) for one in self.first]
        if self.count > len(items):
            items.append(str(Message("common.more", count=self.count - len(items))))
        if style in _SEPARATORS:
            return _SEPARATORS[style].join(items)
        return wording.joined(items, alternatives=style == "or")

    def __str__(self) -> str:
        return format(self)


class Notices(tuple[str, ...]):
    """The public form of notices, which is English text in m³ and hectares. `messages` keeps their codes."""

    messages: tuple[Message, ...]

    def __new__(cls, notices: Iterable[Message | str] = ()) -> Self:
        given = notices.messages if isinstance(notices, Notices) else notices
        messages = tuple(verbatim(one) if isinstance(one, str) else one for one in given)
        with in_language(ENGLISH), in_units(METRIC):
            texts = super().__new__(cls, map(str, messages))
        texts.messages = messages
        return texts


def measure_of(label: object) -> Measure:
    """That of the figures under a heading or label, which is a message or its text."""
    if isinstance(label, Message):
        return wording.template_measure(wording.template(label.catalogues, label.code))
    return label.measure if isinstance(label, wording.Worded) else NO_MEASURE


def shown_under(label: object, value: object) -> float | str:
    """A setting's figure, or a message with `@label` figures, in the unit that its `label` names."""
    if isinstance(value, int | float):
        return shown_setting(value, measure_of(label))
    with wording.labelled_in(measure_of(label)):
        return str(value)


def verbatim(text: str) -> Message:
    """Text that is not ours to word: a user's own, or one that format 1 stored."""
    return Message("common.verbatim", text=text)


def listed(items: Iterable[Any], most: int = 8) -> Listing:
    """A parameter that reads 'a, b, c and 12 more'."""
    rest = iter(items)
    first = tuple(_plain(item) for item in islice(rest, most))
    return Listing(first, len(first) + sum(1 for _ in rest))


def nearest(word: str, choices: Iterable[str]) -> Message:
    """The remedy for a misspelt name."""
    by_lower = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=0.5)
    if close:
        return Message("common.did-you-mean", name=by_lower[close[0]])
    return Message("common.the-choices", choices=listed(by_lower.values(), 30))


def _plain(value: Any) -> Any:
    """NumPy's scalars as Python's, and a path as text, so that a message can be compared and saved."""
    if isinstance(value, MadeHeader):
        return value.label
    if isinstance(value, Path):
        return str(value)
    return value.item() if hasattr(value, "item") else value


def _saved(value: Any) -> Any:
    if isinstance(value, Message):
        return {"message": value.saved()}
    if isinstance(value, Listing):
        return {"first": [_saved(item) for item in value.first], "count": value.count}
    if isinstance(value, Money):
        return {"amount": value.amount, "currency": value.currency, "digits": value.digits}
    if isinstance(value, float) and not math.isfinite(value):
        # JSON has no such number. If the wording needs it, the saved text stands in.
        return None
    return {"date": value.isoformat()} if isinstance(value, datetime.date) else value


def _restored(kind: type[Message], value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if "message" in value:
        return kind.restored(value["message"])
    if "first" in value:
        return Listing(tuple(_restored(kind, item) for item in value["first"]), value["count"])
    return datetime.date.fromisoformat(value["date"]) if "date" in value else Money(**value)
