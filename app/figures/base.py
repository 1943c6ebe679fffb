"""The palette, and the parts that all figures share.

Figures are plain dictionaries: validating Plotly objects would cost more than all else that a click does.
"""

import html
from typing import Any, NamedTuple

import numpy as np

from app.messages import words
from solver.common import NO_MEASURE, Floats, decimal_year, measure_of, separators, shown, unit_word
from solver.inputs import Settings

Figure = dict[str, Any]
Trace = dict[str, Any]


class Chart(NamedTuple):
    """A figure with its title, and what a tooltip beside that says."""

    title: str
    figure: Figure
    hint: str = ""


# A colour means one thing everywhere. The hues are Okabe and Ito's, which colour-blind readers can tell
# apart.
INK, GRID, DIMMED = "#26313a", "#e6e9e7", "#c9cfd2"
FRONTIER, CHOSEN = "#4a5d6b", "#d55e00"
FIRST, FIRST_LIGHT = "#0072b2", "#84bbdc"
SECOND, SECOND_LIGHT = "#00875f", "#b4e0d1"
# Light, since it is drawn across dark bars.
GROWTH = "#8fbc00"
# For things that the user lines up: scenarios, pinned plans, methods.
SERIES = ("#7b4fa3", "#b8860b", "#3d9fd6", "#cc79a7", "#6b4226", "#808000", "#000000", "#8a8a8a")
# The parts of a harvest: its rotations, or its products.
PARTS = (FIRST, SECOND, *SERIES)
FONT = "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif"


def plain(text: object) -> str:
    """A user's text, safe from Plotly's markup."""
    return html.escape(str(text), quote=False)


def axis(title: object, **more: Any) -> dict[str, Any]:
    """If the title names a unit of wood or land, `figure` converts what is drawn against this axis."""
    look = {
        **({} if measure_of(title) == NO_MEASURE else {"measure": measure_of(title)}),
        "gridcolor": GRID,
        "zeroline": False,
        "automargin": True,
        "separatethousands": True,
        "exponentformat": "none",
    }
    return {"title": {"text": plain(title), "standoff": 6, "font": {"size": 12}}, **look, **more}


def figure(
    traces: list[Trace], x: dict[str, Any] | None = None, y: dict[str, Any] | None = None, **more: Any
) -> Figure:
    layout = {
        "font": {"family": FONT, "size": 12, "color": INK},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {"l": 8, "r": 12, "t": 24, "b": 8},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "font": {"size": 11},
            "traceorder": "normal",
        },
        "separators": separators(),
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "font": {"color": INK}, "align": "left", "namelength": -1},
        **({"xaxis": x, "yaxis": y} if x else {}),
    }
    return _in_shown_units(traces, layout | more)


def _in_shown_units(traces: list[Trace], layout: dict[str, Any]) -> Figure:
    for name, letter, own in (("xaxis", "x", "x"), ("yaxis", "y", "y"), ("yaxis2", "y", "y2")):
        if "measure" not in layout.get(name, ()):
            continue
        layout[name] = dict(layout[name])
        factor = shown(1.0, layout[name].pop("measure"))
        if factor == 1:
            continue
        layout[name] = _times(layout[name], ("range",), factor)
        traces = [
            _times(trace, (letter, "base") if letter == "y" else (letter,), factor)
            if trace.get(f"{letter}axis", letter) == own
            else trace
            for trace in traces
        ]
    return {"data": traces, "layout": layout}


def _times(part: dict[str, Any], keys: tuple[str, ...], factor: float) -> dict[str, Any]:
    return part | {key: np.round(factor * np.asarray(part[key], float), 3) for key in keys if key in part}


def line(
    name: object, x: Any, y: Any, colour: str, dash: str = "solid", width: float = 2, **more: Any
) -> Trace:
    style = {"color": colour, "width": width, "dash": dash}
    return {"type": "scatter", "mode": "lines", "name": plain(name), "x": x, "y": y, "line": style, **more}


def points(
    name: object, x: Any, y: Any, colour: Any, size: float = 8, symbol: str = "circle", **more: Any
) -> Trace:
    marker = {"color": colour, "size": size, "symbol": symbol}
    return {
        "type": "scatter",
        "mode": "markers",
        "name": plain(name),
        "x": x,
        "y": y,
        "marker": marker,
        **more,
    }


def bars(name: object, x: Any, y: Any, colour: Any, **more: Any) -> Trace:
    return {"type": "bar", "name": plain(name), "x": x, "y": y, "marker": {"color": colour}, **more}


def hover(template: str) -> dict[str, str]:
    return {"hovertemplate": f"{template}<extra></extra>"}


def hover_volume(before: str = "") -> dict[str, str]:
    """The height of a point on an axis of wood, with its unit."""
    return hover(f"{before}%{{y:,.0f}} {unit_word('m3')}")


def on_calendar(settings: Settings, time: Floats | float) -> Floats:
    """Times as calendar years where the inventory's date is known."""
    return np.round(
        np.asarray(time) + (decimal_year(settings.inventory_date) if settings.inventory_date else 0), 4
    )


def time_axis(settings: Settings, **more: Any) -> dict[str, Any]:
    title = words("plots.base.year") if settings.inventory_date else words("plots.base.years-from-inventory")
    return axis(title, separatethousands=False, showgrid=False, **more)


def with_fixed_margins(drawn: Figure) -> Figure:
    """For the plots that every click redraws. Plotly draws a plot twice over to find its own margins.

    The top still grows for a legend of several rows.
    """
    layout, margin = drawn["layout"], {"l": 12, "r": 12, "t": 30, "b": 40}
    for name in ("yaxis", "yaxis2"):
        values = [
            np.asarray(one["y"], float)
            for one in drawn["data"]
            if one.get("yaxis", "y") == name.replace("axis", "")
        ]
        if name in layout and values:
            widest = max(len(f"{1.2 * np.nanmax(np.abs(one), initial=0):,.0f}") for one in values)
            margin["r" if layout[name].get("side") == "right" else "l"] = 36 + 7 * max(widest, 5)
    for name in layout.keys() & {"xaxis", "yaxis", "yaxis2"}:
        layout[name] = layout[name] | {"automargin": False}
    layout["legend"] |= {"yref": "container", "yanchor": "top"}
    layout["margin"] = margin | {"r": max(margin["r"], layout["margin"]["r"])}
    return drawn
