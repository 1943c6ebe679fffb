"""The titles and number formats of the workbook's columns."""

from collections.abc import Iterable

from solver.common.messages import Message
from solver.exports.sheets import Heading
from solver.plans.tables import COLUMNS


def heading(column: str, currency: str) -> Message:
    """The title, with its unit, of a column of a plan's tables."""
    return Message(f"exports.heading.{column}", currency=currency)


def headings(columns: Iterable[str], currency: str) -> dict[str, Heading]:
    """The title and number format of each of `columns` that is in COLUMNS."""
    notations = {column.key: column.notation for column in COLUMNS}
    return {name: (heading(name, currency), notations[name]) for name in columns if name in notations}
