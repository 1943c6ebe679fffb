"""The paths nearest to each stand's present one, as changes of value and of the rows. Compiled.

One pass forward and one back over a stand's steps give the best path through each. They are scored at the
rows' prices, less a charge on how far they lie from the present path, so most differ in an operation or two.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import inlined, without_allocation
from solver.models.estate.whole.network import Network

# Moves are listed for about so many steps, and for two to six of each period. More found no better plans in
# the same time.
_STEPS_LISTED = 80
_STEPS_A_PERIOD = (2, 6)
# In typical stands' values, for half the square of a change in a row. From 0.02 to 0.1 did equally well.
_NEARNESS = 0.05
_UNREACHED = -1e30
_ROUNDING = 1e-11


class Moves(NamedTuple):
    """Most arrays have a line for each of a network's stands.

    path, value, sums: the present path, and what it is worth and adds to each row.
    before, after: by node, the best step to it and from it.
    listed: how many moves it has.
    step, gain, entries, row, change: move m takes the best path through `step[m]`. It gains `gain[m]`, and
        adds `change[e]` to `row[e]` for e from `entries[m]` to `entries[m + 1]`.
    first_raising, raising: by row, where `raising` lists the moves that raise it.
    """

    path: Ints
    value: Floats
    sums: Floats
    before: Ints
    after: Ints
    listed: Ints
    step: Ints
    gain: Floats
    entries: Ints
    row: Ints
    change: Floats
    first_raising: Ints
    raising: Ints
    # Scratch, for one stand at a time.
    score: Floats
    forward: Floats
    backward: Floats
    top_step: Ints
    top_score: Floats
    steps: Ints
    dense: Floats
    touched: Ints


def moves_for(network: Network, path: Ints, rows: int, width: int) -> Moves:
    """Room for moves from `path` (stands, P) that change about `width` rows each. `follow` fills it."""
    stands, periods = path.shape
    a_period = int(np.clip(_STEPS_LISTED // periods, *_STEPS_A_PERIOD))
    most = periods * a_period
    room = most * width + rows
    nodes = int(network.last.max()) + 1
    return Moves(
        path=path.astype(np.int32),
        value=np.zeros(stands),
        sums=np.zeros((stands, rows)),
        before=np.zeros((stands, nodes), np.uint32),
        after=np.zeros((stands, nodes), np.uint32),
        listed=np.zeros(stands, np.intp),
        step=np.zeros((stands, most), np.uint32),
        gain=np.zeros((stands, most)),
        entries=np.zeros((stands, most + 1), np.uint32),
        row=np.zeros((stands, room), np.uint32),
        change=np.zeros((stands, room)),
        first_raising=np.zeros((stands, rows + 1), np.uint32),
        raising=np.zeros((stands, room), np.uint16),
        score=np.zeros(max(int(np.diff(network.first).max()), most)),
        forward=np.zeros(nodes),
        backward=np.zeros(nodes),
        top_step=np.zeros((periods, a_period), np.uint32),
        top_score=np.zeros((periods, a_period)),
        steps=np.zeros(periods, np.uint32),
        dense=np.zeros(rows),
        touched=np.zeros(rows + periods * width, np.uint32),
    )


@inlined
def _through(network: Network, moves: Moves, stand: int, step: int) -> int:
    """Set `moves.steps` to those of the best path through one. Returns how many there are."""
    moves.steps[0] = step
    count = 1
    node = network.tail[step]
    while node:
        moves.steps[count] = moves.before[stand, node]
        node = network.tail[moves.steps[count]]
        count += 1
    node = network.head[step]
    while node != network.last[stand]:
        moves.steps[count] = moves.after[stand, node]
        node = network.head[moves.steps[count]]
        count += 1
    return count


@inlined
def _score_steps(network: Network, moves: Moves, stand: int, prices: Floats) -> None:
    """Set `before` and `after`, and each period's top steps with the scores of their best paths."""
    low: Any = np.uintp(network.first[stand])
    high: Any = np.uintp(network.first[stand + 1])
    sums = moves.sums[stand]
    for node in range(network.last[stand] + 1):
        moves.forward[node] = _UNREACHED if node else 0.0
        moves.backward[node] = _UNREACHED if node < network.last[stand] else 0.0
    for step in range(low, high):
        score = network.value[step]
        for entry in range(network.entries[step], network.entries[step + np.uintp(1)]):
            row = network.row[entry]
            amount = network.amount[entry]
            score += amount * (prices[row] + _NEARNESS * (sums[row] - 0.5 * amount))
        moves.score[step - low] = score
        score += moves.forward[network.tail[step]]
        if score > moves.forward[network.head[step]]:
            moves.forward[network.head[step]] = score
            moves.before[stand, network.head[step]] = step
    moves.top_score[:, :] = 0.5 * _UNREACHED
    step = high
    one: Any = np.uintp(1)
    while step > low:
        step -= one
        tail = network.tail[step]
        score = moves.score[step - low] + moves.backward[network.head[step]]
        if score > moves.backward[tail]:
            moves.backward[tail] = score
            moves.after[stand, tail] = step
        score += moves.forward[tail]
        period = np.uintp(network.period[step])
        place = moves.top_step.shape[1]
        while place and score > moves.top_score[period, place - 1]:
            if place < moves.top_step.shape[1]:
                moves.top_score[period, place] = moves.top_score[period, place - 1]
                moves.top_step[period, place] = moves.top_step[period, place - 1]
            place -= 1
            moves.top_score[period, place] = score
            moves.top_step[period, place] = step


@inlined
def _add_move(network: Network, moves: Moves, stand: int, step: int, own_rows: int) -> None:
    """`moves.touched` begins with the `own_rows` to which the present path adds."""
    move = moves.listed[stand]
    sums = moves.sums[stand]
    gain = -moves.value[stand]
    touched = own_rows
    for row in moves.touched[:own_rows]:
        moves.dense[row] = -sums[row]
    for one in moves.steps[: _through(network, moves, stand, step)]:
        gain += network.value[one]
        for entry in range(network.entries[one], network.entries[one + 1]):
            row = network.row[entry]
            if sums[row] == 0 and moves.dense[row] == 0 and touched < len(moves.touched):
                moves.touched[touched] = row
                touched += 1
            moves.dense[row] += network.amount[entry]
    end = np.intp(moves.entries[stand, move])
    for row in moves.touched[:touched]:
        if abs(moves.dense[row]) > _ROUNDING:
            moves.row[stand, end] = row
            moves.change[stand, end] = moves.dense[row]
            moves.first_raising[stand, row] += moves.dense[row] > 0
            end += 1
        moves.dense[row] = 0
    if end > moves.entries[stand, move] or gain > _ROUNDING:
        moves.step[stand, move] = step
        moves.gain[stand, move] = gain
        moves.entries[stand, move + 1] = end
        moves.listed[stand] += 1


@without_allocation
def follow(network: Network, moves: Moves, stand: int, prices: Floats) -> int:
    """Take the stand's `path` as its present one, and list its moves. Returns the work, in entries read."""
    sums = moves.sums[stand]
    sums[:] = 0
    moves.value[stand] = 0
    node = 0
    for step in range(np.uintp(network.first[stand]), np.uintp(network.first[stand + 1])):
        if network.tail[step] == node and network.code[step] == moves.path[stand, network.period[step]]:
            node = network.head[step]
            moves.value[stand] += network.value[step]
            for entry in range(network.entries[step], network.entries[step + np.uintp(1)]):
                sums[network.row[entry]] += network.amount[entry]
    _score_steps(network, moves, stand, prices)

    own_rows = 0
    for row in range(len(sums)):
        moves.touched[own_rows] = row
        own_rows += sums[row] != 0
    first_raising = moves.first_raising[stand]
    first_raising[:] = 0
    moves.listed[stand] = seen = 0
    for period in range(len(moves.top_step)):
        for place in range(moves.top_step.shape[1]):
            # Paths with one score are taken to be the same.
            score = moves.top_score[period, place]
            is_new = score > 0.5 * _UNREACHED
            for other in range(seen):
                is_new &= abs(moves.score[other] - score) > _ROUNDING
            if is_new and moves.entries[stand, moves.listed[stand]] + len(sums) <= moves.row.shape[1]:
                moves.score[seen] = score
                seen += 1
                _add_move(network, moves, stand, moves.top_step[period, place], own_rows)

    for row in range(len(sums)):
        first_raising[row + 1] += first_raising[row]
    for move in range(moves.listed[stand]):
        for entry in range(moves.entries[stand, move], moves.entries[stand, move + 1]):
            if moves.change[stand, entry] > 0:
                first_raising[moves.row[stand, entry]] -= 1
                moves.raising[stand, first_raising[moves.row[stand, entry]]] = move
    read = network.entries[network.first[stand + 1]] - network.entries[network.first[stand]]
    steps = network.first[stand + 1] - network.first[stand]
    return np.intp(read) + 3 * steps + 4 * np.intp(moves.entries[stand, moves.listed[stand]]) + 2 * len(sums)


@without_allocation
def make_move(network: Network, moves: Moves, stand: int, move: int, prices: Floats) -> int:
    """As `follow`, on the path of one of its moves."""
    moves.path[stand, :] = 0
    for step in moves.steps[: _through(network, moves, stand, moves.step[stand, move])]:
        moves.path[stand, network.period[step]] = network.code[step]
    return follow(network, moves, stand, prices)
