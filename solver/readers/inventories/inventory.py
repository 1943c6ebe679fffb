"""From the inventory's table to a row a stand, in the standard columns and units."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, numeric_column
from solver.common.columns import INVENTORY_COLUMNS, NAMED_COLUMNS, ONLY_FOR_READING, carried_name, unit_label
from solver.common.doubts import Answer, Doubt
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.common.wood_units import IN_STAND, WOOD_UNITS
from solver.inputs.crop_history import AS_OF, HISTORY
from solver.inputs.events import exported_date
from solver.inputs.named_columns import columns_for_costs, standard_columns
from solver.readers.inventories.ageless_rows import refuse_missing_ages
from solver.readers.inventories.ages import FELLED, ITS_HEADER, MEASURED, add_ages, at_inventory_date
from solver.readers.inventories.cost_columns import refuse_unnamed_fills, with_numbers_read
from solver.readers.inventories.fire_columns import doubt_fire_and_carbon
from solver.readers.inventories.past_fellings import after_fellings, doubt_undated_clearcuts, felling_dates
from solver.readers.inventories.per_plot import convert_plots
from solver.readers.inventories.repeated_rows import one_row_a_stand
from solver.readers.inventories.retention_column import RETENTION, read_retention, settle_retention
from solver.readers.inventories.rule_columns import read_felling_limit, settle_reserved, settle_zeros
from solver.readers.inventories.uneven_aged import (
    doubt_uneven_aged,
    drop_ages,
    under_selection,
    with_last_cut,
)
from solver.readers.tables import cells
from solver.readers.tables.headers import base_age, candidates
from solver.readers.tables.subtotals import unlabelled_totals
from solver.readers.tables.totals import sums_those_above, total_rows
from solver.readers.tables.values import TableReader


class Prescribed(NamedTuple):
    """Which `rows` of an inventory have prescriptions, and whether their figures are the whole stand's."""

    rows: Flags
    is_per_stand: bool


def select_rows(reader: TableReader, is_schedule: bool) -> None:
    """Apply the user's corrections, and leave out totals and the rows that the user set aside.

    `is_schedule` says that the table is a plan's schedule that this program exported.
    """
    table, findings, settings = (
        reader.table.corrected(reader.settings.corrections, reader.findings),
        reader.findings,
        reader.settings,
    )
    areas, ages = (
        table.cells[reader.chosen[name][0]] if name in reader.chosen else None
        for name in ("area", "age" if "age" in reader.chosen else "planted")
    )
    ids_first = dict.fromkeys([*reader.chosen.get("stand", ()), *table.headers])
    found = (
        [] if table.sheet.shapes else total_rows([table.cells[header] for header in ids_first], areas, ages)
    )
    if is_schedule and "reserved" in reader.chosen:
        # Felling order can put a stand called "Media" last. Each stand has a yes or no, and a total has none.
        found = [index for index in found if table.cells[reader.chosen["reserved"][0]][index] == ""]
    doubtful: list[int] = []
    if areas and "stand" in reader.chosen and not is_schedule and not table.sheet.shapes:
        sure, doubtful = unlabelled_totals(table.cells[reader.chosen["stand"][-1]], areas, found)
        found = sorted(found + sure)
    if suspects := sorted({table.rows[index] for index in doubtful} - set(settings.skip_rows)):
        skipped = sorted([*settings.skip_rows, *suspects])
        message = Message("readers.inventory.may-be-totals", file=table.file, rows=listed(suspects))
        findings.notices.append(
            Doubt("totals", message, Answer(Message("readers.answer.leave-out"), {"skip_rows": skipped}))
        )
    totals, last = {table.rows[index] for index in found}, len(table.rows) - 1
    if (
        areas
        and last not in (*found, *doubtful)
        and table.rows[last] not in settings.skip_rows
        and sums_those_above(areas, last, found, 3)
    ):
        message = Message("readers.inventory.may-be-a-total")
        findings.notices.append(Fault(message, table.file, table.rows[last]).located)
    if totals:
        findings.notices.append(
            Message("readers.inventory.totals", file=table.file, rows=listed(sorted(totals)))
        )
    aside = set(settings.skip_rows) & set(table.rows)
    if aside:
        findings.notices.append(
            Message("readers.inventory.set-aside", file=table.file, rows=listed(sorted(aside)))
        )
    hidden = sorted(table.sheet.hidden & set(table.rows) - aside - totals)
    if hidden:
        leave_out = Answer(Message("readers.answer.leave-out"), {"skip_rows": sorted([*aside, *hidden])})
        message = Message("readers.inventory.hidden", file=table.file, rows=listed(hidden))
        findings.notices.append(Doubt("hidden-rows", message, leave_out))
    findings.faults[:] = [fault for fault in findings.faults if fault.row not in aside | totals]
    # An area or a volume that spans several stands may be their sum, so it counts once.
    sums = [*reader.chosen.get("area", ()), *reader.chosen.get("volume", ())]
    reader.table = table.unmerged(sums, findings).without(totals | aside)
    if not reader.table.rows:
        raise InputError(Fault(Message("readers.inventory.no-rows-left"), table.file))


def need_no_age(reader: TableReader, prescribed: Prescribed | None) -> Flags:
    """The rows whose stands do not grow as crops."""
    return under_selection(reader) | (prescribed.rows if prescribed else False)


def read_rows(
    reader: TableReader, ids: pd.Series, mapped_area: pd.Series | None, prescribed: Prescribed | None = None
) -> pd.DataFrame:
    """The table's rows in the standard columns and units, then its other columns as text.

    `mapped_area` [ha] serves where there is no area column.
    """
    fill = reader.settings.fill
    has_prescriptions = prescribed.rows if prescribed else np.zeros(len(ids), bool)
    needs_no_area = has_prescriptions & bool(prescribed and prescribed.is_per_stand)
    is_ageless = need_no_age(reader, prescribed)
    drop_ages(reader, is_ageless)
    rows = pd.DataFrame({"stand": ids})
    refuse_unnamed_fills(reader)
    for name in standard_columns(reader.settings):
        wanted = name in reader.chosen or name in fill or name in ("area", "age")
        if wanted and name != "stand" and name not in ONLY_FOR_READING:
            rows[name] = _read_column(reader, name)
    if (felled := felling_dates(reader)) is not None:
        rows[FELLED] = felled.mask(is_ageless)
    if fill:
        filled = (
            Message("readers.inventory.fill", name=name, value=cells.cell_text(value))
            for name, value in fill.items()
        )
        reader.findings.notices.append(Message("readers.inventory.filled", fills=listed(filled)))
    if "area" not in reader.chosen and mapped_area is not None:
        rows["area"] = mapped_area.fillna(rows["area"])
        reader.findings.notices.append(Message("readers.inventory.areas-from-shapes"))
    elif "area" not in {*reader.chosen, *fill, *reader.open_questions} and not needs_no_area.any():
        message = Message(
            "readers.inventory.no-area-or-projection"
            if reader.table.sheet.shapes
            else "readers.inventory.no-area",
            headers=listed(reader.table.headers, 12),
        )
        reader.ask("area", message, "columns.area", ITS_HEADER)
        reader.ask("area", Message("readers.inventory.one-area-for-all"), "fill.area", ("1.0",))
    add_ages(reader, rows, are_needed=not is_ageless.any())
    if "bare" in rows:
        rows["age"] = rows["age"].mask(rows["bare"] & rows["age"].isna(), 0.0)
    _add_base_age(reader, rows)
    convert_plots(reader, rows)
    settle_zeros(reader, rows)
    settle_reserved(reader, rows)
    settle_retention(reader, rows)
    doubt_fire_and_carbon(reader, rows)
    if (unit := reader.units.get("volume", "")).endswith(IN_STAND):
        rows["volume"] /= rows["area"]
        header = reader.chosen["volume"][0]
        reader.findings.notices.append(
            Message("units.whole-stand", header=header, unit=unit_label(unit))
            if unit in WOOD_UNITS
            else Message("readers.inventory.whole-stand-volume", header=header)
        )
    _check_required(reader, rows, {"area": needs_no_area, "age": is_ageless}, prescribed)
    doubt_uneven_aged(reader, rows, is_ageless)
    if "regrowth_curve" not in rows and "curve" in rows:
        others = set(
            candidates(
                [h for h in reader.table.headers if h not in reader.chosen.get("curve", ())],
                [INVENTORY_COLUMNS["curve"]],
            ).get("curve", ())
        )
        if others:
            reader.findings.notices.append(
                Message("readers.inventory.maybe-regrowth-curve", headers=listed(sorted(others)))
            )
    rows = with_last_cut(reader, rows.join(_carried_columns(reader, list(rows.columns))))
    return with_numbers_read(reader, rows)


def _read_column(reader: TableReader, name: str) -> pd.Series:
    fill = reader.settings.fill.get(name)
    if name in ("earliest", "latest", "leaves"):
        return read_felling_limit(reader, name)
    if name == RETENTION and name in reader.chosen:
        return read_retention(reader, reader.chosen[name][0]).fillna(_filled(reader, name))
    return reader.read(name, fill)


def _filled(reader: TableReader, name: str) -> pd.Series:
    """The column as the settings' fill alone gives it."""
    return replace(reader, chosen={}).read(name, reader.settings.fill.get(name))


def _add_base_age(reader: TableReader, rows: pd.DataFrame) -> None:
    """The age at which the site index is a height: the settings', or the 50 of a header like SI50."""
    if "site_index" in rows and "site_index_age" not in rows:
        age = reader.settings.site_index_age or base_age(reader.chosen.get("site_index", [""])[0])
        if age:
            rows["site_index_age"] = age


def _check_required(
    reader: TableReader, rows: pd.DataFrame, excused: dict[str, Flags], prescribed: Prescribed | None
) -> None:
    """`excused` says which rows need no area, and which no age."""
    faulty = {(fault.row, fault.column) for fault in reader.findings.faults}
    in_stand = rows.groupby("stand")["area"].transform("first") if rows["area"].isna().any() else rows["area"]
    # Reserved land need not carry a crop.
    missing = {
        "area": in_stand.isna(),
        "age": rows["age"].isna() & ~rows.get("reserved", pd.Series(False, rows.index)),
    }
    for name, empty in missing.items():
        header = reader.chosen.get(name, reader.chosen.get("planted", [""]) if name == "age" else [""])[0]
        if {name, "planted"} & reader.open_questions:
            continue
        is_faulty = rows.index.isin([row for row, column in faulty if column == header])
        lacking = empty.to_numpy() & ~excused[name] & ~is_faulty
        if name == "age" and not prescribed:
            refuse_missing_ages(reader, rows, lacking, header)
            continue
        for index in np.flatnonzero(lacking).tolist():
            message = Message(f"readers.missing-in-inventory.{name}")
            if prescribed and not prescribed.rows[index]:
                stand = rows["stand"].iloc[index]
                message = Message(f"readers.prescriptions.none-and-no.{name}", stand=stand)
            reader.fault(message, index, header)
    for index in np.flatnonzero(numeric_column(rows, "earliest") > numeric_column(rows, "latest")).tolist():
        message = Message("readers.inventory.latest-before-earliest", stand=rows["stand"].iloc[index])
        reader.fault(message, index, reader.chosen.get("latest", [""])[0])


def _carried_columns(reader: TableReader, standard: list[str]) -> pd.DataFrame:
    """The columns that are only carried through to the exports, as text with a decimal point."""
    used = {headers[0] for name, headers in reader.chosen.items() if len(headers) == 1 and name in standard}
    named = set(standard) & set(NAMED_COLUMNS)
    carried = {}
    for header, column in reader.table.cells.items():
        if header not in used:
            texts = {cell: cells.cell_text(cell) for cell in set(column)}
            if all(re.fullmatch(r"-?\d+([.,]\d+)?|", text) for text in texts.values()):
                mark = reader.settings.decimal_mark or ("," if reader.marks == {","} else ".")
                texts = {cell: re.sub(r"\.0$", "", text.replace(mark, ".")) for cell, text in texts.items()}
            carried[carried_name(header, named)] = [texts[cell] for cell in column]
    table = pd.DataFrame(carried, pd.Index(reader.table.rows, name="row"), dtype=str)
    # An updated inventory's own columns keep their text, and are read when it is planned.
    is_read = {AS_OF: exported_date(table) is not None, HISTORY: AS_OF in table}
    is_read |= dict.fromkeys(columns_for_costs(reader.settings, carried), True)
    if unused := [name for name in carried if not is_read.get(name)]:
        reader.findings.log.append(Message("readers.inventory.carried", headers=listed(unused, 20)))
    return table


def without_doubtful_columns(reader: TableReader, rows: pd.DataFrame) -> pd.DataFrame:
    """Those that would have been asked about, had they been needed."""
    doubtful = reader.unneeded & reader.open_questions
    reader.chosen = {name: headers for name, headers in reader.chosen.items() if name not in doubtful}
    reader.open_questions -= doubtful
    return rows.drop(columns=list(doubtful - set(ONLY_FOR_READING)), errors="ignore")


def as_stands(
    reader: TableReader, rows: pd.DataFrame, mapped_area: pd.Series | None
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """One row a stand at the inventory date, and the `measurements` of a Forest."""
    for name in rows.columns.intersection(standard_columns(reader.settings)):
        if INVENTORY_COLUMNS[name].kind == "number" and name not in ONLY_FOR_READING:
            reader.note_implausible(name, rows[name])
    stands, measurements = one_row_a_stand(reader, rows, mapped_area)
    stands = at_inventory_date(reader, stands)
    if FELLED in stands:
        stands = after_fellings(reader, stands)
    doubt_undated_clearcuts(reader, stands)
    return stands.drop(columns=[MEASURED, FELLED], errors="ignore"), measurements
