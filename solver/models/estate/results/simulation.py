"""A plan of supply, carried out in futures of fire and price. Fires come as the optimisation has them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.messages import Message
from solver.inputs.settings import Settings
from solver.models.estate.core.estate import CARBON_GAIN, COST, REVENUE, Estate
from solver.models.estate.core.parts import Parts
from solver.models.estate.results.plan import EstatePlan
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import FIRST_LIMIT, quantity_of
from solver.plans.random_futures import Futures
from solver.plans.stress import Floor


@dataclass(eq=False)
class _Crops:
    """What grows on each part in each future: its `track`, and the period in which it was `started`.

    size: hectares, times the stand's scale while today's crop stands.
    burnt: whether the part has left its path. If so, its crop is `due` in that period, for `following`.
    """

    track: Ints
    started: Ints
    size: Floats
    is_today: Flags
    burnt: Flags
    due: Ints
    following: Ints


class EstateSimulation:
    """`parts` are the plan's, with a rule for burnt land if the `estate` has fire."""

    def __init__(self, plan: EstatePlan, estate: Estate, parts: Parts, settings: Settings) -> None:
        self._estate, self._parts, self._overheads = estate, parts, plan.overheads
        self._overheads += float(plan.stand_site_costs.sum())
        self._area = parts.share * estate.tables.area[parts.stand]
        floors = list(_floors(plan, settings))
        self._volumes = [quantity_of(estate, on, "limits") for on, _ in floors]
        self.ids = plan.forest.planned["stand"].to_numpy()[parts.stand].tolist()
        self.edges, self.floors = plan.horizon.edges, [floor for _, floor in floors]
        self.rule = Message("stress.rule.estate")

    def run(self, futures: Futures) -> tuple[Floats, Floats]:
        estate, tables, fire, grid = self._estate, self._estate.tables, self._estate.fire, self._estate.grid
        crops, count = self._today(len(futures.numbers)), len(futures.numbers)
        totals = np.zeros((count, grid.count, estate.quantities))
        wanted = {
            COST,
            REVENUE,
            *self._volumes,
            *([estate.place(CARBON_GAIN)] if estate.carbon_price else []),
        }

        def add(table: Floats, period: int, where: tuple[Ints, ...]) -> None:
            track, step = crops.track[where], period - crops.started[where]
            for quantity in wanted:
                size = crops.size[where] if tables.scaled[quantity] else self._area[where[1]]
                totals[:, period, quantity] += np.bincount(
                    where[0], size * table[track, step, quantity], count
                )

        everywhere = tuple(np.indices(crops.track.shape).reshape(2, -1))
        for period in range(grid.count):
            felled = np.nonzero(
                np.where(crops.burnt, crops.due == period, self._parts.path[:, period + 1] >= 0)
            )
            add(tables.felled, period, felled)
            totals[:, period, COST] += np.bincount(
                felled[0], self._replant(crops, futures, period, felled), count
            )
            add(tables.kept, period, everywhere)
            if fire:
                chance = 1 - (1 - fire.burns[crops.track, period - crops.started]) ** (1 / grid.period)
                burnt = np.nonzero(_burns_between(futures, chance, *self.edges[period : period + 2]))
                add(fire.burnt, period, burnt)
                self._start_on_burnt_land(crops, futures, period, burnt, fire.start[crops.track[burnt]])
                add(tables.kept, period, burnt)
        totals[..., REVENUE] *= futures.prices(math.ceil(self.edges[-1]))[:, grid.times().astype(int)]
        values = (totals * estate.cash_values).sum(axis=(1, 2)) + self._ending(crops) - self._overheads
        return values, totals[..., self._volumes].transpose(0, 2, 1) / grid.period

    def _today(self, futures: int) -> _Crops:
        def each(values: np.ndarray | int) -> np.ndarray:
            return np.broadcast_to(values, (futures, len(self._area))).copy()

        size = self._area * self._estate.tables.scale[self._parts.stand]
        return _Crops(
            each(self._parts.path[:, 0]), each(0), each(size), each(True), each(False), each(-1), each(-1)
        )

    def _start(self, crops: _Crops, period: int, where: tuple[Ints, ...], track: Ints) -> None:
        crops.track[where], crops.started[where] = track, period
        crops.size[where], crops.is_today[where] = self._area[where[1]], False

    def _replant(self, crops: _Crops, futures: Futures, period: int, felled: tuple[Ints, ...]) -> Floats:
        """Returns the cost for each of `felled`."""
        tables, before, burnt = self._estate.tables, crops.track[felled], crops.burnt[felled]
        own, other = (tuple(index[which] for index in felled) for which in (~burnt, burnt))
        self._start(crops, period, own, self._parts.path[own[1], period + 1])
        if burnt.any():
            self._start_on_burnt_land(crops, futures, period, other, crops.following[other])
        is_chosen = tables.next_start[before] == tables.start[crops.track[felled], None]
        return self._area[felled[1]] * (tables.next_cost[before] * is_chosen).sum(axis=1)

    def _start_on_burnt_land(
        self, crops: _Crops, futures: Futures, period: int, where: tuple[Ints, ...], start: Ints
    ) -> None:
        rule, key = self._parts.after_fire, start * self._estate.grid.count + period
        assert rule
        entry, left = rule.first[key].astype(np.intp), futures.choices(period, where)
        while (further := (left > rule.share[entry]) & (entry + 1 < rule.first[key + 1])).any():
            left, entry = left - further * rule.share[entry], entry + further
        self._start(crops, period, where, rule.track[entry])
        crops.burnt[where], crops.following[where] = True, rule.following[entry]
        crops.due[where] = np.where(rule.step[entry] < 0, -1, period + rule.step[entry])

    def _ending(self, crops: _Crops) -> Floats:
        tables, stand, today = self._estate.tables, self._parts.stand, crops.is_today
        row = (
            tables.ending_from[stand] + self._parts.path[:, 0] - tables.tracks_from[tables.stand_start[stand]]
        )
        later = tables.ending[np.where(today, 0, crops.track), self._estate.grid.count - crops.started]
        return (np.where(today, tables.stand_ending[row], later) * self._area).sum(axis=1)


def _burns_between(futures: Futures, chance: Floats, start: float, end: float) -> Flags:
    times = (futures.fire_times(year, chance) for year in range(math.floor(start), math.ceil(end - 1e-9)))
    return np.logical_or.reduce([(start <= time) & (time < end) for time in times])


def _floors(plan: EstatePlan, settings: Settings) -> Iterator[tuple[str, Floor]]:
    """The supply, and the limits that are floors on the whole forest's harvest, each with what it is on."""
    periods = np.arange(plan.horizon.count)
    yield (
        settings.supply_of or "volume",
        Floor(
            Message("objectives.supply.label"),
            plan.supply,
            np.isin(periods, plan.supply_periods),
            settings.supply_of,
        ),
    )
    for one in plan.rows.requirements[FIRST_LIMIT:]:
        if (
            one.bound == "at_least"
            and one.limit.on in ("volume", *plan.estate.products)
            and not one.limit.where
        ):
            name = wording.phrase(one, plan.estate.grid, settings)
            yield one.limit.on, Floor(name, one.figure, np.isin(periods, one.periods))
