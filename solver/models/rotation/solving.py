"""From a forest and its settings to a frontier."""

from typing import TYPE_CHECKING

import numpy as np

from solver.common.arrays import Floats
from solver.common.doubts import doubts_first
from solver.common.errors import Fault, InputError, Remedy
from solver.common.messages import Message, Notices
from solver.common.progress import Progress
from solver.common.threads import meanwhile, one_thread
from solver.growth.protocol import GrowthModel
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.rotation.building import build_problem
from solver.models.rotation.evenness import EVEN_FLOW
from solver.models.rotation.frontier import RotationFrontier
from solver.models.rotation.green_up import GreenUpUnmet
from solver.models.rotation.notices import plan_notices, problem_notices, thinning_notices
from solver.models.rotation.plan import SCORE_KEYS
from solver.models.rotation.problem import Problem
from solver.models.rotation.recording import recorded
from solver.models.rotation.search.pareto import Found, thinned, undominated
from solver.plans.request import MOST_PERIODS, Request

if TYPE_CHECKING:
    from solver.models.rotation.search.price_search import PriceSearch

MOST_STANDS_TIMES_PLANS = 60_000_000
MOST_STANDS_TIMES_PERIODS = 25_000_000
MOST_STANDS_FOR_OTHER_METHODS = 5000


def axes_of(request: Request) -> tuple[int, ...]:
    """Where the chosen objectives stand among the search's three scores."""
    return tuple(SCORE_KEYS.index(key) for key in request.keys)


def solve(
    forest: Forest, settings: Settings, request: Request, growth: GrowthModel | None, progress: Progress
) -> RotationFrontier:
    """The frontier of Eq. 11 or Eq. 13, or in periods of Eq. 12. `forest` comes from `with_rules`."""
    check_options(forest, settings, request)
    with one_thread():
        try:
            problem = problem_for(forest, settings, request, growth)
            progress(0.05)
            with meanwhile(lambda: (problem.most_valuable, problem.unregulated_value), problem.size):
                found, bounds = find_plans(problem, request, lambda share: progress(0.05 + 0.85 * share))
        except GreenUpUnmet as error:
            raise InputError(
                *error.faults[:5], _delay_that_works(forest, settings, request, growth)
            ) from None
        times = [plan.time for plan in found]
        return recorded(
            forest,
            settings,
            request,
            problem,
            model=growth,
            times=times,
            scores=np.array([plan.scores for plan in found]),
            display_scores=np.array([plan.display_scores for plan in found]),
            value_bounds=bounds,
            unregulated_value=max(problem.unregulated_value, found[0].scores[0]),
            notices=doubts_first(
                [
                    *Notices(forest.notices).messages,
                    *problem_notices(forest, problem, settings),
                    *thinning_notices(forest, problem),
                    *plan_notices(problem, times, request.count),
                ]
            ),
        )


def check_options(forest: Forest, settings: Settings, request: Request) -> None:
    check_size(len(forest.planned), request)
    if settings.green_up and request.method != "prices":
        raise InputError(Message("rotation.no-green-up", method=request.method))


def problem_for(
    forest: Forest, settings: Settings, request: Request, growth: GrowthModel | None = None
) -> Problem:
    if request.periods != "years":
        return build_problem(forest, settings, growth).in_periods(request.periods)
    problem = build_problem(forest, settings, growth, whole_years=True)
    if problem.rotation > MOST_PERIODS:
        raise InputError(Message("rotation.too-many-years", rotation=problem.rotation, most=MOST_PERIODS))
    check_size(problem.size, Request(request.objectives, request.plans, problem.periods, request.method))
    return problem


def check_size(stands: int, request: Request) -> None:
    """Refuse, before any work, what would not fit in memory or would never end."""
    for what, count, limit in (
        ("plans", request.count, MOST_STANDS_TIMES_PLANS),
        ("periods", request.periods, MOST_STANDS_TIMES_PERIODS),
    ):
        if isinstance(count, int) and stands * count > limit:
            raise InputError(
                Message(
                    f"rotation.too-large.{what}",
                    stands=stands,
                    count=count,
                    limit=limit,
                    most=limit // stands,
                )
            )
    if request.method != "prices" and stands > MOST_STANDS_FOR_OTHER_METHODS:
        raise InputError(
            Message(
                "rotation.too-large-for-method",
                method=request.method,
                most=MOST_STANDS_FOR_OTHER_METHODS,
                stands=stands,
            )
        )


def search_for(problem: Problem, even_flow: bool = True) -> "PriceSearch":
    from solver.models.rotation.search.price_search import PriceSearch

    if problem.green_up is None or not len(problem.green_up.pairs):
        return PriceSearch(problem, even_flow)
    from solver.models.rotation.adjacency.search import GreenUpSearch

    return GreenUpSearch(problem, even_flow)


def _delay_that_works(
    forest: Forest, settings: Settings, request: Request, growth: GrowthModel | None
) -> Fault:
    """Bisect for a shorter delay under which this same search does find a plan."""
    works, fails = 0.0, settings.green_up or 0.0
    for attempt in range(12):
        delay = float(f"{(works + fails) / 2:.2g}")
        if delay in (works, fails) or (works and attempt >= 5):
            break
        try:
            search_for(problem_for(forest, settings.changed(green_up=delay), request, growth))
            works = delay
        except GreenUpUnmet:
            fails = delay
    if not works:
        return Fault(Message("rotation.no-delay-works"))
    remedy = Remedy(Message("rotation.use-delay", delay=works), "green_up", settings.green_up, works)
    return Fault(Message("rotation.delay-works", delay=works), remedies=(remedy,))


def find_plans(problem: Problem, request: Request, progress: Progress) -> tuple[list[Found], Floats]:
    """The frontier's plans, most valuable first, and the bound on the value of each."""
    # These load Numba, which only a solve needs.
    from solver.models.rotation.search.finishing import finished, value_bounds
    from solver.models.rotation.search.spread import trace

    axes = axes_of(request)
    search = search_for(problem, EVEN_FLOW in axes)
    if request.method == "prices":
        return finished(search, trace(search, axes, request.count, progress), axes, request.count)
    found = thinned(undominated(other_method(problem, request, progress), axes), axes, request.count)
    # The other methods prove nothing, so prices supply the ceilings.
    trace(search, axes, min(max(request.count, 20), 60), lambda _: None)
    return found, value_bounds(search, found)


def other_method(problem: Problem, request: Request, progress: Progress) -> list[Found]:
    if request.method == "weighting":
        from solver.models.rotation.search.weighting import weighting

        return weighting(problem, axes_of(request), request.count, request.seed, progress)
    from solver.models.rotation.search.nsga2 import nsga2

    return nsga2(problem, axes_of(request), request.seed, progress)
