"""One page of the schedule's rows.

Plain arrays, since every click asks for this and data frames cost more.
"""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from app.messages import words
from app.session.open_project import OpenProject
from solver.common import Ints, numeric_column, time_labels, years_between
from solver.exports import action_labels, action_names, choices_by_stand, crop_labels
from solver.inputs import Forest, with_rules
from solver.plans import Plan, opening_columns, prescription_names, stand_columns, taken

Columns = dict[str, np.ndarray]
_PLAN_TIMES, _RULE_TIMES = ("harvest_time", "second_harvest_time"), ("earliest", "latest")


def columns_of(opened: OpenProject) -> Columns:
    """The chosen plan in inventory order, with today's rules, which may be newer than the plan."""
    frontier, plan = opened.frontier, opened.plan
    stands, planned = frontier.forest.stands, ~frontier.forest.reserved.to_numpy()
    columns = {
        "place": np.arange(len(stands)),
        "stand": stands["stand"].to_numpy(),
        "area": numeric_column(stands, "area"),
        "left_out": ~planned,
        **stand_columns(plan),
    }
    for name, values in frontier.stand_figures(plan).items():
        columns[name] = np.full(len(stands), np.nan)
        columns[name][planned] = values
    if plan.is_uneven.any():
        columns |= _with_selection_cuts(plan, columns)
    ruled, shift = _ruled(opened)
    columns |= {name: numeric_column(ruled.stands, name) + shift for name in _RULE_TIMES}
    if plan.forest.prescriptions is not None:
        columns = _as_prescribed(plan, columns) | {"prescription": _choices(plan)}
    if not plan.known.work:
        columns = {name: cells for name, cells in columns.items() if name not in _RULE_TIMES}
        return columns | {"reserved": ruled.reserved.to_numpy()}
    return columns | {
        "reserved": ruled.reserved.to_numpy(),
        "fixed": columns["earliest"] == columns["latest"],
    }


def _with_selection_cuts(plan: Plan, columns: Columns) -> Columns:
    """A stand under selection has no clearcut, so its first two cuts stand for its harvests."""
    done = plan.operation_arrays
    count = len(plan.is_uneven)
    is_cut = plan.is_uneven[done.stand] & (done.volume > 0)
    first = taken(done.time, done.first_of(is_cut, count))
    is_first = is_cut & (done.time == first[done.stand])
    sums = {"harvest_volume": done.volume, "revenue": done.revenue}
    own: Columns = {
        name: np.bincount(done.stand, amounts * is_first, count) for name, amounts in sums.items()
    }
    own["harvest_time"] = first
    own["second_harvest_time"] = taken(done.time, done.first_of(is_cut & ~is_first, count))
    return {name: np.where(np.isnan(first), columns[name], cells) for name, cells in own.items()}


def _choices(plan: Plan) -> np.ndarray:
    """For each stand, its prescription, with what the second table calls that if it follows only one."""
    table = plan.forest.prescriptions
    assert table is not None
    names = np.array(choices_by_stand(plan), object)
    chosen = plan.choice_arrays
    for place, share, treatment in zip(
        chosen.stand, chosen.share, table.treatments[chosen.prescription], strict=True
    ):
        if treatment and share == 1:
            names[place] = words("alternatives.with-treatment", name=names[place], treatment=treatment)
    return names


def _as_prescribed(plan: Plan, columns: Columns) -> Columns:
    """Without the figures that the table does not give."""
    known = plan.known
    is_known = {
        "area": known.area,
        "harvest_volume": known.volume,
        "revenue": known.cash,
        "cost": known.cash,
        **dict.fromkeys(("second_harvest_time", "movement"), known.work),
        **dict.fromkeys(("curve", "next"), known.age or plan.is_uneven.any()),
        "harvest_age": not np.isnan(columns["harvest_age"]).all(),
    }
    return {name: cells for name, cells in columns.items() if is_known.get(name, True)}


def operation_columns(plan: Plan) -> Columns:
    """A row an operation. Only a stand's first clearcut, or on bare land its planting, is `movable`."""
    done, stands = plan.operation_arrays, plan.forest.stands
    actions = np.array(list(action_names().values()), dtype=object)
    columns = {
        "place": done.stand,
        "stand": stands["stand"].to_numpy()[done.stand],
        **({"part": done.part} if done.part.max(initial=1) > 1 else {}),
        "harvest_time": done.time,
        "movable": plan.is_movable,
        "action": actions[done.action],
        "curve": crop_labels(done.curve),
        "harvest_age": done.age,
        "area": done.area,
        "harvest_volume": done.volume,
        **{f"product-{place}": volume for place, volume in enumerate(done.products.values())},
        "next": np.where(done.clearcut | (done.next != done.curve), crop_labels(done.next), ""),
        "revenue": done.revenue,
        "cost": done.cost,
        **(opening_columns(plan) if plan.settings.limits_openings else {}),
    }
    if plan.forest.prescriptions is None:
        return columns
    own = {
        "prescription": prescription_names(plan.forest, done.prescription),
        "action": action_labels(pd.DataFrame({"action": done.action_texts})).to_numpy(),
    }
    return _as_prescribed(plan, columns | own)


def _ruled(opened: OpenProject) -> tuple[Forest, float]:
    """The forest with the newest rules that fit it, and what their times gain from today's inventory date."""
    solved = opened.frontier
    forest = opened.review().forest if opened.is_stale(opened.scenario) and opened.review().preview else None
    if forest and forest.stands["stand"].tolist() == solved.forest.stands["stand"].tolist():
        return with_rules(forest, opened.settings), 0.0
    return solved.forest, years_between(opened.settings.inventory_date, solved.settings.inventory_date)


def dates_of(opened: OpenProject) -> dict[str, datetime.date | None]:
    """For each column of times, the inventory date that it counts from."""
    plans, rules = opened.frontier.settings.inventory_date, opened.settings.inventory_date
    return dict.fromkeys(_PLAN_TIMES, plans) | dict.fromkeys(_RULE_TIMES, rules)


def ordered(columns: Columns, sort: dict[str, str] | None, search: str) -> Ints:
    """The rows of the stands whose id holds `search`, in felling order unless sorted.

    Empty cells go last, and of those the stands that were not planned.
    """
    time = columns["harvest_time"]
    order = np.lexsort((columns.get("left_out", np.zeros(len(time))), time))
    if search:
        order = order[
            np.array([search.casefold() in name.casefold() for name in columns["stand"][order]], bool)
        ]
    if not sort or sort["colId"] not in columns:
        return order
    keys = columns[sort["colId"]][order]
    if keys.dtype.kind in "OU":
        # Stand 10 comes after stand 9.
        keys = np.unique(
            [re.sub(r"\d+", lambda digits: digits[0].zfill(12), name) for name in keys], return_inverse=True
        )[1]
    return order[np.argsort(keys * (1.0 if sort["sort"] == "asc" else -1.0), kind="stable")]


def records(
    opened: OpenProject, columns: Columns, places: Ints, fields: Sequence[str]
) -> list[dict[str, Any]]:
    dates, violations = dates_of(opened), opened.plan.breaches
    cells = {
        name: time_labels(dates[name], columns[name][places])
        if name in dates
        else columns[name][places].tolist()
        for name in fields
    }
    cells |= {
        "id": list(map(str, places)),
        "place": columns["place"][places].tolist(),
        "movable": columns["movable"][places].tolist() if "movable" in columns else [True] * len(places),
        "breach": [str(violations.get(name, "")) for name in cells["stand"]],
    }
    return [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
