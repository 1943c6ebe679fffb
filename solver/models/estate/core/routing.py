"""Where the wood of given paths goes: each load to the outlet that pays best at some prices. Compiled."""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled, without_allocation
from solver.models.estate.core.graph import StandGraph, Stands
from solver.models.estate.core.market import ROUTE_BIT, Market
from solver.models.estate.core.pricing import best_route
from solver.models.estate.core.totals import chosen_arc


@without_allocation
def _route_of(market: Market, wood: Floats, rates: Floats, price: Floats, period: int) -> int:
    """`wood` has the amounts of what is cut in a period, and then of what is salvaged. It is used up."""
    salvaged = 0
    if market.chance_routes > 1:
        salvaged = best_route(market, wood[1], rates, price, period)
    else:
        for output in range(wood.shape[1]):
            wood[0, output] += wood[1, output]
    return best_route(market, wood[0], rates, price, period) + market.routes * salvaged


@without_allocation
def set_routes(
    graph: StandGraph,
    market: Market,
    rates: Floats,
    prices: Floats,
    state: int,
    start: int,
    path: Ints,
    wood: Floats,
) -> None:
    """Give a `path` from a `state` in period `start` its best routes. `wood` is scratch for `_route_of`."""
    for period in range(start, len(path)):
        code = path[period] & market.arc_bits
        digits = code >> 1
        is_worked = False
        while True:
            arc, digits = chosen_arc(graph, state, digits)
            outcome = arc
            while True:
                if graph.has_flows[outcome]:
                    for output in range(0 if is_worked else wood.shape[1]):
                        wood[0, output] = wood[1, output] = 0.0
                    is_worked = True
                    for output in range(graph.first_output[outcome], graph.end_output[outcome]):
                        wood[np.intp(outcome != arc), output] += graph.amounts[outcome, output]
                if not graph.has_chance[outcome]:
                    break
                outcome -= 1
            state = graph.next[arc]
            if graph.periods[arc]:
                break
        route = _route_of(market, wood, rates, prices[period], period) if is_worked else 0
        path[period] = code + (route << ROUTE_BIT)


@compiled
def routed_paths(
    graph: StandGraph, stands: Stands, prices: Floats, stand: Ints, state: Ints, start: Ints, paths: Ints
) -> Ints:
    """`paths` with their best routes. Each has a `stand` whose rates hold, a `state` and a `start`."""
    found = paths.copy()
    wood = np.zeros((2, graph.amounts.shape[1]))
    for row in range(len(paths)):
        own = stand[row]
        zone = stands.zone[own]
        set_routes(
            graph, stands.market, stands.rates[own], prices[zone], state[row], start[row], found[row], wood
        )
    return found


@compiled
def routes_of(stands: Stands, prices: Floats, stand: Ints, period: int, wood: Floats) -> Ints:
    """The bits of a code for the best route of each entry of `wood`, which are as in `_route_of`."""
    found = np.zeros(len(stand), np.intp)
    for row, own in enumerate(stand):
        price = prices[stands.zone[own], period]
        found[row] = _route_of(stands.market, wood[row], stands.rates[own], price, period) << ROUTE_BIT
    return found
