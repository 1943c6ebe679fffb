"""The classes of `costs_by`, each a value of a column or a range of its numbers.

See docs/reference/money.md.
"""

import math
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.errors import InputError
from solver.common.messages import Message, listed
from solver.inputs.business_settings import ClassCosts

CLASS_COSTS = tuple(ClassCosts.model_fields)

# How firmly a range holds one of its ends. Where two ranges meet, the figure goes to the firmer.
_NOT = 0
_AS_FOOT = 1
_AS_TOP = 2
_IN_WORDS = 3

# "1,000" could be read in two ways, and is no number here.
_NUMBER = r"(-?\d+(?:\.\d+|,(?!\d{3}(?!\d))\d+)?) ?[%°º]?"
_BETWEEN = re.compile(rf"(?:from |de )?{_NUMBER} ?(?:[-–—]|to|a) ?{_NUMBER}")
# Each has its figure as the foot of the range or as the top, and holds it or not.
_OPEN = (
    (re.compile(rf"(?:over|above|more than|m[aá]s de|mais de|acima de|>) ?{_NUMBER}"), True, _NOT),
    (re.compile(rf"(?:from|at least|desde|a partir de|>=|≥) ?{_NUMBER}"), True, _IN_WORDS),
    (re.compile(rf"{_NUMBER} ?(?:\+|or more|and over|o m[aá]s|ou mais)"), True, _IN_WORDS),
    (re.compile(rf"(?:under|below|less than|menos de|abaixo de|<) ?{_NUMBER}"), False, _NOT),
    (re.compile(rf"(?:up to|at most|hasta|at[eé]|<=|≤) ?{_NUMBER}"), False, _IN_WORDS),
)


class Range(NamedTuple):
    """From `low` to `high`, with how firmly it holds each. A single number is a range with no width."""

    low: float
    high: float
    holds_low: int
    holds_high: int

    def claim(self, values: Floats) -> Ints:
        """How firmly it holds each of `values`, or 0 for not at all."""
        places = [values == self.low, values == self.high, (values > self.low) & (values < self.high)]
        return np.select(places, [self.holds_low, self.holds_high, _IN_WORDS], _NOT)


def plain(name: str) -> str:
    """A class or a cell, without the case and spacing in which they may differ."""
    return " ".join(name.casefold().split())


@lru_cache(4096)
def range_of(name: str) -> Range | None:
    """The numbers that a class holds, or None if its name is a word."""

    def numbers(match: re.Match[str]) -> list[float]:
        return [float(text.replace(",", ".")) for text in match.groups()]

    text = plain(name)
    if match := re.fullmatch(_NUMBER, text):
        (value,) = numbers(match)
        return Range(value, value, _IN_WORDS, _IN_WORDS)
    if match := _BETWEEN.fullmatch(text):
        low, high = numbers(match)
        return Range(low, high, _AS_FOOT, _AS_TOP) if low <= high else None
    for pattern, is_foot, holds in _OPEN:
        if match := pattern.fullmatch(text):
            (end,) = numbers(match)
            return Range(end, math.inf, holds, _NOT) if is_foot else Range(-math.inf, end, _NOT, holds)
    return None


def are_ranges(names: Sequence[str]) -> bool:
    """Whether any of the classes spans several numbers, so that their column must hold numbers."""
    return any(one is not None and one.low < one.high for one in map(range_of, names))


def class_of_numbers(names: Sequence[str], values: Floats) -> Ints:
    """The place among `names` of the class that holds each of `values`, or -1."""
    found = np.full(len(values), -1)
    firmest = np.zeros(len(values), int)
    for place, name in enumerate(names):
        if span := range_of(name):
            claim = span.claim(values)
            found[claim > firmest] = place
            firmest = np.maximum(firmest, claim)
    return found


def _overlap(first: str, second: str) -> bool:
    one = range_of(first)
    other = range_of(second)
    if one is None or other is None:
        return plain(first) == plain(second)
    low = max(one.low, other.low)
    high = min(one.high, other.high)
    if low != high:
        return low < high
    meeting = np.array([low])
    return bool(one.claim(meeting)[0] == other.claim(meeting)[0] != _NOT)


def check_classes(tables: Mapping[str, Mapping[str, ClassCosts]]) -> None:
    """Raises InputError if a stand could get one cost from two classes."""
    for column, classes in tables.items():
        for first, second in combinations(classes, 2):
            if _overlap(first, second):
                raise InputError(Message("costs.overlap", column=column, first=first, second=second))
    for name in CLASS_COSTS:
        giving = [
            column
            for column, classes in tables.items()
            if any(getattr(costs, name) is not None for costs in classes.values())
        ]
        if len(giving) > 1:
            figure = Message(f"prices.name.{name}")
            raise InputError(Message("costs.two-columns", columns=listed(giving), figure=figure))
