"""The command line, run as a user runs it."""

import json

import pandas as pd
import pytest
from pytest import approx

import solver
from tests import independent
from tests.support import SAMPLES, run, run_process

MATURE = SAMPLES / "eucalyptus-mature"


def test_check_prints_csv_in_utf8_and_keeps_notices_apart(write):
    stands = write("Rodal;Superficie (m2);Edad;IS;Nota\n01;25000;7,5;35;Viña\n".encode("cp1252"))
    result = run_process("check", stands, environment={"PYTHONIOENCODING": "cp1252"})
    assert (result.returncode, result.stdout) == (0, "stand,area,age,site_index,Nota\n01,2.5,7.5,35,Viña\n")
    assert "area from 'Superficie (m2)' (m2)" in result.stderr
    assert "Site index outside the range" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "missing.csv"], "Cannot open missing.csv"),
        (["check", "README.md"], "README.md"),
        (["solve", MATURE / "stands.csv", "--out", MATURE / "stands.csv"], "Cannot write to"),
        (["solve", MATURE / "stands.csv", "--out", "unused", "--periods", "few"], "whole number or 'years'"),
        (["solve", MATURE / "stands.csv"], "--out"),
        (["--host", "0.0.0.0", "--no-browser"], "HARVEST_FRONTIER_PASSWORD"),
    ],
)
def test_bad_input_ends_with_status_2_and_a_message(arguments, message, monkeypatch):
    monkeypatch.delenv("HARVEST_FRONTIER_PASSWORD", raising=False)
    result = run(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_the_process_itself_ends_with_status_2_and_a_message_in_utf8():
    result = run_process("check", "Viña.csv", environment={"PYTHONIOENCODING": "cp1252"})
    assert (result.returncode, result.stdout) == (2, "")
    assert "Cannot open Viña.csv" in result.stderr
    assert "Traceback" not in result.stderr


def test_solve_writes_files_that_agree_with_each_other(tmp_path, write):
    stands = write("stand,area,age,curve,reserved\n01,1,8,c,no\n02,2,12,c,no\n03,3,3,c,no\n04,9,30,c,yes\n")
    yields, settings = (
        write("curve,age,volume\nc,1,10\nc,100,1000\n", "y.csv"),
        write("rotation = 10\nplanting_cost = 1000\n", "s.toml"),
    )
    result = run(
        "solve",
        stands,
        "--yields",
        yields,
        "--settings",
        settings,
        "--out",
        tmp_path / "out",
        "--objectives",
        "value,regulation,even-flow",
        "--plans",
        9,
    )
    assert result.returncode == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))
    frontier, schedules = (
        pd.read_csv(tmp_path / "out" / "frontier.csv"),
        pd.read_csv(tmp_path / "out" / "schedules.csv", dtype={"stand": str}),
    )
    assert (summary["format"], summary["rotation"], summary["start"], summary["settings"]["price"]) == (
        1,
        10,
        0,
        30,
    )
    assert (frontier["plan"].tolist(), schedules["stand"].tolist()) == (
        list(range(1, 10)),
        ["01", "02", "03"],
    )
    area, age = pd.Series([1, 2, 3]), pd.Series([8, 12, 3])
    for row in frontier.itertuples():
        time = schedules[str(row.plan)]
        value = independent.forest_value(
            area.values, 10 * (age + time).values, 100, time.values, 10, 30, 1000, 10, 0.04
        )
        flows = [-independent.deviation(area * volume, time, 0, 10) for volume in (100, 10 * (age + time))]
        assert [row.value, row.regulation, row.even_flow] == approx([value, *flows])
        assert row.value_bound >= row.value
    assert (
        dict(pd.read_excel(tmp_path / "out" / "plan.xlsx", engine="openpyxl").values)["Plan"]
        == f"Plan {summary['compromise']} of 9"
    )


def test_solve_names_the_results_of_another_run_and_keeps_them(tmp_path):
    (tmp_path / "plan.gpkg").write_text("older")
    result = run("solve", MATURE / "stands.csv", "--plans", 3, "--out", tmp_path)
    assert "plan.gpkg was there before" in result.stderr
    assert "plan.geojson" not in result.stderr
    assert (tmp_path / "plan.gpkg").read_text() == "older"


def test_the_public_names_are_those_of_the_manual():
    assert solver.__all__ == [
        "Forest",
        "Frontier",
        "GrowthModel",
        "InputError",
        "Plan",
        "Settings",
        "WoodstockFrontier",
        "WoodstockModel",
        "WoodstockPlan",
        "alternatives_of",
        "read_forest",
        "read_settings",
        "read_woodstock",
        "replay",
        "search_further",
        "solve",
        "stress_test",
        "totals_by",
        "valuation_of",
        "value_change",
        "why_cut",
        "write_schedule",
        "write_workbook",
    ]
    assert all(getattr(solver, name).__name__ == name for name in solver.__all__)


@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_version_and_help_do_not_wait_for_pandas(flag):
    result = run_process(flag, environment={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert (result.returncode, imported & {"typer", "pandas", "scipy", "dash"}) == (0, {"typer"})
