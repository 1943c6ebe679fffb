"""The one recursion: a state's value in a period is its best arc's priced outputs, and what that leads to.

A node is an arc in a period. Its value is the best of its state's choices so far, so the last is the state's.
`prices` has a price for each zone, period and output, and `weight` is that of the ending values. A path has a
code for each period: see `Parts`. Compiled.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled, inlined, without_allocation
from solver.models.estate.core.graph import BY_CHANCE, IMPOSSIBLE, OWN, SHARED, StandGraph, Stands
from solver.models.estate.core.market import WORTH, Market
from solver.models.estate.core.outputs import REVENUE
from solver.models.estate.core.pricing import (
    factor_rows,
    gain_elsewhere,
    set_common_prices,
    set_factors,
    set_gains,
)
from solver.models.estate.core.routing import set_routes

# The rows of `Workspace.gain`. In an own block the first is made, for each stand, of what no scale changes
# and of what its scale multiplies.
_GAIN, _UNSCALED, _BY_SCALE = range(3)
# The entries of `Workspace.held`.
_SHARED_BLOCK, _OWN_BLOCK, _ZONE, _CLASS, _RATED = range(5)
# How an arc is valued: as a state's only one, together with the state's second, or in any other way. The
# last kind is a chance in the shared block, whose value no charge alters.
_ALONE, _PAIR, _OTHERWISE, _UNCHARGED = range(4)
# Classes that differ only in their rates go through a block side by side, as lanes. This many fill the
# processor's vectors well. Fewer are used if they would hold more values than the second figure.
_MOST_LANES = 56
_MOST_VALUES = 4_000_000
# The `factor_rows` of a market with one slot and no loads, such as that of the stands' own prices.
_ROWS_OF_ONE_SLOT = 2


class Workspace(NamedTuple):
    """Room for one shared block and one own block. `forget` it when the prices change.

    value: by node, and then by lane, flat. Under charges, a copy without them follows the nodes.
    gain: each node's priced outputs. charge: for an opening in each period, a hectare.
    common, rates, factors: the zone's prices, each lane's rates, and what those add: see `pricing`.
    rating: for each arc, its amount of the market's one slot, or else 1 if it has any slot's.
    rated: the own block's arcs that have a rating, with their periods.
    wood: scratch for routes.
    base: for the shared block and the own one, by period, what to add to an arc to get its node.
    ahead, how: for each arc of a block that `is_linked`, how far on its next node is, and how it is valued.
    held: what has been priced, and how many arcs are `rated`.
    by_output: the shared block's amounts, transposed.
    undated: by block and depth, the arc past those that are not dated. It is empty if none is.
    """

    value: Floats
    gain: Floats
    common: Floats
    rates: Floats
    factors: Floats
    rating: Floats
    rated: Ints
    wood: Floats
    charge: Floats
    base: Ints
    ahead: Ints
    how: Ints
    is_linked: Ints
    held: Ints
    by_output: Floats
    undated: Ints


def workspace_for(graph: StandGraph, stands: Stands, with_charges: bool = False) -> Workspace:
    """`with_charges`, it is for `respond`, and otherwise for `best_paths`."""
    periods = graph.first.shape[1] - 2
    sizes = graph.first[:, -1] - graph.first[:, 0]
    shared = int(sizes[stands.shared_block].max())
    arcs = shared + int(sizes[stands.own_block].max())
    nodes = periods * shared + arcs
    market = stands.market
    has_lanes = len(market.slots) and not with_charges
    lanes = int(np.clip(_MOST_VALUES // nodes, 1, _MOST_LANES)) if has_lanes else 1
    return Workspace(
        value=np.zeros(nodes * (lanes + with_charges) + lanes),
        gain=np.zeros((3, nodes)),
        common=np.zeros((periods, graph.amounts.shape[1])),
        rates=np.zeros((stands.rates.shape[1], lanes)),
        factors=np.zeros((periods, factor_rows(market), lanes)),
        rating=_rating(graph, market),
        rated=np.zeros((arcs - shared, 2), np.intp),
        wood=np.zeros((2, graph.amounts.shape[1])),
        charge=np.zeros(periods),
        base=np.zeros((2, periods + 1), np.intp),
        ahead=np.zeros(len(graph.next), np.int32),
        how=np.zeros(len(graph.next), np.int8),
        is_linked=np.zeros(len(graph.first), np.int8),
        held=np.full(5, -1),
        by_output=np.zeros((graph.amounts.shape[1], shared)),
        undated=_undated(graph),
    )


def _rating(graph: StandGraph, market: Market) -> Floats:
    amounts = graph.amounts[:, market.slots]
    if not len(market.slots) or factor_rows(market) == _ROWS_OF_ONE_SLOT:
        return amounts.flatten()
    return np.where(amounts.any(axis=1), 1.0, 0.0)


def _undated(graph: StandGraph) -> Ints:
    if not graph.is_dated.any():
        return np.zeros((0, 0), np.intp)
    dated = np.diff(np.r_[0, np.cumsum(graph.is_dated)][graph.first], axis=1)
    return (graph.first[:, 1:] - dated).astype(np.intp)


@inlined
def _live_arcs(graph: StandGraph, work: Workspace, block: int, period: int, depth: int) -> tuple[Any, Any]:
    """The first arc of a `depth` that can occur in a `period`, and the one past the last."""
    low = np.intp(graph.first[block, np.uintp(depth)])
    if depth < period:
        return low, work.undated[block, np.uintp(depth)]
    return low, np.intp(graph.first[block, np.uintp(depth + 1)])


@inlined
def forget(work: Workspace) -> None:
    work.held[:] = -1


@without_allocation
def _link(graph: StandGraph, work: Workspace, block: int, where: int) -> None:
    """Once for each block, after its `base` is set."""
    work.is_linked[block] = 1
    for stage in range(graph.first.shape[1] - 1):
        # All of a shared block's arcs serve in every period. An own block's last ones only end the horizon.
        period = stage if where == OWN else 0
        if period < len(work.charge):
            for arc in range(graph.first[block, stage], graph.first[block, stage + 1]):
                following = work.base[np.intp(graph.leads[arc] == OWN), period + graph.periods[arc]]
                work.ahead[arc] = following + graph.next[arc] - work.base[where, period] - arc
                work.how[arc] = _ALONE if graph.share[arc] == 1 and not graph.earlier[arc] else _OTHERWISE
                if graph.earlier[arc] == graph.rival[arc] == 1:
                    work.how[arc - 1] = _PAIR
                if where == SHARED and graph.leads[arc] == BY_CHANCE and not graph.opens[arc]:
                    work.how[arc] = _UNCHARGED


@without_allocation
def _price_live(graph: StandGraph, work: Workspace, block: int) -> None:
    """For a shared block with dated states, of whose nodes most never occur."""
    for period in range(len(work.common)):
        price = work.common[period]
        base = work.base[SHARED, period]
        for depth in range(period + 1):
            low, high = _live_arcs(graph, work, block, period, depth)
            for arc in range(np.uintp(low), np.uintp(high)):
                fixed = 0.0
                for output in range(np.uintp(graph.first_output[arc]), np.uintp(graph.end_output[arc])):
                    fixed += price[output] * graph.amounts[arc, output]
                work.gain[_GAIN, np.uintp(base + np.intp(arc))] = fixed


@without_allocation
def _price_shared(
    graph: StandGraph, market: Market, work: Workspace, block: int, zone: int, prices: Floats
) -> None:
    forget(work)
    set_common_prices(market, prices[zone], np.intp(0), work.common)
    work.held[_SHARED_BLOCK] = block
    work.held[_ZONE] = zone
    low = graph.first[block, 0]
    size = graph.first[block, -1] - low
    for period in range(prices.shape[1] + 1):
        work.base[SHARED, period] = period * size - low
    if not work.is_linked[block]:
        _link(graph, work, block, np.intp(SHARED))
    if len(work.undated):
        _price_live(graph, work, block)
        return
    for place in range(size):
        for output in range(len(work.by_output)):
            work.by_output[output, place] = graph.amounts[low + place, output]
    for period in range(prices.shape[1]):
        count = graph.first[block, period + 1] - low
        fixed = work.gain[_GAIN, period * size :]
        price = work.common[period, REVENUE]
        for place in range(count):
            fixed[place] = price * work.by_output[REVENUE, place]
        for output in range(len(work.by_output)):
            price = work.common[period, output]
            for place in range(count if price and output != REVENUE else 0):
                fixed[place] += price * work.by_output[output, place]


@without_allocation
def _price_own(graph: StandGraph, stands: Stands, work: Workspace, stand: int) -> None:
    """After its shared block."""
    block = work.held[_OWN_BLOCK] = stands.own_block[stand]
    base = work.base[SHARED, -1] + graph.first[stands.shared_block[stand], -1] - graph.first[block, 0]
    work.base[OWN] = base
    work.held[_RATED] = 0
    if not work.is_linked[block]:
        _link(graph, work, block, np.intp(OWN))
    for period in range(len(work.common)):
        price = work.common[period]
        for arc in range(np.uintp(graph.first[block, period]), np.uintp(graph.first[block, period + 1])):
            node = np.uintp(base + np.intp(arc))
            fixed = by_scale = 0.0
            for output in range(np.uintp(graph.first_output[arc]), np.uintp(graph.end_output[arc])):
                if stands.is_scaled[output]:
                    by_scale += price[output] * graph.amounts[arc, output]
                else:
                    fixed += price[output] * graph.amounts[arc, output]
            work.gain[_UNSCALED, node] = fixed
            work.gain[_BY_SCALE, node] = by_scale
            if len(stands.market.slots) and work.rating[arc]:
                work.rated[work.held[_RATED], 0] = arc
                work.rated[work.held[_RATED], 1] = period
                work.held[_RATED] += 1


@inlined
def _rate_own(graph: StandGraph, stands: Stands, work: Workspace, scale: float, lane: int) -> None:
    """Add what a lane's rates add to the gains of the own block, in a stand of a `scale`."""
    market = stands.market
    gain = work.gain[_GAIN, work.base[OWN, 0] + work.rated[0, 0] :]
    for slot, output in enumerate(market.slots):
        size = scale if stands.is_scaled[output] else 1.0
        for place in range(np.uintp(work.held[_RATED])):
            arc = np.uintp(work.rated[place, 0])
            factor = work.factors[np.uintp(work.rated[place, 1]), slot, lane]
            gain[np.uintp(work.rated[place, 0] - work.rated[0, 0])] += (
                size * factor * graph.amounts[arc, np.uintp(output)]
            )
    for load in range(len(market.loads)):
        for place in range(work.held[_RATED] if market.loads[load, WORTH] >= 0 else 0):
            arc, period = work.rated[place]
            more = gain_elsewhere(market, load, graph.amounts[arc], work.factors[period], lane)
            gain[arc - work.rated[0, 0]] += scale * more


@without_allocation
def _rate_shared(
    graph: StandGraph,
    market: Market,
    work: Workspace,
    period: int,
    arcs: tuple[int, int],
    lanes: int,
    uncharged: int,
) -> None:
    """Put what each lane's rates add to a run of `arcs` in the place of their values, which build on that."""
    factors = work.factors[period]
    for arc in range(arcs[0], arcs[1]):
        if work.rating[arc] and not (uncharged and work.how[arc] == _UNCHARGED):
            gains = work.value[(work.base[SHARED, period] + arc) * factors.shape[1] :]
            set_gains(market, graph.amounts[arc], factors, lanes, gains)


@inlined
def _recurse(
    graph: StandGraph,
    market: Market | None,
    work: Workspace,
    block: int,
    where: int,
    lane: int,
    lanes: int | None,
    uncharged: int,
) -> None:
    """Value a block's nodes, from the last period to the first: in one `lane`, or in so many from there.

    `where` is SHARED or OWN, and chance leads `uncharged` nodes further on. With a `market`, each lane's
    rates add to the gains. Indices are unsigned, which spares the compiled loop a test of each.
    """
    value = work.value
    fixed = work.gain[_GAIN]
    width = np.uintp(work.rates.shape[1])
    count = np.uintp(1 if lanes is None else lanes)
    # One slot's factors serve every arc, from a last row. Others' sums are put in each node's own.
    has_one_slot = False if market is None else work.factors.shape[1] == _ROWS_OF_ONE_SLOT
    last_row = np.uintp(len(value)) - width
    is_dated = where == SHARED and len(work.undated) > 0
    for period in range(len(work.charge) - 1, -1, -1):
        charge = work.charge[np.uintp(period)]
        # A period's nodes are one run of arcs, or where some states are dated, a run at each depth.
        for depth in range(0 if is_dated else period, period + 1):
            low, high = _live_arcs(graph, work, block, period, depth)
            if where == SHARED and not is_dated:
                low = np.intp(graph.first[block, 0])
            if has_one_slot:
                for k in range(count):
                    value[last_row + k] = work.factors[period, 0, k]
            elif market is not None:
                _rate_shared(graph, market, work, period, (low, high), np.intp(count), uncharged)
            first_node = work.base[where, np.uintp(period)] + low
            step = 0
            steps = high - low
            while step < steps:
                while uncharged and work.how[np.uintp(low + step)] == _UNCHARGED:
                    step += 1
                node = np.uintp(first_node + step)
                arc = np.uintp(low + step)
                here = node * width + np.uintp(lane)
                following = here + np.uintp(work.ahead[arc]) * width
                gain = fixed[node] - charge * graph.opens[arc]
                more = 0.0 if market is None else work.rating[arc]
                rated = last_row if has_one_slot else here
                if work.how[arc] == _ALONE:
                    for k in range(count):
                        value[here + k] = gain + more * value[rated + k] + value[following + k]
                elif work.how[arc] == _PAIR:
                    step += 1
                    node += np.uintp(1)
                    arc += np.uintp(1)
                    other = here + width + np.uintp(work.ahead[arc]) * width
                    other_gain = fixed[node] - charge * graph.opens[arc]
                    other_more = 0.0 if market is None else work.rating[arc]
                    other_rated = last_row if has_one_slot else here + width
                    for k in range(count):
                        first = gain + more * value[rated + k] + value[following + k]
                        second = other_gain + other_more * value[other_rated + k] + value[other + k]
                        value[here + k] = first
                        value[here + width + k] = max(first, second)
                else:
                    following += np.uintp(uncharged if graph.leads[arc] == BY_CHANCE else 0)
                    share = graph.share[arc]
                    rival = here - np.uintp(graph.rival[arc]) * width
                    for k in range(count):
                        found = share * (gain + more * value[rated + k] + value[following + k])
                        found += value[here + k - width] if graph.has_chance[arc] else 0.0
                        value[here + k] = max(found, value[rival + k]) if graph.rival[arc] else found
                step += 1


@without_allocation
def _value_shared(
    graph: StandGraph, market: Market, work: Workspace, block: int, lanes: int, uncharged: int
) -> None:
    if len(market.slots):
        _recurse(graph, market, work, block, np.intp(SHARED), np.intp(0), lanes, uncharged)
    else:
        _recurse(graph, None, work, block, np.intp(SHARED), np.intp(0), None, uncharged)


@inlined
def _set_rates(stands: Stands, work: Workspace, stand: int, lane: int) -> None:
    for rate in range(len(work.rates)):
        work.rates[rate, lane] = stands.rates[stand, rate]


@inlined
def _set_endings(
    graph: StandGraph,
    stands: Stands,
    work: Workspace,
    block: int,
    where: int,
    offset: int,
    weight: float,
    lane: int,
) -> None:
    """Those of the states in which the horizon can end. A negative `weight` forbids them."""
    low = graph.first[block, -2 if where == OWN else 0]
    arc = graph.first[block, -1] - 1
    while arc >= low:
        ending = weight * stands.ending[np.uintp(offset + graph.state[np.uintp(arc)])]
        work.value[np.uintp((work.base[where, -1] + arc) * work.rates.shape[1] + lane)] = (
            ending if weight >= 0 else IMPOSSIBLE
        )
        arc -= graph.earlier[np.uintp(arc)] + 1


@inlined
def _trace(
    graph: StandGraph, work: Workspace, lane: int, first_state: int, where: int, start: int, path: Ints
) -> int:
    """Set `path` to the best from a state in period `start`. Returns the last state if it is own, or −1."""
    width = np.uintp(work.rates.shape[1])
    state: Any = np.uintp(first_state)
    path[:start] = 0
    for period in range(np.uintp(start), np.uintp(len(path))):
        code: Any = 0
        opens = 0
        radix = 2
        while True:
            arc = state
            if graph.rival[arc]:
                node = np.uintp(work.base[np.uintp(where), period] + np.intp(arc)) * width + np.uintp(lane)
                best = work.value[node]
                while graph.rival[arc]:
                    node -= np.uintp(graph.rival[arc]) * width
                    if work.value[node] < best:
                        break
                    arc -= np.uintp(graph.rival[arc])
                code += radix * np.intp(state - arc)
            opens |= graph.opens[arc]
            where = graph.leads[arc]
            before = state
            state = np.uintp(graph.next[arc])
            if graph.periods[arc]:
                break
            radix *= graph.earlier[before] + 1
        path[period] = code + opens
    last: Any = np.intp(state)
    return last if where == OWN else -1


@inlined
def _route(
    graph: StandGraph,
    stands: Stands,
    work: Workspace,
    prices: Floats,
    stand: int,
    state: int,
    start: int,
    path: Ints,
) -> None:
    if stands.market.routes > 1:
        own = prices[stands.zone[stand]]
        set_routes(graph, stands.market, stands.rates[stand], own, state, start, path, work.wood)


@inlined
def _best_path(
    graph: StandGraph,
    stands: Stands,
    work: Workspace,
    prices: Floats,
    stand: int,
    weight: float,
    lane: int,
    uncharged: int,
    path: Ints,
) -> int:
    """As `_trace`, for a stand whose blocks are priced and whose shared one is valued in `lane`."""
    block = stands.own_block[stand]
    scale = stands.scale[stand]
    base = work.base[OWN, 0]
    for node in range(np.uintp(base + graph.first[block, 0]), np.uintp(base + graph.first[block, -2])):
        work.gain[_GAIN, node] = work.gain[_UNSCALED, node] + scale * work.gain[_BY_SCALE, node]
    if work.held[_RATED]:
        _rate_own(graph, stands, work, scale, lane)
    _set_endings(graph, stands, work, block, np.intp(OWN), stands.own_ending[stand], weight, lane)
    _recurse(graph, None, work, block, np.intp(OWN), lane, None, uncharged)
    last = _trace(graph, work, lane, stands.start[stand], np.intp(OWN), np.intp(0), path)
    _route(graph, stands, work, prices, stand, stands.start[stand], np.intp(0), path)
    return last


@inlined
def _is_straight(stands: Stands, between: Ints, number: int) -> bool:
    """Whether the ending value of the state with this `number` is a straight line in the stands' scales."""
    scale = stands.scale[between[0]]
    low = stands.ending[stands.own_ending[between[0]] + number]
    rise = stands.ending[stands.own_ending[between[-1]] + number] - low
    width = stands.scale[between[-1]] - scale
    for stand in between:
        gained = stands.ending[stands.own_ending[stand] + number] - low
        if abs(gained * width - rise * (stands.scale[stand] - scale)) > 1e-12 * abs(low) * width:
            return False
    return True


@inlined
def _paths_of_kind(
    graph: StandGraph,
    stands: Stands,
    work: Workspace,
    prices: Floats,
    some: Ints,
    weight: float,
    lane: int,
    paths: Ints,
    back: Ints,
    waiting: Ints,
) -> None:
    """`best_paths` for stands that differ only in their scale, which rises. `waiting` is scratch.

    A path's value is linear in the scale, so one that is best at two scales is best between them.
    """
    low = -1
    ends = count = new = 0
    while low < len(some) - 1:
        if new > low:
            waiting[count, 0] = new
            waiting[count, 1] = _best_path(
                graph, stands, work, prices, some[new], weight, lane, np.intp(0), paths[new]
            )
            count += 1
        high = waiting[count - 1, 0]
        is_same = low >= 0
        for period in range(paths.shape[1] if is_same else 0):
            is_same &= paths[low, period] == paths[high, period]
        new = (low + high) // 2
        if new == low or (
            is_same and (ends < 0 or _is_straight(stands, some[low : high + 1], graph.state[ends]))
        ):
            for place in range(low + 1, high + 1):
                back[place] = back[place - 1] + 1 if is_same else 0
            count -= 1
            ends = waiting[count, 1]
            low = high
            new = low if count else len(some) - 1


@compiled
def best_paths(
    graph: StandGraph,
    stands: Stands,
    work: Workspace,
    prices: Floats,
    weight: float,
    order: Ints,
    after_chance: Ints,
) -> tuple[Ints, Ints]:
    """The best paths of the stands in `order`.

    Returns paths, of which only some rows are set, and for each stand how many rows back its own is. It is
    quickest with like stands together. Unless it is empty, `after_chance` gets the paths of their classes
    from each entry and period, shape (entries, P + 1, P).
    """
    periods = prices.shape[1]
    paths = np.empty((len(order), periods), np.int32)
    back = np.empty(len(order), np.intp)
    waiting = np.empty((64, 2), np.intp)
    # Where each lane's stands begin.
    begins = np.empty(work.rates.shape[1] + 1, np.intp)
    forget(work)
    end = 0
    while end < len(order):
        block = stands.shared_block[order[end]]
        zone = stands.zone[order[end]]
        if (work.held[_SHARED_BLOCK], work.held[_ZONE]) != (block, zone):
            _price_shared(graph, stands.market, work, block, zone, prices)
        lanes = 0
        while end < len(order) and lanes < work.rates.shape[1]:
            stand = order[end]
            if stands.shared_block[stand] != block or stands.zone[stand] != zone:
                break
            _set_endings(
                graph, stands, work, block, np.intp(SHARED), stands.shared_ending[stand], weight, lanes
            )
            _set_rates(stands, work, stand, lanes)
            begins[lanes] = end
            lanes += 1
            while end < len(order) and stands.price_class[order[end]] == stands.price_class[stand]:
                end += 1
        begins[lanes] = end
        if len(stands.market.slots):
            set_factors(stands.market, prices[zone], np.intp(0), work.rates, lanes, work.factors)
        _value_shared(graph, stands.market, work, block, lanes, np.intp(0))
        for lane in range(lanes):
            low = begins[lane]
            number = stands.price_class[order[low]]
            for entry in range(
                stands.first_entry[number], stands.first_entry[number + 1] * (len(after_chance) > 0)
            ):
                for period in range(periods + 1):
                    state = stands.entry_state[entry, min(period, stands.entry_state.shape[1] - 1)]
                    path = after_chance[entry, period]
                    _trace(graph, work, lane, state, np.intp(SHARED), period, path)
                    _route(graph, stands, work, prices, order[low], state, period, path)
            for high in range(low + 1, begins[lane + 1] + 1):
                if (
                    high == begins[lane + 1]
                    or stands.start[order[high]] != stands.start[order[low]]
                    or stands.scale[order[high]] < stands.scale[order[high - 1]]
                ):
                    if work.held[_OWN_BLOCK] != stands.own_block[order[low]]:
                        _price_own(graph, stands, work, order[low])
                    some = order[low:high]
                    _paths_of_kind(
                        graph, stands, work, prices, some, weight, lane, paths[low:], back[low:], waiting
                    )
                    low = high
    return paths, back


@without_allocation
def respond(
    graph: StandGraph,
    stands: Stands,
    work: Workspace,
    prices: Floats,
    stand: int,
    charges: Floats,
    forced: int,
    path: Ints,
) -> float:
    """Set `path` to one stand's best, and return its net value, if an opening costs `charges` by period.

    Both are for the whole stand. Land that chance takes off the path pays no charges. With `forced` ≥ 0, the
    stand's first opening is in that period.
    """
    block = stands.shared_block[stand]
    number = stands.price_class[stand]
    nodes = work.gain.shape[1]
    if work.held[_CLASS] != number:
        if (work.held[_SHARED_BLOCK], work.held[_ZONE]) != (block, stands.zone[stand]):
            _price_shared(graph, stands.market, work, block, stands.zone[stand], prices)
        work.held[_CLASS] = number
        if len(stands.market.slots):
            _set_rates(stands, work, stand, np.intp(0))
            own = prices[stands.zone[stand]]
            set_factors(stands.market, own, np.intp(0), work.rates, np.intp(1), work.factors)
        _set_endings(
            graph, stands, work, block, np.intp(SHARED), stands.shared_ending[stand], 1.0, np.intp(0)
        )
        if stands.first_entry[number] < stands.first_entry[number + 1]:
            work.charge[:] = 0
            _value_shared(graph, stands.market, work, block, np.intp(1), np.intp(0))
            for node in range(work.base[SHARED, -1] + graph.first[block, -1]):
                work.value[nodes + node] = work.value[node]
    for period in range(len(path)):
        work.charge[period] = charges[period] / stands.area[stand]
    _value_shared(graph, stands.market, work, block, np.intp(1), nodes)
    for period in range(len(path) if forced >= 0 else 0):
        work.charge[period] = 0.0 if period == forced else -IMPOSSIBLE
    if work.held[_OWN_BLOCK] != stands.own_block[stand]:
        _price_own(graph, stands, work, stand)
    _best_path(graph, stands, work, prices, stand, 1.0 if forced < 0 else -1.0, np.intp(0), nodes, path)
    return stands.area[stand] * work.value[work.base[OWN, 0] + stands.start[stand]]


@compiled
def respond_all(
    graph: StandGraph,
    stands: Stands,
    work: Workspace,
    prices: Floats,
    order: Ints,
    charges: Floats,
    paths: Ints,
) -> float:
    """`respond` for each stand in `order`, with its rows of `charges` and `paths`. Returns the sum."""
    forget(work)
    total = 0.0
    for stand in order:
        total += respond(graph, stands, work, prices, stand, charges[stand], np.intp(-1), paths[stand])
    return total


@compiled
def stand_values(graph: StandGraph, stands: Stands, work: Workspace, prices: Floats) -> Floats:
    """The most that a hectare of each stand can make at one zone's `prices`.

    The stands all start in one own block and stay in it, and have no scale or rates of their own.
    """
    block = stands.own_block[0]
    set_common_prices(stands.market, prices, np.intp(0), work.common)
    _price_own(graph, stands, work, np.intp(0))
    for node in range(work.gain.shape[1]):
        work.gain[_GAIN, node] = work.gain[_UNSCALED, node] + work.gain[_BY_SCALE, node]
    _set_endings(graph, stands, work, block, np.intp(OWN), stands.own_ending[0], 1.0, np.intp(0))
    _recurse(graph, None, work, block, np.intp(OWN), np.intp(0), None, np.intp(0))
    values = np.empty(len(stands.start))
    for stand in range(len(values)):
        values[stand] = work.value[work.base[OWN, 0] + stands.start[stand]]
    return values
