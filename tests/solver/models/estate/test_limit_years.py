"""A limit that lasts to the end of the plan, and one that does nothing."""

import pytest
from pytest import approx

from solver import InputError, Settings
from solver.inputs import parse_settings
from tests.solver.models.estate.by_hand import solved

ONWARD = {"at_least": 100, "years": [2, "end"]}


@pytest.mark.parametrize(("horizon", "volumes"), [(2, [600, 100]), (4, [400, 100, 100, 100])])
def test_an_open_end_follows_the_horizon(horizon, volumes):
    frontier = solved(ONWARD, horizon=horizon, split_stands=True, plans=2)
    assert frontier.plan(1).flows()["volume"].tolist() == approx(volumes)
    assert not any("stops where the plan does" in notice for notice in frontier.notices)


def test_an_open_end_is_saved_as_a_file_and_as_json():
    settings = Settings(model="estate", limits=[ONWARD])
    assert parse_settings(settings.toml().encode(), "settings.toml") == settings
    assert Settings.model_validate_json(settings.model_dump_json()).limits[0].years == (2, "end")


@pytest.mark.parametrize("years", [["end", 4], [2, "soon"], [2, 0]])
def test_a_year_that_is_none_is_one_fault(years):
    with pytest.raises(InputError) as raised:
        Settings(limits=[ONWARD | {"years": years}])
    assert len(raised.value.faults) == 1


def test_a_negative_floor_still_solves_and_is_pointed_out():
    frontier = solved({"at_least": -500}, {"on": "cash", "at_least": -500}, plans=2)
    assert [notice for notice in frontier.notices if "does nothing" in notice] == [
        "The limit of at least −500 m³ a year in years 1 to 2 does nothing, since no plan has less than none."
        " Check its sign."
    ]
