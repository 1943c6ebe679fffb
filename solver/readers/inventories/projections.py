"""Rows that a simulator has projected, which must not be taken for remeasurements."""

import pandas as pd

from solver.common.doubts import Answer, Doubt
from solver.common.headers import plain_words
from solver.common.messages import Message, listed
from solver.readers.inventories.ages import MEASURED, inventory_year
from solver.readers.inventories.row_labels import STEP
from solver.readers.tables.values import TableReader

_CALENDAR = (1900, 2500)


def without_projections(reader: TableReader, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that are no later than the inventory. Every stand keeps its earliest."""
    kind, notices = reader.settings.repeated_rows, reader.findings.notices
    first = ~(rows["age"] > rows.groupby("stand")["age"].transform("min"))
    if kind not in (None, "projections") or first.all():
        return rows
    header, clock = _clock(reader, rows)
    is_calendar = clock is not None and _CALENDAR[0] <= clock.min() <= clock.max() <= _CALENDAR[1]
    if clock is not None:
        first = ~(clock > clock.groupby(rows["stand"]).transform("min"))
    if clock is not None and is_calendar and (clock > inventory_year(reader) + 1).any():
        # With no inventory date, the simulation starts at its own first year.
        kept = first | (clock <= inventory_year(reader)) if reader.settings.inventory_date else first
        notices.append(Message("readers.projections.future", header=header, rows=listed(rows.index[~kept])))
        return rows[kept]
    if kind:
        notices.append(Message("readers.projections.left-out", rows=listed(rows.index[~first])))
    elif clock is not None and not is_calendar:
        visits = Answer(Message("readers.answer.remeasured"), {"repeated_rows": "plots"})
        notices.append(Doubt("projections", Message("readers.projections.periods", header=header), visits))
    else:
        return rows
    return rows[first]


def _clock(reader: TableReader, rows: pd.DataFrame) -> tuple[str, pd.Series | None]:
    """The header and the values of a column of years or periods with which the stands grow older."""
    if MEASURED in rows and "measured" in reader.chosen:
        return reader.chosen["measured"][0], rows[MEASURED]
    for header in (text for text in reader.unused if text in rows and STEP & set(plain_words(text))):
        clock = pd.to_numeric(rows[header], errors="coerce")
        steps = rows[["stand", "age"]].assign(clock=clock).sort_values("clock").groupby("stand").diff()
        later = steps[steps["clock"] > 0]
        # A simulated harvest sets the age back.
        if len(later) and clock.notna().all() and (later["age"] > 0).mean() >= 0.7:
            return header, clock
    return "", None
