"""Plans and their assumptions in plain words, the same on screen and in every export."""

import datetime
import math

import numpy as np

from solver.common.dates import moment
from solver.common.version import version
from solver.growth.models import MODELS, PARAMETERS
from solver.inputs.settings import Rule
from solver.models.rotation.search.pareto import displayed
from solver.plans.choosing import best_as_even
from solver.plans.frontier import Frontier
from solver.plans.objectives import EVEN_FLOW, OBJECTIVES, REGULATION
from solver.plans.plan import Plan

_SIGNS = {"EUR": "€", "USD": "$", "GBP": "£", "BRL": "R$"}


def money(amount: float, currency: str, digits: int = 4) -> str:
    """'€1,071,000' or 'CAD 3,192,000': to `digits` significant digits, and no finer than a whole unit."""
    rounded = round(float(f"{abs(amount):.{digits}g}"))
    sign = "−" if amount < 0 and rounded else ""
    return f"{sign}{_SIGNS.get(currency, f'{currency} ')}{rounded:,}"


def percent(part: float, whole: float) -> str:
    share = abs(100 * part / whole) if whole else 0.0
    return f"{share:.2f}%" if share < 0.995 else f"{share:.1f}%"


def months(count: float) -> str:
    if count >= 99.95:
        return f"{count:,.0f} months ({count / 12:.1f} years)"
    return f"{count:.2f} months" if count < 0.995 else f"{count:.1f} months"


def plan_name(frontier: Frontier, plan: Plan) -> str:
    return f"Plan {plan.number} of {len(frontier)}" if plan.number else "Adjusted plan"


def evenness(frontier: Frontier, plan: Plan) -> str:
    axes = frontier.request.axes
    if EVEN_FLOW not in axes:
        return f"long-term supply runs {months(plan.regulation_months)} off an even flow"
    if REGULATION not in axes:
        return f"first-rotation supply runs {months(plan.even_flow_months)} off an even flow"
    return (
        f"supply runs {months(plan.even_flow_months)} off an even flow in the first rotation and "
        f"{months(plan.regulation_months)} after it"
    )


def headline(frontier: Frontier, plan: Plan) -> str:
    best = frontier.scores[0, 0]
    against = (
        "the most valuable"
        if plan.value >= best - 1e-9 * abs(best)
        else f"{percent(best - plan.value, best)} below the most valuable"
    )
    return f"worth {money(plan.value, plan.settings.currency)}, {against}; {evenness(frontier, plan)}"


def why_compromise(frontier: Frontier) -> str:
    """One sentence on why the suggested plan is that one."""
    if len(frontier) == 1:
        return "Suggested because there is nothing to trade: the most valuable plan is also the most even."
    axes = frontier.request.axes
    paid, *left = displayed(frontier.compromise.display_scores[None], axes, frontier.display_scores)[0]
    gained = " and ".join(f"{1 - share:.0%}" for share in left)
    kinds = "evenness" if len(left) == 1 else "long-term and first-rotation evenness"
    return (
        f"Suggested because it comes nearest to having it all: {gained} of the way to the best {kinds}, for "
        f"{paid:.0%} of the greatest cost."
    )


def proof(plan: Plan) -> str:
    """The bound on value, rounded up so that it stays true."""
    if plan.value_bound is None:
        return ""
    gap = max(plan.value_bound - plan.value, 0)
    if gap >= abs(plan.value):
        return (
            f"No plan this even is worth more than {money(1.05 * gap + 1, plan.settings.currency, 2)} more."
        )
    share = 100 * gap / abs(plan.value)
    rounded = (
        f"{max(math.ceil(share * 100), 1) / 100:.2f}" if share < 0.1 else f"{math.ceil(share * 10) / 10:.1f}"
    )
    return f"No plan this even is worth more than {rounded}% more."


def costs(frontier: Frontier, plan: Plan) -> list[tuple[str, float, float]]:
    """Both costs of regulation, each as its label, its amount and the value that it is a share of."""
    best, free = float(frontier.scores[0, 0]), frontier.unregulated_value
    return [
        ("Cost against the most valuable plan", best - plan.value, best),
        ("Cost against no regulation at all", free - plan.value, free),
    ]


NO_REGULATION = (
    "With no regulation at all, each stand keeps its own best rotation for ever. Every plan here, the most"
    " valuable too, gives the whole forest one rotation."
)


def against_reference(frontier: Frontier, other: Plan) -> str:
    """What the frontier earns over another plan at the same evenness."""
    currency, better = frontier.settings.currency, best_as_even(frontier, other.display_scores)
    said = f"Worth {money(other.value, currency)}; {evenness(frontier, other)}."
    if other.breaches:
        return f"{said} It breaks the rules at {len(other.breaches):,} stands, so it cannot be used."
    if better is None:
        return f"{said} No plan on the frontier is as even in every respect."
    gain = better.value - other.value
    if gain <= 1e-6 * abs(other.value):
        return f"{said} The frontier has no plan as even that earns more."
    return (
        f"{said} Plan {better.number} is at least as even and earns {money(gain, currency, 3)}"
        f" ({percent(gain, other.value)}) more."
    )


def green_up_cost(frontier: Frontier, without: Frontier, plan: Plan) -> str:
    """At the most valuable plan, and against the best plan without the rule that is as even as this one."""
    currency, best = frontier.settings.currency, without.scores[0, 0]
    at_best = max(best - frontier.scores[0, 0], 0)
    said = f"{money(at_best, currency, 3)} ({percent(at_best, best)}) for the most valuable plan"
    rival = best_as_even(without, plan.display_scores)
    if rival is None or rival.value <= plan.value:
        return said
    return (
        f"{said}; about {money(rival.value - plan.value, currency, 3)} at this evenness, by the plans found"
    )


def next_step(frontier: Frontier, plan: Plan) -> str:
    """What the next step toward evenness costs; for an adjusted plan, how it stands against the frontier."""
    currency, following = (
        frontier.settings.currency,
        best_as_even(frontier, plan.display_scores, strictly=bool(plan.number)),
    )
    if following is None:
        return "No plan on the frontier is more even."
    cost = plan.value - following.value
    if not plan.number:
        return (
            f"Plan {following.number} is at least as even and worth {money(abs(cost), currency, 3)}"
            f" {'less' if cost > 0 else 'more'}."
        )
    axes = frontier.request.axes[1:]
    where = {REGULATION: " in the long term", EVEN_FLOW: " in the first rotation"} if len(axes) > 1 else {}
    gains = " and ".join(
        months(plan.display_scores[axis] - following.display_scores[axis]) + where.get(axis, "")
        for axis in axes
    )
    return (
        f"The next step toward evenness, plan {following.number}, costs {money(cost, currency, 3)} and gains"
        f" {gains}."
    )


def assumptions(frontier: Frontier) -> list[tuple[str, str | float]]:
    """Everything that the frontier rests on, as labels and values."""
    settings, problem, request = frontier.settings, frontier.problem, frontier.request
    currency, prices, growth = settings.currency, problem.economics.price, problem.growth
    models = [name for name in growth.sources if name in MODELS]
    timing = f"Midpoints of {problem.periods} equal periods" if problem.periods else "Any time"
    rows: list[tuple[str, str | float | None]] = [
        ("Stands planned", problem.size),
        ("Area planned (ha)", float(problem.area.sum())),
        ("Stands reserved or outside the subset", int(frontier.forest.reserved.sum())),
        ("Inventory date", str(settings.inventory_date or "Not given: times count from the inventory")),
        ("Currency", currency),
        (
            f"Stumpage price ({currency}/m³)",
            float(prices[0]) if np.ptp(prices) == 0 else f"{prices.min():g} to {prices.max():g}, by stand",
        ),
        (f"Planting cost ({currency}/ha)", settings.planting_cost),
        (f"Annual cost ({currency}/ha)", settings.annual_cost),
        ("Real interest rate (%)", settings.interest_percent),
        ("Minimum felling age (years)", settings.min_age),
        (f"Rotation (years), {'as set' if settings.rotation else 'the most profitable'}", problem.rotation),
        ("First possible felling (years from the inventory)", problem.start),
        ("Harvest times", timing),
        ("Green-up delay (years)", settings.green_up),
        (
            "Stands that meet at a corner are neighbours",
            "yes" if settings.green_up and settings.corner_neighbours else None,
        ),
        ("Growth source", growth.source),
        ("Growth provenance", "\n".join(map(str, growth.provenance))),
        ("Planting density (trees/ha)", settings.planting_density if models else None),
        *(
            (str(one.label), settings.parameters.get(name, one.default))
            for name, one in PARAMETERS.items()
            if one.model in models
        ),
        *((f"Model for species {name}", model) for name, model in settings.species.items() if models),
        *((f"Subset: {column}", ", ".join(values)) for column, values in settings.subset.items()),
        *(
            (f"Rule for stand {stand}", _rule(rule, settings.inventory_date))
            for stand, rule in settings.rules.items()
        ),
        ("Objectives", ", ".join(OBJECTIVES[axis].label for axis in request.axes)),
        (
            "Method",
            request.method if request.method == "prices" else f"{request.method}, seed {request.seed}",
        ),
        ("Harvest Frontier version", version()),
    ]
    return [(label, value) for label, value in rows if value is not None]


def _rule(rule: Rule, date: datetime.date | None) -> str:
    limits = {"not before": rule.earliest, "not after": rule.latest}
    limits = {"fixed at": rule.earliest} if rule.earliest == rule.latest else limits
    words = [f"{text} {moment(date, time)}" for text, time in limits.items() if time is not None]
    return ", ".join(words + ([] if rule.reserved is None else ["reserved" if rule.reserved else "released"]))
