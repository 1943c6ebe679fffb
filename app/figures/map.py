"""The plan on a map, as SVG paths with no background, so that nothing is fetched from elsewhere.

The page and the report share these paths. Plotly's map traces are not used: they rebuild every polygon to
change one colour, which took a second for each step of the slider at 5,000 polygons.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from app.figures.base import DIMMED, on_calendar
from app.messages import words
from solver.common import time_labels, year_numbers
from solver.exports import SEPARATOR, action_names, lists_operations, operations_by_stand
from solver.inputs import Shapes, in_degrees
from solver.plans import ACTIONS, Plan

# From the first harvests to the last: shades of the first rotation's blue.
EARLY_TO_LATE = ("#08306b", "#2b7bba", "#89bedc", "#deebf7")
STANDING = "#cdd6a8"
# Okabe and Ito's orange and purple, beside the darkest blue of a clearcut.
ACTION_COLOURS = {"clearcut": EARLY_TO_LATE[0], "thinning": "#e69f00", "tending": "#cc79a7"}
_EXTENT = 1000
# Years. A period's last year is that of the moment before it ends.
_MOMENT = 1e-6


@dataclass(frozen=True, eq=False)
class Drawing:
    """For each stand of the inventory a path, and a point inside it with its width, in a box of `size`."""

    paths: list[str]
    spots: list[list[float]]
    size: list[float]


@lru_cache(8)
def drawing(shapes: Shapes) -> Drawing:
    geometry = in_degrees(shapes) if shapes.crs else shapes.geometry
    west, south, east, north = shapely.total_bounds(geometry)
    stretch = np.array([np.cos(np.radians((south + north) / 2)) if shapes.crs else 1, -1])
    size = np.abs(stretch * (east - west, north - south))
    geometry = shapely.transform(geometry, lambda xy: (xy - (west, north)) * stretch * _EXTENT / size.max())
    detail = float(np.sqrt(np.nanmedian(shapely.area(geometry)))) / 100
    digits = max(int(np.ceil(-np.log10(detail))), 1)

    def path(shape: Any) -> str:
        rings = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.get_parts(shape)))
        return "".join(f"M{' '.join(map(str, ring.round(digits).ravel().tolist()))}Z" for ring in rings)

    spots = shapely.point_on_surface(geometry)
    return Drawing(
        ["" if shape is None else path(shape) for shape in shapely.simplify(geometry, detail)],
        np.nan_to_num(np.c_[shapely.get_x(spots), shapely.get_y(spots), np.sqrt(shapely.area(geometry))])
        .round(1)
        .tolist(),
        (size * _EXTENT / size.max()).round(1).tolist(),
    )


def painting(plan: Plan) -> dict[str, Any]:
    """For each stand of the inventory: its colour, its label, and its first clearcut's share of the span.

    A plan whose schedule lists operations also has `periods`, to be shown one at a time.
    """
    date, names = plan.settings.inventory_date, plan.forest.stands["stand"].tolist()
    time, (start, end) = plan.first_clearcuts, plan.span
    share = (time - start) / (end - start)
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in EARLY_TO_LATE])
    channels = [np.interp(np.nan_to_num(share), np.linspace(0, 1, len(stops)), stop) for stop in stops.T]
    colours = [f"#{bytes(row).hex()}" for row in np.array(channels).T.round().astype(int).tolist()]
    shared = {
        "shares": np.nan_to_num(share, nan=-1).round(4).tolist(),
        "breaches": [place for place, name in enumerate(names) if name in plan.violations],
        "scale": f"linear-gradient(to right, {', '.join(EARLY_TO_LATE)})",
        "standing": STANDING,
    }
    if lists_operations(plan):
        return shared | _operations(plan, colours)
    # One label, filled in for each stand: a message each would cost more than all the rest.
    felled = words("figures.felled-on" if date else "figures.felled-in-year", stand="{0}", when="{1}")
    unplanned = words("figures.not-planned", stand="{0}")
    whens = time_labels(date, time)
    return shared | {
        "colours": np.where(np.isnan(time), DIMMED, colours).tolist(),
        "labels": [
            (felled if when else unplanned).format(name, when)
            for name, when in zip(names, whens, strict=True)
        ],
        "years": np.floor(on_calendar(plan.settings, np.nan_to_num(time))).astype(int).tolist(),
        "span": on_calendar(plan.settings, np.array(plan.span)).tolist(),
    }


def _operations(plan: Plan, by_first_clearcut: list[str]) -> dict[str, Any]:
    """`idle` is each stand's colour in a period in which nothing is done to it."""
    date, time, reserved = plan.settings.inventory_date, plan.first_clearcuts, plan.forest.reserved.to_numpy()
    idle, names = np.where(reserved, DIMMED, STANDING), plan.forest.stands["stand"].tolist()
    worked = words("map.operations", stand="{0}", operations="{1}")
    left, unplanned = words("map.left-to-grow", stand="{0}"), words("figures.not-planned", stand="{0}")
    return {
        "colours": np.where(np.isnan(time), idle, by_first_clearcut).tolist(),
        "labels": [
            (worked if own else unplanned if is_reserved else left).format(name, SEPARATOR.join(own))
            for name, own, is_reserved in zip(names, operations_by_stand(plan), reserved, strict=True)
        ],
        "years": year_numbers(date, np.nan_to_num(time)).tolist(),
        "span": year_numbers(date, np.array(plan.span) - (0, _MOMENT)).tolist(),
        "idle": idle.tolist(),
        "periods": _periods(plan),
        "whole": words("map.whole-plan"),
    }


def period_names(plan: Plan) -> list[str]:
    """Each period by its years, on the calendar or of the plan, and by its number if several share a year."""
    date, edges = plan.settings.inventory_date, plan.horizon.edges
    kind = "calendar" if date else "plan"
    names = [
        words(f"map.{kind}.{'year' if first == last else 'years'}", first=first, last=last)
        for first, last in zip(
            year_numbers(date, edges[:-1]).tolist(),
            year_numbers(date, edges[1:] - _MOMENT).tolist(),
            strict=True,
        )
    ]
    if plan.horizon.period >= 1:
        return names
    return [words("map.numbered", years=name, number=number) for number, name in enumerate(names, 1)]


def _periods(plan: Plan) -> list[dict[str, Any]]:
    """Each period's name, and by colour the stands that are worked in it.

    A stand with several operations in a period shows the heaviest, which is the first in ACTIONS.
    """
    done = plan.operation_arrays
    heaviest = np.full((plan.horizon.count, len(plan.forest.stands)), len(ACTIONS), np.int8)
    np.minimum.at(heaviest, (plan.horizon.period_of(done.time) - 1, done.stand), done.action.astype(np.int8))
    return [
        {
            "name": name,
            "worked": {
                ACTION_COLOURS[action]: np.flatnonzero(row == place).tolist()
                for place, action in enumerate(ACTIONS)
            },
        }
        for name, row in zip(period_names(plan), heaviest, strict=True)
    ]


def legend(plan: Plan) -> list[tuple[str, str]]:
    """The label and colour of each thing that a period's map can show."""
    names, done = action_names(), np.unique(plan.operation_arrays.action)
    return [
        *((names[ACTIONS[place]], ACTION_COLOURS[ACTIONS[place]]) for place in done),
        (words("map.growing"), STANDING),
        *[(words("map.not-planned"), DIMMED)] * bool(plan.forest.reserved.any()),
    ]
