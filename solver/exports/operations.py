"""A plan's operations as people read them: what follows each, and each stand's in a line."""

from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Flags, Ints
from solver.common.dates import calendar_dates, year_numbers
from solver.common.messages import Message
from solver.inputs.coppice_names import coppice_of
from solver.inputs.crop_naming import crop_label
from solver.plans import tables
from solver.plans.actions import ACTION_TABLE
from solver.plans.choices import prescription_names
from solver.plans.operations import taken
from solver.plans.plan import Plan

# Between the entries of a stand's list of operations.
SEPARATOR = "; "


def lists_operations(plan: Plan) -> bool:
    """Whether the plan's schedule has a row an operation. If not, a row a stand says all that it does."""
    return plan.has_row_an_operation


def action_names() -> dict[str, str]:
    """Each action's label, by its key."""
    return {key: str(action.label) for key, action in ACTION_TABLE.items()}


def action_labels(operations: pd.DataFrame) -> pd.Series:
    """For each row of a plan's `operations`, the prescription's own name for it, or else its label."""
    return operations["action"].map(action_names()).fillna(operations["action"])


def choices_by_stand(plan: Plan) -> list[str]:
    """For each stand of the inventory, the prescription that it follows, or "". Several have their shares."""
    chosen = plan.choice_arrays
    found: list[list[str]] = [[] for _ in plan.forest.stands.index]
    is_divided = np.bincount(chosen.stand, minlength=len(found)) > 1
    names = prescription_names(plan.forest, chosen.prescription)
    for place, name, share in zip(chosen.stand, names, chosen.share, strict=True):
        found[place].append(
            str(Message("exports.of-share", name=name, share=share)) if is_divided[place] else name
        )
    return [SEPARATOR.join(own) for own in found]


def crop_labels(names: Iterable[str]) -> NDArray[Any]:
    """Crops' names, with those that the model makes up put into words."""

    @cache
    def label(name: str) -> str:
        return str(crop_label(name))

    return np.array(list(map(label, names)), dtype=object)


def divided_stands(plan: Plan) -> Flags:
    """For each stand of the inventory, whether an operation covers only a part of it."""
    done, area = plan.operation_arrays, plan.planned_area
    partial = (done.part > 1) | (done.area < area[done.stand] * (1 - 1e-9))
    has_parts = np.bincount(plan.choice_arrays.stand, minlength=len(area)) > 1
    return has_parts | (np.bincount(done.stand[partial], minlength=len(area)) > 0)


def what_follows(plan: Plan, operations: pd.DataFrame) -> list[str]:
    """For each row of the plan's `operations`, what is done with the land, or "" if its crop grows on."""

    @cache
    def said(action: str, crop: str, following: str) -> str:
        if not crop and not following:
            # A prescription names no crops.
            return ""
        if not following:
            return str(Message("exports.then.bare"))
        if action != "clearcut":
            return "" if crop == following else str(Message("exports.then.grows-on", crop=following))
        if coppice := coppice_of(following):
            return str(Message("exports.then.coppice", cycle=coppice[1]))
        planted = found[0] if (found := coppice_of(crop)) else crop
        # A crop's own list of next crops does not say which are planted: one may be a curve for coppice.
        if following == planted and not any(
            one.curve == following for own in plan.settings.crops.values() for one in own.next
        ):
            return str(Message("exports.then.replant"))
        return str(Message("exports.then.start", crop=crop_label(following)))

    return list(map(said, *(operations[name].tolist() for name in ("action", "curve", "next"))))


def operations_by_stand(plan: Plan) -> list[list[str]]:
    """For each stand of the inventory, its operations in order of time, like "2031 thinning"."""
    done, date = plan.operation_arrays, plan.settings.inventory_date
    order = np.lexsort((done.time, done.stand))

    # Stands share a few hundred entries at most, and a message for each operation would be slow.
    @cache
    def entry(year: int, action: str, part: int) -> str:
        when = str(year) if date else Message("exports.year-of-plan", year=year)
        known = ACTION_TABLE.get(action)
        said = known.entry(when) if known else Message("exports.named-entry", when=when, name=action)
        return str(Message("exports.of-part", operation=said, part=part) if part else said)

    columns = year_numbers(date, done.time), done.action_texts, done.part * divided_stands(plan)[done.stand]
    entries = list(map(entry, *(column[order].tolist() for column in columns)))
    edges = np.searchsorted(done.stand[order], np.arange(len(plan.forest.stands) + 1))
    return [entries[first:last] for first, last in pairwise(edges.tolist())]


def first_operations(plan: Plan) -> Ints:
    """For each stand of the inventory, which of the plan's `operation_arrays` comes first, or −1."""
    done, entries = plan.operation_arrays, np.full(len(plan.forest.stands), -1)
    order = np.lexsort((done.action, done.time))
    worked, first = np.unique(done.stand[order], return_index=True)
    entries[worked] = order[first]
    return entries


def stand_table(plan: Plan) -> pd.DataFrame:
    """A row a stand, in the inventory's order: its first clearcut, its value and its operations.

    Where any stand is divided, `first_ha` is the area of that clearcut. The names that are added here fit
    a shapefile's ten characters.
    """
    done, date, count = plan.operation_arrays, plan.settings.inventory_date, len(plan.forest.stands)
    table = tables.stands(plan)
    table = table.drop(columns=[name for name in table if str(name).startswith("second_")])
    if divided_stands(plan).any():
        table.insert(
            list(table).index("harvest_volume"), "first_ha", taken(done.area, done.clearcuts(1, count))
        )
    entries = first_operations(plan)
    time = taken(done.time, entries)
    return table.assign(
        next_op=np.append(done.action_keys, np.array(None))[entries],
        **({"next_date": calendar_dates(date, time)} if date else {}),
        next_time=time,
        operations=[SEPARATOR.join(own) for own in operations_by_stand(plan)],
        **({} if plan.forest.prescriptions is None else {"plan_presc": choices_by_stand(plan)}),
    )
