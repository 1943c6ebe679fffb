"""The stress test's time against a solve's."""

from collections.abc import Iterator
from functools import partial

from benchmarks.timing import timed
from solver import solve, stress_test
from tests.support import sample

FIRE = {"fire_percent": 2, "salvage_percent": 30}


def run() -> Iterator[str]:
    yield "| Sample | Solve (s) | Stress test (s) | In solves |"
    yield "|---|---|---|---|"
    cases: list[tuple[str, str, dict[str, int]]] = [
        (name, "", {}) for name in ("eucalyptus-mature", "conifer-estate", "mixed-estate")
    ]
    for name, said, changes in [*cases, ("mixed-estate", ", planned for fire", FIRE)]:
        forest, settings = sample(name)
        solving, frontier = timed(partial(solve, forest, settings.changed(**changes)), repeats=3)
        testing, _ = timed(partial(stress_test, frontier, fire_percent=2, salvage_percent=30), repeats=3)
        yield f"| {name}{said} | {solving:.2f} | {testing:.2f} | {testing / solving:.2f} |"
