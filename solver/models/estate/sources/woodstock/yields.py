"""A model's yields on any land in any period, and the conditions that rest on them."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.messages import Message
from solver.inputs.woodstock import (
    AGE,
    ALWAYS,
    PERIOD,
    Bound,
    Condition,
    Curve,
    Formula,
    Where,
    WoodstockModel,
)
from solver.models.estate.sources.woodstock.land import LandTypes, Matches, age_of, type_of

_LARGEST = 1e18
# A share of a figure. A yield that is so near it, after interpolation, is taken to equal it.
_ROUNDING = 1e-12


def _quotient(dividend: Floats, divisor: Floats) -> Floats:
    """Nothing where the divisor is, as in a yield for each m³ on land that has none."""
    return np.where(divisor == 0, 0.0, dividend / divisor)


def _in_ranges(*parts: Floats) -> Floats:
    inside = ((low <= one) & (one <= high) for one, low, high in zip(*[iter(parts)] * 3, strict=True))
    return reduce(np.logical_and, inside).astype(float)


_FUNCTIONS: dict[str, Callable[..., Floats]] = {
    "_SUM": lambda *parts: reduce(np.add, parts),
    "_SUBTRACT": lambda *parts: reduce(np.subtract, parts),
    "_MULTIPLY": lambda *parts: reduce(np.multiply, parts),
    "_DIVIDE": lambda *parts: reduce(_quotient, parts),
    "_MIN": lambda *parts: reduce(np.minimum, parts),
    "_MAX": lambda *parts: reduce(np.maximum, parts),
    "_RANGE": _in_ranges,
    "_DISCOUNTFACTOR": lambda period, rate, years, early: (1 + rate) ** (years * (early - period)),
    "^": np.power,
    "EXP": np.exp,
    "LN": np.log,
    "SQRT": np.sqrt,
    "ABS": np.abs,
}


def groups_of(labels: Ints) -> Iterator[tuple[int, Ints]]:
    """Each label but −1, with the places that have it."""
    order = np.flatnonzero(labels >= 0)
    order = order[np.argsort(labels[order], kind="stable")]
    for places in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else ():
        yield int(labels[places[0]]), places


class Yields:
    """`lacking` has, by a yield's key, the types that were asked for it and have no definition."""

    def __init__(self, model: WoodstockModel, types: LandTypes) -> None:
        self.model = model
        self.types = types
        self.lacking: dict[str, set[int]] = {}
        self._matches: dict[str, Matches] = {}

    def definition(self, key: str, land_type: Ints) -> Ints:
        """The place among the yield's definitions of the one that holds for each, or −1."""
        if key not in self._matches:
            masks = [one.mask for one in self.model.yields[key]]
            self._matches[key] = Matches(self.types, masks, [True] * len(masks))
        return self._matches[key].table[land_type, 0]

    def on(self, land: Ints, period: Ints | int) -> "YieldsOn":
        return YieldsOn(self, land, np.broadcast_to(period, land.shape))


class YieldsOn:
    """On some `land`, each in its `period`. A yield with no definition for a type is nothing there."""

    def __init__(self, yields: Yields, land: Ints, period: Ints) -> None:
        self._yields = yields
        self.type = type_of(land)
        self._known: dict[str, Floats] = {AGE: age_of(land).astype(float), PERIOD: period.astype(float)}

    def of(self, key: str, some: Ints | slice = slice(None)) -> Floats:
        """On `some` of the land. Raises InputError where it is no number, such as the logarithm of 0."""
        found = self.unchecked(key)[some]
        if key in (AGE, PERIOD):
            return found
        yields = self._yields
        definition = yields.definition(key, self.type[some])
        if (definition < 0).any():
            yields.lacking.setdefault(key, set()).update(np.unique(self.type[some][definition < 0]).tolist())
        if len(wrong := np.flatnonzero(~(np.abs(found) <= _LARGEST))):
            own = yields.model.yields[key][definition[wrong[0]]]
            codes = " ".join(yields.model.codes_of(yields.types.every[self.type[some][wrong[0]]]))
            age = int(self._known[AGE][some][wrong[0]])
            raise own.place.error(Message("woodstock.no-figure", name=own.name, type=codes, age=age))
        return found

    def unchecked(self, key: str, shift: float = 0.0) -> Floats:
        """On all the land, so many periods on."""
        if key in self._known and not shift:
            return self._known[key]
        found = np.zeros(len(self.type))
        for place, some in groups_of(self._yields.definition(key, self.type)):
            rule = self._yields.model.yields[key][place].rule
            if isinstance(rule, Curve):
                found[some] = np.interp(self._known[rule.on][some] + shift, rule.points, rule.figures)
            else:
                with np.errstate(all="ignore"):
                    found[some] = self._formula(rule, some)
        return found if shift else self._known.setdefault(key, found)

    def _formula(self, formula: Formula, some: Ints) -> Floats:
        if isinstance(formula, str):
            return self.unchecked(formula)[some]
        if not isinstance(formula, tuple):
            return np.array(formula)
        if formula.function == "_SHIFT":
            key, shift = formula.arguments
            assert isinstance(key, str) and isinstance(shift, float)
            return self.unchecked(key, shift)[some]
        return _FUNCTIONS[formula.function](*(self._formula(one, some) for one in formula.arguments))

    def holds(self, condition: Condition, some: Ints) -> Flags:
        found = np.zeros(len(some), bool)
        for bounds in condition:
            left = np.flatnonzero(~found)
            for bound in bounds:
                left = left[_compared(self.of(bound.on, some[left]), bound)]
            found[left] = True
        return found


def _compared(figures: Floats, bound: Bound) -> Flags:
    leeway = _ROUNDING * np.abs(figures)
    is_above = figures - leeway > bound.figure
    is_below = figures + leeway < bound.figure
    return (
        (is_above & (">" in bound.sign))
        | (is_below & ("<" in bound.sign))
        | (~is_above & ~is_below & ("=" in bound.sign))
    )


class Rules:
    """Masks with conditions, of which the first that holds counts."""

    def __init__(self, types: LandTypes, rules: Sequence[Where]) -> None:
        masks = [one.mask for one in rules]
        self._matches = Matches(types, masks, [one.condition == ALWAYS for one in rules])
        places: dict[Condition, int] = {}
        self._condition = np.array([*(places.setdefault(one.condition, len(places)) for one in rules), -1])
        self._conditions = list(places)

    def first(self, yields: YieldsOn, some: Ints) -> Ints:
        """The place of the rule for each of `some` of the land, or −1."""
        found = np.full(len(some), -1)
        left = np.arange(len(some))
        for of_type in self._matches.table.T:
            rule = of_type[yields.type[some[left]]]
            for condition, own in groups_of(self._condition[rule]):
                own = own[yields.holds(self._conditions[condition], some[left[own]])]
                found[left[own]] = rule[own]
            left = left[(found[left] < 0) & (rule >= 0)]
            if not len(left):
                break
        return found
