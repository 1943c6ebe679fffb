"""A forest and its settings, set up for the estate model and checked, without solving."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import tomli_w

from solver.common.messages import Message, listed, verbatim
from solver.growth.protocol import GrowthModel
from solver.inputs.crop_naming import crop_label
from solver.inputs.crop_rules import PRODUCT
from solver.inputs.figure_words import figure_notices, what_holds
from solver.inputs.fire import fire_assumptions
from solver.inputs.fixed_costs import unplanned_rent_notices
from solver.inputs.forest import Forest
from solver.inputs.gate_prices import untaken_notices
from solver.inputs.product_spelling import spelling_notices, with_one_spelling
from solver.inputs.regions import part_notices
from solver.inputs.resolved_figures import ResolvedFigures, resolve_figures
from solver.inputs.retention import retention_notices
from solver.inputs.settings import Settings
from solver.inputs.shown_units import unit_notices
from solver.inputs.stand_figures import class_notices
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.margins import unpaid_stands
from solver.models.estate.core.outputs import wood_keys
from solver.models.estate.rows import wording
from solver.models.estate.rows.ceiling import Ceiling
from solver.models.estate.rows.large_stands import LargeStands
from solver.models.estate.rows.requirements import KEPT_STOCK, SUPPLY, Requirement, requirements_of
from solver.models.estate.rows.single_years import ceiling_notices
from solver.models.estate.rows.spreading import spread_of
from solver.models.estate.rows.sums import Rows, rows_of, supply_periods
from solver.models.estate.sources.building import BuiltEstate, build, grid_for
from solver.models.estate.sources.planned import PlannedStands, planned_stands_of
from solver.models.estate.sources.source import Prospects
from solver.models.estate.spatial.rules import (
    check_opening_settings,
    opening_assumptions,
    opening_notices,
    opening_rules_of,
    pairs_for,
)
from solver.plans.assumptions import Assumptions, Row, assumptions_of, figure_row
from solver.plans.carbon import half_life
from solver.plans.openings import OpeningRules
from solver.plans.request import Request

_MOST_CROPS_LISTED = 40


@dataclass(frozen=True, eq=False)
class Setup:
    """`settings` have one spelling for each product.

    supply: as `supply_periods` gives them.
    of_products: the notices of that, and of products that no mill takes.
    before_trial: called each time that a refusal tries whether a remedy would work.
    """

    forest: Forest
    settings: Settings
    keys: tuple[str, ...]
    stands: PlannedStands
    built: BuiltEstate
    ceiling: Ceiling
    rows: Rows
    opening_rules: OpeningRules | None
    supply: tuple[range, range]
    of_products: tuple[Message, ...] = ()
    before_trial: Callable[[], None] = lambda: None

    @cached_property
    def resolved(self) -> ResolvedFigures:
        return resolve_figures(self.forest, self.settings, self.stands.growth)

    @property
    def may_divide(self) -> bool:
        """Openings and felling sites need whole stands."""
        return not (self.settings.limits_openings or self.settings.site_cost or "sites" in self.keys)

    @property
    def divided_peak(self) -> float | None:
        """What the highest harvest [m³ a year] would be if stands could be divided."""
        return self.ceiling.peak(self.settings.peak_percent, split_stands=True)

    @cached_property
    def large_stands(self) -> LargeStands:
        return LargeStands(self.stands.table, self.built.estate, self.ceiling, self.settings, self.rows.peak)

    def with_ending_stock(self, floor: float) -> "Setup":
        requirements = list(self.rows.requirements)
        requirements[KEPT_STOCK] = replace(requirements[KEPT_STOCK], figure=floor)
        return replace(self, rows=rows_of(self.built.estate, requirements))

    def with_spread(self, spread: Requirement | None) -> "Setup":
        """With this rule for spreading the first years' clearcuts, or with none."""
        requirements = [one for one in self.rows.requirements if not one.is_spread]
        if spread:
            requirements.insert(len(requirements) - (self.rows.peak is not None), spread)
        return replace(self, rows=rows_of(self.built.estate, requirements))

    def notices(self) -> Iterator[Message]:
        stands = self.stands
        built = self.built
        settings = self.settings
        names = stands.table["stand"]
        grid = built.estate.grid
        for source, places in stands.each():
            yield from source.notices(built.estate, Prospects._make(one[places] for one in built.prospects))
        yield from figure_notices(self.resolved, settings)
        yield from self.of_products
        yield from (*settings.doubts(), *unit_notices(settings), *built.notices)
        yield from (
            opening_notices(self.forest, settings, self.opening_rules, self.keys)
            if self.opening_rules
            else ()
        )
        if built.estate.has_fire:
            yield Message("fire.expected")
        if unknown_products := [name for name in settings.half_lives if name not in stands.products]:
            yield Message("carbon.half-life-unused", products=listed(unknown_products))
        if settings.min_part and not settings.divides_any:
            yield Message("estate.min-part-unused")
        elif settings.divides_any and not (stands.piece <= 0.5).any():
            yield Message("estate.none-to-divide")
        if settings.rotation is not None:
            yield Message("estate.rotation-unused")
        asked, periods = self.supply
        when = wording.years(grid, periods, settings.inventory_date)
        if periods.start != asked.start:
            yield Message("estate.late-supply", when=when)
        if periods.stop != asked.stop:
            yield Message("land.supply-ends", when=when)
        yield from self.large_stands.notices()
        yield from wording.limit_notices(self.rows, grid, settings)
        yield from ceiling_notices(built.estate, self.rows, settings, names, stands.piece)
        yield from dict.fromkeys(part_notices(self.forest, settings))
        yield from self._cost_notices()
        grown = built.estate.crops
        crops = stands.crops
        unused = [name for name in settings.crops if name not in grown]
        unused = [name for name in unused if not (crops and crops.crops.is_among(name, grown))]
        if unused:
            yield Message("estate.crops-unused", crops=listed(unused))

    def _cost_notices(self) -> Iterator[Message]:
        table = self.stands.table
        settings = self.settings
        yield from class_notices(table, settings)
        yield from retention_notices(self.forest, settings)
        yield from unplanned_rent_notices(self.forest, settings)
        has_haulage = any(one.most for one in self.resolved.named("haulage_cost"))
        if has_haulage and any(mill.haulage for mill in settings.mills.values()):
            yield Message("costs.haulage-twice")
        if (unpaid := unpaid_stands(self.built.estate)).any():
            yield Message("costs.left-standing", stands=listed(table["stand"][unpaid]))

    def assumptions(self, request: Request) -> Assumptions:
        return assumptions_of(self.forest, self.settings, request, self.stands, self.resolved, self._rows())

    def _long_run_rows(self) -> Iterator[Row]:
        settings = self.settings
        if not self.stands.is_lasting:
            if self.built.full_yield:
                yield Message("prescriptions.usual-harvest"), round(self.built.full_yield)
            return
        yield Message("estate.row.long-run"), round(self.built.long_run_yield)
        if round(self.built.full_yield) != round(self.built.long_run_yield):
            yield Message("land.full-yield"), round(self.built.full_yield)
        yield Message("steady.regulated-stock"), round(self.built.regulated_stock)
        if settings.supply_of:
            label = Message("steady.long-run-of-product", product=settings.supplied)
            yield label, round(self.built.long_run_supply)

    def _rows(self) -> Iterator[Row]:
        settings = self.settings
        estate = self.built.estate
        currency = self.settings.currency
        grid = estate.grid
        supply = self.rows.requirements[SUPPLY]
        yield Message("estate.row.horizon"), grid.horizon.end
        yield Message("estate.row.period"), grid.period
        if grid.detail:
            yield Message("years.row"), grid.detail
        yield from self._long_run_rows()
        yield Message("estate.row.timing"), Message(f"estate.timing.{settings.timing}")
        yield (
            Message("estate.row.stands"),
            _dividing(settings),
        )
        subject = (
            Message("estate.subject.product", product=settings.supplied)
            if settings.supply_of
            else Message("estate.subject.volume")
        )
        yield (
            Message("estate.row.supply"),
            Message(
                "estate.supply-is",
                subject=subject,
                when=wording.years(grid, supply.periods, settings.inventory_date),
            ),
        )
        yield from (
            (Message("estate.row.limit"), wording.phrase(one, grid, settings))
            for one in self.rows.requirements[KEPT_STOCK:]
        )
        yield from opening_assumptions(settings)
        for key in ("max_age", "thinning_price", "felling_cost", "thinning_cost"):
            if getattr(settings, key) != Settings.model_fields[key].default:
                label = Message(f"estate.setting.{key}", currency=currency)
                yield figure_row(label, self.resolved, key, getattr(settings, key))
        for name in dict.fromkeys([*settings.products, *estate.products]):
            price = what_holds(self.resolved, PRODUCT + name)
            if price is not None:
                yield Message("estate.row.product", product=name, currency=currency), price
        for source in self.stands.sources:
            yield from source.carbon_factors.assumptions()
        yield from fire_assumptions(self.forest, settings)
        if settings.carbon_price:
            yield Message("carbon.row.price", currency=currency), settings.carbon_price
        for name in estate.products if "carbon" in estate.keys else ():
            years = half_life(name, settings.half_lives)
            yield (
                Message("carbon.row.half-life", product=name),
                Message("carbon.no-half-life") if years is None else years,
            )
        for name, crop in settings.crops.items():
            stated = crop.model_dump(exclude_defaults=True)
            yield Message("estate.row.crop", crop=name), verbatim(tomli_w.dumps(stated).strip())
        for best, rotation in self.built.rotations.iloc[:_MOST_CROPS_LISTED].items():
            is_uneven = best in settings.crops and settings.crops[str(best)].selection
            label = Message(
                "selection.best-cycle" if is_uneven else "estate.row.rotation", crop=crop_label(str(best))
            )
            yield label, float(rotation)


def _dividing(settings: Settings) -> Message:
    if not settings.divides_any:
        return Message("estate.whole")
    said = (
        Message("estate.divided-over", size=settings.split_over)
        if settings.split_over
        else Message("estate.divided")
    )
    return Message("estate.into-parts", divided=said, size=settings.min_part) if settings.min_part else said


def _untaken(stands: PlannedStands, estate: Estate) -> Iterator[Message]:
    """As `untaken_notices`."""
    woods = wood_keys(stands.products) if stands.settings.mills else {}
    grown = [
        name for name, (wood, _) in woods.items() if estate.graph.amounts[:, estate.keys.index(wood)].any()
    ]
    return untaken_notices(stands.settings, grown, not np.isnan(stands.column("price")).any())


def set_up(
    forest: Forest, settings: Settings, model: GrowthModel | None = None, keys: Collection[str] = ()
) -> Setup:
    """`forest` comes from `with_rules`, and `keys` are the objectives'."""
    spelling = tuple(spelling_notices(forest, settings))
    settings = with_one_spelling(forest, settings)
    check_opening_settings(forest, settings, keys)
    stands = planned_stands_of(forest, settings, model, keys)
    grid = grid_for(stands)
    pairs = pairs_for(forest, settings, keys)
    built = build(stands, grid)
    estate = built.estate
    of_products = (*spelling, *_untaken(stands, estate))
    floor = built.usual_floor if settings.ending_stock is None else settings.ending_stock
    ceiling = Ceiling.of(built.full_yield, built.ripe_volume * stands.piece, grid, settings)
    peak = ceiling.peak(settings.peak_percent, settings.divides_freely)
    supply = supply_periods(estate, settings)
    clearcut_yield = float(np.nansum(built.ripe_volume / np.maximum(built.prospects.rotation, grid.period)))
    spread = spread_of(estate, settings, stands.piece, built.full_yield, clearcut_yield)
    requirements = requirements_of(grid, settings, keys, supply[1], floor, peak, forest, spread)
    rules = None if pairs is None else opening_rules_of(forest, settings, grid, pairs)
    return Setup(
        forest,
        settings,
        tuple(keys),
        stands,
        built,
        ceiling,
        rows_of(estate, requirements),
        rules,
        supply,
        of_products,
    )
