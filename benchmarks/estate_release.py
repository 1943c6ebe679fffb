"""The estate model in this checkout and in release f2a12e1, by turns, each solve in a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.checkouts import ROOT, SUPPLY_RELEASE, unpack_release

# The stands, how many seeds, the runs of which the quickest counts, and the features of `estate_cases.case`.
CASES: tuple[tuple[int, int, int, list[str]], ...] = (
    (50, 3, 3, ["divided"]),
    (300, 3, 1, ["divided"]),
    (2000, 3, 2, ["divided"]),
    (2000, 1, 2, ["divided", "own prices"]),
    (10_000, 1, 1, ["divided"]),
    (100_000, 1, 1, ["divided"]),
    (2000, 1, 1, ["divided", "fire"]),
    (500, 1, 1, ["divided", "a built-in model"]),
    (200, 1, 3, ["divided", "20 periods"]),
    (200, 1, 1, ["divided", "200 periods"]),
    (2000, 3, 1, ["whole"]),
    (100_000, 1, 1, ["whole"]),
    (100, 1, 1, ["whole", "fire"]),
    (100, 8, 1, ["whole", "openings"]),
    (60, 8, 1, ["whole", "openings", "fire"]),
    (200, 1, 3, ["whole", "20 periods"]),
    (200, 1, 1, ["whole", "200 periods"]),
)


def _measured(folder: Path, stands: int, seeds: int, repeats: int, features: list[str]) -> dict[str, Any]:
    arguments = json.dumps([stands, list(range(1, seeds + 1)), repeats, features])
    command = [sys.executable, "-P", str(ROOT / "benchmarks" / "estate_cases.py"), arguments]
    return dict(json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(folder)})))


def _gaps(frontier: dict[str, Any]) -> np.ndarray:
    return np.array(frontier["bound"]) / frontier["value"] - 1


def _at_equal_supply(frontiers: tuple[dict[str, Any], ...]) -> list[float]:
    """Each one's mean gap over the supplies that all reach, with straight lines between its plans."""
    lowest = max(one["supply"][0] for one in frontiers)
    supplies = np.linspace(lowest, min(one["supply"][-1] for one in frontiers), 200)
    return [np.interp(supplies, one["supply"], _gaps(one)).mean() for one in frontiers]


def run() -> Iterator[str]:
    yield (
        f"| Stands | Case | Seeds | At {SUPPLY_RELEASE} (s) | Now (s) | Worst ratio | GiB |"
        " Mean gap at equal supply | Worst gap | Greatest supply over the release's |"
    )
    yield "|---" * 10 + "|"
    first_seed = {}
    with tempfile.TemporaryDirectory() as scratch:
        release = unpack_release(Path(scratch), SUPPLY_RELEASE)
        for stands, seeds, repeats, features in CASES:
            # Its slow cases need no second run.
            then = _measured(release, stands, seeds, 1 if "own prices" in features else repeats, features)
            now = _measured(ROOT, stands, seeds, repeats, features)
            pairs = list(zip(then["seeds"], now["seeds"], strict=True))
            seconds = np.array([[one["seconds"] for one in pair] for pair in pairs])
            mean = np.mean([_at_equal_supply(pair) for pair in pairs], axis=0)
            worst = np.max([[_gaps(one).max() for one in pair] for pair in pairs], axis=0)
            supply = [new["supply"][-1] / old["supply"][-1] for old, new in pairs]
            first_seed[stands, *features] = seconds[0]
            name = ", ".join(features).capitalize()
            yield (
                f"| {stands:,} | {name} | {seeds} | {np.median(seconds[:, 0]):.2f} |"
                f" {np.median(seconds[:, 1]):.2f} | {(seconds[:, 1] / seconds[:, 0]).max():.2f} |"
                f" {now['gibibytes']:.2f} | {mean[0]:.3%} → {mean[1]:.3%} | {worst[0]:.3%} → {worst[1]:.3%} |"
                f" {np.mean(supply):.3f} |"
            )
    yield ""
    for name, slow, quick in (
        ("A price for each stand", (2000, "divided", "own prices"), (2000, "divided")),
        ("Ten times the periods, whole", (200, "whole", "200 periods"), (200, "whole", "20 periods")),
        ("Ten times the periods, divided", (200, "divided", "200 periods"), (200, "divided", "20 periods")),
    ):
        before, after = first_seed[slow] / first_seed[quick]
        yield f"{name}: {after:.1f} times as long, against {before:.1f} at {SUPPLY_RELEASE}."
