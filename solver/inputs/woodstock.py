"""A Woodstock model as it was read. See docs/reference/woodstock.md.

Letter case does not count in a model, so its names are held under their `key_of`. Ages count periods.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from solver.common.errors import Fault, InputError
from solver.common.messages import Message, Notices
from solver.inputs.settings import Settings

AGE = "_AGE"
PERIOD = "_CP"
DEATH = "_DEATH"
# In the setting `constraints`, in the place of a constraint's new text.
OFF = "off"
# Also the longest lock.
MOST_AGE = 2000


def key_of(name: str) -> str:
    return " ".join(name.upper().split())


class Place(NamedTuple):
    """A line of one of the model's files. A constraint from the settings has none."""

    file: str = ""
    line: int = 0

    def fault(self, reason: Message) -> Fault:
        return Fault(reason, self.file, line=self.line or None)

    def error(self, reason: Message) -> InputError:
        return InputError(self.fault(reason))


@dataclass(frozen=True)
class Theme:
    """`codes` and the names of `aggregates` are as they were written. An aggregate has places in `codes`."""

    description: str
    codes: tuple[str, ...]
    aggregates: Mapping[str, frozenset[int]]

    @cached_property
    def members(self) -> dict[str, frozenset[int]]:
        """What each code and each aggregate stands for, by key."""
        own = {key_of(code): frozenset([place]) for place, code in enumerate(self.codes)}
        return {key_of(name): codes for name, codes in self.aggregates.items()} | own


# A development type: the place of its code in each theme.
LandType = tuple[int, ...]
# For each theme, the places of the codes that match, or None for all.
Mask = tuple[frozenset[int] | None, ...]


class Bound(NamedTuple):
    """`on` is AGE, PERIOD or a yield's key, and `sign` compares it with the `figure`."""

    on: str
    sign: str
    figure: float


# It holds where all the bounds of any one entry do.
Condition = tuple[tuple[Bound, ...], ...]
ALWAYS: Condition = ((),)


class Where(NamedTuple):
    mask: Mask
    condition: Condition = ALWAYS


class Land(NamedTuple):
    """Today's `area` of one type and age, which is locked for so many periods."""

    type: LandType
    age: int
    lock: int
    area: float


class Call(NamedTuple):
    """An operator or a function, with its arguments."""

    function: str
    arguments: tuple["Formula", ...]


# A number, a call, or AGE, PERIOD or a yield's key.
Formula = float | str | Call


class Curve(NamedTuple):
    """Straight between its points, and level beyond them. `on` is AGE or PERIOD."""

    on: str
    points: tuple[float, ...]
    figures: tuple[float, ...]


class Yield(NamedTuple):
    """One definition of a yield. Of those that match a type, the first holds."""

    name: str
    mask: Mask
    rule: Curve | Formula
    place: Place


class Target(NamedTuple):
    """Where a `share` of treated land goes. A code of −1 stays as it was."""

    codes: LandType
    share: float
    age: int | None = None
    lock: int = 0


class Transition(NamedTuple):
    where: Where
    targets: tuple[Target, ...]


@dataclass(frozen=True)
class Action:
    """`partial` has the yields of which it takes only the difference between before and after.

    Of the `transitions` that match, the first holds. It may not be done in the `excluded` periods.
    """

    name: str
    place: Place
    description: str = ""
    resets_age: bool = True
    is_lock_exempt: bool = False
    operable: tuple[Where, ...] = ()
    partial: frozenset[str] = frozenset()
    transitions: tuple[Transition, ...] = ()
    excluded: frozenset[int] = frozenset()


class Term(NamedTuple):
    """A yield, or with none the area, summed over land: what some `actions` treat, or else the inventory.

    With no `where` it is 1, whatever the plan. It is multiplied by yields of time, each to a power.
    """

    where: Where | None = None
    actions: frozenset[int] = frozenset()
    of: str = ""
    factors: tuple[tuple[str, int], ...] = ()


# Terms with their coefficients.
Sum = tuple[tuple[Term, float], ...]


class Output(NamedTuple):
    """`theme` is the one by whose codes it is also given. Each of those is an output that is `part_of` it."""

    name: str
    description: str
    place: Place
    terms: Sum
    theme: int | None = None
    part_of: str = ""

    @property
    def is_stock(self) -> bool:
        return not any(term.actions for term, _ in self.terms)


class Lag(NamedTuple):
    """That `period`, or if it `is_relative` so many on from the one in question."""

    period: int = 0
    is_relative: bool = True


Expression = tuple[tuple[Lag, Sum], ...]
Form = Literal[">=", "<=", "=", "_EVEN", "_NDY", "_SEQ"]


@dataclass(frozen=True)
class Constraint:
    """`left` is compared with `right` in each period of the `runs`, or else with itself in other periods.

    original: the model's own text, or "" for one that the settings add. `text` is what holds, or OFF.
    fall, rise: the shares by which a flow may change.
    goal, weight: a goal may be missed, at that price a unit if the objective has its penalty.
    """

    original: str
    text: str
    place: Place
    form: Form = ">="
    left: Expression = ()
    right: Expression = ()
    runs: tuple[range, ...] = ()
    fall: float = 0.0
    rise: float = 0.0
    goal: str = ""
    weight: float = 0.0


@dataclass(frozen=True)
class ModelObjective:
    """The total of an `expression` over its `periods`, or with `is_worst` its worst in any of them.

    sign: 1 if more is better, or −1. penalties: by goal, what its weighted misses count against it.
    """

    text: str
    place: Place
    sign: int
    is_worst: bool
    expression: Expression
    periods: tuple[int, ...]
    penalties: Mapping[str, float]


class Treatment(NamedTuple):
    """A line of a schedule. It has no `lock` unless the schedule has that column."""

    type: LandType
    age: int
    area: float
    lock: int | None
    action: int
    period: int
    place: Place


@dataclass(frozen=True, eq=False, kw_only=True)
class WoodstockModel:
    """The last of the `actions` is death, which is not chosen: it happens wherever it is operable.

    files: those that were read, by their paths within the model's folder.
    settings: those that they were read with.
    yields, outputs: by key. `unread_outputs` has the faults of those that cannot be worked out.
    lifespans: of those that match a type, the first holds.
    schedule_faults: why its schedule cannot be replayed, if it cannot.
    """

    name: str
    files: Mapping[str, bytes]
    settings: Settings
    length: int
    themes: tuple[Theme, ...]
    areas: tuple[Land, ...]
    yields: Mapping[str, tuple[Yield, ...]]
    actions: tuple[Action, ...]
    lifespans: tuple[tuple[Mask, int], ...]
    outputs: Mapping[str, Output]
    unread_outputs: Mapping[str, tuple[Fault, ...]]
    objective: ModelObjective | None
    constraints: tuple[Constraint, ...]
    schedule: tuple[Treatment, ...]
    schedule_faults: tuple[Fault, ...]
    notices: Notices

    @property
    def area(self) -> float:
        return sum(land.area for land in self.areas)

    def codes_of(self, land_type: LandType) -> tuple[str, ...]:
        return tuple(theme.codes[code] for theme, code in zip(self.themes, land_type, strict=True))

    def mask_text(self, mask: Mask) -> str:
        """With an aggregate's name where one fits."""
        return " ".join(_codes_text(theme, codes) for theme, codes in zip(self.themes, mask, strict=True))


def _codes_text(theme: Theme, codes: frozenset[int] | None) -> str:
    if codes is None:
        return "?"
    if len(codes) == 1:
        return theme.codes[min(codes)]
    name = next((name for name, members in theme.aggregates.items() if members == codes), None)
    return name or "|".join(theme.codes[code] for code in sorted(codes))
