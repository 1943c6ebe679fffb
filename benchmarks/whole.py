"""The search for whole stands, beside release f2a12e1 and beside HiGHS on the whole integer programme."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.checkouts import ROOT, SUPPLY_RELEASE, unpack_release
from benchmarks.whole_cases import case
from benchmarks.whole_programme import best_by_highs

# The stands and their seeds. With none, it is the sample of a mixed estate.
CASES = {20: range(1, 11), 50: range(1, 11), 300: range(1, 11), 0: range(1)}
HIGHS_SEEDS = 3
HIGHS_SECONDS = 60.0

Figures = dict[str, Any]


def _measured(folder: Path, stands: int, seeds: range) -> list[Figures]:
    command = [
        sys.executable,
        "-P",
        str(ROOT / "benchmarks" / "whole_cases.py"),
        json.dumps([stands, list(seeds)]),
    ]
    return list(json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(folder)})))


def _gaps(frontier: Figures) -> np.ndarray:
    return np.array(frontier["bound"]) / frontier["value"] - 1


def _gap_at_equal_supply(now: Figures, then: Figures) -> float:
    """The worst of `now` over the supplies that `then` covers, with straight lines between its plans."""
    supplies = np.union1d(then["supply"], [one for one in now["supply"] if one < then["supply"][-1]])
    return float(np.interp(supplies, now["supply"], _gaps(now)).max())


def _both(figures: Iterable[float], form: str, worst: Any = max) -> str:
    """The median, and in brackets the worst."""
    figures = list(figures)
    return f"{np.median(figures):{form}} ({worst(figures):{form}})"


def _row(stands: int, pairs: list[tuple[Figures, Figures]]) -> str:
    cells = (
        str(stands or "Sample"),
        _both((_gaps(then).max() for then, _ in pairs), ".2%"),
        _both((_gap_at_equal_supply(now, then) for then, now in pairs), ".2%"),
        _both((_gaps(now).max() for _, now in pairs), ".2%"),
        _both((then["supply"][-1] / now["divided"] for then, now in pairs), ".1%", min),
        _both((now["supply"][-1] / now["divided"] for _, now in pairs), ".1%", min),
        _both(
            (100 * (now["supply"][-1] - then["supply"][-1]) / now["divided"] for then, now in pairs),
            ".1f",
            min,
        ),
        _both((now["seconds"] / then["seconds"] for then, now in pairs), ".2f"),
        _both((now["first_seconds"] / now["divided_seconds"] for _, now in pairs), ".2f"),
    )
    return f"| {' | '.join(cells)} |"


def _against_highs(stands: int, seed: int, frontier: Figures, number: int) -> str:
    found = best_by_highs(*case(stands, seed), frontier["supply"][number - 1] * (1 - 1e-9), HIGHS_SECONDS)
    return "none" if found is None else f"{frontier['value'][number - 1] / found - 1:+.2%}"


def run() -> Iterator[str]:
    yield "Each cell has the median over the seeds, and in brackets the worst."
    yield ""
    yield (
        f"| Stands | Worst gap at {SUPPLY_RELEASE} | Now, at equal supply | Now, of all plans |"
        f" Greatest supply at {SUPPLY_RELEASE} | Now | Rise in points | Time over the release's |"
        " First plans over a divided frontier |"
    )
    yield "|---" * 9 + "|"
    frontiers = {}
    with tempfile.TemporaryDirectory() as scratch:
        release = unpack_release(Path(scratch), SUPPLY_RELEASE)
        for stands, seeds in CASES.items():
            then = _measured(release, stands, seeds)
            frontiers[stands] = _measured(ROOT, stands, seeds)
            yield _row(stands, list(zip(then, frontiers[stands], strict=True)))
    yield ""
    yield f"| Stands | Our value over HiGHS's in {HIGHS_SECONDS:g} s: the suggested plan | The last plan |"
    yield "|---" * 3 + "|"
    # Each solve of HiGHS has a core to itself.
    with ProcessPoolExecutor(min(os.cpu_count() or 1, 2)) as pool:
        for stands in filter(None, CASES):
            some = list(zip(CASES[stands], frontiers[stands], strict=True))[:HIGHS_SEEDS]
            suggested = [
                pool.submit(_against_highs, stands, seed, one, one["suggested"]) for seed, one in some
            ]
            last = [pool.submit(_against_highs, stands, seed, one, len(one["value"])) for seed, one in some]
            cells = (", ".join(one.result() for one in own) for own in (suggested, last))
            yield f"| {stands} | {' | '.join(cells)} |"
