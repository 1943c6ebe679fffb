"""The price method: the best plan for any weights, and the proof that comes with it."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain

import numpy as np

from solver.common.arrays import GOLDEN, Flags, Floats
from solver.models.rotation.evenness import EVEN_FLOW, REGULATION, VALUE, flow_floor
from solver.models.rotation.problem import Problem
from solver.models.rotation.search import bounds
from solver.models.rotation.search.pareto import Found, scored, thinned, undominated
from solver.models.rotation.search.periods import improve_periods, one_period_moves, round_to_periods
from solver.models.rotation.search.polish import on_slots, polish, polish_in_order
from solver.models.rotation.search.shadow_prices import (
    BLOCK_SIZE,
    DualSolver,
    ShadowPrices,
    StandChoices,
    active_flows,
)
from solver.models.rotation.search.tables import REGROWTH, STANDING, tabulate

# The heaviest weight on evenness, in units of the weight that balances it with value. At 3000 a harvest
# lies within about R/10,000 of its slot. In periods or under green-up, a weight above the second gains
# evenness only by chance, and costs much value.
_HEAVIEST_WEIGHT, _HEAVIEST_RESTRICTED_WEIGHT = 3000, 300
# Where the two flows conflict, value keeps this much emphasis. Without it the search gives up whole percents
# of value for a few days of evenness.
_VALUE_IN_CONFLICT = 0.06
# Polishing stops at gains below this share of the value of timing. In periods it goes this many times lower.
_TOLERANCE, _PERIOD_TOLERANCE_DIVISOR = 1e-5, 100
# Ratios of two deviations that count as a tie, as about as even (1% in months), and as near the floor.
_TIED, _ABOUT_AS_EVEN, _NEAR_FLOOR = 1 + 1e-9, 1.02, 1.1
# With both flows weighted, plans are also drawn from the soft choice: one, or more for these forest sizes.
_MORE_DRAWS, _STANDS_FOR_MORE_DRAWS = 3, range(300, 10_000)
# How far each draw shifts the sequence of quantiles, and how many nodes either side of a drawn one count.
_DRAW_SHIFT, _NODES_AROUND_A_DRAW = 0.8, 3
# Starts for plans inside a hole: blends of its two ends, and each end under its weights times or over these.
_BLEND_SHARES, _WEIGHT_FACTORS = (0.25, 0.5, 0.75), (1.1, 1.3, 1.7, 3, 10)
# In periods: how many blends, then the steps of a local search from them and the plans that it keeps.
_PERIOD_BLENDS, _MOST_LOCAL_STEPS, _LOCAL_PLANS_KEPT = 7, 16, 20
_MOST_STANDS_FOR_LOCAL_SEARCH = 200
# With fewer solved mixes, the nearest is too far away for its shadow prices to be a useful start.
_SOLVED_BEFORE_GUESSING = 12
# Harvests polished in one batch of plans.
_HARVESTS_PER_BATCH = BLOCK_SIZE // 4
# With fewer stands, NumPy's calls are too short for threads to overlap.
_STANDS_FOR_THREADS, _MOST_THREADS = 4000, 4


@dataclass(frozen=True, eq=False)
class Solved:
    """The best plan found for one mix, with its one row of shadow prices and their ceiling U [money]."""

    mix: Floats
    shadow_prices: ShadowPrices
    ceiling: float
    plan: Found


class PriceSearch:
    """Solves mixes on demand, and keeps them all: each one's ceiling helps to bound every plan.

    `solved` starts with the most valuable plan. See docs/method.md, "Shadow prices".
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.tables = tabulate(problem)
        self.dual_solver = DualSolver(self.tables)
        self.tolerance = _TOLERANCE * self.dual_solver.value_of_timing
        self.period_tolerance = self.tolerance / _PERIOD_TOLERANCE_DIVISOR
        step = max(BLOCK_SIZE // len(self.tables.choices.nodes), 1)
        self.blocks = [
            StandChoices(self.tables.choices.rows(slice(j, j + step))) for j in range(0, problem.size, step)
        ]
        best = scored(problem, problem.most_valuable[None])[0]
        # The weights at which the most valuable plan's unevenness costs as much as timing is worth.
        self.balanced_weights = np.divide(
            self.dual_solver.value_of_timing,
            -best.scores[1:],
            out=np.zeros(2),
            where=best.scores[1:] < -1e-20,
        )
        no_charge = self.dual_solver.solve(np.zeros((1, 2)))
        ceiling = bounds.dual_ceilings(self.tables, no_charge)[0]
        self.solved = [Solved(np.array([1.0, 0, 0]), no_charge, ceiling, best)]

    def weights(self, mixes: Floats) -> Floats:
        """λ_R and λ_E, (plans, 2), for `mixes`, (plans, 3)."""
        restricted = self.problem.periods or self.problem.green_up
        heaviest = _HEAVIEST_RESTRICTED_WEIGHT if restricted else _HEAVIEST_WEIGHT
        on_value = (
            mixes[:, VALUE] + 1 / heaviest + _VALUE_IN_CONFLICT * mixes[:, REGULATION] * mixes[:, EVEN_FLOW]
        )
        return self.balanced_weights * mixes[:, 1:] / on_value[:, None]

    def solve(self, mixes: Floats) -> list[Solved]:
        """The result for each row of `mixes`, (plans, 3), in their order. All are also kept in `solved`."""
        weights = self.weights(mixes)
        batches = []
        step = max(_HARVESTS_PER_BATCH // self.problem.size, 1)
        # Mixes that leave an objective out are cheaper, so they go together.
        kinds = (weights[:, REGROWTH] > 0) + 2 * (weights[:, STANDING] > 0)
        for kind in np.unique(kinds):
            rows = np.flatnonzero(kinds == kind)
            batches += [rows[first : first + step] for first in range(0, len(rows), step)]
        if self.problem.size < _STANDS_FOR_THREADS:
            results = [self._solve_batch(mixes[rows], weights[rows]) for rows in batches]
        else:
            with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
                results = list(
                    threads.map(lambda rows: self._solve_batch(mixes[rows], weights[rows]), batches)
                )
        by_row = dict(zip(chain(*batches), chain(*results), strict=True))
        self.solved += by_row.values()
        return [by_row[row] for row in range(len(mixes))]

    def _solve_batch(self, mixes: Floats, weights: Floats) -> list[Solved]:
        shadow_prices = self.dual_solver.solve(weights, self._guess(mixes))
        plans, ceilings = self._plans(mixes, shadow_prices), bounds.dual_ceilings(self.tables, shadow_prices)
        return [
            Solved(mixes[k], shadow_prices.rows(slice(k, k + 1)), ceilings[k], plans[k])
            for k in range(len(mixes))
        ]

    def _plans(self, mixes: Floats, shadow_prices: ShadowPrices) -> list[Found]:
        preferred = self._preferred_times(shadow_prices)
        if self.problem.periods:
            return self._scored(
                np.array(
                    [
                        self._in_periods(shadow_prices.rows(slice(k, k + 1)), p)
                        for k, p in enumerate(preferred)
                    ]
                )
            )
        times = polish(self.tables, shadow_prices.weights, preferred, self.tolerance)
        plans = self._scored(times)
        draws = _MORE_DRAWS if self.problem.size in _STANDS_FOR_MORE_DRAWS else 1
        for draw in range(1, draws + 1) if shadow_prices.weights.all() else ():
            drawn = polish(
                self.tables, shadow_prices.weights, self._preferred_times(shadow_prices, draw), self.tolerance
            )
            plans = [
                self._best(*both)
                for both in zip(
                    shadow_prices.weights, zip(plans, self._scored(drawn), strict=True), strict=True
                )
            ]
        for k in np.flatnonzero(mixes[:, REGULATION] == 1):
            plans[k] = self._most_regulated(plans[k], times[k], shadow_prices.weights[k : k + 1])
        return plans

    @staticmethod
    def _best(weights: Floats, plans: Sequence[Found]) -> Found:
        return max(plans, key=lambda plan: plan.scores[VALUE] + weights @ plan.scores[1:])

    def _scored(self, times: Floats) -> list[Found]:
        """Those of `times`, in the order of the tables, that are allowed."""
        return scored(self.problem, self.tables.in_inventory_order(times[self._allowed(times)]))

    def _allowed(self, times: Floats) -> Flags:
        return np.ones(len(times), dtype=bool)

    def _improved(self, weights: Floats, starts: Floats) -> Floats:
        return polish_in_order(self.tables, weights, starts, self.tolerance)

    def _guess(self, mixes: Floats) -> Floats | None:
        """The shadow prices of the nearest solved mixes, once these lie close enough together to help."""
        if len(self.solved) < _SOLVED_BEFORE_GUESSING:
            return None
        known = np.array([solved.mix for solved in self.solved])
        nearest = np.abs(mixes[:, None] - known).sum(axis=2).argmin(axis=1)
        return np.concatenate([self.solved[k].shadow_prices.at_nodes for k in nearest])

    def _preferred_times(self, shadow_prices: ShadowPrices, draw: int = 0) -> Floats:
        """Each stand's mean time under its soft choice, or around one time drawn from it.

        Where the two flows conflict, a stand can do about as well early as late, and badly at their mean.
        Similar stands must then be divided between the two times, which a `draw` above 0 does.
        """
        flows, temperature = active_flows(shadow_prices.weights), self.dual_solver.temperatures[-1]
        times = []
        for block in self.blocks:
            chance, _ = block.soft_choice(shadow_prices.at_nodes, flows, temperature)
            mean = np.einsum("psk,sk->ps", chance, block.choices.time)
            if draw:
                # Multiples of the golden ratio spread evenly over [0, 1), so stands that are close in rank
                # get quantiles far apart, with no random numbers.
                rank = mean.argsort(axis=1).argsort(axis=1)
                quantile = (rank + _DRAW_SHIFT * draw) * GOLDEN % 1
                node = (np.cumsum(chance, axis=2)[:, :, :-1] < quantile[:, :, None]).sum(
                    axis=2, keepdims=True
                )
                chance *= np.abs(np.arange(chance.shape[2]) - node) <= _NODES_AROUND_A_DRAW
                mean = np.einsum("psk,sk->ps", chance, block.choices.time) / (chance.sum(axis=2) + 1e-300)
            times.append(mean)
        return np.concatenate(times, axis=1)

    def _in_periods(self, shadow_prices: ShadowPrices, preferred: Floats) -> Floats:
        """The better of two improved starts: the soft choices rounded, and each stand's own best period."""
        sample, choices, flows = self.dual_solver.sample, self.tables.choices, [REGROWTH, STANDING]
        chance, _ = sample.soft_choice(shadow_prices.at_nodes, flows, self.dual_solver.temperatures[-1])
        own_best = [block.net_value(shadow_prices.at_nodes, flows)[0].argmax(axis=1) for block in self.blocks]
        starts = (
            round_to_periods(self.tables, preferred, sample.choices.nominal_volume @ chance[0]),
            np.concatenate(own_best),
        )
        improved = (
            improve_periods(
                self.tables, self.dual_solver.basis, shadow_prices.weights[0], start, self.period_tolerance
            )
            for start in starts
        )
        return choices.nodes[max(improved, key=lambda result: result[1])[0]]

    def _most_regulated(self, plan: Found, time: Floats, weights: Floats) -> Found:
        """Take the last step onto the floor, or as near to it as the stands' limits allow."""
        tables = self.tables
        tries = [on_slots(tables, time)]
        if (tables.latest < self.problem.end).any():
            # Earliest deadline first. The small term breaks ties by the plan's own order.
            by_deadline = on_slots(tables, time, priority=tables.latest + 1e-6 * time)
            starts = np.array([tries[0], by_deadline])
            polished = polish(tables, np.repeat(weights, 2, axis=0), starts, self.tolerance)
            tries += [*polished, *(on_slots(tables, row) for row in polished)]
        plans = [plan, *self._scored(np.array(tries))]
        best = max(other.scores[REGULATION] for other in plans)
        if self.nears_floor(best):
            return max(
                (p for p in plans if p.scores[REGULATION] >= best * _TIED), key=lambda p: p.scores[VALUE]
            )
        # Far from the floor, an order can cost much and gain next to nothing.
        return self._best(weights[0], [p for p in plans if p.scores[REGULATION] >= best * _ABOUT_AS_EVEN])

    def nears_floor(self, regulation: float) -> bool:
        """Whether a J_R [m⁶·years] is close to the best that felling whole stands allows."""
        floor = flow_floor(self.tables.choices.regrowth, self.problem.rotation)
        return bool(-regulation <= _NEAR_FLOOR * floor)

    def between(self, first: Found, second: Found, axes: Sequence[int]) -> list[Found]:
        """Plans for a hole that no weights reach, because the best order of stands jumps across it."""
        one, other = first.time[self.tables.order], second.time[self.tables.order]
        if self.problem.periods:
            return self._between_in_periods([first, second], one, other, axes)
        shares = np.array(_BLEND_SHARES)[:, None]
        blends = np.clip(one + shares * (other - one), self.tables.earliest, self.tables.latest)
        middle = self.weights((self._mix_of(first) + self._mix_of(second))[None] / 2)
        factors = np.array(_WEIGHT_FACTORS)[:, None]
        starts = np.r_[blends, [one] * len(factors), [other] * len(factors)]
        weights = np.r_[np.repeat(middle, len(blends), axis=0), middle * factors, middle / factors]
        polished = self._improved(weights, starts)
        return self._scored(np.r_[polished, blends])

    def _between_in_periods(
        self, ends: list[Found], one: Floats, other: Floats, axes: Sequence[int]
    ) -> list[Found]:
        """Blends of the two ends, and in a small forest a local search from them, one move at a time."""
        share = np.cumsum(one != other) / ((one != other).sum() + 1)
        # Each blend takes a growing share of the stands that differ from the other end.
        cuts = np.linspace(0, 1, _PERIOD_BLENDS + 2)[1:-1, None]
        found = [*ends, *self._scored(np.where(share < cuts, other, one))]
        visited: list[Found] = []
        for _ in range(_MOST_LOCAL_STEPS if self.problem.size <= _MOST_STANDS_FOR_LOCAL_SEARCH else 0):
            inside = [
                plan for plan in found if ends[1].scores[VALUE] <= plan.scores[VALUE] <= ends[0].scores[VALUE]
            ]
            found = thinned(undominated(inside, axes), axes, _LOCAL_PLANS_KEPT)
            start = next((plan for plan in found if plan not in visited), None)
            if start is None:
                break
            visited.append(start)
            found += self._scored(one_period_moves(self.tables, start.time[self.tables.order]))
        return undominated(found, axes)

    def _mix_of(self, plan: Found) -> Floats:
        return min(self.solved, key=lambda solved: abs(solved.plan.scores[VALUE] - plan.scores[VALUE])).mix
