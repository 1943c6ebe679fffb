"""The price method: the best plan for any weights, and the proof that comes with it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from solver.common.arrays import GOLDEN, Flags, Floats
from solver.common.threads import in_threads
from solver.models.rotation.adjacency.graph import Graph
from solver.models.rotation.evenness import EVEN_FLOW, REGULATION, VALUE, flow_floor
from solver.models.rotation.problem import Problem
from solver.models.rotation.search import bounds
from solver.models.rotation.search.pareto import Found, scored
from solver.models.rotation.search.periods import improve_periods, round_to_periods
from solver.models.rotation.search.polish import polish
from solver.models.rotation.search.responses import set_mean_times
from solver.models.rotation.search.shadow_prices import DualSolver, ShadowPrices
from solver.models.rotation.search.slots import in_every_order, on_slots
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
# How far each draw shifts the sequence of quantiles.
_DRAW_SHIFT = 0.8
# Starts for plans inside a hole: blends of its two ends, and each end under its weights times or over these.
_BLEND_SHARES, _WEIGHT_FACTORS = (0.25, 0.5, 0.75), (1.1, 1.3, 1.7, 3, 10)
# In periods: how many blends.
_PERIOD_BLENDS = 7
# Up to this many stands, every order is tried for the most regulated plan.
_MOST_STANDS_FOR_ALL_ORDERS = 6
# A mix starts again from another's plan if that is better by this share of the value of timing.
_WORTH_SHARING = 1e-3
# With fewer solved mixes, the nearest is too far away for its shadow prices to be a useful start.
_SOLVED_BEFORE_GUESSING = 6
# A batch of plans holds this many harvests, or else this many plans, which share a pass through the tables.
_HARVESTS_PER_BATCH, _FEWEST_IN_A_BATCH = 15_000, 2


@dataclass(frozen=True, eq=False)
class Solved:
    """The best plan found for one mix, with its one row of shadow prices and their ceiling U [money]."""

    mix: Floats
    shadow_prices: ShadowPrices
    ceiling: float
    plan: Found


class PriceSearch:
    """Solves mixes on demand, and keeps them all: each one's ceiling helps to bound every plan.

    `solved` starts with the most valuable plan. Mixes may weigh even flow only with `even_flow`.
    See docs/reference/rotation-method.md, "Shadow prices".
    """

    graph: Graph | None = None

    def __init__(self, problem: Problem, even_flow: bool = True) -> None:
        self.problem, self.even_flow = problem, even_flow
        self.tables = tabulate(problem, even_flow)
        self.dual_solver = DualSolver(self.tables)
        self.tolerance = _TOLERANCE * self.dual_solver.value_of_timing
        self.period_tolerance = self.tolerance / _PERIOD_TOLERANCE_DIVISOR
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
        step = max(_HARVESTS_PER_BATCH // self.problem.size, _FEWEST_IN_A_BATCH)
        # Mixes that leave an objective out are cheaper, so they go together.
        kinds = (weights[:, REGROWTH] > 0) + 2 * (weights[:, STANDING] > 0)
        for kind in np.unique(kinds):
            rows = np.flatnonzero(kinds == kind)
            batches += [rows[first : first + step] for first in range(0, len(rows), step)]
        results = in_threads(
            lambda rows: self._solve_batch(mixes[rows], weights[rows]), batches, self.problem.size
        )
        by_row = dict(zip(chain(*batches), chain(*results), strict=True))
        self.solved += [by_row[row] for row in range(len(mixes))]
        self._share_plans()
        return self.solved[len(self.solved) - len(mixes) :]

    def _share_plans(self) -> None:
        """A mix's own start can lead to a poor order of the stands, which another mix's plan shows up."""
        weights = np.concatenate([solved.shadow_prices.weights for solved in self.solved])
        plans = [solved.plan for solved in self.solved]
        scores = np.array([plan.scores for plan in plans])
        objective = scores[:, VALUE] + weights @ scores[:, 1:].T
        behind = objective.max(axis=1) - objective.diagonal()
        for k in np.flatnonzero(behind > _WORTH_SHARING * self.dual_solver.value_of_timing):
            if self.solved[k].mix[REGULATION] < 1:
                other = plans[objective[k].argmax()]
                polished = self._scored(
                    self._improved(weights[k : k + 1], other.time[None, self.tables.order])
                )
                self.solved[k] = replace(self.solved[k], plan=self._best(weights[k], [other, *polished]))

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
                self.tables,
                shadow_prices.weights,
                self._drawn_times(shadow_prices, preferred, draw),
                self.tolerance,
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
        return self.graph.clashes(times).sum(axis=1) == 0 if self.graph else np.ones(len(times), dtype=bool)

    def _improved(self, weights: Floats, starts: Floats) -> Floats:
        if not self.problem.periods:
            return polish(self.tables, weights, starts, self.tolerance, exchange=False)
        nodes, basis, times = self.tables.choices.nodes, self.dual_solver.basis, starts.copy()
        for k in np.flatnonzero(self._allowed(starts)):
            period = np.searchsorted(nodes, starts[k])
            period = improve_periods(
                self.tables, basis, weights[k], period, self.period_tolerance, self.graph
            )[0]
            times[k] = nodes[period]
        return times

    def _guess(self, mixes: Floats) -> Floats | None:
        """A blend of the two nearest solved mixes' shadow prices, once these are near enough to help."""
        if len(self.solved) < _SOLVED_BEFORE_GUESSING:
            return None
        known = np.array([solved.mix for solved in self.solved])
        prices = np.concatenate([solved.shadow_prices.at_nodes for solved in self.solved])
        apart = np.abs(mixes[:, None] - known).sum(axis=2)
        nearest = apart.argsort(axis=1, kind="stable")[:, :2]
        shares = 1 / (np.take_along_axis(apart, nearest, axis=1) + 1e-12)
        return np.einsum("pk,pkfn->pfn", shares / shares.sum(axis=1, keepdims=True), prices[nearest])

    def _preferred_times(self, shadow_prices: ShadowPrices, quantile: Floats | None = None) -> Floats:
        """Each stand's mean time under its soft choice."""
        prices, temperature = np.ascontiguousarray(shadow_prices.at_nodes), self.dual_solver.temperatures[-1]
        quantile = np.empty((0, 0)) if quantile is None else quantile
        times = np.empty((len(prices), self.problem.size))
        set_mean_times(self.tables.choices, prices, temperature, quantile, times, np.empty(prices.shape[2]))
        return times

    def _drawn_times(self, shadow_prices: ShadowPrices, mean: Floats, draw: int) -> Floats:
        """Each stand's mean time around one that is drawn from its soft choice.

        Where the two flows conflict, a stand can do about as well early as late, and badly at their `mean`.
        Similar stands must then be divided between the two times.
        """
        # Multiples of the golden ratio spread evenly over [0, 1), so stands that are close in rank get
        # quantiles far apart, with no random numbers.
        rank = mean.argsort(axis=1).argsort(axis=1)
        return self._preferred_times(shadow_prices, (rank + _DRAW_SHIFT * draw) * GOLDEN % 1)

    def _in_periods(self, shadow_prices: ShadowPrices, preferred: Floats) -> Floats:
        """The better of two improved starts: the soft choices rounded, and each stand's own best period."""
        choices, prices = self.tables.choices, shadow_prices.at_nodes[0]
        net = self.tables.value_ceiling - choices.regrowth[:, None] * prices[REGROWTH]
        net -= choices.volume * prices[STANDING]
        starts = (
            round_to_periods(self.tables, preferred, self.dual_solver.supply(prices)),
            net.argmax(axis=1),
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
        if self.problem.size <= _MOST_STANDS_FOR_ALL_ORDERS:
            tries += list(in_every_order(tables))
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

    def between(self, first: Found, second: Found) -> list[Found]:
        """Plans for a hole that no weights reach, because the best order of stands jumps across it."""
        one, other = first.time[self.tables.order], second.time[self.tables.order]
        if self.problem.periods:
            # Each blend takes a growing share of the stands that differ from the other end.
            share = np.cumsum(one != other) / ((one != other).sum() + 1)
            return self._scored(
                np.where(share < np.linspace(0, 1, _PERIOD_BLENDS + 2)[1:-1, None], other, one)
            )
        shares = np.array(_BLEND_SHARES)[:, None]
        blends = np.clip(one + shares * (other - one), self.tables.earliest, self.tables.latest)
        middle = self.weights((self.nearest_to(first).mix + self.nearest_to(second).mix)[None] / 2)
        factors = np.array(_WEIGHT_FACTORS)[:, None]
        starts = np.r_[blends, [one] * len(factors), [other] * len(factors)]
        weights = np.r_[np.repeat(middle, len(blends), axis=0), middle * factors, middle / factors]
        return self._scored(np.r_[self._improved(weights, starts), blends])

    def nearest_to(self, plan: Found) -> Solved:
        """The solved mix whose own plan is most like `plan`."""
        known = np.array([solved.plan.display_scores for solved in self.solved])
        return self.solved[
            (np.abs(known - plan.display_scores) / (np.ptp(known, axis=0) + 1e-30)).sum(axis=1).argmin()
        ]
