"""How the stands respond to shadow prices, each with a soft choice among its nodes. Compiled.

`prices` is Π, (2, nodes), and `temperature` is in money per m³ of a stand's nominal volume.
"""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import without_allocation
from solver.models.rotation.search.tables import REGROWTH, STANDING, Choices

# A chance below e to this power counts as none, and one below the second adds nothing to the Hessian.
_LEAST_EXPONENT, _LEAST_CHANCE = -40.0, 1e-7
# How many nodes either side of a drawn one count.
_NODES_AROUND_A_DRAW = 3


@without_allocation
def _shifts(choices: Choices, j: int) -> tuple[float, float]:
    """The shares of a cell by which a stand's limits move its first node up, and its last down."""
    nodes, first, last = choices.nodes, choices.first[j], choices.last[j]
    if first == last:
        return 0.0, 0.0
    up = (choices.earliest[j] - nodes[first]) / (nodes[first + 1] - nodes[first])
    return up, (nodes[last] - choices.latest[j]) / (nodes[last] - nodes[last - 1])


@without_allocation
def _soft_choice(choices: Choices, j: int, prices: Floats, temperature: float, chance: Floats) -> float:
    """Set the chance of each of a stand's open nodes, and return the softened maximum of its net value."""
    first, last, regrowth = choices.first[j], choices.last[j], choices.regrowth[j]
    span = slice(first, last + 1)
    net, value, volume = chance[span], choices.value[j][span], choices.volume[j][span]
    on_regrowth, on_standing = prices[REGROWTH][span], prices[STANDING][span]
    for k in range(len(net)):
        net[k] = value[k] - regrowth * on_regrowth[k] - volume[k] * on_standing[k]
    if first < last:
        up, down = _shifts(choices, j)
        for k, toward, share in ((0, 1, up), (last - first, last - first - 1, down)):
            net[k] -= share * regrowth * (on_regrowth[toward] - on_regrowth[k])
            net[k] -= share * volume[k] * (on_standing[toward] - on_standing[k])
    best, total, warmth = net[0], 0.0, temperature * choices.nominal_volume[j]
    for k in range(len(net)):
        best = max(best, net[k])
    for k in range(len(net)):
        # The 64th power of a series for exp(x/64), which unlike exp itself runs on several numbers at once.
        x = max((net[k] - best) / warmth, _LEAST_EXPONENT) / 64
        x = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24))))
        for _ in range(6):
            x *= x
        net[k] = x
        total += x
    for k in range(len(net)):
        net[k] /= total
    return best + warmth * np.log(total)


@without_allocation
def soft_choices(choices: Choices, prices: Floats, temperature: float, chance: Floats) -> float:
    """Set `chance`, (stands, nodes), at the open nodes. Returns the total of the softened maxima [money]."""
    total = 0.0
    for j in range(len(chance)):
        total += _soft_choice(choices, j, prices, temperature, chance[j])
    return total


@without_allocation
def add_supply(
    choices: Choices,
    chance: Floats,
    flows: Ints,
    temperature: float,
    supply: Floats,
    hessian: Floats,
    own: Floats,
) -> None:
    """Add each flow's m³ at each node to `supply`, and its fall as Π rises to the lower half of `hessian`.

    Both run over the nodes of one of `flows` after another. `own`, (2, nodes), is scratch.
    """
    count = len(choices.nodes)
    for j in range(len(chance)):
        first, last, (up, down) = choices.first[j], choices.last[j], _shifts(choices, j)
        low, high, coldness = first, last, 1 / (temperature * choices.nominal_volume[j])
        while chance[j, low] < _LEAST_CHANCE and low < high:
            low += 1
        while chance[j, high] < _LEAST_CHANCE and low < high:
            high -= 1
        begin, end = max(low - 1, first), min(high + 1, last) + 1
        for one in range(len(flows)):
            for k in range(begin, end):
                own[one, k] = 0
            for k in range(low, high + 1):
                # A time that was moved is shared between its two nodes.
                share, toward = (up, k + 1) if k == first else (down, k - 1) if k == last else (0.0, k)
                mass = chance[j, k] * (
                    choices.volume[j, k] if flows[one] == STANDING else choices.regrowth[j]
                )
                own[one, k] += (1 - share) * mass
                if share:
                    own[one, toward] += share * mass
                for other in range(one + 1):
                    amount = choices.volume[j, k] if flows[other] == STANDING else choices.regrowth[j]
                    moment, row, column = mass * amount * coldness, one * count, other * count
                    hessian[row + k, column + k] += moment * (1 - share) ** 2
                    if share:
                        hessian[row + toward, column + toward] += moment * share**2
                        hessian[row + toward, column + k] += moment * share * (1 - share)
                        hessian[row + k, column + toward] += moment * share * (1 - share)
            for k in range(begin, end):
                supply[one * count + k] += own[one, k]
                for other in range(one + 1):
                    factor, theirs = (
                        own[one, k] * coldness,
                        own[other][begin : k + 1 if other == one else end],
                    )
                    line = hessian[one * count + k][other * count + begin :]
                    for place in range(len(theirs)):
                        line[place] -= factor * theirs[place]


@without_allocation
def set_mean_times(
    choices: Choices, prices: Floats, temperature: float, quantile: Floats, times: Floats, chance: Floats
) -> None:
    """Set `times`, (plans, stands), to each stand's mean time for each of `prices`. `chance` is scratch.

    If `quantile` has that shape and is not empty, the mean is taken around the node at that quantile.
    """
    for j in range(len(choices.first)):
        for plan in range(len(prices)):
            _soft_choice(choices, j, prices[plan], temperature, chance)
            low, high = choices.first[j], choices.last[j]
            if len(quantile):
                drawn, below = low, chance[low]
                while below < quantile[plan, j] and drawn < high:
                    drawn += 1
                    below += chance[drawn]
                low, high = max(drawn - _NODES_AROUND_A_DRAW, low), min(drawn + _NODES_AROUND_A_DRAW, high)
            own, nodes, mean, total = chance[low : high + 1], choices.nodes[low : high + 1], 0.0, 0.0
            earliest, latest = choices.earliest[j], choices.latest[j]
            for k in range(len(own)):
                mean += own[k] * min(max(nodes[k], earliest), latest)
                total += own[k]
            times[plan, j] = mean / total


@without_allocation
def find_best_nodes(choices: Choices, node: Ints, highest: Floats, mean: Floats) -> None:
    """Set each stand's best open node, its value there, and its mean value over them all."""
    for j in range(len(node)):
        best, total = choices.first[j], 0.0
        for k in range(choices.first[j], choices.last[j] + 1):
            best = k if choices.value[j, k] > choices.value[j, best] else best
            total += choices.value[j, k]
        node[j], highest[j], mean[j] = (
            best,
            choices.value[j, best],
            total / (choices.last[j] - choices.first[j] + 1),
        )
