"""Yield tables in each of their forms, and the stands' keys to them."""

import pytest
from pytest import approx

from solver import Settings, read_forest
from tests.solver.readers.support import POINTS, faults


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
    assert "No column of the yield table gives the age" in faults(stands, yields=periods)[0]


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
    assert "yield_columns" in faults(stands, yields=table)[0]
    assert faults(stands, Settings(yield_columns={"curve": ["sp", "zone"]}), yields=table) == [
        "stands.csv, row 3, column 'sp': The yield table has no curve 'E/9'. Use one of its curves: E/1, P/1"
        " and P/2."
    ]
