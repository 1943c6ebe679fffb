"""Openings and felling sites in the estate model: against an integer programme, the bound, and the clock.

Every forest is a `made_estate` with a map.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.forests import made_estate
from benchmarks.timing import timed
from solver import Forest, Frontier, Settings, solve
from solver.inputs.neighbours import neighbour_pairs
from solver.models.estate.results.frontier import EstateFrontier
from tests.independent_estate.estate import Estate
from tests.independent_estate.openings import IntegerProgramme, adjacency

SUPPLY = ("value", "supply")
SECONDS = 180
SIZES, SITE_SIZES, SEEDS = (30, 50, 70, 100), (10, 12, 14), (1, 2, 3)


def _limited(stands: int, seed: int, in_opening: int, **changes: float) -> tuple[Forest, Settings]:
    """With a green-up of three years, and openings of about `in_opening` stands."""
    forest, settings = made_estate(stands, seed, mapped=True)
    most = round(in_opening * forest.stands["area"].mean())
    return forest, settings.changed(green_up=3, max_opening=most, **changes)


def _programme(
    forest: Forest, settings: Settings, frontier: Frontier, count_sites: bool = False
) -> IntegerProgramme:
    facts = frontier.facts
    estate = Estate(forest.stands, forest.yields, settings, facts["ending_stock"], facts["supply_periods"])
    return IntegerProgramme(
        estate, adjacency(list(forest.stands["stand"]), neighbour_pairs(forest, False)), count_sites
    )


def against_highs() -> Iterator[str]:
    yield f"Openings of three stands, 15 periods. HiGHS has {SECONDS} s for each plan, at that plan's supply."
    yield ""
    yield "| Stands | Plan | Our value over HiGHS's | Over HiGHS's bound | Our bound over HiGHS's value |"
    yield "|---" * 5 + "|"
    for stands in SIZES:
        forest, settings = _limited(stands, stands, 3, horizon=30, period=2)
        frontier = solve(forest, settings, objectives=SUPPLY)
        programme = _programme(forest, settings, frontier)
        for name, plan in (("most valuable", frontier.plan(1)), ("suggested", frontier.compromise)):
            best, bound = programme.best_value(
                plan.scores["supply"] * (1 - 1e-9) * (plan.number != 1), seconds=SECONDS
            )
            found = f"{plan.value / best:.2%}" if best else "none found"
            ours = f"{plan.value_bound / best:.2%}" if best else ""
            yield f"| {stands} | {name} | {found} | {plan.value / bound:.2%} | {ours} |"


def sites() -> Iterator[str]:
    yield "Value against sites, 10 periods. HiGHS may use as many sites as each of our plans."
    yield ""
    yield "| Stands | Plans | Sites | Our value over HiGHS's: median | Worst | Worst over HiGHS's bound |"
    yield "|---" * 6 + "|"
    for stands in SITE_SIZES:
        forest, settings = made_estate(stands, stands, mapped=True)
        settings = settings.changed(horizon=30, period=3)
        frontier = solve(forest, settings, objectives=("value", "sites"), plans=8)
        programme, counts = _programme(forest, settings, frontier, True), frontier.scores["sites"]
        best, bound = np.array(
            [programme.best_value(most_sites=count, seconds=30) for count in counts], float
        ).T
        shares, of_bound = frontier.scores["value"] / best, frontier.scores["value"] / bound
        yield (
            f"| {stands} | {len(frontier)} | {counts[0]:.0f} to {counts[-1]:.0f} |"
            f" {np.nanmedian(shares):.2%} | {np.nanmin(shares):.2%} | {of_bound.min():.2%} |"
        )


def _gaps(frontier: Frontier) -> np.ndarray:
    """To the linear programme with no spatial rule, at each plan's supply."""
    assert isinstance(frontier, EstateFrontier)
    return np.array([1 - one.scores["value"] / one.free_bound[0] for one in frontier.outcomes])


def scale() -> Iterator[str]:
    yield "Openings of six stands, 40 periods, 20 plans. Times include finding the neighbours."
    yield ""
    yield "| Stands | Seed | Median gap | Worst gap | Seconds | Without the rules | Ratio |"
    yield "|---" * 7 + "|"
    seconds = {}
    for stands, seed in (*((200, seed) for seed in SEEDS), (2000, 1), (20_000, 1)):
        forest, settings = _limited(stands, seed, 6)
        seconds[stands], frontier = timed(
            partial(solve, forest, settings, objectives=SUPPLY), 1 + (stands == 2000)
        )
        free = timed(partial(solve, forest, settings.without_openings(), objectives=SUPPLY), 2)[0]
        yield (
            f"| {stands:,} | {seed} | {np.median(_gaps(frontier)):.2%} | {_gaps(frontier).max():.2%} |"
            f" {seconds[stands]:.1f} | {free:.1f} | {seconds[stands] / free:.1f} |"
        )
    yield ""
    yield f"20,000 stands take {seconds[20_000] / seconds[2000]:.1f} times as long as 2,000."


def run() -> Iterator[str]:
    # So that no time includes Numba's compilation.
    forest, settings = _limited(30, 1, 6)
    for rules in (settings, settings.without_openings()):
        solve(forest, rules, objectives=SUPPLY, plans=2)
    for part in (scale, against_highs, sites):
        yield from part()
        yield ""
