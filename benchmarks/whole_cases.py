"""Solves of 20 plans of whole stands, in whichever checkout is first on the path. It prints their figures.

It must run in release f2a12e1 too, so it uses only what that has. Times are those of the processor.
"""

import inspect
import json
import sys
import time
from pathlib import Path
from typing import Any

from benchmarks.forests import made_estate
from solver import Forest, Settings, read_forest, read_settings, solve

SAMPLE = Path(__file__).parents[1] / "sample_forests" / "mixed-estate"


def case(stands: int, seed: int) -> tuple[Forest, Settings]:
    """With no `stands`, it is the sample of a mixed estate."""
    if stands:
        return made_estate(stands, seed)
    settings = read_settings(SAMPLE / "settings.toml")
    return read_forest(SAMPLE / "stands.csv", yields=SAMPLE / "yields.csv", settings=settings), settings


def _figures(forest: Forest, settings: Settings) -> dict[str, Any]:
    found: dict[str, Any] = {}
    early: dict[str, Any] = {}
    if "first_plans" in inspect.signature(solve).parameters:
        began = time.process_time()
        divided = solve(forest, settings.changed(split_stands=True), plans=20)
        found = {"divided_seconds": time.process_time() - began, "divided": divided.scores["supply"][-1]}
        early = {"first_plans": lambda _: found.update(first_seconds=time.process_time() - began)}
    began = time.process_time()
    frontier = solve(forest, settings, plans=20, **early)
    found |= {"seconds": time.process_time() - began, "suggested": frontier.suggested}
    return found | {
        "bound": list(frontier.value_bounds),
        **{key: list(frontier.scores[key]) for key in ("value", "supply")},
    }


def main(stands: int, seeds: list[int]) -> None:
    # So that no time includes Numba's compilation.
    for size in (20, 30):
        solve(*made_estate(size, 1), plans=2)
    print(json.dumps([_figures(*case(stands, seed)) for seed in seeds]))


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
