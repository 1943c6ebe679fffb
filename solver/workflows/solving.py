"""Solving a forest and changing its plans, with whichever model the settings name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from solver.common.errors import InputError
from solver.common.messages import Message, listed
from solver.common.progress import Progress
from solver.growth.protocol import GrowthModel
from solver.inputs.forest import Forest, with_rules
from solver.inputs.prescriptions import with_prescriptions
from solver.inputs.settings import Settings
from solver.inputs.shown_units import check_units
from solver.inputs.woodstock import WoodstockModel
from solver.models.estate.model import EstateModel
from solver.models.rotation.frontier import RotationFrontier
from solver.models.rotation.model import RotationModel
from solver.plans.frontier import Frontier
from solver.plans.model import Model
from solver.plans.news import News
from solver.plans.plan import Plan
from solver.plans.request import Periods, Request, usual_objectives
from solver.workflows.woodstock import solve_model

MODELS: Mapping[str, Model] = {"rotation": RotationModel(), "estate": EstateModel()}

# Of a further search: the usual, which take a few seconds, and the most.
FURTHER_ROUNDS = 24
MOST_ROUNDS = 10_000
# A share of the value. A plan so near its bound is not searched further.
_TRIFLE = 1e-4


def model_for(settings: Settings) -> Model:
    return MODELS[settings.model]


def solve(
    forest: Forest | WoodstockModel,
    settings: Settings | None = None,
    *,
    objectives: Sequence[str] | None = None,
    plans: int | None = None,
    periods: Periods = None,
    method: str = "prices",
    seed: int = 0,
    growth: GrowthModel | None = None,
    progress: Progress | None = None,
    first_plans: Callable[[Frontier], None] | None = None,
) -> RotationFrontier | Any:
    """Find a Pareto frontier, by the model that the settings name.

    objectives: "value" with "regulation" (Eq. 11, the default), "even-flow", or both (Eq. 13). In the estate
        model, "value" with one or two of "supply" (the default), "ending-stock", "carbon", "sites"
        and the settings' own outputs.
    plans: how many; by default 60, or 200 with three objectives, and in the estate model 20 or 45.
    periods: fell only on the midpoints of this many equal periods (Eq. 12), or of whole "years".
    method: "prices", or the paper's "weighting" or "nsga2". Only those two use `seed`.
    growth: your own growth model, in place of the source that the settings name.
    progress: called now and then with the share of the work that is done.
    first_plans: called once, early in a search for whole stands, with a frontier of a few plans.

    For a Woodstock model, `objectives` are none, one or two of its outputs, to weigh against its own
    objective, and `periods` is how many to plan.

    Raises InputError, with the cause and the remedy, when the input allows no frontier.
    """
    if isinstance(forest, WoodstockModel):
        if growth or method != "prices":
            raise InputError(Message("woodstock.own-growth"))
        settings = settings if periods is None else (settings or forest.settings).changed(length=periods)
        return solve_model(forest, settings, objectives or (), plans, progress)
    settings = with_prescriptions(settings or Settings(), forest.prescriptions)
    aims = usual_objectives(settings, forest) if objectives is None else objectives
    request = Request(aims, plans, periods, method, seed, tuple(settings.outputs))

    def hear(news: Frontier | Message) -> None:
        if first_plans and isinstance(news, Frontier):
            first_plans(news)

    return solve_request(forest, settings, request, growth, progress, first_plans and hear)


def _check_model(settings: Settings, request: Request) -> None:
    if request.model != settings.model:
        raise InputError(
            Message("request.other-model", objectives=listed(request.objectives[1:]), model=request.model)
        )
    # Raises InputError for an output that these settings do not have.
    request.weighing(request.objectives, settings)


def solve_request(
    forest: Forest,
    settings: Settings,
    request: Request,
    growth: GrowthModel | None = None,
    progress: Progress | None = None,
    news: News | None = None,
) -> Frontier:
    """`solve`, with its options already checked."""
    settings = with_prescriptions(settings, forest.prescriptions)
    _check_model(settings, request)
    check_units(settings)
    tell = progress or (lambda _: None)
    # A copy, since the settings' tables are dictionaries that the caller still holds.
    settings = settings.model_copy(deep=True)
    frontier = model_for(settings).solve(with_rules(forest, settings), settings, request, growth, tell, news)
    tell(1.0)
    return frontier


def may_search_further(frontier: Frontier, plan: Plan) -> bool:
    """Whether it is a frontier's plan of whole stands that may fall short of the best."""
    gap = (plan.value_bound or plan.value) - plan.value
    return (
        frontier.model == "estate"
        and not frontier.settings.divides_freely
        and gap > _TRIFLE * abs(plan.value)
    )


def check_rounds(rounds: int) -> None:
    if not 1 <= rounds <= MOST_ROUNDS:
        raise InputError(Message("estate.rounds-out-of-range", most=MOST_ROUNDS, given=rounds))


def search_further(
    frontier: Frontier,
    number: int | None = None,
    rounds: int = FURTHER_ROUNDS,
    *,
    growth: GrowthModel | None = None,
    progress: Progress | None = None,
) -> tuple[Frontier, int]:
    """Look for a more valuable plan that is otherwise as good as plan `number`, by default the suggested one.

    Returns a frontier with that plan, less any that it beats, and the plan's number in it. If none is found
    they are the ones given. The time is in step with `rounds`. `growth` is your own model, as for `solve`.
    """
    check_rounds(rounds)
    number = frontier.suggested if number is None else number
    if not may_search_further(frontier, frontier.plan(number)):
        return frontier, number
    return MODELS[frontier.model].search_further(
        frontier, number, rounds, growth, progress or (lambda _: None)
    )


def check_size(forest: Forest, settings: Settings, request: Request) -> None:
    """Raise InputError, before any work, for what would not fit in memory or would never end."""
    settings = with_prescriptions(settings, forest.prescriptions)
    _check_model(settings, request)
    model_for(settings).check_size(with_rules(forest, settings), settings, request)


def check_request(forest: Forest, settings: Settings, request: Request) -> None:
    """As `check_size`, and also for options that do not suit each other or the forest."""
    settings = with_prescriptions(settings, forest.prescriptions)
    _check_model(settings, request)
    check_units(settings)
    model_for(settings).check_request(with_rules(forest, settings), settings, request)


def adjusted(frontier: Frontier, number: int, moves: Mapping[str, float]) -> Plan:
    """Plan `number`, with the first clearcut of each stand in `moves` at that time [years].

    With any move it is on no frontier, so it has no number or bound.
    """
    if not moves:
        return frontier.plan(number)
    plan = MODELS[frontier.model].evaluate(frontier, number, moves)
    return replace(plan, moved_from=number, moves=dict(moves))
