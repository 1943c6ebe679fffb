"""What every source of graphs knows of its stands, and what all the sources of one estate agree on."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints, numeric_column
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.inputs.estate_settings import MOST_PRODUCTS, QUANTITIES
from solver.inputs.fire import FIRE_SETTINGS, has_fire
from solver.inputs.forest import Forest
from solver.inputs.gate_prices import gate_prices
from solver.inputs.land import bare_stands, leaving_times, leaving_worth
from solver.inputs.mills import distances
from solver.inputs.settings import Settings
from solver.inputs.stand_figures import stand_figure
from solver.models.estate.core.grid import Grid
from solver.models.estate.core.outputs import Output, outputs_of, own_key
from solver.models.estate.sources.markets import OWN_RATES, Trade, money_outputs
from solver.plans.openings import ROUNDING
from solver.plans.tables import OWN_COLUMNS

_CELLS = ("area", "age", "volume", "price", "min_age", "earliest", "latest", "thinned_age", *FIRE_SETTINGS)


@dataclass(frozen=True)
class Layout:
    """What decides the columns of a graph and of its stands' rates.

    rates: those of OWN_RATES that have a column, or None for those that the stands at hand need.
    is_spread: whether clearcuts are to be spread over single years.
    """

    products: tuple[str, ...]
    has_carbon: bool = True
    rates: tuple[str, ...] | None = None
    is_spread: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class StandTable:
    """Some stands, before any grid of times is chosen. Arrays have an entry for each row of `table`."""

    forest: Forest
    table: pd.DataFrame
    settings: Settings
    layout: Layout = field(default=Layout(()))

    def on(self, grid: Grid) -> Self:
        """With what they need on a grid that starts with single years."""
        if not grid.detail or self.layout.is_spread:
            return self
        return replace(self, layout=replace(self.layout, is_spread=True))

    @property
    def products(self) -> tuple[str, ...]:
        return self.layout.products

    def column(self, name: str) -> Floats:
        return self._columns[name]

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        costs = {name: stand_figure(self.table, self.settings, name) for name in OWN_RATES if name != "price"}
        return {name: numeric_column(self.table, name) for name in _CELLS} | costs

    @property
    def own_rates(self) -> dict[str, Floats]:
        """As `Trade.own`."""
        return {name: self.column(name) for name in OWN_RATES}

    @cached_property
    def trade(self) -> Trade:
        km = distances(self.forest, self.table, self.settings)
        return Trade(self.settings, self.products, self.own_rates, km, self.layout.rates)

    @cached_property
    def rate_class(self) -> Ints:
        """Stands of one class have the same rates."""
        return numbered(*self.trade.rates.T)

    @property
    def old_ages(self) -> list[float]:
        """From which some limit counts a stand as old [years]."""
        return sorted({one.older_than for one in self.settings.limits if one.older_than is not None})

    @cached_property
    def outputs(self) -> tuple[Output, ...]:
        settings = self.settings
        burns = has_fire(self.forest, settings)
        wanted = money_outputs(settings, burns) | {
            "carbon": self.layout.has_carbon,
            "carbon_income": settings.carbon_price > 0,
            "burnt_area": burns,
            "spread_volume": self.layout.is_spread,
        }
        own = [Output(own_key(name), one.unit, one.kind == "stock") for name, one in settings.outputs.items()]
        deliveries = gate_prices(settings, self.products)
        optional = [key for key in wanted if wanted[key]]
        return outputs_of(optional, self.products, self.old_ages, deliveries, own)

    @property
    def keys(self) -> tuple[str, ...]:
        """Those of the `outputs`."""
        return tuple(output.key for output in self.outputs)

    @cached_property
    def is_bare(self) -> Flags:
        return bare_stands(self.table, self.settings)

    @cached_property
    def leaves(self) -> Floats:
        """When each leaves the forest [years], or infinity."""
        return leaving_times(self.table, self.settings)

    @cached_property
    def leaving_worth(self) -> Floats:
        """What a hectare then fetches, discounted to today."""
        return leaving_worth(self.table, self.settings)

    @cached_property
    def too_large(self) -> Flags:
        """Whether each is larger than any opening may be."""
        return self.column("area") > (self.settings.max_opening or np.inf) * (1 + ROUNDING)

    @cached_property
    def piece(self) -> Floats:
        """The least share of each one that can be felled alone, which is 1 if it must stay whole."""
        settings = self.settings
        area = np.nan_to_num(self.column("area"), nan=1.0)
        return np.where(settings.may_divide(area), np.minimum((settings.min_part or 0) / area, 1), 1)


def numbered(*columns: np.ndarray) -> Ints:
    """A number from 0 for each distinct row of the columns, in their sorted order."""
    number = np.zeros(len(columns[0]), np.intp)
    for column in columns:
        values, own = np.unique(column, return_inverse=True)
        number = np.unique(number * len(values) + own, return_inverse=True)[1] if len(values) > 1 else number
    return number


def products_in(forest: Forest, settings: Settings, of_yields: list[str]) -> tuple[str, ...]:
    """Those of the yield table, the crops and the prescriptions. Raises InputError if they cannot be used."""
    crops = settings.crops.values()
    prescribed = forest.prescriptions.products if forest.prescriptions else ()
    named = [*of_yields, *(name for crop in crops for name in crop.shares), *prescribed]
    products = tuple(dict.fromkeys(named))
    priced = [*settings.products, *(name for crop in crops for name in crop.products)]
    if unknown := [name for name in priced if name not in products]:
        raise InputError(Fault(Message("estate.unknown-product", name=unknown[0]), setting="products"))
    if taken := set(products) & {*OWN_COLUMNS, *QUANTITIES}:
        raise InputError(
            Fault(Message("estate.product-name-taken", names=listed(sorted(taken))), setting="products")
        )
    if len(products) > MOST_PRODUCTS:
        raise InputError(Fault(Message("estate.too-many-products", most=MOST_PRODUCTS), setting="products"))
    return products
