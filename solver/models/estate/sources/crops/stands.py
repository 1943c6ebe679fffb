"""Which stands share their later crops, and which share today's too."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints, numeric_column
from solver.common.dates import moment
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.growth.models import YIELD_TABLE
from solver.growth.protocol import Growth, GrowthModel
from solver.inputs.carbon import Factors, factors_of
from solver.inputs.coppice_names import coppice_name
from solver.inputs.crop_rules import Crops
from solver.inputs.curves import forest_growth
from solver.inputs.estate_settings import MOST_PRODUCTS, QUANTITIES
from solver.inputs.fire import FIRE_SETTINGS, has_fire
from solver.inputs.forest import Forest, matching, planned_stands
from solver.inputs.products import check_products, products_of
from solver.inputs.settings import Settings
from solver.models.estate.core.estate import BURNT_AREA, CARBON, CARBON_GAIN
from solver.models.estate.core.grid import TOLERANCE, Grid
from solver.models.estate.sources.crops.tracks import NEVER
from solver.models.estate.sources.crops.yields import SpeciesYields, TableYields, Yields
from solver.plans.openings import ROUNDING
from solver.plans.tables import OWN_COLUMNS

MOST_ZONES = 64


@dataclass(frozen=True, eq=False)
class Land:
    """The planned stands before any grid of times is chosen. Arrays have an entry a stand.

    zones, zone: as `Estate.zones`, and each stand's.
    site: stands with one site have the same later crops, per hectare.
    kind: stands of one kind have the same crop today too, but for its scale.
    today: the name of that crop, which for coppice is not that of its curve.
    extras: those of EXTRAS that its tables need.
    """

    forest: Forest
    model: GrowthModel | None
    stands: pd.DataFrame
    settings: Settings
    growth: Growth
    yields: Yields
    crops: Crops
    products: tuple[str, ...]
    zones: Flags
    zone: Ints
    site: Ints
    kind: Ints
    today: np.ndarray
    factors: Factors
    extras: tuple[str, ...]

    def column(self, name: str) -> Floats:
        return numeric_column(self.stands, name)

    def windows(self, grid: Grid) -> tuple[Ints, Ints]:
        """The periods, from 0, between which each stand's own times allow its first clearcut."""
        earliest = np.ceil((np.nan_to_num(self.column("earliest")) - grid.delay - TOLERANCE) / grid.period)
        # A stand that is larger than any opening may be waits until the horizon is over.
        earliest = np.maximum(earliest, grid.count * _too_large(self.stands, self.settings))
        latest = np.floor((self.column("latest") - grid.delay + TOLERANCE) / grid.period)
        return np.maximum(earliest, 0).astype(np.intp), np.nan_to_num(latest, nan=NEVER).astype(np.intp)

    def check_sizes(self, grid: Grid) -> None:
        """Raises InputError for stands that are too large to clearcut, and must be within the horizon."""
        faults, age, area, latest = [], self.column("age"), self.column("area"), self.column("latest")
        for place in np.flatnonzero(_too_large(self.stands, self.settings)).tolist():
            due = np.fmin(latest[place], max(self.crops[self.today[place]].oldest - age[place], grid.delay))
            if due < grid.times(grid.count + 1)[-1] - TOLERANCE:
                message = Message(
                    "openings.too-large-and-due",
                    stand=self.stands["stand"].iloc[place],
                    when=moment(self.settings.inventory_date, due),
                    area=area[place],
                    most=self.settings.max_opening,
                )
                faults.append(Fault(message, row=self.stands.index.tolist()[place]))
        if faults:
            raise InputError(*faults)

    def no_time(self, grid: Grid, places: Ints) -> InputError:
        """For stands that no operation time suits."""
        date, rows, latest = self.settings.inventory_date, self.stands.index.tolist(), self.column("latest")
        own = self.column("min_age")
        faults = []
        for place in places.tolist():
            min_age = self.crops[self.yields.crop[place]].min_age if np.isnan(own[place]) else own[place]
            opens = np.nanmax([0, min_age - self.column("age")[place], self.column("earliest")[place]])
            next_time = grid.delay + grid.period * max(
                np.ceil((opens - grid.delay - TOLERANCE) / grid.period), 0
            )
            message = Message(
                "estate.no-time",
                stand=self.stands["stand"].iloc[place],
                latest=moment(date, latest[place]),
                next=moment(date, next_time),
            )
            faults.append(Fault(message, row=rows[place]))
        return InputError(*faults)


def _too_large(stands: pd.DataFrame, settings: Settings) -> Flags:
    return numeric_column(stands, "area") > (settings.max_opening or np.inf) * (1 + ROUNDING)


def land_of(
    forest: Forest, settings: Settings, model: GrowthModel | None, keys: Collection[str] = ()
) -> Land:
    """`forest` comes from `with_rules`, and `keys` are the objectives'."""
    stands = planned_stands(forest)
    growth, table = forest_growth(forest, stands, settings, model), forest.full_yields
    yields: Yields
    if table is not None and growth.sources == (YIELD_TABLE,):
        check_products(forest, settings)
        columns = products_of(forest, settings)
        yields = TableYields(table, stands, growth, columns)
    else:
        columns, yields = {}, SpeciesYields(forest, stands, settings, growth, model)
        if any(thinning.curve for crop in settings.crops.values() for thinning in crop.thinnings):
            raise InputError(Fault(Message("estate.thinned-curve-needs-table"), setting="crops"))
    zones, zone = _zones(forest, settings)
    own = {
        name: numeric_column(stands, name)
        for name in ("price", "min_age", *FIRE_SETTINGS, "age", "earliest", "latest", "thinned_age")
    }
    today = _todays_crops(stands, yields.crop, settings)
    alike = pd.DataFrame(
        {
            "zone": zone,
            "crop": today,
            "regrowth": yields.regrowth,
            "site": yields.site,
            **own,
            "state": yields.state,
            "too_large": _too_large(stands, settings),
        }
    )
    site, kind = (
        alike.groupby(list(alike.columns[:count]), dropna=False).ngroup().to_numpy().astype(np.intp)
        for count in (list(alike.columns).index("age"), None)
    )
    crops = Crops(settings, yields.names, yields.by_model)
    factors = factors_of(forest, settings, growth, _curves(crops, today, yields.regrowth))
    needs = {
        CARBON: "carbon" in keys or any(limit.on == "carbon" for limit in settings.limits),
        CARBON_GAIN: settings.carbon_price > 0,
        BURNT_AREA: has_fire(forest, settings),
    }
    if needs[CARBON] or needs[CARBON_GAIN]:
        factors.require()
    return Land(
        forest,
        model,
        stands,
        settings,
        growth,
        yields,
        crops,
        _products(settings, list(columns)),
        zones,
        zone,
        site,
        kind,
        today,
        factors,
        tuple(name for name, is_needed in needs.items() if is_needed),
    )


def _curves(crops: Crops, today: np.ndarray, regrowth: np.ndarray) -> list[str]:
    """All that the stands can come to follow."""
    names = {
        name
        for first, own in set(zip(today, regrowth, strict=True))
        for name in (first, *crops.reachable(first, own))
    }
    return sorted({ending.curve for name in names for ending in crops.endings(crops[name])})


def _todays_crops(stands: pd.DataFrame, curves: np.ndarray, settings: Settings) -> np.ndarray:
    """A cycle past the crop's last counts as that one."""
    names, cycles = curves.astype(object), numeric_column(stands, "coppice_cycle")
    for name, crop in settings.crops.items():
        for place in np.flatnonzero((curves == name) & (cycles >= 1)) if crop.coppice else ():
            assert crop.coppice is not None
            names[place] = coppice_name(name, min(int(cycles[place]), len(crop.coppice.yield_percent)))
    return names


def _products(settings: Settings, in_table: list[str]) -> tuple[str, ...]:
    crops = settings.crops.values()
    products = tuple(dict.fromkeys([*in_table, *(name for crop in crops for name in crop.shares)]))
    priced = [*settings.products, *(name for crop in crops for name in crop.products)]
    unknown, taken = (
        [name for name in priced if name not in products],
        set(products) & {*OWN_COLUMNS, *QUANTITIES},
    )
    if unknown:
        raise InputError(Fault(Message("estate.unknown-product", name=unknown[0]), setting="products"))
    if taken:
        raise InputError(
            Fault(Message("estate.product-name-taken", names=listed(sorted(taken))), setting="products")
        )
    if len(products) > MOST_PRODUCTS:
        raise InputError(Fault(Message("estate.too-many-products", most=MOST_PRODUCTS), setting="products"))
    return products


def _zones(forest: Forest, settings: Settings) -> tuple[Flags, Ints]:
    planned = ~forest.reserved.to_numpy()
    # The first column stands for the whole forest, so that there is one even with no limit.
    inside = [
        matching(forest, where, "limits")[planned] for where in ({}, *(one.where for one in settings.limits))
    ]
    codes = np.array(inside).T @ (1 << np.arange(len(inside)))
    _, first, zone = np.unique(codes, return_index=True, return_inverse=True)
    if len(first) > MOST_ZONES:
        raise InputError(
            Fault(Message("estate.too-many-zones", count=len(first), most=MOST_ZONES), setting="limits")
        )
    return np.array(inside).T[first, 1:], zone
