"""The frontier's quality, the truth of its bound, and the paper's findings."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

from benchmarks.forests import made_forest, mostly_young
from solver import InputError, Settings, solve
from solver.models.rotation.building import build_problem
from solver.models.rotation.search.nsga2 import nsga2
from solver.models.rotation.search.price_search import PriceSearch
from tests import independent
from tests.solver.models.rotation.support import axes, display, problem_of, raw
from tests.support import BOTH_FLOWS, sample, solved, tabled

MATURE, YOUNG = "eucalyptus-mature", "eucalyptus-young"
OBJECTIVE_SETS = [("value", "regulation"), ("value", "even-flow"), BOTH_FLOWS]
CURVES = {
    "smooth": {5: 30, 10: 140, 15: 240, 20: 300, 30: 350},
    "dips": {5: 60, 9: 200, 9.3: 110, 13: 260, 13.1: 150, 17: 330, 30: 200},
    "flat": {4: 120, 8: 120, 9: 220, 14: 220},
    "spike": {6: 100, 11.02: 150, 11.03: 600, 11.04: 150, 30: 300},
}


def worst_gap(frontier):
    return ((frontier.value_bounds - raw(frontier)[:, 0]) / raw(frontier)[:, 0]).max()


def steps_as_drawn(frontier):
    display_scores = display(frontier)[:, axes(frontier)]
    return np.linalg.norm(np.diff(display_scores / np.ptp(display_scores, axis=0), axis=0), axis=1)


def floor(problem):
    volume = problem.regrowth_volume
    return (volume**3).sum() * problem.rotation / (12 * volume.sum())


def assert_bound_holds(frontier, rivals):
    """No row of scores in `rivals` is as even as a plan and worth more than its bound."""
    flows = axes(frontier)[1:]
    for scores, bound in zip(raw(frontier), frontier.value_bounds, strict=True):
        as_even = (rivals[:, flows] >= scores[flows]).all(axis=1)
        assert max(rivals[as_even, 0].max(initial=-np.inf), scores[0]) <= bound


@pytest.mark.parametrize("objectives", OBJECTIVE_SETS)
@pytest.mark.parametrize("curve", CURVES)
def test_the_bound_holds_against_exhaustive_search(curve, objectives):
    forest = tabled([1, 2.5, 4], [3, 7, 10], {curve: CURVES[curve]}, latest=[np.nan, 6.3, np.nan])
    frontier = solve(forest, Settings(rotation=10), objectives=objectives, plans=20)
    problem = problem_of(frontier)
    peaks = np.array(list(CURVES[curve]))
    ranges = zip(problem.earliest, problem.latest, problem.age, strict=True)
    grids = [np.clip(np.r_[np.linspace(low, high, 60), peaks - age], low, high) for low, high, age in ranges]
    rivals = problem.scores(np.stack(np.meshgrid(*grids), axis=-1).reshape(-1, 3))
    assert_bound_holds(frontier, rivals)
    assert raw(frontier)[0, 0] >= rivals[:, 0].max() - 1e-6


@pytest.mark.parametrize("objectives", OBJECTIVE_SETS)
def test_in_periods_the_bound_holds_and_the_ends_are_reached(objectives):
    frontier = solve(made_forest(7, 5), objectives=objectives, periods=4)
    problem = problem_of(frontier)
    plans = np.array(list(itertools.product(problem.midpoints, repeat=7)))
    admissible = (plans >= problem.earliest).all(axis=1)
    rivals = problem.scores(plans[admissible])
    assert_bound_holds(frontier, rivals)
    assert raw(frontier)[0, 0] == approx(rivals[:, 0].max())
    flow, months = axes(frontier)[1], problem.scores_and_months(plans[admissible])[1]
    assert display(frontier)[:, flow].min() <= 1.05 * months[:, flow].min()


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_holds_against_many_restarts(seed):
    random = np.random.default_rng(seed)
    forest = tabled(
        random.lognormal(0, 0.7, 8), random.integers(0, 18, 8), CURVES, curve=random.choice(list(CURVES), 8)
    )
    frontier = solve(
        made_forest(8, seed) if seed % 2 else forest, objectives=OBJECTIVE_SETS[seed % 3], plans=12
    )
    problem, flows = problem_of(frontier), axes(frontier)[1:]
    rivals = []
    # Each restart tries to beat one plan's bound: the most value, subject to being as even.
    for scores, own in list(zip(raw(frontier), frontier.first_clearcuts, strict=True))[::2]:
        for start in [own, *random.uniform(problem.earliest, problem.latest, (5, 8))]:
            as_even = {
                "type": "ineq",
                "fun": lambda y, s=scores: 1 - 1e-7 - problem.scores(y)[flows] / s[flows],
            }
            limits = list(zip(problem.earliest, problem.latest, strict=True))
            result = minimize(
                lambda y, s=scores: -problem.scores(y)[0] / abs(s[0]),
                start,
                bounds=limits,
                constraints=as_even,
                options={"maxiter": 40, "ftol": 1e-10},
            )
            rivals.append(problem.scores(np.clip(result.x, problem.earliest, problem.latest)))
    assert_bound_holds(frontier, np.array(rivals))


@pytest.mark.parametrize("name", [MATURE, YOUNG])
def test_gaps_on_the_samples(name):
    assert worst_gap(solved(name)) <= 0.001
    assert worst_gap(solved(name, objectives=OBJECTIVE_SETS[1])) <= 0.005
    assert worst_gap(solved(name, objectives=BOTH_FLOWS)) <= 0.005


@pytest.mark.parametrize("objectives", OBJECTIVE_SETS)
def test_gaps_at_500_stands(objectives):
    assert worst_gap(solve(made_forest(500), objectives=objectives)) <= 0.001


def early_deadlines(stands):
    forest = made_forest(stands, 1)
    deadline = np.random.default_rng(1).choice([3, 4, 5, np.nan], stands, p=[0.14, 0.14, 0.14, 0.58])
    return replace(forest, stands=forest.stands.assign(latest=deadline))


@pytest.mark.parametrize("make", [mostly_young, early_deadlines])
def test_a_forest_that_cannot_reach_the_floor_has_a_tight_bound_that_holds(make):
    forest = make(500)
    frontier, rival = solve(forest), solve(forest, plans=20, method="weighting")
    assert -raw(frontier)[-1, 1] > 10 * floor(problem_of(frontier))
    assert worst_gap(frontier) <= 0.001
    assert_bound_holds(frontier, raw(rival))
    assert display(frontier)[-1, 1] <= 1.01 * display(rival)[:, 1].min()


def test_in_periods_no_long_tail_buys_a_trace_of_even_flow():
    steps = steps_as_drawn(solved("conifer-estate", periods=4, objectives=OBJECTIVE_SETS[1]))
    assert steps.max() <= 3 * steps.mean()


@pytest.mark.parametrize("name", [MATURE, YOUNG, "conifer-estate"])
def test_sixty_plans_evenly_spread_down_to_the_floor(name):
    frontier = solved(name)
    steps = steps_as_drawn(frontier)
    assert len(frontier) == 60
    assert steps.max() <= 3 * steps.mean()
    assert -raw(frontier)[-1, 1] == approx(floor(problem_of(frontier)), rel=1e-6)
    assert frontier.unregulated_value > raw(frontier)[0, 0]
    assert frontier.payoff_table()["plan"].tolist() == [1, 60]


def test_three_objectives_cover_the_edges():
    space = solved(YOUNG, objectives=BOTH_FLOWS)
    assert len(space) == 200
    assert not independent.dominated(raw(space))
    extent = np.ptp(display(space), axis=0)
    for objectives in OBJECTIVE_SETS[:2]:
        edge = display(solved(YOUNG, objectives=objectives))
        assert np.linalg.norm((edge[:, None] - display(space)) / extent, axis=2).min(axis=1).max() < 0.12


def test_a_search_returns_its_results_in_the_order_of_the_mixes():
    # The search batches these by the flows that they weigh, which is the reverse order.
    mixes = np.array([[0.2, 0.4, 0.4], [0.5, 0, 0.5], [0.5, 0.5, 0]])
    results = PriceSearch(build_problem(*sample(MATURE))).solve(mixes)
    assert [result.mix.tolist() for result in results] == mixes.tolist()


def test_the_same_input_gives_the_same_output():
    assert (solve(*sample(MATURE)).first_clearcuts == solved(MATURE).first_clearcuts).all()


def test_periods_use_midpoints_and_name_a_stand_that_has_none():
    frontier = solved(YOUNG, periods=7)
    assert (frontier.first_clearcuts - 4) / frontier.rotation * 7 % 1 == approx(0.5)
    years = solved(MATURE, periods="years")
    assert (years.rotation, set(years.first_clearcuts.ravel() % 1)) == (13, {0.5})
    with pytest.raises(InputError, match=r"no period's midpoint suits stand S2 \(years 0.00 to 1.00\)"):
        solve(tabled([1, 1], [9, 9], latest=[np.nan, 1]), Settings(rotation=10), periods=2)


@pytest.mark.parametrize("objectives", OBJECTIVE_SETS[::2])
def test_the_weighting_method_nears_the_bound_and_repeats(objectives):
    first, again = (
        solve(*sample(MATURE), objectives=objectives, method="weighting", plans=10, seed=3) for _ in range(2)
    )
    assert (first.first_clearcuts == again.first_clearcuts).all()
    assert not independent.dominated(raw(first)[:, axes(first)])
    assert 0 <= worst_gap(first) < 0.01
    assert -raw(first)[:, 1].max() == approx(floor(problem_of(first)), rel=0.01)


@pytest.mark.parametrize("periods", [None, 7])
def test_nsga2_keeps_the_limits_and_stays_under_the_bound(periods):
    ours = solved(MATURE, periods=periods)
    problem = problem_of(ours)
    found = nsga2(problem, (0, 1), 1, lambda _: None, generations=100)
    times = np.array([plan.time for plan in found])
    assert ((times >= problem.earliest) & (times <= problem.latest)).all()
    assert not periods or np.isin(times, problem.midpoints).all()
    assert min(plan.display_scores[1] for plan in found) < display(ours)[0, 1] / 4
    assert_bound_holds(ours, np.array([plan.scores for plan in found]))


def test_finding_1_the_twins_share_one_best_regulation():
    assert raw(solved(YOUNG))[-1, 1] == approx(raw(solved(MATURE))[-1, 1], rel=1e-4)


@pytest.mark.parametrize("name", [MATURE, YOUNG])
def test_finding_2_continuous_plans_dominate_and_less_so_with_shorter_periods(name):
    value, months = display(solved(name, plans=400))[::-1, :2].T
    losses = []
    for periods in (4, 7, 14, 28):
        display_scores = display(solved(name, periods=periods))
        behind = np.interp(display_scores[:, 1], months, value) - display_scores[:, 0]
        assert behind.min() > 0
        losses.append(behind.mean())
    assert losses == sorted(losses, reverse=True)


@pytest.mark.parametrize("name", [MATURE, YOUNG])
def test_finding_3_the_most_even_plan_has_near_equal_periods(name):
    frontier = solved(name, periods=7)
    time = frontier.first_clearcuts[-1]
    volumes = [problem_of(frontier).regrowth_volume[time == midpoint].sum() for midpoint in np.unique(time)]
    assert len(volumes) == 7
    assert max(volumes) <= 1.15 * min(volumes)


def test_finding_4_the_two_flows_agree_more_in_the_mature_forest():
    mature, young = (
        np.corrcoef(raw(solved(name, objectives=BOTH_FLOWS))[:, 1:].T)[0, 1] for name in (MATURE, YOUNG)
    )
    assert mature > young


def test_a_large_forest_gets_the_plans_and_figures_of_its_small_copy():
    """Past 20,000 stands the scans are shorter, the slots compiled and the stock tabulated."""
    small = made_forest(300)
    copies = small.stands.loc[small.stands.index.repeat(70)].reset_index(drop=True)
    large = replace(small, stands=copies.assign(stand=copies.index.astype(str), area=copies["area"] / 70))
    ours, theirs = solve(large, plans=4), solve(small, plans=4)
    assert ours.rotation == approx(theirs.rotation, rel=1e-5)
    assert ours.unregulated_value == approx(theirs.unregulated_value, rel=1e-8)
    assert ours.plan(1).value == approx(theirs.plan(1).value, rel=1e-6)
    assert ours.plan(1).stock == approx(theirs.plan(1).stock, rel=1e-3)
    assert -raw(ours)[-1, 1] == approx(floor(problem_of(ours)), rel=1e-6)


# Those of twenty on which the first searches leave more than that.
@pytest.mark.parametrize("seed", [3, 14, 16, 17])
def test_gaps_of_other_young_forests_with_both_flows(seed):
    assert worst_gap(solve(made_forest(51, seed, young=True), Settings(), objectives=BOTH_FLOWS)) <= 0.005
