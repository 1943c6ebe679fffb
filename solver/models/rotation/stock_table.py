"""A large forest's standing volume, from a table of its regrowth that misses the total by about 0.01%."""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import without_allocation
from solver.common.threads import in_threads
from solver.growth.protocol import Curve
from solver.plans.operations import Horizon

_CELLS, _STANDS_AT_ONCE = 64, 10_000


def tabulated_stock(
    horizon: Horizon,
    rotation: float,
    standing: Curve,
    regrowth: Curve,
    area: Floats,
    age: Floats,
    times: Floats,
) -> Floats:
    """As `standing_stock`."""
    size, edges, table = len(area), np.array(horizon.edges), np.empty((_CELLS + 1, len(area)))

    def tabulate(row: int) -> None:
        # A user's own curve may divide by age.
        with np.errstate(all="ignore"):
            table[row] = area * np.nan_to_num(regrowth(np.full(size, rotation * row / _CELLS)))

    def replanted(first: int) -> tuple[Ints, Floats]:
        own, stock = times[:, first : first + _STANDS_AT_ONCE], np.zeros((len(edges), len(times)))
        periods = [horizon.period_of(when).astype(np.int16) for when in (own, own + rotation)]
        curves = table[:, first : first + _STANDS_AT_ONCE].T.copy()
        _add_replanted(curves, own.T.copy(), periods[0].T.copy(), periods[1].T.copy(), edges, rotation, stock)
        return periods[0], stock

    def unfelled(period: int) -> Floats:
        stock = np.zeros(len(times))
        _add_unfelled(area * standing(age + edges[period]), felled, period, stock)
        return stock

    list(in_threads(tabulate, range(_CELLS + 1), size))
    periods, stocks = zip(*in_threads(replanted, range(0, size, _STANDS_AT_ONCE), size), strict=True)
    felled, stock = np.concatenate(periods, axis=1), np.sum(stocks, axis=0)
    for period, today in enumerate(in_threads(unfelled, range(felled.max()), size)):
        stock[period] += today
    return stock.T.copy()


@without_allocation
def _add_replanted(
    curves: Floats, times: Floats, first: Ints, second: Ints, edges: Floats, rotation: float, stock: Floats
) -> None:
    """`times` and the periods of the two fellings are (stands, plans). `stock` is (edges, plans)."""
    for j in range(len(curves)):
        curve, time, one, other = curves[j], times[j], first[j], second[j]
        for period in range(len(edges)):
            own, now = stock[period], edges[period]
            for plan in range(len(own)):
                position = ((now - time[plan]) / rotation - (other[plan] <= period)) * _CELLS
                position = min(max(position, 0.0), _CELLS - 1e-9)
                cell = np.uint64(position)
                low, high = curve[cell], curve[cell + np.uint64(1)]
                own[plan] += (low + (position - cell) * (high - low)) * (one[plan] <= period)


@without_allocation
def _add_unfelled(volume: Floats, felled: Ints, period: int, stock: Floats) -> None:
    for plan in range(len(felled)):
        total, own = 0.0, felled[plan]
        for j in range(len(volume)):
            total += volume[j] * (own[j] > period)
        stock[plan] += total
