"""A plan of supply, carried out in futures of fire and price. Fires come as the optimisation has them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.messages import Message
from solver.inputs.estate_settings import Limit
from solver.inputs.settings import Settings
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.graph import OWN
from solver.models.estate.core.market import SOURCE, routes_in, with_terms
from solver.models.estate.core.outputs import REVENUE
from solver.models.estate.core.parts import Parts
from solver.models.estate.results.plan import EstatePlan
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import FIRST_LIMIT, SUPPLY
from solver.models.estate.rows.timber import timber_keys
from solver.plans.random_futures import Futures
from solver.plans.stress import Floor


@dataclass(frozen=True, eq=False)
class _Cells:
    """Each part in each future, future after future.

    path: the row of the paths that it follows. is_own: whether its `state` is still one of today's crop.
    totals: each future's outputs, shape (futures, P, outputs).
    """

    future: Ints
    part: Ints
    path: Ints
    state: Ints
    is_own: Flags
    totals: Floats


class EstateSimulation:
    """`parts` are the plan's, with paths for burnt land if the `estate` has fire."""

    def __init__(self, plan: EstatePlan, estate: Estate, parts: Parts, settings: Settings) -> None:
        self._estate = estate
        self._parts = parts
        self._paths = np.r_[parts.path, parts.after_chance.path] if parts.after_chance else parts.path
        self._overheads = plan.overheads + float(plan.stand_site_costs.sum())
        self._area = parts.share * estate.stands.area[parts.stand]
        self._scale = estate.stands.scale[parts.stand]
        floors = list(_floors(plan, settings))
        counted = (dict.fromkeys(timber_keys(estate, limit, "limits"), 1) for limit, _ in floors)
        self._volumes = np.array([estate.weights(own) for own in counted])
        self._wanted = np.flatnonzero(np.r_[self._volumes, estate.cash_values].any(axis=0)).tolist()
        listed = [output for output in self._wanted if output < estate.graph.amounts.shape[1]]
        sources = estate.market.terms[:, SOURCE]
        self._yields = np.asarray(estate.graph.amounts[:, [*listed, *sources]].any(axis=1))
        self.ids = plan.forest.planned["stand"].to_numpy()[parts.stand].tolist()
        self.edges = plan.horizon.edges
        self.floors = [floor for _, floor in floors]
        self.rule = Message("stress.rule.estate")

    def run(self, futures: Futures) -> tuple[Floats, Floats]:
        estate = self._estate
        graph = estate.graph
        stands = estate.stands
        grid = estate.grid
        count = len(futures.numbers)
        future, part = np.indices((count, len(self.ids))).reshape(2, -1)
        stand = self._parts.stand[part]
        totals = np.zeros((count, *estate.cash_values.shape))
        cells = _Cells(future, part, part.copy(), stands.start[stand], np.ones(len(part), bool), totals)
        every = np.arange(len(part))
        for period in range(grid.count):
            arc = self._work(cells, period, every)
            if self._parts.after_chance:
                chance = 1 - graph.share[arc].reshape(count, -1) ** (1 / grid.lengths[period])
                burnt = np.flatnonzero(_burns_between(futures, chance, *self.edges[period : period + 2]))
                self._take(cells, period, burnt, arc[burnt] - 1, by_chance=True)
                cells.path[burnt] = self._path_after_fire(futures, cells, period, burnt, arc[burnt] - 1)
                arc[burnt] = self._work(cells, period, burnt)
            self._take(cells, period, every, arc)
        totals[..., REVENUE] *= futures.prices(math.ceil(self.edges[-1]))[:, grid.times().astype(int)]
        place = np.where(cells.is_own, stands.own_ending[stand], stands.shared_ending[stand])
        ending = stands.ending[place + graph.state[cells.state]].reshape(count, -1)
        values = (totals * estate.cash_values).sum(axis=(1, 2)) + (ending * self._area).sum(axis=1)
        return values - self._overheads, (totals @ self._volumes.T).transpose(0, 2, 1) / grid.lengths

    def _work(self, cells: _Cells, period: int, some: Ints) -> Ints:
        """Take the arcs of a period that take no time. Returns the arc by which each cell would grow on."""
        graph = self._estate.graph
        digits = (self._paths[cells.path[some], period] & self._estate.market.arc_bits) >> 1
        arc = cells.state[some]
        busy = np.flatnonzero((digits > 0) | (graph.periods[arc] == 0))
        while len(busy):
            state = cells.state[some[busy]]
            digits[busy], back = np.divmod(digits[busy], graph.earlier[state] + 1)
            arc[busy] = state - back
            busy = busy[graph.periods[arc[busy]] == 0]
            self._take(cells, period, some[busy], arc[busy])
        return arc

    def _take(self, cells: _Cells, period: int, some: Ints, arc: Ints, by_chance: bool = False) -> None:
        graph = self._estate.graph
        stands = self._estate.stands
        cells.state[some] = graph.next[arc]
        is_own = cells.is_own[some]
        cells.is_own[some] = graph.leads[arc] == OWN
        # Most arcs only grow on, and yield nothing that is counted here.
        if len(some) == len(cells.state):
            yielding = np.flatnonzero(self._yields[arc])
            some = some[yielding]
            arc = arc[yielding]
            is_own = is_own[yielding]
        part = cells.part[some]
        scaled = self._area[part] * np.where(is_own, self._scale[part], 1)
        amounts = graph.amounts[arc]
        amounts *= np.where(stands.is_scaled[: amounts.shape[1]], scaled[:, None], self._area[part, None])
        if len(stands.market.terms):
            route = routes_in(stands.market, self._paths[cells.path[some], period], by_chance)
            rates = stands.rates[self._parts.stand[part]]
            amounts = with_terms(stands.market, amounts, len(stands.is_scaled), rates, period, route)
        for output in self._wanted:
            cells.totals[:, period, output] += np.bincount(
                cells.future[some], amounts[:, output], len(cells.totals)
            )

    def _path_after_fire(self, futures: Futures, cells: _Cells, period: int, burnt: Ints, arc: Ints) -> Ints:
        """One of those that the plan has for such land, drawn by their shares."""
        stands = self._estate.stands
        rule = self._parts.after_chance
        assert rule
        first_entry = stands.first_entry[stands.price_class[self._parts.stand[cells.part[burnt]]]]
        key = (first_entry + self._estate.graph.entry[arc]) * (self._estate.grid.count + 1) + period
        row = np.searchsorted(rule.stand, key)
        last = np.searchsorted(rule.stand, key, side="right") - 1
        left = futures.choices(period, (cells.future[burnt], cells.part[burnt]))
        while (further := (left > rule.share[row]) & (row < last)).any():
            left = left - further * rule.share[row]
            row += further
        return len(self.ids) + row


def _burns_between(futures: Futures, chance: Floats, start: float, end: float) -> Flags:
    times = (futures.fire_times(year, chance) for year in range(math.floor(start), math.ceil(end - 1e-9)))
    return np.logical_or.reduce([(start <= time) & (time < end) for time in times])


def _floors(plan: EstatePlan, settings: Settings) -> Iterator[tuple[Limit, Floor]]:
    """The supply, and the limits that are floors on the whole forest's harvest, each with what it is on."""
    periods = np.arange(plan.horizon.count)
    yield (
        plan.rows.requirements[SUPPLY].limit,
        Floor(
            Message("objectives.supply.label"),
            plan.supply,
            np.isin(periods, plan.supply_periods),
            settings.supply_of,
            plan.rows.requirements[SUPPLY].runs,
        ),
    )
    for one in plan.rows.requirements[FIRST_LIMIT:]:
        if (
            one.bound == "at_least"
            and one.limit.on in ("volume", *plan.estate.products)
            and not (one.limit.where or one.limit.for_each)
        ):
            name = wording.phrase(one, plan.estate.grid, settings)
            yield one.limit, Floor(name, one.figure, np.isin(periods, one.periods), runs=one.runs)
