"""The columns that tell a yield table's curves apart, and their counterparts in the inventory.

Each column, pair and triple is tried against the table's own rows. A key that both files have comes first.
"""

import json
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import combinations

import pandas as pd

from solver.common.columns import BLOCK_HEADER, INVENTORY_COLUMNS, YIELDS
from solver.common.errors import quoted
from solver.common.headers import plain_words
from solver.common.messages import Message
from solver.readers.tables.cells import cell_text, filled_down, is_numeric, loose_key, number_readings
from solver.readers.tables.headers import common_start, joined_headers, rank
from solver.readers.tables.recognition import choose_named, recognise
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.age_columns import numbered_blocks

_LONGEST_KEY = 3
# With more, the triples would be too many to try.
_MOST_LABELS = 12
# A key may leave this share of the rows clashing, which are then slips and faults of their own.
_SLIPS = 0.1


def possible_keys(table: TableReader, figures: Collection[str], age: str | None) -> list[list[str]]:
    """The least sets of columns that give each curve one row an `age`, or one row if the ages are columns.

    `figures` are the headers that cannot be part of one. A measurement is told by making too many curves.
    """
    texts = {
        header: [cell_text(cell) for cell in filled_down(column)]
        for header, column in table.table.cells.items()
    }
    rows = pd.DataFrame(texts).drop_duplicates()
    free = [text for text in texts if text not in figures and text != age and rows[text].nunique() > 1]
    found = _least_keys(rows, free, age, len(rows) / 2 if age else len(rows))
    if not found:
        named = [text for text in free if not is_numeric(texts[text]) or rows[text].nunique() < len(rows)]
        found = _least_keys(rows, named, age, len(rows))
    counts = [len(rows[key].drop_duplicates()) for key in found]
    return [key for key, count in zip(found, counts, strict=True) if count <= (1 + _SLIPS) * min(counts)]


def _least_keys(rows: pd.DataFrame, headers: list[str], age: str | None, most: float) -> list[list[str]]:
    """Those among the `headers` that make no more than `most` curves."""
    few = sorted(
        (text for text in headers if rows[text].nunique() <= most), key=lambda text: rows[text].nunique()
    )
    labels = [text for text in headers if text in few[:_MOST_LABELS]]
    found: list[list[str]] = []
    for size in range(1, _LONGEST_KEY + 1):
        for key in map(list, combinations(labels, size)):
            is_least = not any(set(one) <= set(key) for one in found)
            if is_least and _tells_apart(rows, key, age) and len(rows[key].drop_duplicates()) <= most:
                found.append(key)
    return found


def _tells_apart(rows: pd.DataFrame, key: list[str], age: str | None) -> bool:
    return bool(rows.duplicated([*key, age] if age else key).mean() <= _SLIPS * bool(age))


def as_choices(keys: Sequence[list[str]]) -> tuple[str, ...]:
    return tuple(quoted(key)[0] if len(key) == 1 else json.dumps(key, ensure_ascii=False) for key in keys)


def counterparts(reader: TableReader, table: TableReader, key: Sequence[str]) -> list[str]:
    """The inventory's column for each of the yield table's `key`. Empty unless it has them all."""
    found = [_counterpart(reader, header, _values(table, header)) for header in key]
    return found if all(found) and len(set(found)) == len(found) else []


def _values(reader: TableReader, header: str) -> set[str]:
    return {loose_key(cell_text(cell)) for cell in set(reader.table.cells[header])} - {""}


def _counterpart(reader: TableReader, header: str, values: set[str]) -> str:
    """One with the same header and some of its `values`, or else the only one that has no others."""
    alike = [text for text in reader.table.headers if plain_words(text) == plain_words(header)]
    if alike and _values(reader, alike[0]) & values:
        return alike[0]
    named = [text for name in ("curve", "species", "site_index") for text in reader.chosen.get(name, ())]
    # Small numbers agree by chance.
    is_telling = any(not number_readings(value) or len(value) > 2 for value in values)
    free = dict.fromkeys([*named, *(reader.unused if is_telling else ())])
    within = [text for text in free if (own := _values(reader, text)) and own <= values]
    return within[0] if len(within) == 1 else ""


def key_by_shared_columns(reader: TableReader, table: TableReader, rows: pd.DataFrame) -> None:
    """Give both tables the key that they share, where the one recognised by its header would not serve."""
    named = table.settings.yield_columns
    trial = table.on_trial()
    choose_named(trial, {name: texts for name, texts in named.items() if name != "thinning"})
    recognise(trial, [column for column in YIELDS if column.name not in named])
    key = trial.chosen.get("curve", [])
    if "curve" not in named and (better := _better_key(reader, trial, rows)):
        key = better
        table.settings = table.settings.model_copy(update={"yield_columns": named | {"curve": key}})
        message = Message("readers.yields.shared-key", file=table.table.file, headers=joined_headers(key))
        table.findings.log.append(message)
    elif "curve" not in named:
        return
    own, shared = reader.chosen.get("curve", []), counterparts(reader, table, key)
    is_free = "curve" not in reader.settings.columns and "regrowth_curve" not in rows
    if is_free and own and set(own) < set(shared):
        reader.chosen["curve"] = shared
        rows["curve"] = reader.read("curve")
        reader.findings.notices.append(
            Message("readers.yields.curve-taken-from", headers=joined_headers(shared))
        )


def name_headings(reader: TableReader, table: TableReader) -> None:
    """Say what the table's headings are: the stands' species, or the "Site class" of "Site class II"."""
    cells, named = table.table.cells, table.settings.yield_columns.get("curve", ())
    if BLOCK_HEADER not in cells or BLOCK_HEADER in named:
        return
    headings = [cell_text(cell) for cell in cells[BLOCK_HEADER]]
    species = next(iter(reader.chosen.get("species", ())), "")
    if species and _values(reader, species) & _values(table, BLOCK_HEADER):
        header, start = species, 0
    else:
        header = "" if counterparts(reader, table, [BLOCK_HEADER]) else common_start(headings)
        start = len(header) + 1
    if header and header not in cells:
        others = {text: column for text, column in cells.items() if text != BLOCK_HEADER}
        table.table = replace(table.table, cells=others | {header: [text[start:] for text in headings]})


def _better_key(reader: TableReader, table: TableReader, rows: pd.DataFrame) -> list[str]:
    """Empty if the key that `table` has chosen serves, or no one other does."""
    age, key = next(iter(table.chosen.get("age", ())), None), table.chosen.get("curve", [])
    numbered = [text for block in numbered_blocks(table, key).values() for text in block]
    if not age and not numbered:
        return []
    cells = table.table.cells
    keyed = pd.DataFrame({text: filled_down(cells[text]) for text in (*key, *filter(None, [age]))}, dtype=str)
    is_unique = not keyed.duplicated().any() if len(keyed.columns) else len(table.table.rows) == 1
    # A number for each row would make a curve of each point.
    is_unique = is_unique and not (age and key and len(keyed) > 2 and not keyed.duplicated(key).any())
    if (
        is_unique
        and "curve" not in table.open_questions
        and (not key or _can_serve(reader, table, key, rows))
    ):
        return []
    figures = [*table.chosen.get("volume", ()), *(() if age else numbered)]
    shared = {
        tuple(one): own
        for one in possible_keys(table, figures, age)
        if (own := counterparts(reader, table, one)) and not any(_is_measured(reader, text) for text in own)
    }
    if "curve" in rows:
        # The inventory's own keys stand, unless they are only a part of the table's.
        own_key = set(reader.chosen.get("curve", ()))
        shared = {one: own for one, own in shared.items() if own_key <= set(own)}
    if not shared or (len(shared) == 1 and tuple(key) in shared):
        return []
    # Each may tell the curves apart, and yet lead a stand to another curve than the rest do.
    every = list(dict.fromkeys(text for one in shared for text in one))
    own = counterparts(reader, table, every)
    if not own or not _combinations(reader, own) <= _combinations(table, every):
        return every if own else []
    return [] if tuple(key) in shared else list(next(iter(shared)))


def _combinations(reader: TableReader, key: Sequence[str]) -> set[tuple[str, ...]]:
    rows = set(zip(*(filled_down(reader.table.cells[text]) for text in key), strict=True))
    return {tuple(loose_key(cell_text(cell)) for cell in row) for row in rows}


def _is_measured(reader: TableReader, header: str) -> bool:
    names = ("area", "age", "volume", "dominant_height", "trees", "basal_area")
    return any(header in reader.chosen.get(name, ()) for name in names)


def _can_serve(reader: TableReader, table: TableReader, key: list[str], rows: pd.DataFrame) -> bool:
    """Whether the stands have that key, or a site index or a height that may lie between its classes."""
    is_class = is_numeric(table.table.cells[key[0]]) and rank(key[0], INVENTORY_COLUMNS["stand"]) is None
    is_placed = is_class and bool({"curve", "site_index", "dominant_height"} & set(rows))
    return is_placed or bool(counterparts(reader, table, key))
