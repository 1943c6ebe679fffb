"""A Parquet file's size, its first rows as a sheet, and its columns a batch of rows at a time."""

import datetime
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, NamedTuple

from solver.common.errors import InputError
from solver.common.messages import Message
from solver.readers.source import Source
from solver.readers.tables.sheet import Cell, Sheet

_BATCH_ROWS = 1 << 18


class ParquetSize(NamedTuple):
    rows: int
    columns: int
    unpacked_bytes: int


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    """Text stays in its dictionary, so that a word which recurs is held once."""
    import pyarrow
    from pyarrow import parquet

    try:
        content = pyarrow.BufferReader(source.content)
        described = parquet.read_metadata(content)
        if any(pyarrow.types.is_nested(one.type) for one in described.schema.to_arrow_schema()):
            raise source.error(Message("readers.prescriptions.nested"))
        yield parquet.ParquetFile(content, read_dictionary=range(described.num_columns), pre_buffer=False)
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError):
        raise source.error(Message("readers.file.damaged")) from None


def parquet_size(source: Source) -> ParquetSize:
    """From its footer, with no row read."""
    with _opened(source) as file:
        described = file.metadata
        groups = [described.row_group(place) for place in range(described.num_row_groups)]
        rows, unpacked = sum(one.num_rows for one in groups), sum(one.total_byte_size for one in groups)
        return ParquetSize(rows, described.num_columns, unpacked)


def parquet_start(source: Source, count: int) -> Sheet:
    """The names of its columns as row 1, and then its first `count` rows."""
    with _opened(source) as file:
        batch = next(file.iter_batches(count, use_threads=False), None)
        rows = zip(*map(_cells_by_row, batch.columns), strict=True) if batch else ()
        return Sheet("", [list(file.schema_arrow.names), *map(list, rows)])


def parquet_batches(source: Source, places: Sequence[int]) -> Iterator[list[Any]]:
    """Arrays for the columns at some `places`."""
    with _opened(source) as file:
        for batch in file.iter_batches(_BATCH_ROWS, use_threads=False):
            yield [batch.column(place) for place in places]


def _cells_by_row(array: Any) -> list[Cell]:
    codes, cells = distinct_cells(array)
    return [cells[code] for code in codes]


def distinct_cells(array: Any) -> tuple[Any, list[Cell]]:
    """For each entry of a PyArrow array, a place in a list of cells. One with no value is the last, ""."""
    import pyarrow

    if pyarrow.types.is_null(array.type):
        array = array.cast(pyarrow.string())
    encoded = array.dictionary_encode()
    values = encoded.dictionary
    if pyarrow.types.is_float32(values.type):
        # Through its text, or stand 5.1 would become 5.0999999.
        values = values.cast(pyarrow.string()).cast(pyarrow.float64())
    codes = encoded.indices.cast(pyarrow.int32()).fill_null(len(values)).to_numpy()
    return codes, [*map(_cell, values.to_pylist()), ""]


def _cell(value: object) -> Cell:
    if value is None or value != value:
        return ""
    if isinstance(value, str | bool | float | datetime.date):
        return value
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    # A whole number stays text, since a long id would lose its last digits as a float.
    return float(value) if isinstance(value, Decimal) else str(value)
