"""Green-up, judged by a checker that shares no code with the search."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.forests import made_forest
from solver import InputError, Settings, solve
from solver.exports.workbook import workbook_bytes
from solver.inputs.neighbours import neighbour_pairs
from solver.inputs.shapes import Shapes
from solver.workflows.solving import adjusted
from tests import independent
from tests.solver.models.rotation.support import axes, problem_of, raw
from tests.solver.models.rotation.test_search import CURVES, OBJECTIVE_SETS, assert_bound_holds, floor
from tests.support import tabled


def with_neighbours(forest, pairs):
    names = forest.stands["stand"].tolist()
    return replace(
        forest,
        neighbours=pd.DataFrame(
            [(names[i], names[j]) for i, j in pairs], columns=["stand", "neighbour"], dtype=str
        ),
    )


def assert_no_breach(frontier, pairs):
    planned, ages = np.flatnonzero(~frontier.forest.reserved), frontier.forest.stands["age"].tolist()
    for time in frontier.first_clearcuts:
        times = dict(zip(planned.tolist(), time.tolist(), strict=True))
        assert not independent.green_up_breaches(
            times, ages, pairs, frontier.settings.green_up, frontier.rotation
        )


def grid(side):
    return [
        (k, k + step)
        for k in range(side * side)
        for step in (1, side)
        if (k % side < side - 1 if step == 1 else k + side < side * side)
    ]


def test_the_checker_sees_each_kind_of_breach():
    def breached(times, ages=(9, 9)):
        return bool(independent.green_up_breaches(dict(enumerate(times)), ages, [(0, 1)], 2, 10))

    assert [breached([1, 2.9]), breached([0.5, 9]), breached([0.5], (9, 1)), breached([1, 3])] == [
        True,
        True,
        True,
        False,
    ]


@settings(max_examples=6)
@given(st.integers(0, 1000), st.sampled_from(OBJECTIVE_SETS), st.sampled_from([None, 12]))
def test_every_plan_keeps_the_rule_and_the_stands_own_limits(seed, objectives, periods):
    random = np.random.default_rng(seed)
    ages, latest = random.integers(0, 20, 16), np.where(random.random(16) < 0.2, 9.0, np.nan)
    forest = tabled(
        random.lognormal(0, 0.8, 16), ages, CURVES, latest=latest, reserved=random.random(16) < 0.15
    )
    chosen = Settings(rotation=12, green_up=2.5, min_age=4)
    frontier = solve(
        with_neighbours(forest, grid(4)), chosen, objectives=objectives, periods=periods, plans=8
    )
    assert_no_breach(frontier, grid(4))
    planned, times = ~forest.reserved.to_numpy(), frontier.first_clearcuts
    assert ((times + ages[planned] >= 4 - 1e-9) & ~(times > latest[planned] + 1e-9)).all()
    assert not periods or (times - frontier.start) % 1 == approx(0.5)
    assert not independent.dominated(raw(frontier)[:, axes(frontier)])


def test_against_exhaustive_search_the_best_is_found_and_the_bound_holds():
    pairs = [(0, 1), (1, 2), (0, 2), (2, 3)]
    forest = with_neighbours(tabled([1, 2, 3, 2], [14, 15, 13, 16], CURVES), pairs)
    frontier = solve(forest, Settings(rotation=10, green_up=2), plans=10)
    plans = np.array(list(itertools.product(np.linspace(0, 10, 21), repeat=4)))
    apart = np.array([np.abs(plans[:, i] - plans[:, j]) for i, j in pairs])
    rivals = problem_of(frontier).scores(plans[((apart >= 2) & (apart <= 8)).all(axis=0)])
    assert raw(frontier)[0, 0] == approx(rivals[:, 0].max(), rel=1e-6)
    assert_bound_holds(frontier, rivals)


def test_the_most_even_plan_nears_the_floor():
    frontier = solve(made_forest(40, 2, mapped=True), Settings(green_up=2), plans=10)
    assert -raw(frontier)[-1, 1] <= 1.25 * floor(problem_of(frontier))


def test_a_young_reserved_neighbour_holds_a_stand_back():
    forest = with_neighbours(tabled([1, 1], [30, 1], CURVES, reserved=[False, True]), [(0, 1)])
    assert solve(forest, Settings(green_up=3), plans=3).plan(1).harvest_time == approx([2])


def test_a_rule_with_no_slack_at_all_is_met():
    pairs = list(itertools.combinations(range(4), 2))
    frontier = solve(
        with_neighbours(tabled([1, 2, 3, 4], [12] * 4, CURVES), pairs),
        Settings(rotation=12, green_up=3),
        plans=4,
    )
    assert_no_breach(frontier, pairs)


@pytest.mark.parametrize(
    ("pairs", "columns", "cause", "longest"),
    [
        ([(0, 1), (1, 2), (0, 2)], {}, "stands S1, S2 and S3 are neighbours of one another", 10 / 3),
        ([(0, 1)], {"earliest": [0, 1, 0], "latest": [1, 2, 9]}, "stands S1 and S2 cannot be felled", 2),
        (
            [(0, 1)],
            {"age": [9.0, 1, 9], "latest": [1, 9, 9]},
            "stand S1 must be felled by year 1.00, but its young neighbour S2",
            2,
        ),
    ],
)
def test_an_impossible_rule_names_the_stands_and_a_delay_that_works(pairs, columns, cause, longest):
    forest = tabled([1, 2, 3], [9, 9, 9], CURVES)
    forest = with_neighbours(replace(forest, stands=forest.stands.assign(**columns)), pairs)
    with pytest.raises(InputError, match=f"is impossible: {cause}") as refusal:
        solve(forest, Settings(rotation=10, green_up=4))
    delay = float(re.search(r"A delay of (\S+) years? works", str(refusal.value))[1])
    assert 0.85 * longest <= delay <= longest
    (remedy,) = refusal.value.faults[-1].remedies
    assert (remedy.setting, remedy.old, remedy.new) == ("green_up", 4, delay)
    assert_no_breach(solve(forest, Settings(rotation=10, green_up=delay), plans=3), pairs)


def test_too_few_periods_for_mutual_neighbours_are_named_as_the_cause():
    # Three stands that all touch need three different periods, however short the delay.
    forest = with_neighbours(tabled([1, 2, 3], [9, 9, 9], CURVES), [(0, 1), (1, 2), (0, 2)])
    with pytest.raises(
        InputError, match=r"of 1 year is impossible: .* 10\.00 years in 2 periods is too short"
    ):
        solve(forest, Settings(rotation=10, green_up=1), periods=2)


def test_a_failure_without_a_proof_is_not_called_impossible(monkeypatch):
    monkeypatch.setattr("solver.models.rotation.adjacency.proofs.solve_exactly", lambda *_: (False, None))
    forest = with_neighbours(tabled([1, 2], [9, 9], CURVES, earliest=[0, 1], latest=[1, 2]), [(0, 1)])
    with pytest.raises(InputError, match="though one may exist: in the nearest miss, stands S1 and S2 clash"):
        solve(forest, Settings(rotation=10, green_up=4))


def test_a_corner_counts_only_on_request_and_a_hairline_gap_is_a_boundary():
    boxes = [(0, 0, 100, 100), (100.001, 0, 200, 100), (-100, 100, 0, 200), (500, 0, 600, 100)]
    forest = replace(
        tabled([1] * 4, [9] * 4), shapes=Shapes(np.array([shapely.box(*box) for box in boxes]), None)
    )
    assert neighbour_pairs(forest, corners=False).tolist() == [[0, 1]]
    assert neighbour_pairs(forest, corners=True).tolist() == [[0, 1], [0, 2]]


def test_stands_that_the_rule_misses_are_named():
    boxes = [(0, 0, 100, 100), (100, 0, 200, 100), (200.3, 0, 300, 100)]
    forest = replace(
        tabled([1] * 3, [9] * 3, CURVES), shapes=Shapes(np.array([shapely.box(*box) for box in boxes]), None)
    )
    notices = " ".join(solve(forest, Settings(green_up=2), plans=2).notices)
    assert all(
        words in notices
        for words in ("1 pair of neighbours was found", "does not hold, for stand S3", "S2 with S3")
    )


def test_a_moved_date_that_breaks_the_rule_is_flagged_and_not_exported():
    frontier = solve(
        with_neighbours(tabled([1, 2, 1], [9, 9, 9], CURVES), [(0, 1)]),
        Settings(rotation=10, green_up=2),
        plans=3,
    )
    plan = adjusted(frontier, 1, {"S1": 0.5, "S2": 9.5})
    assert set(plan.violations) == {"S1", "S2"}
    with pytest.raises(InputError, match=r"within 1.00 years of its neighbour S2 once the plan repeats"):
        workbook_bytes(frontier, plan)


def test_green_up_is_never_silently_ignored():
    with pytest.raises(InputError, match="Add a map or a table of neighbours"):
        solve(tabled([1, 2], [9, 9]), Settings(green_up=2))
    with pytest.raises(InputError, match="cannot keep a green-up delay"):
        solve(with_neighbours(tabled([1, 2], [9, 9]), [(0, 1)]), Settings(green_up=2), method="nsga2")
