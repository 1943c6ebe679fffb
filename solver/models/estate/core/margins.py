"""What a stand's wood leaves after its logging and haulage."""

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.market import BY_RATE, COMMON, END_OUTLET, FIRST_OUTLET, OUTLETS, run_amounts
from solver.models.estate.core.outputs import REVENUE, VOLUME

_BY_THE_M3 = {"revenue": 1.0, "logging": -1.0, "haulage": -1.0}


def unpaid_stands(estate: Estate) -> Flags:
    """For each planned stand, whether today's crop would sell at a loss, now and when the horizon ends.

    It is judged at the clearcut at which its wood fetches the most a m³, and at its best mills.
    """
    if not {"logging", "haulage"} & set(estate.keys):
        return np.zeros(estate.size, bool)
    arc = _dearest_clearcuts(estate)
    amounts = estate.graph.amounts[arc] * (arc >= 0)[:, None]
    return np.maximum(_margins(estate, amounts, 0), _margins(estate, amounts, estate.grid.count)) < 0


def _dearest_clearcuts(estate: Estate) -> Ints:
    """Each stand's arc, and the latest of several alike, or −1 if today's crop has none."""
    graph = estate.graph
    arcs = np.flatnonzero(graph.opens & (graph.amounts[:, VOLUME] > 0))
    block = np.searchsorted(graph.first[:, 0], arcs, side="right") - 1
    price = (graph.amounts[arcs, REVENUE] / graph.amounts[arcs, VOLUME]).round(6)
    order = np.lexsort((arcs, price, block))
    is_last = np.diff(block[order], append=-1) != 0
    best = np.full(len(graph.first), -1)
    best[block[order][is_last]] = arcs[order][is_last]
    return best[estate.stands.own_block]


def _margins(estate: Estate, amounts: Floats, period: int) -> Floats:
    market = estate.market
    weights = estate.weights(_BY_THE_M3)

    def added(run: int) -> Floats:
        terms = run_amounts(market, run, amounts, estate.rates, period)
        return sum((weights[target] * amount for target, amount in terms), np.zeros(len(amounts)))

    margins = amounts @ weights[: amounts.shape[1]] + added(COMMON) + added(BY_RATE)
    for first, end in market.loads[:, [FIRST_OUTLET, END_OUTLET]].tolist():
        margins += np.max([added(OUTLETS + outlet) for outlet in range(first, end)], axis=0)
    return margins
