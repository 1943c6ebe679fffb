"""From a plan that the search has found to all that is kept of it."""

from collections.abc import Mapping

import numpy as np

from solver.common.arrays import Floats
from solver.inputs.settings import Settings
from solver.models.estate.core.scheduling import schedule_of
from solver.models.estate.divided.programme import Programme
from solver.models.estate.planning.planner import CandidatePlan
from solver.models.estate.results.outcomes import Outcome
from solver.models.estate.rows.requirements import OWN_AIMS, SITES, own_aim
from solver.models.estate.rows.sums import measure, series, series_by_part
from solver.plans.objectives import own_objectives


def _scores(programme: Programme, plan: CandidatePlan) -> dict[str, float]:
    """For every objective that can be scored, whether or not the frontier weighs it."""
    estate = programme.estate
    scores = {"value": plan.value - estate.overheads}
    for place, objective in enumerate(programme.rows.requirements[: OWN_AIMS.start]):
        if place == SITES:
            scores |= {objective.key: float(0 - plan.lowest[SITES])} if programme.opening_rules else {}
        elif measure(estate, objective)[0].any():
            scores[objective.key] = float(objective.means(series(estate, objective, plan.totals)).min())
    return scores


def outcome_of(
    programme: Programme,
    settings: Settings,
    plan: CandidatePlan,
    shadow_prices: Floats,
    limit_costs: Mapping[str, float],
    free_bound: float | None = None,
) -> Outcome:
    """`free_bound` leaves out the annual cost, as the search's values do."""
    estate = programme.estate
    parts = plan.parts.expanded()
    schedule, after_fire = schedule_of(estate, parts)
    stand_values: Floats = np.zeros(0)
    if estate.is_valued_by_stand:
        values = np.concatenate([own for _, own, _ in programme.each_totals(parts)])
        stand_values = np.bincount(parts.stand, parts.share * values).astype(float)
    scores = _scores(programme, plan)
    by_period = {}
    for name, objective in own_objectives(settings.outputs).items():
        aim = own_aim(estate.grid, objective)
        by_period[aim.key] = series(estate, aim, plan.totals)
        scores[name] = aim.sign * float((aim.sign * aim.means(by_period[aim.key])).min()) + 0.0
    return Outcome(
        schedule=schedule,
        after_fire=after_fire,
        scores=scores,
        totals=dict(zip(estate.keys, plan.totals.sum(axis=0).T.copy(), strict=True)),
        reached=programme.rows.by_key(plan.reached),
        shadow_prices=programme.rows.by_key(shadow_prices),
        limit_costs=dict(limit_costs),
        stand_values=stand_values,
        series=by_period
        | {
            one.key: series_by_part(estate, one, plan.totals).ravel()
            for one in programme.rows.requirements
            if one.is_change
        },
        free_bound=np.array(
            [free_bound - estate.overheads] if programme.opening_rules and free_bound is not None else []
        ),
    )
