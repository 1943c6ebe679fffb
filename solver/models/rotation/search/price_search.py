"""The price method: the best plan for any weights, and the proof that comes with it."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain

import numpy as np

from solver.common.arrays import GOLDEN, Flags, Floats
from solver.models.rotation.evenness import flow_floor
from solver.models.rotation.problem import Problem
from solver.models.rotation.search import bounds
from solver.models.rotation.search.pareto import Found, scored, thinned, undominated
from solver.models.rotation.search.periods import improve_periods, one_period_moves, round_to_periods
from solver.models.rotation.search.polish import on_slots, polish, polish_in_order
from solver.models.rotation.search.prices import BLOCK, DualSolver, Prices, StandChoices, active_flows
from solver.models.rotation.search.tables import tabulate

# The heaviest weight on evenness, in units of the weight that balances it with value. At 3000 a harvest
# lies within about R/10,000 of its slot. In periods or under green-up a heavier one only buys luck, dearly.
_HEAVIEST, _HEAVIEST_BY_LUCK = 3000, 300
# Where the two flows pull apart, value keeps this much say. Without it the search gives up whole percents
# of value for a few days of evenness.
_VALUE_IN_CONFLICT = 0.06
# A ratio of two deviations: 1% in months.
_ABOUT_AS_EVEN = 1.02
_MOST_WALKS, _MOST_STANDS_TO_WALK = 16, 200
_STANDS_WORTH_MORE_DRAWS = range(300, 10_000)
_SOLVED_BEFORE_GUESSING = 12
# Below this, NumPy's calls are too short for threads to overlap.
_STANDS_FOR_THREADS = 4000


@dataclass(frozen=True, eq=False)
class Solved:
    """The plan for one mix: its shares of emphasis on value, regulation and even flow."""

    mix: Floats
    prices: Prices
    ceiling: float
    plan: Found


class PriceSearch:
    """Solves mixes on demand, and keeps them all: each one's ceiling helps to bound every plan."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.tables = tabulate(problem)
        self.dual_solver = DualSolver(self.tables)
        self.tolerance = 1e-5 * self.dual_solver.stake
        step = max(BLOCK // len(self.tables.choices.nodes), 1)
        self.blocks = [
            StandChoices(self.tables.choices.rows(slice(j, j + step))) for j in range(0, problem.size, step)
        ]
        best = scored(problem, problem.most_valuable[None])[0]
        # The weights at which the most valuable plan's unevenness costs as much as there is to gain.
        self.balance = np.divide(
            self.dual_solver.stake, -best.scores[1:], out=np.zeros(2), where=best.scores[1:] < -1e-20
        )
        free = self.dual_solver.prices(np.zeros((1, 2)))
        self.solved = [Solved(np.array([1.0, 0, 0]), free, bounds.price_ceilings(self.tables, free)[0], best)]

    def weights(self, mixes: Floats) -> Floats:
        heaviest = _HEAVIEST_BY_LUCK if self.problem.periods or self.problem.green_up else _HEAVIEST
        on_value = mixes[:, 0] + 1 / heaviest + _VALUE_IN_CONFLICT * mixes[:, 1] * mixes[:, 2]
        return self.balance * mixes[:, 1:] / on_value[:, None]

    def solve(self, mixes: Floats) -> list[Solved]:
        """The result for each row of `mixes`, in their order. All are also kept in `solved`."""
        weights = self.weights(mixes)
        batches = []
        step = max(BLOCK // (4 * self.problem.size), 1)
        # Mixes that leave an objective out are cheaper, so they go together.
        kinds = (weights > 0) @ [1, 2]
        for kind in np.unique(kinds):
            rows = np.flatnonzero(kinds == kind)
            batches += [rows[first : first + step] for first in range(0, len(rows), step)]
        if self.problem.size < _STANDS_FOR_THREADS:
            results = [self._solve_batch(mixes[rows], weights[rows]) for rows in batches]
        else:
            with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as threads:
                results = list(
                    threads.map(lambda rows: self._solve_batch(mixes[rows], weights[rows]), batches)
                )
        by_row = dict(zip(chain(*batches), chain(*results), strict=True))
        self.solved += by_row.values()
        return [by_row[row] for row in range(len(mixes))]

    def _solve_batch(self, mixes: Floats, weights: Floats) -> list[Solved]:
        prices = self.dual_solver.prices(weights, self._guess(mixes))
        plans, ceilings = self._plans(mixes, prices), bounds.price_ceilings(self.tables, prices)
        return [
            Solved(mixes[k], prices.rows(slice(k, k + 1)), ceilings[k], plans[k]) for k in range(len(mixes))
        ]

    def _plans(self, mixes: Floats, prices: Prices) -> list[Found]:
        preferred = self._preferred_times(prices)
        if self.problem.periods:
            return self._scored(
                np.array([self._in_periods(prices.rows(slice(k, k + 1)), p) for k, p in enumerate(preferred)])
            )
        times = polish(self.tables, prices.weights, preferred, self.tolerance)
        plans = self._scored(times)
        draws = 3 if self.problem.size in _STANDS_WORTH_MORE_DRAWS else 1
        for draw in range(1, draws + 1) if prices.weights.all() else ():
            dealt = polish(self.tables, prices.weights, self._preferred_times(prices, draw), self.tolerance)
            plans = [
                self._best(*both)
                for both in zip(prices.weights, zip(plans, self._scored(dealt), strict=True), strict=True)
            ]
        for k in np.flatnonzero(mixes[:, 1] == 1):
            plans[k] = self._most_regulated(plans[k], times[k], prices.weights[k : k + 1])
        return plans

    @staticmethod
    def _best(weights: Floats, plans: Sequence[Found]) -> Found:
        return max(plans, key=lambda plan: plan.scores[0] + weights @ plan.scores[1:])

    def _scored(self, times: Floats) -> list[Found]:
        """Those of `times`, in the order of the tables, that are allowed."""
        return scored(self.problem, self.tables.unsorted(times[self._allowed(times)]))

    def _allowed(self, times: Floats) -> Flags:
        return np.ones(len(times), dtype=bool)

    def _improved(self, weights: Floats, starts: Floats) -> Floats:
        return polish_in_order(self.tables, weights, starts, self.tolerance)

    def _guess(self, mixes: Floats) -> Floats | None:
        """The prices of the nearest solved mixes, once these lie close enough together to help."""
        if len(self.solved) < _SOLVED_BEFORE_GUESSING:
            return None
        known = np.array([solved.mix for solved in self.solved])
        nearest = np.abs(mixes[:, None] - known).sum(axis=2).argmin(axis=1)
        return np.concatenate([self.solved[k].prices.at_nodes for k in nearest])

    def _preferred_times(self, prices: Prices, draw: int = 0) -> Floats:
        """Each stand's mean time under its soft choice, or around one time drawn from it.

        Where the two flows pull apart, a stand is torn between an early time and a late one. Their mean suits
        neither, so like stands must be dealt out between the two.
        """
        flows, temperature = active_flows(prices.weights), self.dual_solver.temperatures[-1]
        times = []
        for offers in self.blocks:
            chance, _ = offers.soft_choice(prices.at_nodes, flows, temperature)
            mean = np.einsum("psk,sk->ps", chance, offers.choices.time)
            if draw:
                quantile = (mean.argsort(axis=1).argsort(axis=1) + 0.8 * draw) * GOLDEN % 1
                node = (np.cumsum(chance, axis=2)[:, :, :-1] < quantile[:, :, None]).sum(
                    axis=2, keepdims=True
                )
                chance *= np.abs(np.arange(chance.shape[2]) - node) <= 3
                mean = np.einsum("psk,sk->ps", chance, offers.choices.time) / (chance.sum(axis=2) + 1e-300)
            times.append(mean)
        return np.concatenate(times, axis=1)

    def _in_periods(self, prices: Prices, preferred: Floats) -> Floats:
        offers, choices = self.dual_solver.offers, self.tables.choices
        chance, _ = offers.soft_choice(prices.at_nodes, [0, 1], self.dual_solver.temperatures[-1])
        favourite = [block.net_value(prices.at_nodes, [0, 1])[0].argmax(axis=1) for block in self.blocks]
        starts = (
            round_to_periods(self.tables, preferred, offers.choices.size @ chance[0]),
            np.concatenate(favourite),
        )
        improved = (
            improve_periods(
                self.tables, self.dual_solver.basis, prices.weights[0], start, self.tolerance / 100
            )
            for start in starts
        )
        return choices.nodes[max(improved, key=lambda result: result[1])[0]]

    def _most_regulated(self, plan: Found, time: Floats, weights: Floats) -> Found:
        """Take the last step onto the floor, or as near to it as the stands' limits allow."""
        tables = self.tables
        tries = [on_slots(tables, time)]
        if (tables.latest < self.problem.end).any():
            starts = np.array([tries[0], on_slots(tables, time, urgency=tables.latest + 1e-6 * time)])
            polished = polish(tables, np.repeat(weights, 2, axis=0), starts, self.tolerance)
            tries += [*polished, *(on_slots(tables, row) for row in polished)]
        plans = [plan, *self._scored(np.array(tries))]
        best = max(other.scores[1] for other in plans)
        if self.nears_floor(best):
            return max((p for p in plans if p.scores[1] >= best * (1 + 1e-9)), key=lambda p: p.scores[0])
        # Far from the floor, an order can cost much and gain next to nothing.
        return self._best(weights[0], [p for p in plans if p.scores[1] >= best * _ABOUT_AS_EVEN])

    def nears_floor(self, regulation: float) -> bool:
        return bool(-regulation <= 1.1 * flow_floor(self.tables.choices.regrowth, self.problem.rotation))

    def between(self, first: Found, second: Found, axes: Sequence[int]) -> list[Found]:
        """Plans for a hole that no weights reach, because the best order of stands jumps across it."""
        one, other = first.time[self.tables.order], second.time[self.tables.order]
        if self.problem.periods:
            return self._between_in_periods([first, second], one, other, axes)
        shares = np.array([0.25, 0.5, 0.75])[:, None]
        blends = np.clip(one + shares * (other - one), self.tables.earliest, self.tables.latest)
        slope = self.weights((self._mix_of(first) + self._mix_of(second))[None] / 2)
        factors = np.array([1.1, 1.3, 1.7, 3, 10])[:, None]
        starts = np.r_[blends, [one] * len(factors), [other] * len(factors)]
        polished = self._improved(np.r_[slope + 0 * shares, slope * factors, slope / factors], starts)
        return self._scored(np.r_[polished, blends])

    def _between_in_periods(
        self, ends: list[Found], one: Floats, other: Floats, axes: Sequence[int]
    ) -> list[Found]:
        """Mixtures of the two ends, and in a small forest a walk from them, one move at a time."""
        share = np.cumsum(one != other) / ((one != other).sum() + 1)
        found = [*ends, *self._scored(np.where(share < np.linspace(0, 1, 9)[1:-1, None], other, one))]
        walked: list[Found] = []
        for _ in range(_MOST_WALKS if self.problem.size <= _MOST_STANDS_TO_WALK else 0):
            inside = [plan for plan in found if ends[1].scores[0] <= plan.scores[0] <= ends[0].scores[0]]
            found = thinned(undominated(inside, axes), axes, 20)
            start = next((plan for plan in found if plan not in walked), None)
            if start is None:
                break
            walked.append(start)
            found += self._scored(one_period_moves(self.tables, start.time[self.tables.order]))
        return undominated(found, axes)

    def _mix_of(self, plan: Found) -> Floats:
        return min(self.solved, key=lambda solved: abs(solved.plan.scores[0] - plan.scores[0])).mix
