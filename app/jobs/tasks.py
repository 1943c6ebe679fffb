"""What the dashboard asks of its workers. Solves, studies and stress tests come back as bytes."""

import json
from collections.abc import Callable
from functools import cache

from app.messages import AppMessage
from solver.common import Fault, InputError, Message, Progress
from solver.inputs import Forest, Risks, Settings, WoodstockModel
from solver.plans import Frontier, Request
from solver.readers import (
    Findings,
    ModelFiles,
    Reading,
    Source,
    read_files,
    read_model,
    unpacked_model,
    zipped,
)
from solver.workflows import (
    ModelReview,
    compare_methods,
    frontier_bytes,
    load_frontier,
    load_plan,
    model_frontier_bytes,
    replay,
    review_model,
    run_stress_test,
    search_further,
    sensitivity,
    solve_model,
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


def read_woodstock(source: Source, settings: Settings) -> ModelReview:
    try:
        return review_model(read_model(ModelFiles(unpacked_model([source])), settings), settings)
    except InputError as error:
        return ModelReview(None, error.faults, ())


def solve_woodstock(model: WoodstockModel, is_replay: bool, progress: Progress) -> bytes:
    """It weighs the outputs of the settings that it was read with. The years only label the plans."""
    weighed = list(model.settings.outputs)
    frontier = (
        replay(model, objectives=weighed) if is_replay else solve_model(model, None, weighed, None, progress)
    )
    return model_frontier_bytes(frontier.in_years(None))


def warm_up(progress: Progress) -> None:
    """Nothing: a worker that has run this has its imports behind it."""


def _zip_of(frontiers: dict[str, Frontier]) -> bytes:
    return zipped(((name, frontier_bytes(one)) for name, one in frontiers.items()), compress=False)


def solve(
    forest: Forest,
    settings: Settings,
    request: Request,
    progress: Progress,
    send: Callable[[bytes | Message], None] | None = None,
) -> bytes:
    """A zip of `result`, and under rules on openings also `free_result`: the frontier without them.

    `send` gets a like zip of the first plans, or what the solve has turned to.
    """
    share = 0.85 if settings.limits_openings else 1.0

    def hear(news: Frontier | Message) -> None:
        assert send
        send(_zip_of({"result": news}) if isinstance(news, Frontier) else news)

    results = {
        "result": solve_request(
            forest, settings, request, None, lambda done: progress(share * done), send and hear
        )
    }
    if settings.limits_openings:
        results["free_result"] = solve_request(forest, settings.without_openings(), request)
    return _zip_of(results)


def further(result: bytes, number: int, rounds: int, progress: Progress) -> tuple[bytes, int, float]:
    """The frontier after a further search for one plan, that plan's number in it, and the money gained."""
    before = load_frontier(result)
    after, new = search_further(before, number, rounds, progress=progress)
    return frontier_bytes(after), new, after.plan(new).value - before.plan(number).value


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
