"""Time and memory as forests grow.

Each size runs in a process of its own, so that its peak memory is its own.
"""

import multiprocessing
import resource
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

from benchmarks.forests import made_forest
from benchmarks.timing import timed
from solver import solve

CASES = (
    (51, "value,regulation"),
    (51, "value,regulation,even-flow"),
    *((n, "value,regulation") for n in (10_000, 100_000, 250_000)),
)


def _measure(stands: int, objectives: str) -> tuple[int, float, float, float]:
    forest = made_forest(stands)
    seconds, frontier = timed(lambda: solve(forest, objectives=objectives), 3 if stands <= 10_000 else 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
    return len(frontier), seconds, peak, float((frontier.value_bounds / frontier.scores["value"] - 1).max())


def run() -> Iterator[str]:
    yield "| Stands | Objectives | Plans | Seconds | Peak memory (GiB) | Worst gap |"
    yield "|---|---|---|---|---|---|"
    times = {}
    for stands, objectives in CASES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            plans, times[stands], peak, gap = process.submit(_measure, stands, objectives).result()
        yield (
            f"| {stands:,} | {objectives.count(',') + 1} | {plans} | {times[stands]:.2f} | {peak:.2f} |"
            f" {gap:.3%} |"
        )
    yield ""
    yield f"100,000 stands take {times[100_000] / times[10_000]:.1f} times as long as 10,000."
