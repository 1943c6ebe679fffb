"""Inventories, schedules and other tables as CSV."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints
from solver.common.errors import InputError
from solver.common.language import ENGLISH, in_language
from solver.common.messages import Message
from solver.common.units import METRIC, in_units
from solver.exports.operations import choices_by_stand
from solver.inputs.crop_history import AS_OF
from solver.inputs.forest import Forest, with_rules
from solver.inputs.land import with_land_written_out
from solver.inputs.settings import Settings
from solver.plans.plan import Plan

WARNING = "plan_warning"
_FORMULA = re.compile(r"^(?=[=+@\t\r-])(?![+-]?\d+(?:[.,]\d+)?$)")
_NEEDS_QUOTES, _ROWS_AT_ONCE = re.compile(r'[",\r\n]'), 10_000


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
    """The stands in the standard columns and units."""
    return to_csv(forest.stands, "%.12g")


def updated_inventory_csv(forest: Forest, settings: Settings) -> bytes:
    """The stands as they are at the inventory date, with that date and their rules, to be read again."""
    stands = with_land_written_out(with_rules(forest, settings.changed(subset={})).stands, settings)
    date = settings.inventory_date.isoformat() if settings.inventory_date else ""
    return to_csv(stands.assign(**{AS_OF: date}), "%.12g").encode("utf-8-sig")


def updated_prescriptions_csv(forest: Forest, settings: Settings) -> bytes:
    """Those that are left at the inventory date, to be read with the updated inventory.

    A dated plan has calendar years. The last year that has gone by stays, for the stocks of today.
    """
    table = forest.prescriptions
    if table is None:
        raise InputError(Message("exports.no-prescriptions"))
    years = table.plan_years(settings)
    kept = slice(max(int((years < 1).sum()) - 1, 0), None)
    date = settings.inventory_date
    years = (years + (date.year - 1 if date else 0))[kept]
    once = {"stand": table.stands[table.stand], "prescription": table.names}
    once |= {"treatment": table.treatments} if (table.treatments != "").any() else {}
    values = {"value": table.value, "ending_value": table.ending_value}
    actions = np.array([*table.action_names, ""], object)[table.action[:, kept]]
    columns = {
        **{name: np.repeat(cells, len(years)) for name, cells in once.items()},
        "year": np.tile(years, len(table)),
        **({"action": actions.ravel()} if table.action_names else {}),
        **{name: figures[:, kept].ravel() for name, figures in table.figures.items()},
        **{name: np.repeat(own, len(years)) for name, own in values.items() if own is not None},
    }
    return to_csv(pd.DataFrame(columns), "%.12g").encode("utf-8-sig")


def with_warnings(table: pd.DataFrame, plan: Plan, places: Ints) -> pd.DataFrame:
    """If the plan is out of date, each row says so, or names the rule that its stand now breaks.

    The rows of `table` are the stands at `places` of the inventory.
    """
    if not plan.outdated:
        return table
    breaches = plan.outdated.breaches
    in_short = str(Message("outdated.in-short"))
    said = [str(breaches.get(name, in_short)) for name in plan.forest.stands["stand"].iloc[places]]
    return table.assign(**{WARNING: said})


def with_inventory(
    table: pd.DataFrame, plan: Plan, places: Ints, taken: Collection[str] = (), without: Collection[str] = ()
) -> pd.DataFrame:
    """`table`, whose rows are the stands at `places` of the inventory, followed by its other columns.

    One whose name is in `table` or `taken` gets a suffix, so that it can never pass for a result.
    Those in `without` are left out. Any warnings come first.
    """
    table = with_warnings(table, plan, places)
    others = plan.forest.stands.drop(columns=["stand", "area", "age", "reserved", *without], errors="ignore")
    others = others.dropna(axis=1, how="all").iloc[places]
    used, names = {*table.columns, *taken}, []
    for name in map(str, others.columns):
        while name in used:
            name = f"{name} (inventory)"
        used.add(name)
        names.append(name)
    parts = table.reset_index(drop=True), others.set_axis(names, axis=1).reset_index(drop=True)
    return pd.concat(parts, axis=1)


def full_schedule(plan: Plan, taken: Collection[str] = ()) -> pd.DataFrame:
    """The plan's schedule, followed by the inventory's other columns. See `with_inventory`.

    A stand that a schedule of operations lacks comes last, with the action "none" or "reserved".
    """
    table, places, stands = plan.schedule(), plan.schedule_places, plan.forest.stands
    idle = np.setdiff1d(np.arange(len(stands)), places)
    if len(idle):
        action = np.where(plan.forest.reserved.to_numpy()[idle], "reserved", "none")
        rows = stands.iloc[idle][["stand", "area"]].assign(action=action)
        if plan.forest.prescriptions is not None:
            rows = rows.assign(prescription=np.array(choices_by_stand(plan), object)[idle])
        table = pd.concat([table, rows], ignore_index=True)
    return with_inventory(table, plan, np.r_[places, idle], taken)


def schedule_csv(plan: Plan) -> bytes:
    """With a byte-order mark, without which Excel garbles accents."""
    plan.check_rules()
    with in_language(ENGLISH), in_units(METRIC):
        return to_csv(full_schedule(plan), "%.12g").encode("utf-8-sig")


def plan_csv(plan: Plan, table: pd.DataFrame) -> bytes:
    """One of the plan's tables, as `schedule_csv` writes it. Each row says if the plan is out of date."""
    plan.check_rules()
    with in_language(ENGLISH):
        warning = {WARNING: str(Message("outdated.in-short"))} if plan.outdated else {}
    return to_csv(table.assign(**warning), "%.12g").encode("utf-8-sig")


def by_plan_csv(tables: Iterable[tuple[int, pd.DataFrame]]) -> Iterator[bytes]:
    """One CSV of several plans' tables, each row led by its plan's number, a plan at a time."""
    for place, (number, table) in enumerate(tables):
        table.insert(0, "plan", number)
        text = to_csv(table, "%.12g")
        yield (text.partition("\n")[2] if place else text).encode()


def by_stand_csv(stands: Sequence[object], times: Floats) -> Iterator[bytes]:
    """A row a stand, and a column for each plan of `times`, (plans, stands). NaN is an empty cell.

    It can hold 60 million numbers, which pandas would take minutes over.
    """
    yield ",".join(["stand", *map(str, range(1, len(times) + 1))]).encode() + b"\n"
    numbers = ",%.10f" * len(times) + "\n"
    for first in range(0, len(stands), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        pairs = zip(stands[rows], times[:, rows].T.tolist(), strict=True)
        yield "".join(
            _cell(str(name)) + (numbers % tuple(own)).replace("nan", "") for name, own in pairs
        ).encode()


def _cell(text: str) -> str:
    text = _FORMULA.sub("'", text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
