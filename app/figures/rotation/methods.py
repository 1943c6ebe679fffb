"""The paper's comparison of methods and periods, drawn."""

from typing import Any

import numpy as np

from app.figures.base import (
    FIRST,
    FRONTIER,
    INK,
    SECOND,
    SERIES,
    Figure,
    axis,
    bars,
    figure,
    hover,
    line,
    points,
)
from app.messages import words
from solver.common import Message
from solver.plans import VALUE, Objective


def methods(answers: list[dict[str, Any]], flow: Objective, currency: str) -> Figure:
    ours, *others = (answer for answer in answers if "refused" not in answer)
    label = hover(words("plots.methods.hover-at-months"))
    traces = [line(words("plots.methods.proven-bound"), ours["months"], ours["bound"], INK, "dot", 1) | label]
    for answer, colour in zip([ours, *others], (FRONTIER, *SERIES), strict=False):
        name, x, y = (
            words("figures.timed", name=Message.restored(answer["name"]), seconds=answer["seconds"]),
            answer["months"],
            answer["value"],
        )
        symbol = "square-open" if "volumes" in answer else "x"
        traces.append(
            (line(name, x, y, colour) if answer is ours else points(name, x, y, colour, 6, symbol)) | label
        )
    across = axis(flow.text("axis"), autorange="reversed")
    return figure(
        traces,
        across,
        axis(VALUE.text("axis", currency=currency)),
        legend={"x": 0.01, "y": 0.01, "yanchor": "bottom"},
    )


def period_volumes(volumes: list[float], flow: Objective) -> Figure:
    periods = np.arange(1, len(volumes) + 1)
    traces = [
        bars(words("plots.methods.volume"), periods, volumes, SECOND if flow.key == "regulation" else FIRST)
        | hover(words("plots.methods.hover-period")),
        line(
            words("plots.methods.goal"),
            [0.5, len(volumes) + 0.5],
            [np.mean(volumes)] * 2,
            INK,
            "dash",
            1.5,
            hoverinfo="skip",
        ),
    ]
    return figure(
        traces,
        axis(words("plots.methods.period"), showgrid=False),
        axis(words("plots.methods.unit")),
        showlegend=False,
        margin={"l": 8, "r": 8, "t": 6, "b": 4},
    )
