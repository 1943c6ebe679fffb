"""Prices of the rows when a whole stand counts toward a floor for no more than the floor. Compiled.

Among few stands they are several times those of divided ones, which waste nothing above a floor.
"""

import numpy as np

from solver.common.arrays import Floats
from solver.common.compiling import compiled
from solver.models.estate.whole.network import Network

# The volume algorithm of Barahona and Anbil (2000), *Mathematical Programming* 87(3): the share of the latest
# slack in its direction, its first step in typical stands' values and as a share of the prices, and what a
# step is multiplied by after one that lowers the bound and after one that does not.
_LATEST = 0.08
_FIRST_STEP = (0.005, 0.05)
_AFTER_GAIN = 1.25
_AFTER_LOSS = 0.96


@compiled
def best_sums(network: Network, prices: Floats, most: Floats) -> tuple[Floats, float]:
    """What the stands add to each row on their best paths, and what those are worth with that at the prices.

    No step counts for over the row's `most`.
    """
    sums = np.zeros(len(prices))
    total = 0.0
    worth = np.empty(network.last.max() + 1)
    before = np.zeros(len(worth), np.uintp)
    for stand, last in enumerate(network.last):
        worth[: last + 1] = -1e300
        worth[0] = 0
        for step in range(np.uintp(network.first[stand]), np.uintp(network.first[stand + 1])):
            found = worth[network.tail[step]] + network.value[step]
            for entry in range(network.entries[step], network.entries[step + np.uintp(1)]):
                found += prices[network.row[entry]] * min(network.amount[entry], most[network.row[entry]])
            if found > worth[network.head[step]]:
                worth[network.head[step]] = found
                before[network.head[step]] = step
        total += worth[last]
        node = np.uintp(last)
        while node:
            step = before[node]
            for entry in range(network.entries[step], network.entries[step + np.uintp(1)]):
                sums[network.row[entry]] += min(network.amount[entry], most[network.row[entry]])
            node = np.uintp(network.tail[step])
    return sums, total


def most_counted(network: Network, needed: Floats) -> Floats:
    """The most that a step need count for in each row: its floor, unless some steps take from it."""
    is_taken_from = np.bincount(network.row[network.amount < 0], minlength=len(needed)) > 0
    return np.where(is_taken_from | (needed <= 0), 1e300, needed)


def capped_prices(network: Network, most: Floats, wanted: Floats, prices: Floats, passes: int) -> Floats:
    """Those at which the stands add about what is `wanted` to each row, after some `passes` from `prices`."""
    size = np.maximum(np.abs(wanted), 1)
    sums, worth = best_sums(network, prices, most)
    least = worth - prices @ wanted
    slack = (sums - wanted) / size
    step = _FIRST_STEP[0] + _FIRST_STEP[1] * float(np.linalg.norm(prices * size))
    for _ in range(passes):
        direction = np.where((prices > 0) | (slack < 0), slack, 0)
        tried = np.maximum(prices - step * direction / (size * max(np.linalg.norm(direction), 1e-9)), 0)
        sums, worth = best_sums(network, tried, most)
        slack += _LATEST * ((sums - wanted) / size - slack)
        bound = worth - tried @ wanted
        step = min(step * (_AFTER_GAIN if bound < least else _AFTER_LOSS), 1.0)
        if bound < least:
            least = bound
            prices = tried
    return prices
