"""Every path of some stands, written out period by period, so that a search can weigh each step."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.common.arrays import Flags, Floats, Ints
from solver.models.estate.core.graph import BY_CHANCE, OWN
from solver.models.estate.core.market import routes_in, with_terms
from solver.models.estate.core.routing import routes_of
from solver.models.estate.divided.programme import Programme


class Network(NamedTuple):
    """A *step* is all that a whole stand does in one period. Steps that only wait are merged into the next.

    The steps of the `s`th stand are from `first[s]` to `first[s + 1]`, each after all that lead to it. They
    go from a `tail` to a `head`, which count its nodes: its paths start at node 0, and end at `last[s]`.

    period, code: its entry in a path, with no route.
    value: in money today, with the ending value if it is the last.
    entries, row, amount: step k adds `amount[e]` to `row[e]`, for e from `entries[k]` to `entries[k + 1]`.

    Under fire it leaves out what grows on the burnt land, which hardly depends on the path.
    """

    first: Ints
    last: Ints
    tail: Ints
    head: Ints
    period: Ints
    code: Ints
    value: Floats
    entries: Ints
    row: Ints
    amount: Floats


class _Land(NamedTuple):
    """Stands in states. `node` is the last that each has left, and `value` what it has gained since.

    left: the share that has not burnt. code, amounts: of the period so far. The amounts of what chance sets
    off are apart, shape (entries, 2, outputs), and none has the market's terms.
    """

    stand: Ints
    state: Ints
    is_own: Flags
    left: Floats
    node: Ints
    value: Floats
    code: Ints
    radix: Ints
    amounts: Floats

    def rows(self, rows: np.ndarray) -> "_Land":
        return _Land(*(one[rows] for one in self))


def _yields(programme: Programme, land: _Land, arc: Ints) -> Floats:
    """The outputs of each one's arc, shape (entries, outputs)."""
    graph = programme.estate.graph
    stands = programme.estate.stands
    amounts = graph.amounts[arc] * (stands.area[land.stand] * land.left * graph.share[arc])[:, None]
    amounts[:, stands.is_scaled[: amounts.shape[1]]] *= np.where(land.is_own, stands.scale[land.stand], 1)[
        :, None
    ]
    return amounts


def _through_period(programme: Programme, land: _Land) -> _Land:
    """An entry for each way in which each of `land` can pass a period."""
    graph = programme.estate.graph
    done = []
    while len(land.stand):
        count = graph.earlier[land.state].astype(np.intp) + 1
        which = np.repeat(np.arange(len(count)), count)
        back = np.arange(len(which)) - (np.cumsum(count) - count)[which]
        is_choice = graph.leads[land.state[which] - back] != BY_CHANCE
        which = which[is_choice]
        back = back[is_choice]
        land = land.rows(which)
        arc = land.state - back
        amounts = land.amounts
        amounts[:, 0] += _yields(programme, land, arc)
        burns = graph.has_chance[arc]
        amounts[burns, 1] += _yields(programme, land.rows(burns), arc[burns] - 1)
        land = land._replace(
            state=graph.next[arc].astype(np.intp),
            is_own=graph.leads[arc] == OWN,
            left=land.left * graph.share[arc],
            code=(land.code + land.radix * back) | graph.opens[arc],
            radix=land.radix * count[which],
            amounts=amounts,
        )
        done.append(land.rows(graph.periods[arc] > 0))
        land = land.rows(graph.periods[arc] == 0)
    return _Land(*map(np.concatenate, zip(*done, strict=True)))


def _outputs(programme: Programme, land: _Land, period: int, prices: Floats) -> Floats:
    """All of the period's, with the wood on the routes that are best at these `prices`."""
    stands = programme.estate.stands
    market = stands.market
    if not len(market.terms):
        return land.amounts[:, 0] + land.amounts[:, 1]
    rates = stands.rates[land.stand]
    codes = 0 * land.stand
    if market.routes > 1:
        codes = routes_of(stands, prices, land.stand, period, land.amounts.copy())
    cut, by_chance = (
        with_terms(
            market, land.amounts[:, own], prices.shape[2], rates, period, routes_in(market, codes, own > 0)
        )
        for own in range(2)
    )
    return cut + by_chance


def _endings(programme: Programme, land: _Land) -> Floats:
    stands = programme.estate.stands
    first = np.where(land.is_own, stands.own_ending[land.stand], stands.shared_ending[land.stand])
    return (
        stands.area[land.stand] * land.left * stands.ending[first + programme.estate.graph.state[land.state]]
    )


def _added(programme: Programme, land: _Land, outputs: Floats, period: int) -> sparse.csr_array:
    """What the period's `outputs` add to the rows, shape (entries, rows)."""
    by_zone = programme.rows.by_zone
    which, output = np.nonzero(outputs)
    place = (programme.zone[land.stand[which]] * programme.periods + period) * outputs.shape[1] + output
    first = np.searchsorted(which, np.arange(len(land.stand) + 1))
    amounts = outputs[which, output], place, first
    return sparse.csr_array(amounts, shape=(len(land.stand), by_zone.shape[0])) @ by_zone


def steps_at_most(programme: Programme) -> Ints:
    """For each planned stand, about the most steps that it can have."""
    stands = programme.estate.stands
    first = programme.estate.graph.first
    shared = (first[:, 1:] - first[:, :1]).sum(axis=1)
    return shared[stands.shared_block] + (first[:, -1] - first[:, 0])[stands.own_block]


def in_units(network: Network, asked: Flags, unit: Floats, money: float) -> Network:
    """With only the rows that are `asked`, each in its `unit`, and values in units of `money`."""
    is_kept = asked[network.row]
    row: np.ndarray = (np.cumsum(asked) - 1).astype(np.uint32)[network.row[is_kept]]
    entries = np.r_[0, np.cumsum(is_kept)].astype(np.uint32)[network.entries]
    return network._replace(
        value=network.value / money, entries=entries, row=row, amount=network.amount[is_kept] / unit[row]
    )


def network_of(programme: Programme, stands: Ints) -> Network:
    estate = programme.estate
    prices = programme.route_prices
    count = len(stands)
    ones = np.ones(count, np.intp)
    start = estate.stands.start[stands].astype(np.intp)
    land = _Land(
        stands,
        start,
        ones > 0,
        1.0 * ones,
        np.arange(count),
        0.0 * ones,
        0 * ones,
        2 * ones,
        np.zeros((count, 2, estate.graph.amounts.shape[1])),
    )
    owners = [stands]
    nodes = count
    steps = []
    sums = []
    for period in range(programme.periods):
        land = _through_period(programme, land)
        is_last = period == programme.periods - 1
        outputs = _outputs(programme, land, period, prices)
        value = land.value + outputs @ programme.cash_values[period]
        value += _endings(programme, land) if is_last else 0
        added = _added(programme, land, outputs, period)
        key = land.stand * len(estate.graph.next) + land.state * (not is_last)
        _, one, where, ways = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
        is_kept = (ways[where] > 1) | (land.code > 0) | (np.diff(added.indptr) > 0) | is_last
        is_node = is_kept[one]
        node = np.where(is_node, nodes + np.cumsum(is_node) - 1, land.node[one])
        nodes += int(is_node.sum())
        owners.append(land.stand[one[is_node]])
        every = (land.node, node[where], np.full(len(where), period), land.code, value)
        steps.append([figure[is_kept] for figure in every])
        sums.append(added[is_kept])
        land = land.rows(one)
        land = land._replace(
            node=node,
            value=np.where(is_node, 0, value[one]),
            code=0 * node,
            radix=np.full(len(one), 2),
            amounts=0 * land.amounts,
        )
    tail, head, periods, code, value = map(np.concatenate, zip(*steps, strict=True))
    place = np.zeros(programme.size, np.intp)
    place[stands] = np.arange(count)
    owner = place[np.concatenate(owners)]
    sizes = np.bincount(owner)
    number = np.empty(nodes, np.uint32)
    number[np.argsort(owner, kind="stable")] = np.arange(nodes) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    order = np.argsort(owner[tail], kind="stable")
    matrix = sparse.vstack(sums, format="csr")[order]
    return Network(
        first=np.r_[0, np.cumsum(np.bincount(owner[tail]))],
        last=sizes - 1,
        tail=number[tail[order]],
        head=number[head[order]],
        period=periods[order].astype(np.int16),
        code=code[order].astype(np.int32),
        value=value[order],
        entries=matrix.indptr.astype(np.uint32),
        row=matrix.indices.astype(np.uint32),
        amount=matrix.data,
    )
