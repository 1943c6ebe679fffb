"""The dashboard's figures as pictures for the report, which must print and open without scripts."""

import base64
import html
import io
import math
import threading
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, MaxNLocator

from app.figures.base import DIMMED, GRID, INK, Figure, Trace
from solver.common import number

_STYLE = {
    "font.size": 8,
    "text.parse_math": False,
    "axes.edgecolor": DIMMED,
    "text.color": INK,
    "svg.hashsalt": "report",
}
_DASHES = {"solid": "-", "dash": "--", "dot": ":"}
# In characters of the legend: the page, and an entry's key with its margins.
_PAGE_WIDTH, _KEY_WIDTH = 120, 9
# Matplotlib's settings are global.
_DRAWING = threading.Lock()


def _address(canvas: Canvas) -> str:
    buffer = io.BytesIO()
    canvas.savefig(buffer, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(buffer.getvalue()).decode()}"


def picture(figure: Figure, height: float = 2.4) -> str:
    """A data address for a figure of lines, markers and bars. `height` is in inches."""
    figure = _side_by_side(figure) if figure["layout"].get("barmode") == "group" else figure
    layout = figure["layout"]
    with _DRAWING, mpl.rc_context(_STYLE):
        canvas = Canvas((7, height), layout="constrained")
        plots = {"y": canvas.subplots()}
        if "yaxis2" in layout:
            plots["y2"] = plots["y"].twinx()
        if not figure["data"]:
            plots["y"].set_axis_off()
            canvas.text(0.5, 0.5, layout["annotations"][0]["text"], ha="center")
            return _address(canvas)
        for trace in _stacked(figure):
            _draw(plots[trace.get("yaxis", "y")], trace)
        for name, plot in plots.items():
            spec = layout[name.replace("y", "yaxis")]
            _dress(plot, plot.yaxis, spec)
            plot.yaxis.set_ticks_position(spec.get("side", "left"))
            plot.yaxis.set_label_position(spec.get("side", "left"))
            if spec.get("rangemode") == "tozero":
                plot.set_ylim(bottom=min(plot.dataLim.y0, 0))
            if spec.get("zeroline"):
                plot.axhline(0, color=INK, linewidth=0.5)
        _dress(plots["y"], plots["y"].xaxis, layout["xaxis"])
        if layout.get("showlegend", True):
            canvas.legend(loc="outside upper left", ncols=_legend_columns(figure), frameon=False)
        return _address(canvas)


def _side_by_side(figure: Figure) -> Figure:
    """Groups of bars over the same named classes, with each bar at a place of its own."""
    names = figure["data"][0]["x"]
    places = np.arange(len(names))
    width = 0.8 / len(figure["data"])
    traces = [
        trace | {"x": places - 0.4 + (number + 0.5) * width, "width": width}
        for number, trace in enumerate(figure["data"])
    ]
    step = math.ceil(sum(len(name) + 2 for name in names) / (_PAGE_WIDTH - 30))
    across = figure["layout"]["xaxis"] | {"tickvals": places[::step], "ticktext": names[::step]}
    return {"data": traces, "layout": figure["layout"] | {"xaxis": across}}


def _stacked(figure: Figure) -> Iterator[Trace]:
    """The traces, with a `base` for each bar that Plotly would stand on those before it."""
    tops: dict[tuple[str, float], float] = {}
    for trace in figure["data"]:
        if trace["type"] != "bar" or "base" in trace or figure["layout"].get("barmode") != "stack":
            yield trace
            continue
        places = [(trace.get("yaxis", "y"), x) for x in trace["x"]]
        base = np.array([tops.get(place, 0.0) for place in places])
        tops.update(zip(places, base + np.nan_to_num(trace["y"]), strict=True))
        yield trace | {"base": base}


def _legend_columns(figure: Figure) -> int:
    """As many as fit across the page, up to five."""
    widths = [len(trace["name"]) + _KEY_WIDTH for trace in figure["data"] if trace.get("showlegend", True)]

    def across(count: int) -> int:
        return sum(column.max(initial=0) for column in np.array_split(widths, count))

    return next((count for count in range(5, 1, -1) if across(count) <= _PAGE_WIDTH), 1)


def _draw(plot: Any, trace: Trace) -> None:
    x, y = np.asarray(trace["x"]), np.asarray(trace["y"])
    label = html.unescape(trace["name"]) if trace.get("showlegend", True) else None
    if trace["type"] == "bar":
        drawn = plot.bar(
            x, y, trace.get("width", 0.8), trace.get("base", 0), color=trace["marker"]["color"], label=label
        )
        for bar in drawn:
            # Matplotlib leaves no margin past a bar's base, which may be the top of a stack.
            bar.sticky_edges.y[:] = [0]
    elif "fill" in trace:
        plot.fill(x, y, color=trace["fillcolor"], linewidth=0, label=label)
    elif trace["mode"].startswith("lines"):
        style = trace["line"]
        plot.plot(
            x,
            y,
            _DASHES[style["dash"]],
            color=style["color"],
            linewidth=0.7 * style["width"],
            label=label,
            zorder=2,
        )
    else:
        marker = trace["marker"]
        face = "none" if marker["symbol"].endswith("open") else marker["color"]
        plot.scatter(
            x,
            y,
            (0.55 * marker["size"]) ** 2,
            marker="D" if marker["symbol"].startswith("diamond") else "o",
            facecolors=face,
            edgecolors=marker["color"],
            label=label,
            zorder=3,
        )


def _dress(plot: Any, ruler: Any, spec: dict[str, Any]) -> None:
    ruler.set_label_text(html.unescape(spec["title"]["text"]))
    ruler.set_inverted(spec.get("autorange") == "reversed")
    if "tickvals" in spec:
        ruler.set_ticks(spec["tickvals"], [html.unescape(text) for text in spec["ticktext"]])
    elif spec["separatethousands"]:
        ruler.set_major_formatter(FuncFormatter(lambda value, _: number(value, ",.10g")))
    else:
        ruler.set_major_locator(MaxNLocator(integer=True))
    if spec.get("showgrid", True):
        ruler.grid(color=GRID, linewidth=0.6)
        plot.set_axisbelow(True)
