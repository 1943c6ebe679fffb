"""From one plan's value to that of a later one, a cause at a time. See docs/reference/valuation.md.

Interest and cash come from the earlier plan's own figures. Every other cause is the change that it makes to
the forest's best value with no limits, which needs no search. The last step is what is then left: the
change in what the limits and the choice of a plan cost.
"""

import datetime
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.common.dates import years_between
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.growth.protocol import GrowthModel
from solver.inputs.event_settings import Event
from solver.inputs.events import brought_forward
from solver.inputs.forest import Forest
from solver.inputs.land import leaving_times, leaving_values, leaving_worth
from solver.inputs.settings import READING, Settings
from solver.plans.frontier import Frontier
from solver.plans.plan import Plan
from solver.plans.valuation import LandAndTimber, without_limits
from solver.plans.value_change import Spared, ValueChange
from solver.workflows.moving_on import moved_on
from solver.workflows.solving import MODELS
from solver.workflows.valuation import land_and_timber, valuation_of
from solver.workflows.work_done import WorkDone, work_done

# The settings that say what the stands are and how they grow. All the others are assumptions about money.
_OF_THE_STANDS = (
    *READING,
    *("growth", "parameters", "species", "described", "planting_density"),
    *("file_date", "events", "rules", "subset"),
)
_CAUSES = ("work", "unplanned", "losses", "measurements", "prices", "rate")
# A share of the value. A step that is smaller is rounding.
_ROUNDING = 1e-9
# Years. Land that leaves this near to a plan's date is still part of that plan.
_A_MOMENT = 1e-6

State = tuple[Forest, Settings]


class _Passing(NamedTuple):
    """The `steps` of time and cash, and the value that the earlier plan `expected` after all its work.

    more_cash: by how much the work that was done brought in more than the work that was planned.
    """

    steps: dict[str, float]
    expected: float
    more_cash: float


def _passing(plan: Plan, lucky: Spared, work: WorkDone, years: float) -> _Passing:
    growth = 1 + plan.settings.interest
    operations = plan.operation_arrays
    cash = operations.revenue - operations.cost
    of_crops = operations.costs.get("planting", 0.0) + operations.costs.get("tending", 0.0)
    fixed = plan.fixed_costs
    paid = float(fixed.paid(np.array([0.0, years]))[0])
    horizon = plan.horizon
    times = horizon.edges[:-1] + horizon.lengths / 2 * (plan.settings.timing == "middle")
    carbon = np.zeros(len(times)) if lucky.carbon_income is None else lucky.carbon_income * (times < years)
    past = (work.planned * cash) @ growth**-operations.time + carbon @ growth**-times
    land = plan.forest.planned
    area = plan.planned_area[~plan.forest.reserved.to_numpy()]
    leaves = leaving_times(land, plan.settings)
    area = area * (leaves >= -_A_MOMENT) * (leaves < years - _A_MOMENT)
    sold = float(area @ leaving_values(land, plan.settings))
    past += area @ leaving_worth(land, plan.settings)
    past -= fixed.worth() - fixed.worth(years)
    expected = float((lucky.value - past) * growth**years)
    released = (lucky.value - plan.value) * growth**years
    taken_out = float(work.planned @ cash + carbon.sum()) + sold - paid
    steps = {
        "interest": expected - released + taken_out - plan.value,
        "harvest": -float(work.done @ (cash + of_crops)),
        "carbon": -float(carbon.sum()),
        "land": -sold,
        "spent": float((work.done * of_crops).sum()) + paid,
        "spared": released,
    }
    return _Passing(steps, expected, float((work.done - work.planned) @ cash))


def _after(plan: Plan, date: datetime.date, events: list[Event]) -> State:
    """The plan's forest on a later `date`, under its own assumptions."""
    settings = moved_on(plan.settings, date, events)[0]
    start = plan.settings.inventory_date
    # Moving on records the land that a rule called bare, and the plantings need that record.
    records = moved_on(plan.settings, date, [])[0].events[len(plan.settings.events) :]
    bare = [one.model_copy(update={"date": start}) for one in records]
    since = settings.changed(file_date=start, events=[*bare, *events])
    return brought_forward(plan.forest, since, settings.file_date), settings


def _states(plan: Plan, later: Frontier, work: WorkDone) -> Iterator[Callable[[], State] | None]:
    """The forest as planned, and then after each of _CAUSES in turn. None stands for no change."""
    new = later.settings
    date = new.inventory_date
    assert date is not None
    yield lambda: _after(plan, date, work.as_planned)
    yield (lambda: _after(plan, date, work.work)) if work.work != work.as_planned else None
    happened = [*work.work, *work.unplanned]
    yield (lambda: _after(plan, date, happened)) if work.unplanned else None
    yield (lambda: _after(plan, date, [*happened, *work.losses])) if work.losses else None
    stands = {name: getattr(new, name) for name in _OF_THE_STANDS}
    old = plan.settings.model_copy(update={"inventory_date": date, **stands})
    yield lambda: (later.forest, old)
    at_old_rate = new.model_copy(update={"interest_percent": old.interest_percent})
    is_same = without_limits(later.forest, old)[1] == without_limits(later.forest, at_old_rate)[1]
    yield None if is_same else lambda: (later.forest, at_old_rate)
    yield None if new == at_old_rate else lambda: (later.forest, new)


def _unlimited_value(
    earlier: Frontier, later: Frontier, state: Callable[[], State], growth: GrowthModel | None
) -> float:
    """NaN if that forest cannot be grown under those settings."""
    try:
        forest, settings = without_limits(*state())
        frontier = earlier if settings.model == earlier.model else later
        return MODELS[settings.model].unlimited_value(frontier, forest, settings, growth)
    except InputError:
        return np.nan


def _trend_restarted(
    plan: Plan, date: datetime.date, work: WorkDone, value_of: Callable[[Callable[[], State]], float]
) -> float:
    """Real changes of prices and costs run from each plan's own date, and so start again with a later plan.

    This is what they add to the value on the later `date`, less what they were expected to add by then.
    """
    settings = plan.settings
    if plan.model != "estate" or not (settings.price_change_percent or settings.cost_change_percent):
        return 0.0

    def added(forest: Forest, settings: Settings) -> float:
        level = settings.changed(price_change_percent=0, cost_change_percent=0)
        return value_of(lambda: (forest, settings)) - value_of(lambda: (forest, level))

    growth = (1 + settings.interest) ** years_between(settings.inventory_date, date)
    return added(*_after(plan, date, work.as_planned)) - growth * added(plan.forest, settings)


def _dates(earlier: Settings, later: Settings) -> tuple[datetime.date, datetime.date]:
    start = earlier.inventory_date
    end = later.inventory_date
    if start is None or end is None:
        raise InputError(Message("valuation.change.needs-dates"))
    if end <= start:
        raise InputError(Message("valuation.change.not-later", start=start, end=end))
    if earlier.currency != later.currency:
        raise InputError(
            Message("valuation.change.other-currency", before=earlier.currency, after=later.currency)
        )
    return start, end


def check_comparable(earlier: Settings, later: Settings) -> None:
    """Raises InputError unless both have an inventory date, in that order, and one currency."""
    _dates(earlier, later)


def changes_since(
    earlier: Frontier, plan: Plan, later: Frontier, growth: GrowthModel | None = None
) -> Callable[[Plan], ValueChange]:
    """`value_change` for any plan of the `later` frontier. The slow part is done now, once for all."""
    start, end = _dates(earlier.settings, later.settings)
    years = years_between(start, end)
    work = work_done(plan, later.settings)
    lucky = Spared(plan.value, plan.carbon_income)
    values = [np.nan] * (len(_CAUSES) + 1)
    trend = 0.0
    if isinstance(land_and_timber(earlier, growth), LandAndTimber):
        if plan.is_expected:
            lucky = MODELS[earlier.model].spared(earlier, plan, years, growth)
        value_of = partial(_unlimited_value, earlier, later, growth=growth)
        for place, state in enumerate(_states(plan, later, work)):
            values[place] = value_of(state) if state else values[place - 1]
        trend = _trend_restarted(plan, end, work, value_of) if np.isfinite(values[0]) else 0.0
    passing = _passing(plan, lucky, work, years)
    causes = {cause: after - before for cause, (before, after) in zip(_CAUSES, pairwise(values), strict=True)}
    causes["work"] += passing.more_cash
    before = valuation_of(earlier, plan, growth=growth)

    def change_to(later_plan: Plan) -> ValueChange:
        replanning = (later_plan.value - values[-1]) - (passing.expected + trend - values[0])
        steps = passing.steps | causes | {"trend": trend, "replanning": replanning}
        steps["other"] = later_plan.value - plan.value - np.nansum(list(steps.values()))
        least = _ROUNDING * max(abs(plan.value), abs(later_plan.value))
        steps = {cause: float(amount) for cause, amount in steps.items() if abs(amount) > least}
        after = valuation_of(later, later_plan, growth=growth)
        return ValueChange(
            start=start,
            end=end,
            currency=plan.settings.currency,
            before=plan.value,
            after=later_plan.value,
            steps=steps,
            parts={name: (before.total(name), after.total(name)) for name in ("crop_value", "land_value")},
            notes=tuple(_notes(steps, work)),
        )

    return change_to


def value_change(
    earlier: Frontier,
    later: Frontier,
    earlier_plan: Plan | None = None,
    later_plan: Plan | None = None,
    *,
    growth: GrowthModel | None = None,
) -> ValueChange:
    """Why a plan of one forest at a `later` date has another value. Each is by default the suggested one.

    What has happened in between is read from the `events` of the later settings.
    growth: your own growth model, if the frontiers were solved with one.

    Raises InputError unless both have an inventory date, in that order, and one currency.
    """
    change_to = changes_since(earlier, earlier_plan or earlier.plan(earlier.suggested), later, growth)
    return change_to(later_plan or later.plan(later.suggested))


def _notes(steps: dict[str, float], work: WorkDone) -> Iterator[Message]:
    yield Message("valuation.change.note.cash")
    if work.is_assumed:
        yield Message("valuation.change.note.assumed")
    if steps.keys() & set(_CAUSES):
        yield Message("valuation.change.note.method")
    for step in ("trend", "replanning", "other"):
        if step in steps:
            yield Message(f"valuation.change.note.{step}")
