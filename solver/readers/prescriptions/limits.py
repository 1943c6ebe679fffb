"""How large a table of prescriptions may be. It is refused before its rows are read."""

from typing import NamedTuple

from solver.common.messages import Message
from solver.readers.source import MOST_UNPACKED_BYTES, Source


class Limits(NamedTuple):
    """cells: rows times the file's columns. figures: prescriptions times years times columns of figures.

    A cell or a figure takes eight bytes of memory.
    """

    rows: int
    cells: int
    figures: int
    unpacked_bytes: int


# A server holds several users' forests at once, and saves the table with each frontier.
USUAL = Limits(rows=2_000_000, cells=30_000_000, figures=30_000_000, unpacked_bytes=MOST_UNPACKED_BYTES)
HIGH = Limits(rows=20_000_000, cells=200_000_000, figures=120_000_000, unpacked_bytes=4 * MOST_UNPACKED_BYTES)


def limits_of(source: Source) -> Limits:
    return HIGH if source.has_high_limits else USUAL


def refuse_too_large(source: Source, rows: int, columns: int, unpacked_bytes: int = 0) -> None:
    limits = limits_of(source)
    if rows > limits.rows:
        message = Message("readers.prescriptions.too-many-rows", limit=limits.rows)
    elif rows * columns > limits.cells:
        facts = {"rows": rows, "columns": columns, "limit": limits.cells}
        message = Message("readers.prescriptions.too-many-cells", **facts)
    elif unpacked_bytes > limits.unpacked_bytes:
        facts = {"size": unpacked_bytes // 10**6, "limit": limits.unpacked_bytes // 10**6}
        message = Message("readers.file.unpacks-too-large", **facts)
    else:
        return
    raise source.error(with_way_out(source, message))


def with_way_out(source: Source, reason: Message) -> Message:
    """The `reason` for a refusal, and where a larger table can be planned if it can."""
    return reason if source.has_high_limits else Message("readers.prescriptions.or-command", reason=reason)
