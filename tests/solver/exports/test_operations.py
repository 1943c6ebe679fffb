"""The files of a plan whose schedule has a row an operation."""

import io
import json

import pandas as pd
import pyogrio
import pytest
from pytest import approx

from solver import InputError, Settings, read_forest, solve
from solver.exports import operation_sheets
from solver.exports.csv_files import schedule_csv
from solver.exports.layers import geojson_bytes, geopackage_bytes
from solver.exports.results import write_results
from solver.exports.workbook import workbook_bytes
from solver.workflows import adjusted
from tests.solver.exports.support import FORCED, divided, forced, mapped
from tests.support import tabled


def sheets_of(frontier):
    return pd.read_excel(io.BytesIO(workbook_bytes(frontier, frontier.plan(1))), None, engine="openpyxl")


def features(plan):
    return [feature["properties"] for feature in json.loads(geojson_bytes(plan))["features"]]


def test_the_workbook_lists_every_operation_with_its_products_and_what_follows():
    sheets = sheets_of(forced())
    assert list(sheets) == [
        "Summary",
        "Schedule",
        "Stands",
        "By year",
        "By period",
        "Frontier",
        "Assumptions",
        "Charts",
    ]
    assert sheets["Schedule"].astype(object).fillna("").to_dict("list") == {
        "Stand": ["S1", "S2", "S1", "S2"],
        "Date": [pd.Timestamp(year, 1, 1) for year in (2030, 2035, 2040, 2045)],
        "Time (years from inventory)": [0, 5, 10, 15],
        "Period": [1, 2, 3, 4],
        "Operation": ["Clearcut", "Tending", "Clearcut", "Thinning"],
        "Crop": ["gum", "pine", "gum coppice 1", "pine"],
        "Age when cut or tended (years)": [10, 10, 10, 20],
        "Area (ha)": [2, 4, 2, 4],
        "Volume (m³)": [200, 0, 200, 200],
        "Of which =log (m³)": [0, 0, 0, 100],
        "Of which value (m³)": [0, 0, 0, 100],
        "Not in any product (m³)": [200, 0, 200, 0],
        "Then": ["Coppice, cycle 1", "", "Replant", ""],
        "Revenue (EUR)": [2000, 0, 2000, 4000],
        "Cost (EUR)": [40, 200, 200, 0],
        "Opening": ["P1-1", "", "P3-1", ""],
        "Area of the opening (ha)": [2, "", 2, ""],
        "owner": ["a", "b", "a", "b"],
    }


def test_the_workbook_totals_by_year_and_by_period():
    sheets = sheets_of(forced())
    years, periods = sheets["By year"].set_index("Year"), sheets["By period"]
    assert years.loc[2045, ["Volume (m³)", "Of which =log (m³)", "Area clearcut (ha)"]].tolist() == approx(
        [200 / 5, 100 / 5, 0]
    )
    assert periods["Harvest (m³ a year)"].tolist() == approx([40, 0, 40, 40])
    assert periods["Cash flow (EUR a year)"].tolist() == approx([392, -40, 360, 800])
    assert periods.loc[0, ["First day", "Last day"]].tolist() == [
        pd.Timestamp("2030-01-01"),
        pd.Timestamp("2034-12-31"),
    ]


def test_a_divided_stand_shows_its_parts_and_the_limit_its_cost():
    sheets = sheets_of(divided())
    assert sheets["Schedule"]["Part"].tolist() == [2, 1]
    assert sheets["Schedule"]["Area (ha)"].tolist() == approx([4, 6])
    (stand,) = sheets["Stands"].to_dict("records")
    assert (stand["First clearcut area (ha)"], stand["First clearcut volume (m³)"]) == approx((4, 800))
    assert stand["All operations"] == "year 1 clearcut (part 2); year 6 clearcut (part 1)"
    said = [text for label, text in sheets["Summary"].values if label == "What limits this plan"]
    assert any(text.startswith("The limit of at most 0.8 ha clearcut a year") for text in said)


def test_a_schedule_too_long_for_excel_ends_with_a_period_and_says_so(monkeypatch, tmp_path):
    monkeypatch.setattr(operation_sheets, "MOST_OPERATIONS", 3)
    (notice,) = write_results(forced(), tmp_path, forced().plan(1))
    sheets = sheets_of(forced())
    assert "only the first 3 of the 4 periods" in str(notice)
    assert sheets["Schedule"]["Stand"].tolist() == ["S1", "S2", "S1", str(notice)]
    assert str(notice) in sheets["Summary"].values
    assert len(pd.read_csv(tmp_path / "operations.csv")) == 4


def test_the_csv_leaves_no_stand_out():
    table = pd.read_csv(io.BytesIO(schedule_csv(forced().plan(1))), dtype=str).fillna("")
    assert table[["stand", "part", "date", "action", "owner"]].values.tolist()[3:] == [
        ["S2", "1", "2045-01-01", "thinning", "b"],
        ["S3", "", "", "none", "c"],
        ["S4", "", "", "reserved", "d"],
    ]


def test_the_folder_holds_an_adjusted_plan_and_stands_that_are_never_clearcut(tmp_path):
    settings = Settings(**FORCED | {"products": {}, "crops": {}, "min_age": 40, "interest_percent": 10})
    frontier = solve(tabled([1, 1], [50, 5]), settings, plans=2)
    plan = adjusted(frontier, 1, {"S1": 10})
    write_results(frontier, tmp_path, plan)
    assert pd.read_csv(tmp_path / "schedules.csv")["1"].fillna(-1).tolist() == [0, -1]
    assert pd.read_csv(tmp_path / "operations.csv")[["plan", "time", "volume"]].values.tolist() == [
        [0, 10, 600]
    ]
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    # At the end S1 is 10 years old and S2 is 25.
    assert (summary["chosen"], summary["chosen_scores"]["ending_stock"]) == (0, approx(350))


def test_each_feature_has_its_first_clearcut_and_its_next_and_all_operations():
    fields = ("harvest_date", "next_op", "next_date", "operations")
    assert [[one[name] for name in fields] for one in features(forced().plan(1))] == [
        ["2030-01-01", "clearcut", "2030-01-01", "2030 clearcut; 2040 clearcut"],
        [None, "tending", "2035-01-01", "2035 tending; 2045 thinning"],
        [None, None, None, ""],
        [None, None, None, ""],
    ]


def test_each_feature_names_its_openings():
    fields = ("opening", "opening_area", "openings")
    # S1, of 2 ha, is clearcut alone in the first and the third period.
    assert [[one[name] for name in fields] for one in features(forced().plan(1))] == [
        ["P1-1", 2, "P1-1; P3-1"],
        *[["", None, ""]] * 3,
    ]


def test_an_inventorys_own_opening_keeps_its_field_and_is_read_back(write):
    forest = mapped(tabled([2], [10], opening=["north"]))
    settings = Settings(**FORCED | {"products": {}, "crops": {}, "min_age": 10, "max_age": 10})
    plan = solve(forest, settings, plans=2).plan(1)
    (stand,) = features(plan)
    assert (stand["opening"], stand["plan_opening"]) == ("north", "P1-1")
    again = read_forest(write(geojson_bytes(plan), "plan.geojson")).stands
    assert again.filter(like="opening").to_dict("list") == {"opening": ["north"]}


def test_the_geopackage_has_a_feature_an_operation_on_its_stand(write):
    path = write(geopackage_bytes(forced().plan(1)), "plan.gpkg")
    assert pyogrio.list_layers(path)[:, 0].tolist() == ["plan", "operations"]
    _, bounds = pyogrio.read_bounds(path, layer="operations", where="year = 2045 AND action = 'thinning'")
    assert bounds.T.tolist() == [[1, 0, 2, 1]]


def test_a_long_list_of_operations_fits_a_shapefile_and_loses_none(write):
    changes = {"horizon": 100, "products": {}, "crops": {}, "min_age": 5, "max_age": 5}
    plan = solve(mapped(tabled([1], [5])), Settings(**FORCED | changes), plans=2).plan(1)
    (stand,) = features(plan)
    assert len(stand["operations"]) <= 254
    assert f"{stand['operations']}; {stand['ops_2']}" == "; ".join(
        f"{year} clearcut" for year in range(2030, 2130, 5)
    )
    assert len({name[:10] for name in stand}) == len(stand)
    assert "ops_2" not in read_forest(write(geojson_bytes(plan), "plan.geojson")).stands


@pytest.mark.parametrize("made", [forced, divided])
@pytest.mark.parametrize("name", ["plan.xlsx", "plan.gpkg", "plan.geojson"])
def test_the_stands_are_read_back_as_they_were(tmp_path, made, name):
    write_results(made(), tmp_path, made().plan(1))
    again = read_forest(tmp_path / name)
    expected = made().forest.stands.assign(reserved=made().forest.reserved)
    assert again.stands.to_dict("list") == expected.to_dict("list")
    assert again.yields is None


def test_the_geopackage_serves_as_a_map(write):
    layers = write(geopackage_bytes(divided().plan(1)), "plan.gpkg")
    assert read_forest(write("stand,area,age\nS1,10,20\n"), map=layers).shapes.geometry[0].bounds == (
        0,
        0,
        1,
        1,
    )


def test_no_table_of_results_is_read_as_an_inventory(tmp_path, write):
    write_results(forced(), tmp_path, forced().plan(1))
    write(schedule_csv(forced().plan(1)), "download.csv")
    tables = [(path, None) for path in tmp_path.glob("*.csv")]
    tables += [(tmp_path / "plan.xlsx", sheet) for sheet in ("Schedule", "By year", "By period", "Frontier")]
    for path, sheet in [*tables, (tmp_path / "plan.gpkg", "operations")]:
        with pytest.raises(InputError, match="Give the original inventory"):
            read_forest(path, Settings(sheet=sheet, fill={"area": 1, "age": 5}))
