"""Rows that belong together: those under a heading, and those that continue the row above."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import isclose

from solver.common.columns import BLOCK_HEADER, INVENTORY, REPEAT_HEADER
from solver.common.headers import word_set
from solver.readers.tables.cells import cell_text, is_blank, is_numeric, number_readings
from solver.readers.tables.headers import candidates
from solver.readers.tables.sheet import Cell
from solver.readers.tables.totals import is_labelled_total

_SAMPLE_ROWS = 2000
_ROUNDING = 0.002
# No stand has more species, storeys or plots.
_MOST_CONTINUED = 200
_EVERY_KIND = word_set("all todas todos toutes tous alle")
_SHARED_OUT = ("volume", "trees", "basal_area")

Row = tuple[int, list[Cell]]


def group_headings(body: Sequence[Row], title: Sequence[Cell]) -> dict[int, str]:
    """Each heading's text by its row's number. Empty unless all the rows of data stand under one.

    `title` is the row above the header, where a table that repeats its header has its first heading. That
    one gets the number 0.
    """
    sizes = sorted(len(row) - row.count("") for _, row in body[:_SAMPLE_ROWS])
    if not sizes or sizes[-1] < 2:
        return {}
    most = min(2, sizes[-1] - 1)
    found = {number: text for number, row in body if (text := _heading(row, most))}
    found = found if body[0][0] in found else _headings_with_sums(body, sizes[-1]) or found
    if not found or body[-1][0] in found:
        return {}
    first_word = {text.split()[0] for text in found.values()}
    is_titled = body[0][0] not in found
    if is_titled and not (
        (text := _heading(list(title), most)) and _are_alike(text, found, first_word, body)
    ):
        return {}
    place = next(k for k, cell in enumerate(dict(body)[next(iter(found))]) if cell != "")
    rows = [(number, row) for number, row in body if number not in found and place < len(row)]
    ids = [cell_text(row[place]) for _, row in rows]
    # A stand that lacks all its figures has an id like the others, and no ids start again after it.
    forms = {_form(text) for text in set(ids) if not is_labelled_total([text])}
    placed = set(zip(ids, heading_column([number for number, _ in rows], found), strict=True))
    start_again = len({one for one in placed if one[0]}) > len(set(ids) - {""})
    is_apart = start_again or not forms & {_form(text) for text in found.values()}
    if not is_apart or (len(found) + is_titled < 2 and " " not in next(iter(found.values()))):
        return {}
    return ({0: _heading(list(title), most)} if is_titled else {}) | found


def _headings_with_sums(body: Sequence[Row], width: int) -> dict[int, str]:
    """Rows with a name and fewer figures than the rest, each of which is the sum of those below it."""

    def is_short(row: list[Cell]) -> bool:
        return len(row) - row.count("") < width and bool(_heading(row[:1], 1))

    def figure(row: list[Cell], place: int) -> float:
        return min(number_readings(row[place]).values(), default=0) if place < len(row) else 0

    if not is_short(body[0][1]):
        return {}
    starts = [index for index, (_, row) in enumerate(body) if is_short(row) and not is_labelled_total(row)]
    for start, end in pairwise([*starts, len(body)]):
        head, below = body[start][1], [row for _, row in body[start + 1 : end] if not is_labelled_total(row)]
        places = [place for place, cell in enumerate(head) if place and cell != ""]
        sums = [(figure(head, place), sum(figure(row, place) for row in below)) for place in places]
        if not sums or not all(total and isclose(total, summed, rel_tol=_ROUNDING) for total, summed in sums):
            return {}
    return {body[start][0]: _heading(body[start][1][:1], 1) for start in starts} if len(starts) > 1 else {}


def _are_alike(title: str, found: Mapping[int, str], first_words: set[str], body: Sequence[Row]) -> bool:
    """Whether a title is one more of the headings: it starts as they do, or they too stand over a header."""
    numbers = [number for number, _ in body]
    over_headers = all(after > number + 1 for number, after in pairwise(numbers) if number in found)
    return title not in found.values() and (first_words == {title.split()[0]} or over_headers)


def _heading(row: list[Cell], most: int) -> str:
    """A row's only words, or a label and its value such as "Compartment:" and 12. Otherwise ""."""
    if not 0 < len(row) - row.count("") <= most:
        return ""
    first, *rest = (cell for cell in row if cell != "")
    if not isinstance(first, str) or is_blank(first) or number_readings(first):
        return ""
    is_heading = first.endswith(":") if rest else not re.match(r"(?i)(sub ?)?total", first)
    return " ".join([*first.rstrip(":").split(), *map(cell_text, rest)]) if is_heading else ""


def _form(text: str) -> str:
    """ "Block 12" and "Farm 3" are both "Aa 0"."""
    signs = ("0" if c.isdigit() else "A" if c.isupper() else "a" if c.isalpha() else c for c in text)
    return re.sub(r"(.)\1+", r"\1", "".join(signs))


def heading_column(rows: Sequence[int], headings: Mapping[int, str]) -> list[Cell]:
    """The heading over each of the `rows`. Of several in a run, the last is the innermost."""
    levels: list[str] = []
    run: list[str] = []
    column: list[Cell] = []
    for number in sorted([*rows, *headings]):
        if number in headings:
            run.append(headings[number])
            continue
        levels, run = levels[: max(len(levels) - len(run), 0)] + run, []
        column.append("/".join(levels))
    return column


def heading_header(cells: Mapping[str, list[Cell]], headings: list[Cell]) -> str:
    found = candidates(list(cells), INVENTORY)
    if "stand" not in found or "area" not in found or len(set(headings)) < 2:
        return BLOCK_HEADER
    ids, areas = cells[found["stand"][0]], cells[found["area"][0]]
    placed = set(zip(ids, areas, headings, strict=True))
    again, same = len(placed) - len(set(ids)), len(placed) - len({row[:2] for row in placed})
    # Equal areas prove nothing where all stands are of one size.
    return REPEAT_HEADER if same > again / 2 and len(set(areas)) > 1 else BLOCK_HEADER


def continued_rows(cells: Mapping[str, list[Cell]], rows: Sequence[int]) -> tuple[dict[int, int], list[str]]:
    """Rows with no id or area of their own, that give one more species, storey or plot of a stand.

    Returns the index of each one's stand by its own, and the headers that it takes from there, the id first.
    """
    if not any("" in column for column in cells.values()):
        return {}, []
    found = candidates(list(cells), INVENTORY)
    key = found.get("stand", list(cells)[:1])[-1]
    ids, areas = cells[key], found.get("area", [])
    if "" not in ids or not (areas or "stand" in found):
        return {}, []
    named = {text: name for name, texts in found.items() for text in texts}
    wordy = [text for text, column in cells.items() if not is_numeric(column[:_SAMPLE_ROWS])]
    labels = [text for text in cells if named.get(text) in ("species", "plot") or text in wordy]
    labels = [text for text in labels if text not in (key, BLOCK_HEADER, REPEAT_HEADER)]

    def row_at(index: int) -> list[Cell]:
        return [column[index] for column in cells.values()]

    heads: dict[int, int] = {}
    for index in (k for k, cell in enumerate(ids) if k and cell == "" and rows[k] == rows[k - 1] + 1):
        head = heads.get(index - 1, index - 1)
        if index - head > _MOST_CONTINUED:
            continue
        own = [text for text in labels if "" not in (cells[text][index], cells[text][head])]
        is_new = all(any(cells[text][index] != cells[text][k] for text in own) for k in range(head, index))
        has_no_area = (
            all(cells[text][index] in ("", cells[text][head]) for text in areas)
            if areas
            else any(cells[text][index] == "" != cells[text][head] for text in cells if text != key)
        )
        is_total = is_labelled_total(row_at(index)) or is_labelled_total(row_at(head))
        is_total = is_total or any(cell_text(cells[text][index]).lower() in _EVERY_KIND for text in own)
        has_figure = any(map(number_readings, row_at(index)))
        if ids[head] != "" and is_new and has_no_area and has_figure and not is_total:
            heads[index] = head
    of_stand = [
        text
        for text, column in cells.items()
        if (text in wordy or named.get(text, "volume") not in _SHARED_OUT)
        and all(column[index] == "" for index in heads)
    ]
    return heads, list(dict.fromkeys([key, *areas, *of_stand])) if heads else []
