"""Woodstock models: the public tsa24 beside ws3, and made models of growing size.

ws3 is installed in an environment of its own, under .venv. Neither side's time includes start-up.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from sample_forests.woodstock import made_model
from solver import Settings, read_woodstock
from solver.readers import ModelFiles, read_model
from solver.workflows import review_model, solve_model

ROUNDS = 5
SEEDS = (1, 2, 3)
DISTRICTS = (2, 8, 32)
# ws3 asks for PuLP even where HiGHS solves.
_PACKAGES = ("ws3==1.0.5", "pulp")


def _ws3_python() -> Path:
    folder = Path(sys.prefix) / "ws3"
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not (folder / "installed").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run(
            [python, "-m", "pip", "install", "--quiet", *_PACKAGES], check=True, capture_output=True
        )
        (folder / "installed").touch()
    return python


def _beside_ws3(folder: Path) -> Iterator[str]:
    command = [_ws3_python(), Path(__file__).with_name("with_ws3.py"), folder]
    yield "| Periods | Even flow | Against ws3's | Ours | ws3 | Ratio: median | Worst |"
    yield "|---|---|---|---|---|---|---|"
    for periods in (10, 20):
        ours, theirs = [], []
        for _ in range(ROUNDS):
            found = json.loads(
                subprocess.run([*command, str(periods)], check=True, capture_output=True).stdout
            )
            theirs.append(found["seconds"])
            began = time.perf_counter()
            plan = solve_model(read_woodstock(folder / "tsa24.pri", Settings(length=periods))).plan(1)
            ours.append(time.perf_counter() - began)
        ratios = [one / other for one, other in zip(theirs, ours, strict=True)]
        flow = plan.objective / periods
        yield (
            f"| {periods} | {flow:,.0f} | {abs(flow / found['flow'] - 1):.0e} | {median(ours):.3f} s"
            f" | {median(theirs):.1f} s | {median(ratios):.0f} | {min(ratios):.0f} |"
        )
    began = time.perf_counter()
    frontier = solve_model(read_woodstock(folder / "tsa24.pri"), objectives=["stock"])
    yield f"\nA frontier of {len(frontier)} plans takes {time.perf_counter() - began:.1f} s.\n"


def _made() -> Iterator[str]:
    yield "| Districts | States | Constraints | Reading | Optimum, with all costs | Gap |"
    yield "|---|---|---|---|---|---|"
    for districts in DISTRICTS:
        rows = []
        for seed in SEEDS:
            began = time.perf_counter()
            found = review_model(
                read_model(ModelFiles(made_model(districts, 20, seed)), Settings()), Settings()
            )
            read = time.perf_counter()
            assert found.model and found.size
            plan = solve_model(found.model).plan(1)
            states = found.size.parameters["states"]
            count = len(plan.costs)
            rows.append(
                (read - began, time.perf_counter() - read, abs((plan.bound or 0) / plan.objective - 1))
            )
        reading, solving, gap = map(max, zip(*rows, strict=True))
        yield f"| {districts} | {states:,} | {count} | {reading:.2f} s | {solving:.1f} s | {gap:.0e} |"


def run() -> Iterator[str]:
    solve_model(read_model(ModelFiles(made_model(1, 3)), Settings()).sound_model())
    if public := os.environ.get("HARVEST_FRONTIER_PUBLIC_FORESTS"):
        yield from _beside_ws3(Path(public) / "woodstock-models" / "tsa24")
    yield from _made()
