"""The answers that several questions on an inventory offer."""

from collections.abc import Iterable, Mapping

from solver.common.columns import unit_label
from solver.common.doubts import Answer
from solver.common.messages import Message
from solver.readers.tables.values import TableReader

# Each retyped cell is a line of the settings and a notice.
_MOST_RETYPED = 30


def in_unit(reader: TableReader, name: str, unit: str) -> Answer:
    label = Message("checks.answer.unit", header=reader.chosen[name][0], unit=unit_label(unit))
    return Answer(label, {"units": {name: unit}})


def with_column(name: str, header: str) -> Answer:
    return Answer(Message("readers.answer.use-column", header=header), {"columns": {name: header}})


def skipped_with(reader: TableReader, rows: Iterable[int]) -> list[int]:
    """The setting skip_rows that sets these `rows` aside, with those that are aside already."""
    return sorted({*reader.settings.skip_rows, *map(int, rows)})


def without_rows(reader: TableReader, rows: Iterable[int]) -> Answer:
    return Answer(Message("readers.answer.leave-out"), {"skip_rows": skipped_with(reader, rows)})


def retyping(label: Message, header: str, texts: Mapping[int, str]) -> list[Answer]:
    """The answer that puts `texts`, by row, under the `header`. There is none if they are too many."""
    cells = {int(row): {header: text} for row, text in texts.items()}
    return [Answer(label, {"corrections": cells})] if 0 < len(cells) <= _MOST_RETYPED else []
