"""The prices, costs and ages that hold in a forest, where each came from, and those given in vain.

The page, the assumptions and the notices all read this list. It follows `CropRules` and `prices.py`, from
which the models take the same figures.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver.common.errors import InputError
from solver.growth.protocol import Growth
from solver.inputs.ageless_crops import ageless_crops
from solver.inputs.crop_naming import PRESCRIBED
from solver.inputs.crop_rules import INHERITED, PRODUCT, CropRules
from solver.inputs.curves import forest_growth
from solver.inputs.forest import Forest, planned_stands, with_rules
from solver.inputs.futures import crop_forest, grown_as_crops
from solver.inputs.gate_prices import gate_prices
from solver.inputs.grown_crops import OWN_CELLS, GrownCrop, Obstacle, StandGroup, grown_crops
from solver.inputs.product_spelling import with_one_spelling
from solver.inputs.settings import Settings

Origin = Literal["stand", "crop", "crop-before", "forest", "default"]

# Nobody expects a figure to hold for such crops, so they are named only where nothing else explains it.
_OBVIOUS = (
    "other-products",
    "unthinned",
    "unplanted",
    "later-only",
    "prescribed",
    "prescribed-action",
    "selected",
)
# Of stands with prescriptions or under selection. Whoever sees such a figure would take it to hold for them.
TELLING_OF_AGELESS = (
    "prescribed-revenue",
    "prescribed-cost",
    "prescribed-value",
    "prescribed-areas",
    "prescribed-volume",
    "selected-price",
    "selected-logging",
)
# These hold against a stand's own figure too.
_BARS_OWN = (*_OBVIOUS, *TELLING_OF_AGELESS, "mills")
_OF_ONE_ROTATION = ("price", "planting_cost", "annual_cost", "logging_cost", "haulage_cost", "loss_percent")
_OF_THINNINGS = ("thinning_price", "thinning_cost", "thinning_logging_cost")
# No crop has one of its own.
_RETENTION = "retention_percent"


def is_price(name: str) -> bool:
    return name in ("price", "thinning_price") or name.startswith(PRODUCT)


@dataclass(frozen=True)
class ResolvedFigure:
    """A figure that holds for one crop in some stands. Prices include the settings' change in every price.

    name: the setting's, such as "planting_cost" or "products.pulp". The stands' own prices are "price".
    least, most: per m³, per ha, in years or in percent. Only the stands' own figures can differ.
    """

    name: str
    crop: str
    origin: Origin
    least: float
    most: float


@dataclass(frozen=True)
class UnusedFigure:
    """A figure of the settings that does not hold for all that it might be taken to.

    owner: the key of its table under `crops`, or "" for the forest's.
    is_given: false for a default, of which this says what would become of a figure given in its place.
    is_wholly_unused: whether it holds nowhere.
    stands: how many stands have their own instead, and `in_every_stand` whether that is all the planned ones.
    crops: those that do not take it, by the reason.
    """

    name: str
    owner: str
    is_given: bool
    is_wholly_unused: bool
    stands: int
    in_every_stand: bool
    crops: Mapping[Obstacle, tuple[str, ...]]

    @property
    def setting(self) -> str:
        return f"crops.{self.owner}.{self.name}" if self.owner else self.name


@dataclass(frozen=True)
class ResolvedFigures:
    """`products` has those of each crop that a planned stand can carry.

    `meant` has the crops that take a figure from each key under the settings' `crops`. `unused_own` has the
    figures that stands have, by cell or by class, and that hold in none of them.
    """

    figures: tuple[ResolvedFigure, ...]
    unused: tuple[UnusedFigure, ...]
    products: Mapping[str, tuple[str, ...]]
    meant: Mapping[str, tuple[str, ...]]
    unused_own: tuple[UnusedFigure, ...] = ()

    def named(self, name: str) -> list[ResolvedFigure]:
        return [one for one in self.figures if one.name == name]

    @property
    def prices(self) -> list[ResolvedFigure]:
        return [one for one in self.figures if is_price(one.name)]

    def of_crop(self, key: str) -> list[ResolvedFigure]:
        """`key` is a crop's name, or that of the growth model under which the settings have its figures."""
        crops = (key,) if key in self.products else self.meant.get(key, ())
        return [one for one in self.figures if one.crop in crops]

    def why_unused(self, name: str, owner: str = "") -> UnusedFigure | None:
        return next((one for one in self.unused if (one.name, one.owner) == (name, owner)), None)


def resolve_figures(forest: Forest, settings: Settings, growth: Growth | None) -> ResolvedFigures:
    """`forest` comes from `with_rules`, and `growth` is that of any planned stands that grow as crops."""
    crops = grown_crops(crop_forest(forest, settings), settings, growth) if growth else []
    crops += ageless_crops(forest, settings) if settings.model == "estate" else ()
    names = [*(INHERITED if settings.model == "estate" else _OF_ONE_ROTATION), _RETENTION]
    figures = (
        figure
        for crop in crops
        for name in (*(PRODUCT + product for product in crop.products), *names)
        for figure in _holding(crop, name, settings)
    )
    unused = (_unused(forest, settings, crops, *one) for one in _settable(settings, crops, names))
    products: dict[str, tuple[str, ...]] = {}
    meant: dict[str, tuple[str, ...]] = {}
    for crop in (one for one in crops if one.rules.name != PRESCRIBED):
        curve = crop.rules.listed_as
        products[curve] = tuple(dict.fromkeys([*products.get(curve, ()), *crop.products]))
        for key in set(crop.rules.stated_by.values()):
            meant[key] = tuple(dict.fromkeys([*meant.get(key, ()), curve]))
    own = tuple(_unused_own(settings, crops))
    return ResolvedFigures(tuple(dict.fromkeys(figures)), tuple(filter(None, unused)), products, meant, own)


def figures_of(forest: Forest, settings: Settings) -> ResolvedFigures | None:
    """For a forest as it was read. None while its growth is undecided, or the settings do not suit it."""
    try:
        ruled = with_rules(forest, settings)
        planned = planned_stands(ruled)
        planned = planned[grown_as_crops(ruled, planned, settings)]
        growth = forest_growth(crop_forest(ruled, settings), planned, settings) if len(planned) else None
        return resolve_figures(ruled, with_one_spelling(ruled, settings), growth)
    except InputError:
        return None


def _cell(name: str) -> str | None:
    """The column in which a stand can have its own figure in place of this one."""
    return "price" if is_price(name) else name if name in OWN_CELLS else None


def _with_own(groups: Iterable[StandGroup], name: str) -> int:
    cell = _cell(name)
    return sum(len(group.own[cell]) for group in groups) if cell else 0


def _groups(crop: GrownCrop, name: str) -> list[StandGroup]:
    """Those in which the crop can have a use for such a figure. The annual cost goes by today's crop."""
    if name != "annual_cost":
        return crop.groups
    return [group for group in crop.groups if group.crop == crop.rules.name]


def _stated(rules: CropRules, name: str) -> float | None:
    return (
        rules.products.get(name.removeprefix(PRODUCT)) if name.startswith(PRODUCT) else getattr(rules, name)
    )


def _sold_in_forest(crop: GrownCrop, settings: Settings) -> set[str]:
    """Its products that can fetch the forest's prices and not a mill's, with "" for its wood in none."""
    wood = {*crop.products, *[""] * (not crop.is_all_products)}
    if settings.model != "estate" or settings.sell_elsewhere:
        return wood
    return wood - {product for _, product in gate_prices(settings, crop.products)}


def _obstacle(crop: GrownCrop, name: str, settings: Settings) -> Obstacle | None:
    """Why the crop has no use for such a figure, whoever gives it."""
    if obstacle := crop.without.get(PRODUCT if name.startswith(PRODUCT) else name):
        return obstacle
    if name.startswith(PRODUCT) and name.removeprefix(PRODUCT) not in crop.products:
        return "other-products" if crop.products else "no-products"
    if is_price(name):
        sold = _sold_in_forest(crop, settings)
        if not sold or (name.startswith(PRODUCT) and name.removeprefix(PRODUCT) not in sold):
            return "mills"
        if name == "price" and sold <= set(crop.rules.products):
            return "by-product"
    if name in _OF_THINNINGS and not crop.is_thinned:
        return "unthinned"
    if name == "planting_cost" and None not in crop.start_costs:
        return "start-cost" if crop.start_costs else "unplanted"
    if not _groups(crop, name):
        return "later-only"
    return None


def _holding(crop: GrownCrop, name: str, settings: Settings) -> Iterator[ResolvedFigure]:
    factor = settings.price_factor if is_price(name) else 1.0

    def figure(origin: Origin, least: float, most: float) -> ResolvedFigure:
        return ResolvedFigure(name, crop.rules.listed_as, origin, factor * least, factor * most)

    groups = _groups(crop, name)
    obstacle = _obstacle(crop, name, settings)
    with_own = _with_own(groups, name)
    has_others = with_own < sum(group.size for group in groups)
    if not obstacle and has_others:
        stated = settings.retention_percent if name == _RETENTION else _stated(crop.rules, name)
        if stated is not None:
            yield figure("crop" if name in crop.rules.stated_by else "forest", stated, stated)
        elif name == "price" and not np.isnan(crop.default_price):
            yield figure("default", crop.default_price, crop.default_price)
    if with_own and name in OWN_CELLS and obstacle not in _BARS_OWN:
        cells = np.concatenate([group.own[name] for group in groups])
        yield figure("stand", float(cells.min()), float(cells.max()))
    if name == "planting_cost" and has_others:
        for cost in sorted(cost for cost in crop.start_costs if cost is not None):
            yield figure("crop-before", cost, cost)


def _settable(
    settings: Settings, crops: Sequence[GrownCrop], names: Sequence[str]
) -> Iterator[tuple[str, str, bool]]:
    """Each figure of the forest, and each that a crop states: its name, owner and whether it is given."""
    for name in names:
        yield name, "", getattr(settings, name) != Settings.model_fields[name].default
    if settings.model != "estate":
        return
    for product in dict.fromkeys([*settings.products, *(name for crop in crops for name in crop.products)]):
        yield PRODUCT + product, "", product in settings.products
    for key, crop in settings.crops.items():
        yield from ((name, key, True) for name in names if getattr(crop, name, None) is not None)
        yield from ((PRODUCT + product, key, True) for product in crop.products)


def _unused_own(settings: Settings, crops: Sequence[GrownCrop]) -> Iterator[UnusedFigure]:
    classes = [costs for table in settings.costs_by.values() for costs in table.values()]
    # Without a cost for thinnings, the stands' figures for those are just their logging costs.
    of_thinnings = settings.columns.get("thinning_logging_cost") or any(
        costs.thinning_logging_cost is not None for costs in classes
    )
    for name in (
        "price",
        "planting_cost",
        "logging_cost",
        "haulage_cost",
        "annual_cost",
        *["thinning_logging_cost"] * bool(of_thinnings),
    ):
        barred: dict[Obstacle | None, dict[str, None]] = {}
        for crop in (crop for crop in crops if _with_own(crop.groups, name)):
            barred.setdefault(_obstacle(crop, name, settings), {})[crop.rules.listed_as] = None
        if barred and set(barred) <= set(_BARS_OWN):
            reasons = {why: tuple(some) for why, some in barred.items() if why}
            yield UnusedFigure(name, "", True, True, 0, False, reasons)


def _unused(
    forest: Forest, settings: Settings, crops: Sequence[GrownCrop], name: str, owner: str, is_given: bool
) -> UnusedFigure | None:
    concerned = [crop for crop in crops if not owner or crop.rules.stated_by.get(name) == owner]
    if not concerned:
        # A crop that no stand can carry has a notice of its own.
        return None
    left_out: dict[Obstacle, dict[str, None]] = {}
    reached: set[StandGroup] = set()
    for crop in concerned:
        has_own = crop.rules.stated_by.get(name, "") != owner
        obstacle = _obstacle(crop, name, settings) or ("own" if has_own else None)
        if obstacle:
            left_out.setdefault(obstacle, {})[crop.rules.listed_as] = None
        else:
            reached.update(_groups(crop, name))
    stands = _with_own(reached, name)
    is_used = stands < sum(group.size for group in reached)
    # Reserved stands burn too, which tells in their carbon.
    is_used |= name == "fire_percent" and not owner and bool(forest.reserved.any())
    every_group = {group for crop in crops for group in crop.groups}
    if _with_own(every_group, name) == sum(group.size for group in every_group) and not set(left_out) & {
        "mills",
        *TELLING_OF_AGELESS,
    }:
        return UnusedFigure(name, owner, is_given, not is_used, _with_own(every_group, name), True, {})
    telling = {obstacle: some for obstacle, some in left_out.items() if obstacle not in _OBVIOUS}
    if is_used and not stands and not telling:
        return None
    reasons = telling if telling or stands else left_out
    return UnusedFigure(
        name, owner, is_given, not is_used, stands, False, {key: tuple(some) for key, some in reasons.items()}
    )
