"""Shadow prices for the rows, by Dantzig–Wolfe decomposition, and the bounds that they prove.

A column of the master programme is a whole group of stands' best response to some prices, so the master does
not grow with the forest. Prices are smoothed toward the best so far (Wentges 1997).
"""

from collections import deque
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver.common.arrays import Flags, Floats
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.holdings import HoldingResponses, has_many_holdings
from solver.models.estate.divided.programme import Programme
from solver.models.estate.divided.responses import Answer, Question, Responses, Shortfall
from solver.models.estate.divided.simplex import Simplex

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
# A share of the gap. An answer that could gain more than this at the same prices is asked for again.
_UNSETTLED = 0.1
# Several times what the greatest supply of 200 periods takes.
_MOST_ROUNDS = 1500
# Several times what the highest level of a repeated limit takes.
_MOST_NEWTON_STEPS = 60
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
    columns, weight: those in use.
    parts: as `Master.parts` gives them, if they have been worked out.
    """

    reached: float
    bound: float
    shadow_prices: Floats
    value: float
    lowest: Floats
    columns: np.ndarray
    weight: Floats
    parts: Parts | None = None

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
        self._responses = (
            HoldingResponses(programme) if has_many_holdings(programme) else Responses(programme)
        )
        self._rows = self._responses.rows
        self._is_kept = self._responses.is_kept
        # For each answer to a weight on value: its prices, and a bound on value at levels of zero, and then
        # that bound's fall for a unit of each level.
        self._cut_of: list[Question] = []
        self._cuts = np.zeros((0, 1 + len(rows.requirements)))
        # The goal, the levels, the lowest rows and the columns of each solution, the latest first.
        size = len(self._rows) * (len(self._rows) + self._responses.groups.count)
        size += bool(self._is_kept.any()) * programme.size * programme.periods
        self._solved: deque[tuple[int, Floats, Floats, np.ndarray]] = deque(
            maxlen=max(_MOST_REMEMBERED // int(size), _NEIGHBOURS + 1)
        )
        # The columns at no prices, and the levels that those were held to.
        self._unlimited = self._respond(1.0, np.zeros(len(self._rows))).columns
        self._kept_levels: Floats | None = None
        self.value_size = max(float(np.abs(self._unlimited["value"]).sum()), 1e-9)
        self.row_size = _row_sizes(
            programme, self._responses.groups.totals(1.0, np.zeros(len(self._rows)))[0]
        )
        self._level_size = rows.lowest(self.row_size)

    def _respond(self, weight: float, shadow_prices: Floats) -> Answer:
        """To the prices of the master's own rows."""
        rows = self.programme.rows
        answer = self._responses.respond(weight, shadow_prices)
        if weight:
            prices = answer.question.shadow_prices
            ceiling = answer.value + prices @ (answer.sums + rows.offset)
            self._cuts = np.vstack([self._cuts, np.append(ceiling, rows.by_requirement(prices))])
            self._cut_of.append(answer.question)
        return answer

    def solve(self, goal: int, levels: Floats, beside: float | None = None) -> Solution | None:
        """The best for `goal`, with each requirement's rows at its entry of `levels` or above.

        None if the levels cannot be met. With `beside`, only the goal's difference from that is wanted, and
        only to two digits.
        """
        levels = np.where(np.arange(len(levels)) == goal, -np.inf, levels)
        if not self._is_kept.any():
            return self._solve_rows(goal, levels, beside)
        if goal >= 0 and self._is_kept[goal]:
            return self._highest_kept(goal, levels)
        while not (short := self._keep(levels)):
            solution = self._solve_rows(goal, levels, beside)
            if solution is None or (goal == FEASIBLE and not solution.is_met):
                return solution
            parts = self.parts(solution)
            latest = np.concatenate([solution.columns, self._start(goal, levels)])
            renewed = self._responses.hold_to_rows(parts, solution.shadow_prices, latest)
            if renewed is None:
                return replace(solution, parts=parts)
            self._solved.clear()
            self._solved.append((goal, levels, solution.lowest, renewed))
            self._kept_levels = None
        if goal != FEASIBLE:
            return None
        nothing = self._unlimited[:0]
        return Solution(-short.lacking, -short.least, short.shadow_prices, 0.0, levels, nothing, np.zeros(0))

    def without(self, place: int, levels: Floats, beside: float) -> float | None:
        """About the most value at `levels` with one requirement dropped. `solve` explains `beside`."""
        levels = np.where(np.arange(len(levels)) == place, -np.inf, levels)
        is_plain = self._is_kept[place] and not np.isfinite(levels[self._is_kept]).any()
        solution = (self._plain if is_plain else self).solve(VALUE, levels, beside)
        return (solution.reached + solution.bound) / 2 if solution else None

    @cached_property
    def _plain(self) -> "Master":
        """With no repeated limit. Its stands share their work, which held ones cannot."""
        return Master(self._responses.plain)

    def _solve_rows(self, goal: int, levels: Floats, beside: float | None) -> Solution | None:
        """As `solve`, for the master's own rows and those that its columns are held to."""
        solution = self._generate(goal, levels, beside)
        if solution is None and goal == FEASIBLE:
            raise InputError(Message("estate.numerical-trouble"))
        if solution is None and (met := self._solve_rows(FEASIBLE, levels, None)) and met.is_met:
            return self._generate(goal, levels, beside)
        return solution

    def _keep(self, levels: Floats) -> Shortfall | None:
        """Holds the columns to the `levels` of the repeated limits, or shows that none can keep them."""
        if self._kept_levels is not None and (self._kept_levels == levels)[self._is_kept].all():
            return None
        self._kept_levels = None
        short = self._responses.keep(levels, self.row_size)
        if not short:
            self._kept_levels = levels
            self._unlimited = self._respond(1.0, np.zeros(len(self._rows))).columns
        return short

    def _highest_kept(self, goal: int, levels: Floats) -> Solution | None:
        """For a repeated limit, by Newton's method: a proof that one level fails bounds the highest."""
        rows = self.programme.rows
        size = self._level_size[goal]
        levels = levels.copy()
        levels[goal] = rows.levels[goal]
        bound = np.inf
        for step in range(_MOST_NEWTON_STEPS):
            solution = self.solve(FEASIBLE, levels)
            assert solution
            if solution.is_met and (bound < np.inf or step == _MOST_NEWTON_STEPS - 1):
                return replace(solution, reached=levels[goal], bound=bound)
            if solution.is_met:
                levels[goal] += size * 2.0**step
                continue
            slope = rows.by_requirement(solution.shadow_prices)[goal]
            if slope * size < 1e-9:
                return None
            bound = levels[goal] + min(solution.bound, 0) / slope
            # Ever further past the bound, in case the proofs come to gain little.
            levels[goal] = bound - 1e-8 * size * 1.3**step
        return None

    def _start(self, goal: int, levels: Floats) -> np.ndarray:
        """The columns of the nearest past solutions, and of the nearest that reaches `levels`."""
        solved = [one for one in self._solved if (one[1] >= levels)[self._is_kept].all()]
        if not solved:
            return self._unlimited
        goals, aims, lowest, columns = zip(*solved, strict=True)
        asked = np.isfinite(levels)
        distance = np.where(np.isfinite(aims) != asked, _UNLIKE, 0.0)
        both = np.isfinite(aims) & asked
        distance += np.abs(np.where(both, aims, 0) - np.where(both, levels, 0)) / self._level_size
        order = np.argsort(distance.sum(axis=1) + np.not_equal(goals, goal), kind="stable")
        reaches = (np.array(lowest) + 2e-9 * self._level_size >= levels).all(axis=1)
        chosen = (*order[:_NEIGHBOURS], *order[reaches[order]][:1])
        start = np.concatenate([self._unlimited, *(columns[place] for place in chosen)])
        key = start["response"] * len(self._unlimited) + start["group"]
        return start[np.unique(key, return_index=True)[1]]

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
        rows = self._rows
        series = rows.requirement * (rows.part.max() + 1) + rows.part
        place = series * 2 * self.programme.periods + rows.turn / spacing
        knots = np.union1d(np.floor(place[priced]), np.ceil(place[priced]))
        weights = np.maximum(1 - np.abs(knots[:, None] - place), 0)
        return weights / weights.sum(axis=1, keepdims=True) / self.row_size[self._responses.places]

    def _generate(self, goal: int, levels: Floats, beside: float | None, spacing: int = 1) -> Solution | None:
        """As `solve`, but None if the columns at hand cannot meet the levels.

        With a `spacing`, prices are straight between periods so far apart. Then the bound holds, but the mix
        meets the levels only on average.
        """
        every = self.programme.rows
        rows = self._rows
        places = self._responses.places
        weight = float(goal == VALUE)
        size = self.value_size if goal == VALUE else self._level_size[goal] if goal >= 0 else 1.0
        own = rows.requirement == goal
        needed = np.where(np.isfinite(levels), levels, 0)[every.requirement] - every.offset
        # A row that asks for nothing has no price, unless it is the goal's.
        blend = self._blend(np.isfinite(levels)[rows.requirement] | own, spacing)
        mixing = _Mixing(goal, size, blend, needed[places], own, self._start(goal, levels))
        if not mixing.simplex.run():
            return None
        # A requirement that is to be raised starts with the same price for each of its rows.
        best: Floats = np.zeros(len(every))
        best[places] = own / own.sum() if goal >= 0 else mixing.shadow_prices()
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
            trial = smoothing * best[places] + (1 - smoothing) * mixing.shadow_prices()
            answer = self._respond(weight, trial)
            prices = answer.question.shadow_prices
            ceiling = float(weight * answer.value + prices @ (answer.sums - needed))
            if ceiling < bound:
                best = prices
                bound = ceiling
            if mixing.add_useful(answer.columns):
                misses = 0
                if not mixing.simplex.run():
                    break
            # The same prices may get a better answer, while the holdings are still finding paths.
            elif answer.unsettled <= _UNSETTLED * (bound - reached):
                misses += 1
        lowest = np.where(self._is_kept, levels, rows.lowest(mix @ used["sums"] + rows.offset))
        if spacing == 1:
            self._solved.appendleft((goal, levels, lowest, used))
        prices = best.copy() if bound < np.inf else np.zeros(len(every))
        return Solution(reached, bound, prices, float(mix @ used["value"]), lowest, used, mix)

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
        return self._cut_of[self._bounds(levels).argmin()].shadow_prices

    def predicted(self, levels: Floats) -> tuple[Floats, Floats]:
        """For `levels` (points, requirements): `value_bound`, and its fall for each unit of each level."""
        bounds = self._bounds(levels)
        return bounds.min(axis=1), self._cuts[bounds.argmin(axis=1), 1:]

    def parts(self, solution: Solution) -> Parts:
        """The solution stand by stand. It divides every stand on which a group's columns differ."""
        return solution.parts or self._responses.parts(
            solution.columns, solution.weight, solution.shadow_prices
        )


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
