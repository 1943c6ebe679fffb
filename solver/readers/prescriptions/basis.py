"""Whether a table's figures are a hectare's or the whole stand's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints
from solver.common.doubts import Answer, Doubt
from solver.common.errors import Fault, quoted
from solver.common.messages import Message, listed
from solver.inputs.prescriptions import Prescriptions
from solver.readers.findings import Findings
from solver.readers.prescriptions import units
from solver.readers.prescriptions.reading import PrescriptionReading

_SETTING = "prescriptions_per"
# m³/ha. No managed stand holds more than the one, and the best in a forest holds more than the other.
_MOST_WOOD = 2500
_LEAST_WOOD = 30
_FEWEST_FOR_A_TREND = 8
# In standard errors: how far a slope must be from one reading's, and how near the other's.
_FAR = 4
_NEAR = 2
_MOST_EXAMPLES = 3


def _said(reading: PrescriptionReading) -> str | None:
    """By the settings, or else by the headers."""
    stated = reading.reader.settings.prescriptions_per
    return stated or next(iter(reading.stated_areas.values()), None)


def is_per_stand(reading: PrescriptionReading, has_areas: bool) -> bool:
    """If nothing says, a plain "m³" is the whole stand's, and so is any figure of a stand with no area."""
    if said := _said(reading):
        return said == "stand"
    return not has_areas or any(map(units.header_wood, units.wood_fields(reading.layout)))


def with_basis(
    reading: PrescriptionReading, stands: pd.DataFrame, findings: Findings, in_acres: bool = False
) -> Prescriptions:
    """The table, marked as the whole stands' or not. Asks if the figures do not bear that out."""
    table = reading.table
    assert table is not None
    file = reading.reader.table.file
    area = stands.set_index("stand")["area"].reindex(table.stands).to_numpy(float)
    has_areas = not np.isnan(area).all()
    is_whole = is_per_stand(reading, has_areas)
    said = _said(reading)
    basis = said or ("stand" if is_whole else "hectare")
    findings.log.append(Message(f"readers.prescriptions.per.{basis}", file=file))
    looks_whole = _looks_whole(table, area)
    in_acres |= reading.reader.settings.show_area == "acres"
    by_area = ["hectare", *["acre"] * in_acres]
    if is_whole and reading.stated_areas:
        header, per = next(iter(reading.stated_areas.items()))
        message = Message("readers.prescriptions.header-per-area")
        findings.faults.append(Fault(message, file, None, header, _SETTING, quoted([per])))
    elif not said and not has_areas:
        findings.notices.append(_doubt("no-areas", file, ["stand"]))
    elif looks_whole == (not is_whole):
        kind = "like-totals" if looks_whole else "like-hectares"
        choices = ["stand", *by_area] if looks_whole else [*by_area, "stand"]
        places = _most_telling(table, area, bool(looks_whole))
        facts = {"stands": listed(table.stands[places]), "rows": listed(reading.stands.index[places])}
        if said:
            findings.notices.append(_doubt(kind, file, choices[:1], **facts))
        else:
            message = Message(f"readers.prescriptions.basis.{kind}", file=file, **facts)
            findings.faults.append(Fault(message, setting=_SETTING, choices=quoted(choices)))
    elif not said and ((looks_whole is None and not np.allclose(area, 1)) or (in_acres and not is_whole)):
        choices = ["stand", *by_area] if is_whole else [*by_area, "stand"]
        findings.notices.append(_doubt("maybe-totals" if is_whole else "maybe-hectares", file, choices))
    return replace(table, is_per_stand=is_whole)


def _doubt(kind: str, file: str, choices: list[str], **facts: object) -> Doubt:
    answers = (Answer(Message(f"readers.prescriptions.answer-per.{per}"), {_SETTING: per}) for per in choices)
    reason = Message(f"readers.prescriptions.basis.{kind}", file=file, **facts)
    return Doubt(f"prescriptions-{kind}", reason, *answers)


def _largest(table: Prescriptions) -> Floats:
    """Each stand's largest figure of wood, or else of money. NaN if the table has neither."""
    kinds = (
        table.figures.get("stock"),
        table.figures.get("volume"),
        table.value,
        table.figures.get("revenue"),
    )
    figures = next((one for one in kinds if one is not None), np.full(len(table), np.nan))
    own = figures if figures.ndim == 1 else np.fmax.reduce(figures, axis=1)
    return np.fmax.reduceat(own, table.first[:-1])


def _most_telling(table: Prescriptions, area: Floats, looks_whole: bool) -> Ints:
    """The places of the stands with the largest figures, or else of those farthest from one hectare."""
    largest = _largest(table)
    places = np.flatnonzero((largest > 0) & (area > 0))
    oddness = largest[places] if looks_whole else np.abs(np.log(area[places]))
    return np.sort(places[np.argsort(-oddness, kind="stable")[:_MOST_EXAMPLES]])


def _looks_whole(table: Prescriptions, area: Floats) -> bool | None:
    """By the size of the wood, or else by whether the figures follow the areas. None if they do not show."""
    largest = _largest(table)
    is_known = (largest > 0) & (area > 0)
    largest, area = largest[is_known], area[is_known]
    if {"stock", "volume"} & set(table.figures) and len(area):
        # Thinnings alone may be light, so only a stock is ever too small.
        least = _LEAST_WOOD if "stock" in table.figures else _LEAST_WOOD / 3
        as_whole, as_hectares = (least <= one.max() <= _MOST_WOOD for one in (largest / area, largest))
        if as_whole != as_hectares:
            return bool(as_whole)
    if len(area) < _FEWEST_FOR_A_TREND or np.ptp(np.log(area)) < 1:
        return None
    (slope, _), spread = np.polyfit(np.log(area), np.log(largest), 1, cov=True)
    error = max(float(np.sqrt(spread[0, 0])), 0.1)
    if slope > _FAR * error and slope > 1 - _NEAR * error:
        return True
    return False if slope < 1 - _FAR * error and slope < _NEAR * error else None
