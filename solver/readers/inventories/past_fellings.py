"""Stands with a past cut: replanted if it was a clearcut since their measurement, and otherwise standing."""

import re

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, numeric_column
from solver.common.dates import decimal_year
from solver.common.doubts import Answer, Doubt
from solver.common.headers import plain_words, word_set
from solver.common.messages import Message, listed
from solver.inputs.ageing import replanted
from solver.readers.inventories.ages import FELLED, MEASURED, NOTABLE_LAG, inventory_year
from solver.readers.inventories.harvest_columns import (
    CLEARCUT,
    THINNING,
    names_clearcuts,
    names_cuts,
    names_history,
    says_clearcut,
    treatment_headers,
    year_in,
)
from solver.readers.inventories.unknown_codes import empty_coded_dates
from solver.readers.tables.values import TableReader

# Headers that say how a stand is now, and cells that say under them that its crop is gone.
_STATE = word_set("status state condition cover estado situacion situacao etat zustand")
_GONE = re.compile(
    r"clear ?cut|(clear ?)?felled|clear ?fell|cut ?over|harvested|(cor|ta)(ta|la)d[oa]|colhid[oa]"
    r"|corta a hecho|corte raso|tala rasa|coupe rase|kahlschlag|kahlflache"
)
# Years. A younger crop may be the one that followed the clearcut.
_OLD = 15


def felling_dates(reader: TableReader) -> pd.Series | None:
    """In decimal years, if a column has them: alone, or after the word for a clearcut."""
    trial = reader.on_trial()
    empty_coded_dates(trial, "felled")
    dates = None if "felled" in reader.open_questions else trial.if_sound("felled")
    if dates is not None or "felled" not in reader.chosen:
        return dates
    cells = pd.Series(reader.table.cells[reader.chosen["felled"][0]], reader.table.rows, dtype=object)
    years = cells.map({cell: year_in(cell) if says_clearcut(cell) else np.nan for cell in set(cells)})
    date = reader.settings.inventory_date
    return years + (decimal_year(date) % 1 if date else 0) if years.notna().any() else None


def after_fellings(reader: TableReader, stands: pd.DataFrame) -> pd.DataFrame:
    """A cut before the crop was planted or measured is history, and one still to come is someone's plan."""
    header, is_chosen = reader.chosen["felled"][0], "felled" in reader.settings.columns
    date, measured = numeric_column(stands, FELLED), numeric_column(stands, MEASURED)
    since = inventory_year(reader) - date
    cut = (since > 0) & (since < numeric_column(stands, "age") - NOTABLE_LAG)
    cut &= ~(measured > date + NOTABLE_LAG)
    if not CLEARCUT & set(plain_words(header)):
        cut &= ~_treated_by(reader, stands, THINNING)
    if not (is_chosen or names_cuts(header)):
        cut &= _treated_by(reader, stands, CLEARCUT)
    is_bare = numeric_column(stands, "volume") == 0
    felled = cut & (is_chosen | names_clearcuts(header) | _treated_by(reader, stands, CLEARCUT) | is_bare)
    _note_standing(reader, stands, cut & ~felled, is_since_measured=date > measured)
    if not felled.any():
        reader.chosen.pop("felled")
        return stands
    names = listed(stands["stand"][felled])
    if reader.settings.inventory_date is None:
        message = Message("readers.age.felled-when", header=header, stands=names)
        reader.findings.notices.append(Doubt("felled", message, setting="inventory_date"))
        return stands
    message = Message("readers.age.felled", header=header, stands=names)
    standing = Answer(Message("readers.answer.still-standing"), {"columns": {"felled": ""}})
    reader.findings.notices.append(message if is_chosen else Doubt("felled", message, standing))
    return replanted(stands, felled, since)


def _treated_by(reader: TableReader, stands: pd.DataFrame, words: frozenset[str]) -> Flags:
    """The stands whose column of past treatments has one of the `words`."""
    found = np.zeros(len(stands), bool)
    for header in stands.columns.intersection(treatment_headers(reader)):
        kinds = [text for text in stands[header].unique() if words & set(plain_words(text))]
        found |= stands[header].isin(kinds).to_numpy()
    return found


def _note_standing(reader: TableReader, stands: pd.DataFrame, which: Flags, is_since_measured: Flags) -> None:
    """Of cuts that may have been thinnings. A record of the last cut is a question only if newer."""
    if not which.any():
        return
    header = reader.chosen["felled"][0]
    message = Message("readers.age.maybe-thinned", header=header, stands=listed(stands["stand"][which]))
    clearcut = Answer(Message("readers.answer.clearcut"), {"columns": {"felled": header}})
    is_history = names_history(header) and not (which & is_since_measured).any()
    reader.findings.notices.append(message if is_history else Doubt("cut-kind", message, clearcut))


def doubt_undated_clearcuts(reader: TableReader, stands: pd.DataFrame) -> None:
    """Ask about old stands whose state, or last treatment, is a clearcut of which no column has the date."""
    if "felled" in reader.settings.columns:
        return
    is_open = (numeric_column(stands, "age") > _OLD) & np.isnan(numeric_column(stands, FELLED))
    said = [stand for stand, rule in reader.settings.rules.items() if rule.bare is not None]
    is_open &= ~stands["stand"].isin(said).to_numpy()
    last_treatments = filter(names_history, treatment_headers(reader))
    states = (text for text in reader.unused if _STATE & set(plain_words(text)))
    for header in stands.columns.intersection([*last_treatments, *states]):
        kinds = [text for text in stands[header].unique() if _GONE.fullmatch(" ".join(plain_words(text)))]
        if len(gone := stands["stand"][is_open & stands[header].isin(kinds).to_numpy()]):
            reason = Message("readers.undated-clearcut", header=header, stands=listed(gone))
            bare = Answer(
                Message("readers.answer.clearcut"), {"rules": {one: {"bare": True} for one in gone}}
            )
            reader.findings.notices.append(Doubt("undated-clearcut", reason, bare))
            return
