"""What is said of how long a harvest can last, and of why a plan is the steady one."""

from solver.common.messages import Message
from solver.plans.frontier import Frontier
from solver.plans.objectives import a_year
from solver.plans.plan import Plan
from solver.plans.steadiness import Promise

# A share of today's stock. A smaller fall is the usual rise and fall between fellings.
_NOTABLE_FALL = 0.1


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


def stock_fall(plan: Plan) -> Message | None:
    """Such as 'runs the standing timber down by 45% in 12 years', if it falls by a tenth or more."""
    today, left = plan.stock[[0, -1]]
    if today <= 0 or left > (1 - _NOTABLE_FALL) * today:
        return None
    return Message("steady.runs-down", share=1 - left / today, years=round(plan.horizon.end))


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
    promise = frontier.plan(choice.number).promise
    if promise and not promise.can_last:
        return Message("common.two-sentences", first=said, second=Message("steady.none-lasts"))
    return said


def toward_steady(frontier: Frontier) -> Message | None:
    """What to change if a steady plan was asked for, and none was found."""
    choice = frontier.steady if frontier.settings.suggest == "steady" else None
    if choice is None or choice.is_steady:
        return None
    if not frontier.weighs_flow:
        return Message("steady.advice.weigh-supply")
    if frontier.model == "rotation":
        return Message("steady.advice.rotation")
    if frontier.swings[choice.number - 1].above > choice.asked + 0.5:
        return Message("steady.advice.cap", percent=100 + choice.asked)
    return Message("steady.advice.floor")
