"""Choosing among a frontier's plans."""

from collections.abc import Mapping

import numpy as np

from solver.common.arrays import Flags, Floats
from solver.inputs.forest import Forest
from solver.inputs.futures import has_harvests, has_stocks
from solver.inputs.settings import Settings
from solver.plans.frontier import Frontier
from solver.plans.objectives import Objective, objectives_of
from solver.plans.plan import Plan
from solver.plans.request import Request

HARVEST_LIMITS = LOWEST_HARVEST, HIGHEST_HARVEST = "lowest_harvest", "highest_harvest"


def within_limits(frontier: Frontier, limits: Mapping[str, float]) -> Flags:
    """Which plans are inside `limits`, shape (plans,).

    The limit on value is the percent given up. HARVEST_LIMITS are m³ in any year. Any other is the worst
    display score allowed.
    """
    value, inside = frontier.scores["value"], np.ones(len(frontier), dtype=bool)
    for objective in frontier.scored:
        limit = limits.get(objective.key)
        if limit is not None and objective.key == "value":
            inside &= 100 * (value[0] - value) / max(abs(value[0]), 1e-30) <= limit
        elif limit is not None:
            inside &= objective.sign * frontier.display_scores[objective.key] >= objective.sign * limit
    if LOWEST_HARVEST in limits:
        inside &= frontier.harvest_ranges[:, 0] >= limits[LOWEST_HARVEST]
    if HIGHEST_HARVEST in limits:
        inside &= frontier.harvest_ranges[:, 1] <= limits[HIGHEST_HARVEST]
    return inside


def best_within(frontier: Frontier, limits: Mapping[str, float]) -> int | None:
    """The most valuable plan inside the limits, by number; if only value is limited, the best otherwise."""
    inside = np.flatnonzero(within_limits(frontier, limits))
    if not len(inside):
        return None
    if set(limits) != {"value"}:
        return int(inside[0]) + 1
    return int(inside[frontier.losses(frontier.display_scores)[inside, 1:].sum(axis=1).argmin()]) + 1


def _ahead(frontier: Frontier, plan: Plan) -> Floats:
    """By how much each of the frontier's plans beats `plan` in the objectives beside value."""
    return np.stack(
        [
            one.sign * (frontier.display_scores[one.key] - plan.display_scores[one.key])
            for one in frontier.objectives[1:]
        ],
        axis=1,
    )


def best_as_good(frontier: Frontier, plan: Plan, strictly: bool = False) -> Plan | None:
    """The frontier's most valuable plan that is as good as `plan`, or better, in all objectives but value."""
    ahead = _ahead(frontier, plan)
    rows = np.flatnonzero((ahead >= -1e-9).all(axis=1) & ((ahead > 1e-9).any(axis=1) | (not strictly)))
    return frontier.plan(int(rows[0]) + 1) if len(rows) else None


def most_like(frontier: Frontier, plan: Plan) -> int:
    """The number of the plan that is nearest to another frontier's `plan` in the objectives beside value."""
    if plan.model != frontier.model or not set(frontier.request.keys) <= set(plan.scores):
        return frontier.suggested
    apart = frontier.losses(frontier.display_scores) - frontier.losses(plan.display_scores)
    return int(np.abs(apart[:, 1:]).sum(axis=1).argmin()) + 1


def offered_objectives(
    request: Request, settings: Settings, forest: Forest | None = None
) -> tuple[Objective, ...]:
    """The model's, but for those in which the user has shown no interest, or that the `forest` lacks."""
    interest = {
        "supply": forest is None or has_harvests(forest),
        "ending_stock": forest is None or has_stocks(forest),
        "carbon": settings.carbon_price
        or settings.carbon_per_m3
        or any(one.on == "carbon" for one in settings.limits),
        "sites": settings.site_cost or settings.limits_openings,
    }
    every = objectives_of(request.model, settings.outputs)
    return tuple(one for one in every if one.key in request.keys or interest.get(one.key, True))
