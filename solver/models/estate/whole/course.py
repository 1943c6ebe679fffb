"""Keeping a beam on the divided plan's course through years over which clearcuts must be spread evenly.

A row of that rule belongs to one year, but is known only after the last. So its early part gets a row of its
own, which can be judged at once, as if the years' total were the divided plan's.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.common.arrays import Floats, Ints
from solver.models.estate.whole.aims import Levels
from solver.models.estate.whole.network import Network


class Course(NamedTuple):
    """By row, of the divided plan: its `slack`, and what it adds `later` than the row's own period."""

    slack: Floats
    later: Floats


class BeamRows(NamedTuple):
    """A `network`, and for each of its rows what is `needed` and the `last` period that adds to it."""

    network: Network
    needed: Floats
    last: Ints


def course_of(aim: Levels, by_zone: Floats, unit: Floats) -> Course:
    """From that plan's outputs (zones, P, outputs), for the rows that are asked, each in its `unit`."""
    rows = aim.programme.rows
    later = np.zeros(len(rows))
    for period in np.unique(rows.period):
        is_later = np.arange(by_zone.shape[1])[:, None] > period
        later[rows.period == period] = rows.total(by_zone * is_later)[rows.period == period]
    return Course(aim.slack(rows.total(by_zone))[aim.asked] / unit, later[aim.asked] / unit)


def with_early_parts(rows: BeamRows, course: Course, first: Ints, own: Ints) -> BeamRows:
    """`first` is the first period that adds to each row, and `own` is the one to which it belongs."""
    network = rows.network
    late = np.flatnonzero(rows.last > own)
    places = network.row.astype(np.int32), network.entries.astype(np.int32)
    whole = sparse.csr_array((network.amount, *places), (len(network.tail), len(own)))
    early = whole[:, late].tocoo()
    early.data *= network.period[early.row] <= own[late][early.col]
    early.eliminate_zeros()
    both = sparse.hstack([whole, early], format="csr")
    entries, row = (one.astype(np.uint32) for one in (both.indptr, both.indices))
    # With the total held, what is cut early is not cut late. That leaves this share of the slack unusable.
    passed = (own - first + 1) / (rows.last - first + 1)
    needed = rows.needed - course.later + passed * course.slack
    return BeamRows(
        network._replace(entries=entries, row=row, amount=both.data),
        np.r_[rows.needed, needed[late]],
        np.r_[rows.last, own[late]],
    )
