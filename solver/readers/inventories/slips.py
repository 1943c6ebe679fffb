"""Where a forest is out of proportion, the known slips of reading that would explain it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.common.columns import IMPERIAL, unit_label
from solver.common.doubts import Answer, Doubt
from solver.common.messages import Message
from solver.common.wood_units import WOOD_UNITS
from solver.growth.protocol import measured_ages
from solver.readers.inventories.ages import CLASS_WIDTHS, LAST_CLASS, class_ages
from solver.readers.inventories.answers import in_unit
from solver.readers.inventories.per_plot import undecided_columns
from solver.readers.inventories.proportions import broken_proportions
from solver.readers.tables.values import TableReader

_PER_STAND, _PER_HECTARE = "m3 in the stand", "m3/ha"
_OTHER_UNITS = {
    "age": ("months",),
    "volume": (_PER_STAND, _PER_HECTARE, "ft3/acre"),
    "dominant_height": ("ft", "dm"),
    "basal_area": ("ft2/acre",),
    "trees": ("per acre",),
}
_BY_AREA = {"acres": ("ft3/acre", "m3/acre"), "decares": ("m3/decare",)}
# The m³/ha a year of most forests, from this age on.
_USUAL_GROWTH, _GROWN_AGE = (1.2, 25), 10
# Plots of 1,000 and of 200 m².
_PLOTS_A_HECTARE = (10, 50)
_MOST_ANSWERS, _FEWEST_FOR_A_TREND = 4, 12


class _Slip(NamedTuple):
    """An answer, with the stands and the yield table that it would give."""

    answer: Answer
    stands: pd.DataFrame
    yields: pd.DataFrame | None


def doubt_proportions(reader: TableReader, stands: pd.DataFrame, yields: pd.DataFrame | None) -> None:
    """Add at most one doubt, since one slip breaks several relations."""
    broken = broken_proportions(stands, yields)
    if not broken:
        reader.findings.notices += (_totals(reader, stands) or _per_unit_of_area(reader, stands))[:1]
        return
    topic, reason = next(iter(broken.items()))
    mending = (slip for slip in _slips(reader, stands, yields) if not broken_proportions(*slip[1:]))
    answers, undecided = [slip.answer for slip in mending], undecided_columns(reader)
    per_plot = undecided and any(
        not broken_proportions(stands.assign(**{name: stands[name] * plots for name in undecided}), yields)
        for plots in _PLOTS_A_HECTARE
    )
    if per_plot:
        reason = Message("checks.maybe-per-plot", reason=reason)
    reader.findings.notices.append(
        Doubt(topic, reason, *answers[:_MOST_ANSWERS], setting="plot_area" if per_plot else "")
    )


def _slips(reader: TableReader, stands: pd.DataFrame, yields: pd.DataFrame | None) -> Iterator[_Slip]:
    def converted(name: str, unit: str) -> dict[str, pd.Series]:
        factors = reader.columns[name].units | {_PER_STAND: 1 / stands["area"]}
        names = stands.columns.intersection(["age", "measured_age"] if name == "age" else [name])
        return {one: stands[one] * factors[unit] / factors[reader.units[name]] for one in names}

    # "m³" alone may be a hectare's.
    unsure = [
        name
        for name in _OTHER_UNITS
        if name in stands.columns.intersection(list(reader.chosen))
        and (not reader.unit_is_stated(name) or reader.units[name] == _PER_STAND)
    ]
    by_area = _BY_AREA.get(reader.units.get("area", ""), ())
    units = _OTHER_UNITS | {"volume": tuple(dict.fromkeys((*by_area, *_OTHER_UNITS["volume"])))}
    others = [(name, unit) for name in unsure for unit in units[name] if unit != reader.units[name]]
    for name, unit in others:
        yield _Slip(in_unit(reader, name, unit), stands.assign(**converted(name, unit)), yields)
    imperial = {name: unit for name, unit in others if unit in IMPERIAL}
    if len(imperial) > 1:
        columns = {one: values for pair in imperial.items() for one, values in converted(*pair).items()}
        imperial |= {"area": "acres"} if "area" in reader.chosen and not reader.unit_is_stated("area") else {}
        yield _Slip(
            Answer(Message("checks.answer.imperial"), {"units": imperial}), stands.assign(**columns), yields
        )
    age = stands["age"].dropna()
    if "age" in unsure and not reader.settings.age_class_width and age.isin(range(LAST_CLASS + 1)).all():
        for width in CLASS_WIDTHS:
            answer = Answer(Message("checks.answer.age-classes", width=width), {"age_class_width": width})
            yield _Slip(answer, stands.assign(age=class_ages(stands["age"], width)), yields)
    if yields is not None and not reader.settings.yield_class_width and _counts_up(yields["age"]):
        for width in CLASS_WIDTHS[:2]:
            answer = Answer(Message("checks.answer.periods", width=width), {"yield_class_width": width})
            yield _Slip(answer, stands, yields.assign(age=yields["age"] * width))


def _counts_up(ages: pd.Series) -> bool:
    return bool((np.diff(np.unique(ages)) == 1).all())


def _totals(reader: TableReader, stands: pd.DataFrame) -> list[Doubt]:
    """Doubts from a volume that follows the area: as another column times it, or across the stands."""
    if "volume" not in reader.chosen or "volume" in reader.settings.units or "volume" not in stands:
        return []
    if reader.units["volume"] in WOOD_UNITS:
        return []
    header, per_stand = reader.chosen["volume"][0], reader.units["volume"] == _PER_STAND
    area, volume = numeric_column(stands, "area"), numeric_column(stands, "volume")
    written = volume * area if per_stand else volume
    others = {
        text: pd.to_numeric(stands[text], errors="coerce").to_numpy(float)
        for text in reader.unused
        if text in stands
    }
    is_total = [text for text, other in others.items() if _is_product(written, other, area)]
    has_total = [text for text, other in others.items() if _is_product(other, written, area)]
    answer = in_unit(reader, "volume", _PER_HECTARE if per_stand else _PER_STAND)
    if per_stand and has_total:
        return [Doubt("volume-per", Message("checks.times-area", total=has_total[0], other=header), answer)]
    if is_total and not per_stand:
        return [Doubt("volume-per", Message("checks.times-area", total=header, other=is_total[0]), answer)]
    if is_total or has_total or (reader.unit_is_stated("volume") and not per_stand):
        return []
    with np.errstate(all="ignore"):
        growth, other = (
            np.log(one / measured_ages(stands)) for one in (volume, written / area ** (not per_stand))
        )
    known = np.isfinite(growth)
    if known.sum() >= _FEWEST_FOR_A_TREND and np.std(other[known]) < 0.6 * np.std(growth[known]):
        return [
            Doubt(
                "volume-per",
                Message("checks.falls-with-area" if per_stand else "checks.rises-with-area", header=header),
                answer,
            )
        ]
    return []


def _per_unit_of_area(reader: TableReader, stands: pd.DataFrame) -> list[Doubt]:
    """A doubt of volumes with no unit, beside areas in acres or decares, that are odd for a hectare."""
    area_unit = reader.units.get("area", "")
    if area_unit not in _BY_AREA or "volume" not in stands or "volume" not in reader.chosen:
        return []
    age, volume = measured_ages(stands), numeric_column(stands, "volume")
    grown = (age >= _GROWN_AGE) & (volume > 0)
    if reader.unit_is_stated("volume") or not grown.any():
        return []
    growth, (least, most) = float(np.median(volume[grown] / age[grown])), _USUAL_GROWTH
    if least <= growth <= most:
        return []
    factors = reader.columns["volume"].units
    fitting = [unit for unit in _BY_AREA[area_unit] if least <= growth * factors[unit] <= most]
    header, unit = reader.chosen["volume"][0], unit_label(area_unit)
    reason = Message("readers.witness.volume", header=header, unit=unit, growth=growth)
    answers = (in_unit(reader, "volume", unit) for unit in fitting)
    return [Doubt("volume-unit", reason, *answers, setting="units.volume")]


def _is_product(total: Floats, other: Floats, area: Floats) -> bool:
    telling = (total > 0) & (other > 0) & (np.abs(area - 1) > 0.1)
    close = np.isclose(total[telling], (other * area)[telling], rtol=0.02)
    return len(np.unique(area[telling])) >= 2 and close.mean() >= 0.9
