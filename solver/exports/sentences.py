"""What is said of a plan, the same on screen and in every export.

A model's own turns of phrase stand under [says] in its catalogue.
"""

import math
from collections.abc import Sequence

from solver.common.messages import Listing, Message, Money, listed
from solver.exports import lasting
from solver.inputs.settings import Settings
from solver.plans.choosing import best_as_good
from solver.plans.frontier import Frontier
from solver.plans.objectives import OBJECTIVES, Objective, as_good, objective_of
from solver.plans.plan import Plan


def percent(part: float, whole: float) -> Message:
    share = abs(part / whole) if whole else 0.0
    if 1e-9 < share < 0.00005:
        return Message("plans.tiny-share", share=0.0001)
    return Message("plans.small-share" if share < 0.00995 else "plans.share", share=share)


def plan_name(frontier: Frontier, plan: Plan) -> Message:
    return (
        Message("plans.name", number=plan.number, count=len(frontier))
        if plan.number
        else Message("plans.adjusted")
    )


def as_expected(text: Message, plan: Plan) -> Message:
    """A label or an amount, marked if the plan's figures are expectations."""
    return Message("fire.as-expected", text=text) if plan.is_expected else text


def objective_text(frontier: Frontier, objective: Objective, name: str) -> Message:
    """One of an objective's texts. Under fire it is marked as expected, and a supply is no promise."""
    if objective.key == "supply":
        return _supply_text(frontier, objective, name)
    text = objective.text(name, currency=frontier.settings.currency)
    return Message("fire.as-expected", text=text) if frontier.is_expected and name != "meaning" else text


def _supply_text(frontier: Frontier, supply: Objective, name: str) -> Message:
    """A supply of one product names it, but not in a column's heading, by which programs find the column."""
    product, expected = frontier.settings.supplied, frontier.is_expected
    if name == "meaning":
        meaning = supply.text("expected-meaning" if expected else "meaning")
        return supply.text("product-meaning", meaning=meaning, product=product) if product else meaning
    if product and name != "column":
        return supply.text("expected-product-axis" if expected else "product-axis", product=product)
    return supply.text("expected-axis" if expected else name)


def amount(objective: Objective, score: float, settings: Settings, digits: int = 4) -> Message | Money:
    """A display score with its unit, and with its product if it is a supply of one."""
    return objective.amount(score, settings.currency, digits, settings.supplied)


def as_good_as(frontier: Frontier) -> Listing:
    """What the frontier's proofs are about, to follow "a plan that"."""
    return as_good(frontier.request.keys, frontier.settings.supplied, frontier.settings.outputs)


def bound_heading(frontier: Frontier) -> Message:
    """Of the column of `value_bound`. Programs find it by its words, which stay wherever they are true."""
    currency = frontier.settings.currency
    is_all_timber = frontier.request.keys[1:] == ("supply",) and not frontier.settings.supplied
    if is_all_timber or not in_volumes(frontier):
        return Message(f"{frontier.model}.says.bound-column", currency=currency)
    return Message("proof.bound-column", as_good=as_good_as(frontier), currency=currency)


def yearly(lowest: float, highest: float) -> Message:
    """The lowest is rounded down, since it is read as a promise."""
    if highest <= 0:
        return Message("plans.volume", volume=0.0)
    return Message("plans.volume-range", least=lowest, most=highest)


def standing(frontier: Frontier, plan: Plan) -> Message:
    """What the plan cuts in a year, and how it stands in those of its aims that are volumes."""
    if not plan.known.volume:
        others = [clause(plan, one, frontier) for one in frontier.objectives[1:] if one.key != "supply"]
        return (
            Message("objectives.standing.only", clauses=listed(others))
            if others
            else Message("objectives.standing.no-volume")
        )
    harvest = yearly(*plan.harvest_range)
    if not in_volumes(frontier):
        return Message("objectives.standing.harvest", harvest=harvest)
    first, *second = (clause(plan, one, frontier) for one in frontier.objectives[1:])
    if second:
        return Message("objectives.standing.two", harvest=harvest, first=first, second=second[0])
    return Message("objectives.standing.one", harvest=harvest, first=first)


def clause(plan: Plan, objective: Objective, frontier: Frontier) -> Message:
    """Such as "leaves 500 m³ standing". A supply has its years, and an expected one is no promise."""
    promise = plan.promise if objective.key == "supply" else None
    score = (
        lasting.promised(frontier, promise)
        if promise
        else amount(objective, plan.display_scores[objective.key], plan.settings)
    )
    return objective.text(
        "expected" if plan.is_expected and objective.key == "supply" else "stands", amount=score
    )


def in_volumes(frontier: Frontier) -> bool:
    """Whether the aims beside value are m³. Months off an even flow tell a manager little."""
    return frontier.objectives[1].unit != "months"


def figures(plan: Plan) -> list[tuple[Message, Message]]:
    """Labels and amounts: the yearly harvest, the scores beside value, then the model's key figures."""
    scored = (
        objective_of(key, plan.settings.outputs)
        for key in plan.scores
        if key != "value" and plan.known.has_score(key)
    )
    amounts = {one: amount(one, plan.display_scores[one.key], plan.settings) for one in scored}
    if (promise := plan.promise) and plan.known.volume:
        amounts[OBJECTIVES["supply"]] = lasting.terms(promise)
    return [
        *[(Message("plans.yearly-harvest"), as_expected(yearly(*plan.harvest_range), plan))]
        * plan.known.volume,
        *((one.label, as_expected(one.text("score", amount=score), plan)) for one, score in amounts.items()),
        *plan.key_figures(),
    ]


def headline(frontier: Frontier, plan: Plan) -> Message:
    best = frontier.baselines["best"]
    value = as_expected(Message("common.verbatim", text=Money(plan.value, plan.settings.currency)), plan)
    said = standing(frontier, plan)
    if "supply" not in frontier.request.keys and frontier.is_lasting:
        said = Message("steady.beside", said=said, lasting=lasting.for_ever(frontier))
    if fall := lasting.stock_fall(frontier, plan):
        said = Message("steady.after-fall", fall=fall, said=said)
    if plan.value >= best - 1e-9 * abs(best):
        return Message(
            "plans.only-by-breaking" if plan.violations else "plans.most-valuable", value=value, standing=said
        )
    share = percent(best - plan.value, best)
    return Message("plans.below-most-valuable", value=value, share=share, standing=said)


def why_suggested(frontier: Frontier) -> Message:
    wants_steady = frontier.wants_steady
    if len(frontier) == 1 and not (wants_steady and frontier.steady.is_steady):
        only = Message(f"{frontier.model}.says.nothing-to-trade")
        if not wants_steady:
            return only
        unsteady = Message("steady.not-steady", asked=frontier.steady.asked)
        return Message("common.two-sentences", first=only, second=unsteady)
    if wants_steady:
        return lasting.why_steady(frontier)
    best, currency = frontier.baselines["best"], frontier.settings.currency
    cost, most = (
        Money(best - value, currency, 3)
        for value in (frontier.compromise.value, frontier.scores["value"].min())
    )
    return Message(f"{frontier.model}.says.suggested", cost=cost, most=most)


def proved_gap(plan: Plan) -> Message | Money | None:
    """How far the bound is above the value, rounded up so that it stays true."""
    if plan.value_bound is None:
        return None
    gap = max(plan.value_bound - plan.value, 0)
    if gap >= abs(plan.value):
        return Money(1.05 * gap + 1, plan.settings.currency, 2)
    if gap < 1e-3 * abs(plan.value):
        return Message("plans.small-share", share=max(math.ceil(1e4 * gap / abs(plan.value)), 1) / 1e4)
    return Message("plans.share", share=math.ceil(1e3 * gap / abs(plan.value)) / 1e3)


def proof(plan: Plan) -> Message | None:
    gap = proved_gap(plan)
    rival = as_good(plan.aims, plan.settings.supplied, plan.settings.outputs)
    return Message("proof.within", gap=gap, as_good=rival) if gap else None


def costs(frontier: Frontier, plan: Plan) -> list[tuple[Message, float, Message]]:
    """What the plan gives up against each baseline: a label, the amount and its share."""
    return [
        (Message(f"plans.cost-against.{name}"), whole - plan.value, percent(whole - plan.value, whole))
        for name, whole in frontier.baselines.items()
    ]


def about_baselines(frontier: Frontier) -> Message:
    return Message("fire.baselines" if frontier.is_expected else f"{frontier.model}.says.baselines")


def named_references(frontier: Frontier) -> dict[Message, Plan]:
    return {Message(f"plans.reference.{key}"): plan for key, plan in frontier.references().items()}


def against_reference(frontier: Frontier, other: Plan) -> Message:
    """What the frontier earns over another plan, while being as good otherwise."""
    currency, better = frontier.settings.currency, best_as_good(frontier, other)
    said = Message(
        "plans.reference-worth", value=Money(other.value, currency), standing=standing(frontier, other)
    )
    if other.violations:
        return Message("plans.reference-breaks", reference=said, stands=len(other.violations))
    if better is None:
        return Message(f"{frontier.model}.says.reference-unmatched", reference=said)
    gain = better.value - other.value
    if gain <= 1e-6 * abs(other.value):
        return Message(f"{frontier.model}.says.reference-unbeaten", reference=said)
    return Message(
        f"{frontier.model}.says.reference-beaten",
        reference=said,
        plan=better.number,
        gain=Money(gain, currency, 3),
        share=percent(gain, other.value),
    )


def rule_cost(frontier: Frontier, without: Frontier, plan: Plan) -> Message:
    """What a rule costs the most valuable plan, and `plan` against the best as good without the rule.

    A plan that was changed by hand has lost value to that change too, so no figure is given for it.
    """
    currency, best = frontier.settings.currency, without.baselines["best"]
    at_best, rival = max(best - frontier.baselines["best"], 0), best_as_good(without, plan)
    cost, share = Money(at_best, currency, 3), percent(at_best, best)
    if not plan.number or rival is None or rival.value <= plan.value:
        return Message("plans.rule-cost", cost=cost, share=share)
    here = Money(rival.value - plan.value, currency, 3)
    return Message(f"{frontier.model}.says.rule-cost", cost=cost, share=share, here=here)


def _needs_name(gained: Objective, among: Sequence[Objective], settings: Settings) -> bool:
    """Whether an amount alone would not say what is gained. A gain in sites is fewer of them."""
    names_product = gained.key == "supply" and settings.supplied
    return gained.sense == "min" or gained.own is not None or (len(among) > 1 and not names_product)


def next_step(frontier: Frontier, plan: Plan) -> Message:
    """What the next step away from value costs; for an adjusted plan, how it stands against the frontier."""
    currency, following = frontier.settings.currency, best_as_good(frontier, plan, strictly=bool(plan.number))
    if following is None:
        return Message(f"{frontier.model}.says.no-next")
    cost, others = plan.value - following.value, frontier.objectives[1:]
    if not plan.number:
        return Message(
            "proof.as-good-for-less" if cost > 0 else "proof.as-good-for-more",
            as_good=as_good_as(frontier),
            plan=following.number,
            amount=Money(abs(cost), currency, 3),
        )
    amounts = {
        one: amount(
            one, abs(plan.display_scores[one.key] - following.display_scores[one.key]), frontier.settings
        )
        for one in others
    }
    gains = (
        yearly(*following.harvest_range)
        if not in_volumes(frontier)
        else listed(
            one.text("gain", amount=gain) if _needs_name(one, others, frontier.settings) else gain
            for one, gain in amounts.items()
        )
    )
    return Message(
        f"{frontier.model}.says.next", plan=following.number, cost=Money(cost, currency, 3), gains=gains
    )
