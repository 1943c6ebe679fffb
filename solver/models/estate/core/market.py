"""How outputs turn into money that depends on the stand, the period or the mill.

A graph holds physical outputs, and money at the forest's own figures of today. All other money is a sum of
*terms*: so much of one output, times one of the stand's own rates, times a factor for the period, is added
to another output. So stands that differ only in their prices, costs or distances share one graph.

A *load* is wood that mills take. It goes to one of its *outlets*, each of which has terms of its own. A
*route* says which: it has a digit for each load.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.frozen import frozen

# The columns of `Market.terms`.
SOURCE, TARGET, RATE, SLOT = range(4)
# The columns of `Market.loads`.
FIRST_OUTLET, END_OUTLET, WOOD, WORTH, WOOD_SLOT = range(5)
# The runs of terms in `Market.first`: those that hold for every stand alike, those with a rate of the
# stand's own, and then each outlet's.
COMMON, BY_RATE, OUTLETS = range(3)
# Where there is a choice of route, it lies in a path's code from this bit on. A crop's arcs need 11 at most.
ROUTE_BIT = 13
MOST_ROUTES = 2 ** (31 - ROUTE_BIT)


class Term(NamedTuple):
    """`source` and `target` are keys of outputs. `rate` is a column of `Stands.rates`, whose first is 1.

    factor: for each period, and then for all that follows the horizon.
    """

    source: str
    target: str
    factor: Floats
    rate: int = 0


class Load(NamedTuple):
    """`wood` is the key of its volume, which is the source of all the terms of each of its `mills`.

    worth, elsewhere: if it may also be sold at the forest's own price, the key of what it fetches there and
        the terms of that last outlet.
    """

    wood: str
    mills: Sequence[Sequence[Term]]
    worth: str = ""
    elsewhere: Sequence[Term] = ()


class Market(NamedTuple):
    """Terms and loads as arrays, with outputs by their places.

    terms, factor: a row a term. Its slot is its source's place in `slots`.
    first: where each run of terms starts, and where the last ends.
    loads: a row a load. It has a worth of −1 if only mills may have it.
    slots: the outputs whose price depends on the stand.
    routes: how many there are.
    chance_routes: as many again if wood that is salvaged needs a route of its own, and otherwise 1.
    arc_bits: the bits of a path's code that are no part of its route.
    """

    terms: Ints
    factor: Floats
    first: Ints
    loads: Ints
    slots: Ints
    routes: int
    chance_routes: int
    arc_bits: int


def market_of(
    keys: Sequence[str],
    periods: int,
    terms: Sequence[Term] = (),
    loads: Sequence[Load] = (),
    has_chance: bool = False,
) -> Market:
    """For an estate whose outputs have these `keys`."""
    outlets = [[*load.mills, *[load.elsewhere] * bool(load.worth)] for load in loads]
    runs = [
        [term for term in terms if not term.rate],
        [term for term in terms if term.rate],
        *(outlet for own in outlets for outlet in own),
    ]
    runs = [[term for term in run if term.factor.any()] for run in runs]
    every = [term for run in runs for term in run]
    slots = list(dict.fromkeys([*(term.source for term in runs[BY_RATE]), *(load.wood for load in loads)]))
    place = {key: number for number, key in enumerate(keys)}
    slot = {key: number for number, key in enumerate(slots)}
    ends = np.cumsum([0, *map(len, outlets)])
    return market_from(
        terms=np.array(
            [(place[one.source], place[one.target], one.rate, slot.get(one.source, -1)) for one in every]
        ).reshape(-1, 4),
        factor=np.array([term.factor for term in every]).reshape(-1, periods + 1),
        first=np.cumsum([0, *map(len, runs)]),
        loads=np.array(
            [
                (ends[number], ends[number + 1], place[one.wood], place.get(one.worth, -1), slot[one.wood])
                for number, one in enumerate(loads)
            ]
        ).reshape(-1, 5),
        slots=np.array([place[key] for key in slots]),
        has_chance=has_chance,
    )


def market_from(
    terms: np.ndarray, factor: Floats, first: Ints, loads: np.ndarray, slots: np.ndarray, has_chance: bool
) -> Market:
    """From its arrays, which get the one type that the compiled loops know."""
    routes = int(np.prod(loads[:, END_OUTLET] - loads[:, FIRST_OUTLET], dtype=float))
    # Among mills alone, the best for one m³ is the best for any.
    chance_routes = routes if has_chance and (loads[:, WORTH] >= 0).any() else 1
    whole = [frozen(np.ascontiguousarray(one, np.intp)) for one in (terms, first, loads, slots)]
    return Market(
        terms=whole[0],
        factor=frozen(np.ascontiguousarray(factor, float)),
        first=whole[1],
        loads=whole[2],
        slots=whole[3],
        routes=routes,
        chance_routes=chance_routes,
        arc_bits=2 ** (ROUTE_BIT if routes > 1 else 31) - 1,
    )


def routes_in(market: Market, codes: np.ndarray, by_chance: bool = False) -> Ints:
    """Those of paths' `codes`: for the wood that is cut, or else for what is salvaged."""
    both = (codes & ~market.arc_bits) >> ROUTE_BIT
    return both // market.routes if by_chance and market.chance_routes > 1 else both % market.routes


def outlets_on(market: Market, route: Ints) -> Iterator[tuple[int, int, Ints]]:
    """Each outlet: its load, its number, and the places of the entries whose `route` uses it."""
    for load, (first, end) in enumerate(market.loads[:, [FIRST_OUTLET, END_OUTLET]].tolist()):
        route, digit = np.divmod(route, end - first)
        for outlet in range(first, end):
            yield load, outlet, np.flatnonzero(digit == outlet - first)


def run_amounts(
    market: Market, run: int, amounts: Floats, rates: Floats, period: Ints | int
) -> Iterator[tuple[int, Floats]]:
    """What each term of a `run` adds, with the place of its target. Arrays are as for `with_terms`."""
    for term in range(market.first[run], market.first[run + 1]):
        source, target, rate, _ = market.terms[term]
        yield target, amounts[:, source] * rates[:, rate] * market.factor[term, period]


def with_terms(
    market: Market, amounts: Floats, outputs: int, rates: Floats, period: Ints | int, route: Ints
) -> Floats:
    """All `outputs` of some entries, from their `amounts` in the graph. Arrays have a row for each."""
    if not len(market.terms):
        return amounts
    found = np.zeros((len(amounts), outputs), order="F")
    found[:, : amounts.shape[1]] = amounts
    for run in (COMMON, BY_RATE):
        for target, added in run_amounts(market, run, amounts, rates, period):
            found[:, target] += added
    for _, outlet, some in outlets_on(market, route):
        then = period if isinstance(period, int) else period[some]
        for target, added in run_amounts(market, OUTLETS + outlet, amounts[some], rates[some], then):
            found[some, target] += added
    return found
