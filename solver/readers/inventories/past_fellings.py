"""Stands with a past cut: replanted if it was a clearcut since their measurement, and otherwise standing."""

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, numeric_column
from solver.common.doubts import Answer, Doubt
from solver.common.headers import plain_words, word_set
from solver.common.messages import Message, listed
from solver.inputs.ageing import replanted
from solver.readers.inventories.ages import FELLED, MEASURED, NOTABLE_LAG, inventory_year
from solver.readers.inventories.harvest_columns import (
    CLEARCUT,
    PLANNED,
    THINNING,
    names_clearcuts,
    names_history,
)
from solver.readers.tables.values import TableReader

_TREATMENT = word_set(
    "treatment operation activity intervention type method harvest cut felling tratamiento tratamento"
    " operacion operacao intervencion intervencao tipo corta corte traitement coupe massnahme eingriff"
    " hiebsart nutzungsart"
)


def after_fellings(reader: TableReader, stands: pd.DataFrame) -> pd.DataFrame:
    """A cut before the crop was planted or measured is history, and one still to come is someone's plan."""
    header, is_chosen = reader.chosen["felled"][0], "felled" in reader.settings.columns
    date, measured = numeric_column(stands, FELLED), numeric_column(stands, MEASURED)
    since = inventory_year(reader) - date
    cut = (since > 0) & (since < numeric_column(stands, "age") - NOTABLE_LAG)
    cut &= ~(measured > date + NOTABLE_LAG)
    if not CLEARCUT & set(plain_words(header)):
        cut &= ~_treated_by(reader, stands, THINNING)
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
    for header in (text for text in reader.unused if text in stands):
        if _TREATMENT & set(plain_words(header)) and not PLANNED & set(plain_words(header)):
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
