"""Shadow prices for the rows, by Dantzig–Wolfe decomposition, and the bounds that they prove.

A column of the master programme is a whole group of stands' best response to some prices, so the master does
not grow with the forest. Prices are smoothed toward the best so far (Wentges 1997).
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.programme import Programme, Response
from solver.models.estate.divided.simplex import Simplex

# Of 20, 40 and 80 groups of stands, this was the quickest on made forests of up to 2,000 stands.
_LEAST_GROUPS = 40
# More save rounds, which pays where the stands take longer to answer than the master. This is for 100,000.
_MOST_GROUPS = 160
# The weight of the best prices so far against the master's own, after each round that finds no column.
# Starting at 0.65 or at 0.9 takes about a tenth more rounds.
_SMOOTHING: tuple[float, ...] = (0.8, 0.6, 0.4, 0.2, 0.0)
# Over a long horizon, a solve that starts far from its bound first finds rough prices, for every 16th period
# and then every 4th. With these figures, the greatest supply of 200 periods takes about 40% less time.
_MANY_PERIODS = 80
_FAR = 0.01
_NEXT_SPACING = {1: 4, 4: 16}
_SMOOTHING_OF_ROUGH = 0.93
# The gap between the master and its bound at which to stop, as a share of the value or of a row's size.
_GAP = 1e-4
# So small a forest may be checked by hand, and is quick to solve exactly.
FEW_STANDS = 40
_GAP_OF_FEW_STANDS = 1e-7
# As a share of a difference that is wanted to two digits. The middle of the gap is then within 1%.
_GAP_OF_DIFFERENCE = 0.02
# Several times what the greatest supply of 200 periods takes.
_MOST_ROUNDS = 1500
# Fewer take more rounds, and more make each round slower.
_COLUMNS_A_ROW = 3
# The past solutions whose columns start a solve. More save no rounds.
_NEIGHBOURS = 2
# A solution with a requirement more or less is as good a start as one whose level differs by this share.
_UNLIKE = 0.02
# Numbers in the columns of past solutions, which is 200 MB.
_MOST_REMEMBERED = 25_000_000
# The goals of a solve, beside a requirement's place, whose level is then raised as far as it goes.
VALUE = -1
FEASIBLE = -2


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


class _Mixing:
    """The linear programme that mixes the columns at hand, for one goal.

    Its rows are those of `blend`, which have a weight for each of the programme's, and must reach the same
    blend of what is `needed`. It counts the goal in units of `size`, so that its numbers are near 1.
    """

    def __init__(
        self, goal: int, size: float, blend: Floats, needed: Floats, own: Floats, start: np.ndarray
    ) -> None:
        self._blend = blend
        self._size = size
        self._weight = float(goal == VALUE)
        self._groups = int(start["group"].max()) + 1
        if goal == FEASIBLE:
            # A column for each row's shortfall.
            cost = -np.ones(len(blend))
            entries = np.diag(cost)
        else:
            # The goal's level, as the difference of two amounts. `own` marks its rows.
            cost = np.array([] if goal == VALUE else [1.0, -1.0])
            entries = np.outer(cost, blend @ own * size)
        limits = np.append(np.ones(self._groups), -blend @ needed)
        places = len(cost) + max(len(start), _COLUMNS_A_ROW * len(limits))
        self.simplex = Simplex(limits, self._groups, places, kept=len(cost))
        self.simplex.add(cost, np.hstack([np.zeros((len(cost), self._groups)), entries]))
        self._first = len(cost)
        self._columns = np.zeros(places, start.dtype)
        self._columns[self.simplex.add(*self._scaled(start))] = start

    def _scaled(self, columns: np.ndarray) -> tuple[Floats, Floats]:
        entries = np.hstack([np.eye(self._groups)[columns["group"]], -columns["sums"] @ self._blend.T])
        return columns["value"] * (self._weight / self._size), entries

    def add_useful(self, columns: np.ndarray) -> bool:
        """Adds those that would better the mix, and says whether there were any."""
        cost, entries = self._scaled(columns)
        useful = np.flatnonzero(cost - entries @ self.simplex.duals > 2e-9)
        self._columns[self.simplex.add(cost[useful], entries[useful])] = columns[useful]
        return len(useful) > 0

    def shadow_prices(self) -> Floats:
        """For each row, in the goal's units over the row's."""
        return np.maximum(self.simplex.duals[self._groups :], 0) @ self._blend * self._size

    def mix(self) -> tuple[np.ndarray, Floats]:
        """The columns in use, and their weights."""
        used = self._first + np.flatnonzero(self.simplex.x[self._first :] > 1e-12)
        return self._columns[used], self.simplex.x[used]


class Master:
    """Solves for one goal and set of levels after another, each from the columns of the nearest before it.

    value_size, row_size: the usual size of the value [money] and of each row, in its own unit.
    """

    def __init__(self, programme: Programme) -> None:
        self.programme = programme
        rows = programme.rows
        self._group = _groups(programme)
        self._count = int(self._group[-1]) + 1
        self._zone = programme.zone[programme.order[np.searchsorted(self._group, np.arange(self._count))]]
        # A column has its value [money] and what it adds to each row. `response` is its place in `_asked`.
        self._column_type = np.dtype(
            [("group", int), ("response", int), ("value", float), ("sums", float, (len(rows),))]
        )
        # Every weight on value and shadow prices that the stands have answered.
        self._asked: list[tuple[float, Floats]] = []
        # For those with a weight: a bound on value at levels of zero, then its fall for a unit of each level.
        self._cuts = np.zeros((0, 1 + len(rows.requirements)))
        self._cut_of: list[int] = []
        # The goal, the levels, the lowest rows and the columns of each solution, the latest first.
        self._solved: deque[tuple[int, Floats, Floats, np.ndarray]] = deque(
            maxlen=_MOST_REMEMBERED // (len(rows) * (len(rows) + self._count))
        )
        self._unlimited, totals = self._respond(1.0, np.zeros(len(rows)))
        self.value_size = max(float(np.abs(self._unlimited["value"]).sum()), 1e-9)
        self.row_size = _row_sizes(programme, totals)
        self._level_size = rows.lowest(self.row_size)

    def _respond(self, weight: float, shadow_prices: Floats) -> tuple[np.ndarray, Floats]:
        """Each group's column on its best paths, and its quantities."""
        programme = self.programme
        rows = programme.rows
        totals, ending = programme.best_totals(programme.prices(shadow_prices, weight), weight, self._group)
        columns = np.empty(self._count, self._column_type)
        columns["group"] = np.arange(self._count)
        columns["response"] = len(self._asked)
        columns["value"] = programme.value_of(totals, ending)
        columns["sums"] = rows.sums(totals, self._zone)
        if weight:
            ceiling = columns["value"].sum() + shadow_prices @ (columns["sums"].sum(axis=0) + rows.offset)
            self._cuts = np.vstack([self._cuts, np.append(ceiling, rows.by_requirement(shadow_prices))])
            self._cut_of.append(len(self._asked))
        self._asked.append((weight, shadow_prices))
        return columns, totals

    def solve(self, goal: int, levels: Floats, beside: float | None = None) -> Solution | None:
        """The best for `goal`, with each requirement's rows at its entry of `levels` or above.

        None if the levels cannot be met. With `beside`, only the goal's difference from that is wanted, and
        only to two digits.
        """
        levels = np.where(np.arange(len(levels)) == goal, -np.inf, levels)
        solution = self._generate(goal, levels, beside)
        if solution is None and goal == FEASIBLE:
            raise InputError(Message("estate.numerical-trouble"))
        if solution is None and (met := self.solve(FEASIBLE, levels)) and met.is_met:
            return self._generate(goal, levels, beside)
        return solution

    def _start(self, goal: int, levels: Floats) -> np.ndarray:
        """The columns of the nearest past solutions, and of the nearest that reaches `levels`."""
        if not self._solved:
            return self._unlimited
        goals, aims, lowest, columns = zip(*self._solved, strict=True)
        asked = np.isfinite(levels)
        distance = np.where(np.isfinite(aims) != asked, _UNLIKE, 0.0)
        both = np.isfinite(aims) & asked
        distance += np.abs(np.where(both, aims, 0) - np.where(both, levels, 0)) / self._level_size
        order = np.argsort(distance.sum(axis=1) + np.not_equal(goals, goal), kind="stable")
        reaches = (np.array(lowest) + 2e-9 * self._level_size >= levels).all(axis=1)
        chosen = (*order[:_NEIGHBOURS], *order[reaches[order]][:1])
        start = np.concatenate([self._unlimited, *(columns[place] for place in chosen)])
        return start[np.unique(start["response"] * self._count + start["group"], return_index=True)[1]]

    def _is_close(self, goal: int, reached: float, bound: float, size: float, beside: float | None) -> bool:
        if goal == FEASIBLE:
            return reached > -1e-10 or bound < 0.5 * reached
        scale = max(abs(reached), 1e-3 * size)
        if self.programme.size <= FEW_STANDS:
            return bound - reached <= _GAP_OF_FEW_STANDS * scale
        difference = 0.0 if beside is None else abs(reached - beside)
        return bound - reached <= max(_GAP * scale, _GAP_OF_DIFFERENCE * difference)

    def _blend(self, priced: Flags, spacing: int) -> Floats:
        """Means of the `priced` rows over their sizes, one about each `spacing`th period: (means, rows)."""
        rows = self.programme.rows
        series = rows.requirement * (rows.part.max() + 1) + rows.part
        place = series * 2 * self.programme.periods + rows.period / spacing
        knots = np.union1d(np.floor(place[priced]), np.ceil(place[priced]))
        weights = np.maximum(1 - np.abs(knots[:, None] - place), 0)
        return weights / weights.sum(axis=1, keepdims=True) / self.row_size

    def _generate(self, goal: int, levels: Floats, beside: float | None, spacing: int = 1) -> Solution | None:
        """As `solve`, but None if the columns at hand cannot meet the levels.

        With a `spacing`, prices are straight between periods so far apart. Then the bound holds, but the mix
        meets the levels only on average.
        """
        rows = self.programme.rows
        weight = float(goal == VALUE)
        size = self.value_size if goal == VALUE else self._level_size[goal] if goal >= 0 else 1.0
        own = rows.requirement == goal
        needed = np.where(np.isfinite(levels), levels, 0)[rows.requirement] - rows.offset
        # A row that asks for nothing has no price, unless it is the goal's.
        blend = self._blend(np.isfinite(levels)[rows.requirement] | own, spacing)
        mixing = _Mixing(goal, size, blend, needed, own, self._start(goal, levels))
        if not mixing.simplex.run():
            return None
        # A requirement that is to be raised starts with the same price for each of its rows.
        best = own / own.sum() if goal >= 0 else mixing.shadow_prices()
        bound = np.inf
        if goal == VALUE:
            best = self.best_prices(levels)
            bound = self._bounds(levels).min()
        smoothings = _SMOOTHING
        is_long = goal != FEASIBLE and self.programme.periods > _MANY_PERIODS and spacing in _NEXT_SPACING
        is_far = bound / size - mixing.simplex.objective > _FAR
        if is_long and is_far and (rough := self._generate(goal, levels, beside, _NEXT_SPACING[spacing])):
            best = rough.shadow_prices
            bound = rough.bound
            smoothings = (_SMOOTHING_OF_ROUGH, *_SMOOTHING)
        misses = 0
        for _ in range(_MOST_ROUNDS):
            reached = mixing.simplex.objective * size
            used, mix = mixing.mix()
            if misses == len(smoothings) or self._is_close(goal, reached, bound, size, beside):
                break
            smoothing = smoothings[misses] if bound < np.inf else 1.0
            trial = smoothing * best + (1 - smoothing) * mixing.shadow_prices()
            columns = self._respond(weight, trial)[0]
            ceiling = weight * columns["value"].sum() + trial @ (columns["sums"].sum(axis=0) - needed)
            if ceiling < bound:
                best = trial
                bound = ceiling
            misses = 0 if mixing.add_useful(columns) else misses + 1
            if not misses and not mixing.simplex.run():
                break
        lowest = rows.lowest(mix @ used["sums"] + rows.offset)
        if spacing == 1:
            self._solved.appendleft((goal, levels, lowest, used))
        prices = best.copy() if bound < np.inf else np.zeros(len(rows))
        value = float(mix @ used["value"])
        return Solution(
            reached, bound, prices, value, lowest, used["group"].copy(), used["response"].copy(), mix
        )

    def _bounds(self, levels: Floats) -> Floats:
        """Each cut's bound at `levels` (…, requirements), or infinity if it prices one that asks nothing."""
        slopes = self._cuts[:, 1:].T
        asked = np.isfinite(levels)
        return np.where(~asked @ slopes > 0, np.inf, self._cuts[:, 0] - np.where(asked, levels, 0) @ slopes)

    def value_bound(self, levels: Floats) -> float:
        """The most that any plan can be worth whose rows reach `levels`, by all the prices tried so far."""
        return float(self._bounds(levels).min()) + 1e-11 * self.value_size

    def best_prices(self, levels: Floats) -> Floats:
        """The shadow prices [money over each row's unit] that prove `value_bound`."""
        return self._asked[self._cut_of[self._bounds(levels).argmin()]][1]

    def predicted(self, levels: Floats) -> tuple[Floats, Floats]:
        """For `levels` (points, requirements): `value_bound`, and its fall for each unit of each level."""
        bounds = self._bounds(levels)
        return bounds.min(axis=1), self._cuts[bounds.argmin(axis=1), 1:]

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
    area = programme.area[programme.order]
    zone = programme.zone[programme.order]
    count = np.clip(np.sqrt(len(area)) / 2, _LEAST_GROUPS, _MOST_GROUPS).round()
    middle = (np.cumsum(area) - area / 2) / area.sum()
    place = np.arange(len(area)) if len(area) <= count else (middle * count).astype(int)
    return np.cumsum(np.r_[0, (np.diff(place) != 0) | (np.diff(zone) != 0)])


def _row_sizes(programme: Programme, totals: Floats) -> Floats:
    """The usual size of each requirement's rows: from the most valuable plan's quantities, or its level."""
    rows = programme.rows
    usual = np.tile(np.abs(totals).sum(axis=0).mean(axis=0), programme.periods)
    sizes = abs(rows.matrix) @ usual
    for place, one in enumerate(rows.requirements):
        if one.limit.for_each and (own := rows.requirement == place).any():
            # A part has only its share of the forest's quantities.
            share = np.bincount(programme.zone, programme.area) @ rows.counted[:, own] / programme.area.sum()
            sizes[own] = (sizes[own] * share).mean()
    sizes = np.fmax(sizes, np.abs(np.nan_to_num(rows.levels, neginf=0))[rows.requirement])
    return np.where(sizes > 0, sizes, 1.0)
