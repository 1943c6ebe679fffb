"""Ejection chains: one stand moves, and others in turn fill the gap that the last has left. Compiled.

A single stand is too coarse a change for a tight row, but two that swap their years are a fine one. The
method follows Yagiura, Ibaraki and Glover (2004), *INFORMS Journal on Computing* 16(2).
"""

from typing import Any, NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled, inlined, without_allocation
from solver.models.estate.whole.annealing import SHORTFALL_WORTH, Targets, standing
from solver.models.estate.whole.moves import Moves, make_move
from solver.models.estate.whole.network import Network

# The most stands in a chain, and the most that are asked for each link.
_LONGEST = 5
_STANDS_ASKED = 50
# The work of a link beside its entries, as so many of those.
_WORK_OF_LINK = 40
# In reweighing: the work between changes of the weights, and what those are then multiplied by.
WORK_OF_SPELL = 25_000
_RISE = 1.1
_FALL = 0.985
_MOST_WEIGHT = 1e6
# As in `Effort`, and the step [typical operations] by which an objective's floor is raised.
_AT_RANDOM = 0.5
_PATIENCE = 0.5
_STEP = 0.02
# The entries of `Kept.figures`.
LACKING, MERIT, SHORT, NEAREST_VALUE = range(4)


class Penalty(NamedTuple):
    """By row, for a slack x: `weight` for each unit below `floor`, and `stiffness` × the square below `aim`.

    prices: what a unit of each row is roughly worth, by which moves are listed.
    """

    weight: Floats
    floor: Floats
    stiffness: Floats
    aim: Floats
    prices: Floats


class Effort(NamedTuple):
    """`work` is in entries read. A chain starts with the best of `draws` moves, which raise one of the `rows`
    or, by the chance `at_random`, any. A chain that loses is kept by the rule of Metropolis.

    settled: by row, what the square of a change counts against a first move.
    A chain ends at a link that would lose more than `patience` times the penalty that it was to relieve.
    """

    work: int
    temperature: float
    draws: int
    at_random: float
    patience: float
    rows: Ints
    settled: Floats


class Kept(NamedTuple):
    """The paths of the `best` plan met, and of the `nearest` to the objectives, as `anneal` keeps them.

    reached: the least slack of each objective's rows in the nearest.
    """

    best: Ints
    nearest: Ints
    figures: Floats
    reached: Floats
    lowest: Floats


@inlined
def _cost(penalty: Penalty, row: int, slack: float) -> float:
    below = max(penalty.aim[row] - slack, 0.0)
    return penalty.weight[row] * max(penalty.floor[row] - slack, 0.0) + penalty.stiffness[row] * below * below


@inlined
def _gain(moves: Moves, penalty: Penalty, slack: Floats, cost: Floats, stand: int, move: int) -> float:
    """In value less penalties. `cost` is each row's at its `slack`."""
    gain = moves.gain[stand, move]
    for entry in range(moves.entries[stand, move], moves.entries[stand, move + np.uintp(1)]):
        row = moves.row[stand, entry]
        gain += cost[row] - _cost(penalty, row, slack[row] + moves.change[stand, entry])
    return gain


@inlined
def _shift(
    moves: Moves, penalty: Penalty, slack: Floats, cost: Floats, stand: int, move: int, sign: float
) -> None:
    for entry in range(moves.entries[stand, move], moves.entries[stand, move + np.uintp(1)]):
        row = moves.row[stand, entry]
        slack[row] += sign * moves.change[stand, entry]
        cost[row] = _cost(penalty, row, slack[row])


@inlined
def _below(count: int) -> Any:
    return np.uintp(np.random.random() * count)  # noqa: NPY002 (Numba's own stream, not NumPy's)


@without_allocation
def _first_link(moves: Moves, penalty: Penalty, effort: Effort) -> tuple[int, int]:
    """A stand and one of its moves, or −1 for both. Of several, it loses least at the prices."""
    is_free = not len(effort.rows) or np.random.random() < effort.at_random  # noqa: NPY002
    row = np.uintp(0 if is_free else effort.rows[_below(len(effort.rows))])
    stands = len(moves.listed)
    found: Any = (-1, -1)
    most = -1e300
    for _ in range(effort.draws):
        stand = _below(stands)
        low = moves.first_raising[stand, row]
        count = (
            moves.listed[stand] if is_free else np.intp(moves.first_raising[stand, row + np.uintp(1)] - low)
        )
        if count:
            move = _below(count) if is_free else np.uintp(moves.raising[stand, low + _below(count)])
            gain = moves.gain[stand, move]
            for entry in range(moves.entries[stand, move], moves.entries[stand, move + np.uintp(1)]):
                own = moves.row[stand, entry]
                change = moves.change[stand, entry]
                gain += change * (penalty.prices[own] - effort.settled[own] * change)
            if gain > most:
                found = (np.intp(stand), np.intp(move))
                most = gain
    return found


@without_allocation
def _next_link(
    moves: Moves, penalty: Penalty, slack: Floats, cost: Floats, row: int, is_moved: Ints
) -> tuple[int, int, float, int]:
    """The stand and the move that gain most of those that raise a row, that gain, and the work."""
    stands = np.uintp(len(moves.listed))
    stand = _below(len(moves.listed))
    found: Any = (-1, -1)
    most = -1e300
    asked = 0
    work: Any = 0
    for _ in range(stands):
        stand = stand + np.uintp(1) if stand + np.uintp(1) < stands else np.uintp(0)
        low = moves.first_raising[stand, row]
        high = moves.first_raising[stand, row + 1]
        work += 1
        if low == high or is_moved[stand]:
            continue
        for place in range(low, high):
            move = np.uintp(moves.raising[stand, place])
            gain = _gain(moves, penalty, slack, cost, stand, move)
            work += np.intp(moves.entries[stand, move + np.uintp(1)] - moves.entries[stand, move])
            if gain > most:
                found = (np.intp(stand), np.intp(move))
                most = gain
        asked += 1
        if asked == _STANDS_ASKED:
            break
    return found[0], found[1], most, work


@without_allocation
def keep(moves: Moves, targets: Targets, slack: Floats, kept: Kept) -> None:
    """Note the present plan, if it is the best so far or the nearest."""
    value = moves.value.sum()
    lacking = standing(targets, slack, value, kept.lowest)[0]
    merit = value
    short = 0.0
    for objective in range(len(kept.lowest)):
        merit += SHORTFALL_WORTH * targets.worth[objective] * min(kept.lowest[objective], 0.0)
        short -= min(kept.lowest[objective], 0.0)
    figures = kept.figures
    is_best = lacking < figures[LACKING] or (lacking == figures[LACKING] and merit > figures[MERIT])
    is_nearest = not lacking and (
        short < figures[SHORT] or (short == figures[SHORT] and value > figures[NEAREST_VALUE])
    )
    if is_best:
        figures[LACKING] = lacking
        figures[MERIT] = merit
    if is_nearest:
        figures[SHORT] = short
        figures[NEAREST_VALUE] = value
        for objective in range(len(kept.lowest)):
            kept.reached[objective] = kept.lowest[objective]
    for stand in range(len(moves.path) if is_best or is_nearest else 0):
        for period in range(moves.path.shape[1]):
            if is_best:
                kept.best[stand, period] = moves.path[stand, period]
            if is_nearest:
                kept.nearest[stand, period] = moves.path[stand, period]


@compiled
def try_chains(
    network: Network,
    moves: Moves,
    targets: Targets,
    penalty: Penalty,
    effort: Effort,
    slack: Floats,
    kept: Kept,
    seed: int,
) -> None:
    """Change `moves` and `slack` by the chains that are accepted, until the work is done."""
    np.random.seed(seed)  # noqa: NPY002
    cost = np.empty(len(slack))
    for row in range(len(slack)):
        cost[row] = _cost(penalty, row, slack[row])
    chain = np.zeros((_LONGEST, 2), np.uintp)
    is_moved = np.zeros(len(moves.listed), np.int8)
    # The slack and the cost of each row before the chain.
    settled = slack.copy()
    settled_cost = cost.copy()
    work = 0
    while work < effort.work:
        work += _WORK_OF_LINK + 4 * effort.draws
        stand, move = _first_link(moves, penalty, effort)
        least = effort.temperature * np.log(np.random.random() + 1e-300)  # noqa: NPY002
        total = 0.0
        links = accepted = 0
        while stand >= 0:
            total += _gain(moves, penalty, slack, cost, np.uintp(stand), np.uintp(move))
            _shift(moves, penalty, slack, cost, np.uintp(stand), np.uintp(move), 1.0)
            chain[links, 0] = stand
            chain[links, 1] = move
            is_moved[stand] = 1
            links += 1
            if total > least:
                least = total
                accepted = links
            if links == _LONGEST or 0 < accepted < links:
                break
            worst: Any = -1
            harm = 0.0
            for link in range(links):
                own, its = chain[link]
                for entry in range(moves.entries[own, its], moves.entries[own, its + np.uintp(1)]):
                    row = moves.row[own, entry]
                    rise = cost[row] - settled_cost[row]
                    # What the row is worth at its price is no harm.
                    rise -= (
                        2
                        * penalty.stiffness[row]
                        * max(penalty.aim[row] - settled[row], 0.0)
                        * (settled[row] - slack[row])
                    )
                    if rise > harm and slack[row] < settled[row]:
                        worst = np.intp(row)
                        harm = rise
            if worst < 0:
                break
            stand, move, gain, more = _next_link(moves, penalty, slack, cost, worst, is_moved)
            work += more + _WORK_OF_LINK
            stand = stand if gain > -effort.patience * harm else -1
        for link in range(links - 1, accepted - 1, -1):
            _shift(moves, penalty, slack, cost, chain[link, 0], chain[link, 1], -1.0)
        for link in range(links):
            own, its = chain[link]
            is_moved[own] = 0
            for entry in range(moves.entries[own, its], moves.entries[own, its + np.uintp(1)]):
                settled[moves.row[own, entry]] = slack[moves.row[own, entry]]
                settled_cost[moves.row[own, entry]] = cost[moves.row[own, entry]]
        for link in range(accepted):
            work += make_move(
                network, moves, np.intp(chain[link, 0]), np.intp(chain[link, 1]), penalty.prices
            )
        if accepted:
            keep(moves, targets, slack, kept)
            work += len(slack) + len(is_moved)


@compiled
def try_reweighing(
    network: Network,
    moves: Moves,
    targets: Targets,
    penalty: Penalty,
    least_weight: Floats,
    temperatures: Floats,
    slack: Floats,
    kept: Kept,
    seed: int,
) -> None:
    """A short spell of chains at each temperature. After each, short rows weigh more and the others less.

    An objective that has not been reached is asked only for a step more than the nearest plan has.
    """
    short = np.empty(len(slack), np.intp)
    for spell, temperature in enumerate(temperatures):
        count = 0
        for row in range(len(slack)):
            objective = targets.objective[row]
            if objective >= 0:
                penalty.floor[row] = min(kept.reached[objective] + _STEP, 0.0)
            if slack[row] < penalty.floor[row] - targets.tolerance[row]:
                penalty.weight[row] = min(penalty.weight[row] * _RISE, _MOST_WEIGHT)
                short[count] = row
                count += 1
            else:
                penalty.weight[row] = max(penalty.weight[row] * _FALL, least_weight[row])
        effort = Effort(
            WORK_OF_SPELL, temperature, 1, _AT_RANDOM, _PATIENCE, short[:count], penalty.stiffness
        )
        try_chains(network, moves, targets, penalty, effort, slack, kept, seed + spell)
