"""Which of a table's columns serves as each standard one."""

import re
from collections.abc import Collection, Mapping, Sequence

from solver.common.columns import Column
from solver.common.errors import quoted
from solver.common.headers import parse_header, plain_words
from solver.common.messages import Message, listed, nearest
from solver.readers.tables import cells
from solver.readers.tables.date_cells import holds_years
from solver.readers.tables.headers import LAST_RESORT, candidates, rank
from solver.readers.tables.values import TableReader


def choose_columns(reader: TableReader, named_headers: Mapping[str, list[str]]) -> None:
    """Fill `reader.chosen`: first from the settings' `named_headers`, then by recognising the rest."""
    choose_named(reader, named_headers)
    recognise(reader, [column for name, column in reader.columns.items() if name not in named_headers])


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
        elif len(found) > 1 and reader.columns[name].kind != "key":
            reader.ask(
                name, Message("readers.column.cannot-join", column=reader.columns[name].noun), setting, ()
            )
        elif found:
            reader.chosen[name] = [text for text in found if text]


def recognise(reader: TableReader, columns: Sequence[Column], but: Collection[str] = ()) -> None:
    """Choose a header for each of `columns` among those that are free, `but` for some."""
    headers = [text for text in reader.table.headers if text not in but]
    taken = {texts[0] for name, texts in reader.chosen.items() if len(texts) == 1 and "curve" not in name}
    for name, texts in candidates([text for text in headers if text not in taken], columns).items():
        texts += [
            text
            for text in headers
            if re.fullmatch(rf"{re.escape(texts[0])} \(\d+\)", text) and text not in texts
        ]
        texts = _usable_headers(reader, name, texts)
        if len(texts) == 1:
            reader.chosen[name] = texts
            place = rank(texts[0], reader.columns[name])
            # A plain height may be the mean one, and a second-rank volume is under bark.
            if place == LAST_RESORT or (
                place == 2 and name in ("dominant_height", "volume") and parse_header(texts[0]).words
            ):
                reader.findings.notices.append(
                    Message("readers.column.loose-match", header=texts[0], column=reader.columns[name].noun)
                )
        elif texts and name not in ("plot", "measured"):
            message = Message(
                "readers.column.rivals", headers=listed(texts), column=reader.columns[name].noun
            )
            reader.ask(name, message, f"{reader.prefix}columns.{name}", quoted(texts))


def header_named(reader: TableReader, text: str) -> str | None:
    """The table's header that `text` means: itself, or the only one that differs in case or signs."""
    alike = [header for header in reader.table.headers if plain_words(header) == plain_words(text)]
    return text if text in reader.table.cells else alike[0] if len(alike) == 1 else None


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
        return [text for text in texts if not holds_years(columns[text])]
    if name == "price":
        return [text for text in texts if _is_per_cubic_metre(reader, text)]
    if name == "stand" and len(texts) > 1:
        unique = [text for text in texts if len(set(columns[text])) == len(reader.table.rows)]
        coded = [text for text in unique if {"id", "code", "cod", "cd", "codigo"} & set(plain_words(text))]
        return coded if len(coded) == 1 else texts
    return texts


def _is_per_cubic_metre(reader: TableReader, header: str) -> bool:
    if parse_header(header).unit in ("", "m3"):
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
