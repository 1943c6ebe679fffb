"""What crops are worth past the horizon: their best future with no limits, on the same grid of times."""

from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.estate.tracks import NEVER

_MOST_IMPROVEMENTS = 100
# A chain of crops is followed for 2 to this power of them, which is for ever at any interest rate allowed.
_DOUBLINGS = 26


@dataclass(frozen=True, eq=False)
class Lives:
    """The tracks of the crops that can be started, with a row each, per hectare.

    kept, felled: the cash at each step if it is not clearcut, and if it is. Columns are steps.
    stock: the m³ at the end of each step's period.
    thinned, standing: the m³ that each step yields if it is not clearcut, and if it is.
    first, last: the steps between which it may be clearcut.
    start: which start it is a track of. A start is a crop on a site, and its tracks are together.
    next_start, next_cost: the starts that may follow, padded with −1, and what each costs.
    """

    kept: Floats
    felled: Floats
    stock: Floats
    thinned: Floats
    standing: Floats
    first: Ints
    last: Ints
    start: Ints
    next_start: Ints
    next_cost: Floats


@dataclass(frozen=True, eq=False)
class Policy:
    """For each start: its `value` once its cost is paid, and its best track, steps and successor."""

    value: Floats
    track: Ints
    steps: Ints
    successor: Ints


def onward_values(value: Floats, next_start: Ints, next_cost: Floats) -> Floats:
    """What each of the next crops is worth, less its cost, from the `value` of each start."""
    return np.where(next_start >= 0, value[next_start] - next_cost, -np.inf)


def best_policy(lives: Lives, discount: float, may_stand: bool) -> Policy:
    """Policy iteration (Howard 1960), with the `discount` factor of one period.

    With `may_stand`, a crop that has no maximum age may be left standing for ever.
    """
    steps, tracks = np.arange(lives.kept.shape[1]), np.arange(len(lives.start))
    factor = discount**steps
    earned = np.cumsum(lives.kept * factor, axis=1)
    one_crop = earned + (lives.felled - lives.kept) * factor
    one_crop[(steps < lives.first[:, None]) | (steps > lives.last[:, None])] = -np.inf
    for_ever = np.where(may_stand & (lives.last == NEVER), earned[:, -1], -np.inf)
    value = np.zeros(lives.start[-1] + 1)
    for improvement in range(_MOST_IMPROVEMENTS):
        options = onward_values(value, lives.next_start, lives.next_cost)
        option = options.argmax(axis=1)
        by_step = one_crop + factor * options[tracks, option, None]
        step = by_step.argmax(axis=1)
        stands = for_ever > by_step[tracks, step]
        order = np.lexsort((-np.maximum(for_ever, by_step[tracks, step]), lives.start))
        best = order[np.searchsorted(lives.start, np.arange(len(value)))]
        onward = np.where(stands, 0, factor[step])
        cash = np.where(stands, for_ever, one_crop[tracks, step] - onward * lives.next_cost[tracks, option])
        successor, before = lives.next_start[best, option[best]], value
        value = _along_chain(cash[best], onward[best], successor, _DOUBLINGS)
        if improvement and np.allclose(value, before, rtol=1e-12, atol=1e-9):
            break
    return Policy(value, best, step[best], successor)


def _along_chain(own: Floats, factor: Floats, successor: Ints, doublings: int) -> Floats:
    """own + factor·(the successor's own + its factor·(…)), for 2^doublings links."""
    for _ in range(doublings):
        own, factor, successor = (
            own + factor * own[successor],
            factor * factor[successor],
            successor[successor],
        )
    return own


def regulated(lives: Lives, policy: Policy) -> tuple[Floats, Floats]:
    """For each start, if the policy is followed from it for ever: the mean m³/ha, and that cut a period."""
    starts = np.arange(len(policy.track))
    held, thinned = (
        np.cumsum(one[policy.track], axis=1)[starts, policy.steps - 1] for one in (lives.stock, lives.thinned)
    )
    stock, cut, steps = (
        _along_chain(one, np.ones(len(held)), policy.successor, _DOUBLINGS)
        for one in (held, thinned + lives.standing[policy.track, policy.steps], 1.0 * policy.steps)
    )
    return stock / steps, cut / steps


def values_by_step(kept: Floats, felled: Floats, first: Ints, last: Ints, discount: float) -> Floats:
    """What each track is worth at each step, before its operations. `felled` includes all later crops."""
    values, later = np.empty(kept.shape), np.where(last == NEVER, 0.0, -np.inf)
    for step in reversed(range(kept.shape[1])):
        fell = np.where((first <= step) & (step <= last), felled[:, step], -np.inf)
        values[:, step] = later = np.maximum(
            fell, np.where(step < last, kept[:, step] + discount * later, -np.inf)
        )
    return values
