"""A header that takes several rows: groups above the columns' names, and units or subheadings below them."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import dropwhile, islice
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
# A table cannot do without these, so a word for one is no title where the header under it is empty.
_NEEDED = ("stand", "area", "age", "volume", "curve")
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
        data = list(dropwhile(_holds_units, rows[place + 1 :]))
        if _holds_units(lower) and not _spans(texts, lower):
            texts = _with_units(texts, lower)
        elif _is_subheading(texts, lower, data):
            texts = _with_subheadings(texts, lower, data)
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
    if len(filled) > 1 and all(
        _meaning(lower[place]) == _meaning(_at(upper, place)) != "" for place in over_figures
    ):
        # The same header in a second language.
        return filled != [0] and over_figures != [0]
    starts_empty = is_blank(_at(lower, next((place for place, text in enumerate(upper) if text), 0)))
    if len(over_figures) == 1:
        # A lone symbol may be a unit that is not known, which is then asked about.
        return starts_empty and filled == over_figures and lower[filled[0]].islower()
    return starts_empty or len(spans & set(over_figures)) > 1


def _with_subheadings(upper: list[str], lower: list[str], rows: list[list[str]]) -> list[str]:
    lower = ["" if is_blank(text) else text for text in lower] + [""] * (len(upper) - len(lower))
    spans, has_units, texts = _spans(upper, lower), any(map(_is_unit, lower)), []
    for place, (owner, text) in enumerate(zip(_owners(upper, lower), lower, strict=True)):
        top = "" if owner is None else upper[owner]
        plain = f"{top} {text}".strip()
        if not top or not text or _is_unit(text) or _is_class(text):
            texts.append(_joined(top, text))
        elif place in spans:
            # "Stand" over "Age" only groups it.
            is_own = (
                not _meaning(plain)
                and _meaning(top) not in ("", "thinning", _meaning(text))
                and _meaning(text)
            )
            is_kind = _meaning(top) == "area" and _meaning(text) in ("", "area", "planted")
            texts.append(text if is_own and not is_kind else _joined(top, text, ": " if is_kind else " "))
        elif _meaning(plain):
            texts.append(_joined(top, text))
        elif _meaning(text) == _meaning(top) != "" or not _holds_figures(rows, place):
            # "Species" over "text" or "Especie" only describes it.
            texts.append(top if has_units or _meaning(top) else plain)
        else:
            texts.append(_with_unit(top, text) if has_units or _meaning(top) else plain)
    return texts


def _is_class(text: str) -> bool:
    return bool(number_readings(text) or _CLASS.fullmatch(text))


def _joined(top: str, text: str, link: str = " ") -> str:
    """With the unit last: "Area (ha)" over "Wooded" is "Area Wooded (ha)"."""
    if not top or not text or top == text:
        return top or text
    if _is_unit(text):
        return _with_unit(top, text)
    unit = _BRACKETED.search(top)
    if not unit or not parse_header(unit[1]).unit:
        return top + link + text
    name = " ".join(top.replace(unit[0], " ").split()) + link + text
    # The metres of "Site index (m)" are those of its classes, and not of the figures under them.
    is_of_classes = _is_class(text) and _meaning(top) in ("site_index", "dominant_height", "curve")
    return name if is_of_classes or parse_header(text).unit else f"{name} {unit[0]}"


def _with_groups(upper: list[str], texts: list[str], rows: list[list[str]]) -> list[str]:
    """The row above may be a title. So it counts only if some header would be lost or misread without it."""
    tops = [
        "" if owner is None or upper[owner].endswith(":") else upper[owner] for owner in _owners(upper, texts)
    ]
    if not any(tops):
        return texts
    groups: dict[str, set[str]] = defaultdict(set)
    for top, text in zip(tops, texts, strict=True):
        groups[text.lower()].add(top)
    volumes = sum(_meaning(text) == "volume" for text in texts)

    def is_needed(place: int, top: str, text: str) -> bool:
        if not text:
            return _meaning(top) in _NEEDED and any(_at(row, place) for row in rows)
        if _is_class(text) or _is_unit(text):
            is_named = _meaning(top) in ("volume", "age") and bool(parse_header(top).unit)
            if is_named or (_is_unit(text) and _meaning(top) == _meaning(text) != ""):
                return True
        is_thinning = _meaning(top) == "thinning" and _meaning(text) == "volume" and volumes > 1
        return is_thinning or len(groups[text.lower()]) > 1

    def is_useful(place: int, top: str, text: str) -> bool:
        if not text:
            return any(_at(row, place) for row in rows)
        return _meaning(top) == "thinning" or _meaning(f"{top} {text}") not in (
            "",
            _meaning(top),
            _meaning(text),
        )

    columns = [(place, top, text) for place, (top, text) in enumerate(zip(tops, texts, strict=True))]
    if not any(is_needed(*column) for column in columns if column[1]):
        return texts
    return [_joined(*one[1:]) if is_needed(*one) or is_useful(*one) else one[2] for one in columns]
