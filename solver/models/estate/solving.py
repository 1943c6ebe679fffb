"""From a forest and its settings to a frontier of the estate model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats
from solver.common.doubts import doubts_first
from solver.common.errors import InputError
from solver.common.messages import Message, Notices
from solver.common.progress import Progress
from solver.growth.protocol import GrowthModel
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.estate.divided.master import Master
from solver.models.estate.divided.programme import Programme
from solver.models.estate.explaining import clashes
from solver.models.estate.explaining.costing import costings
from solver.models.estate.explaining.loosening import shortfall
from solver.models.estate.explaining.opening_clashes import check_deadlines
from solver.models.estate.explaining.too_large import check_large_stands
from solver.models.estate.planning import clustering, losses, spread
from solver.models.estate.planning.planner import CandidatePlan, Planner
from solver.models.estate.results.frontier import EstateFrontier
from solver.models.estate.results.outcomes import Outcome
from solver.models.estate.results.recording import outcome_of
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import ENDING_STOCK, KEPT_STOCK, OBJECTIVE_KEYS, SITES, SUPPLY
from solver.models.estate.setup import Setup, set_up
from solver.models.estate.sources.crops.building import unfelled_carbon
from solver.models.estate.spatial.bound import CoverBound
from solver.plans.objectives import rounded_down
from solver.plans.request import Request

# The share of the most that can be left standing, to which a default ending stock gives way.
_NEARLY_ALL = 0.999
# The leeways that are tried, against the usual one, where the first years' clearcuts cannot be spread evenly.
_WIDER_LEEWAYS = (2, 4, 10)


class _Start(NamedTuple):
    """The most valuable plan, if one was found, and notices of what had to give way in the `setup`."""

    setup: Setup
    planner: Planner
    best: CandidatePlan | None
    notices: list[Message]


def goals_of(request: Request) -> list[int]:
    """The places of its objectives, but value, among the requirements."""
    return [OBJECTIVE_KEYS.index(key) for key in request.keys[1:]]


def levels_of(programme: Programme, plan: CandidatePlan, goals: Sequence[int]) -> Floats:
    """The limits, and the plan's own scores in the frontier's objectives."""
    levels = programme.rows.levels
    levels[list(goals)] = plan.lowest[list(goals)]
    return levels


def _programme(setup: Setup) -> Programme:
    places = np.flatnonzero(~setup.forest.reserved.to_numpy())
    return Programme(setup.built.estate, setup.rows, setup.opening_rules, places, setup.settings.site_cost)


def _with_losses(setup: Setup) -> tuple[Setup, list[Message]]:
    """Under the first reading of its limits on changes of cash for which a plan is found."""
    first, *others = losses.readings(_programme(setup))
    for reading in (first, *others) if others else ():
        master = Master(reading)
        planner = Planner(master, setup.settings, "sites" in setup.keys)
        if not shortfall(master, reading.rows.levels) and planner.plan(reading.rows.levels):
            date = setup.settings.inventory_date
            periods = np.unique([period for one in reading.rows.requirements for period in one.losses])
            assumed = [] if reading is first else [wording.years(reading.estate.grid, periods, date)]
            return replace(setup, rows=reading.rows), [
                Message("estate.losses-assumed", when=one) for one in assumed
            ]
    return replace(setup, rows=first.rows), []


def _master(setup: Setup) -> tuple[Setup, Master, list[Message]]:
    """A master whose limits can be kept. The default ending stock gives way to the stands' own rules."""
    setup, notices = _with_losses(setup)
    master = Master(_programme(setup))
    if not shortfall(master, setup.rows.levels):
        return setup, master, notices
    floor = setup.rows.requirements[KEPT_STOCK].figure
    most = master.solve(KEPT_STOCK, np.full(len(setup.rows.requirements), -np.inf))
    if setup.settings.ending_stock is not None or most is None or most.reached >= floor:
        raise clashes.clash(setup, master)
    lower = _NEARLY_ALL * most.reached
    setup, master, notices = _master(setup.with_ending_stock(lower))
    return setup, master, [Message("estate.lower-ending-stock", usual=floor, floor=lower), *notices]


def _started(setup: Setup, master: Master, notices: list[Message]) -> _Start:
    check_deadlines(master.programme, setup.forest, setup.settings)
    planner = Planner(master, setup.settings, "sites" in setup.keys)
    return _Start(setup, planner, planner.plan(setup.rows.levels), notices)


def _spread_start(setup: Setup) -> _Start | None:
    """None, and no refusal, if no plan is found that keeps the limits and spreads the clearcuts."""
    setup, notices = _with_losses(setup)
    master = Master(_programme(setup))
    if shortfall(master, setup.rows.levels):
        return None
    start = _started(setup, master, notices)
    return start if start.best else None


def _start(setup: Setup) -> _Start:
    """Spreading the clearcuts gives way to the limits and the stands' own rules, so it causes no refusal."""
    usual = setup.rows.spread
    if usual and (start := _spread_start(setup)):
        return start
    free = _started(*_master(setup.with_spread(None) if usual else setup))
    if not (usual and free.best):
        return free
    when = wording.years(setup.built.estate.grid, usual.periods, setup.settings.inventory_date)
    # The usual leeway may do now, if the ending stock has given way.
    floors = {one.rows.requirements[KEPT_STOCK].figure for one in (setup, free.setup)}
    for times in (1, *_WIDER_LEEWAYS) if len(floors) > 1 else _WIDER_LEEWAYS:
        leeway = times * usual.figure
        if start := _spread_start(free.setup.with_spread(replace(usual, figure=leeway))):
            wider = [Message("years.spread-wider", when=when, leeway=leeway)] * (times > 1)
            return start._replace(notices=[*dict.fromkeys([*free.notices, *start.notices]), *wider])
    return free._replace(notices=[*free.notices, Message("years.spread-dropped", when=when)])


def _has_plan(forest: Forest, settings: Settings, growth: GrowthModel | None, keys: Sequence[str]) -> bool:
    """Whether `solve` would find its first plan."""
    try:
        return _start(set_up(forest, settings, growth, keys)).best is not None
    except InputError:
        return False


def solve(
    forest: Forest, settings: Settings, request: Request, growth: GrowthModel | None, progress: Progress
) -> EstateFrontier:
    setup, planner, best, changed = _start(set_up(forest, settings, growth, request.keys))
    check_large_stands(setup, lambda remedied: _has_plan(forest, remedied, growth, request.keys))
    if best is None:
        raise clashes.not_with_whole_stands(setup, planner)
    settings = setup.settings
    progress(0.05)
    goals = goals_of(request)
    master = planner.master
    programme = master.programme
    trace = clustering.trace if SITES in goals else spread.trace
    found = trace(planner, best, goals, request.count, lambda share: progress(0.05 + 0.8 * share))
    tops = {
        goal: planner.greatest(goal, setup.rows.levels) if goal != ENDING_STOCK else None
        for goal in goals
        if goal != SITES
    }
    most = {goal: float(top.bound) if top else np.inf for goal, top in tops.items()}
    most_supply = most[SUPPLY] if tops.get(SUPPLY) else None
    costed = costings(master, found, most, lambda share: progress(0.85 + 0.14 * share))
    covers = CoverBound(programme) if CoverBound.applies_to(programme) and not planner.is_exact else None
    keys = [one.key for one in setup.rows.requirements]
    outcomes = []
    bounds = []
    for plan, (prices, costs) in zip(found, costed, strict=True):
        levels = levels_of(programme, plan, goals)
        free = master.value_bound(levels)
        outcomes.append(
            outcome_of(programme, plan, prices, dict(zip(keys, costs.tolist(), strict=True)), free)
        )
        with_neighbours = covers.ceiling(prices, levels, plan.value) if covers else np.inf
        bounds.append(max(min(free, plan.bound, with_neighbours), plan.value))
    scores = {key: np.array([one.scores[key] for one in outcomes]) for key in outcomes[0].scores}
    notices = [*Notices(forest.notices).messages, *setup.notices(), *changed]
    return EstateFrontier(
        forest=forest,
        settings=settings,
        request=request,
        scores=scores,
        display_scores=scores,
        value_bounds=np.array(bounds) - programme.estate.overheads,
        assumptions=setup.assumptions(request),
        notices=Notices(doubts_first([*notices, *_notices(setup, master, outcomes, request, most_supply)])),
        estate=programme.estate,
        rows=setup.rows,
        outcomes=tuple(outcomes),
        most_supply=most_supply,
        divided_peak=setup.divided_peak,
        unfelled_carbon=unfelled_carbon(setup.stands, programme.estate),
        opening_rules=setup.opening_rules,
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
    setup: Setup, master: Master, found: Sequence[Outcome], request: Request, most_supply: float | None
) -> Iterator[Message]:
    stands = setup.stands
    estate = setup.built.estate
    latest = np.fmax.reduce([plan.schedule.first_clearcuts(estate.grid, estate.size) for plan in found])
    beyond = stands.column("age") + latest > stands.growth.standing_known_to + 1e-9
    if beyond.any():
        yield stands.growth.felled_beyond(stands.table["stand"][beyond])
    reached = max(plan.scores["supply"] for plan in found)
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
