"""Ceilings on the weighted objective, and the bound that they prove (docs/reference/rotation-method.md)."""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats
from solver.common.compiling import without_allocation
from solver.models.rotation.search.shadow_prices import ShadowPrices
from solver.models.rotation.search.tables import REGROWTH, STANDING, Choices, Tables

# A share of the largest terms, added to cover rounding in their sums.
ROUNDING = 1e-11


class Lines(NamedTuple):
    """What a ceiling needs of the Tables. `between`: whether a stand can be felled between two nodes."""

    choices: Choices
    value_ceiling: Floats
    volume_margin: Floats
    between: bool


def lines_of(tables: Tables) -> Lines:
    return Lines(tables.choices, tables.value_ceiling, tables.volume_margin, not tables.problem.periods)


def value_bounds(weights: Floats, ceilings: Floats, scores: Floats) -> Floats:
    """The most that any plan can be worth if it is at least as even as each row of `scores`.

    weights: (mixes, 2), with their `ceilings`, (mixes,). scores: (plans, 3). Returns money, (plans,).
    See docs/reference/rotation-method.md, "What the bound proves".
    """
    penalty = -scores[:, 1:] @ weights.T
    return (ceilings + penalty + ROUNDING * (np.abs(ceilings) + penalty)).min(axis=1)


def dual_ceilings(tables: Tables, shadow_prices: ShadowPrices) -> Floats:
    """U [money] for each row of `shadow_prices` (docs/reference/rotation-method.md, "Shadow prices")."""
    prices, ceilings = np.ascontiguousarray(shadow_prices.at_nodes), (shadow_prices.dual**2).sum(axis=(1, 2))
    work = np.empty((3, prices.shape[2]))
    _add_best_responses(lines_of(tables), prices, bool(prices[:, STANDING].any()), ceilings, work)
    return ceilings


@without_allocation
def _at_limit(nodes: Floats, prices: Floats, node: int, toward: int, time: float) -> float:
    if node == toward:
        return prices[node]
    return prices[node] + (prices[toward] - prices[node]) * (time - nodes[node]) / (
        nodes[toward] - nodes[node]
    )


@without_allocation
def net_ceiling(lines: Lines, j: int, prices: Floats, even_flow: bool, work: Floats) -> int:
    """For a stand's open nodes, values whose connecting lines lie above its value less its payments.

    `even_flow` says whether that flow has a price. `work` is (3, nodes). Its first row starts with the
    values, and their number is returned.
    """
    choices, first, last = lines.choices, lines.choices.first[j], lines.choices.last[j]
    span, regrowth, nodes, end = slice(first, last + 1), choices.regrowth[j], choices.nodes, last - first
    net, value, price = work[0][: end + 1], lines.value_ceiling[j][span], prices[REGROWTH][span]
    ends = (
        (0, first, min(first + 1, last), choices.earliest[j]),
        (end, last, max(last - 1, first), choices.latest[j]),
    )
    for k in range(len(net)):
        net[k] = value[k] - regrowth * price[k]
    for k, node, toward, time in ends:
        net[k] = value[k] - regrowth * _at_limit(nodes, prices[REGROWTH], node, toward, time)
    if not even_flow:
        return len(net)
    price, bulge, volume, margin = (
        work[1][span],
        work[2],
        choices.volume[j][span],
        lines.volume_margin[j][span],
    )
    for k in range(len(net)):
        price[k] = prices[STANDING, first + k]
    for k, node, toward, time in ends:
        price[k] = _at_limit(nodes, prices[STANDING], node, toward, time)
    for k in range(len(net)):
        net[k] -= volume[k] * price[k]
    if lines.between and end:
        for k in range(end):
            # The product of two lines bulges by a quarter of the product of their rises.
            bulge[k] = max((volume[k + 1] - volume[k]) * (price[k + 1] - price[k]), 0.0) / 4
            bulge[k] += max(abs(price[k]), abs(price[k + 1])) * min(margin[k], margin[k + 1])
        for k in range(len(net)):
            net[k] += max(bulge[max(k - 1, 0)], bulge[min(k, end - 1)])
    return len(net)


@without_allocation
def _add_best_responses(lines: Lines, prices: Floats, even_flow: bool, totals: Floats, work: Floats) -> None:
    net = work[0]
    for j in range(len(lines.value_ceiling)):
        for plan in range(len(prices)):
            best = -1e300
            for k in range(net_ceiling(lines, j, prices[plan], even_flow, work)):
                best = max(best, net[k])
            totals[plan] += best
