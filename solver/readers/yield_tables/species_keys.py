"""A yield class is one species' own, so it must not lead a stand to the curve of another."""

from dataclasses import replace

import pandas as pd

from solver.common.columns import INVENTORY_COLUMNS, YIELD_COLUMNS
from solver.common.doubts import Answer, Doubt
from solver.common.headers import plain_words
from solver.common.messages import Message, listed
from solver.readers.tables.cells import cell_text, filled_down, loose_key
from solver.readers.tables.headers import candidates
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.shared_keys import key_by_shared_columns, name_headings
from solver.readers.yield_tables.stage_rows import fold_stage_rows
from solver.readers.yield_tables.yield_classes import CLASS_WORDS


def settle_key(reader: TableReader, table: TableReader, rows: pd.DataFrame) -> None:
    """Settle the key of both tables: by species and class, or else by any columns that they share."""
    fold_stage_rows(table)
    name_headings(reader, table)
    settings = table.settings
    _with_species(reader, table, rows)
    if table.settings is settings:
        key_by_shared_columns(reader, table, rows)


def _with_species(reader: TableReader, table: TableReader, rows: pd.DataFrame) -> None:
    """Put the species before the class in the keys of both tables, where the class alone would mislead."""
    headers = _species_and_class(table)
    if not headers or "species" not in reader.chosen:
        return None
    columns = {text: filled_down(table.table.cells[text]) for text in headers}
    pairs = {(cell_text(species), cell_text(key)) for species, key in zip(*columns.values(), strict=True)}
    names = {loose_key(species): species for species, _ in pairs}
    own = _class_headers(reader, headers[1])
    classes = _classes(reader, rows, own)
    # An exported plan has the species in its keys already, and so may a key that the settings join.
    is_keyed = any("/" in key and loose_key(key.split("/")[0]) in names for key in classes.unique())
    if not is_keyed and set(own) & set(reader.chosen["species"]):
        return None
    if not is_keyed:
        felled = ~rows.get("reserved", pd.Series(False, rows.index)) & (rows["species"] != "")
        stands = set(zip(rows["species"][felled], classes[felled], strict=True))
        if not any(loose_key(species) in names for species, _ in stands):
            return _note_other_names(
                table, {species for species, _ in stands}, set(names.values()), headers[1]
            )
        if not _misleads(stands, pairs) and "curve" not in table.settings.yield_columns:
            return None
        if own:
            reader.chosen["curve"] = [*reader.chosen["species"], *own]
            rows["curve"] = classes
        elif len(pairs) == len(names) and "curve" not in rows:
            # With one class for each species, the species alone picks the curve.
            only = {loose_key(species): key for species, key in pairs}
            reader.chosen["curve"] = reader.chosen["species"]
            rows["curve"] = rows["species"].map(lambda species: only.get(loose_key(species), "?"))
        for name in rows.columns.intersection(["curve", "regrowth_curve"]):
            rows[name] = (rows["species"] + "/" + rows[name]).where(rows[name] != "", "")
        message = Message("readers.yields.by-species", species=headers[0], header=headers[1])
        reader.findings.notices.append(message)
    table.table = replace(table.table, cells=table.table.cells | columns)
    named = table.settings.yield_columns | {"curve": headers}
    table.settings = table.settings.model_copy(update={"yield_columns": named})
    return None


def _species_and_class(table: TableReader) -> list[str]:
    """The yield table's headers for the two, unless the settings give it another key."""
    headers = table.table.headers
    species = candidates(headers, [INVENTORY_COLUMNS["species"]]).get("species", [])
    others = [text for text in headers if text not in species]
    keys = candidates(others, [YIELD_COLUMNS["curve"]]).get("curve", [])
    if len(species) != 1 or len(keys) != 1 or not CLASS_WORDS & set(plain_words(keys[0])):
        return []
    both = [*species, *keys]
    return both if table.settings.yield_columns.get("curve", both) == both else []


def _class_headers(reader: TableReader, in_table: str) -> list[str]:
    """The inventory's column of classes. There is none if heights are to choose them."""
    alike = [text for text in reader.table.headers if plain_words(text) == plain_words(in_table)]
    is_index = {"site", "sitio", "si", "is", "index", "indice"} & set(plain_words(in_table))
    by_index = reader.chosen.get("site_index", []) if is_index else []
    return reader.chosen.get("curve") or alike[:1] or by_index


def _classes(reader: TableReader, rows: pd.DataFrame, headers: list[str]) -> pd.Series:
    trial = reader.on_trial()
    trial.chosen["curve"] = headers
    return rows["curve"] if "curve" in rows else trial.read("curve")


def _misleads(stands: set[tuple[str, str]], curves: set[tuple[str, str]]) -> bool:
    """Whether any stand could get another species' curve. Both are pairs of species and class."""
    owners: dict[str, set[str]] = {}
    for species, key in curves:
        owners.setdefault(loose_key(key), set()).add(loose_key(species))
    everyone = set().union(*owners.values())
    return any(owners.get(loose_key(key), everyone) != {loose_key(species)} for species, key in stands)


def _note_other_names(table: TableReader, stands: set[str], curves: set[str], header: str) -> None:
    """The files may name one species in two ways, but not if the stands have more species than the table."""
    if stands and "curve" not in table.settings.yield_columns:
        message = Message(
            "readers.yields.other-species", table=listed(sorted(curves)), stands=listed(sorted(stands))
        )
        by_class = Answer(Message("readers.answer.by-class"), {"yield_columns": {"curve": header}})
        is_doubtful = len(set(map(loose_key, stands))) > len(curves)
        table.findings.notices.append(Doubt("curve-species", message, by_class) if is_doubtful else message)
