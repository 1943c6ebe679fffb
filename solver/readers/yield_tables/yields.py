"""A yield table in long form, or in wide form with a column for each curve or for each age."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from solver.common.columns import INVENTORY_COLUMNS, YIELD_COLUMNS, YIELDS
from solver.common.errors import Fault, quoted
from solver.common.headers import parse_header
from solver.common.messages import Message, listed
from solver.common.wood_units import stated_wood
from solver.readers.tables.cells import filled_down, is_numeric, matched_keys
from solver.readers.tables.headers import LAST_RESORT, candidates, common_start, rank, unit_of
from solver.readers.tables.recognition import choose_named, recognise
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables import unknown_figures
from solver.readers.yield_tables.age_columns import (
    Block,
    has_thinning_block,
    numbered_blocks,
    volume_blocks,
    volume_header,
)
from solver.readers.yield_tables.around_thinning import settle_thinning
from solver.readers.yield_tables.carbon_column import mentions_carbon
from solver.readers.yield_tables.curve_keys import without_slips
from solver.readers.yield_tables.detail_headers import DetailHeaders, detail_headers
from solver.readers.yield_tables.further_columns import named_outputs, read_further
from solver.readers.yield_tables.shared_keys import as_choices, possible_keys
from solver.readers.yield_tables.standing_volume import (
    doubt_production,
    doubt_twins,
    says_production,
    standing_header,
)
from solver.readers.yield_tables.table_units import choose_wood_volume
from solver.readers.yield_tables.yield_details import read_details, summed_products
from solver.readers.yield_tables.yield_periods import choose_period_column, doubt_numbered_headers

ONLY_CURVE = "all"


@dataclass(frozen=True, eq=False)
class YieldReading:
    """`points`, `details` and `outputs` are a Forest's `yields`, `yield_details` and `yield_outputs`.

    heights: the dominant height [m] at each point, if the table gives it.
    broken: the faults of each curve that is left out for them. They count only if a stand needs that curve.
    unused: the headers that serve for nothing.
    drops: the points at which a curve drops to nothing, as `zeros_in_curves` gives them.
    """

    points: pd.DataFrame
    details: pd.DataFrame | None
    heights: pd.Series | None
    broken: dict[str, list[Fault]]
    unused: list[str]
    drops: pd.DataFrame
    outputs: pd.DataFrame | None = None


def read_yields(reader: TableReader, wanted: Collection[str], oldest_stand: float) -> YieldReading | None:
    """None after a fault of the whole table. `wanted` are the inventory's curves."""
    faults, before = reader.findings.faults, len(reader.findings.faults)
    drawn_on = settle_thinning(reader)
    headers = _choose_columns(reader)
    reader.table = reader.table.unmerged([*reader.chosen.get("volume", ()), *headers.all], reader.findings)
    blocks = numbered_blocks(reader, reader.chosen.get("curve", ()))
    if not blocks:
        choose_period_column(reader)
    curves = _curves_in_headers(reader, wanted, headers) if "age" in reader.chosen and not drawn_on else {}
    details, heights = pd.DataFrame(), None
    outputs = None
    figures = [*reader.chosen.get("volume", ()), *headers.all]
    if curves or (blocks and "age" not in reader.chosen):
        # Those headers name curves or ages, whatever else they look like.
        faults[before:] = [f for f in faults[before:] if f.setting in _wide_form_settings(curves)]
        reader.chosen.pop("volume", None)
        reader.open_questions.discard("volume")
        if curves:
            points = _wide_by_curve(reader, curves)
        elif own := volume_blocks(reader, blocks):
            doubt_numbered_headers(reader, own[0], oldest_stand)
            points = _wide_by_age(reader, own, [text for block in blocks.values() for text in block])
        else:
            return None
        figures = [*points["header"].unique(), *(text for block in blocks.values() for text in block)]
        if (headers.thinning or has_thinning_block(blocks)) and reader.settings.model == "estate":
            message = Message("readers.yields.thinning-in-wide-form", file=reader.table.file)
            reader.findings.notices.append(message)
    else:
        if unknown_figures.has_codes(reader):
            unknown_figures.empty_codes(
                reader, unknown_figures.series_down(reader, set(figures) - {*headers.carbon})
            )
        points = _long(reader, headers)
        doubt_production(reader, headers)
        doubt_twins(reader)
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
        given = points[~points["curve"].isin(broken)].dropna(subset="volume")
        sound = _checked(reader, given, wanted, figures)
        broken |= _set_aside(reader, points, before)
    if len(faults) > before:
        faults += [fault for own in broken.values() for fault in own]
        return None
    sound = sound[~sound["curve"].isin(broken)]
    drops = unknown_figures.zeros_in_curves(sound, details)
    sound = sound[~np.isin(np.arange(len(sound)), unknown_figures.unknown_zeros(reader, drops))]
    used = {*points["header"], *drawn_on, *headers.all, *named_outputs(reader)}
    if outputs is not None:
        is_sound = points["curve"].isin(sound["curve"]) & points["age"].notna()
        outputs = outputs.assign(age=points["age"])[is_sound].astype({"curve": str}).reset_index(drop=True)
    return YieldReading(
        sound.reset_index(drop=True),
        None if details.empty else details.loc[sound.index].reset_index(drop=True),
        None if heights is None else heights[sound.index].reset_index(drop=True),
        broken,
        [text for text in reader.unused if text not in used],
        drops,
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
    choose_named(reader, {name: texts for name, texts in named.items() if name not in reader.chosen})
    named |= reader.chosen
    headers = detail_headers(reader)
    if "volume" not in named and (standing := standing_header(reader, headers)):
        reader.chosen["volume"] = named["volume"] = [standing]
    recognise(
        reader,
        [column for column in YIELDS if column.name not in named],
        but=[*headers.all, *named_outputs(reader)],
    )
    choose_wood_volume(reader, headers)
    return headers


def _wide_form_settings(curves: dict[str, str]) -> tuple[str, ...]:
    return ("", "yield_class_width", "yield_columns.age" if curves else "yield_columns.curve")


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
    # "SI 20", "Volume good" and "Yield class II" name the curves "20", "good" and "II".
    stem = common_start(keys.values())
    for start in (r"^[^\W\d_]+[ _.:=]+|^[^\W\d_]+(?=\d)", f"^{re.escape(stem)} "):
        tails = {header: re.sub(start, "", key) for header, key in keys.items()}
        is_better = not matched_keys(wanted, keys.values()) and matched_keys(wanted, tails.values())
        keys = tails if is_better and len(set(tails.values())) == len(tails) else keys
    ages = reader.table.cells[age]
    if reader.settings.yield_columns.get("volume") or len(set(ages)) < len(ages):
        return {}
    volume = reader.chosen.get("volume", [""])[0]
    in_wood = stated_wood(volume) if reader.wood_unit_of(volume, YIELD_COLUMNS["volume"]) else None
    one_curve = volume and rank(in_wood.rest if in_wood else volume, YIELD_COLUMNS["volume"]) != LAST_RESORT
    one_curve = one_curve or list(filter(says_production, others)) == [volume]
    # One such header by itself may be a curve's name, like Sierra.
    keyed = bool(wanted) and "curve" in reader.chosen
    itemised = details.all and (len(details.all) > 1 or volume or keyed)
    are_units = all((wood := stated_wood(header)) and not wood.rest for header in others)
    return keys if matched_keys(wanted, keys.values()) or not (one_curve or itemised or are_units) else {}


def _volumes(reader: TableReader, header: str, **others: object) -> pd.DataFrame:
    volume = reader.numbers(header, YIELD_COLUMNS["volume"])
    return pd.DataFrame({**others, "volume": volume, "header": header}, pd.Index(reader.table.rows))


def _wide_by_curve(reader: TableReader, curves: dict[str, str]) -> pd.DataFrame:
    reader.chosen.pop("curve", None)
    reader.findings.log.append(
        Message("readers.yields.column-a-curve", file=reader.table.file, curves=listed(curves.values()))
    )
    if unknown_figures.has_codes(reader):
        unknown_figures.empty_codes(reader, unknown_figures.series_down(reader, curves))
    age = reader.read("age")
    return pd.concat(_volumes(reader, header, curve=curve, age=age) for header, curve in curves.items())


def _wide_by_age(reader: TableReader, blocks: list[Block], numbered: list[str]) -> pd.DataFrame:
    """The sum of the `blocks`. No `numbered` header names the curves."""
    if others := [header for header in reader.table.headers if header not in numbered]:
        reader.chosen.setdefault("curve", others[:1])
    read = listed(header for block in blocks for header in block)
    reader.findings.log.append(Message("readers.yields.column-an-age", file=reader.table.file, ages=read))
    if unknown_figures.has_codes(reader):
        unknown_figures.empty_codes(reader, unknown_figures.series_across(reader, blocks))
    curve, column = _curve_of_rows(reader), YIELD_COLUMNS["age"]
    parts = []
    for block in blocks:
        points = []
        for header, age in block.items():
            unit = reader.settings.units.get("yield_age") or unit_of(header, column) or column.unit
            name = volume_header(header)
            reader.table.cells[name] = reader.table.cells.pop(header)
            points.append(_volumes(reader, name, curve=curve, age=age * column.units[unit]))
        parts.append(pd.concat(points))
    if len(parts) == 1:
        return parts[0]
    together = pd.concat(parts).rename_axis("row").groupby(["row", "curve", "age"], sort=False)
    summed = together["volume"].sum(min_count=len(parts)).to_frame().assign(header=together["header"].first())
    return summed.reset_index(["curve", "age"])


def _curve_of_rows(reader: TableReader) -> pd.Series:
    """Each row's key. Any column of it may be written only in the first row that it holds for."""
    cells, headers = reader.table.cells, reader.chosen.get("curve", [])
    once = {
        text: filled_down(cells[text])
        for text in headers
        if len(headers) > 1
        and "" in cells[text][1:]
        and not any(above == cell != "" for above, cell in pairwise(cells[text]))
        and cells[text].count("") >= len(cells[text]) / 2
    }
    reader.table = replace(reader.table, cells=cells | once)
    curve = reader.read("curve", None if headers else ONLY_CURVE)
    heads = curve[curve != ""]
    is_named_once = curve.iloc[0] != "" and heads.is_unique and len(heads) <= len(curve) / 2
    if once or is_named_once:
        reader.findings.log.append(Message("readers.yields.curves-named-once", file=reader.table.file))
    return curve.mask(curve == "").ffill() if is_named_once else curve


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
            free = [text for text in reader.unused if is_numeric(reader.table.cells[text])]
            reader.ask(name, message, f"yield_columns.{name}", quoted(free))
    curve = _curve_of_rows(reader)
    points = pd.DataFrame({"curve": curve, "age": reader.read("age"), "volume": summed})
    if summed is None:
        points["volume"] = reader.read("volume")
    empty = points.index[points["volume"].isna()]
    if 0 < len(empty) < len(points):
        reader.findings.notices.append(
            Message("readers.yields.rows-without-volume", file=reader.table.file, rows=listed(empty))
        )
    return points


def _ask_for_key(reader: TableReader, figures: list[str]) -> None:
    """Only keys that do tell the curves apart are offered."""
    keys = possible_keys(reader, figures, next(iter(reader.chosen.get("age", ())), None))
    message = Message("readers.yields.curves-mixed" if keys else "readers.yields.no-key")
    reader.ask("curve", message, "yield_columns.curve", as_choices(keys))


def _checked(
    reader: TableReader, points: pd.DataFrame, wanted: Collection[str], figures: list[str]
) -> pd.DataFrame:
    """The points in order, each once. `figures` are the headers that were read as volumes of any kind."""
    place = {row: index for index, row in enumerate(reader.table.rows)}
    for name, missing in (("curve", points["curve"] == ""), ("age", points["age"].isna())):
        for row in points.index[missing].unique():
            reader.fault(
                Message(f"readers.missing-in-yields.{name}"), place[row], reader.chosen.get(name, [""])[0]
            )
    points = points.drop_duplicates(["curve", "age", "volume"])
    clashes = points[points.duplicated(["curve", "age"])]
    followed = set(matched_keys(wanted, points["curve"]).values())
    is_unused = bool(followed) and not clashes["curve"].isin(followed).any()
    if len(clashes) > len(points) / 4 and not is_unused:
        _ask_for_key(reader, figures)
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
