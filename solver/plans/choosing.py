"""Choosing among a frontier's plans, and the plans that are not on it: references and hand-made changes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats
from solver.models.rotation.problem import Problem
from solver.plans.frontier import Frontier
from solver.plans.plan import Plan


def within_limits(frontier: Frontier, limits: Mapping[str, float]) -> Flags:
    """Which plans are inside `limits`: percent given up for "value", and months for the two flows."""
    display_scores = frontier.display_scores
    given_up = 100 * (display_scores[0, 0] - display_scores[:, 0]) / max(abs(display_scores[0, 0]), 1e-30)
    measures = {"value": given_up, "regulation": display_scores[:, 1], "even_flow": display_scores[:, 2]}
    return np.logical_and.reduce(
        [np.ones(len(frontier), bool), *(measures[name] <= most for name, most in limits.items())]
    )


def best_within(frontier: Frontier, limits: Mapping[str, float]) -> int | None:
    """The most valuable plan inside the limits; or, if only value is limited, the most even."""
    inside = np.flatnonzero(within_limits(frontier, limits))
    if not len(inside):
        return None
    if set(limits) != {"value"}:
        return int(inside[0]) + 1
    return (
        int(inside[frontier.display_scores[inside][:, list(frontier.request.axes[1:])].sum(axis=1).argmin()])
        + 1
    )


def best_as_even(frontier: Frontier, display_scores: Floats, strictly: bool = False) -> Plan | None:
    """The frontier's most valuable plan that is at least as even as a plan that is `display_scores` so."""
    flows = list(frontier.request.axes[1:])
    ahead = display_scores[flows] - frontier.display_scores[:, flows]
    rows = np.flatnonzero((ahead >= -1e-9).all(axis=1) & ((ahead > 1e-9).any(axis=1) | (not strictly)))
    return frontier.plan(int(rows[0]) + 1) if len(rows) else None


def with_times(frontier: Frontier, time: Floats) -> Plan:
    return Plan(frontier.forest, frontier.settings, frontier.problem, time)


def moved(plan: Plan, times: Mapping[str, float]) -> Plan:
    """The plan with some stands felled at other times. It is on no frontier, so it has no number or bound."""
    if not times:
        return plan
    time = plan.harvest_time.copy()
    rows = pd.Index(plan.problem.stands["stand"]).get_indexer(pd.Index(list(times)))
    time[rows[rows >= 0]] = np.array(list(times.values()))[rows >= 0]
    return replace(plan, harvest_time=time, number=None, value_bound=None)


def admissible(problem: Problem, time: Floats) -> Floats:
    """The nearest times that each stand's own limits, and any periods, allow."""
    if not problem.periods:
        return np.clip(time, problem.earliest, problem.latest)
    period = np.floor((time - problem.start) / problem.rotation * problem.periods).astype(int)
    return problem.midpoints[np.clip(period, *problem.open_periods)]


def area_control(problem: Problem) -> Floats:
    """Oldest first, at an even area a year, as far as each stand's own limits allow."""
    order = np.lexsort((problem.area, problem.earliest, -problem.age))
    share = np.empty(problem.size)
    share[order] = (np.cumsum(problem.area[order]) - problem.area[order] / 2) / problem.area.sum()
    return admissible(problem, problem.start + share * problem.rotation)


def reference_plans(frontier: Frontier) -> dict[str, Plan]:
    """They take no notice of green-up between harvests, so they can have breaches."""
    return {
        "Each stand at its own best time": with_times(frontier, frontier.problem.most_valuable),
        "Oldest first, even area a year": with_times(frontier, area_control(frontier.problem)),
    }
