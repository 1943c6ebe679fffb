"""From a forest and its settings to a frontier of the estate model."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from solver.common.arrays import Floats
from solver.common.doubts import doubts_first
from solver.common.errors import InputError
from solver.common.messages import Message, Notices
from solver.common.progress import Progress
from solver.growth.protocol import GrowthModel
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.estate.core.estate import VOLUME, Estate, Tables
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.master import Master
from solver.models.estate.divided.programme import Programme, programme_of
from solver.models.estate.explaining import clashes
from solver.models.estate.explaining.costing import costings
from solver.models.estate.explaining.loosening import shortfall
from solver.models.estate.explaining.opening_clashes import check_deadlines
from solver.models.estate.planning import clustering, spread
from solver.models.estate.planning.planner import Found, Planner, measured
from solver.models.estate.results.frontier import EstateFrontier, scores_of
from solver.models.estate.results.operations import first_clearcuts_of
from solver.models.estate.results.outcomes import Recorder
from solver.models.estate.results.plan import EstatePlan
from solver.models.estate.results.simulation import EstateSimulation
from solver.models.estate.rows.requirements import (
    ENDING_STOCK,
    KEPT_STOCK,
    OBJECTIVE_KEYS,
    SITES,
    SUPPLY,
    rows_of,
)
from solver.models.estate.setup import Setup, set_up
from solver.models.estate.sources.crops.building import build
from solver.models.estate.sources.crops.stands import Land, land_of
from solver.models.estate.spatial.bound import CoverBound
from solver.models.estate.spatial.editing import moved_on_ground
from solver.plans.objectives import rounded_down
from solver.plans.request import Request


def _goals(request: Request) -> list[int]:
    return [OBJECTIVE_KEYS.index(key) for key in request.keys[1:]]


def _levels_of(programme: Programme, plan: Found, goals: Sequence[int]) -> Floats:
    """The limits, and the plan's own scores in the frontier's objectives."""
    levels = programme.rows.levels
    levels[list(goals)] = plan.lowest[list(goals)]
    return levels


def _master(setup: Setup) -> tuple[Setup, Master, list[Message]]:
    """A master whose limits can be kept. The default ending stock gives way to the stands' own rules."""
    master = Master(programme_of(setup.built.estate, setup.rows, setup.ground, setup.forest, setup.settings))
    if not shortfall(master, setup.rows.levels):
        return setup, master, []
    floor = setup.rows.requirements[KEPT_STOCK].figure
    most = master.solve(KEPT_STOCK, np.full(len(setup.rows.requirements), -np.inf))
    if setup.settings.ending_stock is not None or most is None or most.reached >= floor:
        raise clashes.clash(setup, master)
    lower = 0.999 * most.reached
    return *_master(setup.with_ending_stock(lower))[:2], [
        Message("estate.lower-ending-stock", usual=floor, floor=lower)
    ]


def solve(
    forest: Forest, settings: Settings, request: Request, growth: GrowthModel | None, progress: Progress
) -> EstateFrontier:
    setup, master, lowered = _master(set_up(forest, settings, growth, request.keys))
    settings = setup.settings
    progress(0.05)
    goals, programme = _goals(request), master.programme
    check_deadlines(programme, forest, settings)
    planner = Planner(master, settings.split_stands, SITES in goals)
    best = planner.plan(setup.rows.levels)
    if best is None:
        raise clashes.not_with_whole_stands(setup, planner)
    trace = clustering.trace if SITES in goals else spread.trace
    found = trace(planner, best, goals, request.count, lambda share: progress(0.05 + 0.8 * share))
    tops = {
        goal: planner.greatest(goal, setup.rows.levels) if goal != ENDING_STOCK else None
        for goal in goals
        if goal != SITES
    }
    most = {goal: float(top.bound) if top else np.inf for goal, top in tops.items()}
    most_supply, recorder = most[SUPPLY] if tops.get(SUPPLY) else None, Recorder(programme, settings)
    costed = costings(master, found, most, lambda share: progress(0.85 + 0.14 * share))
    levels = [_levels_of(programme, plan, goals) for plan in found]
    free = [master.value_bound(own) for own in levels]
    outcomes = [
        recorder.outcome(plan, *costs, bound) for plan, costs, bound in zip(found, costed, free, strict=True)
    ]
    bounds = np.minimum(free, [plan.bound for plan in found])
    if CoverBound.applies_to(programme) and not planner.is_exact:
        covers = CoverBound(programme)
        for place, plan in enumerate(found):
            bounds[place] = min(bounds[place], covers.ceiling(costed[place][0], levels[place], plan.value))
    bounds = np.maximum(bounds, [plan.value for plan in found])
    rows = [scores_of(programme.estate, setup.rows, outcome) for outcome in outcomes]
    scores = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    return EstateFrontier(
        forest=forest,
        settings=settings,
        request=request,
        scores=scores,
        display_scores=scores,
        value_bounds=bounds - recorder.overheads,
        assumptions=setup.assumptions(request),
        notices=Notices(
            doubts_first(
                [
                    *Notices(forest.notices).messages,
                    *setup.notices(),
                    *lowered,
                    *_notices(setup, master, found, request, most_supply),
                ]
            )
        ),
        estate=programme.estate,
        rows=setup.rows,
        plans=tuple((plan.decisions, outcome) for plan, outcome in zip(found, outcomes, strict=True)),
        most_supply=most_supply,
        divided_peak=setup.divided_peak,
        unfelled_carbon=recorder.unfelled_carbon(),
        ground=setup.ground,
    )


def _divided_supply(setup: Setup, master: Master, most_supply: float) -> float:
    """The most m³ a year if stands could be divided, which may lower the highest harvest."""
    if setup.divided_peak is None or setup.divided_peak == setup.rows.peak:
        return most_supply
    levels = setup.rows.levels
    levels[-1] = -setup.divided_peak
    solution = master.solve(SUPPLY, levels)
    return solution.reached if solution else 0.0


def _notices(
    setup: Setup, master: Master, found: Sequence[Found], request: Request, most_supply: float | None
) -> Iterator[Message]:
    land, estate = setup.land, setup.built.estate
    latest = np.fmax.reduce([first_clearcuts_of(estate, plan.decisions) for plan in found])
    beyond = land.column("age") + latest > land.growth.standing_known_to + 1e-9
    if beyond.any():
        yield land.growth.felled_beyond(land.stands["stand"][beyond])
    reached = max(plan.lowest[SUPPLY] for plan in found)
    if most_supply is not None and most_supply < 1e-6:
        yield Message("estate.no-supply")
    elif most_supply is not None and reached < 0.9 * (divided := _divided_supply(setup, master, most_supply)):
        said = Message("estate.lumpy", whole=rounded_down(reached), divided=rounded_down(divided))
        product = setup.settings.supply_of
        yield Message("objectives.supply.product-meaning", meaning=said, product=product) if product else said
    elif len(found) == 1:
        yield Message("estate.no-conflict")
    if 1 < len(found) < 0.9 * request.count:
        yield Message("plans.fewer-found", found=len(found), wanted=request.count)


def _programme(frontier: EstateFrontier, estate: Estate) -> Programme:
    return programme_of(estate, frontier.rows, frontier.ground, frontier.forest, frontier.settings)


def moved(frontier: EstateFrontier, number: int, moves: Mapping[str, float]) -> EstatePlan:
    """Plan `number` with some first clearcuts at other times [years], from its saved figures alone.

    Each of those stands is kept whole, and does from then on what suits the plan's shadow prices best.
    """
    programme, (decisions, outcome) = _programme(frontier, frontier.estate), frontier.plans[number - 1]
    grid, names = frontier.estate.grid, frontier.forest.planned["stand"].to_numpy()
    parts, prices = decisions.expanded(grid.count), programme.prices(outcome.shadow_prices)
    for name, time in moves.items():
        stand = np.flatnonzero(names == name)[:1]
        if len(stand):
            period = int(grid.horizon.period_of(np.array(frontier.allowed_time(name, time)))) - 1
            if frontier.settings.limits_openings or frontier.settings.site_cost:
                parts = moved_on_ground(programme, parts, int(stand[0]), period, prices)
            else:
                parts = Parts.joined(
                    [parts.rows(parts.stand != stand[0]), programme.best(prices, stand, forced=period)]
                )
    plan = measured(programme, parts)
    recorder = Recorder(programme, frontier.settings)
    return frontier.plan_of(
        plan.decisions, recorder.outcome(plan, outcome.shadow_prices, outcome.limit_costs)
    )


def _grow_alike(one: Tables, other: Tables) -> bool:
    pairs = [(one.felled[..., VOLUME], other.felled[..., VOLUME]), (one.scale, other.scale)]
    return (
        np.array_equal(one.start, other.start)
        and np.array_equal(one.stand_start, other.stand_start)
        and all(np.allclose(*pair) for pair in pairs)
    )


def rebuilt(frontier: EstateFrontier, land: Land) -> Estate:
    """The frontier's estate under other prices or fires, on which its plans' paths still hold."""
    estate = build(land, frontier.estate.grid).estate
    if not _grow_alike(estate.tables, frontier.estate.tables):
        raise InputError(Message("estate.growth-changed"))
    return estate


def revalue(
    frontier: EstateFrontier, plan: EstatePlan, price_factor: float, interest_percent: float
) -> tuple[float, float]:
    """The plan's value under other economics, and that of the best plan found that is otherwise as good."""
    settings = frontier.settings.changed(interest_percent=interest_percent)
    land = land_of(frontier.forest, settings.with_prices_times(price_factor), None, frontier.request.keys)
    programme = _programme(frontier, rebuilt(frontier, land))
    kept = measured(programme, plan.decisions.expanded(frontier.estate.grid.count))
    levels = _levels_of(programme, kept, _goals(frontier.request))
    levels[:KEPT_STOCK] *= 1 - 1e-8
    weighs_sites = "sites" in frontier.request.keys
    planner, levels[SITES] = Planner(Master(programme), settings.split_stands, weighs_sites), -np.inf
    if weighs_sites:
        plans = clustering.clustered(planner, kept, levels, 0, lambda _: None)
        goals = _goals(frontier.request)
        plans = [one for one in plans if (one.lowest[goals] >= kept.lowest[goals]).all()]
    else:
        plans = planner.plans(levels, hard=True)[:1]
    overheads = Recorder(programme, settings).overheads
    return kept.value - overheads, max(one.value for one in (kept, *plans)) - overheads


def simulation(
    frontier: EstateFrontier, plan: EstatePlan, settings: Settings, growth: GrowthModel | None
) -> EstateSimulation:
    """A plan that was made without fire gets the rule for burnt land that suits its shadow prices."""
    estate, parts = frontier.estate, plan.decisions.expanded(frontier.estate.grid.count)
    if settings != frontier.settings:
        estate = rebuilt(frontier, land_of(frontier.forest, settings, growth, frontier.request.keys))
    if estate.fire and not parts.after_fire:
        programme = Programme(estate, rows_of(estate, frontier.forest, settings, frontier.rows.requirements))
        parts = replace(
            parts, after_fire=programme.best_after_fire(programme.prices(plan.outcome.shadow_prices))
        )
    return EstateSimulation(plan, estate, parts, settings)
