"""Each crop's volume against age, with its thinnings and its best rotation."""

from collections.abc import Sequence

import numpy as np

from app.figures.base import INK, SERIES, Figure, axis, figure, hover, line, points
from app.messages import words
from solver.models.estate import CropCurve


def volume_curves(curves: Sequence[CropCurve]) -> Figure:
    traces = [
        line(one.name, one.age.round(3), one.volume.round(1), colour) | hover(words("supply.hover.curve"))
        for one, colour in zip(curves, SERIES, strict=False)
    ]
    best = [one for one in curves if np.isfinite(one.rotation)]
    volumes = [np.interp(one.rotation, one.age, one.volume) for one in best]
    traces.append(
        points(words("supply.best-rotation"), [one.rotation for one in best], volumes, INK, 7)
        | hover(words("supply.hover.curve"))
    )
    across, up = (axis(words(f"supply.axis.{name}"), rangemode="tozero") for name in ("age", "per-hectare"))
    return figure(traces, across, up)
