"""Planned stands that grow as crops, as a source of graphs. Numba is loaded only once one is written."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints
from solver.common.dates import moment
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.growth.protocol import GrowthModel
from solver.inputs.carbon import Factors, factors_of
from solver.inputs.fire import FIRE_SETTINGS
from solver.inputs.forest import Forest
from solver.inputs.new_crops import check_new_crops
from solver.inputs.settings import Settings
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.grid import TOLERANCE, Grid, grid_of
from solver.models.estate.sources.crops.findings import crop_findings
from solver.models.estate.sources.crops.notices import crop_notices
from solver.models.estate.sources.crops.stands import CropStands, crop_stands
from solver.models.estate.sources.source import Cycles, Prospects, Source, Written, first_openings

_STANDS_TO_JUDGE_ROTATIONS = 200


@dataclass(frozen=True, eq=False, kw_only=True)
class CropSource(CropStands, Source):
    @property
    def names(self) -> tuple[str, ...]:
        return self.growth.sources

    @property
    def provenance(self) -> tuple[Message, ...]:
        return self.growth.provenance

    @property
    def without_carbon(self) -> Fault | None:
        return self.factors.obstacle

    @property
    def carbon_factors(self) -> Factors:
        return self.factors

    def wood(self, names: Iterable[str]) -> dict[str, float]:
        return {name: self.factors.known[self.crops[name].curve].wood for name in self.even_aged(names)}

    def cycles(self, zone: Ints) -> Cycles:
        from solver.models.estate.sources.crops.graphs import UNTHINNED, crop_graphs

        count = len(self.table)
        crops = (pd.factorize(names, sort=True)[0] for names in (self.today, self.yields.regrowth))
        own = (self.column(name) for name in ("price", "min_age", *FIRE_SETTINGS))
        order = np.lexsort([zone, *crops, self.yields.growth_class, *own][::-1])
        some = order[np.unique(np.linspace(0, count - 1, _STANDS_TO_JUDGE_ROTATIONS).astype(np.intp))]
        yearly = grid_of(self.settings, 1, 1.0)
        batches = list(crop_graphs(self, np.zeros(count, np.intp), yearly, UNTHINNED, {}, some))
        years = pd.concat(pd.Series(one.prospects()[0].rotation, one.places) for one in batches)
        by_crop = years.groupby(self.yields.crop[years.index]).mean()
        return Cycles(by_crop.to_numpy(), count * float((1 / years).mean()))

    def written(self, zone: Ints, grid: Grid, labels: dict[str, int]) -> Iterator[Written]:
        from solver.models.estate.sources.crops.graphs import PLANNED, crop_graphs

        self._check_sizes(grid)
        stuck: list[int] = []
        for batch in crop_graphs(self, zone, grid, PLANNED, labels):
            stuck += batch.stuck.tolist()
            if not stuck:
                graph, stands = batch.finished()
                prospects, rotations = batch.prospects()
                yield Written(
                    places=batch.places,
                    graph=graph,
                    stands=stands,
                    prospects=prospects,
                    may_open=first_openings(graph),
                    rotations=rotations,
                )
        if stuck:
            raise InputError(*(self._no_time(grid, place) for place in sorted(stuck)))

    def notices(self, estate: Estate, prospects: Prospects) -> Iterator[Message]:
        return crop_notices(self.on(estate.grid), estate, prospects)

    def findings(self, estate: Estate, rotations: pd.Series) -> Iterator[Message]:
        return crop_findings(self, estate, rotations)

    def coming_growth(self) -> Floats:
        growth = np.zeros(len(self.table))
        for family, some in self.families.items():
            age = self.column("age")[some, None]
            growth[some] = np.diff(self.growing(family, some).volume(age + np.arange(2), age))[:, 0]
        return self.scale * growth * (~self.is_bare & (self.leaves > 0))

    def unfelled_carbon(self, grid: Grid) -> Floats:
        from solver.models.estate.sources.crops.graphs import UNFELLED
        from solver.models.estate.sources.crops.reserves import totals_left_alone

        totals = totals_left_alone(self, np.zeros(len(self.table), np.intp), 1, grid, UNFELLED)[0]
        return totals[0, :, self.keys.index("carbon")]

    def _check_sizes(self, grid: Grid) -> None:
        """Raises InputError for stands that are too large to clearcut, and must be within the horizon."""
        faults = []
        for place in np.flatnonzero(self.too_large & ~self.is_bare).tolist():
            too_old = max(self.crops[self.today[place]].oldest - self.column("age")[place], grid.times()[0])
            due = np.fmin(self.column("latest")[place], too_old)
            if due < min(grid.times(grid.count + 1)[-1], self.leaves[place]) - TOLERANCE:
                message = Message(
                    "openings.too-large-and-due",
                    stand=self.table["stand"].iloc[place],
                    when=moment(self.settings.inventory_date, due),
                    area=self.column("area")[place],
                    most=self.settings.max_opening,
                )
                faults.append(Fault(message, row=int(self.table.index[place])))
        if faults:
            raise InputError(*faults)

    def _no_time(self, grid: Grid, place: int) -> Fault:
        """For a stand that no operation time suits."""
        date = self.settings.inventory_date
        min_age = np.nan_to_num(self.column("min_age")[place], nan=self.crops[self.today[place]].min_age)
        opens = np.nanmax([0, min_age - self.column("age")[place], self.column("earliest")[place]])
        steps = max(int(grid.first_from(opens)), 0)
        message = Message(
            "estate.no-time",
            stand=self.table["stand"].iloc[place],
            latest=moment(date, self.column("latest")[place]),
            next=moment(date, grid.times(steps + 1)[-1]),
        )
        return Fault(message, row=int(self.table.index[place]))


def planned_crops(
    forest: Forest, table: pd.DataFrame, settings: Settings, model: GrowthModel | None
) -> CropSource:
    """`forest` comes from `crop_forest`, and `table` has its planned stands with their net areas."""
    stands = crop_stands(forest, table, settings, model)
    crops = stands.crops
    check_new_crops(settings, stands.yields.names)
    names = {
        name
        for family in stands.families
        for first in (family.crop, *(one.curve for one in family.thinnings if one.curve))
        for name in (first, *crops.reachable(first, family.regrowth))
    }
    curves = sorted({ending.curve for name in names for ending in crops.endings(crops[name])})
    stands = replace(stands, factors=factors_of(forest, settings, stands.growth, curves))
    return CropSource(**{one.name: getattr(stands, one.name) for one in fields(stands)})
