"""A limit for each of 200 farms on 5,000 stands, against the same limit on the whole forest.

`python -m benchmarks.farms [SEEDS [CASE ...]]` runs fewer seeds or cases. Times are the processor's.
"""

import statistics
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.forests import made_estate
from solver import Forest, Frontier, Settings, solve
from solver.models.estate.results.frontier import EstateFrontier

STANDS = 5000
FARMS = 200
_OLD = {"on": "old-area", "older_than": 25, "at_least_percent": 10, "years": [25, 40]}
_FELLED = {"on": "felled-area", "at_most_percent": 20, "over_years": 3}
# Each case's limit, and the share of the farms whose reserves keep a limit on old forest unaided.
CASES: dict[str, tuple[dict[str, Any], float]] = {
    "old forest, most farms have reserves": (_OLD, 0.9),
    "area clearcut": (_FELLED, 0.0),
    "old forest, no reserves": (_OLD, 0.0),
}


def made_farms(stands: int, farms: int, seed: int, reserves: float) -> tuple[Forest, Settings]:
    """A made estate dealt at random among farms. A share of them also have `reserves` of old forest."""
    forest, settings = made_estate(stands, seed)
    random = np.random.default_rng(seed)
    table = forest.stands.assign(farm=random.permutation(stands) % farms + 1, reserved=False)
    land = table.groupby("farm")["area"].sum().iloc[: round(reserves * farms)]
    extra = table.iloc[: len(land)].assign(
        stand=[f"R{farm}" for farm in land.index],
        farm=land.index,
        area=(land.to_numpy() / 8).round(1),
        age=40.0,
        curve="P2",
        volume=np.nan,
        reserved=True,
    )
    return replace(forest, stands=pd.concat([table, extra], ignore_index=True)), settings


def _timed(forest: Forest, settings: Settings) -> tuple[float, Frontier]:
    began = time.process_time()
    frontier = solve(forest, settings, plans=20)
    return time.process_time() - began, frontier


def _binding(frontier: Frontier) -> int:
    """The farms in which the limit has a shadow price, in any plan."""
    assert isinstance(frontier, EstateFrontier)
    prices = [outcome.shadow_prices for outcome in frontier.outcomes]
    own = np.array([figures for one in prices for key, figures in one.items() if key.startswith("limit")])
    return int((own.reshape(len(own), FARMS, -1) > 1e-9).any(axis=(0, 2)).sum())


def run(seeds: int = 10, cases: Sequence[str] = tuple(CASES)) -> Iterator[str]:
    # So that no time includes Numba's compilation.
    forest, settings = made_farms(300, 20, 1, 0)
    solve(forest, settings.changed(limits=[_OLD | {"for_each": "farm"}]), plans=2)
    solve(*made_estate(30, 1), plans=3)
    yield "| Limit | Stands | Farms bound | Whole forest (s) | Each farm (s) | Ratio | Worst | Worst gap |"
    yield "|---|---|---|---|---|---|---|---|"
    for case in cases:
        limit, reserves = CASES[case]
        for is_divided in (True, False):
            figures = []
            for seed in range(1, seeds + 1):
                forest, settings = made_farms(STANDS, FARMS, seed, reserves)
                settings = settings.changed(split_stands=is_divided)
                once = _timed(forest, settings.changed(limits=[limit]))[0]
                each, frontier = _timed(forest, settings.changed(limits=[limit | {"for_each": "farm"}]))
                gap = float((1 - frontier.scores["value"] / frontier.value_bounds).max())
                figures.append((_binding(frontier), once, each, each / once, gap))
            columns = list(zip(*figures, strict=True))
            binding, once, each, ratio = map(statistics.median, columns[:4])
            yield (
                f"| {case} | {'divided' if is_divided else 'whole'} | {binding:.0f} | {once:.1f} "
                f"| {each:.1f} | {ratio:.1f} | {max(columns[3]):.1f} | {max(columns[4]):.2%} |"
            )


if __name__ == "__main__":
    for line in run(int(sys.argv[1]) if sys.argv[1:] else 10, sys.argv[2:] or tuple(CASES)):
        print(line, flush=True)
