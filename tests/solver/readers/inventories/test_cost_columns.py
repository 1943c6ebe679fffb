"""Columns that are used only when the settings name them, and those of distances and classes."""

import datetime

import numpy as np
import pytest

from solver import Settings, read_forest, solve
from solver.common import NAMED_COLUMNS
from solver.exports import inventory_csv, updated_inventory_csv
from solver.inputs import distances, stand_figure
from solver.readers import read_files, read_sources
from solver.workflows import reads_as_solved
from tests.solver.readers.support import notice_codes

FARMS = "stand,area,age,slope,km,harvest_cost_m3,rent_per_ha\nA,2,5,12,25,20,0\nB,3,6,35,80.5,,1200\n"
NAMED = {"logging_cost": "harvest_cost_m3", "annual_cost": "rent_per_ha"}
MILL = {"North": {"price": 50, "haulage": 0.1, "distance": "km"}}
SLOPES = {"slope": {"0-15": {"haulage_cost": 3}, "over 15": {"haulage_cost": 7}}}


def read(path, **settings):
    return read_files(read_sources(path), Settings(model="estate", **settings))


def places(reading):
    return [(fault.row, fault.column) for fault in reading.findings.faults]


@pytest.mark.parametrize("name", NAMED_COLUMNS)
def test_a_column_that_is_not_named_is_carried_under_its_own_name(name, write):
    text = f"stand,area,age,{name}\nA,2,5,high\nB,3,6,-4\n"
    forest = read_forest(write(text))
    assert inventory_csv(forest) == text
    assert np.isnan(stand_figure(forest.stands, Settings(), name)).all()


def test_likely_columns_are_offered_until_they_are_named_or_declined(write):
    reading = read(write(FARMS))
    assert {offer.name: offer.header for offer in reading.offers} == NAMED
    assert 'logging_cost = "harvest_cost_m3" under [columns]' in reading.forest.notices[0]
    settings = Settings(model="estate", columns={"annual_cost": ""}).answered(reading.offers[0].answer)
    forest = read_forest(write(FARMS), settings)
    assert notice_codes(forest) == []
    np.testing.assert_equal(stand_figure(forest.stands, settings, "logging_cost"), [20, np.nan])


def test_a_column_with_the_standard_name_gives_way_to_the_named_one(write):
    stands = read(write(FARMS.replace("slope", "logging_cost")), columns=NAMED).forest.stands
    assert stands["logging_cost (file)"].tolist() == ["12", "35"]
    assert stands["logging_cost"].iloc[0] == 20


def test_cells_are_read_as_any_number_is(write):
    text = "stand;area;age;SLOPE;Km;harvest_cost_m3;rent_per_acre\nA;2,5;5;15,5%;1.250;€ 20,5;100\n"
    text += "B;3;6;0-15;80,5 km;n/a;\n"
    given = {"columns": NAMED | {"annual_cost": "rent_per_acre"}, "mills": MILL, "costs_by": SLOPES}
    settings = Settings(model="estate", units={"area": "ha"}, **given)
    forest = read_forest(write(text), settings)
    np.testing.assert_equal(stand_figure(forest.stands, settings, "logging_cost"), [20.5, np.nan])
    assert stand_figure(forest.stands, settings, "annual_cost")[0] == pytest.approx(247.105, abs=1e-3)
    assert stand_figure(forest.stands, settings, "haulage_cost").tolist() == [7, 3]
    assert distances(forest, forest.stands, settings).tolist() == [[1250], [80.5]]


def test_bad_cells_are_named_by_row(write):
    text = FARMS + "C,1,5,steep,-3,ask,5\n"
    reading = read(write(text), columns=NAMED, mills=MILL, costs_by=SLOPES)
    assert sorted(places(reading)) == [(4, "harvest_cost_m3"), (4, "km"), (4, "slope")]


def test_a_cost_in_another_unit_is_asked_about(write):
    reading = read(write(FARMS.replace("_m3", "_ha")), columns={"logging_cost": "harvest_cost_ha"})
    assert [fault.setting for fault in reading.findings.faults] == ["units.logging_cost"]


def test_a_fill_needs_its_column(write):
    assert [one.setting for one in read(write(FARMS), fill={"logging_cost": 9}).findings.faults] == [
        "fill.logging_cost"
    ]
    forest = read(write(FARMS), fill={"logging_cost": 9}, columns=NAMED).forest
    assert forest.stands["logging_cost"].tolist() == [20, 9]


def test_the_plots_of_a_stand_must_agree(write):
    text = "stand,plot,area,age,km,cost\nA,1,2,5,,\nA,2,2,5,25,20\n"
    given = {"columns": {"logging_cost": "cost"}, "mills": MILL}
    stands = read(write(text), **given).forest.stands
    assert stands[["km", "logging_cost"]].values.tolist() == [["25", 20]]
    assert sorted(places(read(write(text + "A,3,2,5,26,21\n"), **given))) == [(4, "cost"), (4, "km")]


def test_the_updated_inventory_keeps_them_for_each_part_of_a_stand(write):
    felled = {"stand": "B", "what": "clearcut", "date": datetime.date(2027, 6, 1), "part": "B-2", "area": 1}
    dates = {"file_date": datetime.date(2027, 1, 1), "inventory_date": datetime.date(2028, 1, 1)}
    settings = Settings(model="estate", columns=NAMED, mills=MILL, costs_by=SLOPES, events=[felled], **dates)
    updated = write(updated_inventory_csv(read_forest(write(FARMS), settings), settings), "updated.csv")
    forest = read_forest(updated, settings)
    assert stand_figure(forest.stands, settings, "annual_cost").tolist() == [0, 1200, 1200]
    assert stand_figure(forest.stands, settings, "haulage_cost").tolist() == [3, 7, 7]
    assert distances(forest, forest.stands, settings).ravel().tolist() == [25, 80.5, 80.5]
    assert [offer.header for offer in read(updated).offers] == ["logging_cost", "annual_cost"]


def test_a_plan_is_out_of_date_once_a_column_in_use_reads_differently(write):
    text = "stand,area,age,site_index,slope,cost,rent\nA,2,9,20,12,4,0\nB,3,8,20,35,5,7\n"
    settings = Settings(columns={"logging_cost": "cost"}, costs_by=SLOPES, rotation=12)
    frontier = solve(read_forest(write(text), settings), settings, plans=2, periods=2)
    edits = ((",5,7", ",5,8"), (",5,7", ",6,7"), (",35,", ",10,"))
    today = (read_forest(write(text.replace(*edit)), settings) for edit in edits)
    assert [reads_as_solved(frontier, forest) for forest in today] == [True, False, False]
