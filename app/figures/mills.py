"""Each mill's intake against its contracts, and on the map the stands that supply it."""

from typing import Any

import numpy as np
import pandas as pd

from app.figures.base import (
    INK,
    PARTS,
    SERIES,
    Figure,
    axis,
    bars,
    figure,
    hover_volume,
    line,
    on_calendar,
    plain,
    time_axis,
)
from app.figures.map import Drawing, drawing
from app.figures.work_steps import WorkSteps, period_names, work_steps
from app.messages import words
from solver.exports import ALL_WOOD, wood_name
from solver.plans import Plan

_MILL_COLOURS = (SERIES[0], "#d81b60", *SERIES[4:6], "#004d40", SERIES[1], SERIES[6])
# In the units of a Drawing.
_MARGIN = 130
_DASHES = {"at_least": "dash", "at_most": "dot"}


def mill_colours(plan: Plan) -> dict[str, str]:
    """None is that of an operation."""
    return {one.mill: _MILL_COLOURS[k % len(_MILL_COLOURS)] for k, one in enumerate(plan.intakes)}


def intake(plan: Plan, table: pd.DataFrame) -> Figure:
    """`table` is a `mill_table`. A product with a contract of its own is drawn lowest, to meet its line."""
    edges = on_calendar(plan.settings, plan.horizon.edges)
    spans = period_names(plan)
    colours = dict(zip([*plan.flow_arrays.products, ""], PARTS * 2, strict=False))
    by_product = {str(product): own for product, own in table.groupby("product", sort=False)}
    stacked = sorted(by_product, key=lambda one: bool(by_product[one][list(_DASHES)].isna().all(axis=None)))
    traces = [
        bars(
            wood_name(plan, one),
            (edges[:-1] + edges[1:]) / 2,
            by_product[one]["intake"].round(1),
            colours[one],
        )
        | {"width": 0.86 * np.diff(edges), "hovertext": spans}
        | hover_volume(f"%{{hovertext}}, {plain(wood_name(plan, one))}: ")
        for one in stacked
        if one != ALL_WOOD
    ]
    for product, own in by_product.items():
        for bound, dash in _DASHES.items():
            if own[bound].notna().any():
                name = words(f"intake.bound.{bound}")
                is_all = product == ALL_WOOD or len(by_product) == 1
                name = name if is_all else words("intake.of-product", bound=name, product=product)
                level = own[bound].to_numpy().round(1).repeat(2)
                traces.append(
                    line(name, edges.repeat(2)[1:-1], level, INK, dash, 2 if is_all else 1) | hover_volume()
                )
    up = axis(words("intake.a-year"), rangemode="tozero")
    return figure(traces, time_axis(plan.settings), up, barmode="stack", showlegend=True)


def deliveries_by_step(steps: WorkSteps) -> pd.DataFrame:
    """`Plan.deliveries` with the `place` of each stand in the inventory, and its `step`."""
    plan = steps.plan
    table = plan.deliveries()
    step = np.zeros(plan.horizon.count + 1, np.intp)
    step[plan.horizon.period_of(plan.operation_arrays.time)] = steps.of_operation
    place = pd.Index(plan.forest.stands["stand"]).get_indexer(pd.Index(table["stand"]))
    return table.assign(place=place, step=step[table["period"]])


def _supply_lines(steps: WorkSteps) -> list[list[list[Any]]]:
    """For each step, and then for the whole plan: each stand's place, with the mills that it supplies.

    Those are places among the plan's `intakes`, and the one that gets most comes first.
    """
    mills = [one.mill for one in steps.plan.intakes]
    table = deliveries_by_step(steps).query("mill != ''")
    table = table.assign(mill=pd.Index(mills).get_indexer(pd.Index(table["mill"])))
    table = pd.concat([table, table.assign(step=len(steps.names))])
    sums = table.groupby(["step", "place", "mill"])["volume"].sum().sort_values(ascending=False)
    found: list[dict[int, list[int]]] = [{} for _ in range(len(steps.names) + 1)]
    for step, place, mill in sums.index.tolist():
        found[step].setdefault(place, []).append(mill)
    return [[[place, own] for place, own in step.items()] for step in found]


def _mill_marks(plan: Plan, drawn: Drawing) -> list[dict[str, Any]]:
    """Each mill's `label` and `colour`, and where it is `at` on the `drawn` map.

    One beyond the map stands at its edge, in its own direction. One with no place stands beside it.
    """
    size = drawn.size
    middle = np.array(size) / 2
    unplaced = [name for name, mill in plan.settings.mills.items() if not (mill.location and drawn.metres)]
    marks = []
    for name, colour in mill_colours(plan).items():
        location = plan.settings.mills[name].location
        if location and drawn.metres:
            away = (np.array(location) - drawn.corner) * drawn.scale - middle
            beyond = max(float(np.abs(away / (middle + _MARGIN)).max()), 1)
            km = float(np.hypot(*away)) * drawn.metres / 1000
            label = words("intake.far-away", mill=name, km=km) if beyond > 1 else name
            at = middle + away / beyond
        else:
            label = words("intake.not-placed", mill=name)
            at = np.array([size[0] + _MARGIN, size[1] * (unplaced.index(name) + 1) / (len(unplaced) + 1)])
        marks.append({"label": label, "colour": colour, "at": at.round(1).tolist()})
    return marks


def mills_on_map(plan: Plan) -> dict[str, Any]:
    """What assets/map.js needs beside a `painting`. Without mills it is empty."""
    if not (plan.intakes and plan.forest.shapes):
        return {}
    return {
        "mills": _mill_marks(plan, drawing(plan.forest.shapes)),
        "supplies": _supply_lines(work_steps(plan)),
        # They would cover the lines to the mills. Pointing at a stand still gives its opening.
        "hidesOpeningNames": not plan.settings.limits_openings,
    }
