"""From a forest and its settings to a frontier."""

from collections.abc import Sequence
from contextlib import AbstractContextManager

import numpy as np
from threadpoolctl import ThreadpoolController

from solver.common.errors import InputError
from solver.common.progress import Progress
from solver.growth import GrowthModel
from solver.inputs.forest import Forest, with_rules
from solver.inputs.settings import Settings
from solver.models.rotation.building import build_problem
from solver.models.rotation.green_up import NoRoom
from solver.models.rotation.notices import plan_notices, problem_notices
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.pareto import Found, thinned, undominated
from solver.models.rotation.search.price_search import PriceSearch
from solver.models.rotation.search.spread import trace
from solver.models.rotation.search.tightening import value_bounds
from solver.plans.frontier import Frontier
from solver.plans.request import MOST_PERIODS, Periods, Request

MOST_STANDS_TIMES_PLANS = 50_000_000
MOST_STANDS_TIMES_PERIODS = 25_000_000
MOST_STANDS_FOR_OTHER_METHODS = 5000

# The matrices here are small. BLAS threads only fight over them, and can change the last digits of a result.
_BLAS = ThreadpoolController()


def one_thread() -> AbstractContextManager[object]:
    return _BLAS.limit(limits=1)


def solve(
    forest: Forest,
    settings: Settings | None = None,
    *,
    objectives: Sequence[str] = ("value", "regulation"),
    plans: int | None = None,
    periods: Periods = None,
    method: str = "prices",
    seed: int = 0,
    growth: GrowthModel | None = None,
    progress: Progress | None = None,
) -> Frontier:
    """Find the Pareto frontier of "value" with "regulation" (Eq. 11), "even-flow", or both (Eq. 13).

    plans: how many; 60 with two objectives and 200 with three by default.
    periods: fell only on the midpoints of this many equal periods (Eq. 12), or of whole "years".
    method: "prices", or the paper's "weighting" or "nsga2". Only those two use `seed`.
    growth: your own growth model, in place of the source that the settings name.
    progress: called now and then with the share of the work that is done.

    Raises InputError, with the cause and the remedy, when the input allows no frontier.
    """
    request = Request(objectives, plans, periods, method, seed)
    return solve_request(forest, settings or Settings(), request, growth, progress)


def solve_request(
    forest: Forest,
    settings: Settings,
    request: Request,
    growth: GrowthModel | None = None,
    progress: Progress | None = None,
) -> Frontier:
    tell = progress or (lambda _: None)
    forest = with_rules(forest, settings)
    check_size(int((~forest.reserved).sum()), request)
    if settings.green_up and request.method != "prices":
        raise InputError(
            f"The {request.method} method cannot keep a green-up delay. Use the default method, prices."
        )
    with one_thread():
        try:
            problem = problem_for(forest, settings, request, growth)
            tell(0.05)
            found, bounds = find_plans(problem, request, lambda share: tell(0.05 + 0.9 * share))
        except NoRoom as error:
            raise InputError(
                *error.faults[:5], _delay_that_works(forest, settings, request, growth)
            ) from None
        unregulated_value = max(problem.unregulated_value, found[0].scores[0])
    times = np.array([plan.time for plan in found])
    notices = (
        *forest.notices,
        *problem_notices(problem, settings),
        *plan_notices(problem, times, request.count),
    )
    tell(1.0)
    scores, display_scores = (
        np.array([plan.scores for plan in found]),
        np.array([plan.display_scores for plan in found]),
    )
    return Frontier(
        forest,
        settings,
        request,
        problem,
        times,
        scores,
        display_scores,
        np.array(bounds),
        unregulated_value,
        notices,
    )


def problem_for(
    forest: Forest, settings: Settings, request: Request, growth: GrowthModel | None = None
) -> Problem:
    if request.periods != "years":
        return build_problem(forest, settings, growth).in_periods(request.periods)
    problem = build_problem(forest, settings, growth, whole_years=True)
    if problem.rotation > MOST_PERIODS:
        raise InputError(
            f"A rotation of {problem.rotation:g} years passes the limit of {MOST_PERIODS} periods."
        )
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
                f"{stands:,} stands × {count:,} {what} passes the limit of {limit:,} stands × {what}. Ask for"
                f" at most {limit // stands:,} {what}."
            )
    if request.method != "prices" and stands > MOST_STANDS_FOR_OTHER_METHODS:
        raise InputError(
            f"The {request.method} method is limited to {MOST_STANDS_FOR_OTHER_METHODS:,} stands, and this "
            f"forest has {stands:,}. Use the default method, prices."
        )


def search_for(problem: Problem) -> PriceSearch:
    if problem.green_up is None or not len(problem.green_up.pairs):
        return PriceSearch(problem)
    from solver.models.rotation.adjacency.search import GreenUpSearch

    return GreenUpSearch(problem)


def _delay_that_works(
    forest: Forest, settings: Settings, request: Request, growth: GrowthModel | None
) -> str:
    """Bisect for a shorter delay under which this same search does find a plan."""
    works, fails = 0.0, settings.green_up or 0.0
    for attempt in range(12):
        delay = float(f"{(works + fails) / 2:.2g}")
        if delay in (works, fails) or (works and attempt >= 5):
            break
        try:
            search_for(problem_for(forest, settings.changed(green_up=delay), request, growth))
            works = delay
        except NoRoom:
            fails = delay
    if works:
        return f"A delay of {works:g} year{'s' * (works != 1)} works."
    return "No shorter delay was found to work either. Loosen those stands' own limits, or use more periods."


def find_plans(problem: Problem, request: Request, progress: Progress) -> tuple[list[Found], list[float]]:
    """The frontier's plans, most valuable first, and the bound on the value of each."""
    axes, search = request.axes, search_for(problem)
    if request.method == "prices":
        found = trace(search, axes, request.count, progress)
    else:
        found = thinned(undominated(other_method(problem, request, progress), axes), axes, request.count)
        # The other methods prove nothing, so prices supply the ceilings.
        trace(search, axes, min(max(request.count, 20), 60), lambda _: None)
    return found, list(value_bounds(search, found))


def other_method(problem: Problem, request: Request, progress: Progress) -> list[Found]:
    if request.method == "weighting":
        from solver.models.rotation.search.weighting import weighting

        return weighting(problem, request.axes, request.count, request.seed, progress)
    from solver.models.rotation.search.nsga2 import nsga2

    return nsga2(problem, request.axes, request.seed, progress)
