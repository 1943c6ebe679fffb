"""The choice of weights: each round aims its plans at the widest holes of the frontier as displayed."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from solver.common.arrays import Floats
from solver.common.progress import Progress
from solver.models.rotation.evenness import REGULATION, VALUE
from solver.models.rotation.search.pareto import DUPLICATE_DISTANCE, Found, displayed, thinned, undominated
from solver.models.rotation.search.price_search import PriceSearch
from solver.plans.pareto import farthest

_MOST_ROUNDS = 12

# Two objectives. The first round solves one evenly spaced mix for every few plans wanted, and at least these.
_PLANS_PER_FIRST_MIX, _FEWEST_FIRST_MIXES = 5, 6
# A hole wider than this many mean steps gets more plans, even if there are enough already.
WIDEST_HOLE = 2.0
# Weights are given up for a hole after this many tries, or once the shares on either side differ by less than
# this part of the emphasis left on value.
_MOST_TRIES, _NARROWEST_SHARES = 3, 1e-3
# The frontier stops within this share of the fewest months found.
_TAIL_SHARE, _TAIL_SHARE_UNDER_GREEN_UP = 1e-3, 0.01

# Three objectives. The first round solves a lattice of this many steps a side, if enough plans are wanted.
_FIRST_LATTICE_STEPS, _FEWEST_PLANS_FOR_LATTICE = 4, 15
# The even-flow corner's own weight is too heavy for a tight ceiling, so this milder mix is solved too.
_NEAR_EVEN_FLOW_CORNER = (0.004, 0, 0.996)
# Later mixes are picked from a finer lattice. The power crowds it toward the sides, where plans move fastest.
_TRIAL_LATTICE_STEPS, _CROWDING_POWER = 90, 1.6
# Some plans turn out dominated or alike, so a round solves one spare for every so many wanted.
_PLANS_PER_SPARE = 50
# The search stops at this many solved mixes for each plan wanted.
_MOST_MIXES_PER_PLAN = 2

# Progress is reported after about this many harvests, in at least this many plans.
_HARVESTS_PER_REPORT, _FEWEST_PLANS_PER_REPORT = 40_000, 4


def trace(search: PriceSearch, axes: Sequence[int], count: int, progress: Progress) -> list[Found]:
    """The frontier of the objectives in `axes` (Eqs. 11 to 13), most valuable plan first.

    It has `count` evenly spread plans, or fewer where the forest has no more that differ.
    """
    return (_trace_curve if len(axes) == 2 else _trace_surface)(search, axes, count, progress)


def _trace_curve(search: PriceSearch, axes: Sequence[int], count: int, progress: Progress) -> list[Found]:
    def solve(shares: Floats) -> None:
        mixes = np.zeros((len(shares), 3))
        mixes[:, VALUE], mixes[:, axes[1]] = 1 - shares, shares
        _solve_in_parts(search, mixes, count, progress)

    solve(np.linspace(0, 1, min(count, max(_FEWEST_FIRST_MIXES, count // _PLANS_PER_FIRST_MIX)))[1:])
    extra: list[Found] = []

    def so_far() -> list[Found]:
        return without_tail(
            search, undominated([*(solved.plan for solved in search.solved), *extra], axes), axes
        )

    # How many times a hole's two ends have stayed neighbours although plans were aimed between them.
    tries: dict[tuple[Found, Found], int] = {}
    for _ in range(_MOST_ROUNDS):
        plans = so_far()
        if len(plans) == 1:
            break
        holes = list(pairwise(plans))
        width = np.linalg.norm(
            np.diff(displayed(np.array([p.display_scores for p in plans]), axes), axis=0), axis=1
        )
        step = width.sum() / (count - 1)
        # A hole that has been given up counts as closed.
        width *= [tries.get(hole, 0) < _MOST_TRIES for hole in holes]
        wanted = np.where(width > WIDEST_HOLE * step, np.round(width / step) - 1, 0).astype(int)
        for _ in range(count - len(plans) - wanted.sum() if width.any() else 0):
            wanted[(width / (wanted + 1)).argmax()] += 1
        if not wanted.any():
            break
        shares = []
        for index in np.flatnonzero(wanted):
            hole = holes[index]
            low, high = _shares_around(search, hole, axes[1])
            tries[hole] = tries.get(hole, 0) + 1
            is_hollow = any(plan in extra for plan in hole)
            if is_hollow or tries[hole] == _MOST_TRIES or high - low < _NARROWEST_SHARES * (1 - low):
                extra += search.between(*hole)
                tries[hole] = _MOST_TRIES
            else:
                shares += list(np.linspace(low, high, wanted[index] + 2)[1:-1])
        solve(np.array(shares))
    return thinned(so_far(), axes, count)


def without_tail(search: PriceSearch, plans: list[Found], axes: Sequence[int]) -> list[Found]:
    """What `undominated` returned, up to the first plan that is even enough, if there are two objectives."""
    if len(axes) > 2:
        return plans
    months = np.array([plan.display_scores[axes[1]] for plan in plans])
    even_enough = months <= months.min() + _tail_months(search, axes[1], plans[-1], months)
    return plans[: int(even_enough.argmax()) + 1]


def _tail_months(search: PriceSearch, axis: int, evenest: Found, months: Floats) -> float:
    """The last bit of evenness, in months, that is left out because it can cost more than all the rest."""
    problem = search.problem
    if problem.green_up:
        return _TAIL_SHARE_UNDER_GREEN_UP * months.min()
    if axis == REGULATION and (problem.periods or search.nears_floor(evenest.scores[axis])):
        return 0.0
    return _TAIL_SHARE * float(min(months.min(), np.ptp(months)))


def _shares_around(search: PriceSearch, hole: tuple[Found, Found], axis: int) -> tuple[float, float]:
    """The tightest shares of emphasis on evenness that are known to fall on either side of a hole."""
    middle = (hole[0].display_scores[axis] + hole[1].display_scores[axis]) / 2
    sides = [(solved.mix[axis], solved.plan.display_scores[axis] > middle) for solved in search.solved]
    low = max((share for share, uneven in sides if uneven), default=0.0)
    return low, min((share for share, _ in sides if share > low), default=low)


def _trace_surface(search: PriceSearch, axes: Sequence[int], count: int, progress: Progress) -> list[Found]:
    from scipy.interpolate import LinearNDInterpolator

    first = _lattice(_FIRST_LATTICE_STEPS if count >= _FEWEST_PLANS_FOR_LATTICE else 1)[1:]
    _solve_in_parts(search, np.r_[first, [_NEAR_EVEN_FLOW_CORNER]], count, progress)
    trials = _lattice(_TRIAL_LATTICE_STEPS) ** _CROWDING_POWER
    trials /= trials.sum(axis=1, keepdims=True)
    for _ in range(_MOST_ROUNDS):
        plans = undominated([solved.plan for solved in search.solved], axes)
        if len(plans) >= count or len(search.solved) > _MOST_MIXES_PER_PLAN * count:
            break
        frame = np.array([plan.display_scores for plan in plans])
        points = displayed(np.array([solved.plan.display_scores for solved in search.solved]), axes, frame)
        mixes = np.array([solved.mix for solved in search.solved])
        # The nudge keeps trials on the triangle's sides inside it, whatever the rounding.
        expected = LinearNDInterpolator(mixes[:, 1:], points, fill_value=0)(trials[:, 1:] * (1 - 3e-9) + 1e-9)
        wanted = count - len(plans) + count // _PLANS_PER_SPARE
        picked = farthest(expected, points, min(wanted, len(search.solved)), DUPLICATE_DISTANCE)
        if not picked:
            break
        _solve_in_parts(search, trials[picked], count, progress)
        trials = np.delete(trials, picked, axis=0)
    return thinned(undominated([solved.plan for solved in search.solved], axes), axes, count)


def _lattice(steps: int) -> Floats:
    """Mixes on a triangular lattice, all on value first."""
    return np.array([(steps - i - j, i, j) for i in range(steps + 1) for j in range(steps + 1 - i)]) / steps


def _solve_in_parts(search: PriceSearch, mixes: Floats, count: int, progress: Progress) -> None:
    step = max(_HARVESTS_PER_REPORT // search.problem.size, _FEWEST_PLANS_PER_REPORT)
    for first in range(0, len(mixes), step):
        search.solve(mixes[first : first + step])
        progress(min(len(search.solved) / count, 1))
