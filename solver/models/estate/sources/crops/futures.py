"""What crops are worth past the horizon: their best future with no limits, on the same grid of times."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from solver.common.arrays import Floats, Ints
from solver.models.estate.sources.crops.tracks import NEVER

_MOST_IMPROVEMENTS = 100
# A chain of crops is followed for 2 to this power of them, which is for ever at any interest rate allowed.
_DOUBLINGS = 26


class Fires(NamedTuple):
    """By track and step, the chance that it `burns` and the `cash` then. The `start` follows a fire."""

    burns: Floats
    cash: Floats
    start: Ints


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
    fires: Fires | None

    @property
    def alive(self) -> Floats:
        """The chance that each track has not burnt before each step, and after the last."""
        burns = self.fires.burns if self.fires else np.zeros((1, self.kept.shape[1]))
        return np.cumprod(np.c_[np.ones(len(burns)), 1 - burns], axis=1, dtype=float)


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
    fires, shape = lives.fires, lives.kept.shape
    weight = discount ** np.arange(shape[1] + 1) * lives.alive
    factor = np.broadcast_to(weight[:, :-1], shape)
    kept = lives.kept + fires.burns * fires.cash if fires else lives.kept
    earned = np.cumsum(kept * factor, axis=1)
    one_crop, for_ever = earned + (lives.felled - kept) * factor, earned[:, -1]
    one_crop[(steps < lives.first[:, None]) | (steps > lives.last[:, None])] = -np.inf
    if fires:
        # What a unit of the next crop's value counts for, through fires before each step and through all.
        burnt = np.cumsum(fires.burns * factor, axis=1) - fires.burns * factor
        tail = weight[:, -1] * _burning_for_ever(fires.burns[:, -1], discount)
        ever_burnt, for_ever = (fires.burns * factor).sum(axis=1) + tail, for_ever + tail * fires.cash[:, -1]
    for_ever = np.where(may_stand & (lives.last == NEVER), for_ever, -np.inf)
    value = np.zeros(lives.start[-1] + 1)
    for improvement in range(_MOST_IMPROVEMENTS):
        options = onward_values(value, lives.next_start, lives.next_cost)
        option = options.argmax(axis=1)
        by_step, unfelled = one_crop + factor * options[tracks, option, None], for_ever
        if fires:
            by_step += burnt * value[fires.start, None]
            unfelled = for_ever + ever_burnt * value[fires.start]
        step = by_step.argmax(axis=1)
        stands = unfelled > by_step[tracks, step]
        order = np.lexsort((-np.maximum(unfelled, by_step[tracks, step]), lives.start))
        best = order[np.searchsorted(lives.start, np.arange(len(value)))]
        onward = np.where(stands, 0, factor[tracks, step])
        cash = np.where(stands, for_ever, one_crop[tracks, step] - onward * lives.next_cost[tracks, option])
        successor, before = lives.next_start[best, option[best]], value
        if fires:
            after_fire = np.where(stands, ever_burnt, burnt[tracks, step])[best], fires.start[best]
            value = _along_branches(cash[best], (onward[best], successor), after_fire)
        else:
            value = _along_chain(cash[best], onward[best], successor, _DOUBLINGS)
        if improvement and np.allclose(value, before, rtol=1e-12, atol=1e-9):
            break
    return Policy(value, best, step[best], successor)


def _burning_for_ever(burns: Floats, discount: float) -> Floats:
    """What a unit that is paid when a crop burns is worth, if the crop is left as it is until then."""
    return burns / (1 - discount * (1 - burns))


def _along_branches(own: Floats, *branches: tuple[Floats, Ints]) -> Floats:
    """The solution of value = own + the sum of factor·value[successor] over the `branches`."""
    size, places = len(own), np.arange(len(own))
    links = (sparse.csc_array((factor, (places, successor)), (size, size)) for factor, successor in branches)
    return np.atleast_1d(spsolve(sparse.eye_array(size, format="csc") - sum(links), own))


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
    """For each start, if the policy is followed from it for ever: the mean m³/ha, and that cut a period.

    Fire thins out the older ages. Its salvage, and the coppice cycles that it cuts short, are left out.
    """
    starts = np.arange(len(policy.track))
    alive = lives.alive[policy.track if lives.fires else 0 * starts]
    held, thinned, lived = (
        np.cumsum(one, axis=1)[starts, policy.steps - 1]
        for one in (
            lives.stock[policy.track] * alive[:, 1:],
            lives.thinned[policy.track] * alive[:, :-1],
            alive[:, 1:],
        )
    )
    felled = lives.standing[policy.track, policy.steps] * alive[starts, policy.steps]
    stock, cut, steps = (
        _along_chain(one, np.ones(len(held)), policy.successor, _DOUBLINGS)
        for one in (held, thinned + felled, lived)
    )
    return stock / steps, cut / steps


def values_by_step(
    kept: Floats, felled: Floats, first: Ints, last: Ints, discount: float, fires: Fires | None
) -> Floats:
    """What each track is worth at each step, before its operations.

    `felled` and the cash of `fires` include all later crops.
    """
    unfelled = fires.cash[:, -1] * _burning_for_ever(fires.burns[:, -1], discount) if fires else 0.0
    values, later = np.empty(kept.shape), np.where(last == NEVER, unfelled, -np.inf)
    for step in reversed(range(kept.shape[1])):
        fell = np.where((first <= step) & (step <= last), felled[:, step], -np.inf)
        onward = discount * later
        if fires:
            onward = (1 - fires.burns[:, step]) * onward + fires.burns[:, step] * fires.cash[:, step]
        values[:, step] = later = np.maximum(fell, np.where(step < last, kept[:, step] + onward, -np.inf))
    return values
