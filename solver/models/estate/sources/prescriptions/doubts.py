"""What the settings ask that prescriptions cannot give, and what a planner should know of them."""

from collections.abc import Iterator

import numpy as np

from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.inputs.estate_settings import AREAS
from solver.inputs.fire import has_fire
from solver.inputs.gate_prices import gate_prices
from solver.inputs.prescribed_actions import action_kinds
from solver.inputs.prescriptions import Prescriptions
from solver.models.estate.core.grid import Grid
from solver.models.estate.sources.stand_table import StandTable

# The settings that would change a prescription's value, and those that need the stands' areas.
_OF_VALUE = ("mills", "price_change_percent", "cost_change_percent", "carbon_price")
_OF_AREA = ("max_opening", "mean_opening", "split_over", "min_part", "site_cost")


def check_settings(stands: StandTable, table: Prescriptions) -> None:
    """Raises InputError with all that cannot be planned for these stands."""
    if faults := list(_faults(stands, table)):
        raise InputError(*faults)


def _faults(stands: StandTable, table: Prescriptions) -> Iterator[Fault]:
    settings = stands.settings
    ids = stands.table["stand"]
    if has_fire(stands.forest, settings):
        yield Fault(Message("prescriptions.no-fire"), setting="fire_percent")
    if (is_other := stands.is_bare | np.isfinite(stands.leaves)).any():
        yield Fault(Message("prescriptions.no-land-rules", stands=listed(ids[is_other])), setting="rules")
    if table.value is not None:
        stated = (name for name in _OF_VALUE if getattr(settings, name))
        yield from (Fault(Message("prescriptions.value-is-fixed"), setting=name) for name in stated)
    elif "revenue" not in table.figures and _lacks_price(stands, table):
        yield Fault(Message("prescriptions.needs-price"), setting="price")
    asked = {limit.on for limit in settings.limits}
    if (has_none := np.isnan(stands.column("area"))).any():
        stated = (name for name in _OF_AREA if getattr(settings, name))
        for name in (*stated, *["limits"] * bool(asked & set(AREAS))):
            yield Fault(Message("prescriptions.needs-areas", stands=listed(ids[has_none])), setting=name)
    for on, column in (("old-area", "age"), ("stock", "stock")):
        if on in asked and column not in table.figures:
            yield Fault(Message("prescriptions.limit-needs-column", column=column), setting="limits")
    if settings.ending_stock and "stock" not in table.figures:
        yield Fault(Message("prescriptions.limit-needs-column", column="stock"), setting="ending_stock")


def _lacks_price(stands: StandTable, table: Prescriptions) -> bool:
    """Whether some of the wood has none: of the forest's, its product's, its stand's or a mill's."""
    settings = stands.settings
    if settings.price is not None or not np.isnan(stands.column("price")).any():
        return False
    totals = {name: np.nansum(table.figures[name]) for name in table.products}
    other = np.nansum(table.figures.get("volume", 0.0)) - sum(totals.values())
    sold = {*(name for name in totals if totals[name]), *[""] * bool(other > 1e-6 * sum(totals.values()))}
    return bool(sold - {*settings.products, *(name for _, name in gate_prices(settings, stands.products))})


def notices(stands: StandTable, table: Prescriptions, grid: Grid) -> Iterator[Message]:
    settings = stands.settings
    years = table.plan_years(settings)
    if table.value is None and table.ending_value is None:
        yield Message("prescriptions.nothing-after", last=int(table.years[-1]))
    if table.value is not None:
        yield Message("prescriptions.own-value")
    if "stock" not in table.figures and len(stands.table) < len(stands.forest.planned):
        yield Message("prescriptions.no-stock")
    if settings.mills and "revenue" in table.figures:
        yield Message("prescriptions.mills-over-revenue")
    if (years < 1).any() and not settings.file_date:
        past = (
            np.nan_to_num(table.figures[name][:, years < 1])
            for name in ("volume", "revenue", "cost")
            if name in table.figures
        )
        if any(own.any() for own in past):
            yield Message("prescriptions.past-years", years=listed(map(str, table.years[years < 1])))
    if settings.detail_years and grid.period > 1:
        yield Message("prescriptions.no-single-years", years=grid.period)
    if (settings.limits_openings or settings.site_cost) and "clearcut" not in action_kinds(table, settings):
        yield Message("prescriptions.no-clearcuts")
    if unused := [name for name in table.other_columns if name not in settings.outputs]:
        yield Message("prescriptions.columns-unused", columns=listed(unused))
    if settings.carbon_per_m3 and "carbon" in table.figures:
        yield Message("prescriptions.own-carbon")
