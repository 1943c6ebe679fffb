"""The keys of a yield table's curves, and which of them each stand follows."""

import difflib
from collections.abc import Collection

import numpy as np
import pandas as pd

from solver.common.columns import INVENTORY
from solver.common.headers import plain_words
from solver.common.messages import Message, listed
from solver.readers.tables.cells import cell_text, loose_key, matched_keys, number_readings, respell_keys
from solver.readers.tables.headers import joined_headers
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.shared_keys import counterparts

_STANDARD = [column.name for column in INVENTORY]


def without_slips(table: TableReader, points: pd.DataFrame, wanted: Collection[str]) -> pd.Series:
    """Each row's curve, with a key that is another's, misspelt or written another way, put right."""
    keys = points["curve"]
    sizes = keys[keys != ""].value_counts()
    ages = {key: set(own) for key, own in points["age"].groupby(keys)}
    spellings: dict[str, str] = {}
    for key in sizes.index if len(sizes) > 1 else ():
        real = spellings.setdefault(loose_key(key), key)
        if real == key and sizes[key] == 1 < sizes.median() and not matched_keys(wanted, [key]):
            real = _curve_around(points, key)
        if real != key and not ages[key] & ages[real]:
            rows = listed(keys.index[keys == key])
            table.findings.notices.append(
                Message("readers.yields.key-slip", file=table.table.file, key=key, curve=real, rows=rows)
            )
            keys = keys.replace(key, real)
    return keys


def _curve_around(points: pd.DataFrame, key: str) -> str:
    """The curve that a lone point belongs to: one that is named almost alike, or whose rows enclose it."""
    at = int(np.flatnonzero(points["curve"] == key)[0])
    before, after = (points["curve"].iloc[k] if 0 <= k < len(points) else "" for k in (at - 1, at + 1))
    if before == after != "":
        return before
    # Markup or a line break may have come into the cell with its text.
    letters = "".join(key.split())
    if within := next(
        (one for one in (before, after) if len(one) > 2 and one.isalpha() and one in letters), None
    ):
        return within
    others = {before, after} - {""} if key[:1].isdigit() else set(points["curve"]) - {key, ""}
    return next(iter(difflib.get_close_matches(key, sorted(others), 1, cutoff=0.75)), key)


def with_curves(reader: TableReader, table: TableReader, rows: pd.DataFrame, known: set[str]) -> pd.DataFrame:
    """The rows, with their curve keys spelt as the `known` ones of the yield table.

    An inventory with no curve column takes its keys from the columns that match the yield table's key.
    """
    if "curve" not in rows and "curve" not in reader.open_questions:
        own = {tuple(plain_words(header)): header for header in reader.table.headers}
        shared = [own.get(tuple(plain_words(header)), "") for header in table.chosen.get("curve", [])]
        if not shared or "" in shared:
            shared = [header for name in ("species", "site_index") for header in reader.chosen.get(name, [])]
            shared = [header for header in shared if _holds_keys(reader, header, known)][:1]
        if not shared and len(known) > 1 and "dominant_height" not in rows:
            shared = counterparts(reader, table, table.chosen.get("curve", []))
        if shared:
            reader.chosen["curve"] = shared
            rows["curve"] = reader.read("curve")
            reader.findings.notices.append(
                Message("readers.yields.curve-taken-from", headers=joined_headers(shared))
            )
        elif len(known) == 1:
            rows["curve"] = next(iter(known))
    for name in rows.columns.intersection(["curve", "regrowth_curve"]):
        rows[name] = respell_keys(rows[name], matched_keys(rows[name], known))
    return in_standard_order(rows)


def _holds_keys(reader: TableReader, header: str, known: set[str]) -> bool:
    """Whether any cell is a key, or a site index between two that are."""
    keys = set(map(cell_text, reader.table.cells[header]))
    own, classes = (
        [min(found.values()) for key in one if (found := number_readings(key))] for one in (keys, known)
    )
    between = bool(own and classes) and min(classes) <= float(np.median(own)) <= max(classes)
    return bool(matched_keys(keys, known)) or (between and header in reader.chosen.get("site_index", ()))


def in_standard_order(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[
        [*(name for name in _STANDARD if name in rows), *(name for name in rows if name not in _STANDARD)]
    ]
