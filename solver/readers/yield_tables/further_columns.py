"""A long yield table's further columns of numbers, any of which can be an output of the user's."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.columns import YIELD_COLUMNS
from solver.common.headers import plain_words
from solver.common.units import ACRE
from solver.inputs.output_columns import UNREAD, header_of
from solver.readers.tables.cells import is_blank, is_numeric
from solver.readers.tables.values import TableReader

_FIGURE = replace(YIELD_COLUMNS["volume"], name="output", units={"percent": 1.0}, possible=(-1e15, 1e15))


def named_outputs(reader: TableReader) -> list[str]:
    """The headers that the settings name as outputs."""
    names = (name for name in reader.settings.outputs if name not in YIELD_COLUMNS)
    return [header for name in names if (header := header_of(name, reader.table.headers))]


def read_further(reader: TableReader, points: pd.DataFrame, taken: Iterable[str]) -> pd.DataFrame | None:
    """As `Forest.yield_outputs`, for the rows of `points`. Only a named output's cells can be at fault."""
    named = named_outputs(reader)
    left_out = {*taken, *YIELD_COLUMNS}
    columns = {}
    for header in (text for text in reader.unused if text not in left_out):
        cells = reader.table.cells[header]
        if header in named or is_numeric(str(cell).removesuffix("%") for cell in cells):
            trial = reader.on_trial()
            values = trial.numbers(header, _FIGURE, "percent") / (ACRE if _is_by_acre(reader, header) else 1)
            is_filled = np.array([not is_blank(cell) for cell in cells])
            columns[header] = np.where(
                is_filled & (np.isnan(values) | bool(trial.open_questions)), UNREAD, values
            )
            if header in named and reader.settings.model == "estate":
                reader.findings.faults += trial.findings.faults
                reader.findings.notices += trial.findings.notices
    return points[["curve", "age"]].join(pd.DataFrame(columns, reader.table.rows)) if columns else None


def _is_by_acre(reader: TableReader, header: str) -> bool:
    """A header that names no area has that of the volume."""
    words = set(plain_words(header))
    if words & {"ac", "acre", "acres", "ha", "hectare"}:
        return not words & {"ha", "hectare"}
    return reader.units.get("volume", "").endswith("/acre")
