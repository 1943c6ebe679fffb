"""Delimited text of millions of lines, which is split by PyArrow a batch of rows at a time."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.readers.findings import Findings
from solver.readers.source import Source
from solver.readers.tables.text import decode

NOT_PLAIN = Message("readers.prescriptions.not-plain")
_LINE_END = re.compile(rb"\r\n?|\n")
_OPEN_QUOTE = re.compile(rb'(?m)^[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+"')
_BATCH_BYTES = 1 << 24


def count_lines(content: bytes) -> int:
    ends = max(content.count(b"\n"), content.count(b"\r"))
    return ends + (not content.endswith((b"\n", b"\r")))


def in_utf8(source: Source, encoding: str | None, findings: Findings) -> Source:
    """The source itself if it is in UTF-8 already, which is found without a copy."""
    import pyarrow

    content = source.content
    ends = pyarrow.py_buffer(np.array([0, len(content)], np.int64))
    try:
        pyarrow.LargeStringArray.from_buffers(1, ends, pyarrow.py_buffer(content)).validate(full=True)
        # UTF-16 with no mark passes for UTF-8.
        if b"\0" not in content[:2000]:
            return source
    except pyarrow.ArrowInvalid:
        pass
    return replace(source, content=decode(source, encoding, findings).encode())


def _end_of_line(content: bytes, number: int) -> int:
    end = next(islice(_LINE_END.finditer(content), number - 1, None), None)
    return end.end() if end else len(content)


def first_lines(source: Source, count: int) -> Source:
    """Of text in UTF-8."""
    return replace(source, content=source.content[: _end_of_line(source.content, count)])


def text_batches(
    source: Source, separator: str, first_row: int, width: int, places: Sequence[int]
) -> Iterator[list[Any]]:
    """Arrays of text for the columns at some `places`, from row number `first_row` of text in UTF-8.

    Raises InputError unless each line is empty, or is one row of `width` cells.
    """
    import pyarrow
    from pyarrow import csv

    content, names = source.content, [str(place) for place in range(width)]
    wanted = [str(place) for place in places]
    faults = []

    def refuse(row: Any) -> str:
        message = Message("readers.prescriptions.other-width", cells=row.actual_columns, headers=width)
        faults.append(Fault(message, source.name, first_row - 1 + row.number))
        return "error"

    if max(places) >= width:
        raise InputError(Fault(NOT_PLAIN, source.name, first_row))
    count = first_row - 1
    try:
        for batch in csv.open_csv(
            pyarrow.BufferReader(pyarrow.py_buffer(content)[_end_of_line(content, count) :]),
            csv.ReadOptions(use_threads=False, block_size=_BATCH_BYTES, column_names=names),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False, invalid_row_handler=refuse),
            csv.ConvertOptions(column_types=dict.fromkeys(wanted, pyarrow.string()), include_columns=wanted),
        ):
            count += batch.num_rows
            yield batch.columns
    except pyarrow.ArrowInvalid:
        raise InputError(faults[0] if faults else _open_quote(source)) from None
    # Two stray quotation marks would hide the rows between them.
    if count != count_lines(content):
        raise InputError(_open_quote(source))


def _open_quote(source: Source) -> Fault:
    found = _OPEN_QUOTE.search(source.content)
    return Fault(NOT_PLAIN, source.name, source.content.count(b"\n", 0, found.start()) + 1 if found else None)
