"""Shadow prices for the rows, by Dantzig–Wolfe decomposition, and the bounds that they prove.

A column of the master programme is a whole group of stands' best response to some prices, so the master does
not grow with the forest. Prices are smoothed toward the best so far (Wentges 1997).
"""

from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided import highs
from solver.models.estate.divided.programme import Programme, Response

# Groups of stands. These three figures were found by trial, on made forests of 2,000 stands.
_GROUPS = 40
# The weight of the best prices so far, against the master's own.
_SMOOTHING = 0.8
# The gap between the master and its bound at which to stop, as a share of the value or of a row's size.
_GAP, _GAP_OF_FEW_STANDS, FEW_STANDS = 1e-4, 1e-7, 40
_MOST_ROUNDS = 1500
# Columns that have been out of use for longest are dropped, once there are this many for each row.
_COLUMNS_A_ROW = 3
# The goals of a solve, beside a requirement's place, whose level is then raised as far as it goes.
VALUE, FEASIBLE = -1, -2
# HiGHS's codes. The columns are dense, and new ones leave the last basis feasible.
_PRIMAL_SIMPLEX, _BY_COLUMN = 4, 0


@dataclass(frozen=True, eq=False)
class Solution:
    """`reached` is the goal as the master reached it, and no plan passes `bound`.

    For FEASIBLE both are minus the rows' shortfall, as shares of their sizes.
    shadow_prices: those that prove the bound, for each row, in the goal's units over the row's.
    lowest: each requirement's lowest row.
    group, response, weight: the columns in use.
    """

    reached: float
    bound: float
    shadow_prices: Floats
    value: float
    lowest: Floats
    group: Ints
    response: Ints
    weight: Floats

    @property
    def is_met(self) -> bool:
        """For the goal FEASIBLE."""
        return self.reached > -1e-9


class Master:
    """Inside, values and rows are divided by their sizes, so that HiGHS sees numbers near 1."""

    def __init__(self, programme: Programme) -> None:
        self.programme = programme
        rows, self._group = programme.rows, _groups(programme)
        self._count = groups = int(self._group[-1]) + 1
        self._zone = programme.zone[programme.order[np.searchsorted(self._group, np.arange(groups))]]
        self._gap = _GAP_OF_FEW_STANDS if programme.size <= FEW_STANDS else _GAP
        # Every weight on value and shadow prices that the stands have answered, and the bound that each gave.
        self._asked: list[tuple[float, Floats]] = []
        self._cuts: list[Floats] = []
        self._cut_of: list[int] = []

        values, sums, totals = self._respond(1.0, np.zeros(len(rows)))
        self.value_size = max(float(np.abs(values).sum()), 1e-9)
        self.row_size = _row_sizes(programme, totals)
        ones, self._block_size = np.ones(groups), np.ones(len(rows.requirements))
        self._block_size[rows.requirement] = self.row_size
        self._highs = highs.maximising(
            np.r_[ones, -rows.offset / self.row_size],
            np.r_[ones, np.full(len(rows), np.inf)],
            simplex_strategy=_PRIMAL_SIMPLEX,
            simplex_scale_strategy=0,
            simplex_price_strategy=_BY_COLUMN,
        )
        # First a column for the level of each requirement that has rows, then one for each row's shortfall.
        self._levelled, level = np.unique(rows.requirement, return_inverse=True)
        self._own = len(self._levelled) + len(rows)
        own = np.zeros((self._own, groups + len(rows)))
        own[level, groups + np.arange(len(rows))] = -1
        own[len(self._levelled) :, groups:] = np.eye(len(rows))
        nothing = np.zeros(self._own)
        highs.add_columns(self._highs, nothing, nothing, nothing, own)
        self._columns = {name: np.zeros(0, int) for name in ("group", "response", "used", "kept")}
        self._values, self._sums, self._round = np.zeros(0), np.zeros((0, len(rows))), 0
        self._add(np.arange(groups), values, sums, 1.0)

    def _respond(self, weight: float, shadow_prices: Floats) -> tuple[Floats, Floats, Floats]:
        """Each group's value, what it adds to each row, and its quantities, on its best paths."""
        programme, rows = self.programme, self.programme.rows
        prices = programme.prices(shadow_prices, weight)
        totals, ending = programme.best_totals(prices, weight, self._group)
        values, sums = programme.value_of(totals, ending), rows.sums(totals, self._zone)
        if weight:
            ceiling = values.sum() + shadow_prices @ (sums.sum(axis=0) + rows.offset)
            self._cuts.append(np.r_[ceiling, rows.by_requirement(shadow_prices)])
            self._cut_of.append(len(self._asked))
        self._asked.append((weight, shadow_prices))
        return values, sums, totals

    def _add(self, groups: Ints, values: Floats, sums: Floats, weight: float) -> None:
        values, sums, count = values[groups] / self.value_size, sums[groups] / self.row_size, len(groups)
        columns = np.c_[np.eye(self._count)[groups], sums]
        highs.add_columns(self._highs, weight * values, np.zeros(count), np.full(count, np.inf), columns)
        new: dict[str, Ints | int] = {
            "group": groups,
            "response": len(self._asked) - 1,
            "used": self._round,
            "kept": 0,
        }
        self._columns = {
            name: np.r_[old, np.broadcast_to(new[name], count)] for name, old in self._columns.items()
        }
        self._values, self._sums = np.r_[self._values, values], np.r_[self._sums, sums]

    def _drop_idle_columns(self, reduced_costs: Floats) -> None:
        most, columns = _COLUMNS_A_ROW * (self._count + len(self.row_size)), self._columns
        if len(self._values) > most + columns["kept"].sum():
            idle = np.flatnonzero(
                (columns["used"] < self._round) & (columns["kept"] == 0) & (reduced_costs < -1e-9)
            )
            dropped = np.sort(idle[np.argsort(reduced_costs[idle], kind="stable")[: most // 3]])
            self._highs.deleteCols(len(dropped), (self._own + dropped).astype(np.int32))
            self._columns = {name: np.delete(array, dropped) for name, array in columns.items()}
            self._values, self._sums = (
                np.delete(self._values, dropped),
                np.delete(self._sums, dropped, axis=0),
            )

    def _aim(self, goal: int, levels: Floats) -> None:
        levels, shortfall = (
            (levels / self._block_size)[self._levelled],
            np.full(len(self.row_size), goal == FEASIBLE),
        )
        cost = np.r_[self._levelled == goal, -1.0 * shortfall, self._values * (goal == VALUE)]
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
        lower = np.r_[levels, np.zeros(len(shortfall))]
        upper = np.r_[np.where(np.isinf(levels), np.inf, levels), np.where(shortfall, np.inf, 0)]
        self._highs.changeColsBounds(self._own, np.arange(self._own, dtype=np.int32), lower, upper)

    def _run(self) -> bool:
        self._highs.run()
        if not highs.is_optimal(self._highs):
            # The last basis can lead the simplex method astray, where a fresh start does not.
            self._highs.clearSolver()
            self._highs.run()
        return highs.is_optimal(self._highs)

    def solve(self, goal: int, levels: Floats) -> Solution | None:
        """The best for `goal`, with each requirement's rows at its entry of `levels` or above.

        None if the levels cannot be met.
        """
        levels = np.where(np.arange(len(levels)) == goal, -np.inf, levels)
        self._aim(goal, levels)
        if not self._run():
            if goal == FEASIBLE:
                raise InputError(Message("estate.numerical-trouble"))
            met = self.solve(FEASIBLE, levels)
            self._aim(goal, levels)
            if not (met and met.is_met and self._run()):
                return None
        return self._generate(goal, levels)

    def _generate(self, goal: int, levels: Floats) -> Solution:
        rows, weight = self.programme.rows, float(goal == VALUE)
        size = self.value_size if goal == VALUE else self._block_size[goal] if goal >= 0 else 1.0
        # A row that asks for nothing has no price, unless it is the goal's.
        priced = np.isfinite(levels)[rows.requirement] | (rows.requirement == goal)
        needed = (np.where(np.isfinite(levels), levels, 0)[rows.requirement] - rows.offset) / self.row_size
        centre, bound, smoothing = None, np.inf, _SMOOTHING
        if goal == VALUE:
            cut = int(self._bounds(levels).argmin())
            centre, bound = (
                self._asked[self._cut_of[cut]][1] * self.row_size / size,
                self._bounds(levels)[cut] / size,
            )
        for _ in range(_MOST_ROUNDS):
            self._round += 1
            solution, reached = self._highs.getSolution(), self._highs.getObjectiveValue()
            mix, duals = np.array(solution.col_value)[self._own :], np.array(solution.row_dual)
            self._columns["used"][mix > 0] = self._round
            own = np.maximum(-duals[self._count :], 0) * priced
            found = (reached, mix, self._columns, self._values, self._sums)
            if (
                (reached > -1e-10 or bound < 0.5 * reached)
                if goal == FEASIBLE
                else bound - reached <= self._gap * max(abs(reached), 1e-3)
            ):
                break
            trial = own if centre is None else smoothing * centre + (1 - smoothing) * own
            values, sums, _ = self._respond(weight, trial * size / self.row_size)
            gains, scaled = weight * values / size, sums / self.row_size
            trial_bound = gains.sum() + trial @ (scaled.sum(axis=0) - needed)
            if trial_bound < bound:
                centre, bound = trial, trial_bound
            useful = np.flatnonzero(gains + scaled @ own - duals[: self._count] > 2e-9)
            if not len(useful):
                if trial is own or not smoothing:
                    break
                # These prices told the master nothing new, so the next lie nearer to its own.
                smoothing = max(smoothing - (1 - _SMOOTHING), 0)
                continue
            smoothing = _SMOOTHING
            self._drop_idle_columns(np.array(solution.col_dual)[self._own :])
            self._add(useful, values, sums, weight)
            if not self._run():
                break
        reached, mix, columns, values, sums = found
        used = mix > 1e-12
        if goal != VALUE and columns is self._columns:
            # These keep the master feasible at any level up to this one.
            columns["kept"][used] = 1
        prices = np.zeros(len(rows)) if centre is None else centre * size / self.row_size
        return Solution(
            reached * size,
            bound * size,
            prices,
            float(mix @ values) * self.value_size,
            rows.lowest(mix @ sums * self.row_size + rows.offset),
            columns["group"][used],
            columns["response"][used],
            mix[used],
        )

    def _bounds(self, levels: Floats) -> Floats:
        cuts = np.array(self._cuts)
        asked = np.isfinite(levels)
        bounds = cuts[:, 0] - cuts[:, 1:][:, asked] @ levels[asked]
        return np.where(cuts[:, 1:][:, ~asked].any(axis=1), np.inf, bounds)

    def value_bound(self, levels: Floats) -> float:
        """The most that any plan can be worth whose rows reach `levels`, by all the prices tried so far."""
        return float(self._bounds(levels).min()) + 1e-11 * self.value_size

    def predicted(self, levels: Floats) -> tuple[Floats, Floats]:
        """For `levels` (points, requirements): `value_bound`, and its fall for each unit of each level."""
        cuts, asked = np.array(self._cuts), np.isfinite(levels[0])
        cuts = cuts[~cuts[:, 1:][:, ~asked].any(axis=1)]
        bounds = cuts[:, 0] - levels[:, asked] @ cuts[:, 1:][:, asked].T
        return bounds.min(axis=1), cuts[bounds.argmin(axis=1), 1:]

    def parts(self, solution: Solution) -> Parts:
        """The solution stand by stand. It divides every stand on which a group's columns differ."""
        programme = self.programme
        totals = np.bincount(solution.group, solution.weight, self._count)
        responses = []
        for response in np.unique(solution.response):
            weight, shadow_prices = self._asked[response]
            own = solution.response == response
            share = np.zeros(self._count)
            share[solution.group[own]] = solution.weight[own] / totals[solution.group[own]]
            responses.append(Response(programme.prices(shadow_prices, weight), weight, share[self._group]))
        return programme.mixture(responses, programme.prices(solution.shadow_prices))


def _groups(programme: Programme) -> Ints:
    """A group for each stand of `programme.order`: runs of about equal area, none of them in two zones."""
    area, zone = programme.area[programme.order], programme.zone[programme.order]
    place = (
        np.arange(len(area))
        if len(area) <= _GROUPS
        else ((np.cumsum(area) - area / 2) / area.sum() * _GROUPS).astype(int)
    )
    return np.cumsum(np.r_[0, (np.diff(place) != 0) | (np.diff(zone) != 0)])


def _row_sizes(programme: Programme, totals: Floats) -> Floats:
    """The usual size of each requirement's rows: from the most valuable plan's quantities, or its level."""
    rows = programme.rows
    usual = np.tile(np.abs(totals).sum(axis=0).mean(axis=0), programme.periods)
    sizes = np.fmax(abs(rows.matrix) @ usual, np.abs(np.nan_to_num(rows.levels, neginf=0))[rows.requirement])
    return np.where(sizes > 0, sizes, 1.0)
