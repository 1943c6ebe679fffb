"""The best mix of known paths for each holding, under its own rows. Compiled.

A holding is a farm, or any other part on which repeated limits hold. Its programme is solved by the revised
simplex method with generalised upper bounds (Dantzig and Van Slyke 1967): each stand's *key* path takes what
its other paths leave, so the basis has a place for each row and none for a stand. Each solve starts from the
last basis. Wherever one stops, its mix keeps the rows and its prices give a true bound.
"""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.compiling import compiled, inlined, without_allocation

# A share of a row's size, by which it may fall short.
TOLERANCE = 1e-9
# A share of the largest priced path. A smaller gain is not worth a pivot.
_LEAST_GAIN = 1e-10
# A smaller entry may be nothing but rounding.
_LEAST_PIVOT = 1e-7
# Of the rows that run out within this of the first, the one with the largest entry leaves (Harris 1973).
_LEEWAY = 1e-11
# So many mean that it is cycling.
_MOST_PIVOTS_A_PLACE = 20
# The turns of `Pool.hand` that a path outlives once it has been in use.
_LIVES = 2


class Pool(NamedTuple):
    """The paths that are known, in slots. Holding h has `filled[h]` of those from `first[h]`.

    hand: by holding, the slot that was last looked at for room.
    For each slot:
        stand, path, source: its planned stand, its codes, and the number of the prices that it answers.
        value [money], shared: its value, and what it adds to each row of the master.
        own: what it adds to each row of its holding, over that row's size.
        share: of its stand, in the latest mix.
        in_use, lives: whether it is a key or basic, and how many turns of the hand it has left if not.
    """

    first: Ints
    filled: Ints
    hand: Ints
    stand: Ints
    path: Ints
    source: Ints
    value: Floats
    shared: Floats
    own: Floats
    share: Floats
    in_use: Flags
    lives: Ints


class Bases(NamedTuple):
    """Holding h has the `stands` from `first[h]` to `first[h + 1]`. A stand's `key` is a slot, or −1.

    By holding and row, over the row's size:
        needed: what the paths must add up to.
        basic: a slot, or −1 − row for a row's surplus, or −1 − rows − row for its shortfall.
        inverse: of the basis, with a line for each basic variable.
        price: in money, or in shortfall while the holding has some.
    By holding: whether its basis `is_set`, and its `shortfall` over all its rows.
    """

    first: Ints
    stands: Ints
    key: Ints
    needed: Floats
    basic: Ints
    inverse: Floats
    price: Floats
    is_set: Flags
    shortfall: Floats


class Scratch(NamedTuple):
    """By slot: the `gain` at the master's prices, and that with the holding's prices, `priced`.

    By row: the basic variables' `amount`, their `rate` of fall as one enters, and that one's `column`.
    By planned stand: its `best` slot, and the `key_rate` and `key_share` of its key.
    """

    gain: Floats
    priced: Floats
    amount: Floats
    rate: Floats
    column: Floats
    best: Ints
    key_rate: Floats
    key_share: Floats


@inlined
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for place in range(len(first)):
        total += first[place] * second[place]
    return total


@without_allocation
def _set_amounts(pool: Pool, bases: Bases, scratch: Scratch, holding: int) -> None:
    """Those of the basic variables. A basis that is not set becomes one of surpluses and shortfalls."""
    lacking = scratch.column
    rows = len(lacking)
    inverse = bases.inverse[holding]
    for row in range(rows):
        lacking[row] = bases.needed[holding, row]
    for stand in bases.stands[bases.first[holding] : bases.first[holding + 1]]:
        for row in range(rows):
            lacking[row] -= pool.own[bases.key[stand], row]
    if not bases.is_set[holding]:
        bases.is_set[holding] = True
        inverse[:] = 0
        for row in range(rows):
            inverse[row, row] = 1 if lacking[row] > 0 else -1
            bases.basic[holding, row] = -1 - row - rows * (lacking[row] > 0)
    for place in range(rows):
        scratch.amount[place] = _dot(inverse[place], lacking)


@without_allocation
def _set_prices(pool: Pool, bases: Bases, scratch: Scratch, holding: int) -> float:
    """Those of the basis. Returns the shortfall, which comes before any gain."""
    basic = bases.basic[holding]
    inverse = bases.inverse[holding]
    price = bases.price[holding]
    rows = len(basic)
    shortfall = 0.0
    for place in range(rows):
        shortfall += max(scratch.amount[place], 0.0) * (basic[place] < -rows)
    if shortfall <= TOLERANCE:
        shortfall = 0.0
    price[:] = 0
    for place in range(rows):
        slot = basic[place]
        cost = 0.0
        if slot < -rows and not shortfall:
            # A shortfall of nothing is a surplus of nothing, which cannot grow into a breach.
            basic[place] += rows
            scratch.amount[place] = -scratch.amount[place]
            for row in range(rows):
                inverse[place, row] = -inverse[place, row]
        elif slot < -rows:
            cost = -1.0
        elif slot >= 0 and not shortfall:
            cost = scratch.gain[slot] - scratch.gain[bases.key[pool.stand[slot]]]
        for row in range(rows if cost else 0):
            price[row] -= cost * inverse[place, row]
    return shortfall


@inlined
def _room(pool: Pool, scratch: Scratch, basic: Ints, place: int, of_key: bool) -> tuple[float, float]:
    """The amount of the variable at a place of the basis, or of its stand's key, and how fast that falls."""
    if not of_key:
        return max(scratch.amount[place], 0.0), scratch.rate[place]
    if basic[place] < 0:
        return 0.0, 0.0
    stand = pool.stand[basic[place]]
    return max(scratch.key_share[stand], 0.0), scratch.key_rate[stand]


@without_allocation
def _blocking(pool: Pool, scratch: Scratch, basic: Ints, stand: int) -> tuple[int, bool]:
    """What runs out first as a variable of `stand`, or of none if it is −1, enters: a place, or its key.

    The place is −1 if nothing does before the variable has all of a stand that has no other basic path.
    """
    for slot in basic:
        if slot >= 0:
            scratch.key_share[pool.stand[slot]] = 1
            scratch.key_rate[pool.stand[slot]] = pool.stand[slot] == stand
    is_alone = stand >= 0
    for place, slot in enumerate(basic):
        if slot >= 0:
            scratch.key_share[pool.stand[slot]] -= scratch.amount[place]
            scratch.key_rate[pool.stand[slot]] -= scratch.rate[place]
            is_alone &= pool.stand[slot] != stand
    step = 1e300
    for place in range(len(basic)):
        for of_key in (False, True):
            room, rate = _room(pool, scratch, basic, place, of_key)
            if rate > _LEAST_PIVOT:
                step = min(step, (room + _LEEWAY) / rate)
    found = -1
    is_key = False
    largest = _LEAST_PIVOT
    for place in range(0 if is_alone and step >= 1 else len(basic)):
        for of_key in (False, True):
            room, rate = _room(pool, scratch, basic, place, of_key)
            if rate > largest and room <= step * rate:
                found = place
                is_key = of_key
                largest = rate
    return found, is_key


@without_allocation
def _swap_with_key(pool: Pool, bases: Bases, scratch: Scratch, holding: int, place: int) -> None:
    """The path at a place of the basis becomes its stand's key, and the key takes that place."""
    basic = bases.basic[holding]
    inverse = bases.inverse[holding]
    stand = pool.stand[basic[place]]
    for other, slot in enumerate(basic):
        if other != place and slot >= 0 and pool.stand[slot] == stand:
            for row in range(len(basic)):
                inverse[place, row] += inverse[other, row]
    for row in range(len(basic)):
        inverse[place, row] = -inverse[place, row]
    basic[place], bases.key[stand] = bases.key[stand], basic[place]
    scratch.amount[place] = scratch.key_share[stand]
    scratch.rate[place] = scratch.key_rate[stand]


@without_allocation
def _enter(pool: Pool, bases: Bases, scratch: Scratch, holding: int, variable: int, gain: float) -> None:
    """One pivot, for a slot or a surplus that has a reduced `gain`."""
    basic = bases.basic[holding]
    inverse = bases.inverse[holding]
    rows = len(basic)
    stand = pool.stand[variable] if variable >= 0 else -1
    for row in range(rows):
        if variable >= 0:
            scratch.column[row] = pool.own[variable, row] - pool.own[bases.key[stand], row]
        else:
            scratch.column[row] = -1.0 * (row == -1 - variable)
    for place in range(rows):
        scratch.rate[place] = _dot(inverse[place], scratch.column)
    leaving, is_key = _blocking(pool, scratch, basic, stand)
    if leaving < 0:
        if stand >= 0:
            bases.key[stand] = variable
            for place in range(rows):
                scratch.amount[place] -= scratch.rate[place]
        return
    if is_key:
        _swap_with_key(pool, bases, scratch, holding, leaving)
    pivot = scratch.rate[leaving]
    step = max(scratch.amount[leaving], 0.0) / pivot
    line = scratch.column
    for row in range(rows):
        line[row] = inverse[leaving, row] / pivot
        bases.price[holding, row] -= gain * line[row]
    for place in range(rows):
        rate = scratch.rate[place] - (place == leaving)
        scratch.amount[place] -= step * scratch.rate[place]
        for row in range(rows if rate else 0):
            inverse[place, row] -= rate * line[row]
    scratch.amount[leaving] = step
    basic[leaving] = variable


@without_allocation
def _sweep(pool: Pool, bases: Bases, scratch: Scratch, holding: int, weight: float, least: float) -> int:
    """Lets in each stand's best path and each surplus that gains over `least`. Returns how many did."""
    price = bases.price[holding]
    stands = bases.stands[bases.first[holding] : bases.first[holding + 1]]
    slots = range(pool.first[holding], pool.first[holding] + pool.filled[holding])
    for slot in slots:
        scratch.priced[slot] = weight * scratch.gain[slot] + _dot(price, pool.own[slot])
        scratch.best[pool.stand[slot]] = slot
    for slot in slots:
        if scratch.priced[slot] > scratch.priced[scratch.best[pool.stand[slot]]]:
            scratch.best[pool.stand[slot]] = slot
    pivots = 0
    for stand in stands:
        slot = scratch.best[stand]
        key = bases.key[stand]
        if scratch.priced[slot] > scratch.priced[key] + least:
            gain = weight * (scratch.gain[slot] - scratch.gain[key])
            gain += _dot(price, pool.own[slot]) - _dot(price, pool.own[key])
            if gain > least:
                _enter(pool, bases, scratch, holding, slot, gain)
                pivots += 1
    for _ in range(len(price)):
        row = price.argmin()
        if price[row] >= -least:
            break
        _enter(pool, bases, scratch, holding, -1 - row, -price[row])
        pivots += 1
    return pivots


@without_allocation
def _set_shares(pool: Pool, bases: Bases, scratch: Scratch, holding: int) -> bool:
    """Those of the basis. Returns whether they add up to what it says, which rounding can spoil in time."""
    slots = slice(pool.first[holding], pool.first[holding] + pool.filled[holding])
    basic = bases.basic[holding]
    rows = len(basic)
    pool.share[slots] = 0
    pool.in_use[slots] = False
    for stand in bases.stands[bases.first[holding] : bases.first[holding + 1]]:
        pool.share[bases.key[stand]] = 1
        pool.in_use[bases.key[stand]] = True
    error = scratch.column
    for row in range(rows):
        error[row] = bases.needed[holding, row]
    for place, slot in enumerate(basic):
        amount = max(scratch.amount[place], 0.0)
        if slot >= 0:
            pool.share[slot] = amount
            pool.share[bases.key[pool.stand[slot]]] -= amount
            pool.in_use[slot] = True
        else:
            error[(-1 - slot) % rows] += -amount if slot < -rows else amount
    is_sound = True
    for slot in range(slots.start, slots.stop):
        if pool.in_use[slot]:
            is_sound &= pool.share[slot] > -TOLERANCE
            pool.lives[slot] = _LIVES
            for row in range(rows):
                error[row] -= pool.share[slot] * pool.own[slot, row]
    for row in range(rows):
        is_sound &= abs(error[row]) <= 2 * TOLERANCE * (1 + abs(bases.needed[holding, row]))
    return is_sound


@compiled
def mix(pool: Pool, bases: Bases, scratch: Scratch, holdings: Ints, weight: float, prices: Floats) -> None:
    """Solves `holdings` for a `weight` on value and the master's `prices`."""
    for holding in holdings:
        largest = 1e-300
        for slot in range(pool.first[holding], pool.first[holding] + pool.filled[holding]):
            scratch.gain[slot] = weight * pool.value[slot] + _dot(prices, pool.shared[slot])
            largest = max(largest, abs(scratch.gain[slot]))
        places = bases.needed.shape[1] + bases.first[holding + 1] - bases.first[holding]
        for _ in range(3):
            _set_amounts(pool, bases, scratch, holding)
            shortfall = _set_prices(pool, bases, scratch, holding)
            pivots = 0
            while pivots < _MOST_PIVOTS_A_PLACE * places:
                least = _LEAST_GAIN * (1 if shortfall else largest)
                made = _sweep(pool, bases, scratch, holding, 0.0 if shortfall else 1.0, least)
                if not made:
                    break
                pivots += made
                shortfall = _set_prices(pool, bases, scratch, holding)
            bases.shortfall[holding] = shortfall
            bases.is_set[holding] = _set_shares(pool, bases, scratch, holding)
            if bases.is_set[holding]:
                break
        for row in range(bases.price.shape[1]):
            bases.price[holding, row] = max(bases.price[holding, row], 0.0)


@inlined
def _free_slot(pool: Pool, holding: int) -> int:
    """An empty one, or else the next that has long been out of use."""
    size = pool.first[holding + 1] - pool.first[holding]
    if pool.filled[holding] < size:
        pool.filled[holding] += 1
        return pool.first[holding] + pool.filled[holding] - 1
    while True:
        pool.hand[holding] = (pool.hand[holding] + 1) % size
        slot = pool.first[holding] + pool.hand[holding]
        if not pool.in_use[slot]:
            pool.lives[slot] -= 1
            if pool.lives[slot] < 0:
                return slot


class Offer(NamedTuple):
    """Each `stand`'s best `path` under the prices numbered `source`, with its `holding` and its `value`.

    sums: what it adds to the master's rows, and then to its holding's, each of those over its size.
    """

    source: int
    stand: Ints
    holding: Ints
    path: Ints
    value: Floats
    sums: Floats


@compiled
def take(pool: Pool, bases: Bases, offer: Offer, weight: float, prices: Floats, gains: Floats) -> None:
    """Keeps the paths that beat their stands' keys, and adds by how much to each holding's `gains`."""
    for place, stand in enumerate(offer.stand):
        holding = offer.holding[place]
        shared = offer.sums[place, : len(prices)]
        own = offer.sums[place, len(prices) :]
        key = bases.key[stand]
        if key >= 0:
            price = bases.price[holding]
            new = weight * offer.value[place] + _dot(prices, shared) + _dot(price, own)
            old = weight * pool.value[key] + _dot(prices, pool.shared[key]) + _dot(price, pool.own[key])
            if new - old <= 10 * _LEAST_GAIN * max(abs(new), abs(old), bases.shortfall[holding] > 0):
                continue
            gains[holding] += new - old
        slot = _free_slot(pool, holding)
        bases.key[stand] = slot if key < 0 else key
        pool.stand[slot] = stand
        pool.source[slot] = offer.source
        pool.value[slot] = offer.value[place]
        pool.lives[slot] = _LIVES
        for period in range(offer.path.shape[1]):
            pool.path[slot, period] = offer.path[place, period]
        for row in range(len(shared)):
            pool.shared[slot, row] = shared[row]
        for row in range(len(own)):
            pool.own[slot, row] = own[row]


@compiled
def sums_of(totals: Floats, zone: Ints, first: Ints, column: Ints, amount: Floats, width: int) -> Floats:
    """`Offer.sums`, from each stand's flat `totals` and the three arrays of a sparse `Rows.by_zone`."""
    sums = np.zeros((len(totals), width))
    for place in range(len(totals)):
        start = zone[place] * totals.shape[1]
        for output in range(totals.shape[1]):
            for entry in range(first[start + output], first[start + output + 1]):
                sums[place, column[entry]] += totals[place, output] * amount[entry]
    return sums
