"""A plan's value by stand, with today's crop apart from the land. See docs/reference/valuation.md."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.common.messages import Message, Money
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.plans.plan import Plan
from solver.plans.tables import stand_columns

VALUATION_COLUMNS = ("value", "land_value", "crop_value", "felling_value")
# A share of a plan's value. Stands' values that miss it by less add up to it.
_ROUNDING = 1e-6
# What one stand owes to the others, or to the forest as a whole.
_LIMITING = (
    *("limits", "ending_stock", "peak_percent", "supply_of", "supply_years", "supply_over_years"),
    *("green_up", "max_opening", "mean_opening", "site_cost", "rotation"),
)


@dataclass(frozen=True, eq=False, kw_only=True)
class LandAndTimber:
    """What no plan changes. Arrays are money today for each whole planned stand, or NaN if it is no crop.

    land_value: if it were bare today, with no limits, after its annual cost.
    felling_value: of its timber if sold today, net of logging and haulage.
    """

    land_value: Floats
    felling_value: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Valuation:
    """A discounted cash flow on the user's assumptions, and no appraisal. What is not known is NaN.

    by_stand: a row for each stand of the inventory, with its index: `stand` and VALUATION_COLUMNS.
        A stand that is not planned has no figures.
    overheads: what those of the whole forest are worth today, as a cost.
    gaps: what is missing or does not add up.
    meaning: what the figures are.
    """

    by_stand: pd.DataFrame
    overheads: float
    gaps: tuple[Message, ...]
    meaning: tuple[Message, ...]

    @property
    def notes(self) -> tuple[Message, ...]:
        """All that a reader must be told."""
        return *self.gaps, *self.meaning

    def total(self, column: str) -> float:
        """Over the stands, and so before overheads."""
        return float(self.by_stand[column].sum(min_count=1))

    def table(self) -> pd.DataFrame:
        """As valuation.csv but for `plan`: any overheads have a last row, so that `value` adds up."""
        table = self.by_stand.reset_index(drop=True)
        if not self.overheads:
            return table
        name = "overheads"
        while (table["stand"] == name).any():
            name = f"plan_{name}"
        return pd.concat(
            [table, pd.DataFrame({"stand": [name], "value": -self.overheads})], ignore_index=True
        )


def without_limits(forest: Forest, settings: Settings) -> tuple[Forest, Settings]:
    """With every stand on its own, free of its dates and to take any prescription. Ages and reserves stay.

    `forest` comes from `with_rules`. It keeps its map, which gives the distances to mills.
    """
    stands = forest.stands.drop(columns=["earliest", "latest"], errors="ignore")
    free = settings.changed(**{name: Settings.model_fields[name].default for name in _LIMITING})
    unruled = {"prescription": None, "ruled_out": None}
    rules = {stand: rule.model_copy(update=unruled) for stand, rule in free.rules.items()}
    return replace(forest, stands=stands, neighbours=None), free.model_copy(update={"rules": rules})


def valuation_from(plan: Plan, known: LandAndTimber | Message) -> Valuation:
    """`known` may be the reason why land and timber cannot be valued."""
    stands = plan.forest.stands
    is_planned = ~plan.forest.reserved.to_numpy()
    land_value = np.full(len(stands), np.nan)
    felling_value = np.full(len(stands), np.nan)
    if isinstance(known, LandAndTimber):
        land_value[is_planned] = known.land_value
        felling_value[is_planned] = known.felling_value
    value = stand_columns(plan)["value"]
    by_stand = stands[["stand"]].assign(
        value=value, land_value=land_value, crop_value=value - land_value, felling_value=felling_value
    )
    overheads = plan.fixed_costs.overheads_worth()
    gaps = [known] if isinstance(known, Message) else []
    total = float(np.nansum(value)) - overheads
    if abs(total - plan.value) > _ROUNDING * (np.nansum(np.abs(value)) + overheads):
        currency = plan.settings.currency
        sums = {"total": Money(total, currency, 15), "value": Money(plan.value, currency, 15)}
        gaps.append(Message("valuation.note.other-total", **sums))
    return Valuation(
        by_stand=by_stand,
        overheads=overheads,
        gaps=tuple(gaps),
        meaning=tuple(_meaning(plan, bool(np.isfinite(land_value).any()))),
    )


def _meaning(plan: Plan, is_complete: bool) -> Iterator[Message]:
    settings = plan.settings
    if plan.known.own_value:
        yield Message("valuation.note.own-value")
    else:
        yield Message("valuation.note.no-appraisal", percent=settings.interest_percent)
    if is_complete:
        yield Message("valuation.note.meaning")
    if len(plan.choice_arrays.stand):
        yield Message("valuation.note.prescribed")
    if (plan.is_uneven & ~plan.forest.reserved.to_numpy()).any():
        yield Message("valuation.note.uneven")
    if (plan.planned_area < plan.forest.stands["area"]).any() or plan.forest.reserved.any():
        yield Message("valuation.note.reserves")
    if plan.is_expected:
        yield Message("valuation.note.fire")
    if plan.carbon_income is not None:
        yield Message("valuation.note.carbon")
    if settings.site_cost and plan.openings:
        yield Message("valuation.note.sites")
