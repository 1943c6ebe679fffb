"""From a forest and its settings to a frontier of the estate model."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from solver.common.arrays import Floats
from solver.common.doubts import doubts_first
from solver.common.messages import Message, Notices
from solver.common.progress import Progress
from solver.growth.protocol import GrowthModel
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.estate.divided.master import Master
from solver.models.estate.divided.programme import Programme
from solver.models.estate.explaining import clashes
from solver.models.estate.explaining.costing import costings, uncosted
from solver.models.estate.explaining.too_large import check_large_stands
from solver.models.estate.planning import clustering, spread
from solver.models.estate.planning.planner import CandidatePlan
from solver.models.estate.results.frontier import EstateFrontier
from solver.models.estate.results.outcomes import Outcome
from solver.models.estate.results.recording import outcome_of
from solver.models.estate.rows.requirements import ENDING_STOCK, OWN_AIMS, SITES, SUPPLY, goals_of
from solver.models.estate.setup import Setup, set_up
from solver.models.estate.sources.building import unfelled_carbon
from solver.models.estate.spatial.bound import CoverBound
from solver.models.estate.starting import Start, has_plan, start_of
from solver.plans.news import FIRST_PLANS, News
from solver.plans.objectives import rounded_down
from solver.plans.request import Request

# In a larger forest the suggested plan is close to its bound already, and slow to pick out.
_MOST_STANDS_FOR_MORE = 2000
# The rounds of further search that it gets, and the share of the value within which it needs none.
_ROUNDS_FOR_SUGGESTED = 3
_GAP_OF_SUGGESTED = 0.0015
# The share of what is left of the progress that each trial of a remedy takes. Their number is not known.
_SHARE_OF_TRIAL = 0.07


def levels_of(programme: Programme, plan: CandidatePlan, goals: Sequence[int]) -> Floats:
    """The limits, and the plan's own scores in the frontier's objectives."""
    levels = programme.rows.levels
    levels[list(goals)] = plan.lowest[list(goals)]
    return levels


def _trials(progress: Progress, news: News | None) -> Callable[[], None]:
    """What to call before each trial of a remedy."""
    numbers = itertools.count(1)

    def trial() -> None:
        number = next(numbers)
        if news and number == 1:
            news(Message("estate.seeking-remedies"))
        progress(1 - (1 - _SHARE_OF_TRIAL) ** number)

    return trial


def solve(
    forest: Forest,
    settings: Settings,
    request: Request,
    growth: GrowthModel | None,
    progress: Progress,
    news: News | None = None,
) -> EstateFrontier:
    trial = _trials(progress, news)

    def works(remedied: Settings) -> bool:
        trial()
        return has_plan(forest, remedied, growth, request.keys)

    start = start_of(replace(set_up(forest, settings, growth, request.keys), before_trial=trial))
    setup, planner, best, _ = start
    check_large_stands(setup, best, works)
    if best is None:
        raise clashes.not_with_whole_stands(setup, planner)
    progress(0.05)
    goals = goals_of(request.keys)
    # They are found whether or not anyone looks, since the master learns from them.
    first = spread.first_plans(planner, best, [goal for goal in goals if goal != SITES])
    if news and first:
        news(_frontier(start, request, spread.undominated(first, goals), None))
    best = planner.bettered(best)
    trace = clustering.trace if SITES in goals else spread.trace
    found = trace(planner, best, goals, request.count, lambda share: progress(0.05 + 0.75 * share))
    if (best := planner.exchanged(found[0], setup.rows.levels)) is not found[0]:
        found = spread.undominated([best, *found[1:]], goals)
    if planner.uses_chains and planner.master.programme.size <= _MOST_STANDS_FOR_MORE:
        place = _frontier(start, request, found, None).suggested - 1
        levels = levels_of(planner.master.programme, found[place], goals if place else [])
        if better := planner.further(found[place], levels, _ROUNDS_FOR_SUGGESTED, _GAP_OF_SUGGESTED):
            found = spread.undominated([*found[:place], better, *found[place + 1 :]], goals)
    return _frontier(start, request, found, lambda share: progress(0.85 + 0.14 * share))


def _frontier(
    start: Start, request: Request, found: Sequence[CandidatePlan], progress: Progress | None
) -> EstateFrontier:
    """Without `progress` it is one of first plans, which leaves out all that would take more solving."""
    setup = start.setup
    planner = start.planner
    master = planner.master
    programme = master.programme
    goals = goals_of(request.keys)
    tops = {
        goal: planner.greatest(goal, setup.rows.levels) if goal != ENDING_STOCK else None
        for goal in goals
        if goal != SITES
    }
    most = {goal: float(top.bound) if top else np.inf for goal, top in tops.items()}
    divided_supply = most[SUPPLY] if tops.get(SUPPLY) else None
    most |= {goal: planner.ceiling(goal, top) for goal, top in tops.items() if top and progress}
    most_supply = most[SUPPLY] if tops.get(SUPPLY) else None
    costed = costings(master, found, most, progress) if progress else uncosted(master, found, list(most))
    has_covers = progress and CoverBound.applies_to(programme) and not planner.is_exact
    covers = CoverBound(programme) if has_covers else None
    keys = [one.key for one in setup.rows.requirements]
    unused = {keys[place] for place in OWN_AIMS if place not in goals}
    outcomes = []
    bounds = []
    for plan, (prices, costs) in zip(found, costed, strict=True):
        levels = levels_of(programme, plan, goals)
        free = master.value_bound(levels)
        by_key = {key: cost for key, cost in zip(keys, costs.tolist(), strict=True) if key not in unused}
        outcomes.append(outcome_of(programme, setup.settings, plan, prices, by_key, free))
        with_neighbours = covers.ceiling(prices, levels, plan.value) if covers else np.inf
        bounds.append(max(min(free, plan.bound, with_neighbours), plan.value))
    scores = {key: np.array([one.scores[key] for one in outcomes]) for key in outcomes[0].scores}
    notices = [*Notices(setup.forest.notices).messages, *setup.notices(), *start.notices]
    notices += _notices(setup, master, outcomes, request, divided_supply) if progress else [FIRST_PLANS]
    return EstateFrontier(
        forest=setup.forest,
        settings=setup.settings,
        request=request,
        scores=scores,
        display_scores=scores,
        value_bounds=np.array(bounds) - programme.estate.overheads,
        assumptions=setup.assumptions(request),
        notices=Notices(doubts_first(notices)),
        estate=programme.estate,
        rows=setup.rows,
        outcomes=tuple(outcomes),
        most_supply=most_supply,
        divided_peak=setup.divided_peak,
        unfelled_carbon=unfelled_carbon(setup.stands, programme.estate.grid),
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
    if crops := stands.crops:
        ages = crops.column("age") + latest[stands.table.index.isin(crops.table.index)]
        if (beyond := ages > crops.growth.standing_known_to + 1e-9).any():
            yield crops.growth.felled_beyond(crops.table["stand"][beyond])
    reached = max(plan.scores["supply"] for plan in found)
    if most_supply is not None and most_supply < 1e-6:
        yield Message("estate.no-supply")
    elif most_supply is not None and reached < 0.9 * (divided := _divided_supply(setup, master, most_supply)):
        said = Message("estate.lumpy", whole=rounded_down(reached), divided=rounded_down(divided))
        product = setup.settings.supplied
        yield Message("objectives.supply.product-meaning", meaning=said, product=product) if product else said
    elif len(found) == 1:
        yield Message("estate.no-conflict")
    if 1 < len(found) < 0.9 * request.count:
        yield Message("plans.fewer-found", found=len(found), wanted=request.count)
