"""The choice of weights: each round aims its plans at the widest holes of the frontier as displayed."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from solver.common.arrays import Floats
from solver.common.progress import Progress
from solver.models.rotation.evenness import REGULATION
from solver.models.rotation.search.pareto import Found, displayed, farthest, thinned, undominated
from solver.models.rotation.search.price_search import PriceSearch

_MOST_ROUNDS = 12
_WIDEST_HOLE = 2.0  # in mean steps


def trace(search: PriceSearch, axes: Sequence[int], count: int, progress: Progress) -> list[Found]:
    """`count` evenly spread plans, or fewer where the forest has no more that differ."""
    return (_trace_curve if len(axes) == 2 else _trace_surface)(search, axes, count, progress)


def _trace_curve(search: PriceSearch, axes: Sequence[int], count: int, progress: Progress) -> list[Found]:
    def solve(shares: Floats) -> None:
        mixes = np.zeros((len(shares), 3))
        mixes[:, 0], mixes[:, axes[1]] = 1 - shares, shares
        _solve_in_parts(search, mixes, count, progress)

    solve(np.linspace(0, 1, min(count, max(6, count // 5)))[1:])
    extra: list[Found] = []

    def worth_showing() -> list[Found]:
        plans = undominated([*(solved.plan for solved in search.solved), *extra], axes)
        months = np.array([plan.display_scores[axes[1]] for plan in plans])
        even_enough = months <= months.min() + _not_worth_it(search, axes[1], plans[-1], months)
        return plans[: int(even_enough.argmax()) + 1]

    # How many times a hole's two ends have stayed neighbours although plans were aimed between them.
    misses: dict[tuple[Found, Found], int] = {}
    for _ in range(_MOST_ROUNDS):
        plans = worth_showing()
        if len(plans) == 1:
            break
        holes = list(pairwise(plans))
        width = np.linalg.norm(
            np.diff(displayed(np.array([p.display_scores for p in plans]), axes), axis=0), axis=1
        )
        step = width.sum() / (count - 1)
        width *= [misses.get(hole, 0) < 3 for hole in holes]
        wanted = np.where(width > _WIDEST_HOLE * step, np.round(width / step) - 1, 0).astype(int)
        for _ in range(count - len(plans) - wanted.sum() if width.any() else 0):
            wanted[(width / (wanted + 1)).argmax()] += 1
        if not wanted.any():
            break
        shares = []
        for index in np.flatnonzero(wanted):
            hole = holes[index]
            low, high = _shares_around(search, hole, axes[1])
            misses[hole] = misses.get(hole, 0) + 1
            if misses[hole] == 3 or high - low < 1e-3 * (1 - low):
                extra += search.between(*hole, axes)
                misses[hole] = 3
            else:
                shares += list(np.linspace(low, high, wanted[index] + 2)[1:-1])
        solve(np.array(shares))
    return thinned(worth_showing(), axes, count)


def _not_worth_it(search: PriceSearch, axis: int, evenest: Found, months: Floats) -> float:
    """The last bit of evenness, in months, that is left out because it can cost more than all the rest."""
    problem = search.problem
    if problem.green_up:
        return 0.01 * months.min()
    if axis == REGULATION and (problem.periods or search.nears_floor(evenest.scores[axis])):
        return 0.0
    return 1e-3 * float(min(months.min(), np.ptp(months)))


def _shares_around(search: PriceSearch, hole: tuple[Found, Found], axis: int) -> tuple[float, float]:
    """The tightest shares of emphasis on evenness that are known to fall on either side of a hole."""
    middle = (hole[0].display_scores[axis] + hole[1].display_scores[axis]) / 2
    sides = [(solved.mix[axis], solved.plan.display_scores[axis] > middle) for solved in search.solved]
    low = max((share for share, uneven in sides if uneven), default=0.0)
    return low, min((share for share, _ in sides if share > low), default=low)


def _trace_surface(search: PriceSearch, axes: Sequence[int], count: int, progress: Progress) -> list[Found]:
    from scipy.interpolate import LinearNDInterpolator

    # The corner's own weight is too heavy for a tight ceiling, so a milder one stands beside it.
    beside_even_flow = np.array([[0.004, 0, 0.996]])
    _solve_in_parts(search, np.r_[_lattice(4 if count >= 15 else 1)[1:], beside_even_flow], count, progress)
    # Plans move fastest near the triangle's sides, so the trial mixes crowd there.
    trials = _lattice(90) ** 1.6
    trials /= trials.sum(axis=1, keepdims=True)
    for _ in range(_MOST_ROUNDS):
        plans = undominated([solved.plan for solved in search.solved], axes)
        if len(plans) >= count or len(search.solved) > 2 * count:
            break
        frame = np.array([plan.display_scores for plan in plans])
        points = displayed(np.array([solved.plan.display_scores for solved in search.solved]), axes, frame)
        mixes = np.array([solved.mix for solved in search.solved])
        # The nudge keeps trials on the triangle's sides inside it, whatever the rounding.
        expected = LinearNDInterpolator(mixes[:, 1:], points, fill_value=0)(trials[:, 1:] * (1 - 3e-9) + 1e-9)
        picked = farthest(expected, points, min(count - len(plans) + count // 50, len(search.solved)))
        if not picked:
            break
        _solve_in_parts(search, trials[picked], count, progress)
        trials = np.delete(trials, picked, axis=0)
    return thinned(undominated([solved.plan for solved in search.solved], axes), axes, count)


def _lattice(steps: int) -> Floats:
    """Mixes on a triangular lattice, all on value first."""
    return np.array([(steps - i - j, i, j) for i in range(steps + 1) for j in range(steps + 1 - i)]) / steps


def _solve_in_parts(search: PriceSearch, mixes: Floats, count: int, progress: Progress) -> None:
    step = max(40_000 // search.problem.size, 4)
    for first in range(0, len(mixes), step):
        search.solve(mixes[first : first + step])
        progress(min(len(search.solved) / count, 1))
