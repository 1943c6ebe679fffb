"""Each row's stand id: given, joined from several columns, or numbered."""

import datetime
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from solver.common.columns import SHEET_HEADER
from solver.common.errors import Fault, InputError, quoted
from solver.common.headers import plain_words, word_set
from solver.common.messages import Message, listed
from solver.readers.inventories.merged_ids import unmerged_ids
from solver.readers.inventories.size import MOST_STANDS
from solver.readers.tables.cells import cell_text, filled_down
from solver.readers.tables.headers import rank
from solver.readers.tables.values import TableReader

# Headers of larger units, within which stand numbers often start again.
PARENTS = word_set(
    "farm fazenda fundo predio finca monte forest foret estate property projeto horto revier"
    " compartment cpt block bloco abteilung abt canton cuartel parcelle"
)
# Headers of the divisions of a compartment, which mean nothing without it.
_DIVISIONS = word_set("sub subcomp subcpt subunit subdivision subrodal subtalhao teilflache unterflache uf")
_MONTH = "(?:jan|ene|feb|fev|mar|apr|abr|may|mai|jun|jul|aug|ago|sep|sept|set|oct|out|okt|nov|dec|dic|dez)"
# What a spreadsheet makes of ids such as 2-1 and 12E3, once it is saved as text.
_CONVERTED = re.compile(
    rf"(?i)\d\d?[-. ]+{_MONTH}\.?|{_MONTH}-\d\d|(?:19|20)\d\d-[01]\d-[0-3]\d(?:[ T]00:00:00)?"
    r"|[0-3]?\d/[0-3]?\d/(?:19|20)\d\d|\d[.,]\d\dE\+0\d"
)


def read_ids(reader: TableReader) -> pd.Series:
    """Each row's stand id as text, indexed by its row in the file. A stand's plots share one id."""
    table = reader.table
    if "stand" not in reader.chosen:
        if "stand" not in reader.open_questions:
            reader.findings.notices.append(Message("readers.id.numbered"))
        # Counting the rows set aside too keeps each stand's number when one is.
        skipped = np.searchsorted(sorted(reader.settings.skip_rows), table.rows)
        ids = pd.Series(np.arange(1, len(table.rows) + 1) + skipped, pd.Index(table.rows, name="row")).astype(
            str
        )
    else:
        ids = reader.read("stand")
        if ids.duplicated().any() and "stand" not in reader.settings.columns:
            ids = _prefix_with_parents(reader, ids)
            ids = _prefer_unique_id(reader, ids) if ids.duplicated().any() else ids
            ids = _suffix_with_division(reader, ids) if ids.duplicated().any() else ids
            ids = unmerged_ids(reader, ids) if ids.duplicated().any() else ids
        ids = _one_spelling(reader, _with_parents_filled(reader, ids))
        _note_converted(reader)
        for index in np.flatnonzero(ids == "").tolist():
            reader.fault(Message("readers.id.missing"), index, reader.chosen["stand"][-1])
    if ids.nunique() > MOST_STANDS:
        raise InputError(
            Fault(Message("readers.id.too-many", count=ids.nunique(), limit=MOST_STANDS), table.file)
        )
    return ids


def _note_converted(reader: TableReader) -> None:
    """Give notice of ids that a spreadsheet has taken for dates or numbers. What was typed is lost."""
    for header in reader.chosen["stand"]:
        found = {
            row: cell
            for row, cell in zip(reader.table.rows, reader.table.cells[header], strict=True)
            if isinstance(cell, datetime.date) or (isinstance(cell, str) and _CONVERTED.fullmatch(cell))
        }
        if found:
            text = cell_text(next(iter(found.values())))
            message = Message("readers.converted-ids", header=header, text=text, rows=listed(found))
            reader.findings.notices.append(message)


def _with_parents_filled(reader: TableReader, ids: pd.Series) -> pd.Series:
    """A compartment that is written only in its first row holds the rows below it too."""
    table = reader.table
    filled = {
        header: filled_down(column)
        for header in reader.chosen["stand"][:-1]
        if (column := table.cells[header])[0] != ""
        and "" in column
        and not any(above == cell != "" for above, cell in pairwise(column))
    }
    if not filled:
        return ids
    trial = reader.on_trial()
    trial.table = replace(table, cells=table.cells | filled)
    whole = trial.read("stand")
    if _area_clashes(reader, whole) > _area_clashes(reader, ids):
        return ids
    reader.table = trial.table
    reader.findings.notices.append(Message("readers.id.filled-down", headers=listed(filled)))
    return whole


def _area_clashes(reader: TableReader, ids: pd.Series) -> int:
    """How many more areas there are than stands."""
    areas = reader.table.cells[reader.chosen["area"][0]] if "area" in reader.chosen else range(len(ids))
    given = {(stand, area) for stand, area in zip(ids, areas, strict=True) if area != ""}
    return len(given) - len({stand for stand, _ in given})


def _one_spelling(reader: TableReader, ids: pd.Series) -> pd.Series:
    """7.0 beside 7 is that stand again, unless it has an area of its own.

    1.10 beside 1.1, or 07 beside 7, may well be another.
    """
    plain = ids.str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True)
    twice = (plain != ids) & plain.isin(ids)
    if not twice.any():
        return ids
    joined = ids.mask(twice, plain)
    named = listed(ids[twice].unique())
    # A layer's rows are the pieces of a stand, which differ in area.
    is_settled = reader.settings.repeated_rows or reader.table.sheet.shapes or "area" not in reader.chosen
    if not is_settled and _area_clashes(reader, joined) > _area_clashes(reader, ids):
        reader.findings.notices.append(Message("readers.id.spellings-apart", ids=named))
        return ids
    reader.findings.notices.append(Message("readers.id.two-spellings", ids=named))
    return joined


def _prefer_unique_id(reader: TableReader, ids: pd.Series) -> pd.Series:
    """Where the chosen id is a block that holds several stands, use a column with an id for each row."""
    table, column, header = reader.table, reader.columns["stand"], reader.chosen["stand"][-1]
    unique = [
        text
        for text, cells in table.cells.items()
        if len(set(cells)) == len(ids) and rank(text, column) is not None
    ]
    if (rank(header, column) or 0) < 2 or not unique:
        return ids
    if "area" not in reader.chosen:
        message = Message("readers.id.which", repeating=header, unique=unique[0])
        reader.ask("stand", message, "columns.stand", quoted([unique[0], header]))
    elif len(set(zip(ids, table.cells[reader.chosen["area"][0]], strict=True))) > ids.nunique():
        reader.findings.notices.append(Message("readers.id.finer-column", repeating=header, unique=unique[0]))
        reader.chosen["stand"] = unique[:1]
    return reader.read("stand")


def _prefix_with_parents(reader: TableReader, ids: pd.Series) -> pd.Series:
    """Prefix the ids with their farm or compartment, where the same id occurs in several."""
    used = {header for name, headers in reader.chosen.items() if name != "plot" for header in headers}
    parents = [
        header
        for header, column in reader.table.cells.items()
        if header not in used
        and (PARENTS & set(plain_words(header)) or (reader.table.sheet.parts and header == SHEET_HEADER))
        and len(set(zip(ids, column, strict=True))) > ids.nunique()
    ]
    if not parents:
        return ids
    reader.findings.notices.append(Message("readers.id.prefixed", headers=listed(parents)))
    reader.chosen["stand"] = [*parents, *reader.chosen["stand"]]
    return reader.read("stand")


def _suffix_with_division(reader: TableReader, ids: pd.Series) -> pd.Series:
    """Where a compartment's rows have their own areas, a column like "Sub" completes their ids."""
    if reader.settings.repeated_rows or "area" not in reader.chosen or not _area_clashes(reader, ids):
        return ids
    for header in reader.unused:
        if _DIVISIONS & set(plain_words(header)) and not {"plot", "area"} & set(plain_words(header)):
            trial = reader.on_trial()
            trial.chosen["stand"] = [*reader.chosen["stand"], header]
            if not _area_clashes(reader, trial.read("stand")):
                reader.findings.notices.append(Message("readers.id.suffixed", header=header))
                reader.chosen["stand"] = trial.chosen["stand"]
                return reader.read("stand")
    return ids
