"""Stress tests: the spread of value, and the fan of supply. The first test is the chosen plan's."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from app.figures.base import (
    CHOSEN,
    INK,
    SERIES,
    Figure,
    axis,
    bars,
    figure,
    hover,
    hover_volume,
    line,
    on_calendar,
    plain,
    time_axis,
)
from app.messages import words
from solver.common import VOLUME, shown, stored
from solver.inputs import Settings
from solver.plans import StressTest, rounded_down

_BARS = 30
_PALE, _MIDDLE = "rgba(213,94,0,0.16)", "rgba(213,94,0,0.38)"


def value_spread(tests: Mapping[str, StressTest], currency: str) -> Figure:
    edges = np.histogram_bin_edges(np.concatenate([test.values for test in tests.values()]), _BARS)
    middles, traces = (edges[1:] + edges[:-1]) / 2, []

    def percents(values: np.ndarray, count: int) -> np.ndarray:
        return 100 * np.histogram(values, edges)[0] / count

    (name, first), *others = tests.items()
    worst, rest = np.split(np.sort(first.values), [len(first.values) // 20])
    for label, values, colour in ((words("risk.worst"), worst, CHOSEN), (name, rest, _MIDDLE)):
        traces.append(
            bars(label, middles, percents(values, len(first.values)), colour) | hover("%{x:,.0f}: %{y:.1f}%")
        )
    for (name, test), colour in zip(others, SERIES, strict=False):
        traces.append(line(name, middles, percents(test.values, len(test.values)), colour, hoverinfo="skip"))
    across = axis(words("risk.value-axis", currency=currency), showgrid=False, nticks=5)
    return figure(traces, across, axis(words("risk.futures-axis")), barmode="stack", bargap=0.06)


def supply_fan(tests: Mapping[str, StressTest], settings: Settings) -> Figure:
    """Only supplies of the same product as the first are drawn."""
    (_, first), *others = tests.items()

    def steps(test: StressTest, place: int) -> tuple[np.ndarray, np.ndarray]:
        # Of runs of years that overlap, each is drawn from where the one before it ends.
        edges = np.maximum.accumulate(test.spans.ravel())
        return on_calendar(settings, edges), np.repeat(test.fan[:, place], 2).round()

    traces = []
    for low, high, name, colour in ((0, 4, "nine-in-ten", _PALE), (1, 3, "half", _MIDDLE)):
        band: dict[str, Any] = {"width": 0, "hoverinfo": "skip"}
        traces += [
            line("", *steps(first, low), colour, showlegend=False, **band),
            line(
                words(f"risk.band.{name}"),
                *steps(first, high),
                colour,
                fill="tonexty",
                fillcolor=colour,
                **band,
            ),
        ]
    promise = stored(rounded_down(shown(first.promise, VOLUME)), VOLUME)
    ends = on_calendar(settings, first.spans.ravel()[[0, -1]])
    traces += [
        line(words("risk.median"), *steps(first, 2), CHOSEN) | hover_volume(),
        line(words("risk.promise"), ends, [promise] * 2, INK, "dot") | hover_volume(),
    ]
    for (name, test), colour in zip(others, SERIES, strict=False):
        if test.product != first.product:
            continue
        traces.append(
            line(words("risk.low-of", name=name), *steps(test, 0), colour, width=1.5)
            | hover_volume(f"{plain(name)}: ")
        )
    title = (
        words("risk.product-axis", product=first.product) if first.product else words("supply.axis.volume")
    )
    return figure(traces, time_axis(settings), axis(title, rangemode="tozero"))
