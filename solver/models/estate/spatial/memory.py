"""What the spatial search remembers from sweep to sweep."""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.estate.rows.requirements import KEPT_STOCK
from solver.models.estate.spatial.neighbourhood import Clearcuts, Neighbours, clearcuts_of

# The figures of the plans that are kept: the best one's, and the one nearest to the objectives.
BREACHES, LACKING, MERIT, SHORT, NEAREST_VALUE = range(5)
NOTHING_YET = 1e30
# Paths for each stand: at most, at least, and between those as many as this many sums allow.
_MOST_RECENT = 12
_FEWEST_RECENT = 3
_RECENT_SUMS = 400_000


class Recent(NamedTuple):
    """Each stand's recent paths, with their values and what they add to its rows, and its `chosen` one.

    used: the sweep in which each was last chosen or found, or −1 for an empty place.
    """

    path: Ints
    value: Floats
    sums: Floats
    used: Ints
    chosen: Ints


class Kept(NamedTuple):
    """A plan's paths. `changed` lists the stands that have taken others since, and then their count."""

    path: Ints
    changed: Ints
    is_changed: Ints


class Scratch(NamedTuple):
    """Room for one visit. `past` is by how much each period's openings pass their mean, in all.

    whole: the share of one whole stand.
    """

    want: Floats
    lowest: Floats
    about: Floats
    costs: Floats
    sought: Floats
    past: Floats
    path: Ints
    totals: Floats
    whole: Floats


class Search(NamedTuple):
    """All that lasts from sweep to sweep. `over` is room for `survey`."""

    recent: Recent
    cuts: Clearcuts
    slack: Floats
    multiplier: Floats
    given_up: Floats
    penalty: Floats
    mean_penalty: Floats
    over: Ints
    best: Kept
    nearest: Kept
    figures: Floats
    scratch: Scratch


def new_search(
    near: Neighbours, paths: Ints, values: Floats, sums: Floats, rows: int, outputs: int
) -> Search:
    """From each stand's path, with its value and what it adds to its zone's share of so many `rows`."""
    size = len(sums)
    periods = paths.shape[1]
    cuts = clearcuts_of(near, paths)
    count = int(np.clip(_RECENT_SUMS // sums.size, _FEWEST_RECENT, _MOST_RECENT))
    recent = Recent(
        path=np.repeat(paths[:, None], count, axis=1),
        value=np.repeat(values[:, None], count, axis=1),
        sums=np.repeat(sums[:, None], count, axis=1),
        used=np.tile([0, *[-1] * (count - 1)], (size, 1)),
        chosen=np.zeros(size, np.intp),
    )
    best, nearest = (
        Kept(paths.copy(), np.zeros(size + 1, np.intp), np.zeros(size, np.intp)) for _ in range(2)
    )
    slack, multiplier, given_up = np.zeros((3, rows))
    want = np.zeros(sums.shape[1])
    costs, sought, past, mean_penalty = np.zeros((4, periods))
    about = np.zeros((4, periods))
    path = np.zeros(periods, np.int32)
    scratch = Scratch(
        want, np.zeros(KEPT_STOCK), about, costs, sought, past, path, np.zeros((periods, outputs)), np.ones(1)
    )
    penalty = np.zeros(cuts.open.shape)
    over = np.zeros(cuts.open.shape, np.int8)
    figures = NOTHING_YET * np.array([1, 1, -1, 1, -1.0])
    return Search(
        recent,
        cuts,
        slack,
        multiplier,
        given_up,
        penalty,
        mean_penalty,
        over,
        best,
        nearest,
        figures,
        scratch,
    )
