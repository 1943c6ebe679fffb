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
_LADDER = np.geomspace(0.1, 1e4, 16)


def weighting(
    problem: Problem, axes: Sequence[int], count: int, seed: int, progress: Progress, random_starts: int = 3
) -> list[Found]:
    """For each of about `count` weights, the best of a warm start and `random_starts` random ones."""
    random = np.random.default_rng(seed)
    payoff = [problem.most_valuable, *(_most_even(problem, axis) for axis in axes[1:])]
    table = problem.scores(np.array(payoff))
    # The distance from the ideal to the nadir, which the payoff table estimates.
    extent = np.maximum(np.ptp(table, axis=0), 1e-9 * np.abs(table).max(axis=0) + 1e-30)

    steps = count - 1 if len(axes) == 2 else int(np.ceil((np.sqrt(8 * count + 1) - 3) / 2))
    grid = [parts for parts in product(range(steps + 1), repeat=len(axes) - 1) if 0 < sum(parts) <= steps]
    mixes, plans = [np.zeros(len(axes) - 1)], [payoff[0]]
    for parts in grid:
        if steps in parts:
            continue
        shares = np.array(parts) / steps
        weights = np.zeros(3)
        # A trace of value breaks the ties between equally even orders.
        weights[list(axes)] = max(1 - shares.sum(), 1e-4), *shares
        warm = plans[np.abs(np.array(mixes) - shares).sum(axis=1).argmin()]
        starts = [warm, *random.uniform(problem.earliest, problem.latest, (random_starts, problem.size))]
        results = [_climb(problem, weights / extent, start) for start in starts]
        mixes.append(shares)
        plans.append(max(results, key=lambda result: result[1])[0])
        progress(len(plans) / (len(grid) + 1))
    return scored(problem, np.array(plans + payoff[1:]))


def _most_even(problem: Problem, axis: int) -> Floats:
    """Of the most even plans a valuable one. Every order reaches the floor, so value must choose it."""
    time = problem.most_valuable
    scale = np.abs(problem.scores(time)) * [0.02, 1, 1] + 1e-30
    for weight in _LADDER:
        weights = np.array([1.0, 0, 0])
        weights[axis] = weight
        time, _ = _climb(problem, weights / scale, time)
    return time


def _climb(problem: Problem, weights: Floats, start: Floats) -> tuple[Floats, float]:
    # A stand's curvature is proportional to its size. This scale evens that out.
    scale = np.sqrt(problem.area / problem.area.sum()) / problem.rotation

    def loss(scaled: Floats) -> tuple[float, Floats]:
        total, gradient = problem.weighted(scaled / scale, weights)
        return -total, -gradient / scale

    limits = Bounds(problem.earliest * scale, problem.latest * scale)
    result = minimize(
        loss, start * scale, jac=True, method="L-BFGS-B", bounds=limits, options={"maxiter": 500}
    )
    return np.clip(result.x / scale, problem.earliest, problem.latest), -float(result.fun)
