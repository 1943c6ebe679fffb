"""NSGA-II (Deb et al. 2002) from pymoo: the evolutionary method that the paper compares with."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize

from solver.common.arrays import Floats
from solver.common.progress import Progress
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.pareto import Found, scored

Config.warnings["not_compiled"] = False

# The distribution index of mutation in periods. Low is wide: a narrow one rounds back to the same period.
_MUTATION_INDEX = 3.0
# Keeps the range of a stand with a fixed time from being empty, since pymoo divides by it.
_LEAST_RANGE = 1e-9


def nsga2(
    problem: Problem,
    axes: Sequence[int],
    seed: int,
    progress: Progress,
    individuals: int = 100,
    generations: int = 2000,
    has_settled: Callable[[Floats], bool] = lambda _: False,
) -> list[Found]:
    """The last generation's plans for the objectives in `axes` (Eqs. 11 to 13), some of them dominated.

    The first generation is random but for the most valuable plan, which is known. `has_settled` is given each
    generation's harvest times, and may end the search early.
    """
    random = np.random.default_rng(seed)
    shape = (individuals, problem.size)
    operators = {}
    if problem.periods:
        first = random.integers(*problem.open_periods, shape, endpoint=True).astype(float)
        low, high = np.array(problem.open_periods, dtype=float)
        first[0] = np.searchsorted(problem.midpoints, problem.most_valuable)
        operators = {
            "crossover": UniformCrossover(),
            "mutation": PM(prob=1.0, eta=_MUTATION_INDEX, repair=RoundingRepair()),
        }
    else:
        low, high = problem.earliest, problem.latest
        first = random.uniform(low, high, shape)
        first[0] = problem.most_valuable

    def times(genes: Floats) -> Floats:
        genes = np.clip(genes, low, high)
        return problem.midpoints[genes.astype(int)] if problem.periods else genes

    class Plans(PymooProblem):
        def _evaluate(self, genes: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = -problem.scores(times(genes))[:, list(axes)]

    def after_generation(algorithm: Any) -> None:
        progress(algorithm.n_gen / generations)
        if has_settled(times(algorithm.pop.get("X"))):
            algorithm.termination.terminate()

    result = minimize(
        Plans(n_var=problem.size, n_obj=len(axes), xl=low, xu=np.maximum(high, low + _LEAST_RANGE)),
        # Real-valued offspring hardly ever repeat, and looking for repeats is slow.
        NSGA2(individuals, sampling=first, eliminate_duplicates=bool(problem.periods), **operators),
        ("n_gen", generations),
        seed=seed,
        callback=after_generation,
    )
    return scored(problem, times(result.pop.get("X")))
