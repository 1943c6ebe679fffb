"""The crops that a forest's planned stands carry now or can come to carry, and what each has to sell."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.growth.models import DEFAULT_MODEL, MODELS, YIELD_TABLE
from solver.growth.protocol import Growth
from solver.growth.species import model_named
from solver.inputs.coppice_names import coppice_of
from solver.inputs.cost_classes import CLASS_COSTS
from solver.inputs.crop_rules import CropRules, Crops
from solver.inputs.curves import crop_names
from solver.inputs.fire import FIRE_SETTINGS
from solver.inputs.forest import Forest
from solver.inputs.named_columns import IN_ONE_ROTATION
from solver.inputs.products import products_of
from solver.inputs.settings import Settings
from solver.inputs.stand_figures import stand_figure

# The settings for which a stand can have its own figure: in a column that is named, or by its class.
OWN_COSTS = (*CLASS_COSTS, "retention_percent")
# With the inventory's other columns that stand in for a setting.
OWN_CELLS = ("price", "min_age", *FIRE_SETTINGS, *OWN_COSTS)
# Why a crop does not take a figure.
Obstacle = Literal[
    "own",
    "by-product",
    "no-products",
    "start-cost",
    "other-products",
    "unthinned",
    "unplanted",
    "later-only",
    "mills",
    "prescribed",
    "prescribed-action",
    "prescribed-revenue",
    "prescribed-cost",
    "prescribed-value",
    "prescribed-areas",
    "prescribed-volume",
    "selected",
    "selected-price",
    "selected-logging",
]


@dataclass(frozen=True, eq=False)
class StandGroup:
    """`size` planned stands with one `crop` today, and one `regrowth` of their own or "".

    own: for each of OWN_CELLS, the figures of the stands that have one.
    default_price: the growth source's, per m³.
    """

    crop: str
    regrowth: str
    size: int
    own: Mapping[str, Floats]
    default_price: float


@dataclass(frozen=True, eq=False)
class GrownCrop:
    """A crop as it is planted, coppiced or left by a thinning.

    products: those into which its timber is divided.
    is_all_products: whether they take up all its volume, at every age.
    default_price: the growth source's, per m³.
    groups: the stands that can carry it.
    start_costs: per ha, as the crops before it state them. None stands for its own planting cost.
    without: the figures that it has no use for whatever the rest says, with PRODUCT for any product's price.
    """

    rules: CropRules
    products: tuple[str, ...]
    is_all_products: bool
    is_thinned: bool
    default_price: float
    groups: list[StandGroup] = field(default_factory=list)
    start_costs: set[float | None] = field(default_factory=set)
    without: Mapping[str, Obstacle] = field(default_factory=dict)


def own_figures(stands: pd.DataFrame, settings: Settings, name: str) -> Floats:
    if name not in OWN_COSTS:
        return numeric_column(stands, name)
    if settings.model == "estate" or name in IN_ONE_ROTATION:
        return stand_figure(stands, settings, name)
    return np.full(len(stands), np.nan)


def stand_groups(forest: Forest, settings: Settings, growth: Growth) -> list[StandGroup]:
    """`forest` comes from `with_rules`, and `growth` is that of its planned stands."""
    stands = forest.planned
    has_regrowth = YIELD_TABLE in growth.sources and "regrowth_curve" in stands
    keys = pd.DataFrame(
        {
            "crop": crop_names(stands, growth.sources)[0],
            "regrowth": stands["regrowth_curve"].to_numpy() if has_regrowth else "",
        }
    )
    cells = {name: own_figures(stands, settings, name) for name in OWN_CELLS}
    default_prices = np.broadcast_to(growth.default_price, len(stands))
    groups = []
    for (crop, regrowth), some in keys.groupby(["crop", "regrowth"]):
        rows = some.index.to_numpy()
        own = {name: values[rows][~np.isnan(values[rows])] for name, values in cells.items()}
        groups.append(StandGroup(str(crop), str(regrowth), len(rows), own, float(default_prices[rows[0]])))
    return groups


def grown_crops(forest: Forest, settings: Settings, growth: Growth) -> list[GrownCrop]:
    """Raises InputError if the settings name a crop that the forest cannot have."""
    groups = stand_groups(forest, settings, growth)
    if settings.model != "estate":
        # One rotation replants each stand as it is, and takes no crop's own figures.
        plain = Crops(settings.model_copy(update={"crops": {}, "products": {}}), (), by_model=False)
        return [
            GrownCrop(plain[one.crop], (), False, False, one.default_price, [one], {None}) for one in groups
        ]
    describer = _Describer(forest, settings, growth, groups)
    crops = Crops(settings, describer.names, describer.by_model)
    found: dict[tuple[str, str], GrownCrop] = {}
    start_costs: list[tuple[str, float | None]] = []
    for group in groups:
        for started in dict.fromkeys([group.crop, *crops.reachable(group.crop, group.regrowth)]):
            for ending in crops.endings(crops[started]):
                if (started, ending.name) not in found:
                    found[started, ending.name] = describer.described(ending)
                found[started, ending.name].groups.append(group)
                stated = dict(ending.next)
                start_costs += [(name, stated.get(name)) for name in crops.options(ending, group.regrowth)]
    for name, cost in start_costs:
        if not coppice_of(name):
            found[name, name].start_costs.add(cost)
    return list(found.values())


class _Describer:
    """Looks up what the yield table or the growth source says of a crop."""

    def __init__(self, forest: Forest, settings: Settings, growth: Growth, groups: list[StandGroup]) -> None:
        self._settings = settings
        self._default_prices = {group.crop: group.default_price for group in groups}
        self._columns: dict[str, str] = {}
        # The curves that have a figure above zero in each of the table's columns.
        self._curves_with: dict[str, set[str]] = {}
        self.names = sorted(self._default_prices)
        self.by_model = set(growth.sources) <= set(MODELS)
        table = forest.full_yields
        if table is not None and growth.sources == (YIELD_TABLE,):
            self.names = sorted(set(map(str, table["curve"])))
            self._columns = products_of(forest, settings)
            for column in ("thinning", *self._columns.values()):
                self._curves_with[column] = set(map(str, table["curve"][numeric_column(table, column) > 0]))

    def described(self, crop: CropRules) -> GrownCrop:
        if crop.shares:
            products = tuple(
                name for name, points in crop.shares.items() if any(share for _, share in points)
            )
            is_all_products = _least_total(crop.shares) > 100 - 1e-6
        else:
            products = tuple(
                name for name, column in self._columns.items() if crop.curve in self._curves_with[column]
            )
            is_all_products = bool(products)
        is_thinned = bool(crop.thinnings) or crop.curve in self._curves_with.get("thinning", ())
        return GrownCrop(crop, products, is_all_products, is_thinned, self._default_price(crop.curve))

    def _default_price(self, curve: str) -> float:
        if curve in self._default_prices or not self.by_model:
            return self._default_prices.get(curve, next(iter(self._default_prices.values())))
        model = model_named(curve, self._settings.species) or self._settings.growth or DEFAULT_MODEL
        return float(MODELS[model].default_price)


def _least_total(shares: Mapping[str, list[tuple[float, float]]]) -> float:
    """The least percent of the volume that products take at any age. It lies at one of the points."""
    ages = [age for points in shares.values() for age, _ in points]
    percents = [np.interp(ages, *np.array(sorted(points)).T) for points in shares.values()]
    return float(np.sum(percents, axis=0).min())
