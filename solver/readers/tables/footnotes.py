"""Footnotes, and the marks that refer to them from a table's figures."""

import re
from collections.abc import Collection, Iterable, Sequence

from solver.readers.tables.cells import cell_text, number_readings
from solver.readers.tables.sheet import Cell

_MARK = r"\*{1,3}|[†‡]|[¹²³⁴⁵⁶⁷⁸⁹]\)?|\(?[1-9a-h]\)|\[[1-9a-h]\]"
# After a sign, one word will do. "1) North" may be a heading.
_MARKED_NOTE = re.compile(rf"\(?({_MARK})\)?(?:[ :=.-]*[^\W\d_]+\W+\w|(?<=[*†‡])[ :=.-]*[^\W\d_]{{4,}}$)")
_NAMED_NOTE = re.compile(r"(?i)(?:not[ae]s?|sources?|f(?:ue|o)ntes?|quelle|anmerkung|hinweis|obs\.?) ?:")
_MARKED_FIGURE = re.compile(rf"(.*?\d) ?\(?({_MARK})\)?")
_PLAIN = str.maketrans("¹²³⁴⁵⁶⁷⁸⁹", "123456789", "()[]")
# A note that was split at its commas, or has its mark in a cell of its own.
_MOST_CELLS = 4


def is_footnote(row: Sequence[Cell]) -> bool:
    """Whether a row has no figure, and starts with a footnote's mark or a word such as "Source:"."""
    start = row[0] if row[0] != "" else next((cell for cell in row if cell != ""), "")
    if not isinstance(start, str) or start.isalnum() or len(row) - row.count("") > _MOST_CELLS:
        return False
    filled = [cell for cell in row if cell != ""]
    text = " ".join(map(cell_text, filled))
    is_marked = _NAMED_NOTE.match(text) or _MARKED_NOTE.match(text)
    return bool(is_marked) and not any(map(number_readings, filled))


def footnote_marks(remarks: Iterable[str]) -> set[str]:
    return {match[1].translate(_PLAIN) for text in remarks if (match := _MARKED_NOTE.match(text))}


def without_mark(cell: Cell, marks: Collection[str]) -> Cell:
    """ "120*" is "120", if one of the table's footnotes has that mark."""
    match = _MARKED_FIGURE.fullmatch(cell) if marks and isinstance(cell, str) else None
    return match[1] if match and match[2].translate(_PLAIN) in marks else cell
