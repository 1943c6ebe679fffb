"""Inventories and schedules as CSV."""

import re

import pandas as pd

from solver.inputs.forest import Forest
from solver.plans.plan import Plan

_FORMULA = re.compile(r"^(?=[=+@\t\r-])(?![+-]?\d+(?:[.,]\d+)?$)")


def to_csv(table: pd.DataFrame, float_format: str | None = None) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which reading takes off again."""

    def guarded(cell: object) -> object:
        return _FORMULA.sub("'", cell) if isinstance(cell, str) else cell

    safe = table.copy()
    for name in table.select_dtypes(exclude="number"):
        safe[name] = table[name].map({True: "yes", False: "no"} if table[name].dtype == bool else guarded)
    safe.columns = pd.Index([guarded(name) for name in table.columns])
    return safe.to_csv(index=False, float_format=float_format, lineterminator="\n")


def inventory_csv(forest: Forest) -> str:
    return to_csv(forest.stands, "%.12g")


def full_schedule(plan: Plan) -> pd.DataFrame:
    """The plan's schedule, followed by the inventory's other columns."""
    schedule = plan.schedule()
    others = plan.forest.stands.drop(columns=["stand", "area", "age", "reserved"], errors="ignore")
    others = others.dropna(axis=1, how="all").rename(
        columns={name: f"{name} (inventory)" for name in schedule}
    )
    return schedule.join(others)


def schedule_csv(plan: Plan) -> bytes:
    """With a byte-order mark, without which Excel garbles accents."""
    plan.check_rules()
    return to_csv(full_schedule(plan), "%.12g").encode("utf-8-sig")
