"""An export reads back as the forest that it was made for, or is refused."""

import pandas as pd
import pytest
from pytest import approx

from solver import InputError, Settings, read_forest, read_settings, solve
from solver.exports.csv_files import schedule_csv
from solver.exports.layers import geojson_bytes, geopackage_bytes
from solver.exports.results import write_results
from solver.exports.workbook import workbook_bytes
from tests.solver.readers.support import faults, notice_codes, workbook
from tests.support import SAMPLES

ESTATE = SAMPLES / "conifer-estate"
EXPORTS = {
    "plan.xlsx": workbook_bytes,
    "plan.csv": lambda _, plan: schedule_csv(plan),
    "plan.gpkg": lambda _, plan: geopackage_bytes(plan),
    "plan.geojson": lambda _, plan: geojson_bytes(plan),
}
# The headings that format 1 wrote.
CSV = (
    "stand,area,age,reserved,harvest_time,harvest_age,harvest_volume,revenue,value,second_harvest_time,"
    "second_harvest_volume"
)
SHEET = (
    "Stand|Area (ha)|Age now (years)|Reserved|Harvest date|Harvest time (years from inventory)"
    "|Age at harvest (years)|Volume (m³)|Revenue (R$)|Value today (R$)|Second harvest date"
    "|Second harvest (years from inventory)|Second harvest volume (m³)"
)
ROW = "A,1.125,6,no,2.5,8.5,400.25,12007.5,9000.75,10.5,380.5"


def by_id(forest):
    return forest.stands.set_index("stand").sort_index()


@pytest.fixture(scope="module")
def estate():
    forest = read_forest(ESTATE / "stands.csv", yields=ESTATE / "yields.csv", map=ESTATE / "map.geojson")
    settings = read_settings(ESTATE / "settings.toml").changed(rules={"C03": {"reserved": True, "latest": 9}})
    return solve(forest, settings, plans=2), settings


@pytest.mark.parametrize("name", EXPORTS)
def test_a_schedule_gives_the_same_stands_and_the_same_value(write, estate, name):
    frontier, settings = estate
    plan = frontier.plan(1)
    again = read_forest(write(EXPORTS[name](frontier, plan), name), yields=ESTATE / "yields.csv")
    pd.testing.assert_frame_equal(by_id(again), by_id(plan.forest).dropna(axis=1, how="all"), check_like=True)
    assert notice_codes(again) == ["schedule.results-left-out"]
    assert solve(again, settings.changed(rules={}), plans=2).plan(1).value == approx(plan.value, rel=1e-4)


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_the_original_settings_do_not_misread_the_export(write, name):
    text = (
        "Farm;Stand;Sup;Edad;Volume (m³);SI;Hdom;value\n"
        "N;1;11250;72;90;20;99;high\nS;1;20000,5;108;300;22;98;low\nS;2;30000;144;600;18;97;low\n"
    )
    settings = Settings(
        columns={"stand": ["Farm", "Stand"], "area": "Sup", "volume": "Volume (m³)", "dominant_height": ""},
        units={"area": "m2", "age": "months", "volume": "m3 in the stand"},
        decimal_mark=",",
    )
    frontier = solve(read_forest(write(text), settings), settings, plans=2)
    export = write(EXPORTS[name](frontier, frontier.plan(1)), name)
    for again in (read_forest(export, settings), read_forest(export)):
        stands = by_id(again)
        assert stands.index.tolist() == ["N/1", "S/1", "S/2"]
        assert stands["area"].tolist() == approx([1.125, 2.00005, 3])
        assert stands["age"].tolist() == approx([6, 9, 12])
        assert stands["volume"].tolist() == approx([90 / 1.125, 300 / 2.00005, 200])
        assert stands["value"].tolist() == ["high", "low", "low"]
        assert "dominant_height" not in stands
    assert "schedule.settings-ignored" in notice_codes(read_forest(export, settings))


def test_a_workbook_of_format_1_does_not_give_its_harvest_as_todays_volume(write):
    row = ["A", 2, 6, "no", "2029-07-01", 2.5, 8.5, 400, 12000, 9000, "2037-07-01", 10.5, 380]
    forest = read_forest(write(workbook(Schedule=[SHEET.split("|"), row]), "plan.xlsx"))
    assert forest.stands.to_dict("records") == [{"stand": "A", "area": 2, "age": 6, "reserved": False}]
    assert "'Volume (m³)'" in forest.notices[0]


def test_a_column_that_the_plan_only_carried_is_used_once_it_is_chosen(write):
    export = write(f"{CSV},Vorrat\n{ROW},150\n")
    assert "volume" not in read_forest(export).stands
    assert notice_codes(read_forest(export))[1:] == ["schedule.column-unused"]
    assert read_forest(export, Settings(columns={"volume": "Vorrat"})).stands["volume"].tolist() == [150]


def test_a_stand_named_like_a_total_stays_and_a_true_total_goes(write):
    export = write(f"{CSV}\n{ROW}\nB{ROW[1:]}\nMedia{ROW[1:]}\nTotal,3.375,,,,,1200.75,,,,\n")
    assert read_forest(export).stands["stand"].tolist() == ["A", "B", "Media"]


@pytest.mark.parametrize("setting", [{"skip_rows": [2]}, {"corrections": {2: {"area": "9"}}}])
def test_row_numbers_from_the_original_inventory_are_refused(write, setting):
    (fault,) = faults(write(f"{CSV},site_index\n{ROW},20\n"), Settings(**setting))
    assert f"Remove {next(iter(setting))} from the settings" in fault


def test_a_fitted_curve_is_warned_of_the_plots_that_a_schedule_lacks(write):
    forest = read_forest(write(f"{CSV},volume\n{ROW},150\n"), Settings(growth="fitted"))
    assert "schedule.no-plots" in notice_codes(forest)


def test_a_schedule_made_from_plots_is_fitted_only_on_request(write):
    export, settings = write(f"{CSV},volume,parcela\n{ROW},150,1\n"), Settings(growth="fitted")
    with pytest.raises(InputError, match="made from sample plots"):
        read_forest(export, settings)
    assert read_forest(export, settings.changed(columns={"plot": ""})).stands["volume"].tolist() == [150]


def test_operations_are_refused_as_an_inventory_and_as_a_yield_table(write):
    operations = write(
        "plan,stand,part,area,period,time,action,curve,age,volume,next,revenue,cost\n"
        "1,A,1,2,3,2.5,clearcut,good,8.5,400,good,12000,2800\n",
        "operations.csv",
    )
    for files in ({"inventory": operations}, {"inventory": write("area,age\n2,6\n"), "yields": operations}):
        with pytest.raises(InputError, match="list of operations"):
            read_forest(**files)


def test_every_other_table_that_solving_writes_is_refused(tmp_path, estate):
    write_results(estate[0], tmp_path, estate[0].compromise)
    tables = [(path, None) for path in tmp_path.glob("*.csv")]
    assert len(tables) >= 2
    for path, sheet in [*tables, (tmp_path / "plan.xlsx", "By year"), (tmp_path / "plan.xlsx", "Frontier")]:
        with pytest.raises(InputError, match="Give the original inventory"):
            read_forest(path, Settings(sheet=sheet, fill={"area": 1, "age": 5}))


def test_a_plans_other_sheets_are_not_taken_for_its_yield_table(write, estate):
    frontier, _ = estate
    export = write(workbook_bytes(frontier, frontier.plan(1)), "plan.xlsx")
    assert read_forest(export, Settings(growth="yield-table")).yields is None
