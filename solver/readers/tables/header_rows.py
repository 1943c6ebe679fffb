"""A header that takes several rows: groups above the columns' names, and units or subheadings below them."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from solver.common.columns import INVENTORY, THINNING, YIELDS
from solver.common.headers import parse_header
from solver.common.wood_units import stated_wood
from solver.readers.tables.cells import cell_text, is_blank, is_numeric, number_readings, tidy
from solver.readers.tables.headers import LAST_RESORT, rank
from solver.readers.tables.sheet import Cell, Sheet

MOST_COLUMNS = 2000
# Enough to tell which columns hold figures.
_SAMPLE_ROWS = 30
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_CLASS = re.compile(r"[IVX]{1,4}|\d+ ?[-–] ?\d+|\d+ ?\+")
_OTHER_UNIT = re.compile(r"(?i)(?:[km]?(?:R?\$|€|£|eur|usd|brl|gbp|sek|nok|cad|chf)|t|t ?co[2₂]e?)(?:/\S+)*")


class Heading(NamedTuple):
    """Each column's header, and the indexes of the `first` and `last` rows that they are written in."""

    texts: list[str]
    first: int
    last: int


def heading_of(sheet: Sheet, index: int) -> Heading:
    """The header in row `index`, with the rows next to it that the figures below show to be part of it."""
    texts, last = _texts(sheet.rows[index]), index
    if sheet.shapes or len(texts) > MOST_COLUMNS:
        return Heading(texts, index, index)
    filled = (k for k in range(index + 1, len(sheet.rows)) if any(map(_text, sheet.rows[k][:MOST_COLUMNS])))
    below = list(islice(filled, _SAMPLE_ROWS))
    rows = [_texts(sheet.rows[k][:MOST_COLUMNS]) for k in below]
    for place, lower in enumerate(rows[:2]):
        if _holds_units(lower) and not _spans(texts, lower):
            texts = _with_units(texts, lower)
        elif _is_subheading(texts, lower, rows[place + 1 :]):
            texts = _with_subheadings(texts, lower, rows[place + 1 :])
        else:
            break
        last = below[place]
    first = index
    while first > max(index - 2, 0):
        grouped = _with_groups(_texts(sheet.rows[first - 1][:MOST_COLUMNS]), texts, rows)
        if grouped == texts:
            break
        texts, first = grouped, first - 1
    return Heading(texts, first, last)


def _text(cell: Cell) -> str:
    return " ".join(cell_text(tidy(cell)).split())


def _texts(row: Sequence[Cell]) -> list[str]:
    return [_text(cell) for cell in row]


def _at(row: Sequence[str], place: int) -> str:
    return row[place] if place < len(row) else ""


def _holds_figures(rows: list[list[str]], place: int) -> bool:
    return is_numeric(_at(row, place) for row in rows if any(text[:1].isdigit() for text in row))


@lru_cache(4096)
def _meaning(text: str) -> str:
    """The standard column that a header surely names, or ""."""
    columns = (THINNING, *INVENTORY, *YIELDS)
    return next((one.name for one in columns if rank(text, one) not in (None, LAST_RESORT)), "")


def _holds_units(row: list[str]) -> bool:
    parsed = [parse_header(text) for text in row if not is_blank(text)]
    return bool(parsed) and all(
        header.unit and len(header.words) <= 1 and not "".join(header.words).isdigit() for header in parsed
    )


def _is_unit(text: str) -> bool:
    header, wood = parse_header(text), stated_wood(text)
    is_count = header.unit in ("ha", "acres") and bool(re.fullmatch(r"\w+\.? ?/ ?\w+", text))
    return bool(
        _BRACKETED.fullmatch(text)
        or _OTHER_UNIT.fullmatch(text)
        or (header.unit and not header.words)
        or (wood and not wood.rest)
        or is_count
    )


def _with_unit(text: str, unit: str) -> str:
    bare = match[1] if (match := _BRACKETED.fullmatch(unit)) else unit
    return f"{text} ({bare})".strip()


def _with_units(upper: list[str], units: list[str]) -> list[str]:
    return [text if is_blank(_at(units, k)) else _with_unit(text, units[k]) for k, text in enumerate(upper)]


def _owners(upper: list[str], lower: list[str]) -> list[int | None]:
    """The place of the upper cell over each lower one. A merged cell is stored in its first column alone."""
    owners: list[int | None] = []
    for place, text in enumerate(lower):
        carries_on = bool(place and text and lower[place - 1])
        owners.append(place if _at(upper, place) else owners[-1] if carries_on else None)
    return owners


def _spans(upper: list[str], lower: list[str]) -> set[int]:
    """The places of the columns that share an upper cell."""
    owners = _owners(upper, lower)
    counts = Counter(owners)
    return {place for place, owner in enumerate(owners) if owner is not None and counts[owner] > 1}


def _is_subheading(upper: list[str], lower: list[str], rows: list[list[str]]) -> bool:
    """Whether `lower` cannot be a row like the `rows` under it, and completes the header `upper`."""
    filled = [place for place, text in enumerate(lower) if not is_blank(text)]
    over_figures = [place for place in filled if _holds_figures(rows, place)]
    spans = _spans(upper, lower)
    if not over_figures:
        return False
    if any(re.match(r"[-+.,]?\d", lower[place]) and not _is_unit(lower[place]) for place in filled):
        # Ages or classes, under one word for them all. No column beside them has a figure in that row.
        beside = [place for place, text in enumerate(upper) if text and place not in spans]
        is_alone = all(is_blank(_at(lower, place)) or _is_unit(lower[place]) for place in beside)
        return bool(spans and beside) and is_alone and not is_blank(_at(rows[0], beside[0]))
    if any(_is_unit(lower[place]) for place in over_figures) and filled != [0]:
        return True
    starts_empty = is_blank(lower[next((place for place, text in enumerate(upper) if text), 0) % len(lower)])
    return len(over_figures) > 1 and (starts_empty or len(spans & set(over_figures)) > 1)


def _with_subheadings(upper: list[str], lower: list[str], rows: list[list[str]]) -> list[str]:
    lower = ["" if is_blank(text) else text for text in lower] + [""] * (len(upper) - len(lower))
    spans, has_units, texts = _spans(upper, lower), any(map(_is_unit, lower)), []
    for place, (owner, text) in enumerate(zip(_owners(upper, lower), lower, strict=True)):
        top = "" if owner is None else upper[owner]
        joined = _joined(top, text)
        is_known = _meaning(top) not in ("", "thinning")
        if not _meaning(joined) and not _is_class(text):
            if is_known and _meaning(text) not in ("", _meaning(top)) and not _is_unit(text):
                # "Stand" over "Age" only groups it.
                joined = text if place in spans else top
            elif top and (is_known or has_units) and place not in spans and not _holds_figures(rows, place):
                # "Species" over "text" only describes it.
                joined = top
        texts.append(joined)
    return texts


def _is_class(text: str) -> bool:
    return bool(number_readings(text) or _CLASS.fullmatch(text))


def _joined(top: str, text: str) -> str:
    """With the unit last: "Area (ha)" over "Wooded" is "Area: Wooded (ha)"."""
    if not top or not text or top == text:
        return top or text
    if _is_unit(text):
        return _with_unit(top, text)
    is_kind = _meaning(top) == "area" and not _is_class(text) and _meaning(text) in ("", "area", "planted")
    link, unit = (
        ": " if is_kind and not _meaning(f"{top} {text}").endswith("_area") else " ",
        _BRACKETED.search(top),
    )
    if not unit or not parse_header(unit[1]).unit:
        return top + link + text
    name = " ".join(top.replace(unit[0], " ").split()) + link + text
    # The metres of "Site index (m)" are those of its classes, and not of the figures under them.
    is_of_classes = _is_class(text) and _meaning(top) in ("site_index", "dominant_height", "curve")
    return name if is_of_classes or parse_header(text).unit else f"{name} {unit[0]}"


def _with_groups(upper: list[str], texts: list[str], rows: list[list[str]]) -> list[str]:
    """The row above may be a title. So it is joined only to headers that would be lost or misread alone."""
    groups = [place for place, text in enumerate(upper) if text]
    if not groups or (groups == [0] and _meaning(upper[0]) in ("", "thinning")):
        return texts
    counts, grouped = Counter(texts), list(texts)
    for place, (owner, text) in enumerate(zip(_owners(upper, texts), texts, strict=True)):
        if owner is None or upper[owner].endswith(":"):
            continue
        top = upper[owner]
        joined = _joined(top, text)
        if not text:
            is_needed = not number_readings(top) and any(_at(row, place) for row in rows)
        else:
            is_needed = (
                counts[text] > 1
                or (_is_unit(text) and _meaning(joined) == _meaning(text) != "")
                or (_meaning(top) == "thinning" and _meaning(text) in ("volume", "trees", "basal_area"))
                or _meaning(joined) not in ("", _meaning(text))
                or (_is_class(text) and _meaning(top) in ("volume", "age") and bool(parse_header(top).unit))
            )
        grouped[place] = joined if is_needed else text
    twins = {(text, grouped[place]) for place, text in enumerate(texts) if text and counts[text] > 1}
    # A title over all the columns of one name tells none of them apart.
    return texts if twins and len(twins) == len({text for text, _ in twins}) and groups == [0] else grouped
