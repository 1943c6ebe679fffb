"""Dividing only the stands that are over a size, into parts that can be worked."""

from dataclasses import replace

import pytest

from solver import InputError, solve
from tests.independent_estate.programme import Programme
from tests.solver.models.estate.support import check_plans, independent, made_settings, random_forest

CAP = [{"on": "felled-area", "at_most": 10.0}]


def with_large_stands():
    """Fourteen stands, of which S1 has 60 ha and S5 has 45. The others have at most 12."""
    forest = random_forest(14, 3)
    stands = forest.stands.copy()
    stands["area"] = stands["area"].clip(upper=12)
    stands.loc[[1, 5], "area"] = [60.0, 45.0]
    return replace(forest, stands=stands)


@pytest.mark.parametrize("split_stands", [False, True])
def test_only_large_stands_are_divided_and_no_part_is_too_small(split_stands):
    forest = with_large_stands()
    settings = made_settings(split_over=40, min_part=7, limits=CAP, split_stands=split_stands)
    frontier = solve(forest, settings, plans=3)
    estate = independent(forest, settings, frontier)
    check_plans(estate, frontier)
    area = forest.stands.set_index("stand")["area"]
    for plan in frontier:
        done = plan.operations()
        in_part = done[done["area"] < done["stand"].map(area) - 1e-9]
        # A period may fell 30 ha, so neither could be felled whole.
        assert set(in_part["stand"]) == {"S1", "S5"}
        assert in_part["area"].min() >= 7
        optimum = Programme(estate).best_value(plan.supply * (1 - 1e-9))
        assert plan.value <= optimum * (1 + 1e-9) <= plan.value_bound * (1 + 1e-6)
    assert frontier.plan(1).value > 0.98 * Programme(estate).best_value()


def test_a_large_stand_stays_whole_where_only_a_small_one_is_limited():
    forest = with_large_stands()
    forest.stands.loc[[0, 3, 8, 10], "district"] = "East"
    limit = {"on": "felled-area", "at_most": 7.0, "where": {"district": "East"}}
    settings = made_settings(split_over=40, min_part=5, ending_stock=0, limits=[limit])
    frontier = solve(forest, settings, plans=2)
    assert any("costs about" in str(one) for one in frontier.plan(1).explanations())
    assert not check_plans(independent(forest, settings, frontier), frontier)[0].divided


@pytest.mark.parametrize(
    ("stated", "said"),
    [({"min_part": 5}, "is not used"), ({"split_over": 500}, "No stand is large enough to be divided")],
)
def test_a_size_that_changes_nothing_is_said(stated, said):
    assert any(said in one for one in solve(random_forest(3, 1), made_settings(**stated), plans=2).notices)


def test_openings_need_whole_stands():
    with pytest.raises(InputError, match="need whole stands"):
        solve(with_large_stands(), made_settings(split_over=40, green_up=3))
