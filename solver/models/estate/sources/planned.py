"""A forest's planned stands, each with the source of its graph."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.growth.protocol import Growth, GrowthModel
from solver.inputs.forest import Forest
from solver.inputs.futures import crop_forest, grown_as_crops, prescribed, under_selection
from solver.inputs.retention import net_stands
from solver.inputs.settings import Settings
from solver.models.estate.sources.crops.source import CropSource, planned_crops
from solver.models.estate.sources.own_outputs import check_outputs
from solver.models.estate.sources.prescriptions.source import PrescribedStands
from solver.models.estate.sources.selection.source import SelectionStands
from solver.models.estate.sources.source import Source
from solver.models.estate.sources.stand_table import Layout, StandTable, products_in
from solver.plans.objectives import objective_of


@dataclass(frozen=True, eq=False, kw_only=True)
class PlannedStands(StandTable):
    """`places` has the rows of `table` that each of the `sources` has. `model` is the user's own, if any."""

    model: GrowthModel | None
    sources: tuple[Source, ...]
    places: tuple[Ints, ...]

    def each(self) -> Iterator[tuple[Source, Ints]]:
        """Each source, with the layout of the whole, and its places."""
        for source, places in zip(self.sources, self.places, strict=True):
            yield source if source.layout == self.layout else replace(source, layout=self.layout), places

    @property
    def crops(self) -> CropSource | None:
        return next((one for one, _ in self.each() if isinstance(one, CropSource)), None)

    @property
    def growth(self) -> Growth | None:
        """That of the `crops`."""
        return self.crops.growth if self.crops else None

    @property
    def growth_sources(self) -> tuple[str, ...]:
        return tuple(name for source in self.sources for name in source.names)

    @property
    def provenance(self) -> tuple[Message, ...]:
        return tuple(text for source in self.sources for text in source.provenance)

    @property
    def is_lasting(self) -> bool:
        """As in `Source`, for all of them."""
        return all(source.is_lasting for source in self.sources)

    def gathered(self, by_source: Collection[Floats]) -> Floats:
        """From an array for each source to one for all the stands."""
        return np.concatenate(list(by_source))[np.argsort(np.concatenate(self.places))]


def planned_stands_of(
    forest: Forest, settings: Settings, model: GrowthModel | None, keys: Collection[str]
) -> PlannedStands:
    """`forest` comes from `with_rules`, and `keys` are the objectives'."""
    table = net_stands(forest, settings)
    sources: list[Source] = []
    places = []
    if len(some := np.flatnonzero(grown_as_crops(forest, table, settings))):
        sources.append(planned_crops(crop_forest(forest, settings), table.iloc[some], settings, model))
        places.append(some)
    products = sources[0].products if sources else products_in(forest, settings, [])
    check_outputs(forest, settings, products)
    others = {
        PrescribedStands: prescribed(forest, table),
        SelectionStands: under_selection(forest, table, settings),
    }
    for kind, is_own in others.items():
        if is_own.any():
            sources.append(kind(forest=forest, table=table[is_own], settings=settings))
            places.append(np.flatnonzero(is_own))
    obstacles = [source.without_carbon for source in sources if source.without_carbon]
    asked = [
        *(objective_of(key, settings.outputs).on for key in keys),
        *(limit.on for limit in settings.limits),
    ]
    if obstacles and ("carbon" in asked or settings.carbon_price > 0):
        raise InputError(*obstacles)
    whole = StandTable(forest=forest, table=table, settings=settings)
    layout = Layout(products, not obstacles, whole.trade.rate_names)
    return PlannedStands(
        forest=forest,
        table=table,
        settings=settings,
        layout=layout,
        model=model,
        sources=tuple(replace(source, layout=layout) for source in sources),
        places=tuple(places),
    )
