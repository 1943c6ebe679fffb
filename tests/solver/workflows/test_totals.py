"""Totals by a column of the inventory, and a plan's value under other economics."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from app.projects.harvest_file import read_project_file
from app.projects.saved_plans import plan_of
from solver import InputError, Settings, solve, totals_by
from solver.readers import Source
from solver.workflows import frontier_bytes, load_frontier, values_under
from solver.workflows.solving import MODELS
from tests.solver.exports.support import divided, forced
from tests.solver.models.estate.random_estates import random_estate, seeds
from tests.support import FIXTURES, tabled


def check_sums(plan, totals):
    flows = plan.flows().set_index("period")
    shared = flows.columns.intersection(totals.by_period.columns).drop(["start", "end"])
    assert {"volume", "felled_area", "cash", "stock", *plan.operation_arrays.products} <= set(shared)
    summed = totals.by_period.groupby("period")[shared].sum()
    pd.testing.assert_frame_equal(summed, flows[shared], check_dtype=False, rtol=1e-6, atol=1e-6)
    overall = totals.overall.sum()
    assert overall[["value", "stock_today"]].tolist() == approx([plan.value, plan.stock[0]])
    assert overall["area"] + overall["reserved_area"] == approx(plan.forest.stands["area"].sum())


def test_each_owner_has_the_work_the_overheads_and_the_stock_of_their_stands():
    frontier = forced(annual_cost=3)
    totals = totals_by(frontier, "owner", frontier.plan(1))
    table = totals.by_period.set_index(["part", "period"])
    # Owner a coppices 2 ha at once and again after ten years: 200 m³ for 2,000, less 40 and then 200.
    assert table.loc["a", "volume"].tolist() == approx([40, 0, 40, 0])
    assert table.loc["a", "cash"].tolist() == approx([1960 / 5 - 6, -6, 1800 / 5 - 6, -6])
    assert table.loc["a", "stock"].tolist() == approx([100, 200, 100, 200])
    assert table.loc["c", "stock"].tolist() == approx([350, 400, 450, 500])
    overall = totals.overall.set_index("part")
    assert overall["stock_today"].tolist() == approx([200, 200, 300, 0])
    assert overall.loc["d", ["area", "reserved_area", "cash", "value"]].tolist() == [0, 3, 0, 0]
    assert [note.code for note in totals.notes] == ["totals.overheads", "totals.reserves"]
    check_sums(frontier.plan(1), totals)


def test_a_divided_stand_counts_once():
    totals = totals_by(divided(), "stand", divided().plan(1))
    assert totals.overall[["stands", "area"]].to_numpy().tolist() == [[1, 10]]
    assert totals.by_period["felled_area"].tolist() == approx([0.8, 1.2])
    assert totals.by_period["stock"].tolist() == approx([4 * 50 + 6 * 250, 4 * 100 + 6 * 50])


def test_land_that_burns_stays_with_its_part():
    """The parts' figures are those of each part planned alone, since nothing ties them together."""
    farms = {"farm": ["x", "y", "x"], "fire_percent": [1.0, 5.0, 5.0]}
    forest = tabled([2, 3, 4], [10, 25, 5], **farms)
    settings = Settings(model="estate", horizon=30, period=5, ending_stock=0, salvage_percent=30)
    frontier = solve(forest, settings, plans=2)
    totals = totals_by(frontier, "farm", frontier.plan(1))
    alone = solve(forest, settings.changed(subset={"farm": ["y"]}), plans=2).plan(1).flows()
    own = totals.by_period.query("part == 'y'")
    for name in ("volume", "cash", "stock"):
        assert own[name].tolist() == approx(alone[name].tolist())
    check_sums(frontier.plan(1), totals)


@pytest.mark.long
@pytest.mark.parametrize("seed", seeds(4))
def test_the_parts_of_a_random_estate_add_up_to_its_plan(seed):
    forest, settings = random_estate(seed)
    frontier = load_frontier(
        frontier_bytes(solve(forest, settings.changed(detail_years=seed % 3 * 2 or None), plans=2))
    )
    plan = frontier.plan(len(frontier))
    for column in ("district", "stand"):
        check_sums(plan, totals_by(frontier, column, plan))
    # Valued at its own prices and rate, the plan is worth what it was.
    same = MODELS["estate"].value_under(frontier, plan, 1, settings.interest_percent, None)
    assert same == approx(plan.value)


def fixed_rotation(**settings):
    """Stands of 1 and 2 ha, felled half a year and a year and a half from now, and every 4 years after."""
    times = [0.5, 1.5]
    forest = tabled([1, 2], [10, 20], earliest=times, latest=times, farm=["F10", "F2"])
    money = {"price": 10, "planting_cost": 100, "annual_cost": 5, "interest_percent": 4}
    return solve(forest, Settings(rotation=4, min_age=1, **money | settings), plans=2)


def test_one_even_rotation_is_totalled_too():
    frontier = fixed_rotation()
    totals = totals_by(frontier, "farm")
    assert totals.overall["part"].tolist() == ["F2", "F10"]
    table = totals.by_period.query("part == 'F2'")
    assert table["volume"].tolist()[:6] == approx([0, 430, 0, 0, 0, 80])
    assert table["stock"].tolist()[2:5] == approx([30, 50, 70])
    check_sums(frontier.plan(frontier.suggested), totals)


class Doubled:
    def standing(self, stands):
        return lambda age: 20 * np.minimum(age, 100) + 0 * stands["area"].to_numpy()

    regrowth = standing


@pytest.mark.parametrize("model", ["rotation", "estate"])
def test_without_its_growth_model_the_stock_is_said_to_be_missing(model):
    forest = tabled([1, 2], [10, 20], farm=["x", "y"])
    settings = Settings(model=model, **{"horizon": 20, "period": 5} if model == "estate" else {})
    frontier = load_frontier(frontier_bytes(solve(forest, settings, plans=2, growth=Doubled())))
    totals = totals_by(frontier, "farm", frontier.plan(1))
    assert totals.by_period["stock"].isna().all()
    assert "standing volume of each part is missing" in str(totals.notes[-1])
    assert totals.by_period["volume"].sum() == approx(frontier.plan(1).flows()["volume"].sum())
    assert totals_by(frontier, "farm", growth=Doubled()).overall["stock_today"].tolist() == approx([200, 800])


@pytest.mark.parametrize("file", sorted(FIXTURES.glob("*.harvest")), ids=lambda file: file.stem)
def test_plans_of_every_saved_format_add_up(file):
    project, blobs = read_project_file(Source(file.name, file.read_bytes()))
    choice = project.state.scenario.choice
    frontier = load_frontier(blobs[choice.result])
    plan = plan_of(frontier, choice, blobs.__getitem__)
    check_sums(plan, totals_by(frontier, "age", plan))


def test_a_column_that_is_not_there_is_named_with_the_nearest():
    with pytest.raises(InputError, match=r"no column 'ownr' to total by\. Did you mean 'owner'"):
        totals_by(forced(), "ownr")


def test_empty_cells_make_a_part_that_comes_last():
    frontier = fixed_rotation()
    forest = replace(frontier.forest, stands=frontier.forest.stands.assign(farm=[None, "b"]))
    assert totals_by(replace(frontier, forest=forest), "farm").overall["part"].tolist() == ["b", ""]


def test_the_value_under_other_economics_is_that_of_the_same_fellings():
    frontier = fixed_rotation()
    found = values_under(frontier, frontier.plan(1))
    assert [one[:2] for one in found] == [(0.8, 4), (1.2, 4), (1, 3), (1, 5), (0.8, 5)]
    for factor, percent, value in found:
        worth = -3 * 5 / (percent / 100)
        for area, time, first in ((1, 0.5, 105), (2, 1.5, 215)):
            for cut in range(400):
                cash = area * (10 * factor * (40 if cut else first) - 100)
                worth += cash * (1 + percent / 100) ** -(time + 4 * cut)
        assert value == approx(worth)


def test_an_estate_with_no_choice_is_worth_what_it_is_when_solved_at_that_price():
    cheaper, *_, dearer_money, _ = values_under(forced(), forced().plan(1))
    assert cheaper.value == approx(forced(price_level_percent=-20).plan(1).value)
    assert dearer_money.value == approx(forced(interest_percent=dearer_money.interest_percent).plan(1).value)
