"""The units of area and age, tried against the figures in the same file that say what they should be."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.common.columns import IMPERIAL, Column, unit_label
from solver.common.dates import decimal_year
from solver.common.doubts import Answer, Doubt
from solver.common.headers import parse_header, plain_words
from solver.common.messages import Message, listed
from solver.readers.inventories.answers import in_unit, with_column
from solver.readers.tables.headers import rank, unit_of
from solver.readers.tables.values import TableReader

_SAMPLE_ROWS = 2000
_FIGURE = Column("figure", "")
# A unit fits if the median row is this near what a witness expects, and most rows are roughly so.
_NEAR, _ROUGHLY, _MOST = 0.1, 0.25, 0.8
# The weight of witnesses from which the reading is changed, and not just asked about.
_PROOF = 2
_AREA_UNITS = {
    "ha": "ha|hectares?|hectareas?|hektar",
    "m2": "m2|sqm|qm",
    "km2": "km2|sqkm",
    "acres": "ac|acres?",
    "decares": "daa|dekar|decares?",
    "ft2": "ft2|sqft",
}
# These match a header with its words run together, since GIS fields are often written so.
_AREA_WORDS = "(?:shape|gis|calc|poly|geom|net|gross|total)?(?:areal?|superficie|sup|surface|flae?che)?"
_SHAPE_AREA = re.compile("(?:shape|poly|geom)(?:st)?area")
# The unit of area that goes with a volume's unit, or that any header's unit suggests.
_AREA_IN = {"ha": "ha", "m3/ha": "ha", "m2/ha": "ha", "m3/acre": "acres", **dict.fromkeys(IMPERIAL, "acres")}
_AREA_IN |= dict.fromkeys(("decares", "m3/decare", "m2/decare"), "decares")


class Witness(NamedTuple):
    """Figures as they are `written`, and what others in the file make `expected` in the standard unit.

    `source` names those others. `instead` reads them in place of the column in doubt.
    """

    source: Message
    written: Floats
    expected: Floats
    weight: int = 1
    instead: Answer | None = None

    def fits(self, factor: float) -> bool:
        known = (self.written > 0) & (self.expected > 0) & np.isfinite(self.expected)
        misses = np.abs(factor * self.written[known] / self.expected[known] - 1)
        return len(misses) > 1 and bool(np.median(misses) < _NEAR and np.mean(misses < _ROUGHLY) >= _MOST)


def settle_units(reader: TableReader, ids: pd.Series, is_mapped: bool) -> None:
    """Read a column in the unit that the file proves, and ask where it only suggests another.

    `is_mapped` says that the stands have polygons, which are then the test of their areas.
    """
    sample = _sample(reader)
    if _is_open(reader, "age"):
        _weigh(reader, "age", list(_of_age(sample, ids.to_numpy()[:_SAMPLE_ROWS])))
    if _is_open(reader, "area") and not is_mapped and not _weigh(reader, "area", list(_of_area(sample))):
        _doubt_by_neighbours(reader, sample)


def _is_open(reader: TableReader, name: str) -> bool:
    return name in reader.chosen and name not in reader.settings.units and name not in reader.open_questions


def _sample(reader: TableReader) -> TableReader:
    sample, table = reader.on_trial(), reader.table
    cells = {header: column[:_SAMPLE_ROWS] for header, column in table.cells.items()}
    sample.table = replace(table, cells=cells, rows=table.rows[:_SAMPLE_ROWS])
    return sample


def _written(sample: TableReader, header: str) -> Floats:
    return sample.on_trial().numbers(header, _FIGURE, "as given")


def _weigh(reader: TableReader, name: str, witnesses: list[Witness]) -> bool:
    """Act on the unit that most `witnesses` speak for. False if they speak for none."""
    header, column = reader.chosen[name][0], reader.columns[name]
    stated = unit_of(header, column)
    assumed = stated or column.unit
    backers = {unit: [one for one in witnesses if one.fits(factor)] for unit, factor in column.units.items()}
    weights = {unit: sum(one.weight for one in own) for unit, own in backers.items()}
    unit = assumed if weights[assumed] else max(weights, key=weights.__getitem__)
    if not weights[unit]:
        return False
    is_proved = weights[unit] >= _PROOF and stated == ""
    if is_proved:
        reader.settings = reader.settings.model_copy(update={"units": reader.settings.units | {name: unit}})
    if unit != assumed:
        parts = {
            "header": header,
            "unit": unit_label(unit),
            "sources": listed(w.source for w in backers[unit]),
        }
        others = [one.instead for one in backers[unit] if one.instead]
        if is_proved:
            reason = Message("readers.witness.proved", **parts)
            answers = [*others, in_unit(reader, name, assumed)]
        else:
            reason = Message("readers.witness.suggested", assumed=unit_label(assumed), **parts)
            answers = [in_unit(reader, name, unit), *others]
        reader.findings.notices.append(Doubt(f"{name}-unit", reason, *answers))
    return True


def _area_unit(header: str) -> str:
    """The unit of a header that says no more than that it is an area, or ""."""
    text = "".join(plain_words(header))
    fitting = (unit for unit, words in _AREA_UNITS.items() if re.fullmatch(f"{_AREA_WORDS}(?:{words})", text))
    return next(fitting, "")


def _of_area(sample: TableReader) -> Iterator[Witness]:
    """A second area, and a stand's whole volume over its volume a hectare."""
    written, factors = _written(sample, sample.chosen["area"][0]), sample.columns["area"].units
    for header in sample.unused:
        source = Message("common.quoted", text=header)
        if unit := _area_unit(header):
            use = with_column("area", header)
            instead = Answer(use.label, {**use.settings, "units": {"area": unit}})
            yield Witness(source, written, _written(sample, header) * factors[unit], instead=instead)
        elif _SHAPE_AREA.fullmatch("".join(plain_words(header))):
            for unit in ("m2", "ft2"):
                yield Witness(source, written, _written(sample, header) * factors[unit])
    volumes, volume = sample.chosen.get("volume", []), sample.columns["volume"]
    if len(volumes) != 1:
        return
    per = _AREA_IN.get(sample.settings.units.get("volume") or unit_of(volumes[0], volume) or "")
    for header in sample.unused if per else ():
        if rank(header, volume) is not None and parse_header(header).unit in ("", "m3"):
            with np.errstate(all="ignore"):
                area = _written(sample, header) / _written(sample, volumes[0])
            # A second volume a hectare is a steady share of the first, whatever the area.
            if len(np.unique(written[area > 0])) > 2:
                source = Message("readers.witness.totals", header=header)
                yield Witness(source, written, area * factors[per or "ha"])


def _of_age(sample: TableReader, ids: np.ndarray) -> Iterator[Witness]:
    """The dates of planting and of the visits, and without those the steps between a plot's ages."""
    header, date = sample.chosen["age"][0], sample.settings.inventory_date
    if sample.settings.age_class_width:
        return
    ages, planted, measured = (
        _written(sample, header),
        sample.if_sound("planted"),
        sample.if_sound("measured"),
    )
    end = measured.to_numpy() if measured is not None else decimal_year(date) if date else None
    if planted is not None and end is not None:
        source = Message("readers.witness.dates", header=sample.chosen["planted"][0])
        yield Witness(source, ages, end - planted.to_numpy(), _PROOF)
    visits = pd.DataFrame({"age": ages, "date": np.nan if measured is None else measured.to_numpy()})
    plots: pd.Series = pd.Series(ids) + "/" + sample.on_trial().read("plot").to_numpy()
    steps = visits.sort_values("age").groupby(plots).diff().query("age > 0")
    if measured is not None:
        source = Message("readers.witness.dates", header=sample.chosen["measured"][0])
        yield Witness(source, steps["age"].to_numpy(), steps["date"].to_numpy(), _PROOF)
    # Under any other header, ages that could be months are asked about in any case.
    elif header.lower() == "age" and len(steps) > 2:
        # Those who count ages to a tenth of a year do not wait twelve years between visits.
        weight = _PROOF if np.mean(ages % 1 > 0) > 0.5 else 1
        source = Message("readers.witness.visits", step=float(steps["age"].median()))
        yield Witness(source, steps["age"].to_numpy(), np.ones(len(steps)), weight)


def _doubt_by_neighbours(reader: TableReader, sample: TableReader) -> None:
    """Ask about an area with no unit, where all the headers that give one suggest acres or decares."""
    header, trial = reader.chosen["area"][0], sample.on_trial()
    trial.read("area")
    if trial.open_questions or reader.unit_is_stated("area"):
        return
    implied = {text: unit for text in reader.table.headers if (unit := _implied_unit(text))}
    units = set(implied.values())
    if len(units) == 1 and units != {"ha"}:
        (unit,) = units
        reason = Message(
            "readers.witness.neighbours",
            header=header,
            assumed=unit_label("ha"),
            others=listed(implied),
            unit=unit_label(unit),
        )
        reader.findings.notices.append(Doubt("area-unit", reason, in_unit(reader, "area", unit)))


def _implied_unit(text: str) -> str:
    header = parse_header(text)
    # "FT" may be a forest type, and "AC code" an age class.
    if header.all_words[:1] in (("ft",), ("ac",), ("cf",)) and header.unit in ("ft", "acres", "ft3/acre"):
        return ""
    return _AREA_IN.get(header.unit or _area_unit(text), "")
