"""Headers of several rows."""

import pytest
from pytest import approx

from solver import Settings, read_forest
from tests.solver.readers.prescriptions.support import LONG, table_of
from tests.solver.readers.support import faults, notice_codes, workbook

ROWS = "A,2,10,50\nB,3,20,150\n"


@pytest.mark.parametrize(
    "header",
    [
        "Stand,Area,Age,Volume\n,ha,years,m3/ha\n",
        "Stand,Area,Age,Volume\ntext,ha,years,m3/ha\n",
        "Stand,Area,Age,Volume\nNo.,(ha),,[m³/ha]\n",
        "Stand,Net,Stand,Standing\n,area,age,volume\n,ha,years,m3/ha\n",
        "Stand,Area,Crop,\n,(ha),Age,Volume\n",
        "Stand,,,\nNo.,Area,Age,Volume\n",
        "Stand,Land,Crop,\n,Area (ha),Age (years),Volume (m3/ha)\n",
        "Forest:,North,Date:,2024\nStand,Area,Age,Volume\n",
        "Species,Pine,,\nStand,Area,Age,Volume\n",
        "Site,Plot,Planting,Thinning\nStand,Area,Age,Volume\n",
        "Stand,Area,Age,Volume\nRodal,Superficie,Edad,Volumen\n",
        "Stand,Area¹,Age²,Volume (m³/ha)³\n",
    ],
)
def test_a_header_of_several_rows_names_each_column(write, header):
    stands = read_forest(write(header + ROWS), Settings(growth="fitted")).stands
    assert stands[["stand", "area", "age", "volume"]].values.tolist() == [["A", 2, 10, 50], ["B", 3, 20, 150]]


def test_units_count_beside_words_that_are_none(write):
    table = "Stand,Area,Age,Species,Price\ncode,acres,months,text,€/m3\nA,10,120,fir,30\nB,5,60,fir,40\n"
    stands = read_forest(write(table)).stands
    assert stands[["area", "age", "price"]].values.ravel() == approx(
        [4.04686, 10, 30, 2.02343, 5, 40], rel=1e-5
    )
    assert stands["species"].tolist() == ["fir", "fir"]


@pytest.mark.parametrize("units", ["id,sq chains,years", ",alq,"])
def test_a_unit_that_is_not_known_is_asked_about(write, units):
    assert "say what its unit is" in faults(write(f"Stand,Area,Age\n{units}\nA,2,10\nB,3,12\n"))[0]


def test_a_subheading_can_change_what_a_column_is(write):
    table = "Stand,Area,Age,Height,,Basal\n,,,Mean,Dominant,area\nA,2,10,14,16,20\nB,3,12,16,19,25\n"
    stands = read_forest(write(table)).stands
    assert stands[["dominant_height", "basal_area"]].values.tolist() == [[16, 20], [19, 25]]


def test_areas_under_one_heading_are_asked_about(write):
    rows = [
        ["Stand", "Area (acres)", None, "Age"],
        [None, "Total", "Wooded", None],
        [1, 12, 10, 5],
        [2, 6, 5, 9],
    ]
    file = write(workbook(S=rows), "stands.xlsx")
    (question,) = faults(file, Settings(growth="fitted", fill={"volume": 50.0}))
    assert 'area = "Area: Total (acres)" or "Area: Wooded (acres)"' in question
    forest = read_forest(file, Settings(columns={"area": "Area: Wooded (acres)"}))
    assert forest.stands["area"].tolist() == approx([4.04686, 2.02343], rel=1e-5)


def test_a_repeated_header_of_two_rows_is_left_out(write):
    header = "Stand,Area,Age\nNo.,ha,years\n"
    forest = read_forest(write(f"{header}1,2,10\n{header}2,3,12\n"))
    assert (forest.stands["area"].tolist(), "table.notes" in notice_codes(forest)) == ([2, 3], True)


@pytest.mark.parametrize("first", ["A,unknown,unknown", "A,n/a,old", ",2,ten"])
def test_a_faulty_first_stand_is_no_header(write, first):
    assert "row 2" in faults(write(f"Stand,Area,Age\n{first}\nB,3,12\nC,4,14\n"))[0]


def test_sheets_with_one_header_of_two_rows_can_be_joined(write):
    header = [["Stand", "Area", "Age"], ["No.", "acres", "years"]]
    file = write(workbook(N=[*header, ["A", 10, 5]], S=[*header, ["B", 5, 9]]), "stands.xlsx")
    stands = read_forest(file, Settings(sheet="N + S")).stands
    assert stands["area"].tolist() == approx([4.04686, 2.02343], rel=1e-5)


@pytest.mark.parametrize(
    "table",
    [
        "Age,Yield class,\n(years),I,V\n10,50,30\n20,150,90\n",
        "Age,Volume (m3/ha),\n,I,V\n10,50,30\n20,150,90\n",
        "Curve,Age (years),\n,10,20\nI,50,150\nV,30,90\n",
        "Curve,Age (months),\n,120,240\nI,50,150\nV,30,90\n",
        "Curve,Volume at age,\n,10,20\nI,50,150\nV,30,90\n",
        ",Age,\nCurve,10,20\nI,50,150\nV,30,90\n",
        "Curve,Age,Volume\nname,years,m3/ha\nI,10,50\nI,20,150\nV,10,30\nV,20,90\n",
    ],
)
def test_a_yield_tables_header_of_two_rows(write, table):
    forest = read_forest(write("area,age,curve\n1,5,I\n1,5,V\n"), yields=write(table, "y.csv"))
    assert forest.yields.values.tolist() == [["I", 10, 50], ["I", 20, 150], ["V", 10, 30], ["V", 20, 90]]


@pytest.mark.parametrize(
    "table",
    [
        "Curve,Volume (ft3/acre),\n,10,20\n60,1000,2000\n70,1500,3000\n",
        ",Volume (ft3/acre),\nCurve,10,20\n60,1000,2000\n70,1500,3000\n",
        "Age,Volume (ft3/acre),\n,60,70\n10,1000,1500\n20,2000,3000\n",
    ],
)
def test_a_unit_over_several_columns_holds_for_them_all(write, table):
    forest = read_forest(write("area,age,curve\n1,5,60\n"), yields=write(table, "y.csv"))
    # 1,000 ft³ an acre are 28.3168 m³ on 0.404686 ha.
    assert forest.yields["volume"].tolist() == approx([69.972, 139.945, 104.959, 209.917], rel=1e-4)


def test_prescriptions_with_a_row_of_units():
    header, *rows = LONG.splitlines()
    units = {"volume": "m3/ha", "stock": "m3/ha", "revenue": "EUR/ha", "cost": "EUR/ha"}
    second = ",".join(units.get(name, "-" if name == "year" else "text") for name in header.split(","))
    table = table_of("\n".join([header, second, *rows]) + "\n")
    assert table.figures["volume"].tolist() == table_of(LONG).figures["volume"].tolist()


@pytest.mark.parametrize("note", ["thin; prune", "a;b;c"])
def test_semicolons_in_a_comma_files_text_separate_nothing(write, note):
    stands = read_forest(write(f"stand,area,age,note\nA,2.5,10,{note}\nB,3,12,{note}\n")).stands
    assert stands[["area", "note"]].values.tolist() == [[2.5, note], [3, note]]


def test_decimal_commas_under_titles_with_commas_separate_nothing(write):
    table = "Forest, North\nSurvey, spring\nstand;area;age\nA;2,5;10\nB;3,5;12\n"
    assert read_forest(write(table)).stands["area"].tolist() == [2.5, 3.5]
