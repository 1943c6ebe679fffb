"""Ages at the inventory date, from old measurements, classes and fellings."""

import datetime

import numpy as np
import pytest
from pytest import approx

from solver import Settings, read_forest
from solver.inputs.curves import forest_growth
from tests.solver.readers.support import answered, doubts, faults

DATED = Settings(inventory_date=datetime.date(2026, 1, 1))
LINE = "age,volume\n10,100\n50,500\n"


def test_stands_planted_on_one_day_are_one_age_whenever_they_were_measured(write):
    path = write("area,planted,measured,volume\n1,2006-01-01,2018-01-01,180\n1,2006-01-01,2025-01-01,190\n")
    forest = read_forest(path, DATED, yields=write(LINE, "y.csv"))
    assert forest.stands[["age", "measured_age"]].values.tolist() == [[20, 12], [20, 19]]
    # The first held 1.5 times the table's 120 at age 12, so it holds 1.5 × 200 today.
    assert forest_growth(forest, forest.stands, DATED).standing(np.full(2, 20.0)) == approx([300, 200])
    assert not doubts(forest)
    assert read_forest(path).stands["age"].tolist() == [19, 19]


def test_an_age_beside_an_old_inventory_year_is_grown_on_and_asked_about(write):
    path = write("area,age,Inv_Year\n1,4,2018\n1,11,2025\n1,2,2022\n")
    assert read_forest(path, DATED).stands["age"].tolist() == [12, 12, 6]
    assert answered(path, "age-when", DATED).stands["age"].tolist() == [4, 11, 2]


@pytest.mark.parametrize("header", ["Current age (years)", "Age now", "Edad actual (años)"])
def test_an_age_headed_as_todays_is_not_grown_on(write, header):
    forest = read_forest(write(f"area,{header},Survey year\n1,12,2016\n1,9,2019\n"), DATED)
    assert (forest.stands["age"].tolist(), doubts(forest)) == ([12, 9], {})


@pytest.mark.parametrize(
    ("headers", "measured_age"),
    [("Age 2015 (years),volume", 10), ("Age in 2015,Volume 2020", 15), ("AGE_2015,Volume 2015", 10)],
)
def test_an_age_headed_with_a_year_is_grown_from_that_year(write, headers, measured_age):
    path = write(f"area,{headers}\n1,10,90\n")
    forest = read_forest(path, DATED)
    assert (forest.stands[["age", "measured_age"]].values.tolist(), doubts(forest)) == (
        [[21, measured_age]],
        {},
    )
    assert "the plan starts then" in " ".join(read_forest(path).notices)


@pytest.mark.parametrize("age", [4, 12])
def test_a_planting_year_settles_when_the_age_was_counted(write, age):
    forest = read_forest(write(f"area,age,planted,measured,volume\n1,{age},2014,2018,50\n"), DATED)
    assert (forest.stands[["age", "measured_age"]].values.tolist(), doubts(forest)) == ([[12, 4]], {})


@pytest.mark.parametrize("classes", [(1, 4), ("I", "IV")])
def test_age_classes_need_their_width(write, classes):
    path = write("area,Altersklasse\n1,{}\n1,{}\n".format(*classes))
    (fault,) = faults(path)
    assert "add age_class_width = 5, 10 or 20" in fault
    assert read_forest(path, Settings(age_class_width=20)).stands["age"].tolist() == [10, 70]


def test_age_classes_as_ranges_need_nothing(write):
    assert read_forest(write("area,Age class\n1,0-20\n1,21-40\n")).stands["age"].tolist() == [10, 30.5]


FELLED = "stand,area,age,volume,Felling year\nA,1,30,300,2023\nB,1,30,300,2031\nC,1,5,20,2020\nD,1,9,50,\n"


def test_a_stand_felled_before_the_inventory_is_not_standing(write):
    stands = read_forest(write(FELLED), DATED).stands
    assert stands["age"].tolist() == [3, 30, 5, 9]
    assert stands["volume"].isna().tolist() == [True, False, False, False]
    assert answered(write(FELLED), "felled", DATED).stands["age"].tolist() == [30, 30, 5, 9]
    assert doubts(read_forest(write(FELLED)))["felled"].setting == "inventory_date"


@pytest.mark.parametrize("header", ["Last cut", "Last harvest", "Last felling", "Última corta"])
def test_a_last_cut_leaves_the_stand_standing_with_no_question(write, header):
    forest = read_forest(write(f"stand,area,age,volume,{header}\nA,1,40,270,2015\n"), DATED)
    assert (forest.stands[["age", "volume"]].values.tolist(), doubts(forest)) == ([[40, 270]], {})


def test_a_treatment_or_an_empty_stand_tells_a_clearcut_from_a_thinning(write):
    rows = "A,1,40,270,2015,Thinning\nB,1,40,270,2020,Clearfell\nC,1,40,0,2022,\n"
    forest = read_forest(write("stand,area,age,volume,Last harvest,Treatment\n" + rows), DATED)
    assert forest.stands["age"].tolist() == [40, 6, 4]


def test_a_cut_counts_only_after_the_measurement_and_is_asked_about_if_of_no_stated_kind(write):
    text = "stand,area,age,measured,{}\nA,1,40,2020,2023\nB,1,40,2020,2012\n"
    assert read_forest(write(text.format("Clearfell year")), DATED).stands["age"].tolist() == [3, 46]
    assert read_forest(write(text.format("Last cut")), DATED).stands["age"].tolist() == [46, 46]
    assert answered(write(text.format("Last cut")), "cut-kind", DATED).stands["age"].tolist() == [3, 46]


def test_projections_are_no_remeasurements(write):
    years = write("stand,area,Year,age,volume\nA,2,2026,20,150\nA,2,2036,30,260\nA,2,2146,140,700\n")
    for settings in (DATED, Settings()):
        forest = read_forest(years, settings)
        assert (forest.stands[["age", "volume"]].values.tolist(), forest.measurements) == ([[20, 150]], None)
    periods = write(
        "stand,area,period,age,volume\nA,2,0,20,150\nA,2,1,25,200\nA,2,2,0,0\nA,2,3,5,9\nA,2,4,10,40\n"
    )
    assert read_forest(periods).stands[["age", "volume"]].values.tolist() == [[20, 150]]
    assert answered(periods, "projections").stands["age"].tolist() == [25]
    visits = read_forest(write("stand,area,Year,age,volume\nA,2,2015,20,150\nA,2,2025,30,260\n"))
    assert (visits.stands["age"].tolist(), len(visits.measurements)) == ([30], 2)


def test_months_are_no_question_where_they_would_make_growth_incredible(write):
    # In months, 240 m³/ha at 40 is 72 m³/ha a year, and 140 is 42.
    text, fitted = "id,area,Alter,species,volume\nA,1,40,{},{}\n", Settings(growth="fitted")
    forest = read_forest(write(text.format("Fichte", 240)), fitted)
    assert (forest.stands["age"].tolist(), forest.notices) == ([40], ())
    for case in (("Fichte", 140), ("E. grandis", 240)):
        assert "years or months" in faults(write(text.format(*case)), fitted)[0]
    mixed = write(text.format("Fichte", 140) + "A,1,40,Buche,100\n")
    assert read_forest(mixed, fitted).stands[["age", "volume"]].values.tolist() == [[40, 240]]


def test_heights_are_read_while_the_yield_table_is_still_to_come(write):
    stands = write("stand,area,edad,dominant_height\nA,2,20,18\nB,3,25,21\n")
    assert read_forest(stands, Settings(growth="yield-table")).stands["age"].tolist() == [20, 25]
