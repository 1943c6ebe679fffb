"""What a model's outputs come to on a hectare of each step, and whatever the plan."""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.inputs.woodstock import ALWAYS, Sum, Term
from solver.models.estate.sources.woodstock.steps import GROWTH, Futures, Steps
from solver.models.estate.sources.woodstock.yields import Yields, YieldsOn, groups_of


class _OfAction(NamedTuple):
    """The `places` of one action's steps, with the yields on their land."""

    places: Ints
    before: YieldsOn
    after: YieldsOn


class Amounts:
    """On some steps. An action counts the land as it finds it, and the inventory as the period leaves it."""

    def __init__(self, yields: Yields, steps: Steps) -> None:
        self._yields = yields
        self._count = len(steps.state)
        self._by_action = {
            label + GROWTH: _OfAction(
                own,
                yields.on(steps.before[own], steps.period[own]),
                yields.on(steps.after[own], steps.period[own]),
            )
            for label, own in groups_of(steps.action - GROWTH)
        }

    def of(self, terms: Sum) -> Floats:
        """For each step, leaving out what no plan changes."""
        found = np.zeros(self._count)
        for term, coefficient in terms:
            for action in sorted(term.actions or [GROWTH]) if term.where else ():
                if action in self._by_action:
                    places, amounts = self._of_term(term, action)
                    found[places] += coefficient * amounts
        return found

    def _of_term(self, term: Term, action: int) -> tuple[Ints, Floats]:
        assert term.where
        places, before, after = self._by_action[action]
        on = after if action == GROWTH else before
        some = np.flatnonzero(self._yields.types.matching(term.where.mask)[on.type])
        if term.where.condition != ALWAYS:
            some = some[on.holds(term.where.condition, some)]
        amounts = on.of(term.of, some) if term.of else np.ones(len(some))
        if action != GROWTH and term.of in self._yields.model.actions[action].partial:
            amounts = amounts - after.of(term.of, some)
        return places[some], amounts * _factor(term, on, some)


def _factor(term: Term, on: YieldsOn, some: Ints) -> Floats:
    """As in a yield's formula, a division by nothing gives nothing."""
    found = np.ones(len(some))
    for key, power in term.factors:
        figures = on.of(key, some)
        with np.errstate(over="ignore", invalid="ignore"):
            found *= np.power(figures, float(power), out=np.zeros(len(some)), where=figures != 0)
    return found


class FixedAmounts:
    """What no plan changes, today and then in each period: constants, and today's inventory."""

    def __init__(self, futures: Futures) -> None:
        land = futures.today
        zero = np.zeros(len(land), np.intp)
        self._today = Amounts(
            futures.yields, Steps(zero, zero, zero, zero + GROWTH, land, land, zero + 1.0, zero > 0)
        )
        self._area = futures.area
        self._periods = np.arange(futures.yields.model.length + 1)
        self._over_time = futures.yields.on(np.full(len(self._periods), land[0]), self._periods)

    def of(self, terms: Sum) -> Floats:
        found = np.zeros(len(self._periods))
        found[0] = self._today.of(terms) @ self._area
        for term, coefficient in terms:
            if term.where is None:
                found += coefficient * _factor(term, self._over_time, self._periods)
        return found
