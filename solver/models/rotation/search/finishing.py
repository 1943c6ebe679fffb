"""A frontier's last steps: proving its plans and, in a small forest, searching where weights fell short."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from solver.common.arrays import Floats
from solver.models.rotation.direct.search import MOST_STANDS, DirectSearch
from solver.models.rotation.evenness import VALUE
from solver.models.rotation.search.pareto import Found, displayed, thinned, undominated
from solver.models.rotation.search.price_search import PriceSearch
from solver.models.rotation.search.spread import WIDEST_HOLE, without_tail
from solver.models.rotation.search.tightening import Ceilings

# Gaps, as shares of the value, at which a plan is searched again, and then thoroughly.
_WIDE, _VERY_WIDE = 2.5e-3, 3.5e-3
# The widest gap of all gets so many more rounds while it lies between these. A wider one is a small forest's.
_LAST_ROUNDS, _LAST_GAPS = 6, (4e-3, 1e-2)
# The plans that are searched again hold this many stands in all, unless the search is exact. So do those
# that are sought in holes. So many are searched thoroughly.
_MOST_HARVESTS, _MOST_THOROUGH = 2000, 4
# A hole is searched from each of these shares of its width in turn, until one gives a plan.
_HOLE_SHARES = (0.5, 0.1, 1e-4)
# Holes that are searched at once, and in all for each plan wanted.
_HOLES_A_ROUND, _HOLES_A_PLAN = 8, 3


def value_bounds(search: PriceSearch, plans: Sequence[Found]) -> Floats:
    """The most [money] that any plan can be worth if it is at least as even as each of `plans`."""
    ceilings = Ceilings(search)
    ceilings.tighten(plans)
    return ceilings.value_bounds(plans)


def finished(
    search: PriceSearch, plans: list[Found], axes: Sequence[int], count: int
) -> tuple[list[Found], Floats]:
    """Up to `count` plans, which are `plans` or better ones, with their `value_bounds`."""
    problem = search.problem
    if problem.size > MOST_STANDS:
        return plans, value_bounds(search, plans)
    finisher = _Finisher(search, axes)
    finisher.ceilings.tighten(plans)
    searches = _MOST_HARVESTS // problem.size
    plans = finisher.improved(plans, _WIDE, len(plans) if finisher.direct.is_exact else searches)
    # In periods or under green-up, most of a gap is not the plan's.
    is_own = not (finisher.direct.is_exact or problem.periods or problem.green_up)
    if is_own:
        plans = finisher.improved(plans, _VERY_WIDE, _MOST_THOROUGH, thorough=1)
    filled = finisher.filled(plans, count, min(searches, _HOLES_A_PLAN * count))
    if filled != plans:
        finisher.ceilings.tighten(filled)
    plans = finisher.narrowed(filled) if is_own else filled
    return plans, finisher.bounds(plans)


class _Finisher:
    def __init__(self, search: PriceSearch, axes: Sequence[int]) -> None:
        self._search, self._axes = search, axes
        self.ceilings, self.direct = Ceilings(search), DirectSearch(search.tables)
        # Bounds from the exact search. One for some limits on D holds for any plan within them.
        self._proved: dict[Found, float] = {}

    def bounds(self, plans: Sequence[Found]) -> Floats:
        return np.minimum(
            self.ceilings.value_bounds(plans), [self._proved.get(plan, np.inf) for plan in plans]
        )

    def _gaps(self, plans: Sequence[Found]) -> tuple[Floats, Floats]:
        """In money, and as shares of the values."""
        values = np.array([plan.scores[VALUE] for plan in plans])
        gaps = self.bounds(plans) - values
        return gaps, gaps / (np.abs(values) + 1e-300)

    def _frontier(self, plans: Sequence[Found]) -> list[Found]:
        return without_tail(self._search, undominated(plans, self._axes), self._axes)

    def improved(self, plans: list[Found], wide: float, most: int, thorough: int = 0) -> list[Found]:
        """After seeking better plans for the `most` with the widest gaps, of those over the share `wide`."""
        found = []
        gaps, shares = self._gaps(plans)
        for k in np.argsort(-shares, kind="stable")[: min((shares > wide).sum(), most)]:
            plan, slopes = plans[k], self.ceilings.slopes(plans[k])
            better, ceiling = self.direct.best_within(
                -plan.scores[1:], self._axes, [plan], slopes, gaps[k], thorough
            )
            self._proved[better or plan] = ceiling
            found += [better] if better else []
        return self._frontier([*plans, *found]) if found else plans

    def narrowed(self, plans: list[Found]) -> list[Found]:
        """After more work on the widest gap, from both sides: new ceilings, and annealing with new draws."""
        for number in range(_LAST_ROUNDS):
            shares = self._gaps(plans)[1]
            if not _LAST_GAPS[0] < shares.max() < _LAST_GAPS[1]:
                break
            self.ceilings.add_around(plans[shares.argmax()], plans)
            plans = self.improved(plans, _LAST_GAPS[0], _MOST_THOROUGH, thorough=2 + number)
        return plans

    def filled(self, plans: list[Found], count: int, most: int) -> list[Found]:
        """After searching up to `most` holes, while there are too few plans or one is far from the next."""
        tried: set[tuple[Found, Found]] = set()
        while len(tried) < most and (holes := [one for one in self._holes(plans, count) if one not in tried]):
            holes = holes[:_HOLES_A_ROUND]
            tried.update(holes)
            plans = self._frontier([*plans, *filter(None, map(self._inside, holes))])
        return thinned(plans, self._axes, count) if tried else plans

    def _holes(self, plans: list[Found], count: int) -> list[tuple[Found, Found]]:
        """Widest first. With three objectives they are the links of the shortest tree through the plans."""
        if len(plans) < 2 or (len(plans) >= count and len(self._axes) > 2):
            return []
        points = displayed(np.array([plan.display_scores for plan in plans]), self._axes)
        links = np.array(list(pairwise(range(len(plans)))))
        if len(self._axes) > 2:
            from scipy.sparse.csgraph import minimum_spanning_tree

            apart = np.linalg.norm(points[:, None] - points, axis=2)
            links = np.transpose(minimum_spanning_tree(np.triu(apart)).nonzero())
        widths = np.linalg.norm(points[links[:, 0]] - points[links[:, 1]], axis=1)
        wanted = (
            len(links) if len(plans) < count else (widths > WIDEST_HOLE * widths.sum() / (count - 1)).sum()
        )
        return [
            (plans[one], plans[other]) for one, other in links[np.argsort(-widths, kind="stable")[:wanted]]
        ]

    def _inside(self, hole: tuple[Found, Found]) -> Found | None:
        first, second = hole
        roots = np.sqrt(-np.array([first.scores[1:], second.scores[1:]]))
        stake = abs(first.scores[VALUE] - second.scores[VALUE]) + self._search.tolerance
        slopes = (self.ceilings.slopes(first) + self.ceilings.slopes(second)) / 2
        for share in _HOLE_SHARES:
            deviations = (roots[0] + share * (roots[1] - roots[0])) ** 2
            found, ceiling = self.direct.best_within(deviations, self._axes, hole, slopes, stake)
            if found:
                self._proved[found] = ceiling
                return found
        return None
