"""A ceiling that charges each stand for its whole slot, so that none can be felled in pieces.

Shadow prices stand for a running total of the harvest, Q̂. What the dual ceiling leaves out of D is
∫(Q − Q̂)², a weighted area between that and the plan's own total, Q. Each level of Q belongs to one stand. So
a stand of q m³ felled at t owes at least W(t, q): the least of that area over any q consecutive levels. See
docs/reference/rotation-method.md, "What the bound proves". Times here count from the start of the rotation.
"""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import without_allocation
from solver.models.rotation.search.bounds import Lines, lines_of, net_ceiling
from solver.models.rotation.search.shadow_prices import ShadowPrices
from solver.models.rotation.search.tables import REGROWTH, STANDING, Choices, Tables

# W grows with the cube of a volume, so only this many of the largest stands are charged.
_MOST_CHARGED = 400
# A cell is halved at most this often.
_DEPTH = 7
_MOST_NEWTON_STEPS = 30
# Rounding, as a share of W's largest terms.
_ROUNDING = 1e-14


class Reference(NamedTuple):
    """One flow's Q̂, for plans that fell at most `rate` m³ a year. More would only lower W.

    level: where the time that Q̂ spends below a level changes its slope.
    terms: at each level, ∫(level − Q̂)₊² dt and half of its first three derivatives.
    gap, area: Q̂ less the even flow in each cell, and its integral up to each node.
    """

    weight: float
    rate: float
    rotation: float
    level: Floats
    terms: Floats
    gap: Floats
    area: Floats


def slot_ceiling(tables: Tables, shadow_prices: ShadowPrices, most_volume: float, tolerance: float) -> float:
    """U [money] for one row of shadow prices, over plans whose first rotation yields at most `most_volume`.

    It is within about `tolerance` [money] of the lowest that these prices allow.
    """
    choices, dual = tables.choices, shadow_prices.dual[0]
    references = _references(tables, shadow_prices, most_volume)
    size = choices.nominal_volume
    if shadow_prices.weights[0, STANDING]:
        size = np.maximum(size, choices.volume[np.arange(len(size)), choices.last])
    charged = np.zeros(len(size), np.intp)
    charged[np.argsort(-size, kind="stable")[:_MOST_CHARGED]] = 1
    prices, each = shadow_prices.at_nodes[0].copy(), tolerance / min(len(size), _MOST_CHARGED)
    room = np.empty((3, len(choices.nodes))), np.zeros((2, 3)), np.empty((_DEPTH + 2, 4))
    return float((dual**2).sum() + _responses(lines_of(tables), prices, *references, charged, each, room))


def slot_charges(tables: Tables, choices: Choices, shadow_prices: ShadowPrices, most_volume: float) -> Floats:
    """λ·W [money] for each of `choices` at each node, so that the shadow prices can allow for it."""
    charges = np.zeros(choices.value.shape)
    _set_charges(choices, *_references(tables, shadow_prices, most_volume), charges, np.zeros((2, 3)))
    return charges


def _references(
    tables: Tables, shadow_prices: ShadowPrices, most_volume: float
) -> tuple[Reference, Reference]:
    weights, dual = shadow_prices.weights[0], shadow_prices.dual[0]
    return (
        _reference(tables, weights[REGROWTH], tables.choices.regrowth.sum(), dual[REGROWTH]),
        _reference(tables, weights[STANDING], most_volume, dual[STANDING]),
    )


def _reference(tables: Tables, weight: float, volume: float, dual: Floats) -> Reference:
    rotation, time = float(tables.problem.rotation), tables.choices.nodes - tables.problem.start
    if not weight or volume <= 0:
        return Reference(0.0, 1.0, rotation, time, np.zeros((1, 4)), time, time)
    rate, length = volume / rotation, np.diff(time)
    gap = dual / np.sqrt(weight * length)
    edges = np.concatenate([gap + rate * time[:-1], gap + rate * time[1:]])
    order = edges.argsort()
    level, terms = edges[order], np.zeros((len(edges), 4))
    terms[:, 3] = np.where(order < len(gap), 1, -1).cumsum() / rate
    step, (_, below, spent, slope) = np.diff(level), terms[:-1].T
    terms[1:, 2] = (step * slope).cumsum()
    terms[1:, 1] = (step * (spent + step * slope / 2)).cumsum()
    terms[1:, 0] = (step * (2 * below + step * (spent + step * slope / 3))).cumsum()
    area = np.concatenate([[0], (gap * length).cumsum()])
    return Reference(float(weight), float(rate), rotation, level, terms, gap, area)


@without_allocation
def _at_level(reference: Reference, level: float, k: int) -> tuple[float, float, float, int]:
    """The first three `terms` there, and the place of the last `level` below, sought from place `k`."""
    levels, terms = reference.level, reference.terms
    while k + 1 < len(levels) and levels[k + 1] <= level:
        k += 1
    while k and levels[k] > level:
        k -= 1
    x, square, below, spent, slope = level - levels[k], terms[k, 0], terms[k, 1], terms[k, 2], terms[k, 3]
    if x < 0:
        return 0.0, 0.0, 0.0, k
    square += x * (2 * below + x * (spent + x * slope / 3))
    return square, below + x * (spent + x * slope / 2), spent + x * slope, k


@without_allocation
def _owed(reference: Reference, cell: int, edge: float, time: float, volume: float, last: Floats) -> float:
    """λ·W [money], or a little less, at `time` in the cell that starts at `edge`.

    `last` is the top of the slot and its two places in `level`, as the last call left them.
    """
    if not reference.weight or volume <= 0:
        return 0.0
    total = reference.rate * reference.rotation
    low, high, volume = min(volume, total), total, min(volume, total)
    top, upper, lower, noise = min(max(last[0], low), high), int(last[1]), int(last[2]), _ROUNDING * total**2
    integral = reference.rate * time**2 / 2 + reference.area[cell] + reference.gap[cell] * (time - edge)
    owed = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        square, below, spent, upper = _at_level(reference, top, upper)
        less_square, less_below, less_spent, lower = _at_level(reference, top - volume, lower)
        area = square - less_square - 2 * volume * (time * (top - volume / 2) - integral)
        slope = 2 * (below - less_below - time * volume)
        low, high = (low, top) if slope > 0 else (top, high)
        # The area is convex in the top, so it lies above its tangent.
        doubt = abs(slope) * (high - low)
        owed = max(owed, area - doubt - noise * reference.rotation)
        if doubt <= 1e-5 * area + noise * reference.rotation:
            break
        bend = 2 * (spent - less_spent)
        top = min(max(top - slope / max(bend, 1e-12 * reference.rotation), low), high)
        is_tried = (top == low and low > volume) or (top == high and high < total)
        top = (low + high) / 2 if is_tried else top
    last[0], last[1], last[2] = top, upper, lower
    return reference.weight * owed


@without_allocation
def _set_charges(
    choices: Choices, regrowth: Reference, standing: Reference, charges: Floats, last: Floats
) -> None:
    nodes = choices.nodes
    for j in range(len(charges)):
        for k in range(choices.first[j], choices.last[j] + 1):
            cell, time = min(k, len(nodes) - 2), nodes[k] - nodes[0]
            edge = nodes[cell] - nodes[0]
            charges[j, k] = _owed(regrowth, cell, edge, time, choices.regrowth[j], last[REGROWTH])
            charges[j, k] += _owed(standing, cell, edge, time, choices.volume[j, k], last[STANDING])


@without_allocation
def _responses(
    lines: Lines,
    prices: Floats,
    regrowth: Reference,
    standing: Reference,
    charged: Ints,
    tolerance: float,
    room: tuple[Floats, Floats, Floats],
) -> float:
    """The sum of each stand's best value less its payments and λ·W. Cells that might hold it are halved."""
    choices, nodes, total, (work, last, stack) = lines.choices, lines.choices.nodes, 0.0, room
    even_flow = False
    for price in prices[STANDING]:
        even_flow |= price != 0
    for j in range(len(charged)):
        net, first, peak = work[0][: net_ceiling(lines, j, prices, even_flow, work)], choices.first[j], 0
        for k in range(len(net)):
            peak = k if net[k] > net[peak] else peak
        if not charged[j]:
            total += net[peak]
            continue
        later, cells = choices.regrowth[j], max(len(net) - 1, 1)
        reached = ceiling = -1e300
        for turn in range(cells):
            # From the likeliest cell outward, so that most others need no look.
            k = min(peak, cells - 1) + turn
            k = k if k < cells else cells - 1 - turn
            after, cell = min(k + 1, len(net) - 1), min(first + k, len(nodes) - 2)
            if max(net[k], net[after]) <= ceiling:
                continue
            edge, start = nodes[cell] - nodes[0], max(nodes[first + k], choices.earliest[j]) - nodes[0]
            width = max(min(nodes[first + after], choices.latest[j]) - nodes[0] - start, 0.0)
            margin = min(lines.volume_margin[j, first + k], lines.volume_margin[j, first + after])
            volume = choices.volume[j, first + k] - margin
            growth, rise = choices.volume[j, first + after] - margin - volume, net[after] - net[k]
            # Each entry is a part of the cell, from one share to another, and the value at both before λ_E·W.
            for side in range(2):
                owed = _owed(regrowth, cell, edge, start + side * width, later, last[REGROWTH])
                stack[0, side], stack[0, 2 + side] = side, net[k] + side * rise - owed
            depth = 1
            while depth:
                depth -= 1
                left, right, at_left, at_right = (
                    stack[depth, 0],
                    stack[depth, 1],
                    stack[depth, 2],
                    stack[depth, 3],
                )
                least = max(volume + min(left * growth, right * growth), 0.0)
                # W lies below its chord by no more than q·m·(its length)²/4.
                dip = regrowth.weight * regrowth.rate * later + standing.weight * standing.rate * least
                most = dip * (width * (right - left)) ** 2 / 4 + max(
                    at_left - _owed(standing, cell, edge, start + left * width, least, last[STANDING]),
                    at_right - _owed(standing, cell, edge, start + right * width, least, last[STANDING]),
                )
                if most <= max(reached + tolerance, ceiling) or right - left <= 0.5**_DEPTH:
                    ceiling = max(ceiling, most)
                    continue
                share = (left + right) / 2
                time = start + share * width
                middle = net[k] + share * rise - _owed(regrowth, cell, edge, time, later, last[REGROWTH])
                owed = _owed(standing, cell, edge, time, volume + share * growth, last[STANDING])
                reached = max(reached, middle - owed)
                for side in range(2):
                    own = stack[depth + (side if at_right > at_left else 1 - side)]
                    own[0], own[1] = (share, right) if side else (left, share)
                    own[2], own[3] = (middle, at_right) if side else (at_left, middle)
                depth += 2
        total += min(ceiling, net[peak])
    return total
