"""Yield tables in each of their forms, and the stands' keys to them."""

import pandas as pd
import pytest
from pytest import approx

from solver import Settings, read_forest
from solver.readers import read_files, read_sources
from tests.solver.readers.support import POINTS, answered, doubts, faults


@pytest.mark.parametrize(
    "table",
    [
        "curve,age,volume\n1,10,50\n1,20,150\n2,10,30\n2,20,90\n",
        "Edad;1;2\n10;50;30\n20;150;90\n",
        "Age,Site 1 (m3/ha),Site 2 (m3/ha)\n10,50,30\n20,150,90\n",
        "Yield class,10,20\n1,50,150\n2,30,90\n",
        "Ekl,Alter,N,V,V_aus\n1,10,900,50,3\n1,20,800,150,9\n2,10,950,30,2\n2,20,850,90,4\n",
        "curve,Age (months),volume\n1,120,50\n1,240,150\n2,120,30\n2,240,90\n",
    ],
)
def test_yield_tables_long_and_wide(write, table):
    forest = read_forest(
        write("stand,area,age,curve\nA,1,5,1\nB,1,5,2.0\n"), yields=write(table, "yields.csv")
    )
    assert forest.yields.values.tolist() == POINTS
    assert forest.stands["curve"].tolist() == ["1", "2"]


def test_a_yield_table_that_names_each_curve_once_or_gives_its_unit_in_a_title(write):
    stands = write("stand,area,age,curve\n1,2,10,A\n2,3,12,B\n")
    blocks = write("curve,age,volume\nA,5,50\n,20,300\nB,5,40\n,20,200\n", "y.csv")
    assert read_forest(stands, yields=blocks).yields["curve"].tolist() == ["A", "A", "B", "B"]
    titled = write("Cubic feet an acre\nAge,A,B\n5,500,400\n20,1000,900\n", "y.csv")
    (question,) = faults(stands, yields=titled)
    assert 'yield_volume = "m3/ha", "ft3/acre" or "m3/acre"' in question
    answered = read_forest(stands, Settings(units={"yield_volume": "ft3/acre"}), yields=titled)
    assert answered.yields["volume"][1] == approx(69.97, abs=0.01)
    periods = write("curve,P1,P2\nA,50,150\nB,40,100\n", "y.csv")
    assert "The yield table counts periods" in faults(stands, yields=periods)[0]


def test_a_curve_called_v_is_not_the_volume_column(write):
    forest = read_forest(
        write("stand,area,age,curve\nA,1,5,IV\n"), yields=write("age,IV,V\n10,50,30\n", "y.csv")
    )
    assert forest.yields.values.tolist() == [["IV", 10, 50], ["V", 10, 30]]


def test_compound_curve_keys_and_a_missing_curve(write):
    stands, table = (
        write("stand,area,age,sp,zone\nA,1,5,P,1\nB,1,5,E,9\n"),
        write("sp,zone,age,volume\nP,1,10,50\nP,2,10,60\nE,1,10,70\n", "y.csv"),
    )
    named = faults(stands, Settings(yield_columns={"curve": ["sp", "zone"]}), yields=table)
    assert faults(stands, yields=table) == named
    assert named == [
        "stands.csv, row 3, column 'sp': The yield table has no curve 'E/9'. Use one of its curves: E/1, P/1"
        " and P/2."
    ]


def volumes(forest, curve):
    return forest.yields[forest.yields["curve"] == curve].set_index("age")["volume"].to_dict()


@pytest.mark.parametrize(
    "table",
    [
        "curve,Vol0,Vol1,Vol2,Vol3\na,0,20,90,150\n",
        "curve,P0,P1,P2,P3\na,0,20,90,150\n",
        "curve,Period,volume\na,0,0\na,1,20\na,2,90\na,3,150\n",
        "Period,a,b\n0,0,0\n1,20,9\n2,90,50\n3,150,70\n",
    ],
)
def test_a_table_by_period_needs_the_periods_length(write, table):
    stands, yields = write("area,age,curve\n1,12,a\n"), write(table, "y.csv")
    (fault,) = faults(stands, yields=yields)
    assert "add yield_class_width = 5, 10 or 1" in fault
    forest = read_forest(stands, Settings(yield_class_width=5), yields=yields)
    assert volumes(forest, "a") == {0: 0, 5: 20, 10: 90, 15: 150}


def test_numbered_columns_that_could_be_years_are_read_so_and_asked_about(write):
    stands = write("area,age,curve\n1,2,a\n")
    numbered = write("curve,Vol1,Vol2,Vol3\na,20,90,150\n", "y.csv")
    assert volumes(read_forest(stands, yields=numbered), "a") == {1: 20, 2: 90, 3: 150}
    assert volumes(answered(stands, "yield-periods", yields=numbered), "a") == {5: 20, 10: 90, 15: 150}
    assert not doubts(read_forest(stands, yields=write("curve,Age 1,Age 2\na,20,90\n", "y.csv")))


@pytest.mark.parametrize(
    "table",
    [
        "curve,age,volume\nfir,20,60\nfir,40,250\noak,60,210\noak,60,280\n",
        "curve,age,volume\nfir,20,60\nfir,40,250\noak,60,much\n",
        "age,fir,oak\n20,60,30\n40,250,-5\n",
        "curve,20,40\nfir,60,250\noak,30,-5\n",
    ],
)
def test_a_curves_fault_counts_only_if_a_stand_follows_it(write, table):
    yields = write(table, "y.csv")
    forest = read_forest(write("area,age,curve\n1,30,fir\n"), yields=yields)
    assert (volumes(forest, "fir"), volumes(forest, "oak")) == ({20: 60, 40: 250}, {})
    assert "Curve 'oak' is left out" in forest.notices[-1]
    assert faults(write("area,age,curve\n1,30,oak\n"), yields=yields)[0].startswith("y.csv, row ")


@pytest.mark.parametrize(
    ("real", "slip", "at"),
    [
        ("spruce", "sprcue", 30),
        ("spruce", "Spruce", 10),
        ("fir", "<b>fir</b>", 10),
        ("12", "21", 20),
        ("12", "12.0", 30),
    ],
)
def test_a_slip_in_one_key_takes_no_point_from_its_curve(write, real, slip, at):
    rows = [f"{slip if age == at else real},{age},{10 * age}\n" for age in (10, 20, 30)]
    yields = write("curve,age,volume\n" + "".join(rows) + "oak,10,5\noak,20,50\n", "y.csv")
    forest = read_forest(write(f"area,age,curve\n1,15,{real}\n"), yields=yields)
    assert volumes(forest, real) == {10: 100, 20: 200, 30: 300}
    assert f"'{slip}' in row {at // 10 + 1} is taken as curve '{real}'" in forest.notices[-1]


CLASSES = (
    "Site index,age,H100,N,volume,thinning\n20,20,10,900,100,0\n20,40,20,700,300,40\n"
    "24,20,12,800,140,20\n24,40,24,600,400,60\n28,20,14,700,200,30\n28,40,28,500,520,80\n"
)


def test_a_class_between_two_is_their_weighted_mean(write):
    stands, yields = write("area,age,site index\n1,30,21\n1,30,19\n"), write(CLASSES, "y.csv")
    reading = read_files(read_sources(stands, yields), Settings())
    forest = reading.forest
    assert forest.stands["curve"].tolist() == ["21", "20"]
    assert volumes(forest, "21") == pytest.approx({20: 110, 40: 325})
    assert forest.full_yields.query("curve == '21'")["thinning"].tolist() == [5, 45]
    assert [str(line) for line in reading.findings.log[-2:]] == [
        "y.csv: columns 'H100' and 'N' not used.",
        "y.csv: no stand follows curve 28.",
    ]


def test_a_whole_number_between_two_ids_is_no_class(write):
    yields = write("curve,age,volume\n20,20,100\n24,20,140\n", "y.csv")
    assert "has no curve '21'" in faults(write("area,age,curve\n1,9,21\n"), yields=yields)[0]


def test_height_and_age_choose_the_class(write):
    stands = write("area,age,top height\n1,20,11\n1,40,27\n1,40,24\n1,0,\n")
    forest = read_forest(stands, yields=write(CLASSES, "y.csv"))
    assert forest.stands["curve"].tolist() == ["22", "27", "24", "24"]
    assert volumes(forest, "27") == pytest.approx({20: 185, 40: 490})


def test_the_german_tables_classes_run_against_height(write, public):
    # The table's own heights at age 30 in class −1, and halfway between classes 1 and 2 at age 60.
    table = pd.read_csv(public / "german-yield-tables" / "et_fi.csv").set_index(["Ekl", "Alter"])
    between = table.loc[[(1, 60), (2, 60)]].mean()
    stands = write(f"area,age,H100\n1,30,21.1\n1,60,{between['H100']}\n")
    forest = read_forest(stands, yields=public / "german-yield-tables" / "et_fi.csv")
    assert forest.stands["curve"].tolist() == ["-1", "1.5"]
    assert volumes(forest, "1.5")[60] == pytest.approx(between["V"])
