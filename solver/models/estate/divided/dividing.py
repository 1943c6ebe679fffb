"""From a mix of columns, which divides many stands, to a plan that divides about one for each binding row."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from solver.common.arrays import Floats
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided import highs
from solver.models.estate.divided.master import Master

# Stands in one linear programme. Those that it leaves divided go into the next, so time grows only in step.
STANDS_AT_ONCE = 2000
_NOTHING = 1e-10


def fewest_divided(master: Master, parts: Parts, levels: Floats) -> Parts:
    """A plan at least as valuable as `parts`, on its paths, whose rows still reach `levels`."""
    programme, rows = master.programme, master.programme.rows
    asked = np.isfinite(levels)[rows.requirement]
    spare = np.maximum(programme.totals(parts)[2] + rows.offset - levels[rows.requirement], 0)[asked]
    share = parts.share.copy()
    divided = np.flatnonzero(np.bincount(parts.stand)[parts.stand] > 1)
    stands = np.unique(parts.stand[divided])
    carried, batches = divided[:0], len(stands) // STANDS_AT_ONCE + 1
    batch_of = np.searchsorted(stands, parts.stand[divided]) % batches
    for batch in range(batches if len(stands) else 0):
        some = np.sort(np.r_[carried, divided[batch_of == batch]])
        values, sums = programme.each(parts.rows(some))
        values, sums = values / master.value_size, sums[:, asked]
        before = share[some] @ sums
        share[some] = _vertex(
            parts.stand[some],
            share[some],
            values,
            sums / master.row_size[asked],
            spare / master.row_size[asked],
        )
        spare = np.maximum(spare + share[some] @ sums - before, 0)
        carried = some[(share[some] > _NOTHING) & (share[some] < 1 - _NOTHING)]
    kept = share > _NOTHING
    stand = parts.stand[kept]
    return replace(parts.rows(kept), share=share[kept] / np.bincount(stand, share[kept])[stand])


def _vertex(stand: np.ndarray, share: Floats, values: Floats, sums: Floats, spare: Floats) -> Floats:
    """The best shares that lower no row by more than its `spare`. Entries are in order of stand."""
    # Each stand's first path takes what its others leave, so a stand with two paths needs no row of its own.
    is_first = np.r_[True, np.diff(stand) != 0]
    owner = np.cumsum(is_first) - 1
    others, first = np.flatnonzero(~is_first), np.flatnonzero(is_first)[owner[~is_first]]
    gains, changes = values[others] - values[first], sums[others] - sums[first]
    # The rows are the whole forest's, of which one stand is a small part.
    unit = max(np.abs(changes).max(initial=0), 1e-12)
    crowded = np.flatnonzero(np.bincount(owner[others]) > 1)
    place = np.flatnonzero(np.isin(owner[others], crowded))
    one_each = sparse.csr_array(
        (np.ones(len(place)), (place, np.searchsorted(crowded, owner[others][place]))),
        (len(others), len(crowded)),
    )
    solver = highs.maximising(
        np.r_[(share[others] @ changes - spare) / unit, np.full(len(crowded), -np.inf)],
        np.r_[np.full(len(spare), np.inf), np.ones(len(crowded))],
    )
    columns = sparse.hstack([sparse.csr_array(changes / unit), one_each], format="csr")
    highs.add_columns(
        solver, gains / max(np.abs(gains).max(), 1e-30), np.zeros(len(others)), np.ones(len(others)), columns
    )
    solver.run()
    if not highs.is_optimal(solver):
        return share
    found = np.zeros(len(share))
    found[others] = np.clip(solver.getSolution().col_value, 0, 1)
    found[is_first] = np.maximum(1 - np.bincount(owner, found), 0)
    return found
