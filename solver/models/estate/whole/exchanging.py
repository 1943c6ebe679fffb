"""The last hundredths of a percent, where stands have their paths listed.

A path that loses more than a plan's gap at the shadow prices is in no better plan, so few are left. Among
those, annealing changes one stand at random, and then the few others that best make up for it.
Money is in the plan's gap, and each row in a typical operation. The figures were found by trial, on made
plantations of 120 stands.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled, inlined
from solver.models.estate.core.parts import Parts
from solver.models.estate.rows.requirements import ROUNDING
from solver.models.estate.whole.aims import Levels, usual_amounts

_MOST_PATHS = 500
# With more rows there would be too few tries to gain anything.
_MOST_ROWS = 120
# A share of the value. A plan with no wider gap is left as it is.
_NO_GAP = 1e-4
# Tries for each path, unless that would read more entries than this.
_TRIES_A_PATH = 65
_MOST_WORK = 6e8
# The stands that may change to make up for the first.
_FOLLOWERS = 3
_TEMPERATURE = (0.015, 0.002)
# What a row's shortfall costs beyond its shadow price, at first and at least.
_FIRST_WEIGHT = 6.0
_LEAST_WEIGHT = 0.6
# After so many tries, that rises by the first factor if the row is short, and otherwise falls by the second.
_TRIES_A_WEIGHING = 100
_REWEIGHING = (1.2, 0.98)
_LEAST_GAIN = 1e-6
_RULED_OUT = np.float32(1e30)


class _Choices(NamedTuple):
    """Paths in order of their `owner`, with the `first` of each owner's, and the one that it has `chosen`.

    amount: shape (rows, paths). change, loss: in that and in `value`, if a path took its owner's place.
    """

    owner: Ints
    first: Ints
    chosen: Ints
    amount: Floats
    value: Floats
    change: np.ndarray
    loss: np.ndarray


@inlined
def _choose(choices: _Choices, path: int, slack: Floats) -> float:
    """Returns the gain in value."""
    owner = choices.owner[path]
    before = choices.chosen[owner]
    choices.chosen[owner] = path
    for row in range(len(slack)):
        slack[row] += choices.amount[row, path] - choices.amount[row, before]
        for other in range(choices.first[owner], choices.first[owner + 1]):
            choices.change[row, other] = choices.amount[row, other] - choices.amount[row, path]
    for other in range(choices.first[owner], choices.first[owner + 1]):
        choices.loss[other] = choices.value[path] - choices.value[other]
    return choices.value[path] - choices.value[before]


@inlined
def _penalty(slack: Floats, weight: Floats) -> float:
    total = 0.0
    for row in range(len(slack)):
        total -= weight[row] * min(slack[row], 0.0)
    return total


@inlined
def _best_follower(choices: _Choices, slack: Floats, weight: Floats, left: Ints, cost: np.ndarray) -> int:
    """The path to change to next, or −1. The owners of the paths that were just `left` stay as they are."""
    for path in range(len(cost)):
        cost[path] = choices.loss[path]
    for row in range(len(slack)):
        spare = np.float32(slack[row])
        price = np.float32(weight[row])
        for path in range(len(cost)):
            cost[path] -= price * min(spare + choices.change[row, path], np.float32(0))
    for path in choices.chosen:
        cost[path] = _RULED_OUT
    for before in left:
        owner = choices.owner[before]
        for path in range(choices.first[owner], choices.first[owner + 1]):
            cost[path] = _RULED_OUT
    least = _RULED_OUT
    best = -1
    for path in range(len(cost)):
        if cost[path] < least:
            least = cost[path]
            best = path
    return best


@compiled
def _anneal(choices: _Choices, slack: Floats, prices: Floats, temperatures: Floats, seed: int) -> Ints:
    """Each owner's path in the most valuable plan met that leaves no row short. The first must be such."""
    np.random.seed(seed)  # noqa: NPY002 (Numba's own stream, not NumPy's)
    for path in choices.chosen:
        _choose(choices, path, slack)
    best = choices.chosen.copy()
    weight = prices + _FIRST_WEIGHT
    cost = np.empty_like(choices.loss)
    left = np.empty(_FOLLOWERS + 1, np.intp)
    value = most = 0.0
    for number, temperature in enumerate(temperatures):
        if number % _TRIES_A_WEIGHING == 0:
            for row in range(len(slack)):
                extra = (weight[row] - prices[row]) * _REWEIGHING[int(slack[row] >= 0)]
                weight[row] = prices[row] + max(extra, _LEAST_WEIGHT)
        path = int(np.random.random() * len(cost))  # noqa: NPY002
        if choices.chosen[choices.owner[path]] == path:
            continue
        enough = value - _penalty(slack, weight) + temperature * np.log1p(-np.random.random())  # noqa: NPY002
        count = 0
        while path >= 0:
            left[count] = choices.chosen[choices.owner[path]]
            count += 1
            value += _choose(choices, path, slack)
            penalty = _penalty(slack, weight)
            if not penalty and value > most:
                most = value
                best = choices.chosen.copy()
            if value - penalty > enough:
                count = 0
                break
            path = _best_follower(choices, slack, weight, left[:count], cost) if count < len(left) else -1
        for path in left[:count]:
            value += _choose(choices, path, slack)
    return best


def exchanged(aim: Levels, parts: Parts, bound: float, seed: int) -> Parts | None:
    """A better plan than `parts`, if one is found. Both reach the aim's levels. None passes `bound`."""
    programme = aim.programme
    asked = aim.asked
    _, value, sums = programme.totals(parts)
    gap = bound - value
    if not programme.listed or gap <= _NO_GAP * aim.value_size or not 0 < asked.sum() <= _MOST_ROWS:
        return None
    near = programme.listed.near_best(programme.prices(aim.shadow_prices), gap, _MOST_PATHS)
    own = parts.rows(np.isin(parts.stand, near.stand))
    pool = Parts.joined([own, replace(near, share=0 * near.share)]).merged()
    pool = pool.rows(np.bincount(pool.stand)[pool.stand] > 1)
    if not len(pool.stand):
        return None
    values, amounts = programme.each(pool)
    # Stands are taken in the order of what they are, so that the inventory's own order makes no difference.
    order = np.lexsort((values, np.argsort(programme.order)[pool.stand]))
    pool = pool.rows(order)
    amounts = amounts[order][:, asked]
    unit = usual_amounts(amounts, programme.rows.requirement[asked])
    is_first = np.r_[True, np.diff(pool.stand) != 0]
    choices = _Choices(
        owner=np.cumsum(is_first) - 1,
        first=np.flatnonzero(np.r_[is_first, True]),
        chosen=np.flatnonzero(pool.share),
        amount=np.ascontiguousarray((amounts / unit).T),
        value=values[order] / gap,
        change=np.empty(amounts.T.shape, np.float32),
        loss=np.empty(len(order), np.float32),
    )
    # A hair more, so that rounding leaves no row short that is just at its level.
    slack = (np.maximum(aim.slack(sums), 0) + 0.05 * ROUNDING * aim.row_size)[asked] / unit
    tries = min(_TRIES_A_PATH * len(order), int(_MOST_WORK / amounts.size))
    chosen = _anneal(
        choices, slack, aim.shadow_prices[asked] * unit / gap, np.geomspace(*_TEMPERATURE, tries), seed
    )
    if choices.value[chosen].sum() - choices.value[pool.share > 0].sum() < _LEAST_GAIN:
        return None
    changed = replace(pool.rows(chosen), share=np.ones(len(chosen)))
    return Parts.joined([parts.rows(~np.isin(parts.stand, changed.stand)), changed])
