"""A frontier's plan under a move by hand, other economics or other fires.

A plan keeps its schedule and no graph. Each of these builds the graph that it needs, and follows the schedule
through that.
"""

from collections.abc import Mapping
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from solver.common.arrays import Floats
from solver.common.errors import InputError
from solver.common.frozen import frozen
from solver.common.messages import Message
from solver.common.progress import Progress
from solver.growth.protocol import GrowthModel
from solver.inputs.settings import Settings
from solver.models.estate.core.accounts import costs_by_kind
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.graph import StandGraph
from solver.models.estate.core.outputs import product_key
from solver.models.estate.core.parts import Parts
from solver.models.estate.core.recursion import respond, workspace_for
from solver.models.estate.core.scheduling import parts_of, schedule_of
from solver.models.estate.core.totals import after_chance_of, path_totals
from solver.models.estate.divided.master import Master
from solver.models.estate.divided.programme import Programme
from solver.models.estate.divided.rerouting import with_salvage_routed
from solver.models.estate.explaining import reasons
from solver.models.estate.planning import clustering
from solver.models.estate.planning.losses import with_losses_of
from solver.models.estate.planning.mills import planner_for
from solver.models.estate.planning.planner import measured
from solver.models.estate.results.frontier import EstateFrontier
from solver.models.estate.results.outcomes import Outcome
from solver.models.estate.results.plan import EstatePlan
from solver.models.estate.results.recording import outcome_of
from solver.models.estate.results.simulation import EstateSimulation
from solver.models.estate.rows.requirements import KEPT_STOCK, SITES, goals_of, short_of
from solver.models.estate.rows.sums import rows_of
from solver.models.estate.solving import levels_of
from solver.models.estate.sources.building import build
from solver.models.estate.sources.planned import planned_stands_of
from solver.models.estate.spatial.neighbourhood import charges_about
from solver.plans.operations import PLANTING, SELECTION_CUT
from solver.plans.reasons import StandReason
from solver.plans.totals import Grouping, GroupOutputs

# Money a hectare. It outweighs any stand's value, and leaves enough digits to compare the rest.
_DECISIVE = 1e12
# The estates of frontiers that were opened from a file, once something has needed them.
_REBUILT: WeakKeyDictionary[EstateFrontier, Estate] = WeakKeyDictionary()


def _estate(frontier: EstateFrontier, settings: Settings, growth: GrowthModel | None) -> Estate:
    is_own = settings == frontier.settings
    rebuilt = _REBUILT.get(frontier) if growth is None else None
    known = frontier.estate if isinstance(frontier.estate, Estate) else rebuilt
    if is_own and known:
        return known
    stands = planned_stands_of(frontier.forest, settings, growth, frontier.request.keys)
    estate = build(stands, frontier.estate.grid).estate
    if is_own and growth is None:
        _REBUILT[frontier] = estate
    return estate


def followed(
    frontier: EstateFrontier, outcome: Outcome, settings: Settings, growth: GrowthModel | None = None
) -> tuple[Programme, Parts, Floats]:
    """The programme under `settings`, the plan's paths in it, and the outputs' prices that suit the plan.

    Raises InputError if the stands no longer grow as they did.
    """
    estate = _estate(frontier, settings, growth)
    try:
        parts = parts_of(estate, outcome.schedule, outcome.after_fire)
    except ValueError:
        raise InputError(Message("estate.growth-changed")) from None
    now = schedule_of(estate, replace(parts, after_chance=None))[0]
    was = outcome.schedule
    if not np.allclose(np.r_[now.volumes, now.scale], np.r_[was.volumes, was.scale], rtol=1e-6, atol=1e-6):
        raise InputError(Message("estate.growth-changed"))
    places = np.flatnonzero(~frontier.forest.reserved.to_numpy())
    rows = rows_of(estate, [replace(one, losses=()) for one in frontier.rows.requirements])
    programme = Programme(estate, rows, frontier.opening_rules, places, settings.site_cost)
    shadow_prices = rows.by_row(outcome.shadow_prices)
    parts = programme.completed(parts, programme.prices(shadow_prices))
    programme = with_losses_of(programme, parts)
    return programme, parts, programme.prices(shadow_prices)


def moved(frontier: EstateFrontier, number: int, moves: Mapping[str, float]) -> EstatePlan:
    """Plan `number` with some stands' first clearcuts, selection cuts or plantings at other times [years].

    Each of those stands is kept whole, and does from then on what suits the plan's shadow prices best, where
    its neighbours leave room.
    """
    outcome = frontier.outcomes[number - 1]
    settings = frontier.settings
    programme, parts, prices = followed(frontier, outcome, settings)
    estate = programme.estate
    work = workspace_for(estate.graph, estate.stands, with_charges=True)
    names = frontier.forest.planned["stand"].to_numpy()
    for name, time in moves.items():
        for stand in np.flatnonzero(names == name)[:1]:
            period = int(estate.grid.horizon.period_of(np.array(frontier.allowed_time(name, time)))) - 1
            with_neighbours = settings.limits_openings or settings.site_cost
            charges = (
                charges_about(programme, parts.without_routes(estate.market), stand)
                if with_neighbours
                else np.zeros(programme.periods)
            )
            own = Parts(np.array([stand]), np.ones(1), np.zeros((1, programme.periods), np.int32))
            if estate.is_prescribed[stand]:
                # Later clearcuts are in its own block too, so the first cannot be forced as a crop's is.
                charges[: period + 1] = _DECISIVE * programme.area[stand] * np.r_[np.full(period, 2), -1]
                respond(estate.graph, estate.stands, work, prices, stand, charges, -1, own.path[0])
                parts = Parts.joined([parts.rows(parts.stand != stand), own])
                continue
            graph = _with_first_work_open(estate, stand)
            respond(graph, estate.stands, work, prices, stand, charges, period, own.path[0])
            own.path[0, period] -= graph is not estate.graph
            parts = Parts.joined([parts.rows(parts.stand != stand), own])
    programme = with_losses_of(programme, parts)
    shadow_prices = programme.rows.by_row(outcome.shadow_prices)
    return frontier.plan_of(
        outcome_of(
            programme, frontier.settings, measured(programme, parts), shadow_prices, outcome.limit_costs
        )
    )


def _with_first_work_open(estate: Estate, stand: int) -> StandGraph:
    """The graph, in which a stand's first planting or selection cut is an opening, and so can be forced."""
    graph = estate.graph
    own = slice(*graph.first[estate.stands.own_block[stand], [0, -1]])
    if not (is_first := np.isin(graph.action[own], (PLANTING, SELECTION_CUT))).any():
        return graph
    opens = graph.opens.copy()
    opens[own] = is_first
    return graph._replace(opens=frozen(opens))


def _economics(frontier: EstateFrontier, price_factor: float, interest_percent: float) -> Settings:
    return frontier.settings.changed(interest_percent=interest_percent).with_prices_times(price_factor)


def value_under(
    frontier: EstateFrontier,
    plan: EstatePlan,
    price_factor: float,
    interest_percent: float,
    growth: GrowthModel | None,
) -> float:
    """The value of the plan's own operations, and of the best that can follow them, under other economics."""
    settings = _economics(frontier, price_factor, interest_percent)
    programme, parts, _ = followed(frontier, plan.outcome, settings, growth)
    return measured(programme, parts).value - programme.estate.overheads


def group_outputs(
    frontier: EstateFrontier, plan: EstatePlan, groups: Grouping, growth: GrowthModel | None
) -> GroupOutputs:
    """Burnt land stays with the group of the stand that burnt."""
    programme, parts, _ = followed(frontier, plan.outcome, frontier.settings, growth)
    estate = programme.estate
    stands = estate.stands
    of_planned = groups.of_stand[programme.places]
    parts = parts.rows(np.lexsort((stands.price_class[parts.stand], of_planned[parts.stand])))
    totals, _ = path_totals(
        estate.graph,
        stands,
        after_chance_of(stands, parts),
        parts.stand,
        parts.share,
        parts.path,
        np.zeros(len(parts.stand), np.intp),
        of_planned[parts.stand],
        len(groups),
    )
    by_key = dict(zip(estate.keys, np.moveaxis(totals, 2, 0), strict=True))
    today = np.bincount(of_planned, estate.stand_stock, len(groups))
    outputs = GroupOutputs(stock=np.c_[today, by_key["stock"]], carbon_income=by_key.get("carbon_income"))
    if not plan.is_expected:
        return outputs
    expected = {key: by_key[key] for key in ("volume", "felled_area", "revenue")}
    costs = costs_by_kind(by_key)
    costs["logging"] = costs["logging"] + np.array([groups.summed(own) for own in plan.site_costs]).T
    products = {name: by_key[product_key(name)] for name in estate.products}
    return replace(outputs, expected=expected | costs, expected_products=products)


def revalue(
    frontier: EstateFrontier, plan: EstatePlan, price_factor: float, interest_percent: float
) -> tuple[float, float]:
    """The plan's value under other economics, and that of the best plan found that is otherwise as good."""
    settings = _economics(frontier, price_factor, interest_percent)
    programme, parts, _ = followed(frontier, plan.outcome, settings)
    kept = measured(programme, parts)
    goals = goals_of(frontier.request.keys)
    levels = levels_of(programme, kept, goals)
    # A hair below, since rounding could put them out of the master's reach.
    levels[:KEPT_STOCK] = short_of(levels[:KEPT_STOCK], 1 - 1e-8)
    levels[SITES] = -np.inf
    planner = planner_for(Master(programme), settings, SITES in goals)
    if SITES in goals:
        plans = clustering.clustered(planner, kept, levels, 0, lambda _: None)
        plans = [one for one in plans if (one.lowest[goals] >= kept.lowest[goals]).all()]
    else:
        plans = planner.plans(levels, hard=True)[:1]
    overheads = programme.estate.overheads
    return kept.value - overheads, max(one.value for one in (kept, *plans)) - overheads


def why_cut(
    frontier: EstateFrontier, plan: EstatePlan, stand: int, growth: GrowthModel | None
) -> StandReason:
    try:
        programme, parts, _ = followed(frontier, plan.outcome, frontier.settings, growth)
    except InputError:
        raise InputError(Message("reasons.cannot-say")) from None
    return reasons.why_cut(programme, parts, plan, stand)


def searched_further(
    frontier: EstateFrontier, number: int, rounds: int, growth: GrowthModel | None, progress: Progress
) -> tuple[EstateFrontier, int]:
    """As `Model.search_further`."""
    outcome = frontier.outcomes[number - 1]
    programme, parts, _ = followed(frontier, outcome, frontier.settings, growth)
    kept = measured(programme, parts)
    goals = goals_of(frontier.request.keys)
    planner = planner_for(Master(programme), frontier.settings, SITES in goals)
    # The first plan aims at value alone.
    levels = levels_of(programme, kept, goals if number > 1 else [])
    better = planner.exchanged(planner.further(kept, levels, rounds, progress=progress) or kept, levels)
    if better is kept:
        return frontier, number
    prices = programme.rows.by_row(outcome.shadow_prices)
    bound = planner.master.value_bound(levels_of(programme, better, goals))
    new = outcome_of(programme, frontier.settings, better, prices, outcome.limit_costs, bound)
    bound -= programme.estate.overheads
    if (better.lowest[goals] >= kept.lowest[goals]).all():
        bound = min(bound, frontier.value_bounds[number - 1])
    return frontier.with_better(number, new, bound)


def simulation(
    frontier: EstateFrontier, plan: EstatePlan, settings: Settings, growth: GrowthModel | None
) -> EstateSimulation:
    """A plan that was made without fire gets the paths for burnt land that suit its shadow prices."""
    programme, parts, prices = followed(frontier, plan.outcome, settings, growth)
    if programme.estate.has_fire and not frontier.estate.has_fire:
        parts = with_salvage_routed(programme, parts, plan.outcome.schedule, prices)
    return EstateSimulation(plan, programme.estate, parts, settings)
