"""The plan on a map, as SVG paths with no background, so that nothing is fetched from elsewhere.

The page and the report share these paths. Plotly's map traces are not used: they rebuild every polygon to
change one colour, which took a second for each step of the slider at 5,000 polygons.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np
import shapely

from app.figures.base import DIMMED
from app.figures.unstocked import BARE, GONE, unstocked, unstocked_throughout
from app.figures.work_steps import MOMENT, work_steps
from app.messages import words
from solver.common import AREA, number, numeric_column, shown, year_numbers
from solver.exports import SEPARATOR, operations_by_stand
from solver.inputs import Shapes, in_degrees
from solver.plans import ACTION_TABLE, Plan

# From the first harvests to the last: shades of the first rotation's blue.
EARLY_TO_LATE = (ACTION_TABLE["clearcut"].colour, "#2b7bba", "#89bedc", "#deebf7")
STANDING = "#cdd6a8"
STILL_OPEN = "#89bedc"
_EXTENT = 1000
# A letter's width over its height, with room to spare.
_LETTER = 0.7
# Of latitude, on a sphere of the Earth's mean radius.
_METRES_A_DEGREE = 111_195


@dataclass(frozen=True, eq=False)
class Drawing:
    """For each stand of the inventory a path, and a point inside it with its width, in a box of `size`.

    `metres` is the length of one of its units on the ground, or None if the projection is unknown.
    A longitude and latitude, less `corner` and times `scale`, are a point on it.
    """

    paths: list[str]
    spots: list[list[float]]
    size: list[float]
    metres: float | None
    corner: list[float]
    scale: list[float]

    def placed(self, names: Mapping[int, str], size: float) -> list[tuple[str, float, float, list[float]]]:
        """Each name with where to write it, in letters `size` units high, and its stand's spot.

        One that would cover another moves up or down to the nearest free line, as in assets/map.js.
        """
        found: list[tuple[str, float, float, list[float]]] = []
        for place, name in sorted(names.items(), key=lambda pair: self.spots[pair[0]][2]):
            x, y, width = self.spots[place]
            beside = [
                row
                for other, at, row, _ in found
                if abs(at - x) < _LETTER * size * (len(name) + len(other)) / 2
            ]
            lines = (y + step * 0.55 * size * sign for step in count() for sign in (1, -1))
            line = next(line for line in lines if all(abs(line - row) >= size for row in beside))
            found += [(name, x, line, [x, y])] * bool(width)
        return found

    @property
    def scale_bar(self) -> tuple[float, str] | None:
        """The length in units, and the label, of a round distance of up to a quarter of the map."""
        if self.metres is None:
            return None
        most = self.metres * _EXTENT / 4
        length = max(step * 10.0 ** np.floor(np.log10(most / step)) for step in (1, 2, 5))
        label = (
            words("map.kilometres", length=length / 1000)
            if length >= 1000
            else words("map.metres", length=length)
        )
        return length / self.metres, label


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
        float(_METRES_A_DEGREE * size.max() / _EXTENT) if shapes.crs else None,
        [float(west), float(north)],
        (stretch * _EXTENT / size.max()).tolist(),
    )


def painting(plan: Plan) -> dict[str, Any]:
    """For each stand of the inventory: its colour by first clearcut, its label, and when it is `idle`.

    `periods` are the plan's years, or its longer periods, to be shown one at a time.
    """
    date, names = plan.settings.inventory_date, plan.forest.stands["stand"].tolist()
    time, (start, end), reserved = plan.first_clearcuts, plan.span, plan.forest.reserved.to_numpy()
    share = np.nan_to_num((time - start) / (end - start))
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in EARLY_TO_LATE])
    channels = [np.interp(share, np.linspace(0, 1, len(stops)), stop) for stop in stops.T]
    colours = [f"#{bytes(row).hex()}" for row in np.array(channels).T.round().astype(int).tolist()]
    is_bare, is_gone = unstocked_throughout(plan)
    idle = np.select([reserved, is_gone, is_bare], [DIMMED, GONE, BARE], STANDING)
    # One label, filled in for each stand: a message each would cost more than all the rest.
    worked = words("map.operations", stand="{0}", operations="{1}")
    unworked = {
        STANDING: words("map.left-to-grow", stand="{0}"),
        DIMMED: words("figures.not-planned", stand="{0}"),
        BARE: words("losses.map.left-bare", stand="{0}"),
        GONE: words("losses.map.has-left", stand="{0}"),
    }
    breaches = plan.breaches
    return {
        "names": names,
        "colours": np.where(np.isnan(time), idle, colours).tolist(),
        "labels": [
            (worked if own else unworked[colour]).format(name, SEPARATOR.join(own))
            for name, own, colour in zip(names, operations_by_stand(plan), idle.tolist(), strict=True)
        ],
        "span": year_numbers(date, np.array(plan.span) - (0, MOMENT)).tolist(),
        "scale": f"linear-gradient(to right, {', '.join(EARLY_TO_LATE)})",
        "breaches": [place for place, name in enumerate(names) if name in breaches],
        "idle": idle.tolist(),
        "periods": _periods(plan),
        "open": STILL_OPEN,
        "inOpening": words("map.in-opening", opening="{0}"),
        "whole": words("map.whole-plan"),
    }


def _periods(plan: Plan) -> list[dict[str, Any]]:
    """Each one's name and totals, and by colour the stands that are worked in it, or else `unstocked`.

    A stand with several operations in it shows the heaviest, which is the first in ACTION_TABLE.
    """
    done, steps = plan.operation_arrays, work_steps(plan)
    heaviest = np.full((len(steps.names), len(plan.forest.stands)), len(ACTION_TABLE), np.int8)
    np.minimum.at(heaviest, (steps.of_operation, done.stand), done.action.astype(np.int8))
    periods: list[dict[str, Any]] = [
        {
            "name": name,
            "totals": steps.totals(step),
            "worked": {
                action.colour: np.flatnonzero(row == place).tolist()
                for place, action in enumerate(ACTION_TABLE.values())
            },
        }
        for step, (name, row) in enumerate(zip(steps.names, heaviest, strict=True))
    ]
    for step, (period, by_colour) in enumerate(zip(periods, unstocked(steps), strict=True)):
        period["unstocked"] = by_colour
        period |= _openings(plan, steps.period(step), period["totals"])
    return periods


def _openings(plan: Plan, period: int | None, totals: str) -> dict[str, Any]:
    """Each opening's label and its stands, the largest first."""
    openings = plan.openings
    if not openings or period is None or not len(own := np.flatnonzero(openings.period == period)):
        return {"openings": []}
    label, area = openings.label[period], numeric_column(plan.forest.stands, "area")
    places = np.flatnonzero(label >= 0)
    groups = np.split(places[np.lexsort((-area[places], label[places]))], np.cumsum(openings.count[own])[:-1])
    said = words("map.opening", name="{0}", area="{1}")
    return {
        "openings": [
            (
                said.format(openings.names[one], number(shown(openings.area[one], AREA), ",.1f")),
                group.tolist(),
            )
            for one, group in zip(own, groups, strict=True)
        ],
        "totals": words(
            "map.openings", totals=totals.rstrip("."), count=len(own), area=openings.area[own].max()
        ),
    }


def legend(plan: Plan) -> list[tuple[str, str]]:
    """The label and colour of each thing that a period's map can show."""
    actions = list(ACTION_TABLE.values())
    done = [actions[place] for place in np.unique(plan.operation_arrays.action)]
    return [
        *((str(action.label), action.colour) for action in done),
        *[(words("map.still-open"), STILL_OPEN)] * bool(plan.openings and plan.settings.green_up),
        (words("map.growing"), STANDING),
        *(
            (words("losses.map.bare" if colour == BARE else "losses.map.gone"), colour)
            for colour in sorted({colour for step in unstocked(work_steps(plan)) for colour in step})
        ),
        *[(words("map.not-planned"), DIMMED)] * bool(plan.forest.reserved.any()),
    ]
