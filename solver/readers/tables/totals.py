"""Rows that sum or average other rows.

A stand that is merely called "Media Luna" has an age and its own area.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

from solver.common.headers import plain_words
from solver.readers.tables.cells import cell_text, is_blank, number_readings
from solver.readers.tables.sheet import Cell

_TOTAL = re.compile(
    r"(sub)?tota(l|ls|les|is|ux)|sum|suma|soma|somme|\w*summe|\w*gesamt\w*|average|mean|media|promedio|moyenne"
    r"|mittel|mittelwert"
)
_MAY_BE_TOTAL = re.compile("tot|sum|som|gesamt|aver|mean|m[eé]di|moyen|mittel", re.IGNORECASE)
_WITH_TOTAL = {"grand", "general", "geral", "xeral", "sub", "sous", "area", "ha"}


def says_total(text: str) -> bool:
    return bool(_MAY_BE_TOTAL.search(text)) and any(_TOTAL.fullmatch(word) for word in plain_words(text))


def is_labelled_total(row: Sequence[Cell]) -> bool:
    """Whether the row's first text calls it a total or an average."""
    return says_total(
        next((cell for cell in row if isinstance(cell, str) and cell and not number_readings(cell)), "")
    )


def total_rows(columns: list[list[Cell]], areas: list[Cell] | None, ages: list[Cell] | None) -> list[int]:
    """The indexes of rows that are labelled as totals and look it, or are unlabelled and sum the rest."""
    last, suspects = len(columns[0]) - 1, set()
    for column in columns:
        labels = {cell for cell in set(column) if isinstance(cell, str) and says_total(cell)}
        # A word that fills much of a column, like the site quality "media", is data.
        places = [index for index, cell in enumerate(column) if cell in labels] if labels else []
        suspects |= set(places) if len(places) <= max(len(column) / 2, 1) else set()
    found: list[int] = []
    for index in sorted(suspects | {last}):
        row = [column[index] for column in columns]
        ageless = ages is not None and is_blank(ages[index])
        labelled = index in suspects and is_labelled_total(row)
        words = plain_words(cell_text(next((cell for cell in row if cell != ""), "")))
        bare = labelled and all(_TOTAL.fullmatch(word) or word in _WITH_TOTAL for word in words)
        starts_with_total = labelled and says_total(" ".join(words))
        if (starts_with_total and ageless) or (bare and index >= last - 1 and len(suspects) <= 2):
            found.append(index)
        elif (starts_with_total or (labelled and ageless) or (ageless and row[0] == "")) and areas:
            found += [index] * sums_those_above(areas, index, found, 1 if bare else 2)
    return found


def sums_those_above(areas: list[Cell], index: int, totals: list[int], fewest: int) -> bool:
    """Whether a row's area is that of all the rows before it, or of those since the last total."""
    skipped, parsed = set(totals), lru_cache(None, typed=True)(number_readings)
    for mark, total in number_readings(areas[index]).items():
        for first in {totals[-1] + 1 if totals else 0, 0}:
            options = (parsed(areas[k]) for k in range(first, index) if k not in skipped)
            above = [one.get(mark, max(one.values(), default=0.0)) for one in options]
            if len(above) >= fewest and abs(sum(above) - total) <= 0.002 * total:
                return True
    return False
