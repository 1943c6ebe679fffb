"""The columns that can be the user's own outputs, and a yield table's as curves.

See docs/reference/estate.md.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.common.columns import YIELD_COLUMNS
from solver.common.errors import Fault, InputError
from solver.common.headers import plain_words, without_unit
from solver.common.messages import Message
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings

# In `Forest.yield_outputs`, for a cell that is neither empty nor a number.
UNREAD = np.inf
_WITH_UNIT = re.compile(r"(.+?)\s*(?:[(\[](.*)[)\]]|,\s+(.*))")


class AgeCurve(NamedTuple):
    """An output of a hectare: straight between its `figures` at rising `ages` from 0, and then level."""

    ages: Floats
    figures: Floats

    def at(self, age: Floats) -> Floats:
        return np.interp(age, self.ages, self.figures)

    def until(self, age: Floats) -> Floats:
        """What a flow of so much a year adds up to, from age 0 to `age` [years]."""
        age = np.maximum(age, 0)
        whole = np.r_[0, np.cumsum(np.diff(self.ages) * (self.figures[1:] + self.figures[:-1]) / 2)]
        last = np.searchsorted(self.ages, age, side="right") - 1
        return whole[last] + (age - self.ages[last]) * (self.figures[last] + self.at(age)) / 2


def name_and_unit(header: str) -> tuple[str, str]:
    """Those of the output that a header suggests: ("dead_wood", "m³/ha") for "Dead wood (m³/ha)"."""
    if found := _WITH_UNIT.fullmatch(header.strip()):
        name, unit = found[1], found[2] or found[3] or ""
    else:
        name = without_unit(header) or header
        unit = header.replace(name, "", 1).strip(" _")
    words = (word.lower() if word.istitle() else word for word in re.split(r"[\s,]+", name.strip()))
    return "_".join(words), unit


def header_of(name: str, headers: Iterable[str]) -> str | None:
    """The one that an output's `name` means: itself, or else the only one like it but for case and unit."""
    headers = list(headers)
    if name in headers:
        return name
    alike = [text for text in headers if plain_words(name_and_unit(text)[0]) == plain_words(name)]
    return alike[0] if len(alike) == 1 else None


def _table(forest: Forest) -> pd.DataFrame | None:
    return forest.full_yields if forest.yield_outputs is None else forest.yield_outputs


def further_columns(forest: Forest) -> list[str]:
    """The headers of the yield table's that hold numbers, and that nothing else takes but as products."""
    table = _table(forest)
    if table is None:
        return []
    named = (
        name for name in table.columns if isinstance(name, str) and name not in (*YIELD_COLUMNS, "carbon")
    )
    return [name for name in named if pd.to_numeric(table[name], errors="coerce").notna().any()]


def possible_outputs(forest: Forest, settings: Settings) -> dict[str, str]:
    """By name, the unit of each further column of the prescriptions or the yields that has no use yet."""
    headers = further_columns(forest)
    taken = {header_of(name, headers) for name in (*settings.outputs, *settings.products)}
    found = dict.fromkeys(forest.prescriptions.other_columns if forest.prescriptions else (), "")
    found |= dict(name_and_unit(header) for header in headers if header not in taken)
    return {name: unit for name, unit in found.items() if name not in settings.outputs}


def used_outputs(forest: Forest, settings: Settings) -> pd.DataFrame | None:
    """`Forest.yield_outputs` with only the columns that the settings name, or None if they name none."""
    headers = (header_of(name, further_columns(forest)) for name in settings.outputs)
    used = list(dict.fromkeys(filter(None, headers)))
    table = forest.yield_outputs
    if table is None or not used:
        return None
    return table[["curve", "age", *used]].replace(UNREAD, np.nan)


def output_curves(forest: Forest, name: str) -> dict[str, AgeCurve]:
    """For each curve that has a figure of an output. Like a volume, it is 0 at age 0 unless it has one there.

    Raises InputError for a cell that is no number, and for two figures at one age.
    """
    table = _table(forest)
    header = header_of(name, further_columns(forest))
    if table is None or header is None:
        return {}
    rows = table[table[header].notna() & (table[header] != "")]
    points = pd.DataFrame({"curve": rows["curve"].astype(str), "age": rows["age"].astype(float)})
    points = points.assign(
        figure=pd.to_numeric(rows[header], errors="coerce").astype(float)
    ).drop_duplicates()
    is_bad = ~np.isfinite(points["figure"]) | points.duplicated(["curve", "age"])
    if is_bad.any():
        curve, age, _ = points[is_bad].iloc[0]
        message = Message("outputs.bad-cell", header=header, curve=curve, age=age)
        raise InputError(Fault(message, setting="outputs"))
    curves = {}
    for key, own in points.sort_values("age").groupby("curve"):
        ages = own["age"].to_numpy()
        figures = own["figure"].to_numpy()
        curves[str(key)] = AgeCurve(np.r_[0, ages], np.r_[0, figures]) if ages[0] else AgeCurve(ages, figures)
    return curves
