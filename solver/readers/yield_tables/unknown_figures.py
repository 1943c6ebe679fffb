"""Figures in a yield table that stand for "unknown": codes such as 999 or -9999, and zeros within a curve."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.doubts import Answer, Doubt
from solver.common.messages import Message, listed
from solver.readers.tables.cells import cell_text, filled_down, number_readings
from solver.readers.tables.sheet import Cell
from solver.readers.tables.values import TableReader

_CODE = re.compile(r"(?:-9+|9{3,})(?:[.,](?:0+|9+))?")
# A true figure is at most this many times the larger of those next to it.
_MOST_RISE = 1.25
# A curve that ends in zeros has broken off, and not died away, if it last held this share of its peak.
_SUDDEN = 0.5

# A header, and the index of a row.
Place = tuple[str, int]


def series_down(reader: TableReader, headers: Collection[str]) -> list[list[Place]]:
    """The cells of each curve under each of the `headers`, in a table with a row for each age."""
    keys = [filled_down(reader.table.cells[text]) for text in reader.chosen.get("curve", ())]
    rows: dict[Hashable, list[int]] = defaultdict(list)
    for index in range(len(reader.table.rows)):
        rows[tuple(column[index] for column in keys)].append(index)
    return [[(header, index) for index in own] for header in headers for own in rows.values()]


def series_across(reader: TableReader, blocks: Sequence[Collection[str]]) -> list[list[Place]]:
    """The same for a table with a column for each age."""
    return [[(text, index) for text in block] for block in blocks for index in range(len(reader.table.rows))]


def has_codes(reader: TableReader) -> bool:
    return any(_is_code(cell) for column in reader.table.cells.values() for cell in set(column))


def _is_code(cell: Cell) -> bool:
    return bool(_CODE.fullmatch(cell_text(cell).replace("−", "-")))


def empty_codes(reader: TableReader, series: list[list[Place]]) -> None:
    """Empty each cell that is all nines, unless the figures next to it in its series lead up to it."""
    cells, found = {text: list(column) for text, column in reader.table.cells.items()}, []
    for places in series:
        own = [cells[header][index] for header, index in places]
        figures = np.array([max(number_readings(cell).values(), default=np.nan) for cell in own])
        is_code = np.array([_is_code(cell) for cell in own])
        known = np.where(is_code, np.nan, figures)
        found += [places[k] for k in np.flatnonzero(is_code) if not _fits(figures[k], known[:k], known[k:])]
    if not found:
        return
    codes = dict.fromkeys(cell_text(cells[header][index]) for header, index in found)
    for header, index in found:
        cells[header][index] = ""
    reader.table = replace(reader.table, cells=cells)
    rows = sorted({reader.table.rows[index] for _, index in found})
    reader.findings.notices.append(
        Message("readers.yields.codes", file=reader.table.file, codes=listed(codes), rows=listed(rows))
    )


def _fits(figure: float, earlier: np.ndarray, later: np.ndarray) -> bool:
    before, after = [0.0, 0.0, *earlier[~np.isnan(earlier)]], later[~np.isnan(later)]
    # At a curve's end, its last step may come twice again.
    following = after[0] if len(after) else (before[-1] + 2 * (before[-1] - before[-2])) / _MOST_RISE
    low, high = sorted([before[-1], following])
    return bool(low / _MOST_RISE**2 <= figure <= high * _MOST_RISE)


def zeros_in_curves(points: pd.DataFrame, details: pd.DataFrame) -> pd.DataFrame:
    """The points at which a curve drops to nothing, by position, and whether each `is_within` its curve.

    A volume of 0 beside a thinning is a felling, and no drop.
    """
    table = points.reset_index(drop=True)
    if "thinning" in details:
        table = table[(details["thinning"][points.index].to_numpy() == 0) | (table["volume"] > 0)]
    volume, curve = table["volume"], table["curve"]
    standing = volume.where(volume > 0).groupby(curve)
    last, is_within = standing.ffill(), standing.bfill().notna()
    is_drop = (volume == 0) & last.notna() & (is_within | (last >= _SUDDEN * standing.transform("max")))
    return table.assign(is_within=is_within)[is_drop]


def unknown_zeros(reader: TableReader, drops: pd.DataFrame) -> pd.Index:
    """Those of the `drops` to leave out. Until the user says, they are the ones that the curve rises from."""
    meaning = reader.settings.zero_means.get("curve")
    return drops.index[drops["is_within"] & (meaning is None) | (meaning == "empty")]


def doubt_zeros(reader: TableReader, drops: pd.DataFrame, followed: Collection[str]) -> None:
    """Ask about the `drops` in the curves that are `followed`."""
    drops = drops[drops["curve"].isin(followed)]
    if drops.empty or "curve" in reader.settings.zero_means:
        return
    unknown = Answer(Message("readers.yields.answer.unknown"), {"zero_means": {"curve": "empty"}})
    zero = Answer(Message("readers.answer.true-zero"), {"zero_means": {"curve": "zero"}})
    for is_within, own in drops.groupby("is_within"):
        message = Message(
            "readers.yields.zeros-within" if is_within else "readers.yields.zeros-at-end",
            curves=listed(own["curve"].unique()),
            ages=listed(f"{age:g}" for age in sorted(set(own["age"]))),
        )
        topic = "zeros-within-curves" if is_within else "zeros-after-curves"
        reader.findings.notices.append(Doubt(topic, message, unknown, zero))
