"""What a step more of an aim costs, going by the plans of the frontier."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.common.messages import Message, Money
from solver.models.estate.results.figures import EstateFigures
from solver.plans.objectives import a_year, objective_of, own_objectives

# A step is 1, 2 or 5 times a power of ten, and at most this share of the most that any plan has.
_LARGEST_STEP = 0.05
# A share of the value. The linear programme of a large forest is solved no more closely.
_NEGLIGIBLE = 1e-5


def supply_step(most_supply: float) -> float:
    """The m³ a year whose cost a plan keeps, in case no other plan shows it."""
    return 100 if most_supply >= 1000 else 10 if most_supply >= 100 else 1


class _Step(NamedTuple):
    """So much more of an aim, and the `rate` in money a unit at which the `plan` of that number gives it."""

    size: float
    rate: float
    plan: int


def _round_step(most: float, least: float = 1.0) -> float:
    most = max(most, least) * (1 + 1e-9)
    power = 10.0 ** math.floor(math.log10(most))
    return max(size for size in (power, 2 * power, 5 * power) if size <= most)


def _step(plan: EstateFigures, key: str) -> _Step | None:
    """To a plan with more of one aim and as much of any other: the next, or of three aims the cheapest."""
    scores = plan.frontier_scores
    if key not in plan.aims or not scores:
        return None
    aims = {one: objective_of(one, plan.settings.outputs) for one in plan.aims}
    gains = {one: aim.sign * (scores[one] - plan.scores[one]) for one, aim in aims.items()}
    gain = gains[key]
    most = np.abs(scores[key]).max()
    # An output of the user's may be an index, of which a whole unit is a great deal.
    least = max(_NEGLIGIBLE * most, 1e-12) if aims[key].own else 1.0
    fits = gain >= least
    for other in set(plan.aims) - {"value", key}:
        fits &= gains[other] >= -1e-9
    if not fits.any():
        return None
    places = np.flatnonzero(fits)
    rates = np.maximum(plan.value - scores["value"][places], 0) / gain[places]
    chosen = int(rates.argmin()) if len(plan.aims) > 2 else 0
    size = _round_step(min(gain[places[chosen]], _LARGEST_STEP * most), least)
    return _Step(size, float(rates[chosen]), int(places[chosen]) + 1)


def _money(plan: EstateFigures, amount: float) -> Money:
    return Money(float(amount), plan.settings.currency, 2)


def _supply_costs(plan: EstateFigures, size: float, cost: float) -> Message:
    product = plan.settings.supplied
    step = a_year(size, product)
    if cost < max(1, _NEGLIGIBLE * abs(plan.value)):
        return Message("estate.more-product-is-free" if product else "estate.more-supply-is-free", step=step)
    return Message(
        "estate.more-product" if product else "estate.more-supply", step=step, cost=_money(plan, cost)
    )


def _going_by(plan: EstateFigures, said: Message, step: _Step) -> Message:
    """Of three aims, that plan may have more of the other too."""
    return Message("steps.by-next" if len(plan.aims) == 2 else "steps.by-cheapest", said=said, plan=step.plan)


def more_supply(plan: EstateFigures) -> Iterator[Message]:
    if step := _step(plan, "supply"):
        yield _going_by(plan, _supply_costs(plan, step.size, step.size * step.rate), step)
        return
    cost = plan.outcome.limit_costs["supply"]
    if plan.most_supply is None or np.isnan(cost):
        return
    product = plan.settings.supplied
    kept = supply_step(plan.most_supply)
    size = max(_round_step(0.2 * _LARGEST_STEP * plan.most_supply), kept)
    more = a_year(size, product)
    if plan.supply + size > plan.most_supply:
        # A ceiling stays true if it is rounded up.
        most = a_year(np.ceil(round(plan.most_supply, 2)), product)
        yield Message("estate.no-more-supply", step=more, most=most)
    elif np.isfinite(cost):
        said = _supply_costs(plan, size, cost * size / kept)
        said = said if size == kept else Message("steps.or-more", said=said)
        yield said if plan.settings.divides_freely else Message("estate.if-divided", cost=said)
    elif "carbon" in plan.aims:
        yield Message("estate.no-more-supply-with-carbon", step=more)
    elif "ending_stock" in plan.aims:
        yield Message("estate.no-more-supply-with-stock", step=more)


def more_of_own(plan: EstateFigures) -> Iterator[Message]:
    for key, aim in own_objectives(plan.settings.outputs).items():
        if step := _step(plan, key):
            gain = aim.text("gain", amount=aim.amount(step.size, plan.settings.currency))
            cost = step.size * step.rate
            if cost < max(1, _NEGLIGIBLE * abs(plan.value)):
                yield _going_by(plan, Message("outputs.step-is-free", gain=gain), step)
            else:
                yield _going_by(plan, Message("outputs.step-costs", gain=gain, cost=_money(plan, cost)), step)


def more_carbon(plan: EstateFigures) -> Iterator[Message]:
    if "carbon" not in plan.aims:
        return
    grid = plan.estate.grid
    step = _step(plan, "carbon")
    cost = step.rate if step else plan.outcome.limit_costs["carbon"]
    if np.isinf(cost):
        yield Message("carbon.no-more")
    elif cost < 0.005:
        yield Message("carbon.another-tonne-is-free")
    elif not np.isnan(cost):
        # What one unit of money a year, paid through the horizon, is worth today.
        annuity = grid.lengths @ plan.estate.discounts
        yield Message(
            "carbon.another-tonne",
            horizon=grid.horizon.end,
            cost=cost,
            rent=cost / annuity,
            currency=plan.settings.currency,
        )
        if step:
            total = _money(plan, step.size * cost)
            yield Message("carbon.another-step", tonnes=step.size, cost=total, plan=step.plan)
