"""Planned stands under selection, as a source of graphs. Numba is loaded only once one is written."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Floats, Ints
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.growth.models import SELECTION
from solver.inputs.carbon import Factors, factors_by_name
from solver.inputs.crop_rules import Crops
from solver.inputs.estate_settings import Selection
from solver.inputs.fire import has_fire
from solver.inputs.gate_prices import gate_prices
from solver.inputs.selection import grown, selection_crops
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.grid import TOLERANCE, Grid
from solver.models.estate.sources.markets import OWN_RATES
from solver.models.estate.sources.source import Cycles, Prospects, Source, Written
from solver.models.estate.sources.stand_table import numbered

# Cycles in a horizon that the settings leave out, halved, since a grid is fitted to twice the longest.
_CYCLES_A_ROTATION = 1.5


@dataclass(frozen=True, eq=False, kw_only=True)
class SelectionStands(Source):
    @cached_property
    def _crop(self) -> NDArray[Any]:
        """The name of each one's."""
        return selection_crops(self.table, self.settings)

    @cached_property
    def _selections(self) -> dict[str, Selection]:
        """Those of its crops."""
        named = self.settings.crops.items()
        return {name: crop.selection for name, crop in named if crop.selection and name in self._crop}

    @cached_property
    def _rules(self) -> Crops:
        own = {name: self.settings.crops[name] for name in self._selections}
        return Crops(self.settings.model_copy(update={"crops": own}), list(own), by_model=False)

    @cached_property
    def carbon_factors(self) -> Factors:
        return factors_by_name(self.settings, self._selections)

    @property
    def names(self) -> tuple[str, ...]:
        return (SELECTION,)

    @property
    def provenance(self) -> tuple[Message, ...]:
        return (Message("selection.provenance"),)

    @property
    def without_carbon(self) -> Fault | None:
        return self.carbon_factors.obstacle

    def wood(self, names: Iterable[str]) -> dict[str, float]:
        return {name: self.carbon_factors.known[name].wood for name in names if name in self._selections}

    def cycles(self, zone: Ints) -> Cycles:
        """Its cuts never ask for a longer period."""
        return Cycles(
            np.array([_CYCLES_A_ROTATION * one.cycle[1] for one in self._selections.values()]), np.inf
        )

    def written(self, zone: Ints, grid: Grid, labels: dict[str, int]) -> Iterator[Written]:
        from solver.models.estate.sources.selection.graphs import SelectionGraph

        if faults := list(self._faults()):
            raise InputError(*faults)
        batch = numbered(pd.factorize(self._crop)[0], *(np.isnan(self.column(name)) for name in OWN_RATES))
        for number in range(batch.max() + 1):
            places = np.flatnonzero(batch == number)
            name = self._crop[places[0]]
            carbon = self.carbon_factors.known[name].per_m3 if self.layout.has_carbon else 0.0
            graph = SelectionGraph(self, places, self._rules[name], self._selections[name], carbon, grid)
            yield graph.written(zone, labels.setdefault(name, len(labels)))

    def _faults(self) -> Iterator[Fault]:
        ids = self.table["stand"]
        for row, stand in ids[~(self.column("volume") >= 0)].items():
            yield Fault(Message("selection.needs-volume", stand=stand), row=int(str(row)))
        if has_fire(self.forest, self.settings):
            yield Fault(Message("selection.no-fire"), setting="fire_percent")
        if (is_other := self.is_bare | np.isfinite(self.leaves)).any():
            yield Fault(Message("selection.no-land-rules", stands=listed(ids[is_other])), setting="rules")
        taken = {product for _, product in gate_prices(self.settings, self.products)}
        for name in self._selections:
            crop = self._rules[name]
            shares = {product: max(points)[1] for product, points in (crop.shares or {}).items()}
            sold = {*shares, *[""] * (sum(shares.values()) < 100 - TOLERANCE)}
            has_own = not np.isnan(self.column("price")[self._crop == name]).any()
            if crop.price is None and not has_own and sold - {*crop.products, *taken}:
                yield Fault(Message("selection.needs-price", crop=name), setting="price")

    def notices(self, estate: Estate, prospects: Prospects) -> Iterator[Message]:
        yield from self.carbon_factors.notices()
        period = estate.grid.period
        for name, one in self._selections.items():
            cycle = period * max(np.ceil(one.cycle[0] / period - TOLERANCE), 1)
            if cycle > one.cycle[1] + TOLERANCE:
                yield Message("selection.longer-cycle", crop=name, period=period, years=cycle)
            if (is_over := (self._crop == name) & (self.column("volume") > one.most)).any():
                yield Message(
                    "selection.over-the-most", stands=listed(self.table["stand"][is_over]), most=one.most
                )
        if (has_age := self.column("age") > 0).any():
            yield Message("selection.has-age", stands=listed(self.table["stand"][has_age]))
        if self.old_ages:
            yield Message("selection.not-old")

    def findings(self, estate: Estate, rotations: pd.Series) -> Iterator[Message]:
        for name, one in self._selections.items():
            own = self._crop == name
            facts = {"stands": own.sum(), "area": self.column("area") @ own, "residual": one.residual}
            yield Message("selection.found", crop=name, years=rotations[name], **facts)

    def _left_to_grow(self, years: Floats) -> Floats:
        """Each one's m³/ha after so many `years` with no cut, shape (stands, years)."""
        volume = np.zeros((len(self.table), len(years)))
        for name, one in self._selections.items():
            volume[self._crop == name] = grown(self.column("volume")[self._crop == name, None], years, one)
        return volume

    def coming_growth(self) -> Floats:
        return self._left_to_grow(np.ones(1))[:, 0] - self.column("volume")

    def unfelled_carbon(self, grid: Grid) -> Floats:
        carbon = np.array([self.carbon_factors.known[name].per_m3 for name in self._crop])
        return (self.column("area") * carbon) @ self._left_to_grow(grid.edges()[1:])
