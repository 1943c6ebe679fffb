"""What the dashboard asks of its workers. Solves, studies and stress tests come back as bytes."""

import json
from functools import cache

from app.messages import AppMessage
from solver.common import Fault, Progress
from solver.inputs import Forest, Risks, Settings
from solver.plans import Request
from solver.readers import Findings, Reading, Source, read_files, zipped
from solver.workflows import (
    compare_methods,
    frontier_bytes,
    load_frontier,
    load_plan,
    run_stress_test,
    sensitivity,
    solve_request,
)

# A larger forest's frontier would not fit in the cache or in a project file.
MOST_STANDS = 250_000


def read(sources: dict[str, Source], settings: Settings) -> Reading:
    reading = read_files(sources, settings)
    count = len(reading.forest.stands) if reading.forest else 0
    if count > MOST_STANDS:
        return Reading(Findings([Fault(AppMessage("jobs.too-many-stands", count=count, most=MOST_STANDS))]))
    return reading


def warm_up(progress: Progress) -> None:
    """Nothing: a worker that has run this has its imports behind it."""


def solve(forest: Forest, settings: Settings, request: Request, progress: Progress) -> bytes:
    """A zip of `result`, and under rules on openings also `free_result`: the frontier without them."""
    share = 0.85 if settings.limits_openings else 1.0
    results = {
        "result": solve_request(forest, settings, request, progress=lambda done: progress(share * done))
    }
    if settings.limits_openings:
        results["free_result"] = solve_request(forest, settings.without_openings(), request)
    return zipped(((name, frontier_bytes(frontier)) for name, frontier in results.items()), compress=False)


def methods_study(result: bytes, progress: Progress) -> bytes:
    return json.dumps(compare_methods(load_frontier(result), progress)).encode()


def sensitivity_study(result: bytes, plan: bytes, progress: Progress) -> bytes:
    frontier = load_frontier(result)
    return json.dumps(sensitivity(frontier, load_plan(frontier, plan), progress)).encode()


def stress_tests(
    plans: list[tuple[bytes, bytes]], fires: Settings, risks: Risks, progress: Progress
) -> list[bytes]:
    """For each pair of a frontier and one of its plans."""
    load = cache(load_frontier)
    found: list[bytes] = []
    for result, plan in plans:

        def tell(share: float) -> None:
            progress((len(found) + share) / len(plans))

        test = run_stress_test(load(result), load_plan(load(result), plan), fires, risks, progress=tell)
        found.append(json.dumps(test.saved()).encode())
    return found
