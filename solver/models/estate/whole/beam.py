"""A beam search through the periods, which carries hundreds of plans at once. Compiled.

Each plan is settled up to the present period. From there on its stands follow their best paths at the rows'
prices, which gives it a score. A period tries each plan with a few stands doing otherwise, charges for the
rows that end with it, and keeps the best. So it never has to undo a good period to mend a bad one.
"""

from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import inlined, without_allocation
from solver.models.estate.whole.network import Network
from solver.models.estate.whole.outlook import Outlook, outlook_of

# For one plan in one period: the most stands that leave their best paths, the most such sets that are tried,
# and the room for options. Four stands found no better plans than three, in twice the time.
_MOST_CHANGED = 3
_MOST_TRIED = 3000
_OPTIONS_A_STAND = 4
# A period has room for so many candidates, in widths of the beam. Each must outscore a width of others.
_ROOM = 12
# In typical stands' values: for each unit that a row is short, and for its square.
_WALL = 30.0
_STIFFNESS = 300.0
# In typical operations: a row this far from its level is relieved first. So many options are then left open.
_FAR = 2.0
_MOST_AFTER_RELIEF = 20
# So few are all tried as they are.
_FEW_OPTIONS = 8
# Of options that lose nothing, those that save most come first.
_TIE = 1e-6
_NO_LIMIT = -1e30


class _Period(NamedTuple):
    """With the rows that end with it, and their prices."""

    number: int
    rows: Ints
    prices: Floats


class _Plans(NamedTuple):
    """`place` is by stand, and `slack` by row, from the settled periods. `score` is less their charges.

    usual: the place that each stand chooses in this period, unless a candidate says otherwise.
    """

    place: Ints
    usual: Ints
    slack: Floats
    score: Floats


class _Candidates(NamedTuple):
    """Each is its `parent` plan with some stands `changed` to the places `chosen`. A stand of −1 ends those.

    by_mark: a hash table of them, with −1 for none.
    leading: a heap of the highest scores, as many as the beam is wide.
    """

    parent: Ints
    changed: Ints
    chosen: Ints
    score: Floats
    mark: Ints
    by_mark: Ints
    leading: Floats


class _Options(NamedTuple):
    """What one plan's stands could do instead. `mark` and `adds` are changes. `order` is by loss.

    taken, slack: the set that is being tried, and the slack in the period's rows before each of it and after.
    """

    loss: Floats
    stand: Ints
    chosen: Ints
    mark: Ints
    adds: Floats
    order: Ints
    taken: Ints
    slack: Floats


@inlined
def _next_place(outlook: Outlook, place: int, chosen: int, period: int) -> Any:
    """After a period in which a stand at `place` has `chosen` its next step, for now or for later."""
    if outlook.period[chosen] == period:
        return outlook.after[chosen]
    return outlook.later[place] if outlook.period[place] == period else place


@inlined
def _list_options(outlook: Outlook, places: Ints, period: _Period, most: float, options: _Options) -> Any:
    """Those that lose less than `most`. Returns their count, and the mark of the plan that takes none."""
    now = period.number
    count = 0
    total = 0
    for stand in range(len(places)):
        place: Any = np.uintp(places[stand])
        if outlook.period[place] != now:
            total += outlook.mark[place]
            continue
        best: Any = np.uintp(outlook.best[place])
        mark = outlook.mark[_next_place(outlook, places[stand], best, now)]
        total += mark
        for own in range(len(period.rows)):
            options.slack[0, own] += outlook.adds[best, own] * (outlook.period[best] == now)
        end = outlook.end[place]
        later = outlook.later[place]
        # The last is to wait.
        for other in range(places[stand], end + (later >= 0)):
            chosen: Any = np.uintp(other if other < end else outlook.best[later])
            loss = outlook.score[best] - outlook.score[chosen]
            if chosen == best or loss >= most or count == len(options.loss):
                continue
            options.loss[count] = loss
            options.stand[count] = stand
            options.chosen[count] = chosen
            options.mark[count] = outlook.mark[outlook.after[chosen] if other < end else later] - mark
            for own in range(len(period.rows)):
                lost = outlook.adds[best, own] * (outlook.period[best] == now)
                options.adds[count, own] = outlook.adds[chosen, own] * (other < end) - lost
            count += 1
    return count, total


@inlined
def _replace_least(heap: Floats, figure: float) -> None:
    place = 0
    child = 1
    while child < len(heap):
        child += child + 1 < len(heap) and heap[child + 1] < heap[child]
        if heap[child] >= figure:
            break
        heap[place] = heap[child]
        place = child
        child = 2 * place + 1
    heap[place] = figure


@inlined
def _room_for(candidates: _Candidates, count: int, mark: int, score: float) -> Any:
    """Where one goes: over a worse with the same mark, or at `count` if it is new, or else nowhere, −1."""
    last = len(candidates.by_mark) - 1
    slot = mark & last
    while candidates.by_mark[slot] >= 0:
        other = candidates.by_mark[slot]
        if candidates.mark[other] == mark:
            return other if score > candidates.score[other] else -1
        slot = (slot + 1) & last
    if count == len(candidates.score):
        return -1
    candidates.by_mark[slot] = count
    _replace_least(candidates.leading, score)
    return count


@inlined
def _charge(period: _Period, options: _Options, depth: int) -> float:
    """What a row has too much of is worth nothing, though the score counts it at its price."""
    charge = 0.0
    for own in range(len(period.rows)):
        slack = options.slack[depth, own]
        short = max(-slack, 0.0)
        charge += period.prices[own] * (slack + short) + (_WALL + _STIFFNESS * short) * short
    return charge


@inlined
def _sort(options: _Options, count: int) -> int:
    """Set `order` to those of the first `count` that are still open. Returns how many those are."""
    listed = 0
    for option in range(count):
        if options.loss[option] < -_NO_LIMIT:
            rank = listed
            listed += 1
            while rank and options.loss[options.order[rank - 1]] > options.loss[option]:
                options.order[rank] = options.order[rank - 1]
                rank -= 1
            options.order[rank] = option
    return listed


@inlined
def _cheapest_relief(period: _Period, options: _Options, count: int) -> Any:
    """The option that loses least for the charge that it saves, or −1 once the rows are nearly right."""
    is_far = False
    for own in range(len(period.rows)):
        slack = options.slack[0, own]
        is_far |= slack < -_FAR or (slack > _FAR and period.prices[own] > 0)
    charge = _charge(period, options, 0)
    found = -1
    least = 1.0
    for option in range(count * is_far):
        for own in range(len(period.rows)):
            options.slack[1, own] = options.slack[0, own] + options.adds[option, own]
        saved = charge - _charge(period, options, 1)
        if saved > 0 and options.loss[option] + _TIE < least * saved:
            found = option
            least = (options.loss[option] + _TIE) / saved
    return found


@inlined
def _branch(
    outlook: Outlook,
    period: _Period,
    plans: _Plans,
    plan: int,
    options: _Options,
    found: _Candidates,
    count: int,
) -> int:
    """Add to the `count` candidates those from one plan that may lead. Returns the new count."""
    least = found.leading[0]
    score = plans.score[plan]
    for own, row in enumerate(period.rows):
        options.slack[0, own] = plans.slack[plan, row]
    options_count, mark = _list_options(outlook, plans.place[plan], period, score - least, options)
    for stand in range(plans.place.shape[1]):
        plans.usual[plan, stand] = outlook.best[plans.place[plan, stand]]
    # Stands that hardly care crowd into one period. So many are moved first that a few more can do the rest.
    most_listed = options_count
    while options_count > _FEW_OPTIONS:
        option = _cheapest_relief(period, options, options_count)
        if option < 0:
            break
        score -= options.loss[option]
        mark += options.mark[option]
        plans.usual[plan, options.stand[option]] = options.chosen[option]
        for own in range(len(period.rows)):
            options.slack[0, own] += options.adds[option, own]
        for other in range(options_count):
            if options.stand[other] == options.stand[option]:
                options.loss[other] = -_NO_LIMIT
        most_listed = _MOST_AFTER_RELIEF
    listed = min(_sort(options, options_count), most_listed)
    depth = 0
    rank = 0
    for _ in range(_MOST_TRIED):
        charged = score - _charge(period, options, depth)
        one = _room_for(found, count, mark, charged) if charged > least else -1
        if one >= 0:
            found.parent[one] = plan
            for link in range(_MOST_CHANGED):
                option = options.order[options.taken[link]]
                found.changed[one, link] = options.stand[option] if link < depth else -1
                found.chosen[one, link] = options.chosen[option]
            found.score[one] = charged
            found.mark[one] = mark
            count = max(count, one + 1)
            least = found.leading[0]
        # The next set, depth first.
        while True:
            if rank < listed and depth < _MOST_CHANGED and score - options.loss[options.order[rank]] > least:
                is_free = True
                for link in range(depth):
                    taken = options.order[options.taken[link]]
                    is_free &= options.stand[taken] != options.stand[options.order[rank]]
                if is_free:
                    break
            elif depth:
                depth -= 1
                rank = options.taken[depth]
                score += options.loss[options.order[rank]]
                mark -= options.mark[options.order[rank]]
            else:
                return count
            rank += 1
        option = options.order[rank]
        for own in range(len(period.rows)):
            options.slack[depth + 1, own] = options.slack[depth, own] + options.adds[option, own]
        options.taken[depth] = rank
        score -= options.loss[option]
        mark += options.mark[option]
        depth += 1
        rank += 1
    return count


@without_allocation
def _branch_all(
    outlook: Outlook, period: _Period, plans: _Plans, size: int, options: _Options, found: _Candidates
) -> int:
    """From the first `size` plans. Returns the count of the candidates `found`."""
    found.by_mark[:] = -1
    found.leading[:] = _NO_LIMIT
    count = 0
    for plan in range(size):
        if plans.score[plan] > found.leading[0]:
            count = _branch(outlook, period, plans, plan, options, found, count)
    return count


@without_allocation
def _advance(
    network: Network,
    outlook: Outlook,
    period: int,
    plans: _Plans,
    found: _Candidates,
    kept: Ints,
    new: _Plans,
    steps: Ints,
) -> None:
    """Make a `new` plan of each candidate that is `kept`, and note the `steps` that it takes, or −1."""
    for plan, one in enumerate(kept):
        parent = np.uintp(found.parent[one])
        new.score[plan] = found.score[one]
        for row in range(plans.slack.shape[1]):
            new.slack[plan, row] = plans.slack[parent, row]
        for stand in range(steps.shape[1]):
            place = plans.place[parent, stand]
            chosen = plans.usual[parent, stand]
            for link in range(_MOST_CHANGED):
                chosen = found.chosen[one, link] if found.changed[one, link] == stand else chosen
            new.place[plan, stand] = _next_place(outlook, place, chosen, period)
            steps[plan, stand] = -1
            if outlook.period[chosen] == period:
                step = steps[plan, stand] = outlook.step[chosen]
                for entry in range(network.entries[step], network.entries[step + 1]):
                    new.slack[plan, network.row[entry]] += network.amount[entry]


def _room(stands: int, rows: int, width: int) -> tuple[_Options, _Candidates]:
    """For periods with which up to so many `rows` end."""
    listed = _OPTIONS_A_STAND * stands
    room = _ROOM * width
    options = _Options(
        loss=np.zeros(listed),
        stand=np.zeros(listed, np.int32),
        chosen=np.zeros(listed, np.int32),
        mark=np.zeros(listed, np.int64),
        adds=np.zeros((listed, rows)),
        order=np.zeros(listed, np.uint32),
        taken=np.zeros(_MOST_CHANGED, np.intp),
        slack=np.zeros((_MOST_CHANGED + 1, rows)),
    )
    return options, _Candidates(
        parent=np.zeros(room, np.int32),
        changed=np.zeros((room, _MOST_CHANGED), np.int32),
        chosen=np.zeros((room, _MOST_CHANGED), np.int32),
        score=np.zeros(room),
        mark=np.zeros(room, np.int64),
        by_mark=np.zeros(2 << room.bit_length(), np.int32),
        leading=np.zeros(width),
    )


def best_steps(
    network: Network, needed: Floats, prices: Floats, last_period: Ints, width: int
) -> tuple[Ints, Floats]:
    """The best plan that a beam of this `width` finds: its steps by stand and period or −1, and its slack.

    By row: what is `needed`, its price, and the last period in which a step may add to it.
    """
    stands = len(network.last)
    rows = [np.flatnonzero(last_period == period) for period in range(network.period.max() + 1)]
    ending = np.full((len(rows), max(map(len, rows))), -1)
    for period, own in enumerate(rows):
        ending[period, : len(own)] = own
    outlook = outlook_of(network, prices, ending)
    start = np.tile(outlook.start, (width, 1))
    plans = _Plans(start, start.copy(), np.tile(-needed, (width, 1)), np.zeros(width))
    new = deepcopy(plans)
    options, found = _room(stands, ending.shape[1], width)
    steps = np.empty((len(rows), width, stands), np.int32)
    parents = []
    size = 1
    for period, own in enumerate(rows):
        count = _branch_all(outlook, _Period(period, own, prices[own]), plans, size, options, found)
        kept = np.argsort(-found.score[:count], kind="stable")[:width]
        size = len(kept)
        parents.append(found.parent[kept])
        _advance(network, outlook, period, plans, found, kept, new, steps[period])
        plans, new = new, plans
    best = np.empty((stands, len(rows)), np.intp)
    plan = 0
    for period in reversed(range(len(rows))):
        best[:, period] = steps[period, plan]
        plan = parents[period][plan]
    return best, plans.slack[0]
