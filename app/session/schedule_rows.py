"""One page of the schedule's rows.

Plain arrays, since every click asks for this and data frames cost more.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from app.session.open_project import OpenProject
from solver import Forest
from solver.common.arrays import Ints, numeric_column
from solver.common.dates import time_labels
from solver.inputs.forest import with_rules
from solver.plans import summaries

Columns = dict[str, np.ndarray]
_TIMES = ("harvest_time", "earliest", "latest", "second_harvest_time")


def columns_of(opened: OpenProject) -> Columns:
    """The chosen plan in inventory order, with today's rules, which may be newer than the plan."""
    frontier, plan = opened.frontier, opened.plan
    stands, planned = frontier.forest.stands, ~frontier.forest.reserved.to_numpy()
    columns = {"stand": stands["stand"].to_numpy(), "area": numeric_column(stands, "area")}
    for name, values in (plan.harvests | summaries.stand_figures(frontier, plan)).items():
        columns[name] = np.full(len(stands), np.nan)
        columns[name][planned] = values
    ruled = _ruled(opened)
    columns |= {name: numeric_column(ruled.stands, name) for name in ("earliest", "latest")}
    return columns | {
        "reserved": ruled.reserved.to_numpy(),
        "fixed": columns["earliest"] == columns["latest"],
    }


def _ruled(opened: OpenProject) -> Forest:
    solved = opened.frontier.forest
    forest = opened.review().forest if opened.is_stale(opened.scenario) and opened.review().problem else None
    same_stands = forest and forest.stands["stand"].tolist() == solved.stands["stand"].tolist()
    return with_rules(forest, opened.settings) if forest and same_stands else solved


def ordered(columns: Columns, sort: dict[str, str] | None, search: str) -> Ints:
    """The places of the stands whose id holds `search`, in felling order unless sorted.

    Empty cells go last.
    """
    order = np.argsort(columns["harvest_time"], kind="stable")
    if search:
        order = order[np.array([search.casefold() in name.casefold() for name in columns["stand"][order]])]
    if not sort or sort["colId"] not in columns:
        return order
    keys = columns[sort["colId"]][order]
    if sort["colId"] == "stand":
        # Stand 10 comes after stand 9.
        keys = np.unique(
            [re.sub(r"\d+", lambda digits: digits[0].zfill(12), name) for name in keys], return_inverse=True
        )[1]
    return order[np.argsort(keys * (1.0 if sort["sort"] == "asc" else -1.0), kind="stable")]


def records(
    opened: OpenProject, columns: Columns, places: Ints, fields: Sequence[str]
) -> list[dict[str, Any]]:
    date, breaches = (
        opened.frontier.settings.inventory_date,
        opened.plan.breaches if opened.choice.moved else {},
    )
    cells = {
        name: time_labels(date, columns[name][places]) if name in _TIMES else columns[name][places].tolist()
        for name in fields
    }
    cells |= {"place": list(map(str, places)), "breach": [breaches.get(name, "") for name in cells["stand"]]}
    return [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
