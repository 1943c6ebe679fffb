"""The last hundredths of a percent, where stands have their paths listed.

A path that loses more than a plan's gap at the shadow prices is in no better plan, so few are left. Among
those, annealing changes one stand at random, and then the few others that best make up for it.
Money is in the plan's gap, and each row in a typical operation. The figures were found by trial, on made
plantations of 120 stands.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from solver.common.arrays import Flags, Floats, Ints
from solver.common.compiling import compiled, inlined
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided import highs
from solver.models.estate.rows.requirements import ROUNDING
from solver.models.estate.whole.aims import Levels, usual_amounts

# So many paths give the exact shadow prices, where the master's are only near, and so many are searched.
_MOST_PRICED = 2000
_MOST_PATHS = 350
_PASSES = 12
# A good plan needs a few paths that lose more. So each pass scatters the losses, by this spread of their log.
_LUCK = 0.7
# No more are made once so little of the gap is left.
_LEAST_LEFT = 0.01
# With more rows there would be too few tries to gain anything.
_MOST_ROWS = 120
# A share of the value. A plan with no wider gap is left as it is.
_NO_GAP = 1e-4
# A pass's tries for each path, unless that would read more entries than this.
_TRIES_A_PATH = 90
_MOST_WORK = 600_000_000
# The stands that may change to make up for the first.
_FOLLOWERS = 3
_TEMPERATURE = (0.015, 0.002)
# What a row's shortfall costs beyond its shadow price, at first and at least.
_FIRST_WEIGHT = 6.0
_LEAST_WEIGHT = 0.6
# After so many tries, that rises by the first factor if the row is short, and otherwise falls by the second.
_TRIES_A_WEIGHING = 100
_REWEIGHING = (1.2, 0.98)
_RULED_OUT = np.float32(1e30)


class _Choices(NamedTuple):
    """Paths in order of their `owner`, with the `first` of each owner's, and the one that it has `chosen`.

    amount: shape (paths, rows). reach: the most that one change can take from each row.
    change, loss: in the amounts, by row and path, and in `value`, if a path took its owner's place.
    """

    owner: Ints
    first: Ints
    chosen: Ints
    amount: Floats
    reach: Floats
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
        slack[row] += choices.amount[path, row] - choices.amount[before, row]
    for other in range(np.uintp(choices.first[owner]), np.uintp(choices.first[owner + 1])):
        for row in range(len(slack)):
            choices.change[row, other] = choices.amount[other, row] - choices.amount[np.uintp(path), row]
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
        if slack[row] > choices.reach[row]:
            continue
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
def _anneal(
    choices: _Choices, slack: Floats, start: Ints, prices: Floats, temperatures: Floats, seed: int
) -> Ints:
    """From the paths at `start`, to the most valuable met that leave no row short, as those `chosen` do."""
    np.random.seed(seed)  # noqa: NPY002 (Numba's own stream, not NumPy's)
    best = choices.chosen.copy()
    value = most = 0.0
    for path in start:
        value += _choose(choices, path, slack)
    weight = prices + _FIRST_WEIGHT
    cost = np.empty_like(choices.loss)
    left = np.empty(_FOLLOWERS + 1, np.intp)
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


class _Pool(NamedTuple):
    """Some `paths` in order of owner, in which a plan's own have a share. `amount` is by path and row."""

    paths: Parts
    value: Floats
    amount: Floats

    @property
    def owner(self) -> Ints:
        return np.cumsum(np.r_[False, np.diff(self.paths.stand) != 0])


def _pool(aim: Levels, parts: Parts, near: Parts) -> _Pool:
    programme = aim.programme
    own = parts.rows(np.isin(parts.stand, near.stand))
    paths = Parts.joined([own, replace(near, share=0 * near.share)]).merged()
    values, amounts = programme.each(paths)
    # Stands are taken in the order of what they are, so that the inventory's own order makes no difference.
    order = np.lexsort((values, np.argsort(programme.order)[paths.stand]))
    return _Pool(paths.rows(order), values[order], amounts[order][:, aim.asked])


def _prices(pool: _Pool, slack: Floats, money: float) -> tuple[Floats, float] | None:
    """The exact shadow prices of the pool's linear programme, and what that gains on the plan."""
    share = pool.paths.share
    ones = np.ones(pool.owner[-1] + 1)
    solver = highs.maximising(np.r_[share @ pool.amount - slack, ones], np.r_[np.inf + slack, ones])
    columns = sparse.hstack(
        [pool.amount, sparse.eye_array(len(ones), format="csr")[pool.owner]], format="csr"
    )
    highs.add_columns(solver, pool.value / money, 0 * share, np.inf + share, columns)
    solver.run()
    if not highs.is_optimal(solver):
        return None
    gain = solver.getObjectiveValue() * money - share @ pool.value
    return np.abs(solver.getSolution().row_dual[: len(slack)]) * money, gain


def _annealed(pool: _Pool, slack: Floats, prices: Floats, seed: int) -> Ints:
    """Each owner's path in the best plan that is met. Even seeds start from the paths that pay best."""
    owner = pool.owner
    chosen = np.flatnonzero(pool.paths.share)
    choices = _Choices(
        owner=owner,
        first=np.searchsorted(owner, np.arange(len(chosen) + 1)),
        chosen=chosen.copy(),
        amount=np.ascontiguousarray(pool.amount),
        reach=np.ptp(pool.amount, axis=0),
        value=pool.value,
        change=np.empty(pool.amount.T.shape, np.float32),
        loss=np.empty(len(owner), np.float32),
    )
    fresh = np.lexsort((-pool.value - pool.amount @ prices, owner))[choices.first[:-1]]
    temperatures = np.geomspace(
        *_TEMPERATURE, min(_TRIES_A_PATH * len(owner), _MOST_WORK // pool.amount.size)
    )
    return _anneal(choices, slack.copy(), chosen if seed % 2 else fresh, prices, temperatures, seed)


def _searched(pool: _Pool, slack: Floats, prices: Floats, gap: float) -> Flags:
    """The paths of the best plan that is met. Each pass draws its own, and is finer than the last."""
    owner = pool.owner
    gains = pool.value + pool.amount @ prices
    loss = pd.Series(gains).groupby(owner).transform("max").to_numpy() - gains
    is_chosen = pool.paths.share > 0
    random = np.random.default_rng(0)
    for seed in range(_PASSES):
        change = is_chosen - pool.paths.share
        left = gap - change @ pool.value
        rank = np.argsort(np.argsort(loss * random.lognormal(0, _LUCK, len(loss)), kind="stable"))
        is_drawn = (rank < _MOST_PATHS) | is_chosen
        some = np.flatnonzero(is_drawn & (np.bincount(owner, is_drawn)[owner] > 1))
        if left < _LEAST_LEFT * gap or not len(some):
            break
        paths = replace(pool.paths.rows(some), share=1.0 * is_chosen[some])
        own = _Pool(paths, pool.value[some] / left, pool.amount[some])
        chosen = _annealed(own, slack + change @ pool.amount, prices / left, seed)
        is_chosen[some] = False
        is_chosen[some[chosen]] = True
    return is_chosen


def exchanged(aim: Levels, parts: Parts, bound: float) -> Parts:
    """`parts`, which reach the aim's levels, or a more valuable plan that does. None passes the `bound`."""
    programme = aim.programme
    asked = aim.asked
    _, value, sums = programme.totals(parts)
    if not programme.listed or bound - value <= _NO_GAP * aim.value_size or not 0 < asked.sum() <= _MOST_ROWS:
        return parts
    near = programme.listed.near_best(programme.prices(aim.shadow_prices), bound - value, _MOST_PRICED)
    pool = _pool(aim, parts, near)
    unit = usual_amounts(pool.amount, programme.rows.requirement[asked])
    pool = pool._replace(amount=pool.amount / unit)
    # A hair more, so that rounding leaves no row short that is just at its level.
    slack = (np.maximum(aim.slack(sums), 0) + 0.05 * ROUNDING * aim.row_size)[asked] / unit
    prices, gap = _prices(pool, slack, aim.money) or (0 * slack, 0.0)
    if gap <= _NO_GAP * aim.value_size:
        return parts
    changed = pool.paths.rows(_searched(pool, slack, prices, gap))
    others = parts.rows(~np.isin(parts.stand, changed.stand))
    return Parts.joined([others, replace(changed, share=np.ones(len(changed.stand)))])
