"""The paper's method (its Section 2.4): equally spaced weights, L-BFGS-B and several starts."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy.optimize import Bounds, minimize

from solver.common.arrays import Floats
from solver.common.progress import Progress
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.pareto import Found, scored

# Weights on evenness, relative to value, along which a payoff row is approached.
_PAYOFF_WEIGHTS = np.geomspace(0.1, 1e4, 16)
# On the way there, losing this share of the value counts as much as the most valuable plan's unevenness.
_VALUE_SCALE = 0.02
# A trace of value breaks the ties between equally even orders.
_LEAST_VALUE_WEIGHT = 1e-4
# An objective's range counts as at least this share of its size, where the objectives do not conflict.
_LEAST_EXTENT = 1e-9
_MOST_ITERATIONS = 500


def weighting(
    problem: Problem, axes: Sequence[int], count: int, seed: int, progress: Progress, random_starts: int = 3
) -> list[Found]:
    """For each of about `count` weights, the best of a warm start and `random_starts` random ones.

    Solves Eq. 11 or 13 for the objectives in `axes`. Some of the plans may be dominated.
    """
    random = np.random.default_rng(seed)
    payoff = [problem.most_valuable, *(_most_even(problem, axis) for axis in axes[1:])]
    table = problem.scores(np.array(payoff))
    # The distance from the ideal to the nadir, which the payoff table estimates.
    extent = np.maximum(np.ptp(table, axis=0), _LEAST_EXTENT * np.abs(table).max(axis=0) + 1e-30)

    # A triangular lattice of s steps a side has (s + 1)(s + 2)/2 points. This solves that for s.
    steps = count - 1 if len(axes) == 2 else int(np.ceil((np.sqrt(8 * count + 1) - 3) / 2))
    grid = [parts for parts in product(range(steps + 1), repeat=len(axes) - 1) if 0 < sum(parts) <= steps]
    mixes, plans = [np.zeros(len(axes) - 1)], [payoff[0]]
    for parts in grid:
        # The corners are the payoff table's own plans.
        if steps in parts:
            continue
        shares = np.array(parts) / steps
        weights = np.zeros(3)
        weights[list(axes)] = max(1 - shares.sum(), _LEAST_VALUE_WEIGHT), *shares
        warm = plans[np.abs(np.array(mixes) - shares).sum(axis=1).argmin()]
        starts = [warm, *random.uniform(problem.earliest, problem.latest, (random_starts, problem.size))]
        results = [_maximise(problem, weights / extent, start) for start in starts]
        mixes.append(shares)
        plans.append(max(results, key=lambda result: result[1])[0])
        progress(len(plans) / (len(grid) + 1))
    return scored(problem, np.array(plans + payoff[1:]))


def _most_even(problem: Problem, axis: int) -> Floats:
    """A valuable plan among the most even. Every order reaches the floor, so value must choose it."""
    time = problem.most_valuable
    scale = np.abs(problem.scores(time)) * [_VALUE_SCALE, 1, 1] + 1e-30
    for weight in _PAYOFF_WEIGHTS:
        weights = np.array([1.0, 0, 0])
        weights[axis] = weight
        time, _ = _maximise(problem, weights / scale, time)
    return time


def _maximise(problem: Problem, weights: Floats, start: Floats) -> tuple[Floats, float]:
    # A stand's curvature is proportional to its size. This scale evens that out.
    scale = np.sqrt(problem.area / problem.area.sum()) / problem.rotation

    def loss(scaled: Floats) -> tuple[float, Floats]:
        total, gradient = problem.weighted(scaled / scale, weights)
        return -total, -gradient / scale

    limits = Bounds(problem.earliest * scale, problem.latest * scale)
    result = minimize(
        loss, start * scale, jac=True, method="L-BFGS-B", bounds=limits, options={"maxiter": _MOST_ITERATIONS}
    )
    return np.clip(result.x / scale, problem.earliest, problem.latest), -float(result.fun)
