"""What the sections have said so far, and what has been found wrong or left out."""

import math
import re
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.woodstock import Action, LandType, Mask, Output, Place, Theme, Yield, key_of

NUMBER = r"(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
WITH_THOUSANDS = r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?"
# No area, yield or price is larger, and products of a few such stay finite.
LARGEST = 1e15
MOST_FAULTS = 1000
_SIGNED = re.compile(rf"[-+]?(?:{NUMBER}|{WITH_THOUSANDS})")
_LONGEST_QUOTE = 60
# Each rule is compared with so many of the first, to see whether one of those hides it.
_MOST_COMPARED = 100


class TooMuch(InputError):
    """A limit has been passed, or a file is no text, so reading stops."""


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…"


class Line(NamedTuple):
    """Without its comments, and never blank."""

    place: Place
    text: str

    @property
    def words(self) -> list[str]:
        return self.text.split()

    @property
    def keyword(self) -> str:
        """Its first word as a key, up to any bracket."""
        return key_of(self.text.split(maxsplit=1)[0].partition("(")[0] or "(")

    @property
    def rest(self) -> str:
        """What follows its first word."""
        return "".join(self.text.split(maxsplit=1)[1:])

    def unread(self, keyword: str = "") -> InputError:
        return self.place.error(Message("woodstock.unread", keyword=shortened(keyword or self.words[0])))

    def expected(self, what: str, found: str) -> InputError:
        """`what` is an entry under `wanted` in the catalogue. A keyword is named as one that is not read."""
        wanted = Message(f"woodstock.wanted.{what}")
        if not found:
            return self.place.error(Message("woodstock.ends-early", wanted=wanted, text=shortened(self.text)))
        if keyword := re.match(r"[*_@][A-Za-z]\w*", found):
            return self.unread(keyword[0])
        return self.place.error(Message("woodstock.expected", wanted=wanted, found=shortened(found)))

    def unknown(self, what: str, name: str) -> InputError:
        if re.match(r"[*_@][A-Za-z]", name):
            return self.unread(name)
        return self.place.error(Message(f"woodstock.unknown.{what}", name=shortened(name)))

    def twice(self, name: str) -> InputError:
        return self.place.error(Message("woodstock.twice", name=shortened(name)))


@dataclass
class ModelState:
    """Names are held by key. A constant, a yield or an output that cannot be read counts only if it is used.

    yield_sources: all the yields from which each is worked out.
    time_yields: those that no age changes. Of them, the `forest_yields` are the same for every type.
    action_sets: the places in `actions` that each action and each aggregate stands for.
    ignored: what cannot change the answer. readings: rules in doubt, with the first line that each touches.
    """

    length: int = 0
    constants: dict[str, float | Fault] = field(default_factory=dict)
    themes: list[Theme] = field(default_factory=list)
    yields: dict[str, list[Yield]] = field(default_factory=dict)
    unread_yields: dict[str, list[Fault]] = field(default_factory=dict)
    yield_sources: dict[str, set[str]] = field(default_factory=dict)
    time_yields: set[str] = field(default_factory=set)
    forest_yields: set[str] = field(default_factory=set)
    actions: list[Action] = field(default_factory=list)
    action_sets: dict[str, frozenset[int]] = field(default_factory=dict)
    outputs: dict[str, Output] = field(default_factory=dict)
    unread_outputs: dict[str, tuple[Fault, ...]] = field(default_factory=dict)
    unread_names: dict[str, str] = field(default_factory=dict)
    faults: dict[Fault, None] = field(default_factory=dict)
    ignored: list[Message | str] = field(default_factory=list)
    readings: dict[str, Place] = field(default_factory=dict)
    _masks: dict[tuple[int, str], frozenset[int] | None] = field(default_factory=dict)

    @contextmanager
    def noting_faults(self) -> Iterator[None]:
        """Reading goes on after a fault, so that all are listed at once."""
        try:
            yield
        except TooMuch:
            raise
        except InputError as error:
            self.faults |= dict.fromkeys(error.faults)
            if len(self.faults) >= MOST_FAULTS:
                raise TooMuch(Message("woodstock.too-many.faults", most=MOST_FAULTS)) from None

    def ignore(self, line: Line, name: str = "") -> None:
        self.ignored.append(f"{shortened(name or line.words[0])} ({line.place.file}:{line.place.line})")

    def take_reading(self, line: Line, rule: str) -> None:
        self.readings.setdefault(rule, line.place)

    def check_aggregate(self, line: Line, has_members: bool, names: Container[str]) -> None:
        """Words after its name describe it. Where those are `names` of members, that may not be meant."""
        if line.words[2:] and (not has_members or all(key_of(word) in names for word in line.words[2:])):
            raise line.place.error(Message("woodstock.members-beside", name=line.words[1]))
        if not has_members:
            self.take_reading(line, "empty-aggregate")

    def note_hidden(self, rules: Sequence[tuple[Place, Mask, bool]]) -> None:
        """For rules of which the first match holds, each with whether it has no condition but its mask."""
        earlier: dict[Mask, None] = {}
        for place, mask, is_final in rules:
            if mask in earlier or any(_covers(one, mask) for one in islice(earlier, _MOST_COMPARED)):
                self.readings.setdefault("hidden", place)
                return
            if is_final:
                earlier[mask] = None

    def is_name(self, key: str) -> bool:
        tables: list[Container[str]] = [
            self.yields,
            self.unread_yields,
            self.action_sets,
            self.outputs,
            self.unread_outputs,
        ]
        return any(key in one for one in (*tables, self.constants, *(theme.members for theme in self.themes)))

    def is_number(self, word: str) -> bool:
        return word.startswith("#") or bool(_SIGNED.fullmatch(word))

    def number(self, line: Line, word: str) -> float:
        if word.startswith("#"):
            constant = self.constants.get(key_of(word[1:]))
            if constant is None:
                raise line.unknown("constant", word)
            if isinstance(constant, Fault):
                raise InputError(constant)
            return constant
        if not _SIGNED.fullmatch(word):
            raise line.expected("number", word)
        if "," in word:
            self.take_reading(line, "thousands")
        return checked(line, float(word.replace(",", "")))

    def whole(self, line: Line, word: str, least: int, most: int) -> int:
        """It may be a sum, such as `_LENGTH-1`."""
        parts = [word] if word.isdecimal() else re.split(r"(?<=[\w])(?<![0-9][eE])(?=[-+])", word)
        number = 0.0
        for part in parts:
            own = part.lstrip("+-") if part[1:2] in ("#", "_") else part
            size = self.length if key_of(own) == "_LENGTH" and self.length else self.number(line, own)
            number += -size if own != part and part[0] == "-" else size
        if number % 1 or not least <= number <= most:
            raise line.place.error(
                Message("woodstock.not-whole", found=shortened(word), least=least, most=most)
            )
        return int(number)

    def codes(self, line: Line, theme: int, word: str) -> frozenset[int] | None:
        """What one word of a mask matches."""
        if (theme, word) not in self._masks:
            own = self.themes[theme]
            found = own.members.get(key_of(word.removeprefix("!")))
            if word != "?" and found is None:
                raise line.place.error(Message("woodstock.no-code", name=shortened(word), theme=theme + 1))
            is_negated = found is not None and word.startswith("!")
            self._masks[theme, word] = (
                frozenset(range(len(own.codes))) - (found or set()) if is_negated else found
            )
        return self._masks[theme, word]

    def mask(self, line: Line, text: str) -> tuple[Mask, str]:
        """The mask at the start of `text`, and what follows it."""
        words = text.split(maxsplit=len(self.themes))
        if len(words) < len(self.themes):
            raise line.place.error(Message("woodstock.short-mask", count=len(self.themes)))
        mask = tuple(self.codes(line, theme, word) for theme, word in enumerate(words[: len(self.themes)]))
        return mask, "".join(words[len(self.themes) :])

    def land_type(self, line: Line, text: str, may_stay: bool = False) -> tuple[LandType, list[str]]:
        """A code of each theme, and the words after those. If a code `may_stay`, "?" gives −1."""
        mask, rest = self.mask(line, text)
        found = []
        for theme, codes, word in zip(self.themes, mask, text.split(), strict=False):
            if not (
                may_stay
                if codes is None
                else len(codes) == 1 and key_of(theme.codes[min(codes)]) == key_of(word)
            ):
                raise line.expected("code", word)
            found.append(-1 if codes is None else min(codes))
        return tuple(found), rest.split()

    def used_yield(self, line: Line, name: str) -> str:
        """Its key. Raises InputError unless it can be worked out."""
        key = key_of(name)
        if key in self.unread_yields:
            raise InputError(*self.unread_yields[key])
        if key not in self.yields:
            raise line.unknown("yield", name)
        return key

    def action_set(self, line: Line, name: str) -> frozenset[int]:
        if not name:
            raise line.expected("name", "")
        if key_of(name) not in self.action_sets:
            raise line.unknown("action", name)
        return self.action_sets[key_of(name)]


def _covers(wide: Mask, mask: Mask) -> bool:
    return all(one is None or (own is not None and own <= one) for one, own in zip(wide, mask, strict=True))


def checked(line: Line, number: float) -> float:
    if not math.isfinite(number) or abs(number) > LARGEST:
        raise line.place.error(Message("woodstock.too-large"))
    return number
