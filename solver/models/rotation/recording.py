"""From harvest times to figures that no longer need the growth model."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.common.messages import Message, Notices
from solver.common.threads import in_threads
from solver.growth.protocol import GrowthModel
from solver.inputs.curves import forest_growth
from solver.inputs.fire import fire_assumptions
from solver.inputs.forest import Forest
from solver.inputs.prices import stand_prices
from solver.inputs.reserves import reserves_of
from solver.inputs.resolved_figures import resolve_figures
from solver.inputs.settings import Settings
from solver.models.rotation.building import after_loss, build_problem
from solver.models.rotation.carbon import carbon_stock, planned_factors, unfelled_carbon
from solver.models.rotation.frontier import RotationFrontier
from solver.models.rotation.plan import SCORE_KEYS, Harvests, RotationPlan, StandFigures
from solver.models.rotation.problem import Problem, plan_scores
from solver.models.rotation.stock import horizon_of, standing_stock
from solver.plans.assumptions import Row, assumptions_of
from solver.plans.request import Request


def recorded(
    forest: Forest,
    settings: Settings,
    request: Request,
    problem: Problem,
    *,
    times: Iterable[Floats],
    scores: Floats,
    display_scores: Floats,
    value_bounds: Floats,
    unregulated_value: float,
    notices: Iterable[Message],
    model: GrowthModel | None = None,
) -> RotationFrontier:
    """The frontier of `times` [years], a row of stands for each plan, whose scores have shape (plans, 3)."""
    references = np.array([problem.most_valuable, problem.oldest_first])
    raw, display = problem.scores_and_months(references)
    times = np.array([*times, *references])
    growth = problem.growth
    prices = stand_prices(problem.stands, settings, growth)
    stock = standing_stock(problem, growth.standing, growth.regrowth, problem.area, problem.age, times)
    factors, carbon, unfelled = planned_factors(forest, settings, growth), stock[:, :0], np.zeros(0)
    if not factors.obstacle:
        reserves = reserves_of(forest, settings, model, horizon_of(problem).edges)
        carbon = carbon_stock(forest, problem, growth, factors, times, stock) + reserves.carbon.sum(axis=0)
        unfelled = unfelled_carbon(forest, problem, growth, factors) + reserves.carbon.sum(axis=0)
        notices = [*notices, *reserves.notices()]
    own_rows = [*_assumptions(problem, settings), *factors.assumptions(), *fire_assumptions(forest, settings)]
    resolved = resolve_figures(forest, settings, growth)
    volume = np.empty(times.shape)
    for row, own in enumerate(
        in_threads(lambda time: problem.delivered.standing(problem.age + time), times, problem.size)
    ):
        volume[row] = problem.area * own
    harvests = Harvests(
        time=times,
        volume=volume,
        stock=stock,
        carbon=carbon,
        scores=np.r_[scores, raw],
        display_scores=np.r_[display_scores, display],
    )
    best_value = problem.harvest(problem.own_best)[1]
    return RotationFrontier(
        forest=forest,
        settings=settings,
        request=request,
        scores=dict(zip(SCORE_KEYS, scores.T, strict=True)),
        display_scores=dict(zip(SCORE_KEYS, display_scores.T, strict=True)),
        value_bounds=value_bounds,
        assumptions=assumptions_of(forest, settings, request, growth, resolved, own_rows),
        notices=Notices(notices),
        windows=problem.windows(),
        figures=StandFigures(
            prices, problem.regrowth_volume, problem.land_value, problem.own_best, best_value
        ),
        harvests=harvests,
        unfelled_carbon=unfelled,
        unregulated_value=float(unregulated_value),
    )


def _assumptions(problem: Problem, settings: Settings) -> Iterator[Row]:
    yield (
        Message("rotation.rotation-as-set" if settings.rotation else "rotation.rotation-as-found"),
        problem.rotation,
    )
    yield Message("rotation.first-felling"), problem.start
    timing = (
        Message("rotation.in-periods", periods=problem.periods)
        if problem.periods
        else Message("rotation.any-time")
    )
    yield Message("rotation.harvest-times"), timing
    if settings.green_up is not None:
        yield Message("assumptions.green-up"), settings.green_up
    if settings.green_up and settings.corner_neighbours:
        yield Message("assumptions.corners"), Message("assumptions.yes")
    if settings.green_up and settings.neighbour_distance:
        yield Message("openings.row.neighbour_distance"), settings.neighbour_distance


def from_times_alone(
    forest: Forest,
    settings: Settings,
    request: Request,
    described: Mapping[str, Any],
    arrays: Mapping[str, Floats],
) -> RotationFrontier:
    """A frontier saved in format 1, which held times and scores but no volumes.

    The scores stay as saved. Volumes come from today's growth model, with a notice if it has changed.
    """
    fixed = settings.model_copy(update={"rotation": float(described["rotation"])})
    problem = build_problem(forest, fixed).in_periods(described["periods"])
    times, scores, display, bounds = (
        arrays[name].astype(float) for name in ("harvest_times", "scores", "shown", "value_bounds")
    )
    plans = len(bounds)
    shapes = ((times, (plans, problem.size)), (scores, (plans, 3)), (display, (plans, 3)), (bounds, (plans,)))
    if not plans or any(one.shape != shape or not np.isfinite(one).all() for one, shape in shapes):
        raise ValueError
    notices = [Message.restored(text) for text in described["notices"]]
    if not np.allclose(problem.scores(times[[0, -1]]), scores[[0, -1]], rtol=1e-7):
        notices.append(Message("rotation.growth-changed"))
    return recorded(
        forest,
        settings,
        request,
        problem,
        times=times,
        scores=scores,
        display_scores=display,
        value_bounds=bounds,
        unregulated_value=described["unregulated_value"],
        notices=notices,
    )


def moved(frontier: RotationFrontier, number: int, moves: Mapping[str, float]) -> RotationPlan:
    """Plan `number` with some stands felled at other times [years]. The rest keep their saved figures."""
    windows, before = frontier.windows, frontier.plan(number).harvests
    stands, time = windows.stands, before.time[0].copy()
    places = pd.Index(stands["stand"]).get_indexer(pd.Index(list(moves)))
    time[places[places >= 0]] = np.array(list(moves.values()))[places >= 0]

    growth = forest_growth(frontier.forest, stands, frontier.settings)
    area, age = numeric_column(stands, "area"), numeric_column(stands, "age")
    delivered = area * after_loss(growth, frontier.settings).standing(age + time)
    volume = np.where(time == before.time[0], before.volume[0], delivered)
    times, volumes = np.array([before.time[0], time]), np.array([before.volume[0], volume])
    stock = standing_stock(windows, growth.standing, growth.regrowth, area, age, times)
    factors, carbon = planned_factors(frontier.forest, frontier.settings, growth), before.carbon[:, :0]
    if before.carbon.size and not factors.obstacle:
        both = carbon_stock(frontier.forest, windows, growth, factors, times, stock)
        carbon = before.carbon + np.diff(both, axis=0)
    scores, display = plan_scores(
        windows,
        np.arange(windows.size),
        frontier.figures.regrowth_volume,
        times,
        volumes,
        np.array([frontier.stand_values(*pair) for pair in zip(times, volumes, strict=True)]),
    )
    # Only the move's difference counts: format 1 has saved scores beside volumes from today's growth model.
    after = Harvests(
        time[None],
        volume[None],
        before.stock + np.diff(stock, axis=0),
        carbon,
        before.scores + np.diff(scores, axis=0),
        before.display_scores + np.diff(display, axis=0),
    )
    return frontier.restored_plan(vars(after))
