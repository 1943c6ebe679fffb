"""From a mix of columns, which divides many stands, to a plan that divides about one for each binding row."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from solver.common.arrays import Flags, Floats, Ints
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided import highs
from solver.models.estate.divided.master import Master

# Stands in one linear programme. Those that it leaves divided go into the next, so time grows only in step.
STANDS_AT_ONCE = 2000
# A smaller share of a stand is HiGHS's rounding.
_NOTHING = 1e-10


def fewest_divided(master: Master, parts: Parts, levels: Floats) -> Parts:
    """A plan at least as valuable as `parts`, on its paths, whose rows still reach `levels`."""
    programme = master.programme
    rows = programme.rows
    asked = np.isfinite(levels)[rows.requirement]
    size = master.row_size[asked]
    spare = np.maximum(programme.totals(parts)[2] + rows.offset - levels[rows.requirement], 0)[asked] / size
    prices = master.best_prices(levels)[asked] * size
    is_repeated = rows.is_repeated[rows.requirement][asked]
    share = parts.share.copy()
    divided = np.flatnonzero(np.bincount(parts.stand)[parts.stand] > 1)
    stands = np.unique(parts.stand[divided])
    carried = divided[:0]
    batches = len(stands) // STANDS_AT_ONCE + 1
    batch_of = np.searchsorted(stands, parts.stand[divided]) % batches
    for batch in range(batches if len(stands) else 0):
        some = np.sort(np.append(carried, divided[batch_of == batch]))
        if is_repeated.any():
            values, every = programme.each_sparse(parts.rows(some))
            sums = every[:, asked] @ sparse.diags_array(1 / size)
            used = ~is_repeated | can_break(parts.stand[some], share[some], sums, spare)
        else:
            values, sums = programme.each(parts.rows(some))
            sums = sums[:, asked] / size
            used = np.ones(len(size), bool)
        before = share[some] @ sums
        share[some] = _vertex(
            parts.stand[some], share[some], values, sums[:, used], spare[used], prices[used]
        )
        spare = np.maximum(spare + share[some] @ sums - before, 0)
        carried = some[(share[some] > _NOTHING) & (share[some] < 1 - _NOTHING)]
    kept = share > _NOTHING
    stand = parts.stand[kept]
    return replace(parts.rows(kept), share=share[kept] / np.bincount(stand, share[kept])[stand])


def can_break(stand: Ints, share: Floats, sums: sparse.csr_array, spare: Floats) -> Flags:
    """Whether some shares of these paths lower each row by more than its `spare`."""
    entries = sums.tocoo()
    _, owner, paths = np.unique(stand, return_inverse=True, return_counts=True)
    keys, place, counts = np.unique(
        owner[entries.row] * sums.shape[1] + entries.col, return_inverse=True, return_counts=True
    )
    # A path without an entry adds nothing.
    least = np.where(counts < paths[keys // sums.shape[1]], 0.0, np.inf)
    np.minimum.at(least, place, entries.data)
    return share @ sums - np.bincount(keys % sums.shape[1], least, sums.shape[1]) > spare + _NOTHING / 100


def _vertex(
    stand: Ints, share: Floats, values: Floats, sums: Floats | sparse.csr_array, spare: Floats, prices: Floats
) -> Floats:
    """The best shares that lower no row by more than its `spare`. Entries are in order of stand.

    `prices` are a guess at the rows' shadow prices, and change only the time that it takes.
    """
    # Each stand's first path takes what its others leave, so a stand with two paths needs no row of its own.
    is_first = np.append(True, np.diff(stand) != 0)
    owner = np.cumsum(is_first) - 1
    others = np.flatnonzero(~is_first)
    first = np.flatnonzero(is_first)[owner[others]]
    changes = sums[others] - sums[first]
    # The rows are the whole forest's, of which one stand is a small part.
    unit = max(np.abs(changes.data if sparse.issparse(changes) else changes).max(initial=0), 1e-12)
    needed = (share[others] @ changes - spare) / unit
    crowded = np.flatnonzero(np.bincount(owner[others]) > 1)
    ones = np.ones(len(crowded))
    solver = highs.maximising(np.append(needed, -np.inf * ones), np.append(needed, ones))
    # Paths are paid for their rows, and surpluses are charged, so that the dual method starts from `prices`.
    gains = values[others] - values[first] + changes @ prices
    money = max(np.abs(gains).max(), 1e-6 * np.abs(values).max(), 1e-30)
    one_each = sparse.eye_array(owner[-1] + 1, format="csr")[owner[others]][:, crowded]
    columns = sparse.hstack([sparse.csr_array(changes / unit), one_each], format="csr")
    highs.add_columns(solver, gains / money, 0 * gains, np.ones(len(others)), columns)
    highs.add_columns(
        solver,
        -prices * unit / money,
        0 * prices,
        np.full(len(prices), np.inf),
        -sparse.eye_array(len(prices), format="csr"),
    )
    solver.run()
    if not highs.is_optimal(solver):
        return share
    found = np.zeros(len(share))
    found[others] = np.clip(solver.getSolution().col_value[: len(others)], 0, 1)
    found[is_first] = np.maximum(1 - np.bincount(owner, found), 0)
    return found
