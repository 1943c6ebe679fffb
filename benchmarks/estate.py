"""The estate model against the whole linear programme and its own bounds.

Every solve is of 20 plans of a `made_estate`, value against supply.
"""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from benchmarks.forests import made_estate
from benchmarks.timing import timed
from solver import Frontier, solve
from tests.independent_estate.estate import Estate
from tests.independent_estate.programme import Programme
from tests.independent_estate.replay import replay

PLANS = 20
QUALITY_SIZES = (50, 300, 2000)
RACE_SIZE = 2000
# Each is stopped once it has taken longer than the fastest before it, so the likeliest goes first.
HIGHS_OPTIONS: dict[str, dict[str, Any]] = {
    **{
        f"{name} simplex, presolve {presolve}": {
            "solver": "simplex",
            "simplex_strategy": strategy,
            "presolve": presolve,
        }
        for name, strategy in (("dual", 1), ("primal", 4))
        for presolve in ("on", "off")
    },
    "interior point": {"solver": "ipm"},
}


def _solve(stands: int, divided: bool, repeats: int = 1) -> tuple[float, Frontier]:
    forest, settings = made_estate(stands)
    settings = settings.changed(split_stands=divided)
    return timed(lambda: solve(forest, settings, objectives=("value", "supply"), plans=PLANS), repeats)


def _warm_up() -> None:
    """So that no time includes Numba's compilation."""
    for divided in (True, False):
        _solve(100, divided)


def _independent(stands: int, frontier: Frontier) -> Estate:
    forest, settings = made_estate(stands)
    facts = frontier.facts
    return Estate(forest.stands, forest.yields, settings, facts["ending_stock"], facts["supply_periods"])


def _floors(frontier: Frontier) -> list[float]:
    """A hair below each plan's supply, so that rounding cannot put the greatest out of reach."""
    return list(frontier.scores["supply"] * (1 - 1e-12))


def _quality(stands: int) -> tuple[str, str]:
    """A row of the table of divided plans, and one of the table of whole ones."""
    (_, divided), (_, whole) = _solve(stands, True), _solve(stands, False)
    estate = _independent(stands, divided)
    programme = Programme(estate)
    optima = np.array([programme.best_value(floor) for floor in _floors(divided)])
    programme.restart(solver="ipm")
    greatest = programme.greatest_supply()

    def columns(frontier: Frontier, replays: Sequence[Any]) -> str:
        totals = np.array([one.totals for one in replays])
        return (
            f"| {stands:,} | {len(frontier)} | {estate.supply(totals).max() / greatest:.2%} |"
            f" {max(0, -estate.slack(totals).min()):.0e} |"
            f" {np.abs(frontier.scores['value'] / totals[:, 0] - 1).max():.0e} |"
        )

    replays = [replay(estate, plan.operations()) for plan in divided]
    counts = [(one.divided, estate.binding_rows(one.totals)) for one in replays]
    most, binding = max(counts)
    gaps = whole.value_bounds / whole.scores["value"] - 1
    return (
        f"{columns(divided, replays)} {(1 - divided.scores['value'] / optima).max():.4%} |"
        f" {(divided.value_bounds < optima * (1 - 1e-6)).sum()} | {most} for {binding} |"
        f" {max(count - rows for count, rows in counts)} |",
        f"{columns(whole, [replay(estate, plan.operations()) for plan in whole])}"
        f" {np.median(gaps):.2%} | {gaps.max():.2%} |",
    )


def quality(sizes: Sequence[int]) -> Iterator[str]:
    rows = [_quality(stands) for stands in sizes]
    shared = "| Stands | Plans | Of the greatest supply | Worst breach of a limit | Worst error in value |"
    yield "Divided stands, replayed and set against the whole programme:"
    yield ""
    yield f"{shared} Worst shortfall | False bounds | Most divided, for binding rows | Greatest excess |"
    yield "|---" * 9 + "|"
    yield from (divided for divided, _ in rows)
    yield ""
    yield "Whole stands, replayed and set against their bounds:"
    yield ""
    yield f"{shared} Median gap | Worst gap |"
    yield "|---" * 7 + "|"
    yield from (whole for _, whole in rows)


def race(stands: int) -> Iterator[str]:
    """Our time includes setting the problem up, and HiGHS's leaves out building the programme."""
    ours, frontier = _solve(stands, True, repeats=3)
    programme, fastest = Programme(_independent(stands, frontier)), np.inf
    yield f"| {len(frontier)} divided plans of {stands:,} stands | Seconds |"
    yield "|---|---|"
    yield f"| The estate model | {ours:.2f} |"
    for name, options in HIGHS_OPTIONS.items():
        # HiGHS's time limit counts all the solves of one model.
        programme.restart(**options, time_limit=fastest)
        began = time.perf_counter()
        try:
            for floor in _floors(frontier):
                programme.best_value(floor)
        except TimeoutError:
            yield f"| HiGHS, {name} | stopped at {time.perf_counter() - began:.1f} |"
        else:
            seconds = time.perf_counter() - began
            fastest = min(fastest, seconds)
            yield f"| HiGHS, {name} | {seconds:.1f} |"
    yield ""
    yield f"HiGHS at its fastest takes {fastest / ours:.1f} times as long, on the same floors."


def run() -> Iterator[str]:
    _warm_up()
    yield from quality(QUALITY_SIZES)
    yield ""
    yield from race(RACE_SIZE)
