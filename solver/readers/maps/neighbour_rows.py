"""Rows of a table of neighbours that join no two stands: the outside, and pairs that are only near."""

import re

from solver.common.columns import FOOT
from solver.common.headers import parse_header, plain_words, word_set
from solver.readers.tables.cells import is_blank, is_numeric, number_readings
from solver.readers.tables.table import Table

_DISTANCE = word_set("distance dist distancia distanz abstand entfernung gap separation separacion")
_OF_CENTRES = word_set("centroid centroids centre center centro centroide mill road")
_OUTSIDE = word_set("outside exterior external boundary edge universe fuera fora exterieur aussen")
_CODE = re.compile(r"(?:0|[-−]\d+|9{3,})(?:[.,]0+)?")
# In metres. A narrower gap is a slip of drawing.
_SLIVER = 1.0


def means_no_stand(key: str) -> bool:
    """Whether an id that the inventory lacks is a code for the outside, or for no neighbour."""
    return is_blank(key) or bool(_CODE.fullmatch(key)) or " ".join(plain_words(key)) in _OUTSIDE


def distance_header(table: Table) -> str | None:
    """The column of gaps between the stands. One without a 0 may be of distances between their centres."""
    found = [
        text
        for text, column in table.cells.items()
        if (words := set(parse_header(text).all_words)) & _DISTANCE
        and not words & _OF_CENTRES
        and is_numeric(column)
        and 0 in _metres(table, text)
    ]
    return found[0] if len(found) == 1 else None


def rows_apart(table: Table, header: str) -> list[int]:
    """The numbers of the rows whose stands do not touch, by the distances under `header`."""
    return [row for row, gap in zip(table.rows, _metres(table, header), strict=True) if gap and gap > _SLIVER]


def _metres(table: Table, header: str) -> list[float | None]:
    words = parse_header(header).all_words
    factor = 1000 if "km" in words else FOOT if parse_header(header).unit == "ft" else 1
    readings = (number_readings(cell).values() for cell in table.cells[header])
    return [factor * min(one) if one else None for one in readings]
