"""What is said of how long a harvest can last, and of why a plan is the steady one."""

import math

from solver.common.messages import Message
from solver.plans.frontier import Frontier
from solver.plans.objectives import a_year
from solver.plans.plan import Plan
from solver.plans.steadiness import Promise

# A share of today's stock. A smaller fall is the usual rise and fall between fellings.
_NOTABLE_FALL = 0.1
_STANDING = ("old-area", "stock", "carbon")


def for_ever(frontier: Frontier) -> Message:
    """Such as 'the forest can yield 1,774 m³ a year for ever'."""
    return Message("steady.for-ever", amount=a_year(round(frontier.long_run_yield)))


def terms(promise: Promise) -> Message:
    """The amount, of what and until when."""
    amount = a_year(promise.volume, promise.product)
    of_what = amount if promise.product else Message("steady.of-timber", amount=amount)
    return Message("steady.terms", amount=of_what, when=promise.when)


def promised(frontier: Frontier, promise: Promise) -> Message:
    """Its `terms`, and beside them what can last."""
    if not frontier.is_lasting:
        return terms(promise)
    if promise.lasting is None:
        lasting = Message("steady.all-timber-for-ever", amount=a_year(round(frontier.long_run_yield)))
    elif promise.must_last and not promise.can_last:
        lasting = Message("steady.all-that-lasts", supply=a_year(promise.supply, promise.product))
    else:
        lasting = Message(
            "steady.for-ever" if promise.can_last else "steady.only-for-ever",
            amount=a_year(round(promise.lasting), promise.product),
        )
    return Message("steady.beside", said=terms(promise), lasting=lasting)


def stock_fall(frontier: Frontier, plan: Plan) -> Message | None:
    """Such as 'runs the standing timber down by 45% in 12 years', if it falls by a tenth or more.

    It goes on to say whether enough is left, which is what tells a surplus of old stands from overcutting.
    """
    today, left = plan.stock[[0, -1]]
    if today <= 0 or left > (1 - _NOTABLE_FALL) * today:
        return None
    fall = Message("steady.runs-down", share=1 - left / today, years=round(plan.horizon.end))
    needed = frontier.regulated_stock
    if not needed:
        return fall
    where = "to" if abs(left / needed - 1) <= _NOTABLE_FALL else "over" if left > needed else "under"
    return Message(f"steady.{where}-its-need", fall=fall, stock=needed)


def yield_ignores_limits(frontier: Frontier) -> Message | None:
    """A caveat, where a limit keeps timber standing."""
    keeps = any(
        one.on in _STANDING and (one.at_least or one.at_least_percent) for one in frontier.settings.limits
    )
    return (
        Message("steady.without-limits")
        if keeps and frontier.model == "estate" and frontier.is_lasting
        else None
    )


def why_steady(frontier: Frontier) -> Message:
    """The rule as it chose the suggested plan, and whether any plan met it. It gives no advice."""
    choice = frontier.steady
    rule = frontier.steady_rule(choice.met)
    if choice.is_steady:
        said = Message("steady.suggested", rule=rule)
    elif frontier.weighs_flow:
        said = Message("steady.nearest", asked=choice.asked, rule=rule)
    else:
        return Message("steady.not-aimed-at")
    plan = frontier.plan(choice.number)
    if plan.promise and not plan.promise.can_last:
        has_enough = plan.stock[-1] >= (1 - _NOTABLE_FALL) * (frontier.regulated_stock or math.inf)
        second = Message("steady.to-spare" if has_enough else "steady.none-lasts")
        return Message("common.two-sentences", first=said, second=second)
    return said


def toward_steady(frontier: Frontier) -> Message | None:
    """What to change if a steady plan was asked for, and none was found."""
    choice = frontier.steady if frontier.wants_steady else None
    if choice is None or choice.is_steady:
        return None
    if not frontier.weighs_flow:
        return Message("steady.advice.weigh-supply")
    if frontier.model == "rotation":
        return Message("steady.advice.rotation")
    if frontier.swings[choice.number - 1].above > choice.asked + 0.5:
        return Message("steady.advice.cap", percent=100 + choice.asked)
    return Message("steady.advice.floor")
