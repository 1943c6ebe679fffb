"""The forest before any plan: its age classes, and the curve fitted to its volumes."""

import numpy as np
import pandas as pd

from app.figures.base import (
    DIMMED,
    FIRST,
    INK,
    Figure,
    axis,
    bars,
    figure,
    hover,
    line,
    points,
)
from app.figures.plan import class_labels
from solver.growth import FittedCurve
from solver.plans import class_width

_MOST_POINTS = 3000


def age_classes(stands: pd.DataFrame, reserved: pd.Series) -> Figure:
    age = np.nan_to_num(stands["age"].to_numpy())
    width = class_width(age.max())
    place = (age // width).astype(int)
    labels = class_labels(np.arange(place.max() + 1) * width, width)
    traces = [
        bars(name, labels, np.bincount(place, stands["area"] * which).round(2), colour)
        | hover("%{x} years: %{y:,.1f} ha")
        for name, which, colour in (("Planned", ~reserved, FIRST), ("Not planned", reserved, DIMMED))
        if which.any()
    ]
    return figure(
        traces, axis("Age (years)", type="category", showgrid=False), axis("Area (ha)"), barmode="stack"
    )


def fit(fitted: FittedCurve) -> Figure:
    rows = fitted.measurements.iloc[:: len(fitted.measurements) // _MOST_POINTS + 1]
    oldest = rows["age"].max()
    within, beyond = np.linspace(0, oldest, 80), np.linspace(oldest, 1.5 * oldest, 30)
    traces = [
        points("Measurements", rows["age"], rows["volume"], FIRST, 4, opacity=0.5)
        | hover("%{y:,.0f} m³/ha at %{x:.1f} years"),
        line("Typical stand", within, fitted.typical(within), INK, width=2.5, hoverinfo="skip"),
        line("Beyond the measured ages", beyond, fitted.typical(beyond), INK, "dot", hoverinfo="skip"),
    ]
    return figure(traces, axis("Age (years)", rangemode="tozero"), axis("Volume (m³/ha)", rangemode="tozero"))
