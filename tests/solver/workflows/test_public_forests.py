"""Other people's forests, as published."""

import json

import pandas as pd
import pyogrio
import pytest
import shapely
from pytest import approx

from benchmarks.quality import held_out_error
from solver import Settings, read_forest, read_settings, solve
from tests import independent
from tests.solver.models.rotation.support import problem_of
from tests.solver.models.rotation.test_search import OBJECTIVE_SETS, floor, worst_gap
from tests.support import run

BRAZIL = Settings(growth="fitted", units={"age": "months"})


@pytest.mark.parametrize("objectives", OBJECTIVE_SETS)
def test_british_columbia(public, objectives):
    folder = public / "british-columbia" / "prepared"
    forest = read_forest(folder / "stands.csv", yields=folder / "yields.csv")
    frontier = solve(forest, read_settings(folder / "settings.toml"), objectives=objectives)
    assert frontier.rotation == approx(77.197, abs=5e-4)
    assert frontier.plan(1).value == approx(3_192_382, abs=1)
    assert worst_gap(frontier) <= 0.02
    if "regulation" in objectives:
        evenest = frontier.payoff_table().loc["regulation"]
        assert -evenest["regulation"] <= 1.01 * floor(problem_of(frontier))
        assert evenest["value"] > 0.76 * 3_192_382


def test_brazil_and_galicia_load_whole(public):
    brazil = read_forest(public / "brazil-plantation" / "ifc_277_stands.csv", BRAZIL)
    assert (len(brazil.stands), brazil.stands["area"].sum(), len(brazil.measurements)) == (
        277,
        approx(5739.08),
        1431,
    )
    assert brazil.stands.iloc[0]["age"] == approx(84.99 / 12)
    galicia = read_forest(
        public / "galicia-radiata" / "Pradiata_Galicia_IFN_todo.xlsx", Settings(fill={"area": 2})
    )
    assert (len(galicia.stands), galicia.stands["area"].sum()) == (562, 1124)


def test_the_fit_predicts_other_stands_two_measurements_ahead(public):
    assert held_out_error(public) <= 0.105


BC = """
price = 25.0
planting_cost = 800.0
annual_cost = 0.0
interest_percent = 2.0
min_age = 60.0
green_up = 10.0
[columns]
curve = "curve1"
regrowth_curve = "curve2"
[subset]
theme1 = ["1"]
"""
CHILE = """green_up = 2.0\n[species]\nPinus = "pinus-radiata"\nEucapyltus = "eucalyptus-globulus"\n"""


@pytest.mark.parametrize(
    "flags", [[], ["--objectives", "value,regulation,even-flow", "--periods", "years", "--plans", "20"]]
)
@pytest.mark.parametrize("place", ["british-columbia", "chile-plantation"])
def test_green_up_on_real_maps_from_the_command_line(public, tmp_path, write, place, flags):
    folder = public / place
    layer = next(folder.glob("*.shp"))
    is_bc = place == "british-columbia"
    files = (
        [layer, "--yields", folder / "curve_points_table.csv"]
        if is_bc
        else [folder / "forest_stands.csv", "--map", layer]
    )
    result = run(
        "solve", *files, "--settings", write(BC if is_bc else CHILE, "s.toml"), "--out", tmp_path, *flags
    )
    assert result.returncode == 0, result.stderr
    assert "Green-up costs" in result.stdout

    meta, _, shapes, fields = pyogrio.raw.read(layer)
    table = dict(zip(meta["fields"], fields, strict=True))
    names = [str(k + 1) for k in range(len(shapes))] if is_bc else table["id_rodal"].tolist()
    ages = dict(zip(names, table["age" if is_bc else "edad_ini"].tolist(), strict=True))
    pairs = [
        (names[i], names[j]) for i, j in independent.neighbours(shapely.make_valid(shapely.from_wkb(shapes)))
    ]
    summary, schedules = (
        json.loads((tmp_path / "summary.json").read_text("utf-8")),
        pd.read_csv(tmp_path / "schedules.csv", dtype={"stand": str}, index_col="stand"),
    )
    assert (len(pairs) > 200, len(schedules), len(pyogrio.raw.read(tmp_path / "plan.gpkg")[2])) == (
        True,
        146 if is_bc else 105,
        len(names),
    )
    for plan in schedules:
        assert not independent.green_up_breaches(
            schedules[plan].to_dict(), ages, pairs, 10 if is_bc else 2, summary["rotation"]
        )
