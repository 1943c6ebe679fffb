"""Subtotals that no word marks as such: rows without a proper id, whose area is that of their group."""

import re
from collections.abc import Collection

import numpy as np

from solver.common.arrays import Floats
from solver.readers.tables.cells import cell_text, is_blank, number_readings
from solver.readers.tables.sheet import Cell

# The share by which rounding may put a sum out.
_ROUNDING = 0.002
_DIGIT = re.compile(r"\d")


def unlabelled_totals(
    ids: list[Cell], areas: list[Cell], totals: Collection[int]
) -> tuple[list[int], list[int]]:
    """The indexes of rows that surely are totals, and of those that may be. `totals` are known already.

    They are sure if every row without an id is one, and chance could hardly make it so.
    """
    odd = sorted(_odd_ids(ids) - set(totals))
    if not odd:
        return [], []
    readings = {cell: number_readings(cell) for cell in set(areas)}
    by_mark = (np.array([readings[cell].get(mark, 0.0) for cell in areas]) for mark in ".,")
    sizes = max((_group_sizes(area, odd, set(totals)) for area in by_mark), key=len)
    blank = [index for index in odd if is_blank(ids[index])]
    counts = [sizes.get(index, 0) for index in blank]
    is_sure = bool(counts) and min(counts) > 0 and sum(count - 1 for count in counts) >= 2
    sure = blank if is_sure else []
    return sure, sorted({index for index, size in sizes.items() if size > 1} - set(sure))


def _odd_ids(ids: list[Cell]) -> set[int]:
    """The rows with no id, or with words where most have a number."""
    plain = {cell for cell in set(ids) if not _DIGIT.search(cell_text(cell))}
    odd = {index for index, cell in enumerate(ids) if cell in plain}
    return odd if len(odd) <= len(ids) / 2 else {index for index in odd if is_blank(ids[index])}


def _group_sizes(area: Floats, odd: list[int], totals: set[int]) -> dict[int, int]:
    """For each `odd` row that sums the rows above it, those below it or all of them, how many they are."""
    breaks = [-1, *sorted({*odd, *totals}), len(area)]
    is_stand = ~np.isin(np.arange(len(area)), breaks)
    summed, counted = (np.concatenate([[0], np.cumsum(one)]) for one in (area * is_stand, is_stand))
    sizes = {}
    for before, index, after in zip(breaks, breaks[1:], breaks[2:], strict=False):
        for first, end in ((before + 1, index), (index + 1, after), (0, len(area))):
            if (
                index not in totals
                and abs(summed[end] - summed[first] - area[index]) < _ROUNDING * area[index]
            ):
                sizes[index] = int(counted[end] - counted[first])
                break
    return sizes
