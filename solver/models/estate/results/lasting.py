"""A plan of supply against what the forest can yield for ever."""

from collections.abc import Sequence

from solver.common.messages import Message
from solver.models.estate.results.figures import EstateFigures
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import SUPPLY
from solver.models.estate.rows.runs import runs_of
from solver.plans.assumptions import Assumptions
from solver.plans.steadiness import MeanHarvests, Swing

# The labels under which every stored format has these figures.
_OF_TIMBER = "estate.row.long-run"
_OF_PRODUCT = "steady.long-run-of-product"
_OF_ALL_THE_LAND = "land.full-yield"
# In their place, where some stands' future is known only within the horizon.
_OF_THE_HORIZON = "prescriptions.usual-harvest"


def long_run_yield(assumptions: Assumptions, product: str | None = None) -> float | None:
    """The m³ a year, of all timber or of the promised `product`. Earlier versions kept only the first."""
    return _figure(assumptions, _OF_PRODUCT if product else _OF_TIMBER)


def lasting_supply(assumptions: Assumptions, product: str | None) -> float | None:
    """As `long_run_yield`, but None if no land is kept under crops. A promise then holds for its years."""
    is_all_given_up = _figure(assumptions, _OF_ALL_THE_LAND) and not long_run_yield(assumptions)
    return None if is_all_given_up else long_run_yield(assumptions, product)


def _figure(assumptions: Assumptions, code: str) -> float | None:
    figures = (value for label, value in assumptions.rows if label.code == code)
    return next((float(one) for one in figures if not isinstance(one, Message)), None)


def regulated_stock(assumptions: Assumptions) -> float | None:
    """The m³ that stand under the long-run yield. Earlier versions did not keep it."""
    return _figure(assumptions, "steady.regulated-stock")


def when_promised(plan: EstateFigures) -> Message:
    """Such as 'from 2027 to 2126, on average over any 5 years running'."""
    grid = plan.estate.grid
    supply = plan.rows.requirements[SUPPLY]
    years = wording.years(grid, supply.periods, plan.settings.inventory_date)
    said = wording.over_runs(years, supply, grid)
    if said is years and grid.period > 1:
        return Message("steady.by-period", said=years, years=grid.period)
    return said


def mean_harvests(plan: EstateFigures) -> MeanHarvests:
    """Of all timber, over the runs for which a cap holds."""
    grid = plan.estate.grid
    runs = runs_of(grid, range(grid.count), plan.settings.supply_over_years, by_period=True)
    means = _means(plan, runs)
    return MeanHarvests(min(means), max(means), min(map(grid.span_of, runs)))


def _means(plan: EstateFigures, runs: Sequence[range]) -> list[float]:
    grid = plan.estate.grid
    rates = plan.outcome.totals["volume"] / grid.lengths
    return [grid.mean(rates, run) for run in runs]


def swing_of(plan: EstateFigures, assumptions: Assumptions) -> Swing:
    """Below, it is that of the promise in its years. Above, it is that of all timber, as for the cap."""
    levels = (_figure(assumptions, code) for code in (_OF_THE_HORIZON, _OF_ALL_THE_LAND, _OF_TIMBER))
    level = next(filter(None, levels), 1.0)
    lasting = lasting_supply(assumptions, plan.settings.supply_of)
    if lasting is None:
        lowest = min(_means(plan, plan.rows.requirements[SUPPLY].runs)) / level
    else:
        lowest = plan.supply / lasting if lasting else 1.0
    return Swing(100 * (1 - lowest), 100 * (mean_harvests(plan).highest / level - 1))
