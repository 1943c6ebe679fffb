"""Stands that need no age, and those that look uneven-aged although no crop is under selection."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.arrays import Flags
from solver.common.doubts import Doubt
from solver.common.headers import plain_words
from solver.common.messages import Message, listed
from solver.inputs.selection import LAST_CUT, selection_crops
from solver.readers.tables.cells import cell_text, middle_of_range, number_readings
from solver.readers.tables.sheet import Cell
from solver.readers.tables.values import TableReader

_UNEVEN = re.compile(
    r"plenter|dauerwald|ungleichalt|jardin(?:ee?s?|atoire|age|ad[oa])\b|irregul|uneven|\ball ?aged?\b"
    r"|multi ?aged?\b|continuous cover|^ccf$|^selection(?: forest| system)?$|diset[aá]ne|inequi[ae]n"
)
# A quick test of the text as it is written, which all of those pass.
_MAY_BE_UNEVEN = re.compile(r"(?i)plent|dauer|ungl|jard|irr|uneven|age|contin|ccf|selec|diset|inequ")
# Years. Age classes are seldom over 20 wide, and the last of them is narrow beside its age.
_WIDE_RANGE = 40
_LAST_CUT = (
    *(
        "last cut",
        "lastcut",
        "last cut year",
        "last cut date",
        "years since cut",
        "last harvest",
        "last entry",
    ),
    *("ultima corta", "ultima entresaca", "ultimo corte", "derniere coupe", "letzter hieb", "letzte nutzung"),
)
_OTHER_NAMES = ("stand", "plot")


def under_selection(reader: TableReader) -> Flags:
    """Whether each row of the table is of a crop under selection."""
    if not any(crop.selection for crop in reader.settings.crops.values()):
        return np.zeros(len(reader.table.rows), bool)
    return selection_crops(_crops(reader), reader.settings) != ""


def _crops(reader: TableReader) -> pd.DataFrame:
    trial, fill = reader.on_trial(), reader.settings.fill
    return pd.DataFrame({name: trial.read(name, fill.get(name)) for name in ("curve", "species")})


def drop_ages(reader: TableReader, is_ageless: Flags) -> None:
    """Empty the cells of those rows that hold a range or a word, and no age."""
    for header in reader.chosen.get("age", ()) if is_ageless.any() else ():
        column = [
            "" if needs_none and not number_readings(cell) else cell
            for cell, needs_none in zip(reader.table.cells[header], is_ageless, strict=True)
        ]
        reader.table = replace(reader.table, cells=reader.table.cells | {header: column})


def with_last_cut(reader: TableReader, rows: pd.DataFrame) -> pd.DataFrame:
    """If any stand is under selection, the column of last cuts is carried under its standard name too."""
    headers = [text for text in rows if " ".join(plain_words(str(text))) in _LAST_CUT]
    if LAST_CUT in rows or len(headers) != 1 or not under_selection(reader).any():
        return rows
    reader.findings.log.append(Message("readers.uneven.last-cut", header=headers[0]))
    return rows.assign(**{LAST_CUT: rows[headers[0]]})


def _is_wide_range(cell: Cell) -> bool:
    if not middle_of_range(cell):
        return False
    ends = [float(end.replace(",", ".")) for end in re.findall(r"\d+(?:[.,]\d)?", str(cell))]
    return ends[-1] - ends[0] > _WIDE_RANGE and ends[-1] >= 2 * ends[0]


def _says_uneven(cell: Cell) -> bool:
    if not isinstance(cell, str) or not _MAY_BE_UNEVEN.search(cell):
        return False
    return bool(_UNEVEN.search(" ".join(plain_words(cell))))


def doubt_uneven_aged(reader: TableReader, rows: pd.DataFrame, is_ageless: Flags) -> None:
    """Ask about the other stands that would be felled, if a range of ages or a word says they have no age."""
    names = {header for name in _OTHER_NAMES for header in reader.chosen.get(name, ())}
    is_open = ~is_ageless & ~rows.get("reserved", pd.Series(False, rows.index)).to_numpy(bool)
    said = np.full(len(rows), "", object)
    for header, column in reader.table.cells.items():
        is_age = header in reader.chosen.get("age", ())
        distinct = () if header in names else set(column)
        if telling := {cell for cell in distinct if _says_uneven(cell) or (is_age and _is_wide_range(cell))}:
            own = np.array([cell_text(cell) if cell in telling else "" for cell in column], object)
            said = np.where(said == "", own, said)
    if not (is_doubtful := is_open & (said != "")).any():
        return
    stands = list(dict.fromkeys(rows["stand"][is_doubtful]))
    crops = _crops(reader)[is_doubtful].iloc[0]
    crop = crops["curve"] or crops["species"] or "selection"
    reason = Message(
        "readers.uneven.doubt",
        stands=listed(stands),
        rows=listed(rows.index[is_doubtful]),
        text=said[is_doubtful][0],
        crop=crop,
    )
    reader.findings.notices.append(Doubt("uneven-aged", reason, setting=f"crops.{crop}.selection"))
