"""From soft choices to a finished plan in periods (Eq. 12): rounding, then moves and swaps."""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.rotation.adjacency.graph import Graph
from solver.models.rotation.search.tables import Tables

# Swaps are tried among this many stands: those that come nearest to choosing another period.
_SWAPPING_STANDS = 128
_MOST_MOVES_AT_ONCE = 2048


def round_to_periods(tables: Tables, preferred: Floats, capacity: Floats) -> Ints:
    """Fill each period's `capacity` with stands in the order of their preferred times."""
    size = tables.choices.size
    order = np.argsort(preferred, kind="stable")
    period = np.empty(len(size), dtype=np.intp)
    period[order] = np.searchsorted(np.cumsum(capacity), np.cumsum(size[order]) - size[order] / 2)
    first, last = (index[tables.order] for index in tables.problem.open_periods)
    return np.clip(period, first, last)


def one_period_moves(tables: Tables, time: Floats) -> Floats:
    """Every plan that fells one stand a period sooner or later."""
    nodes, steps = tables.choices.nodes, np.eye(len(time), dtype=np.intp)
    first, last = (index[tables.order] for index in tables.problem.open_periods)
    return nodes[np.clip(np.searchsorted(nodes, time) + np.r_[steps, -steps], first, last)]


def improve_periods(
    tables: Tables, basis: Floats, weights: Floats, period: Ints, tolerance: float, graph: Graph | None = None
) -> tuple[Ints, float]:
    """Move and swap stands until nothing gains `tolerance`. Returns the plan and its weighted objective."""
    choices, gram = tables.choices, basis @ basis.T
    rows, period = np.arange(len(period)), period.copy()
    amounts = (np.broadcast_to(choices.regrowth[:, None], choices.volume.shape), choices.volume)
    flows = [(weight, amount) for weight, amount in zip(weights, amounts, strict=True) if weight]

    def gap(amount: Floats) -> Floats:
        return np.bincount(period, amount[rows, period], len(basis)) @ basis

    for _ in range(max(8, min(150, 3_000_000 // choices.value.size))):
        gain = tables.value_ceiling - choices.value[rows, period, None]
        for weight, amount in flows:
            price, now = 2 * basis @ gap(amount), amount[rows, period, None]
            gain -= weight * amount * (price + amount * gram.diagonal() - 2 * now * gram[period])
            gain += weight * now * (price[period, None] - now * gram.diagonal()[period, None])
        gain[rows, period] = -np.inf
        if graph:
            gain[graph.blocked(choices.nodes, period)] = -np.inf
        target = gain.argmax(axis=1)
        best = gain[rows, target]
        ranked = np.argsort(-best, kind="stable")

        movers = ranked[: min(int((best > tolerance).sum()), _MOST_MOVES_AT_ONCE)]
        movers = graph.apart(movers) if graph else movers
        old, new = period[movers], target[movers]
        together = np.cumsum(choices.value[movers, new] - choices.value[movers, old])
        for weight, amount in flows:
            shift = amount[movers, new, None] * basis[new] - amount[movers, old, None] * basis[old]
            shift = np.cumsum(shift, axis=0)
            together -= weight * (shift * (shift + 2 * gap(amount))).sum(axis=1)

        few = ranked[:_SWAPPING_STANDS]
        pairs, between = np.ix_(few, period[few]), gram[np.ix_(period[few], period[few])]
        swap = gain[pairs] + gain[pairs].T
        for weight, amount in flows:
            there, here = amount[pairs], amount[few, period[few]]
            own = there * here * between.diagonal()
            swap -= 2 * weight * ((there * there.T + np.outer(here, here)) * between - own - own.T)

        if swap.max() > together.max(initial=tolerance):
            pair = few[list(np.unravel_index(swap.argmax(), swap.shape))]
            period[pair] = period[pair[::-1]]
        elif len(movers):
            count = together.argmax() + 1
            period[movers[:count]] = new[:count]
        else:
            break
    penalty = sum(weight * (gap(amount) ** 2).sum() for weight, amount in flows)
    return period, float(choices.value[rows, period].sum() - penalty)
