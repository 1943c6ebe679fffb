"""A long yield table's thinning and its columns that could be products, in m³/ha, and its carbon.

Only the estate model uses the first two, so only under it is anything wrong with them a fault. Otherwise a
cell that could not be understood holds UNREAD, which that model refuses. UNREAD carbon is not counted.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.columns import THINNING, YIELD_COLUMNS, Column
from solver.common.errors import quoted
from solver.common.headers import parse_header
from solver.common.messages import Message, listed
from solver.common.product_headers import PRODUCT_UNITS
from solver.common.wood_units import WOOD_UNITS, stated_wood
from solver.inputs.shown_units import WEIGHTS
from solver.readers.tables.cells import is_blank, is_numeric, number_readings
from solver.readers.tables.headers import unit_of
from solver.readers.tables.recognition import choose_named
from solver.readers.tables.sheet import Cell
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.carbon_column import to_tonnes_of_co2
from solver.readers.yield_tables.detail_headers import DetailHeaders, thinning_unit

UNREAD = -1.0
_VOLUME = YIELD_COLUMNS["volume"]


def read_details(reader: TableReader, headers: DetailHeaders, points: pd.DataFrame) -> pd.DataFrame:
    """The columns for `points`, which has the curve, age and volume of every row, by its number."""
    taken = {*YIELD_COLUMNS, *headers.thinning, *(text for texts in reader.chosen.values() for text in texts)}
    details = {}
    trial = reader.on_trial()
    thinning = _thinning(trial, headers.thinning, points)
    if thinning is not None:
        details["thinning"] = _agreed(trial, thinning, points, "".join(headers.thinning[:1])).fillna(0.0)
    _report(reader, trial)
    if headers.carbon:
        details["carbon"] = _carbon(reader, headers.carbon, points)
        taken |= {*headers.carbon, "carbon"}
    whole = _whole_share(reader, headers.products)
    for header in (text for text in reader.table.headers if text not in taken):
        unit = parse_header(header).unit
        is_product = header in headers.named or (header in headers.recognised and unit in PRODUCT_UNITS)
        could_be = unit in PRODUCT_UNITS | {"unusable"} and is_numeric(_bare(reader.table.cells[header]))
        if is_product or could_be:
            one = reader.on_trial()
            values = _agreed(one, _product(one, header, points["volume"] / whole), points, header)
            details[
                _without_wood_unit(reader, header, values, [*details, *YIELD_COLUMNS, *reader.table.headers])
            ] = values
            if is_product:
                _report(reader, one)
    if "thinning" in trial.chosen:
        reader.chosen["thinning"] = trial.chosen["thinning"]
        reader.units["thinning"] = trial.units.get("thinning", THINNING.unit)
    return pd.DataFrame(details, points.index)


def _without_wood_unit(reader: TableReader, header: str, values: pd.Series, taken: list[str]) -> str:
    """A product that has been converted to m³/ha no longer goes by a name like "Pulp (t/ha)"."""
    stated = stated_wood(header) if reader.units.get("volume") in WOOD_UNITS else None
    is_converted = stated and stated.rest and stated.rest not in taken and (values != UNREAD).any()
    return stated.rest if stated and is_converted else header


def summed_products(reader: TableReader, headers: list[str]) -> pd.Series | None:
    """The volume of a table that gives only its products, or None if any is a share."""
    if not headers or any(_is_share(reader, text) for text in headers):
        return None
    # Those with a unit come first, so that an imperial one casts doubt on those without.
    parts = sorted(headers, key=lambda text: not parse_header(text).unit)
    values = pd.DataFrame({text: reader.numbers(text, _VOLUME) for text in parts}, reader.table.rows)
    reader.findings.notices.append(
        Message("readers.yields.volume-from-products", file=reader.table.file, headers=listed(parts, 12))
    )
    return values.sum(axis="columns", min_count=1)


def _report(reader: TableReader, trial: TableReader) -> None:
    if reader.settings.model == "estate":
        reader.findings.faults += trial.findings.faults
        reader.findings.notices += trial.findings.notices
        reader.open_questions |= trial.open_questions & {"thinning"}


def _thinning(reader: TableReader, headers: list[str], points: pd.DataFrame) -> pd.Series | None:
    if "thinning" in reader.settings.yield_columns:
        choose_named(reader, {"thinning": reader.settings.yield_columns["thinning"]})
    elif len(headers) > 1:
        message = Message("readers.column.rivals", headers=listed(headers), column=THINNING.noun)
        reader.ask("thinning", message, "yield_columns.thinning", quoted(headers))
    elif headers:
        reader.chosen["thinning"] = headers
    if "thinning" not in reader.chosen:
        return pd.Series(UNREAD, points.index) if reader.open_questions else None
    (header,) = reader.chosen["thinning"]
    unit = reader.settings.units.get(THINNING.key) or _unit(reader, header, thinning_unit(header))
    if unit is None:
        message = Message("readers.unit.unusable", column=THINNING.noun)
        reader.ask("thinning", message, f"units.{THINNING.key}", quoted(THINNING.units), header)
    values = _numbers(reader, header, THINNING, unit)
    if "thinning" not in reader.settings.yield_columns and set(values.dropna()) - {0} == {1}:
        message = Message("readers.yields.thinning-flags", header=header)
        reader.ask("thinning", message, "yield_columns.thinning", quoted([header, ""]))
        return values.mask(values == 1, UNREAD)
    # A row with no volume is left out, and its thinning must not vanish with it.
    lost = points["volume"].isna() & (values > 0)
    for index in np.flatnonzero(lost).tolist() if "volume" not in reader.open_questions else ():
        if is_blank(
            reader.table.cells[reader.chosen["volume"][0]][index] if "volume" in reader.chosen else ""
        ):
            reader.fault(Message("readers.yields.thinning-without-volume"), index, header)
    return values.mask(points["curve"].isin(points["curve"][lost]), UNREAD)


def _carbon(reader: TableReader, headers: list[str], points: pd.DataFrame) -> pd.Series:
    """In tonnes of CO₂ a hectare, from the first of `headers`."""
    trial, (factor, is_a_m3) = reader.on_trial(), to_tonnes_of_co2(headers[0])
    column = replace(_VOLUME, name="carbon", possible=(0, np.inf))
    values = _agreed(trial, _numbers(trial, headers[0], column, _VOLUME.unit), points, headers[0])
    if len(headers) > 1:
        message = Message("readers.yields.several-carbon", headers=listed(headers), header=headers[0])
        reader.findings.notices.append(message)
    return values.where(values == UNREAD, values * factor * (points["volume"] if is_a_m3 else 1))


def _product(reader: TableReader, header: str, per_share: pd.Series) -> pd.Series:
    """`per_share` is the m³/ha that 1 stands for in each row, if the column holds shares."""
    if _is_share(reader, header):
        reader.table = replace(
            reader.table, cells=reader.table.cells | {header: _bare(reader.table.cells[header])}
        )
        share = _numbers(reader, header, _VOLUME, _VOLUME.unit)
        return share.where(share == UNREAD, share * per_share)
    unit = _unit(reader, header, unit_of(header, _VOLUME))
    if unit is None:
        reader.fault(Message("readers.yields.product-unit"), header=header)
    return _numbers(reader, header, _VOLUME, unit)


def _whole_share(reader: TableReader, products: list[str]) -> float:
    """100, or 1 if the shares add up to that: a spreadsheet holds 0.45 in a cell that shows 45%."""
    columns = [reader.table.cells[text] for text in products if _is_share(reader, text)]
    totals = [
        sum(min(number_readings(cell).values(), default=0) for cell in row)
        for row in zip(*columns, strict=True)
    ]
    return 1.0 if any(totals) and all(abs(total - 1) < 0.05 for total in totals if total) else 100.0


def _bare(cells: list[Cell]) -> list[Cell]:
    return [cell.removesuffix("%").strip() if isinstance(cell, str) else cell for cell in cells]


def _is_share(reader: TableReader, header: str) -> bool:
    filled = {str(cell) for cell in reader.table.cells[header] if not is_blank(cell)} - {"0", "0.0"}
    return parse_header(header).unit == "percent" or (bool(filled) and all(t.endswith("%") for t in filled))


def _unit(reader: TableReader, header: str, own: str | None) -> str | None:
    """The header's `own` unit, or the volume's if it states none or the same as the volume's header."""
    of_volume = reader.units.get("volume", "")
    if of_volume in WOOD_UNITS and (wood := stated_wood(header)):
        # "Pulp (tons)" is in the volume's tons an acre, but not in its MBF.
        names = {wood.wood, *(WEIGHTS if wood.wood in WEIGHTS else ())}
        in_volumes = of_volume if WOOD_UNITS[of_volume].wood in names and not wood.per else None
        return in_volumes or reader.usable_wood_unit(header, _VOLUME)
    stated = parse_header(header).unit
    same = stated and stated in (parse_header(text).unit for text in reader.chosen.get("volume", ()))
    if own == "" or same:
        return reader.units.get("volume", _VOLUME.unit)
    return own if "volume" in reader.chosen else reader.settings.units.get(_VOLUME.key, own)


def _numbers(reader: TableReader, header: str, column: Column, unit: str | None) -> pd.Series:
    """In m³/ha, with NaN for an empty cell and UNREAD for one in doubt, as all are with no `unit`."""
    filled = np.array([not is_blank(cell) for cell in reader.table.cells[header]])
    values = reader.numbers(header, column, unit) if unit else np.full(len(filled), np.nan)
    doubtful = np.isnan(values) | (column.name in reader.open_questions)
    return pd.Series(np.where(filled & doubtful, UNREAD, values), reader.table.rows)


def _agreed(reader: TableReader, values: pd.Series, points: pd.DataFrame, header: str) -> pd.Series:
    """Rows that repeat a point become one, so each gets the figure that any of them gives."""
    repeats = points[points.duplicated(keep=False)].dropna()
    if repeats.empty:
        return values
    groups = values[repeats.index].groupby([repeats[name] for name in repeats])
    first, clashing = groups.transform("first"), groups.transform("nunique") > 1
    for row in repeats.index[clashing & repeats.duplicated()]:
        message = Message("readers.yields.second-figure", curve=points["curve"][row], age=points["age"][row])
        reader.fault(message, reader.table.rows.index(row), header)
    return first.mask(clashing, UNREAD).combine_first(values)
