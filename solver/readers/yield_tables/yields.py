"""A yield table in long form, or in wide form with a column for each curve or for each age."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.common.columns import INVENTORY_COLUMNS, YIELD_COLUMNS, YIELDS
from solver.common.errors import Fault, quoted
from solver.common.headers import parse_header
from solver.common.messages import Message, listed
from solver.common.wood_units import stated_wood
from solver.readers.tables.cells import is_numeric, matched_keys
from solver.readers.tables.headers import LAST_RESORT, candidates, rank, unit_of
from solver.readers.tables.recognition import choose_named, recognise
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.carbon_column import mentions_carbon
from solver.readers.yield_tables.curve_keys import without_slips
from solver.readers.yield_tables.detail_headers import DetailHeaders, detail_headers
from solver.readers.yield_tables.further_columns import named_outputs, read_further
from solver.readers.yield_tables.standing_volume import doubt_production, standing_header
from solver.readers.yield_tables.yield_details import read_details, summed_products
from solver.readers.yield_tables.yield_periods import choose_period_column, doubt_numbered_headers

ONLY_CURVE = "all"


@dataclass(frozen=True, eq=False)
class YieldReading:
    """`points`, `details` and `outputs` are a Forest's `yields`, `yield_details` and `yield_outputs`.

    heights: the dominant height [m] at each point, if the table gives it.
    broken: the faults of each curve that is left out for them. They count only if a stand needs that curve.
    unused: the headers that serve for nothing.
    """

    points: pd.DataFrame
    details: pd.DataFrame | None
    heights: pd.Series | None
    broken: dict[str, list[Fault]]
    unused: list[str]
    outputs: pd.DataFrame | None = None


def read_yields(reader: TableReader, wanted: Collection[str], oldest_stand: float) -> YieldReading | None:
    """None after a fault of the whole table. `wanted` are the inventory's curves."""
    faults, before = reader.findings.faults, len(reader.findings.faults)
    headers = _choose_columns(reader)
    reader.table = reader.table.unmerged([*reader.chosen.get("volume", ()), *headers.all], reader.findings)
    ages = _ages_in_headers(reader)
    if not ages:
        choose_period_column(reader)
    curves = _curves_in_headers(reader, wanted, headers) if "age" in reader.chosen else {}
    details, heights = pd.DataFrame(), None
    outputs = None
    if curves or (ages and "age" not in reader.chosen):
        # Those headers name curves or ages, whatever else they look like.
        faults[before:] = [f for f in faults[before:] if f.setting in _wide_form_settings(curves)]
        reader.chosen.pop("volume", None)
        if not curves:
            doubt_numbered_headers(reader, ages, oldest_stand)
        points = _wide_by_curve(reader, curves) if curves else _wide_by_age(reader, ages)
        if headers.thinning and reader.settings.model == "estate":
            message = Message("readers.yields.thinning-in-wide-form", file=reader.table.file)
            reader.findings.notices.append(message)
    else:
        points = _long(reader, headers)
        doubt_production(reader, headers)
        if not reader.open_questions:
            points["curve"] = without_slips(reader, points, wanted)
            details, heights = read_details(reader, headers, points), _heights(reader)
            outputs = read_further(reader, points, [*headers.thinning, *headers.carbon])
        points = points.assign(header=reader.chosen.get("volume", [""])[0])
    if width := reader.settings.yield_class_width:
        points["age"] *= width
        reader.findings.log.append(Message("readers.yields.periods", file=reader.table.file, width=width))
    broken = _set_aside(reader, points, before)
    if len(faults) == before:
        sound = _checked(reader, points[~points["curve"].isin(broken)].dropna(subset="volume"))
        broken |= _set_aside(reader, points, before)
    if len(faults) > before:
        faults += [fault for own in broken.values() for fault in own]
        return None
    sound = sound[~sound["curve"].isin(broken)]
    used = {*points["header"], *headers.all, *named_outputs(reader)}
    if outputs is not None:
        is_sound = points["curve"].isin(sound["curve"]) & points["age"].notna()
        outputs = outputs.assign(age=points["age"])[is_sound].astype({"curve": str}).reset_index(drop=True)
    return YieldReading(
        sound.reset_index(drop=True),
        None if details.empty else details.loc[sound.index].reset_index(drop=True),
        None if heights is None else heights[sound.index].reset_index(drop=True),
        broken,
        [text for text in reader.unused if text not in used],
        outputs,
    )


def _set_aside(reader: TableReader, points: pd.DataFrame, first: int) -> dict[str, list[Fault]]:
    """Take the faults from number `first` on out of the findings, if each lies in one curve, but not all."""
    faults, broken = reader.findings.faults[first:], defaultdict(list)
    if not faults:
        return {}
    by_row = points["curve"].groupby(level=0).unique()
    by_header = points["curve"].groupby(points["header"].to_numpy()).unique()
    for fault in faults:
        owners = (by_row.get(fault.row, ()), by_header.get(fault.column, ()))
        curve = next((one[0] for one in owners if fault.row and len(one) == 1), "")
        broken[curve].append(fault)
    if "" in broken or set(points["curve"]) <= set(broken):
        return {}
    del reader.findings.faults[first:]
    return dict(broken)


def _heights(reader: TableReader) -> pd.Series | None:
    column = INVENTORY_COLUMNS["dominant_height"]
    found, trial = candidates(reader.unused, [column]).get(column.name, []), reader.on_trial()
    heights = trial.numbers(found[0], column) if len(found) == 1 else None
    if heights is None or trial.findings.faults:
        return None
    return pd.Series(heights, reader.table.rows, name=found[0])


def name_unused(reader: TableReader, yields: YieldReading, curves: set[str]) -> None:
    """Say which of the table's columns serve for nothing, and which `curves` no stand follows."""
    file, log = reader.table.file, reader.findings.log
    if yields.unused:
        log.append(Message("readers.yields.unused-columns", file=file, headers=listed(yields.unused, 20)))
    for header in filter(mentions_carbon, yields.unused):
        reader.findings.notices.append(Message("carbon.column-unused", header=header))
    if curves:
        log.append(Message("readers.yields.unused-curves", file=file, curves=listed(sorted(curves))))


def _choose_columns(reader: TableReader) -> DetailHeaders:
    """Choose the curve, age and volume, so that no product or thinning is taken for one of them."""
    named = {name: texts for name, texts in reader.settings.yield_columns.items() if name != "thinning"}
    choose_named(reader, named)
    headers = detail_headers(reader)
    if "volume" not in named and (standing := standing_header(reader, headers)):
        reader.chosen["volume"] = named["volume"] = [standing]
    recognise(
        reader,
        [column for column in YIELDS if column.name not in named],
        but=[*headers.all, *named_outputs(reader)],
    )
    return headers


def _wide_form_settings(curves: dict[str, str]) -> tuple[str, ...]:
    return ("", "yield_class_width", "yield_columns.age" if curves else "yield_columns.curve")


def _ages_in_headers(reader: TableReader) -> dict[str, float]:
    """Headers like 20, Age 20 or 20 years, and those like P2 or Vol2 that may count periods."""
    found = {
        header: re.fullmatch(r"[^\W\d]{0,7}[ _]?(\d+(?:[.,]\d+)?)(?: ?[^\W\d]+)?", header)
        for header in reader.table.headers
    }
    ages = {header: float(match[1].replace(",", ".")) for header, match in found.items() if match}
    return ages if len(ages) >= 2 and len(ages) >= len(found) / 2 else {}


def _curves_in_headers(
    reader: TableReader, wanted: Collection[str], details: DetailHeaders
) -> dict[str, str]:
    """The curve that each header names, if the table has a column a curve."""
    age = reader.chosen["age"][0]
    others = [
        header for header in reader.table.headers if header != age and is_numeric(reader.table.cells[header])
    ]
    keys = {
        header: re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", header) if parse_header(header).unit else header
        for header in others
    }
    # "SI 20" and "Volume good" name the curves "20" and "good".
    tails = {header: re.sub(r"^[^\W\d_]+[ _.:=]+|^[^\W\d_]+(?=\d)", "", key) for header, key in keys.items()}
    if (
        not matched_keys(wanted, keys.values())
        and matched_keys(wanted, tails.values())
        and len(set(tails.values())) == len(tails)
    ):
        keys = tails
    ages = reader.table.cells[age]
    if reader.settings.yield_columns.get("volume") or len(set(ages)) < len(ages):
        return {}
    volume = reader.chosen.get("volume", [""])[0]
    in_wood = stated_wood(volume) if reader.usable_wood_unit(volume, YIELD_COLUMNS["volume"]) else None
    one_curve = volume and rank(in_wood.rest if in_wood else volume, YIELD_COLUMNS["volume"]) != LAST_RESORT
    # One such header by itself may be a curve's name, like Sierra.
    keyed = bool(wanted) and "curve" in reader.chosen
    itemised = details.all and (len(details.all) > 1 or volume or keyed)
    return keys if matched_keys(wanted, keys.values()) or not (one_curve or itemised) else {}


def _volumes(reader: TableReader, header: str, **others: object) -> pd.DataFrame:
    volume = reader.numbers(header, YIELD_COLUMNS["volume"])
    return pd.DataFrame({**others, "volume": volume, "header": header}, pd.Index(reader.table.rows))


def _wide_by_curve(reader: TableReader, curves: dict[str, str]) -> pd.DataFrame:
    reader.chosen.pop("curve", None)
    reader.findings.log.append(
        Message("readers.yields.column-a-curve", file=reader.table.file, curves=listed(curves.values()))
    )
    age = reader.read("age")
    return pd.concat(_volumes(reader, header, curve=curve, age=age) for header, curve in curves.items())


def _wide_by_age(reader: TableReader, ages: dict[str, float]) -> pd.DataFrame:
    if others := [header for header in reader.table.headers if header not in ages]:
        reader.chosen.setdefault("curve", others[:1])
    reader.findings.log.append(
        Message("readers.yields.column-an-age", file=reader.table.file, ages=listed(ages))
    )
    curve, column = (
        reader.read("curve", None if reader.chosen.get("curve") else ONLY_CURVE),
        YIELD_COLUMNS["age"],
    )
    points = []
    for header, age in ages.items():
        unit = reader.settings.units.get("yield_age") or unit_of(header, column) or column.unit
        reader.table.cells[f"{age:g}"] = reader.table.cells.pop(header)
        points.append(_volumes(reader, f"{age:g}", curve=curve, age=age * column.units[unit]))
    return pd.concat(points)


def _volume_from_products(reader: TableReader, headers: DetailHeaders) -> pd.Series | None:
    """The products' sum, if the table has no volume column and they can serve as one."""
    if "volume" in reader.chosen or "volume" in reader.open_questions:
        return None
    trial = reader.on_trial()
    unsound = summed_products(trial, headers.products) is None or trial.findings.faults
    if unsound and reader.settings.model != "estate" and "volume" not in reader.settings.yield_columns:
        # The rotation model needs no products, and makes do with a lone header like "sawlog volume".
        loose = [text for text in headers.all if rank(text, YIELD_COLUMNS["volume"]) is not None]
        if len(loose) == 1:
            recognise(reader, [YIELD_COLUMNS["volume"]], but=set(reader.table.headers) - set(loose))
            return None
    return summed_products(reader, headers.products)


def _long(reader: TableReader, headers: DetailHeaders) -> pd.DataFrame:
    """The curve, age and volume of every row."""
    summed = _volume_from_products(reader, headers)
    for name in ("age", "volume") if summed is None else ("age",):
        if name not in reader.chosen and name not in reader.open_questions:
            message = Message("readers.yields.no-age" if name == "age" else "readers.yields.no-volume")
            reader.ask(name, message, f"yield_columns.{name}", quoted(reader.table.headers))
    curve = reader.read("curve", None if "curve" in reader.chosen else ONLY_CURVE)
    heads = curve[curve != ""]
    if curve.iloc[0] != "" and heads.is_unique and len(heads) <= len(curve) / 2:
        curve = curve.mask(curve == "").ffill()
        reader.findings.log.append(Message("readers.yields.curves-named-once", file=reader.table.file))
    points = pd.DataFrame({"curve": curve, "age": reader.read("age"), "volume": summed})
    if summed is None:
        points["volume"] = reader.read("volume")
    empty = points.index[points["volume"].isna()]
    if 0 < len(empty) < len(points):
        reader.findings.notices.append(
            Message("readers.yields.rows-without-volume", file=reader.table.file, rows=listed(empty))
        )
    return points


def _checked(reader: TableReader, points: pd.DataFrame) -> pd.DataFrame:
    place = {row: index for index, row in enumerate(reader.table.rows)}
    for name, missing in (("curve", points["curve"] == ""), ("age", points["age"].isna())):
        for row in points.index[missing].unique():
            reader.fault(
                Message(f"readers.missing-in-yields.{name}"), place[row], reader.chosen.get(name, [""])[0]
            )
    points = points.drop_duplicates(["curve", "age", "volume"])
    clashes = points[points.duplicated(["curve", "age"])]
    if len(clashes) > len(points) / 4:
        message = Message("readers.yields.curves-mixed")
        reader.ask(
            "curve",
            message,
            "yield_columns.curve",
            quoted(reader.unused),
        )
    else:
        for row, curve, age, header in zip(
            clashes.index, clashes["curve"], clashes["age"], clashes["header"], strict=True
        ):
            reader.fault(Message("readers.yields.second-volume", curve=curve, age=age), place[row], header)
    oldest = points.groupby("curve")["age"].max()
    if points.empty:
        reader.fault(Message("readers.yields.no-points"))
    for curve in oldest.index[oldest <= 0]:
        message = Message("readers.yields.curves-without-points", curves=listed([curve]))
        own = points[points["curve"] == curve]
        reader.fault(message, place[own.index[0]], own["header"].iloc[0])
    reader.note_implausible("volume", points["volume"])
    if reader.settings.units.get("age") == "months" or np.median(oldest if len(oldest) else [0]) > 600:
        reader.doubt_unit("age", Message("readers.yields.years-or-months"))
    return points[["curve", "age", "volume"]].astype({"curve": str}).sort_values(["curve", "age"])
