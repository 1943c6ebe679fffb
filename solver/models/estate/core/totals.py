"""What paths are expected to add up to. Compiled.

A path is what a stand does while chance leaves it alone. The land that chance takes is pooled by entry and
period, and follows the plan's paths for such land from there.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled, inlined, without_allocation
from solver.models.estate.core.graph import OWN, SHARED, StandGraph, Stands
from solver.models.estate.core.market import ROUTE_BIT, Market
from solver.models.estate.core.parts import Parts
from solver.models.estate.core.pricing import add_terms


class AfterChance(NamedTuple):
    """`Parts.after_chance`, with the `first` of each key's paths, and room for what is pooled.

    pool: the hectares of one class that wait, by entry and period.
    arrived: by key, all the hectares that have been pooled.
    """

    first: Ints
    share: Floats
    path: Ints
    pool: Floats
    arrived: Floats


def after_chance_of(stands: Stands, parts: Parts) -> AfterChance:
    periods = parts.path.shape[1]
    keys = len(stands.entry_state) * (periods + 1)
    rule = parts.after_chance or parts.rows(slice(0))
    assert parts.after_chance or not keys
    pool = np.zeros((np.diff(stands.first_entry).max() if keys else 0, periods + 1))
    return AfterChance(
        np.searchsorted(rule.stand, np.arange(keys + 1)), rule.share, rule.path, pool, np.zeros(keys)
    )


@inlined
def chosen_arc(graph: StandGraph, state: int, digits: int) -> tuple[int, int]:
    """The arc that the first of a code's `digits` takes from a state, and the digits that are left."""
    if not digits:
        return state, digits
    count = graph.earlier[state] + 1
    return state - digits % count, digits // count


@inlined
def _add_arc(
    graph: StandGraph,
    stands: Stands,
    market: Market | None,
    arc: int,
    size: tuple[float, float, int],
    route: int,
    totals: Floats,
    period: int,
) -> None:
    area, scale, stand = size
    output = np.uintp(graph.first_output[arc])
    if market is not None and graph.has_flows[arc]:
        amounts = graph.amounts[arc]
        rates = stands.rates[stand]
        then = np.intp(period)
        add_terms(market, amounts, stands.is_scaled, (area, scale), rates, route, then, totals[period])
    # An arc has so few outputs that a loop which may stop early, and so is not vectorised, is the quicker.
    while True:
        totals[period, output] += (
            area * graph.amounts[arc, output] * (scale if stands.is_scaled[output] else 1.0)
        )
        output += np.uintp(1)
        if output >= np.uintp(graph.end_output[arc]):
            break


@inlined
def _add_path(
    graph: StandGraph,
    stands: Stands,
    market: Market | None,
    state: int,
    where: int,
    start: int,
    path: Ints,
    size: tuple[float, float, int],
    totals: Floats,
    pool: Floats,
) -> tuple[int, int, float]:
    """Add a path from a state in period `start` to `totals`, for land of a `size`.

    That is its area, its scale, and a stand with its rates. Returns the last state's number, where that is,
    and the share of the land that gets there. It is quicker with no `market`, where that has no terms.
    """
    area, scale, stand = size
    left = 1.0
    for period in range(np.uintp(start), np.uintp(len(path))):
        digits = path[period] >> 1
        route = salvage_route = np.intp(0)
        if market is not None:
            digits &= market.arc_bits >> 1
            route = salvage_route = (path[period] & ~market.arc_bits) >> ROUTE_BIT
            if market.chance_routes > 1:
                salvage_route = route // market.routes
        while True:
            found, digits = chosen_arc(graph, state, digits)
            arc = chance = np.uintp(found)
            while graph.has_chance[chance]:
                chance -= np.uintp(1)
                taken = area * left * graph.share[chance]
                _add_arc(graph, stands, market, chance, (taken, scale, stand), salvage_route, totals, period)
                pool[np.uintp(graph.entry[chance]), period + np.uintp(graph.periods[chance])] += taken
            left *= graph.share[arc]
            _add_arc(graph, stands, market, arc, (area * left, scale, stand), route, totals, period)
            where = graph.leads[arc]
            scale = scale if where == OWN else 1.0
            state = graph.next[arc]
            if graph.periods[arc]:
                break
    return graph.state[state], where, left


@inlined
def _add_any_path(
    graph: StandGraph,
    stands: Stands,
    state: int,
    where: int,
    start: int,
    path: Ints,
    size: tuple[float, float, int],
    totals: Floats,
    pool: Floats,
) -> Any:
    """As `_add_path`."""
    if len(stands.market.terms):
        return _add_path(graph, stands, stands.market, state, where, start, path, size, totals, pool)
    return _add_path(graph, stands, None, state, where, start, path, size, totals, pool)


@inlined
def add_stands(
    graph: StandGraph, stands: Stands, some: Ints, shares: Floats, path: Ints, totals: Floats, pool: Floats
) -> float:
    """Add `shares` of stands that differ only in scale, all on one path. Returns their ending value."""
    area = scaled_area = ending = 0.0
    for place, stand in enumerate(some):
        area += shares[place] * stands.area[stand]
        scaled_area += shares[place] * stands.area[stand] * stands.scale[stand]
    size = (area, scaled_area / max(area, 1e-300), np.intp(some[0]))
    number, where, left = _add_any_path(
        graph, stands, stands.start[some[0]], np.intp(OWN), np.intp(0), path, size, totals, pool
    )
    if where != OWN:
        return left * area * stands.ending[stands.shared_ending[some[0]] + number]
    for place, stand in enumerate(some):
        ending += shares[place] * stands.area[stand] * stands.ending[stands.own_ending[stand] + number]
    return left * ending


@without_allocation
def add_pool(graph: StandGraph, stands: Stands, after: AfterChance, stand: int, totals: Floats) -> float:
    """Empty the pool of a stand's class, and add what follows on that land. Returns its ending value."""
    first = stands.first_entry[stands.price_class[stand]]
    entries = stands.first_entry[stands.price_class[stand] + 1] - first
    ending = 0.0
    for period in range(after.pool.shape[1] if entries else 0):
        for entry in range(entries):
            area = after.pool[entry, period]
            key = (first + entry) * after.pool.shape[1] + period
            after.pool[entry, period] = 0
            after.arrived[key] += area
            for row in range(after.first[key], after.first[key + 1] if area else 0):
                size = (area * after.share[row], 1.0, np.intp(stand))
                state = stands.entry_state[first + entry, min(period, stands.entry_state.shape[1] - 1)]
                number, _, left = _add_any_path(
                    graph, stands, state, np.intp(SHARED), period, after.path[row], size, totals, after.pool
                )
                ending += left * size[0] * stands.ending[stands.shared_ending[stand] + number]
    return ending


@compiled
def path_totals(
    graph: StandGraph,
    stands: Stands,
    after: AfterChance,
    order: Ints,
    shares: Floats,
    paths: Ints,
    back: Ints,
    group: Ints,
    groups: int,
) -> tuple[Floats, Floats]:
    """Each group's outputs, shape (groups, P, outputs), and its ending value.

    They are those of `shares` of the stands in `order`. `paths` and `back` are as `best_paths` gives them.
    """
    totals = np.zeros((groups, paths.shape[1], len(stands.is_scaled)))
    ending = np.zeros(groups)
    low = 0
    for high in range(1, len(order) + 1):
        ends_group = high == len(order) or group[high] != group[low]
        if ends_group or not back[high]:
            own = totals[group[low]]
            path = paths[low - back[low]]
            ending[group[low]] += add_stands(
                graph, stands, order[low:high], shares[low:high], path, own, after.pool
            )
            if len(after.pool) and (
                ends_group or stands.price_class[order[high]] != stands.price_class[order[low]]
            ):
                ending[group[low]] += add_pool(graph, stands, after, order[low], own)
            low = high
    return totals, ending
