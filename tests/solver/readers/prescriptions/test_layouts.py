"""The shapes in which simulators write their prescriptions. All the figures are made."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pytest import approx

from solver import Settings, read_forest, solve
from solver.readers import Source, read_files, role_of
from solver.workflows import frontier_bytes, load_frontier
from tests.solver.readers.prescriptions.support import (
    LONG,
    STANDS,
    STOCK,
    VOLUME,
    actions,
    faults_of,
    forest_of,
    frame,
    keys,
    questions_of,
    table_of,
)
from tests.solver.readers.support import workbook
from tests.support import run

KEYS = [("A", "early"), ("A", "late"), ("B", "thin")]
WIDE = """\
stand,schedule,harvest_2030,harvest_2035,stock_2030,stock_2035,npv
A,1,300,0,0,20,9000
A,2,0,350,320,0,8000
B,1,0,50,200,190,1500
"""
BARE = "TAL,IDA,PRE,1,2,3,VPL\n1,6,1,900,0,0,70\n1,6,2,0,950,0,60\n2,4,1,0,0,800,50\n"


def test_a_row_a_year():
    table = table_of(LONG)
    assert (keys(table), table.years.tolist(), table.is_per_stand) == (KEYS, [1, 2, 3], False)
    assert (table.figures["volume"].tolist(), table.figures["stock"].tolist()) == (VOLUME, STOCK)
    assert actions(table) == [["clearcut", "", ""], ["", "", "clearcut"], ["", "thinning", ""]]


def test_the_rows_may_come_in_any_order():
    table = table_of(frame(LONG).sort_values(["year", "prescription"]).to_csv(index=False))
    assert (keys(table), table.figures["stock"].tolist()) == (KEYS, STOCK)


def test_a_year_with_no_row_has_no_flows():
    table = table_of("stand,prescription,year,volume\nA,early,1,300\nA,late,3,330\nB,thin,2,50\n")
    assert np.nan_to_num(table.figures["volume"]).tolist() == VOLUME


def test_a_column_a_year():
    table = table_of(WIDE)
    assert (table.years.tolist(), table.value.tolist()) == ([2030, 2035], [9000, 8000, 1500])
    assert table.figures["volume"].tolist() == [[300, 0], [0, 350], [0, 50]]
    assert table.figures["stock"].tolist() == [[0, 20], [320, 0], [200, 190]]


def test_bare_years_are_the_harvest_until_the_user_says_otherwise():
    figures = [[900, 0, 0], [0, 950, 0], [0, 0, 800]]
    table = table_of(BARE, None, prescriptions_per=None)
    assert (table.figures["volume"].tolist(), table.is_per_stand) == (figures, True)
    answer = questions_of(BARE, None, prescriptions_per=None)["bare-years"].answers[1]
    columns = Settings().answered(answer).prescription_columns
    table = table_of(BARE, None, prescriptions_per=None, prescription_columns=columns)
    assert {name: own.tolist() for name, own in table.figures.items()} == {"revenue": figures}


def test_prescriptions_given_as_the_inventory_are_not_called_age_classes(write):
    years = range(1, 17)
    rows = [
        f"{stand},3,{name}," + ",".join(str(900 * (year % (4 + name) == 0)) for year in years) + ",100"
        for stand in (1, 2)
        for name in (1, 2)
    ]
    result = run("check", write("\n".join([f"TAL,IDA,PRE,{','.join(map(str, years))},VPL", *rows])))
    assert result.returncode == 0
    assert "holds prescriptions" in result.stderr
    assert "4 prescriptions of 2 stands, from year 1 to year 16" in result.stderr
    assert "class" not in result.stderr


@pytest.mark.parametrize(("per", "best"), [("hectare", 2 * 9000 + 10 * 1500), ("stand", 9000 + 1500)])
def test_figures_of_a_hectare_are_multiplied_by_the_area(per, best):
    forest = forest_of(WIDE, prescriptions_per=per)
    assert solve(forest, Settings(), plans=2).plan(1).value == approx(best)


def test_figures_of_an_acre_are_converted():
    table = table_of("stand,rx,year,harvest (ft3/acre)\nA,1,1,1000\nB,1,1,2000\n", prescriptions_per=None)
    # 28.3168 m³ on 0.404686 ha.
    assert table.figures["volume"].ravel() == approx([69.9725, 139.945], rel=1e-5)


@pytest.mark.parametrize("stands", [None, "stand\nA\nB\n"])
def test_whole_stands_need_no_areas(stands):
    forest = forest_of(WIDE, stands, prescriptions_per="stand")
    assert forest.stands["stand"].tolist() == ["A", "B"]
    assert solve(forest, Settings(), plans=2).plan(1).value == approx(10_500)


def test_the_table_may_hold_the_areas():
    forest = forest_of("stand,area,prescription,year,volume\nA,2,x,1,300\nA,2,y,2,310\nB,10,x,1,50\n", None)
    assert (forest.stands["area"].tolist(), forest.prescriptions.other_columns) == ([2, 10], ())


def test_ids_that_start_again_in_each_holding_are_a_key_of_two_columns():
    text = "holding,unit,schedule,year,volume\n1,5.1,0,1,100\n1,5.10,0,1,200\n2,5.1,0,1,300\n"
    table = table_of(text, "holding,unit,area\n2,5.1,3\n1,5.1,1\n1,5.10,2\n")
    volumes = dict(zip(table.stands, table.figures["volume"].ravel(), strict=True))
    assert volumes == {"1/5.1": 100, "1/5.10": 200, "2/5.1": 300}


def test_the_settings_can_name_a_key_of_two_columns():
    text = "stand,system,intensity,year,volume\nA,thin,low,1,30\nA,thin,high,1,60\nB,fell,low,1,200\n"
    table = table_of(text, prescription_columns={"prescription": ["system", "intensity"]})
    assert keys(table) == [("A", "thin/low"), ("A", "thin/high"), ("B", "fell/low")]


def test_a_second_table_names_the_treatments_in_either_order():
    names = (
        "stand,schedule,treatment\nB,1,thinning_2035\nA,2,clearcut_2035\nA,1,clearcut_2030 + planting_2035\n"
    )
    for first, second in ((WIDE, names), (names, WIDE)):
        table = table_of(first, STANDS, second)
        assert table.treatments.tolist() == [
            "clearcut_2030 + planting_2035",
            "clearcut_2035",
            "thinning_2035",
        ]
        assert actions(table) == [["clearcut", "planting"], ["", "clearcut"], ["", "thinning"]]


def test_a_second_table_of_figures_is_refused():
    (fault,) = faults_of(LONG, STANDS, WIDE)
    assert "Put all the figures in one table" in fault.message


def test_products_add_up_to_the_harvest():
    text = "stand,prescription,year,sawlog,pulp\nA,x,1,200,100\nB,x,1,0,50\n"
    table = table_of(text)
    assert (table.products, table.figures["volume"].tolist()) == (("sawlog", "pulp"), [[300], [50]])


def test_any_other_number_is_offered_as_an_output():
    text = frame(LONG).assign(**{"dead wood (m3/ha)": range(1, 10)}).to_csv(index=False)
    assert table_of(text).figures["dead wood"].tolist() == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    output = Settings().answered(questions_of(text)["output-dead wood"].answers[0]).outputs["dead wood"]
    assert (output.kind, output.unit) == ("stock", "m3")


def test_a_harvest_under_an_unknown_header_can_be_named_in_an_answer():
    text = frame(LONG).rename(columns={"volume": "hakkuu"}).assign(value=1000).to_csv(index=False)
    columns = Settings().answered(questions_of(text)["output-hakkuu"].answers[2]).prescription_columns
    assert table_of(text, prescription_columns=columns).figures["volume"].tolist() == VOLUME


def test_costs_in_several_columns_can_be_added_up_by_answers():
    text = "stand,rx,year,harvest,logging_cost,planting_cost\nA,x,1,300,900,1400\nB,x,1,50,200,0\n"
    columns = {}
    for name in ("logging_cost", "planting_cost"):
        answer = questions_of(text, prescription_columns=columns)[f"output-{name}"].answers[2]
        columns = Settings(prescription_columns=columns).answered(answer).prescription_columns
    assert table_of(text, prescription_columns=columns).figures["cost"].tolist() == [[2300], [200]]


def test_a_stand_with_no_prescription_grows_as_a_crop(write):
    settings = Settings(prescriptions_per="hectare", price=40, ending_stock=0)
    forest = read_forest(
        write("stand,area,age,curve\nA,2,,\nB,10,,\nC,5,60,pine\n"),
        settings,
        yields=write("curve,age,volume\npine,10,40\npine,30,300\npine,60,400\n", "yields.csv"),
        prescriptions=write(LONG, "prescriptions.csv"),
    )
    operations = solve(forest, settings, plans=2).plan(1).operations()
    cut = operations[operations["volume"] > 0].groupby("stand")["volume"].sum()
    # B has only its thinning of 50 m³/ha, and C is long past its best age, at 400 m³/ha.
    assert (cut["B"], cut["C"]) == (approx(500), approx(2000, rel=0.01))


def test_a_workbook_may_hold_the_stands_and_their_prescriptions():
    sheets = {"Stands": STANDS, "Futures": LONG}
    book = workbook(**{name: [line.split(",") for line in text.split()] for name, text in sheets.items()})
    forest = read_files({"inventory": Source("all.xlsx", book)}, Settings()).whole_forest
    assert (forest.stands["area"].tolist(), forest.prescriptions.figures["stock"].tolist()) == (
        [2, 10],
        STOCK,
    )


@pytest.mark.parametrize(
    ("text", "role"),
    [
        (LONG, "prescriptions"),
        (WIDE, "prescriptions"),
        (BARE, "prescriptions"),
        ("stand,schedule,treatment\nA,1,thin\nA,2,fell\n", "treatments"),
        (
            "stand,area,age,prescription,year,volume\nA,2,30,thin,2030,200\nB,3,40,fell,2031,300\n",
            "inventory",
        ),
    ],
)
def test_a_dropped_file_is_known_by_its_content(text, role):
    assert role_of(Source("file.csv", text.encode())) == role


def test_a_saved_frontier_reopens_with_its_whole_table():
    more = {
        "dead/wood": range(1, 10),
        "ending_value": np.repeat([100, 0, 900], 3),
        "treatment": list("aaabbbccc"),
    }
    forest = forest_of(frame(LONG).assign(**more).to_csv(index=False))
    frontier = solve(forest, Settings(price=40, outputs={"dead/wood": {"kind": "stock"}}), plans=3)
    again = load_frontier(frontier_bytes(frontier))
    table = again.forest.prescriptions
    assert (keys(table), table.treatments.tolist(), table.is_per_stand) == (KEYS, list("abc"), False)
    assert (table.figures["volume"].tolist(), table.figures["stock"].tolist()) == (VOLUME, STOCK)
    assert (table.ending_value.tolist(), table.value) == ([100, 0, 900], None)
    assert_array_equal(table.figures["dead/wood"], np.arange(1, 10).reshape(3, 3))
    assert actions(table) == actions(forest.prescriptions)
    for before, after in zip(frontier, again, strict=True):
        assert after.operations().equals(before.operations())
        assert after.flows().equals(before.flows())


@pytest.mark.parametrize("units", [",,,,m3/ha,m3/ha", "id,name,year,text,m³/ha,m³/ha", "-,-,-,-,[m3/ha],-"])
def test_a_row_of_units_is_part_of_the_header(units):
    table = table_of(LONG.replace("\n", f"\n{units}\n", 1))
    assert table.figures["volume"].tolist() == VOLUME and table.figures["stock"].tolist() == STOCK


def test_years_and_then_units_may_stand_under_a_figures_name():
    table = table_of(
        "stand,prescription,harvest,,stock,\n,,2030,2035,2030,2035\n,,m3/ha,m3/ha,m3/ha,m3/ha\n"
        "A,early,300,0,0,20\nB,late,0,330,310,0\n"
    )
    assert table.years.tolist() == [2030, 2035]
    assert table.figures["volume"].tolist() == [[300, 0], [0, 330]]
    assert table.figures["stock"].tolist() == [[0, 20], [310, 0]]
