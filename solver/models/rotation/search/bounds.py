"""Ceilings on the weighted objective, and the bound on value that they prove (docs/method.md)."""

import numpy as np

from solver.common.arrays import Floats
from solver.models.rotation.evenness import flow_floor
from solver.models.rotation.search.prices import BLOCK, Prices, active_flows
from solver.models.rotation.search.tables import Tables

# A share of the largest terms, added to cover rounding in their sums.
_ROUNDING = 1e-11
_POTENTIAL_CELLS = 192


def value_bounds(weights: Floats, ceilings: Floats, scores: Floats) -> Floats:
    """The most that any plan can be worth if it is at least as even as each row of `scores`."""
    penalty = -scores[:, 1:] @ weights.T
    return (ceilings + penalty + _ROUNDING * (np.abs(ceilings) + penalty)).min(axis=1)


def price_ceilings(tables: Tables, prices: Prices) -> Floats:
    """For each row of weights, a number that no admissible plan's weighted objective exceeds."""
    ceilings = (prices.dual**2).sum(axis=(1, 2))
    step = max(BLOCK // len(tables.choices.nodes), 1)
    for plan, at_nodes in enumerate(prices.at_nodes):
        flows = active_flows(prices.weights[plan : plan + 1])
        for first in range(0, tables.problem.size, step):
            rows = slice(first, first + step)
            net = _net_ceiling(tables, rows, at_nodes[1] if 1 in flows else None)
            if 0 in flows:
                net = net - tables.choices.regrowth[rows, None] * _price(tables, rows, at_nodes[0])
            ceilings[plan] += net.max(axis=1).sum()
    return ceilings


def _price(tables: Tables, rows: slice, at_nodes: Floats) -> Floats:
    return np.interp(tables.choices.time[rows], tables.choices.nodes, at_nodes)


def _net_ceiling(tables: Tables, rows: slice, flow_prices: Floats | None) -> Floats:
    """Node values whose connecting lines lie above each stand's value less its even-flow payment."""
    if flow_prices is None:
        return tables.value_ceiling[rows]
    price, volume = _price(tables, rows, flow_prices), tables.choices.volume[rows]
    net = tables.value_ceiling[rows] - volume * price
    if tables.problem.periods:
        return net
    # The product of two lines bulges by a quarter of the product of their rises.
    bulge = np.maximum(np.diff(volume, axis=1) * np.diff(price, axis=1), 0) / 4
    bulge += np.maximum(np.abs(price[:, :-1]), np.abs(price[:, 1:])) * np.minimum(
        tables.volume_margin[rows, :-1], tables.volume_margin[rows, 1:]
    )
    net[:, 0] += bulge[:, 0]
    net[:, -1] += bulge[:, -1]
    net[:, 1:-1] += np.maximum(bulge[:, :-1], bulge[:, 1:])
    return net


def slot_ceiling(tables: Tables, weights: Floats, dual: Floats, at_nodes: Floats) -> float:
    """A ceiling that prices each stand's whole slot, so that a stand cannot be felled in pieces.

    The slots tile the rotation, so for any function φ the payments m·∫φ over them add up to a constant.
    """
    problem, choices = tables.problem, tables.choices
    start, rotation = problem.start, problem.rotation
    rate = choices.regrowth.sum() / rotation
    pull = weights[0] * rate
    grid = np.linspace(start, problem.end, _POTENTIAL_CELLS + 1)
    # The least φ that charges every slot at least the price of the time at which its stand is felled.
    potential = _envelope(grid[None], choices.nodes[None], at_nodes[:1], np.array([pull]))[0]
    rises = np.r_[0, np.cumsum(np.maximum(np.diff(potential, 2), 0))]
    convex_part = np.r_[0, np.cumsum(rises)]

    ceiling = rate * np.trapezoid(potential, grid) + (dual[1] ** 2).sum()
    ceiling -= weights[0] * flow_floor(choices.regrowth, rotation)
    step = max(BLOCK // len(choices.nodes) ** 2, 1)
    half = choices.regrowth[:, None] / rate / 2
    centre = start + half + (rotation - 2 * half) * np.linspace(0, 1, len(choices.nodes))
    payment = rate * (_integral(grid, potential, centre + half) - _integral(grid, potential, centre - half))
    slope = rate * (np.interp(centre + half, grid, convex_part) - np.interp(centre - half, grid, convex_part))
    sag = np.pad(np.diff(slope, axis=1) * np.diff(centre, axis=1) / 4, ((0, 0), (1, 1)))
    rebate = np.maximum(sag[:, :-1], sag[:, 1:]) - payment
    net = _net_ceiling(tables, slice(None), at_nodes[1] if weights[1] else None)
    for first in range(0, problem.size, step):
        rows = slice(first, first + step)
        stiffness = pull * choices.regrowth[rows]
        # Moving a time and its slot together changes their sum linearly, so one of the two is at a node.
        time_at_node = net[rows] + _envelope(choices.time[rows], centre[rows], rebate[rows], stiffness)
        slot_at_node = rebate[rows] + _envelope(centre[rows], choices.time[rows], net[rows], stiffness)
        ceiling += np.maximum(time_at_node.max(axis=1), slot_at_node.max(axis=1)).sum()
    return float(ceiling)


def _envelope(points: Floats, nodes: Floats, values: Floats, stiffness: Floats) -> Floats:
    """For each row and point p, the exact maximum over x of line(x) − stiffness·(x − p)².

    `line` joins `values` at `nodes`.
    """
    width = np.diff(nodes, axis=1)
    slope = np.divide(np.diff(values, axis=1), width, out=np.zeros_like(width), where=width > 0)
    level = np.where(width > 0, values[:, :-1], np.maximum(values[:, :-1], values[:, 1:]))
    lead = slope / (2 * stiffness[:, None] + 1e-200)
    offset = points[:, :, None] - nodes[:, None, :-1]
    x = offset + lead[:, None]
    np.minimum(np.maximum(x, 0, out=x), width[:, None], out=x)
    offset -= x
    offset *= offset
    offset *= stiffness[:, None, None]
    x *= slope[:, None]
    x += level[:, None]
    x -= offset
    return x.max(axis=2)


def _integral(grid: Floats, values: Floats, upper: Floats) -> Floats:
    """The integral, from the grid's start to `upper`, of the line through `values`."""
    width = grid[1] - grid[0]
    to_node = np.r_[0, np.cumsum(values[1:] + values[:-1])] * (width / 2)
    cell = np.clip(((upper - grid[0]) / width).astype(np.intp), 0, len(grid) - 2)
    rest = upper - grid[cell]
    return to_node[cell] + rest * (values[cell] + rest * (values[cell + 1] - values[cell]) / (2 * width))
