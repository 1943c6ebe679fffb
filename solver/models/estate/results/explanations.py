"""Sentences on what holds a plan of supply back, and what that costs."""

from collections.abc import Iterator

import numpy as np

from solver.common.messages import Message, Money
from solver.models.estate.results.figures import EstateFigures
from solver.models.estate.results.steps import more_carbon, more_of_own, more_supply
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import KEPT_STOCK
from solver.plans.objectives import as_good
from solver.plans.openings import ROUNDING

# A share of the value. The linear programme of a large forest is solved no more closely.
_NEGLIGIBLE = 1e-4
# A harvest of this many times the mean is pointed out.
_UNEVEN = 1.8
# A share of the value. A smaller gap to the bound goes unexplained.
_NOTABLE = 1e-3


def explanations(plan: EstateFigures) -> list[Message]:
    # Under rules on openings, the gap holds their cost.
    costs = (
        (_gap, _limit_costs) if plan.opening_rules and plan.opening_rules.has_rules else (_limit_costs, _gap)
    )
    topics = (_carbon_price, more_carbon, more_of_own, _uneven, more_supply, *costs)
    return [*filter(None, [plan.halving]), *(said for topic in topics for said in topic(plan))]


def _money(plan: EstateFigures, amount: float) -> Money:
    return Money(float(amount), plan.settings.currency, 2)


def _uneven(plan: EstateFigures) -> Iterator[Message]:
    """A promise is only a floor, so nothing but a ceiling stops a plan from cutting much at once."""
    stated = plan.horizon.stated_periods
    yearly = (
        np.add.reduceat(plan.outcome.totals["volume"], [one.start for one in stated]) / plan.horizon.period
    )
    if yearly.max() <= _UNEVEN * yearly.mean():
        return
    done = plan.operation_arrays
    periods_worth = yearly.mean() * plan.horizon.period
    if not plan.settings.divides_any and done.volume.max(initial=0) > periods_worth:
        largest = done.volume.argmax()
        stand = plan.forest.stands["stand"].iloc[done.stand[largest]]
        must_be_whole = plan.settings.limits_openings or plan.settings.site_cost or "sites" in plan.aims
        volume = done.volume[largest]
        yield Message(
            "openings.large-stand" if must_be_whole else "estate.large-stand", stand=stand, volume=volume
        )
    elif not any(
        one.limit.on == "volume" and not one.limit.mill and one.bound != "at_least"
        for one in plan.rows.requirements
    ):
        when = wording.years(plan.estate.grid, stated[yearly.argmax()], plan.settings.inventory_date)
        yield Message("estate.uneven", most=yearly.max(), when=when, times=yearly.max() / yearly.mean())


def _limit_costs(plan: EstateFigures) -> Iterator[Message]:
    for requirement in plan.rows.requirements[KEPT_STOCK:]:
        cost = plan.outcome.limit_costs[requirement.key]
        limit = wording.phrase(requirement, plan.estate.grid, plan.settings)
        if not cost:
            continue
        if requirement.is_spread:
            if cost >= _NOTABLE * abs(plan.value):
                when = wording.years(plan.estate.grid, requirement.periods, plan.settings.inventory_date)
                yield Message("years.spread-costs", when=when, cost=_money(plan, cost))
            continue
        if cost < _NEGLIGIBLE * abs(plan.value):
            yield Message("estate.costs-little", limit=limit)
            continue
        said = (
            Message("estate.binds", limit=limit)
            if np.isnan(cost)
            else Message("estate.costs", limit=limit, cost=_money(plan, cost))
        )
        # A round step of a few percent of the figure.
        size = (abs(requirement.figure) or 1) if requirement.own else max(abs(requirement.figure), 1)
        step = 10.0 ** np.floor(np.log10(size) - 1)
        price = float(np.sum(plan.outcome.shadow_prices.get(requirement.key, 0)))
        if not requirement.is_change and step * price >= 1:
            more = Message(
                "estate.each-more" if requirement.sign > 0 else "estate.each-less",
                amount=wording.stated(requirement, step, plan.settings.currency),
                cost=_money(plan, step * price),
            )
            said = Message("common.two-sentences", first=said, second=more)
        yield said


def _carbon_price(plan: EstateFigures) -> Iterator[Message]:
    if plan.carbon_worth < 0:
        yield Message("carbon.price-lowers-value", amount=_money(plan, -plan.carbon_worth))


def _gap(plan: EstateFigures) -> Iterator[Message]:
    """What lies between the plan and its bound."""
    settings = plan.settings
    bound = plan.value_bound or 0
    gap = bound - plan.value
    notable = _NOTABLE * abs(plan.value)
    proved = float(plan.outcome.free_bound.max(initial=bound)) - bound
    # The bound takes no account of sites.
    rival = as_good([key for key in plan.aims if key != "sites"], settings.supplied, settings.outputs)
    if settings.site_cost or ("sites" in plan.aims and plan.number != 1):
        if gap > notable:
            yield Message("openings.gap-has-sites", gap=_money(plan, gap + proved), as_good=rival)
    elif settings.limits_openings:
        whole = _money(plan, gap + proved)
        cost = _money(plan, proved)
        if gap + proved <= _NEGLIGIBLE * abs(plan.value):
            yield Message("openings.costs-little")
        elif gap <= _NEGLIGIBLE * abs(plan.value):
            yield Message("openings.costs-exactly", cost=whole)
        elif proved > _NEGLIGIBLE * abs(plan.value):
            yield Message("openings.costs", gap=whole, cost=cost, as_good=rival)
        else:
            yield Message("openings.costs-unknown", gap=whole, as_good=rival)
        if plan.opening_rules and plan.planned_area.max() > plan.opening_rules.most * (1 + ROUNDING):
            yield Message("openings.leaves-large")
    elif not settings.divides_any and "sites" not in plan.aims:
        yield from _dividing(plan, gap)


def _dividing(plan: EstateFigures, gap: float) -> Iterator[Message]:
    """The `gap` to the bound is what dividing could gain only if the highest harvest stays as it is."""
    if plan.divided_peak == plan.rows.peak:
        if gap > _NOTABLE * abs(plan.value):
            yield Message("estate.dividing-gains", gain=_money(plan, gap))
    elif plan.divided_peak is not None:
        yield Message("estate.dividing-lowers-peak", whole=plan.rows.peak, divided=plan.divided_peak)
