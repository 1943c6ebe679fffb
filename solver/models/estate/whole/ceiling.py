"""A ceiling on the supply of whole stands, which is tighter than that of divided ones.

A whole stand counts toward a period's floor for no more than the floor. A floor is out of reach if, at some
prices on the rows, every stand's best path so counted still adds up to less than the rows need.
"""

import numpy as np

from solver.common.arrays import Flags, Floats
from solver.models.estate.whole.capped import best_sums
from solver.models.estate.whole.network import Network

# Each proof lowers the floor by this share. The search ends after so many passes with none.
_STEP = 0.004
_PASSES_A_PROOF = 150
_MOST_PASSES = 1000
# How fast a row's price follows what it lacks, as a share of the row's size.
_RATE = 0.05
# What each of the supply's rows gains at the start, against an even share of their prices, which add up to 1.
_LEAST_PRICE = 0.01
_ROUNDING = 1e-9


def supply_ceiling(
    network: Network, is_supply: Flags, needed: Floats, size: Floats, prices: Floats, divided: float
) -> float:
    """The m³ a year that no plan of the network's stands, which must be all of them, can pass.

    By row: whether it is the supply's, what the others need or −∞, its usual size, and the shadow price that
    proves the ceiling for `divided` stands.
    """
    network = network._replace(value=0 * network.value)
    is_asked = is_supply | np.isfinite(needed)
    # A limit that does not bind for divided stands keeps its price of nothing.
    prices = (prices + _LEAST_PRICE * is_supply / is_supply.sum()) * is_asked
    ceiling = divided
    idle = 0
    for _ in range(_MOST_PASSES):
        floor = ceiling * (1 - _STEP)
        wanted = np.where(is_supply, floor, np.where(is_asked, needed, 0))
        lacking = wanted - best_sums(network, prices, np.where(is_supply, floor, 1e300))[0]
        is_proved = prices @ lacking > _ROUNDING * prices @ size
        ceiling = floor if is_proved else ceiling
        idle = 0 if is_proved else idle + 1
        if idle > _PASSES_A_PROOF:
            break
        if not is_proved:
            prices = prices * np.exp(_RATE / np.sqrt(idle) * np.clip(lacking / size, -2, 2))
    return ceiling
