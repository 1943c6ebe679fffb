"""Volume and land value against age, with each stand's Faustmann rotation and the forest's own."""

import numpy as np

from app.figures.base import (
    DIMMED,
    FRONTIER,
    INK,
    SECOND,
    Figure,
    Trace,
    axis,
    figure,
    hover,
    line,
    points,
)
from app.messages import words
from solver.common import Floats, Ints
from solver.growth import Curve
from solver.models.rotation import Problem

_MOST_CURVES = 60


def _some(problem: Problem) -> Ints:
    """Stands from the poorest site to the best."""
    order = np.argsort(problem.regrowth_volume / problem.area, kind="stable")
    return order[np.unique(np.linspace(0, problem.size - 1, _MOST_CURVES).astype(int))]


def _ages(problem: Problem) -> Floats:
    oldest = max(2 * problem.rotation, 1.1 * float(np.quantile(problem.faustmann[0], 0.9)))
    return np.linspace(0, oldest, 61 if problem.size < 20_000 else 25)[1:]


def _bundle(problem: Problem, curve: Curve, ages: Floats, name: str) -> list[Trace]:
    some, each, mean = _some(problem), [], []
    for age in ages:
        values = curve(np.full(problem.size, age))
        each.append(values[some])
        mean.append(np.average(values, weights=problem.area))
    broken = np.r_[each, np.full((1, len(some)), np.nan)].T.ravel().round(1)
    return [
        line(
            words("plots.growth.stands"),
            np.tile(np.r_[ages.round(3), np.nan], len(some)),
            broken,
            DIMMED,
            width=1,
            hoverinfo="skip",
        ),
        line(name, ages, mean, SECOND, width=2.5) | hover(words("plots.growth.hover-at-years")),
    ]


def _with_rotation(problem: Problem, traces: list[Trace], title: str, span: tuple[float, float]) -> Figure:
    mark = line(
        words("figures.rotation", years=problem.rotation),
        [problem.rotation] * 2,
        list(span),
        INK,
        "dash",
        1.5,
        hoverinfo="skip",
    )
    return figure(
        [*traces, mark],
        axis(words("plots.growth.age-years"), rangemode="tozero"),
        axis(title, range=list(span), zeroline=True),
    )


def volume_curves(problem: Problem) -> Figure:
    traces, some = (
        _bundle(problem, problem.growth.regrowth, _ages(problem), words("plots.growth.mean")),
        _some(problem),
    )
    own = problem.faustmann[0]
    shown = some[own[some] <= _ages(problem)[-1]]
    traces.append(
        points(
            words("plots.growth.own-best-faustmann"),
            own[shown],
            problem.growth.regrowth(own)[shown],
            FRONTIER,
            5,
            hoverinfo="skip",
        )
    )
    return _with_rotation(
        problem,
        traces,
        words("plots.growth.replanted-volume-ha"),
        (0, 1.05 * max(np.nanmax(traces[0]["y"]), 1)),
    )


def land_value_curves(problem: Problem, currency: str) -> Figure:
    ages, some = _ages(problem), _some(problem)
    traces = _bundle(
        problem,
        lambda age: problem.economics.land_value(problem.delivered.regrowth(age), age),
        ages,
        words("plots.growth.mean"),
    )
    own, best = problem.faustmann
    some = some[own[some] <= ages[-1]]
    traces.append(
        points(words("plots.growth.own-best-faustmann"), own[some], best[some], FRONTIER, 5)
        | hover(words("plots.growth.hover-at-years"))
    )
    # Very short rotations lose without limit, and would flatten the rest.
    top, low = max(float(best.max()), 0), min(float(problem.land_value.min()), 0)
    room = max(top - low, 1)
    return _with_rotation(
        problem,
        traces,
        words("figures.land-value", currency=currency),
        (low - 0.25 * room, top + 0.08 * room),
    )
