"""Which of a table's columns serves as each standard one."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations, pairwise

import numpy as np

from solver.common.arrays import Floats
from solver.common.columns import NAMED_COLUMNS, OPTIONAL, Column
from solver.common.doubts import Answer, Doubt
from solver.common.errors import quoted
from solver.common.headers import parse_header, plain_words, word_set
from solver.common.language import LANGUAGES, in_language
from solver.common.messages import MadeHeader, Message, header_label, listed, nearest
from solver.common.wood_units import stated_wood
from solver.readers.tables import cells
from solver.readers.tables.date_cells import holds_years
from solver.readers.tables.headers import LAST_RESORT, candidates, rank, unit_of
from solver.readers.tables.needs import unneeded_columns
from solver.readers.tables.sheet import Cell
from solver.readers.tables.values import TableReader

_SAMPLE_ROWS = 2000
# These can be part of a curve's key and still serve as themselves.
_ALSO_KEYS = ("stand", "species", "site_index", "curve", "regrowth_curve")
_BESIDE_A_UNIT = word_set("per por green weight peso verde eur usd cad brl gbp r")
_YEAR = word_set("year yr jahr")
# No inventory has more species than this with just one row each.
_MOST_LONE_SPECIES = 20
# m³/ha a year.
_BEST_YIELD_CLASS = 36


def choose_columns(reader: TableReader, named_headers: Mapping[str, list[str]]) -> None:
    """Fill `reader.chosen`: first from the settings' `named_headers`, then by recognising the rest."""
    choose_named(reader, named_headers)
    settled = {*named_headers, *NAMED_COLUMNS}
    recognise(reader, [column for name, column in reader.columns.items() if name not in settled])


def choose_named(reader: TableReader, named_headers: Mapping[str, list[str]]) -> None:
    """Choose the headers that the settings name, and ask about any that the table lacks."""
    headers = reader.table.headers
    for name, wanted in named_headers.items():
        found = [header_named(reader, text) for text in wanted]
        setting = f"{reader.prefix}columns.{name}"
        if None in found:
            text = wanted[found.index(None)]
            reader.ask(
                name,
                Message(
                    "readers.column.unknown",
                    header=text,
                    column=reader.columns[name].noun,
                    remedy=nearest(text, headers),
                ),
                setting,
                (),
            )
        elif len(found) > 1 and reader.columns[name].kind != "key" and not _can_add_up(reader, name, wanted):
            reader.ask(
                name, Message("readers.column.cannot-join", column=reader.columns[name].noun), setting, ()
            )
        elif found:
            reader.chosen[name] = [text for text in found if text]


def _can_add_up(reader: TableReader, name: str, headers: list[str]) -> bool:
    units = {unit_of(text, reader.columns[name]) for text in headers}
    return name == "volume" and not reader.prefix and len(units - {""}) <= 1


def recognise(reader: TableReader, columns: Sequence[Column], but: Collection[str] = ()) -> None:
    """Choose a header for each of `columns` among those that are free, `but` for some."""
    taken = {texts[0] for name, texts in reader.chosen.items() if len(texts) == 1 and "curve" not in name}
    keys = {text for name, texts in reader.chosen.items() if "curve" in name for text in texts}
    headers = [text for text in reader.table.headers if text not in but and text not in taken]
    wordy = [text for text in headers if _holds_only_words(reader.table.cells[text])]
    found = candidates([text for text in headers if text not in keys], columns, wordy)
    found |= {
        name: texts for name, texts in candidates(headers, columns, wordy).items() if name in _ALSO_KEYS
    }
    found |= _in_units_of_wood(
        reader,
        [one for one in columns if one.name not in found],
        [text for text in headers if text not in wordy and not any(text in own for own in found.values())],
    )
    rivals = {}
    for name in (column.name for column in columns if column.name in found):
        twins = (text for text in headers if re.fullmatch(rf"{re.escape(found[name][0])} \(\d+\)", text))
        texts = _usable_headers(reader, name, list(dict.fromkeys([*found[name], *twins])))
        free = [text for text in headers if text not in wordy and text not in keys]
        texts = _with_stated_unit(reader, name, texts, free)
        if len(texts) == 1:
            reader.chosen[name] = texts
            if _is_loose(reader, name, texts[0]):
                reader.findings.notices.append(
                    Message("readers.column.loose-match", header=texts[0], column=reader.columns[name].noun)
                )
        elif texts and name not in ("plot", "measured"):
            rivals[name] = texts
    if not reader.prefix:
        reader.unneeded = unneeded_columns(reader, {*reader.chosen, *rivals})
    for name, texts in rivals.items():
        message = Message("readers.column.rivals", headers=listed(texts), column=reader.columns[name].noun)
        if name in OPTIONAL:
            _offer_rivals(reader, name, texts)
        else:
            reader.ask(name, message, f"{reader.prefix}columns.{name}", _choices_among(reader, name, texts))


def _in_units_of_wood(
    reader: TableReader, columns: Sequence[Column], headers: list[str]
) -> dict[str, list[str]]:
    """Headers like "Price ($/t)" and "MBF/acre", which name a column only once their unit has a factor."""

    def names(text: str, column: Column) -> bool:
        stated = stated_wood(text)
        if not stated or not reader.usable_wood_unit(text, column):
            return False
        words = [word for word in plain_words(stated.rest) if word not in _BESIDE_A_UNIT]
        return rank(" ".join(words), column) in (0, 1, 2) or (column.name == "volume" and not words)

    found = {one.name: [text for text in headers if names(text, one)] for one in columns if one.wood_units}
    return {name: texts for name, texts in found.items() if texts}


def _offer_rivals(reader: TableReader, name: str, headers: list[str]) -> None:
    reason = Message("readers.optional.rivals", headers=listed(headers), column=reader.columns[name].noun)
    answers = (
        Answer(Message("readers.answer.use-column", header=header), {"columns": {name: header}})
        for header in headers
    )
    reader.findings.notices.append(Doubt(f"unused-{name}", reason, *answers))


def _holds_only_words(column: list[Cell]) -> bool:
    filled = [cell for cell in column[:_SAMPLE_ROWS] if not cells.is_blank(cell) and not cells.is_error(cell)]
    return bool(filled) and all(isinstance(cell, str) and not re.search(r"\d", cell) for cell in filled)


def _is_loose(reader: TableReader, name: str, header: str) -> bool:
    """A plain height may be the mean one, a second-rank volume is under bark, and a year need be no age."""
    place = rank(header, reader.columns[name])
    return (
        place == LAST_RESORT
        or (place == 2 and name in ("dominant_height", "volume") and bool(parse_header(header).words))
        or (name == "age" and not reader.prefix and _says_year(header))
    )


def _says_year(header: str) -> bool:
    return " ".join(plain_words(header)) in _YEAR


def _with_stated_unit(reader: TableReader, name: str, texts: list[str], free: list[str]) -> list[str]:
    """A header that states its unit, in place of bare ones that disagree with it."""
    column = reader.columns[name]
    if not texts or not column.units or f"{reader.prefix}{name}" in reader.settings.units:
        return texts

    def states_unit(text: str) -> bool:
        return np.isfinite(column.units.get(unit_of(text, column) or "", np.nan)) and not _says_year(text)

    def values(text: str) -> Floats:
        readings = map(cells.number_readings, reader.table.cells[text][:_SAMPLE_ROWS])
        factor = column.units[unit_of(text, column) or column.unit] if states_unit(text) else 1
        return factor * np.array([min(reading.values(), default=np.nan) for reading in readings])

    stated = [
        text
        for text in free
        if states_unit(text)
        and (rank(text, column) in (0, 1) or (rank(text, column) == 2 and not parse_header(text).words))
    ]
    if len(stated) != 1 or texts == stated:
        return texts
    bare, own = [text for text in texts if text not in stated], values(stated[0])
    first = values(bare[0])
    if np.isnan(own).sum() > np.isnan(first).sum() or (
        len(texts) == 1 and np.allclose(first, own, rtol=0.02, atol=0.051, equal_nan=True)
    ):
        return texts
    reader.findings.notices.append(
        Message("readers.column.stated-unit", header=stated[0], others=listed(bare), column=column.noun)
    )
    return stated


def header_named(reader: TableReader, text: str) -> str | None:
    """The table's header that `text` means: itself, or the only one that differs in case or signs."""
    headers = reader.table.headers
    alike = [header for header in headers if header == text] or [
        header for header in headers if plain_words(text) in map(plain_words, _spellings(header))
    ]
    return alike[0] if len(alike) == 1 else None


def _spellings(header: str) -> Iterator[str]:
    """One that a reader has made may be named as any language shows it."""
    yield header
    for language in LANGUAGES if isinstance(header, MadeHeader) else ():
        with in_language(language):
            text = header_label(header)
        yield text


def _usable_headers(reader: TableReader, name: str, texts: list[str]) -> list[str]:
    """The candidate headers, less duplicate columns and those whose values do not fit `name`."""
    columns = reader.table.cells
    texts = [
        text for k, text in enumerate(texts) if all(columns[text] != columns[other] for other in texts[:k])
    ]
    if name == "site_index":
        return [
            text for text in texts if rank(text, reader.columns[name]) == 0 or _holds_heights(reader, text)
        ]
    if name == "age":
        texts = [text for text in texts if not holds_years(columns[text])]
        # Growth equations call the age t, and then a year is that of the plan.
        by_symbol = [text for text in columns if text.lower() == "t" and text not in texts]
        return [*by_symbol, *texts] if texts and all(map(_says_year, texts)) and not reader.prefix else texts
    if name == "harvestable":
        return [text for text in texts if all(cells.flag(cell) is not None for cell in set(columns[text]))]
    if name == "species":
        return [text for text in texts if not _numbers_the_rows(text, columns[text])]
    if name == "volume" and not reader.prefix:
        classes = [text for text in texts if holds_yield_classes(reader, text)]
        reader.findings.notices += [Message("readers.yield-class", header=text) for text in classes]
        return [text for text in texts if text not in classes]
    if name == "price":
        return [text for text in texts if _is_per_cubic_metre(reader, text)]
    if name == "stand" and len(texts) > 1:
        unique = [text for text in texts if len(set(columns[text])) == len(reader.table.rows)]
        coded = [text for text in unique if {"id", "code", "cod", "cd", "codigo"} & set(plain_words(text))]
        return coded if len(coded) == 1 else texts
    return texts


def _numbers_the_rows(header: str, column: list[Cell]) -> bool:
    """Whether each row has a number of its own, as under the SP_ID that R adds to a shapefile."""
    texts = [cells.cell_text(cell) for cell in column[:_SAMPLE_ROWS] if not cells.is_blank(cell)]
    if len(set(texts)) < len(texts) or not all(text.isascii() and text.isdigit() for text in texts):
        return False
    counts_up = len(texts) > 2 and all(int(then) == int(first) + 1 for first, then in pairwise(texts))
    return len(texts) > _MOST_LONE_SPECIES or (counts_up and "id" in plain_words(header))


def holds_yield_classes(reader: TableReader, header: str) -> bool:
    """Whether a "yield" with no unit has only figures that are a year's growth, and not a stand's volume."""
    words = parse_header(header)
    if "yield" not in words.words or words.unit or "volume" in reader.settings.units:
        return False
    readings = map(cells.number_readings, reader.table.cells[header][:_SAMPLE_ROWS])
    values = [min(reading.values()) for reading in readings if reading]
    # British yield classes go in steps of two.
    are_even = len(values) > 2 and all(value % 2 == 0 for value in values)
    is_loose = rank(header, reader.columns["volume"]) == LAST_RESORT
    return 0 < max(values, default=0) <= _BEST_YIELD_CLASS and (are_even or is_loose)


def _choices_among(reader: TableReader, name: str, headers: list[str]) -> tuple[str, ...]:
    """For rival ids, what tells all the rows apart comes first: one of them, or else a pair."""
    if name != "stand":
        return quoted(headers)

    def is_unique(*texts: str) -> bool:
        keys = zip(*(reader.table.cells[text] for text in texts), strict=True)
        return len(set(keys)) == len(reader.table.rows)

    pairs = () if any(map(is_unique, headers)) else combinations(headers, 2)
    joined = [f"[{', '.join(quoted(pair))}]" for pair in pairs if is_unique(*pair)]
    return (*joined, *quoted(sorted(headers, key=lambda text: not is_unique(text))))


def _is_per_cubic_metre(reader: TableReader, header: str) -> bool:
    if parse_header(header).unit in ("", "m3") or reader.usable_wood_unit(header, reader.columns["price"]):
        return True
    reader.findings.notices.append(Message("readers.column.not-a-price", header=header))
    return False


def _holds_heights(reader: TableReader, header: str) -> bool:
    values = [
        max(cells.number_readings(cell).values(), default=0) for cell in set(reader.table.cells[header])
    ]
    if max(values) > 7:
        return True
    reader.findings.notices.append(Message("readers.column.site-class", header=header))
    return False
