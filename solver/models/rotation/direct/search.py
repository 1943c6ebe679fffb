"""Searching one part of a small forest's frontier directly, with limits on D in place of weights."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from solver.common.arrays import Floats
from solver.models.rotation.direct import exact
from solver.models.rotation.direct.annealing import anneal
from solver.models.rotation.direct.trial_times import TrialTimes, trial_times
from solver.models.rotation.evenness import VALUE
from solver.models.rotation.search.pareto import Found, scored
from solver.models.rotation.search.tables import Tables

MOST_STANDS = 300
# Up to this many stands the search is exact, or up to the second in periods.
_MOST_EXACT, _MOST_EXACT_IN_PERIODS = 4, 6
_TRIAL_TIMES, _EXACT_TRIAL_TIMES = 769, 3969
# The exact search stops within this share of the value.
_EXACT_TOLERANCE = 1e-3
# A round of annealing has so many steps a stand, within limits. A thorough one has a multiple of that.
_STEPS_A_STAND, _FEWEST_STEPS, _MOST_STEPS, _THOROUGH = 250, 6000, 15_000, 16
# Each round's first temperature, as a share of what is at stake.
_HEATS = (0.3, 1.0, 0.03)
# A share of a limit that is kept in hand against rounding.
_ROUNDING = 1e-9
_NO_LIMIT = 1e300


class DirectSearch:
    def __init__(self, tables: Tables) -> None:
        self._tables, self._problem = tables, tables.problem
        self._drawn: dict[int, Floats] = {}
        self.is_exact = self._problem.size <= (
            _MOST_EXACT_IN_PERIODS if self._problem.periods else _MOST_EXACT
        )

    @cached_property
    def _trials(self) -> TrialTimes:
        return trial_times(self._tables, _EXACT_TRIAL_TIMES if self.is_exact else _TRIAL_TIMES)

    @cached_property
    def _ranges(self) -> exact.Ranges:
        return exact.ranges_of(self._tables, self._trials)

    def _draws(self, thorough: int) -> Floats:
        if thorough not in self._drawn:
            steps = np.clip(_STEPS_A_STAND * self._problem.size, _FEWEST_STEPS, _MOST_STEPS)
            shape = len(_HEATS), steps * (_THOROUGH if thorough else 1), 6
            # A thorough search's draws take 30 MB, so only the last are kept.
            self._drawn = {key: one for key, one in self._drawn.items() if not key}
            self._drawn[thorough] = np.random.default_rng(thorough).random(shape)
        return self._drawn[thorough]

    def best_within(
        self,
        deviations: Floats,
        axes: Sequence[int],
        starts: Sequence[Found],
        weights: Floats,
        stake: float,
        thorough: int = 0,
    ) -> tuple[Found | None, float]:
        """The most valuable plan found within `deviations` on `axes`, unless it is no better than a start.

        Also returns a ceiling on the value of such plans, which is infinite unless the search is exact.

        deviations, weights: each flow's most D, and about what a unit of it is worth.
        stake: about how much value there is to gain [money].
        thorough: 0 for a quick search, or the number of a thorough one. Each number has its own draws.
        """
        problem = self._problem
        is_limited = np.isin([1, 2], axes)
        limits = np.where(is_limited, np.maximum(deviations, 1e-100), _NO_LIMIT)
        prices = is_limited * np.maximum(weights, stake / limits)
        within = [plan.scores[VALUE] for plan in starts if (-plan.scores[1:] <= limits).all()]
        value = known = max(within, default=-_NO_LIMIT)
        best, found = np.empty(problem.size), np.empty(problem.size)
        for number, (heat, draws) in enumerate(zip(_HEATS, self._draws(thorough), strict=True)):
            is_last = number == len(_HEATS) - 1 and value > known
            time = self._times(best) if is_last else starts[number % len(starts)].time
            own = anneal(
                self._trials, self._state(time), limits * (1 - _ROUNDING), prices, heat * stake, draws, found
            )
            if own > value:
                value, best = own, found.copy()
        ceiling = np.inf
        if self.is_exact:
            tolerance = max(_EXACT_TOLERANCE * abs(starts[0].scores[VALUE]), self._ranges.grain)
            value, ceiling = exact.branch_and_bound(
                self._trials, self._ranges, limits, value, tolerance, best
            )
            ceiling += _ROUNDING * abs(ceiling)
        is_better = value > known + _ROUNDING * abs(known)
        return scored(problem, self._times(best)[None])[0] if is_better else None, ceiling

    def _state(self, time: Floats) -> Floats:
        problem = self._problem
        state = np.array([time - problem.start, problem.regrowth_volume, *problem.harvest(time)])
        return np.ascontiguousarray(state[:, self._tables.order])

    def _times(self, own: Floats) -> Floats:
        return self._problem.admissible(self._tables.in_inventory_order(own) + self._problem.start)
