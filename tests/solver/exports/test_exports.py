"""Workbooks, CSV and stored frontiers."""

import datetime
import io
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from sample_forests.make_samples import write_samples
from solver import InputError, Settings, read_forest, solve, write_workbook
from solver.exports.csv_files import schedule_csv
from solver.workflows.saved import frontier_bytes, load_frontier
from tests import independent
from tests.support import SAMPLES, sample, solved, tabled

HOSTILE = ["=1+1", "@SUM(A1)", "+cmd|' /C calc'!A0", "{=A1}", "http://example.invalid", "<r>x</r>"]


def test_the_exported_schedule_scores_afresh_to_the_plans_figures(tmp_path):
    frontier = solved("conifer-estate")
    plan = frontier.plan(40)
    write_workbook(tmp_path / "plan.xlsx", frontier, plan)
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="openpyxl")
    assert list(sheets) == [
        "Summary",
        "Schedule",
        "By year",
        "Frontier",
        "Assumptions",
        "Charts",
        "Carbon",
        "Valuation",
    ]
    assert len(sheets["Schedule"]) == 80
    assert "district" in sheets["Schedule"]
    rows = sheets["Schedule"].query("Reserved == 'no'")
    area, time, first, second = (
        rows[name].to_numpy()
        for name in (
            "Area (ha)",
            "Harvest time (years from inventory)",
            "Volume (m³)",
            "Second harvest volume (m³)",
        )
    )
    assumed = dict(sheets["Assumptions"].values)
    rotation = assumed["Rotation (years), the most profitable"]
    money = [
        assumed[name]
        for name in ("Stumpage price (EUR/m³)", "Planting cost (EUR/ha)", "Annual cost (EUR/ha)")
    ]
    value = independent.forest_value(
        area, first / area, second / area, time, rotation, *money, assumed["Real interest rate (%)"] / 100
    )
    flows = [-independent.deviation(flow, time, 0, rotation) for flow in (second, first)]
    assert [value, *flows] == approx([plan.value, plan.regulation, plan.even_flow])
    assert dict(sheets["Summary"].values)["Forest value (EUR)"] == approx(value)
    assert sheets["By year"]["Revenue (EUR)"].sum() == approx(40 * (first.sum() + second.sum()))
    assert sheets["Frontier"].query("Choice == 'chosen'")["Plan"].tolist() == [40]


def test_a_users_text_never_becomes_a_formula(tmp_path):
    forest = tabled([1] * 6, [9] * 6, **{"=note": HOSTILE})
    frontier = solve(
        replace(forest, stands=forest.stands.assign(stand=HOSTILE)),
        Settings(currency="=A1", rules={"=1+1": {"latest": 5}}),
        plans=3,
    )
    write_workbook(tmp_path / "plan.xlsx", frontier)
    cells = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx")
        for row in sheet.iter_rows()
        for cell in row
    ]
    assert not [cell.value for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert set(HOSTILE) <= {str(cell.value).strip() for cell in cells}
    table = pd.read_csv(io.BytesIO(schedule_csv(frontier.compromise)))
    assert not [text for text in (*table.columns, *table["stand"], *table["'=note"]) if text[0] in "=+@"]
    (tmp_path / "again.csv").write_bytes(schedule_csv(frontier.compromise))
    assert set(read_forest(tmp_path / "again.csv").stands["stand"]) == set(HOSTILE)


def test_a_callers_own_column_may_hold_dates_or_anything_else(tmp_path):
    day = datetime.date(2020, 3, 1)
    cells = [day, pd.Timestamp("2020-03-01 09:30", tz="UTC"), datetime.date(1880, 1, 1), None, [1, 2], 1e999]
    write_workbook(tmp_path / "plan.xlsx", solve(tabled([1] * 6, [9] * 6, seen=cells), Settings(), plans=2))
    rows = sorted(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Schedule"].iter_rows(2, values_only=True))
    moments = [datetime.datetime(2020, 3, 1), datetime.datetime(2020, 3, 1, 9, 30)]
    assert [row[-1] for row in rows] == [*moments, "1880-01-01", None, "[1, 2]", "inf"]


def test_a_stored_frontier_comes_back_whole():
    forest, settings = sample("conifer-estate")
    frontier = solve(
        forest,
        settings.changed(subset={"district": ["North"]}, rules={"C01": {"earliest": 20}}),
        periods="years",
        plans=5,
    )
    again = load_frontier(frontier_bytes(frontier))
    assert (again.settings, again.request, again.notices) == (
        frontier.settings,
        frontier.request,
        frontier.notices,
    )
    pd.testing.assert_frame_equal(again.table(), frontier.table())
    pd.testing.assert_frame_equal(again.plan(3).schedule(), frontier.plan(3).schedule())
    assert again.forest.shapes.geometry.tolist() == forest.shapes.geometry.tolist()
    with pytest.raises(InputError, match="damaged"):
        load_frontier(frontier_bytes(frontier)[:-100])


def test_the_samples_are_what_their_script_makes(tmp_path):
    write_samples(tmp_path)
    for made in tmp_path.glob("*/*"):
        kept = (SAMPLES / made.relative_to(tmp_path)).read_text()
        assert "made data" in kept.lower()
        assert made.suffix == ".geojson" or made.read_text() == kept
    forest, _ = sample("eucalyptus-mature")
    assert (
        len(forest.stands),
        round(forest.stands["area"].sum()),
        round(solved("eucalyptus-mature").rotation),
    ) == (51, 100, 13)
