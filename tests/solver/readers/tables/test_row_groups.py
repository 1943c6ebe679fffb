"""Headings over groups of rows, rows that continue a stand, and footnotes."""

import pytest

from solver import Settings, read_forest
from tests.solver.readers.support import POINTS, faults, notice_codes

FITTED = Settings(growth="fitted")


def figures(forest, *names):
    return forest.stands[["stand", *names]].values.tolist()


@pytest.mark.parametrize(
    "table",
    [
        "Stand,Area,Age\nFarm A,,\n1,2,10\n2,3,12\nTotal,5,\nFarm B,,\n1,4,14\n",
        "Stand,Area,Age\nFarm A\n1,2,10\n2,3,12\n\nFarm B\n1,4,14\n",
        "Stand,Area,Age\nFarm A,5,\n1,2,10\n2,3,12\nFarm B,4,\n1,4,14\n",
        "Stand,Area,Age\nFarm:,A,\n1,2,10\n2,3,12\nFarm:,B,\n1,4,14\n",
        "Farm A\nStand,Area,Age\n1,2,10\n2,3,12\n\nFarm B\nStand,Area,Age\n1,4,14\n",
    ],
)
def test_headings_go_into_ids_that_start_again(write, table):
    assert figures(read_forest(write(table)), "area") == [["Farm A/1", 2], ["Farm A/2", 3], ["Farm B/1", 4]]


def test_headings_within_headings(write):
    table = "Stand,Area,Age\nNORTH,,\nHill,,\n1,2,10\nVale,,\n1,3,12\nSOUTH,,\nHill,,\n1,4,14\n"
    assert read_forest(write(table)).stands["stand"].tolist() == [
        "NORTH/Hill/1",
        "NORTH/Vale/1",
        "SOUTH/Hill/1",
    ]


def test_headings_that_look_like_the_ids_are_told_by_ids_that_start_again(write):
    table = "Stand,Area,Age\nNorth,,\nHill,2,10\nSouth,,\nHill,3,12\n"
    assert read_forest(write(table)).stands["stand"].tolist() == ["North/Hill", "South/Hill"]


def test_a_class_under_one_species_heading_serves_no_other(write):
    table = write("YC,Age,Volume\nSS,,\n14,10,50\n14,20,150\nOak,,\n4,10,20\n4,20,60\n", "y.csv")
    assert "no curve 'Oak/14'" in faults(write("area,age,Species,YC\n1,15,Oak,14\n"), yields=table)[0]


def test_unique_ids_stay_and_their_headings_are_carried(write):
    forest = read_forest(write("Stand,Area,Age\nPine,,\n1,2,10\nOak,,\n2,3,12\n"))
    assert figures(forest, "Block heading") == [["1", "Pine"], ["2", "Oak"]]


def test_the_same_stands_under_two_headings_count_once(write):
    table = "Stand,Area,Age\nSurvey 2015,,\n1,2,5\n2,3,7\nSurvey 2020,,\n1,2,10\n2,3,12\n"
    assert figures(read_forest(write(table)), "area", "age") == [["1", 2, 10], ["2", 3, 12]]


@pytest.mark.parametrize(
    "rows", ["A,,\nB,2,10\nC,,\nD,3,12\n", "Lake,,\n1,2,10\n2,3,12\n", "1,2,10\nOld wood,,\n2,3,12\n"]
)
def test_a_stand_without_figures_is_no_heading(write, rows):
    assert any("The area is missing" in fault for fault in faults(write("Stand,Area,Age\n" + rows)))


@pytest.mark.parametrize(
    "inventory", ["curve\n1,5,1\n1,5,2", "curve\n1,5,Class 1\n1,5,Class 2", "Class\n1,5,1\n1,5,2"]
)
@pytest.mark.parametrize(
    "table",
    [
        "Age,Volume\nClass 1,\n10,50\n20,150\nClass 2,\n10,30\n20,90\n",
        "Class 1\nAge,Volume\n10,50\n20,150\n\nClass 2\nAge,Volume\n10,30\n20,90\n",
    ],
)
def test_a_yield_tables_headings_name_its_curves(write, table, inventory):
    forest = read_forest(write(f"area,age,{inventory}\n"), yields=write(table, "y.csv"))
    assert forest.yields[["age", "volume"]].values.tolist() == [point[1:] for point in POINTS]
    assert forest.stands["curve"].tolist() == forest.yields["curve"].unique().tolist()


def test_each_part_of_a_curves_key_may_be_written_once(write):
    table = "Zone,Soil,Age,Volume\nN,wet,10,50\n,,20,150\n,dry,10,30\n,,20,90\nS,wet,10,60\n,,20,170\n"
    forest = read_forest(write("area,age,Zone,Soil\n1,5,N,dry\n"), yields=write(table, "y.csv"))
    assert forest.yields.query("curve == 'N/dry'")["volume"].tolist() == [30, 90]
    assert forest.stands["curve"].tolist() == ["N/dry"]


MIXED = "Stand,Area,Species,Age,{}\n1,2,pine,30,100\n,,birch,{},40\n2,4,pine,50,200\n"


@pytest.mark.parametrize("age", ["30", ""])
@pytest.mark.parametrize(("header", "volumes"), [("Volume", [140, 200]), ("Volume (m3)", [70, 50])])
def test_a_row_without_an_id_is_one_more_species(write, age, header, volumes):
    forest = read_forest(write(MIXED.format(header, age)), FITTED)
    assert figures(forest, "area", "age", "volume") == [["1", 2, 30, volumes[0]], ["2", 4, 50, volumes[1]]]


def test_a_stand_is_set_aside_with_all_its_rows(write):
    forest = read_forest(write(MIXED.format("Volume", 30)), FITTED.changed(skip_rows=[2]))
    assert figures(forest, "volume") == [["2", 200]]


def test_a_row_without_an_id_may_be_one_more_plot(write):
    table = "Stand,Area,Plot,Age,Volume\n1,2,1,30,100\n,,2,30,140\n2,4,1,50,200\n"
    assert figures(read_forest(write(table), FITTED), "volume") == [["1", 120], ["2", 200]]


@pytest.mark.parametrize("row", [",3,birch,30,40", ",,pine,30,40", ",,All,30,100", "\n,,birch,30,40"])
def test_a_row_that_could_be_another_stand_continues_none(write, row):
    table = f"Stand,Area,Species,Age,Volume\n1,2,pine,30,100\n{row}\n2,4,pine,50,200\n"
    assert any("has no id" in fault for fault in faults(write(table), FITTED))


@pytest.mark.parametrize(
    ("cell", "note"),
    [
        ("12*", "* Estimated from 2 plots, in spring"),
        ("12*", "* estimated"),
        ("12¹", "1) Estimated by eye"),
        ("12 (a)", "(a),Estimated by eye"),
    ],
)
def test_a_figure_with_a_footnote(write, cell, note):
    forest = read_forest(write(f"Stand,Area,Age\n1,2,{cell}\n{note}\n2,3,14\nSource: survey, by eye\n"))
    assert figures(forest, "age") == [["1", 12], ["2", 14]]
    assert {"layout.marked", "table.notes"} <= set(notice_codes(forest))


def test_a_mark_that_no_footnote_explains_is_a_fault(write):
    assert "'12*' is not a number" in faults(write("Stand,Area,Age\n1,2,12*\n2,3,14\n"))[0]


def test_a_yield_tables_footnote(write):
    table = "curve,age,volume\na,10,50\na,20,150*\n* Beyond the plots, so extrapolated\n"
    assert read_forest(write("area,age\n1,5\n"), yields=write(table, "y.csv")).yields["volume"].tolist() == [
        50,
        150,
    ]
