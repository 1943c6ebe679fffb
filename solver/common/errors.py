"""What the library says when its input cannot be used."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

_MOST_LINES = 200


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: the cause and the remedy, and where it is when that is known.

    A fault that a setting settles names it in `setting`, such as "units.age", and offers `choices` for it.
    """

    message: str
    file: str = ""
    row: int | None = None
    column: str = ""
    setting: str = ""
    choices: tuple[str, ...] = ()

    @property
    def located(self) -> str:
        """The message, after its place."""
        place = [self.file, f"row {self.row}" if self.row else "", self.column and f"column '{self.column}'"]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message

    def __str__(self) -> str:
        if not self.setting or not self.choices:
            return self.located
        table, _, key = self.setting.partition(".")
        key = key if key.isascii() and key.isidentifier() else f'"{key}"'
        values = " or ".join(self.choices[:8])
        line = f"{key} = {values} under [{table}]" if "." in self.setting else f"{table} = {values}"
        return f"{self.located} In the settings, add {line}."


class InputError(ValueError):
    """The forest, the settings or the request cannot be used. `faults` lists every reason found."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(Fault(fault) if isinstance(fault, str) else fault for fault in faults)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_MOST_LINES]]
        if len(self.faults) > _MOST_LINES:
            lines.append(f"... and {len(self.faults) - _MOST_LINES:,} more.")
        return "\n".join(lines)


class GrowthUndecided(InputError):
    """The files are sound, but the settings must say how the forest grows."""


def quoted(words: Iterable[object]) -> tuple[str, ...]:
    """Words as TOML strings, for a fault's choices."""
    return tuple('"{}"'.format(str(word).replace("\\", "\\\\").replace('"', '\\"')) for word in words)


def listed(names: Iterable[object], most: int = 8) -> str:
    """'a, b, c and 12 more', so that a message about many stands stays readable."""
    words = [str(name) for name in names]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def named(noun: str, names: Iterable[object]) -> str:
    """'stand 7' or 'stands 7 and 9'."""
    words = list(names)
    return f"{noun}{'' if len(words) == 1 else 's'} {listed(words)}"


def nearest(word: str, choices: Iterable[str]) -> str:
    """The remedy for a misspelt name."""
    by_lower = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=0.5)
    return (
        f"Did you mean '{by_lower[close[0]]}'?"
        if close
        else f"The choices are {listed(by_lower.values(), 30)}."
    )
