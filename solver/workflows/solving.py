"""Solving a forest and changing its plans, with whichever model the settings name."""

from collections.abc import Mapping, Sequence
from typing import Any

from solver.common.progress import Progress
from solver.growth.protocol import GrowthModel
from solver.inputs.forest import Forest, with_rules
from solver.inputs.settings import Settings
from solver.models.rotation.frontier import RotationFrontier
from solver.models.rotation.model import RotationModel
from solver.plans.frontier import Frontier
from solver.plans.model import Model
from solver.plans.plan import Plan
from solver.plans.request import Periods, Request

MODELS: Mapping[str, Model] = {"rotation": RotationModel()}


def model_for(settings: Settings) -> Model:
    return MODELS["rotation"]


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
) -> RotationFrontier | Any:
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
    """`solve`, with its options already checked."""
    tell = progress or (lambda _: None)
    # A copy, since the settings' tables are dictionaries that the caller still holds.
    settings = settings.model_copy(deep=True)
    frontier = model_for(settings).solve(with_rules(forest, settings), settings, request, growth, tell)
    tell(1.0)
    return frontier


def check_size(forest: Forest, settings: Settings, request: Request) -> None:
    """Raise InputError, before any work, for what would not fit in memory or would never end."""
    model_for(settings).check_size(with_rules(forest, settings), settings, request)


def adjusted(frontier: Frontier, number: int, moves: Mapping[str, float]) -> Plan:
    """Plan `number`, with the first clearcut of each stand in `moves` at that time [years].

    With any move it is on no frontier, so it has no number or bound.
    """
    return MODELS[frontier.model].evaluate(frontier, number, moves) if moves else frontier.plan(number)
