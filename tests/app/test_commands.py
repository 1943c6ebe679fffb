"""`--write-plans`, and `export`."""

import json

import pandas as pd
import pytest
from pytest import approx

from app.projects.harvest_file import project_bytes
from app.session import edits
from app.views import controls
from solver.growth.eucalyptus import EucalyptusGlobulus
from tests.support import FIXTURES, SAMPLES, run

MATURE = SAMPLES / "eucalyptus-mature"
FILES = [MATURE / "stands.csv", "--settings", MATURE / "settings.toml", "--map", MATURE / "map.geojson"]


def summary(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))


@pytest.mark.parametrize(("which", "plans"), [("suggested", None), ("all", [1, 2, 3, 4]), ("4,1", [1, 4])])
def test_operations_are_written_for_the_plans_asked_for_and_flows_for_all(tmp_path, which, plans):
    assert run("solve", *FILES[:3], "--plans", 4, "--write-plans", which, "--out", tmp_path).returncode == 0
    operations, flows = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("operations", "flows"))
    assert operations.groupby("plan").size().to_dict() == dict.fromkeys(
        plans or [summary(tmp_path)["compromise"]], 102
    )
    assert flows["plan"].unique().tolist() == [1, 2, 3, 4]
    felled = operations.groupby(["plan", "period"])["volume"].sum()
    assert flows.set_index(["plan", "period"])["volume"][felled.index].tolist() == approx(felled.tolist())


@pytest.mark.parametrize(("which", "message"), [("some", "takes suggested, all, or"), ("61", "no plan 61")])
def test_a_slip_in_write_plans_is_refused(tmp_path, which, message):
    result = run("solve", *FILES, "--write-plans", which, "--out", tmp_path / "out")
    assert (result.returncode, message in result.stderr, (tmp_path / "out").exists()) == (2, True, False)


def test_export_writes_what_solve_wrote_though_growth_has_changed(opened, tmp_path, write, monkeypatch):
    """Only the land's value needs the growth curves, and it is then left out."""
    solved, exported = tmp_path / "solved", tmp_path / "exported"
    settings = write(opened.settings.toml(), "from-the-page.toml")
    assert run("solve", *FILES, "--settings", settings, "--out", solved).returncode == 0
    monkeypatch.setattr(EucalyptusGlobulus, "_spacing", lambda _, site_index: 2 / site_index)
    assert run("export", write(project_bytes(opened.folder), "a.harvest"), "--out", exported).returncode == 0
    assert sorted(file.name for file in exported.iterdir()) == sorted(file.name for file in solved.iterdir())
    for file in solved.iterdir():
        if file.suffix == ".xlsx":
            sheets = [
                pd.read_excel(folder / file.name, None, engine="openpyxl") for folder in (solved, exported)
            ]
            assert [name for name, one in sheets[0].items() if not one.equals(sheets[1][name])] == [
                "Valuation"
            ]
        elif file.name == "valuation.csv":
            before, after = (pd.read_csv(folder / file.name) for folder in (solved, exported))
            assert before["land_value"].notna().all() and after["land_value"].isna().all()
            assert after["value"].equals(before["value"])
        elif file.suffix != ".gpkg":
            assert (exported / file.name).read_bytes() == file.read_bytes(), file.name


def test_export_takes_the_chosen_plan_with_its_moves_or_another(opened, tmp_path, write):
    edits.edit_cell(opened, "E14", "harvest_time", "2031-06-01")
    controls.apply(opened, {"price": "31"})
    project = write(project_bytes(opened.folder), "a.harvest")
    result = run("export", project, "--out", tmp_path)
    first = pd.read_csv(tmp_path / "operations.csv").query("stand == 'E14'").iloc[0]
    assert (first["plan"], first["date"], summary(tmp_path)["chosen"]) == (0, "2031-06-01", 0)
    assert "settings have changed" in result.stderr
    assert "Plan 7 of 60" in run("export", project, "--plan", 7, "--out", tmp_path).stdout
    assert set(pd.read_csv(tmp_path / "operations.csv")["plan"]) == {7}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.harvest"], "Cannot open missing.harvest"),
        ([MATURE / "stands.csv"], "stands.csv"),
        ([FIXTURES / "format-1.harvest", "--plan", 99], "no plan 99"),
    ],
)
def test_export_refuses_what_it_cannot_use(tmp_path, arguments, message):
    result = run("export", *arguments, "--out", tmp_path / "out")
    assert (result.returncode, message in result.stderr, (tmp_path / "out").exists()) == (2, True, False)
