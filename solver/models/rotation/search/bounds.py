"""Ceilings on the weighted objective, and the bound on value that they prove (docs/method.md)."""

import numpy as np

from solver.common.arrays import Floats
from solver.models.rotation.evenness import flow_floor
from solver.models.rotation.search.shadow_prices import BLOCK_SIZE, ShadowPrices, active_flows
from solver.models.rotation.search.tables import REGROWTH, STANDING, Tables

# A share of the largest terms, added to cover rounding in their sums.
_ROUNDING = 1e-11
# The slot ceiling's function φ is a line through this many equal cells.
_POTENTIAL_CELLS = 192


def value_bounds(weights: Floats, ceilings: Floats, scores: Floats) -> Floats:
    """The most that any plan can be worth if it is at least as even as each row of `scores`.

    weights: (mixes, 2), with their `ceilings`, (mixes,). scores: (plans, 3). Returns money, (plans,).
    See docs/method.md, "What the bound proves".
    """
    penalty = -scores[:, 1:] @ weights.T
    return (ceilings + penalty + _ROUNDING * (np.abs(ceilings) + penalty)).min(axis=1)


def dual_ceilings(tables: Tables, shadow_prices: ShadowPrices) -> Floats:
    """U [money] for each row of `shadow_prices` (docs/method.md, "Shadow prices")."""
    ceilings = (shadow_prices.dual**2).sum(axis=(1, 2))
    step = max(BLOCK_SIZE // len(tables.choices.nodes), 1)
    for plan, at_nodes in enumerate(shadow_prices.at_nodes):
        flows = active_flows(shadow_prices.weights[plan : plan + 1])
        for first in range(0, tables.problem.size, step):
            rows = slice(first, first + step)
            net = _net_ceiling(tables, rows, at_nodes[STANDING] if STANDING in flows else None)
            if REGROWTH in flows:
                net = net - tables.choices.regrowth[rows, None] * _shadow_price(
                    tables, rows, at_nodes[REGROWTH]
                )
            ceilings[plan] += net.max(axis=1).sum()
    return ceilings


def _shadow_price(tables: Tables, rows: slice, at_nodes: Floats) -> Floats:
    return np.interp(tables.choices.time[rows], tables.choices.nodes, at_nodes)


def _net_ceiling(tables: Tables, rows: slice, at_nodes: Floats | None) -> Floats:
    """Node values whose connecting lines lie above each stand's value less its even-flow payment."""
    if at_nodes is None:
        return tables.value_ceiling[rows]
    shadow_price, volume = _shadow_price(tables, rows, at_nodes), tables.choices.volume[rows]
    net = tables.value_ceiling[rows] - volume * shadow_price
    if tables.problem.periods:
        return net
    # The product of two lines bulges by a quarter of the product of their rises.
    bulge = np.maximum(np.diff(volume, axis=1) * np.diff(shadow_price, axis=1), 0) / 4
    bulge += np.maximum(np.abs(shadow_price[:, :-1]), np.abs(shadow_price[:, 1:])) * np.minimum(
        tables.volume_margin[rows, :-1], tables.volume_margin[rows, 1:]
    )
    net[:, 0] += bulge[:, 0]
    net[:, -1] += bulge[:, -1]
    net[:, 1:-1] += np.maximum(bulge[:, :-1], bulge[:, 1:])
    return net


def slot_ceiling(tables: Tables, weights: Floats, dual: Floats, at_nodes: Floats) -> float:
    """A ceiling [money] that charges for each stand's whole slot, so that none can be felled in pieces.

    The slots tile the rotation, so for any function φ the payments m·∫φ over them add up to a constant.
    The arguments are one row of a `ShadowPrices`. See docs/method.md, "What the bound proves".
    """
    problem, choices = tables.problem, tables.choices
    start, rotation = problem.start, problem.rotation
    rate = choices.regrowth.sum() / rotation
    weighted_rate = weights[REGROWTH] * rate
    grid = np.linspace(start, problem.end, _POTENTIAL_CELLS + 1)
    # The least φ that charges every slot at least the shadow price of the time at which its stand is felled.
    potential = _envelope(grid[None], choices.nodes[None], at_nodes[[REGROWTH]], np.array([weighted_rate]))[0]
    rises = np.r_[0, np.cumsum(np.maximum(np.diff(potential, 2), 0))]
    convex_part = np.r_[0, np.cumsum(rises)]

    ceiling = rate * np.trapezoid(potential, grid) + (dual[STANDING] ** 2).sum()
    ceiling -= weights[REGROWTH] * flow_floor(choices.regrowth, rotation)
    step = max(BLOCK_SIZE // len(choices.nodes) ** 2, 1)
    half = choices.regrowth[:, None] / rate / 2
    centre = start + half + (rotation - 2 * half) * np.linspace(0, 1, len(choices.nodes))
    payment = rate * (_integral(grid, potential, centre + half) - _integral(grid, potential, centre - half))
    # Between two centres the payment can dip under its chord, by no more than φ's convex part allows.
    slope = rate * (np.interp(centre + half, grid, convex_part) - np.interp(centre - half, grid, convex_part))
    dip = np.pad(np.diff(slope, axis=1) * np.diff(centre, axis=1) / 4, ((0, 0), (1, 1)))
    slot_credit = np.maximum(dip[:, :-1], dip[:, 1:]) - payment
    net = _net_ceiling(tables, slice(None), at_nodes[STANDING] if weights[STANDING] else None)
    for first in range(0, problem.size, step):
        rows = slice(first, first + step)
        curvature = weighted_rate * choices.regrowth[rows]
        # Moving a time and its slot together changes their sum linearly, so one of the two is at a node.
        time_at_node = net[rows] + _envelope(choices.time[rows], centre[rows], slot_credit[rows], curvature)
        slot_at_node = slot_credit[rows] + _envelope(centre[rows], choices.time[rows], net[rows], curvature)
        ceiling += np.maximum(time_at_node.max(axis=1), slot_at_node.max(axis=1)).sum()
    return float(ceiling)


def _envelope(points: Floats, nodes: Floats, values: Floats, curvature: Floats) -> Floats:
    """For each row and point p, the exact maximum over x of line(x) − curvature·(x − p)².

    `line` joins `values` at `nodes`.
    """
    width = np.diff(nodes, axis=1)
    slope = np.divide(np.diff(values, axis=1), width, out=np.zeros_like(width), where=width > 0)
    level = np.where(width > 0, values[:, :-1], np.maximum(values[:, :-1], values[:, 1:]))
    peak_offset = slope / (2 * curvature[:, None] + 1e-200)
    offset = points[:, :, None] - nodes[:, None, :-1]
    x = offset + peak_offset[:, None]
    np.minimum(np.maximum(x, 0, out=x), width[:, None], out=x)
    offset -= x
    offset *= offset
    offset *= curvature[:, None, None]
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
