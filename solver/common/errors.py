"""What the library raises when its input cannot be used."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from solver.common.messages import Message, listed, verbatim

_MOST_LINES, _MOST_CHOICES = 200, 8


@dataclass(frozen=True)
class Remedy:
    """A change to one `setting`, from `old` to `new`, with which a plan has been found. Both are JSON data.

    For "limits" they are the fields of one limit with one bound. `label` is a button's text.
    `beside` has other settings that change with it, and their new values.
    """

    label: Message
    setting: str
    old: Any
    new: Any
    beside: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @property
    def changes(self) -> dict[str, Any]:
        """For `Settings.changed`, unless it is of "limits"."""
        return {self.setting: self.new, **self.beside}


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: the cause and the remedy, and where it is when that is known.

    A fault that a setting settles names it in `setting`, such as "units.age", and offers `choices` for it,
    as they are written in TOML. `remedies` are the changes that its reason proposes. A file that is no
    table has a `line` in the place of a `row`.
    """

    reason: Message
    file: str = ""
    row: int | None = None
    column: str = ""
    setting: str = ""
    choices: tuple[str | Message, ...] = ()
    remedies: tuple[Remedy, ...] = field(default=(), compare=False)
    line: int | None = None

    @property
    def message(self) -> str:
        """The reason, in English."""
        return str(self.reason)

    @property
    def located(self) -> Message:
        """The reason, after its place."""
        place = {"file": self.file, "line": self.line, "row": self.row, "column": self.column}
        known = {name: part for name, part in place.items() if part}
        return Message(f"common.at.{'-'.join(known) or 'nowhere'}", reason=self.reason, **known)

    def __str__(self) -> str:
        if not self.setting or not self.choices:
            return str(self.located)
        table, _, key = self.setting.partition(".")
        fault, values = self.located, listed(self.choices[:_MOST_CHOICES])
        if not key:
            return str(Message("common.add-setting", fault=fault, key=table, values=values))
        key = key if key.isascii() and key.isidentifier() else f'"{key}"'
        return str(Message("common.add-to-table", fault=fault, key=key, values=values, table=table))


class InputError(ValueError):
    """The forest, the settings or the request cannot be used. `faults` lists every reason found.

    Plain text is taken too, for a user's own growth model to raise.
    """

    def __init__(self, *faults: Fault | Message | str) -> None:
        reasons = (verbatim(one) if isinstance(one, str) else one for one in faults)
        self.faults = tuple(one if isinstance(one, Fault) else Fault(one) for one in reasons)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_MOST_LINES]]
        if len(self.faults) > _MOST_LINES:
            lines.append(str(Message("common.more-lines", count=len(self.faults) - _MOST_LINES)))
        return "\n".join(lines)


class GrowthUndecided(InputError):
    """The files are sound, but the settings must say how the forest grows."""


class NewerVersion(InputError):
    """What was stored is sound, for all that is known, but only a later version can open it."""


def quoted(words: Iterable[object]) -> tuple[str, ...]:
    """Words as TOML strings, for a fault's choices."""
    return tuple('"{}"'.format(str(word).replace("\\", "\\\\").replace('"', '\\"')) for word in words)
