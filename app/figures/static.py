"""The dashboard's figures as pictures for the report, which must print and open without scripts."""

import base64
import html
import io
import threading
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, MaxNLocator

from app.figures.base import DIMMED, GRID, INK, Figure, Trace, on_calendar
from solver import Plan

_STYLE = {
    "font.size": 8,
    "text.parse_math": False,
    "axes.edgecolor": DIMMED,
    "text.color": INK,
    "svg.hashsalt": "report",
}
_DASHES = {"solid": "-", "dash": "--", "dot": ":"}
# Matplotlib's settings are global.
_DRAWING = threading.Lock()


def _address(canvas: Canvas, kind: str = "svg") -> str:
    buffer = io.BytesIO()
    canvas.savefig(buffer, format=kind, dpi=220, metadata={"Date": None} if kind == "svg" else None)
    content = base64.b64encode(buffer.getvalue()).decode()
    return f"data:image/{'svg+xml' if kind == 'svg' else kind};base64,{content}"


def picture(figure: Figure, height: float = 2.4) -> str:
    """A data address for a figure of lines, markers and bars. `height` is in inches."""
    layout = figure["layout"]
    with _DRAWING, mpl.rc_context(_STYLE):
        canvas = Canvas((7, height), layout="constrained")
        plots = {"y": canvas.subplots()}
        if "yaxis2" in layout:
            plots["y2"] = plots["y"].twinx()
        for trace in figure["data"]:
            _draw(plots[trace.get("yaxis", "y")], trace)
        for name, plot in plots.items():
            spec = layout[name.replace("y", "yaxis")]
            _dress(plot, plot.yaxis, spec)
            plot.yaxis.set_ticks_position(spec.get("side", "left"))
            plot.yaxis.set_label_position(spec.get("side", "left"))
            if spec.get("rangemode") == "tozero":
                plot.set_ylim(bottom=0)
        _dress(plots["y"], plots["y"].xaxis, layout["xaxis"])
        if layout.get("showlegend", True):
            canvas.legend(loc="outside upper left", ncols=5, frameon=False)
        return _address(canvas)


def _draw(plot: Any, trace: Trace) -> None:
    x, y = np.asarray(trace["x"]), np.asarray(trace["y"])
    label = html.unescape(trace["name"]) if trace.get("showlegend", True) else None
    if trace["type"] == "bar":
        plot.bar(
            x, y, trace.get("width", 0.8), trace.get("base", 0), color=trace["marker"]["color"], label=label
        )
    elif "fill" in trace:
        plot.fill(x, y, color=trace["fillcolor"], linewidth=0, label=label)
    elif trace["mode"] == "lines":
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
            facecolors=face,
            edgecolors=marker["color"],
            label=label,
            zorder=3,
        )


def _dress(plot: Any, ruler: Any, spec: dict[str, Any]) -> None:
    ruler.set_label_text(html.unescape(spec["title"]["text"]))
    ruler.set_inverted(spec.get("autorange") == "reversed")
    if spec["separatethousands"]:
        ruler.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    else:
        ruler.set_major_locator(MaxNLocator(integer=True))
    if spec.get("showgrid", True):
        ruler.grid(color=GRID, linewidth=0.6)
        plot.set_axisbelow(True)


def map_picture(plan: Plan) -> str:
    import shapely
    from matplotlib.collections import PatchCollection
    from matplotlib.colors import LinearSegmentedColormap
    from shapely.plotting import patch_from_polygon

    from app.figures.map import EARLY_TO_LATE, drawing, harvest_years

    assert plan.forest.shapes
    drawn, settings = drawing(plan.forest.shapes), plan.settings
    there = ~shapely.is_missing(drawn.geometry)
    colours = LinearSegmentedColormap.from_list("felled", EARLY_TO_LATE).with_extremes(bad=DIMMED)
    with _DRAWING, mpl.rc_context(_STYLE):
        canvas = Canvas((7, 4.6), layout="constrained")
        plot = canvas.subplots()
        patches = [patch_from_polygon(shape) for shape in shapely.orient_polygons(drawn.geometry[there])]
        stands = PatchCollection(patches, cmap=colours, edgecolor="#5b6770", linewidth=0.3)
        stands.set_array(np.ma.masked_invalid(on_calendar(settings, harvest_years(plan)[there])))
        plot.add_collection(stands)
        if there.sum() <= 110:
            for name, spot in zip(
                plan.forest.stands["stand"][there],
                shapely.point_on_surface(drawn.geometry[there]),
                strict=True,
            ):
                box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.6}
                plot.text(
                    spot.x,
                    spot.y,
                    name.encode("latin-1", "replace").decode("latin-1")[:12],
                    size=5,
                    ha="center",
                    va="center",
                    bbox=box,
                )
        plot.set(
            xlim=drawn.bounds[[0, 2]],
            ylim=drawn.bounds[[1, 3]],
            aspect=1 / np.cos(np.radians(drawn.bounds[[1, 3]].mean())),
        )
        plot.set_axis_off()
        canvas.colorbar(
            stands,
            shrink=0.7,
            format="%.0f",
            label="Felled in" if settings.inventory_date else "Years from the inventory",
        )
        return _address(canvas, "svg" if there.sum() <= 1000 else "png")
