"""From soft choices to a finished plan in periods (Eq. 12): rounding, then moves and swaps."""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.rotation.adjacency.graph import Graph
from solver.models.rotation.search.tables import Tables

# Swaps are tried among this many stands: those that come nearest to choosing another period.
_SWAPPING_STANDS = 128
_MOST_MOVES_AT_ONCE = 2048
# The rounds of improvement are this budget over stands × periods, within these limits.
_ROUND_BUDGET, _FEWEST_ROUNDS, _MOST_ROUNDS = 3_000_000, 8, 150


def round_to_periods(tables: Tables, preferred: Floats, capacity: Floats) -> Ints:
    """Fill each period's `capacity` [m³] with stands by their preferred times. Returns each one's period."""
    volume = tables.choices.nominal_volume
    order = np.argsort(preferred, kind="stable")
    period = np.empty(len(volume), dtype=np.intp)
    period[order] = np.searchsorted(np.cumsum(capacity), np.cumsum(volume[order]) - volume[order] / 2)
    first, last = (index[tables.order] for index in tables.problem.open_periods)
    return np.clip(period, first, last)


def improve_periods(
    tables: Tables, basis: Floats, weights: Floats, period: Ints, tolerance: float, graph: Graph | None = None
) -> tuple[Ints, float]:
    """Move and swap stands until nothing gains `tolerance` [money] (docs/reference/rotation-method.md).

    basis: B, from `flow_basis`. weights: (2,). period: (stands,) the index of each stand's period.
    graph: the neighbours, if moves must keep green-up.

    Returns the new periods and their objective F.
    """
    choices, gram = tables.choices, basis @ basis.T
    rows, period = np.arange(len(period)), period.copy()
    amounts = (np.broadcast_to(choices.regrowth[:, None], choices.volume.shape), choices.volume)
    flows = [(weight, amount) for weight, amount in zip(weights, amounts, strict=True) if weight]

    def gap(amount: Floats) -> Floats:
        return np.bincount(period, amount[rows, period], len(basis)) @ basis

    for _ in range(max(_FEWEST_ROUNDS, min(_MOST_ROUNDS, _ROUND_BUDGET // choices.value.size))):
        # The exact gain in F of moving one stand alone, for each stand and period.
        gain = tables.value_ceiling - choices.value[rows, period, None]
        for weight, amount in flows:
            slope, now = 2 * basis @ gap(amount), amount[rows, period, None]
            gain -= weight * amount * (slope + amount * gram.diagonal() - 2 * now * gram[period])
            gain += weight * now * (slope[period, None] - now * gram.diagonal()[period, None])
        gain[rows, period] = -np.inf
        if graph:
            gain[graph.blocked(choices.nodes, period)] = -np.inf
        target = gain.argmax(axis=1)
        best = gain[rows, target]
        ranked = np.argsort(-best, kind="stable")

        # The gain of making the best move, the best two, and so on.
        movers = ranked[: min(int((best > tolerance).sum()), _MOST_MOVES_AT_ONCE)]
        movers = graph.independent(movers) if graph else movers
        old, new = period[movers], target[movers]
        joint_gain = np.cumsum(choices.value[movers, new] - choices.value[movers, old])
        for weight, amount in flows:
            shift = amount[movers, new, None] * basis[new] - amount[movers, old, None] * basis[old]
            shift = np.cumsum(shift, axis=0)
            joint_gain -= weight * (shift * (shift + 2 * gap(amount))).sum(axis=1)

        # The gain of a swap is that of its two moves, corrected for their effect on each other.
        swappers = ranked[:_SWAPPING_STANDS]
        pairs, between = np.ix_(swappers, period[swappers]), gram[np.ix_(period[swappers], period[swappers])]
        swap_gain = gain[pairs] + gain[pairs].T
        for weight, amount in flows:
            there, here = amount[pairs], amount[swappers, period[swappers]]
            own = there * here * between.diagonal()
            swap_gain -= 2 * weight * ((there * there.T + np.outer(here, here)) * between - own - own.T)

        if swap_gain.max() > joint_gain.max(initial=tolerance):
            pair = swappers[list(np.unravel_index(swap_gain.argmax(), swap_gain.shape))]
            period[pair] = period[pair[::-1]]
        elif len(movers):
            count = joint_gain.argmax() + 1
            period[movers[:count]] = new[:count]
        else:
            break
    penalty = sum(weight * (gap(amount) ** 2).sum() for weight, amount in flows)
    return period, float(choices.value[rows, period].sum() - penalty)
