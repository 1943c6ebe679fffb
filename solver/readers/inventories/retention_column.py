"""A column of the share of each stand that is left standing, in percent or in fractions."""

from dataclasses import replace

import pandas as pd

from solver.common.doubts import Answer, Doubt
from solver.common.messages import Message, listed
from solver.readers.inventories.answers import in_unit, with_column
from solver.readers.tables.headers import unit_of
from solver.readers.tables.values import TableReader

RETENTION = "retention_percent"


def read_retention(reader: TableReader, header: str) -> pd.Series:
    """In percent. A file may give 100, which no planned stand can have."""
    column = replace(reader.columns[RETENTION], possible=(0, 100))
    return pd.Series(reader.numbers(header, column), pd.Index(reader.table.rows, name="row"))


def settle_retention(reader: TableReader, rows: pd.DataFrame) -> None:
    """Reserve the stands that are retained whole, and ask about percentages that look like fractions."""
    if RETENTION not in reader.chosen:
        return
    header, is_whole = reader.chosen[RETENTION][0], rows[RETENTION] > reader.columns[RETENTION].possible[1]
    # Any smaller largest share gets a notice, whatever its source.
    if rows[RETENTION].max() == 1 and _could_be_fractions(reader, header):
        reason = Message("readers.retention.maybe-fractions", header=header)
        reader.findings.notices.append(
            Doubt("retention-unit", reason, in_unit(reader, RETENTION, "fraction"))
        )
    if is_whole.any():
        rows["reserved"] = is_whole | rows.get("reserved", False)
        rows[RETENTION] = rows[RETENTION].mask(is_whole)
        stands = listed(rows["stand"][is_whole].unique())
        reader.findings.notices.append(Message("readers.retention.whole", header=header, stands=stands))


def retention_question(reader: TableReader, header: str) -> Doubt | None:
    """For a column that is not in use. None if it retains nothing, or cannot be read as shares."""
    trial = reader.on_trial()
    largest = read_retention(trial, header).max()
    if trial.findings.faults or not largest > 0:
        return None
    answer = with_column(RETENTION, header)
    if largest <= 1 and _could_be_fractions(reader, header):
        label = Message("readers.retention.use-fractions", header=header)
        answer = Answer(label, {**answer.settings, "units": {RETENTION: "fraction"}})
    return Doubt(f"unused-retention-{header}", Message("readers.retention.unused", header=header), answer)


def _could_be_fractions(reader: TableReader, header: str) -> bool:
    has_sign = any("%" in str(cell) for cell in set(reader.table.cells[header]))
    return not (has_sign or RETENTION in reader.settings.units or unit_of(header, reader.columns[RETENTION]))
