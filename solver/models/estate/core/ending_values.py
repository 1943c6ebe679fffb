"""What states are worth past the horizon: their best future with no limits, on the same grid of times.

A shared block is solved by policy iteration (Howard 1960). A pass from the greatest depth to the least gives
each state's value in terms of the few states that arcs lead back to, and a small system then gives those.
Values are a hectare's, at the time of the state's operations. Compiled.
"""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.compiling import compiled, without_allocation
from solver.models.estate.core.graph import BY_CHANCE, IMPOSSIBLE, StandGraph
from solver.models.estate.core.market import Market
from solver.models.estate.core.pricing import factor_rows, gain_of, set_common_prices, set_factors

# Policy iteration needs about six.
_MOST_IMPROVEMENTS = 100


class Terms(NamedTuple):
    """`cash` has a row an arc: what no scale changes, and what it multiplies. `discount` is a period's.

    weights: what a unit of each output adds to the cash, as one row.
    factors: room for what a stand's own rates add to that, as in `set_factors`.
    may_stand: whether an arc from a state to itself may be taken, which leaves a crop standing for ever.
    """

    cash: Floats
    discount: float
    may_stand: bool
    market: Market
    weights: Floats
    is_scaled: Flags
    factors: Floats


def terms_of(graph: StandGraph, market: Market, weights: Floats, is_scaled: Flags, discount: float) -> Terms:
    """At the prices and costs that follow the horizon. `weights` and `is_scaled` are by output."""
    outputs = graph.amounts.shape[1]
    common = np.zeros((1, outputs))
    set_common_prices(market, weights[None], market.factor.shape[1] - 1, common)
    cash = graph.amounts @ (common.T * np.c_[~is_scaled, is_scaled][:outputs])
    return Terms(
        cash, discount, True, market, weights[None], is_scaled, np.zeros((1, factor_rows(market), 1))
    )


@without_allocation
def _set_cash(
    graph: StandGraph, terms: Terms, arcs: tuple[int, int], scale: float, rates: Floats, cash: Floats
) -> None:
    """Of a run of `arcs`, in a stand of a `scale` whose `rates` are a column."""
    market = terms.market
    if len(market.slots):
        set_factors(market, terms.weights, market.factor.shape[1] - 1, rates, np.intp(1), terms.factors)
    for arc in range(arcs[0], arcs[1]):
        cash[arc] = terms.cash[arc, 0] + scale * terms.cash[arc, 1]
        if len(market.slots) and graph.has_flows[arc]:
            cash[arc] += gain_of(
                market, graph.amounts[arc], terms.is_scaled, scale, terms.factors[0], np.intp(0)
            )


class Policy(NamedTuple):
    """For price class c and state s of its shared block, `offset[c] + s` is the place of the others."""

    offset: Ints
    value: Floats
    choice: Ints


@without_allocation
def _best_choice(
    graph: StandGraph, terms: Terms, state: int, cash: Floats, value: Floats
) -> tuple[float, int, float]:
    """The state's value, its best arc, and the discounted share of the land that stays in it by that arc."""
    best = IMPOSSIBLE
    chosen = state
    staying = total = kept = 0.0
    for arc in range(state - graph.earlier[state], state + 1):
        factor = graph.share[arc] * (terms.discount if graph.periods[arc] else 1.0)
        stays = graph.next[arc] == state
        total += graph.share[arc] * cash[arc] + (0.0 if stays else factor * value[graph.next[arc]])
        kept += factor * stays
        if graph.leads[arc] != BY_CHANCE:
            if total / (1 - kept) > best and (terms.may_stand or not stays):
                best = total / (1 - kept)
                chosen = arc
                staying = kept
            total = kept = 0.0
    return best, chosen, staying


@without_allocation
def _solve(system: Floats) -> None:
    """Gauss–Jordan on an augmented matrix, which leaves the solution in the last column.

    Discounting makes it diagonally dominant, so it needs no pivoting.
    """
    for row in range(len(system)):
        for column in range(len(system), row - 1, -1):
            system[row, column] /= system[row, row]
        for other in range(len(system)):
            for column in range(len(system) if other != row else -1, row - 1, -1):
                system[other, column] -= system[other, row] * system[row, column]


@compiled
def _shared_policy(
    graph: StandGraph, terms: Terms, block: int, cash: Floats, value: Floats, choice: Ints
) -> None:
    """Set `value` and `choice`, which have an entry for each arc of the graph, at the block's states."""
    low = graph.first[block, 0]
    size = graph.first[block, -1] - low
    order = np.empty(size, np.intp)
    states = 0
    # For a state that is needed before its turn, its place among the unknowns. −2 marks one that is done.
    unknown = np.full(size, -1)
    unknowns = 0
    for depth in range(graph.first.shape[1] - 2, -1, -1):
        for arc in range(graph.first[block, depth], graph.first[block, depth + 1]):
            if arc + 1 == low + size or graph.earlier[arc + 1] == 0:
                order[states] = arc
                states += 1
                unknown[arc - low] = -2 if unknown[arc - low] < 0 else unknown[arc - low]
            if unknown[graph.next[arc] - low] == -1:
                unknown[graph.next[arc] - low] = unknowns
                unknowns += 1
    value[low : low + size] = 0
    # By how much each state's value rises with each unknown.
    slope = np.zeros((size + 1, unknowns))
    system = np.empty((unknowns, unknowns + 1))
    for _ in range(_MOST_IMPROVEMENTS):
        is_settled = True
        for state in order[:states]:
            best, arc, staying = _best_choice(graph, terms, state, cash, value)
            choice[state] = arc
            slope[size] = 0
            while True:
                factor = graph.share[arc] * (terms.discount if graph.periods[arc] else 1.0) / (1 - staying)
                for column in range(unknowns if graph.next[arc] != state else 0):
                    slope[size, column] += factor * slope[graph.next[arc] - low, column]
                if not graph.has_chance[arc]:
                    break
                arc -= 1
            row = unknown[state - low]
            for column in range(unknowns):
                if row >= 0:
                    system[row, column] = (row == column) - slope[size, column]
                slope[state - low, column] = slope[size, column] if row < 0 else row == column
            if row >= 0:
                system[row, unknowns] = best - value[state]
                is_settled = is_settled and abs(best - value[state]) <= 1e-9 + 1e-13 * abs(best)
            else:
                value[state] = best
        if is_settled:
            break
        _solve(system)
        for place in range(size):
            if unknown[place] >= 0:
                value[low + place] += system[unknown[place], unknowns]


@compiled
def best_policy(graph: StandGraph, terms: Terms, shared_block: Ints, rates: Floats) -> Policy:
    """For price classes with these blocks and `rates`, shape (classes, rates, 1)."""
    offset = np.empty(len(rates), np.intp)
    size = 0
    for number, block in enumerate(shared_block):
        offset[number] = size - graph.first[block, 0]
        size += graph.first[block, -1] - graph.first[block, 0]
    policy = Policy(offset, np.empty(size), np.empty(size, np.intp))
    value = np.zeros(len(graph.next))
    choice = np.zeros(len(graph.next), np.intp)
    cash = np.zeros(len(graph.next))
    for number, block in enumerate(shared_block):
        arcs = np.intp(graph.first[block, 0]), np.intp(graph.first[block, -1])
        _set_cash(graph, terms, arcs, 1.0, rates[number], cash)
        _shared_policy(graph, terms, block, cash, value, choice)
        for arc in range(graph.first[block, 0], graph.first[block, -1]):
            policy.value[offset[number] + arc] = value[arc]
            policy.choice[offset[number] + arc] = choice[arc]
    return policy


@compiled
def ending_values(
    graph: StandGraph, terms: Terms, policy: Policy, stands: Ints, scale: Floats, rates: Floats, periods: int
) -> tuple[Ints, Ints, Floats]:
    """`Stands.own_ending`, `shared_ending` and `ending`, the last not yet discounted from the horizon.

    stands: a row each, with its own block, its shared block and its price class.
    rates: as for `best_policy`.
    """
    first = graph.first
    own_ending = np.zeros(len(stands), np.intp)
    class_ending = np.zeros(len(policy.offset), np.intp)
    is_known = np.zeros(len(policy.offset), np.bool_)
    size = len(policy.value)
    for stand in range(len(stands)):
        size += first[stands[stand, 0], periods + 1] - first[stands[stand, 0], periods]
    ending = np.empty(size)
    value = np.zeros(len(graph.next))
    cash = np.zeros(len(graph.next))
    size = 0
    loaded = -1
    for stand in range(len(stands)):
        own = stands[stand, 0]
        shared = stands[stand, 1]
        number = stands[stand, 2]
        for arc in range(first[shared, 0], first[shared, -1] if number != loaded else 0):
            value[arc] = policy.value[policy.offset[number] + arc]
        loaded = number
        if not is_known[number]:
            is_known[number] = True
            class_ending[number], size = _keep(
                graph, first[shared, 0], first[shared, periods + 1], value, ending, size
            )
        arcs = np.intp(first[own, periods]), np.intp(first[own, -1])
        _set_cash(graph, terms, arcs, scale[stand], rates[number], cash)
        for depth in range(first.shape[1] - 2, periods - 1, -1):
            for arc in range(first[own, depth], first[own, depth + 1]):
                if arc + 1 == first[own, -1] or graph.earlier[arc + 1] == 0:
                    value[arc] = _best_choice(graph, terms, arc, cash, value)[0]
        own_ending[stand], size = _keep(
            graph, first[own, periods], first[own, periods + 1], value, ending, size
        )
    shared_ending = np.empty(len(stands), np.intp)
    for stand in range(len(stands)):
        shared_ending[stand] = class_ending[stands[stand, 2]]
    return own_ending, shared_ending, ending[:size]


@without_allocation
def _keep(
    graph: StandGraph, low: int, high: int, value: Floats, ending: Floats, size: int
) -> tuple[int, int]:
    """Add the values of the states in a run of arcs to `ending`. Returns their offset, and the new size."""
    if low == high:
        return 0, size
    offset = size - graph.state[low]
    for arc in range(low, high):
        ending[offset + graph.state[arc]] = value[arc]
    return offset, offset + graph.state[high - 1] + 1
