"""What a program may hand to the library, and what it may do with the results."""

import copy
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solver import InputError, solve, write_workbook
from tests.solver.models.rotation.support import BY_HAND
from tests.support import tabled


def test_nothing_that_a_program_holds_can_change_a_frontier():
    forest, settings = tabled([1, 2, 3], [8, 12, 3]), BY_HAND.changed(rules={"S1": {"latest": 9}})
    frontier = solve(forest, settings, plans=3)
    plan, schedule, table = frontier.plan(2), frontier.plan(2).schedule(), frontier.table()
    plan.harvest_time[:] = 99
    for copied in (frontier.table(), plan.schedule()):
        copied.loc[:, "value"] = 0
    forest.stands.loc[:, "area"] = 7
    settings.rules.clear()
    for array in (frontier.value_bounds, frontier.scores["value"], frontier.first_clearcuts, plan.stock):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(FrozenInstanceError):
        plan.number = 1
    with pytest.raises(TypeError):
        plan.scores["value"] = 0
    pd.testing.assert_frame_equal(frontier.plan(2).schedule(), schedule)
    pd.testing.assert_frame_equal(copy.deepcopy(frontier).table(), table)
    assert list(frontier.settings.rules) == ["S1"]


@pytest.mark.parametrize("index", [[0, 0, 1], list("aab")])
def test_a_repeated_index_gives_a_row_a_stand(index, tmp_path):
    forest = tabled([1, 2, 3], [8, 12, 3], note=list("xyz"), reserved=[False, True, False])
    plain = solve(forest, BY_HAND, plans=3).compromise.schedule()
    frontier = solve(replace(forest, stands=forest.stands.set_axis(index)), BY_HAND, plans=3)
    pd.testing.assert_frame_equal(
        frontier.compromise.schedule().reset_index(drop=True), plain.reset_index(drop=True)
    )
    write_workbook(tmp_path / "plan.xlsx", frontier)
    rows = pd.read_excel(tmp_path / "plan.xlsx", "Schedule", engine="openpyxl")
    assert sorted(zip(rows["Stand"], rows["note"], strict=True)) == [("S1", "x"), ("S2", "y"), ("S3", "z")]


@pytest.mark.parametrize(
    "cells",
    [
        [np.nan, 1, 0],
        [None, True, False],
        pd.array([pd.NA, True, False]),
        ["", "yes", "no"],
        [None, "Sí", "False"],
        [" ", "riparian", "0"],
    ],
)
def test_anything_but_a_blank_or_a_no_reserves_a_stand(cells):
    frontier = solve(tabled([1, 2, 3], [8, 12, 3], reserved=cells), BY_HAND, plans=2)
    assert frontier.plan(1).schedule().query("reserved")["stand"].tolist() == ["S2"]


def test_a_blank_regrowth_curve_is_the_same_curve():
    blank = solve(tabled([1, 2], [8, 12], regrowth_curve=[None, np.nan]), BY_HAND, plans=2)
    assert blank.plan(1).schedule()["second_harvest_volume"].sum() == approx(300)


@pytest.mark.parametrize("options", [{"plans": np.int16(1000)}, {"periods": np.uint8(250), "plans": 2}])
def test_numpy_integers_meet_the_size_limit(options):
    with pytest.raises(InputError, match="passes the limit of"):
        solve(tabled([1] * 101_000, [8] * 101_000), **options)
