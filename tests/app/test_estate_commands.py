"""`check`, `solve` and `sweep` with the estate model."""

import pandas as pd
import pytest
from pytest import approx

from tests.solver.models.estate.by_hand import BASE
from tests.support import SAMPLES, run


@pytest.fixture
def command(write, tmp_path):
    """Runs a subcommand on the forest of `by_hand`, which must deliver `at_least` m³ a year."""

    def ran(name, *flags, at_least=200):
        write("stand,area,age,curve,regrowth_curve\nA,1,30,old,bare\nB,2,30,old,bare\nC,4,30,old,bare\n")
        write("curve,age,volume\nold,1,100\nold,60,100\nbare,1,0\nbare,60,0.000001\n", "yields.csv")
        write(BASE.changed(split_stands=True, limits=[{"at_least": at_least}]).toml(), "settings.toml")
        files = ("stands.csv", "--yields", "yields.csv", "--settings", "settings.toml")
        return run(name, *files, *flags, cwd=tmp_path)

    return ran


def test_check_says_what_it_found_of_crops_thinnings_and_products():
    files = ("stands.csv", "--yields", "yields.csv", "--settings", "settings.toml")
    result = run("check", *files, cwd=SAMPLES / "mixed-estate")
    lines = {line.partition(":")[0]: line for line in result.stderr.splitlines()}
    stands, yields = (pd.read_csv(SAMPLES / "mixed-estate" / name) for name in files[:3:2])
    pine = stands.query("curve == 'pine-good' and reserved != 'yes'")
    *first, last = yields.query("curve == 'pine-good' and thinning > 0")["age"]
    assert f"{len(pine)} stands today, on {pine['area'].sum():.1f} ha." in lines["Crop pine-good"]
    assert f"thins it at ages {', '.join(map(str, first))} and {last}." in lines["Crop pine-good"]
    assert lines["Crop globulus-good"].endswith("followed by globulus-good or globulus-good coppice 1.")
    assert lines["Products"] == "Products: sawlog and pulp."


def test_check_states_the_limits_and_says_when_there_are_no_thinnings_or_products(command):
    said = command("check").stderr
    assert "No crop is thinned.\nThere are no products" in said
    assert "Limit: at least 200 m³ a year in years 1 to 2." in said


def test_solve_says_what_holds_the_suggested_plan_back(command):
    result = command("solve", "--out", "out", "--plans", 3)
    assert "Another 10 m³ a year of supply would cost about €20. That is the rate of" in result.stdout


def test_limits_csv_covers_the_plans_that_are_written(command, tmp_path):
    command("solve", "--out", "out", "--plans", 3, "--write-plans", "1,3")
    table = pd.read_csv(tmp_path / "out" / "limits.csv")
    assert list(table) == ["plan", "limit", "part", "period", "at_least", "at_most", "achieved"]
    # Of 700 m³, the first plan leaves the least that it may for the second year, and the last leaves half.
    assert table[["plan", "at_least"]].values.tolist() == [[1, 200], [1, 200], [3, 200], [3, 200]]
    assert table["achieved"].tolist() == pytest.approx([500, 200, 350, 350])
    sheet = pd.read_excel(tmp_path / "out" / "plan.xlsx", "Limits", engine="openpyxl")
    assert sheet[["When", "At least", "Unit"]].values.tolist()[1] == ["in year 2", 200, "m³ a year"]


def test_solve_ends_a_clash_with_the_nearest_figure(command):
    result = command("solve", "--out", "out", at_least=900)
    assert result.returncode == 2
    assert result.stderr.endswith("The nearest figure that can be had is 350 m³ a year.\n")


def test_a_sweep_varies_a_limit_and_a_crops_price(command, tmp_path):
    varied = ("--vary", "limits.1.at_least=100,300,900", "--vary", "crops.old.price=10,20")
    result = command("sweep", *varied, "--plans", 2, "--workers", 1, "--out", "out")
    table = pd.read_csv(tmp_path / "out" / "sweep.csv")
    best = table.query("plan == 1").set_index(["settings.limits.1.at_least", "settings.crops.old.price"])
    assert best["value"].to_dict() == approx(
        {(100, 10): 6800, (100, 20): 13_600, (300, 10): 6400, (300, 20): 12_800}
    )
    assert result.returncode == 2
    assert table["error"].dropna().str.contains("can be had is 350").tolist() == [True, True]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["limits.2.at_least=1"], "The settings have no limits.2.at_least to vary."),
        (["limits.1.at_lest=1"], "Did you mean 'at_least'?"),
        (["crops.olde.price=1"], "Did you mean 'old'?"),
        (["horizon.years=1"], "The settings have no horizon.years to vary."),
        (["price=1"], "The price has --prices"),
        (["horizon"], "--vary takes a setting and its figures"),
        (["horizon=4", "--model", "rotation"], "Only the estate model uses horizon."),
    ],
)
def test_a_sweep_refuses_what_it_cannot_vary(command, flags, said):
    result = command("sweep", "--out", "out", "--vary", *flags)
    assert result.returncode == 2
    assert said in result.stderr


def test_a_further_search_says_what_it_found_and_bad_rounds_are_refused(command):
    said = command("solve", "--out", "out", "--search-further", "2").stderr
    assert "A further search found no better plan" in said
    refused = command("solve", "--out", "out", "--search-further", "0")
    assert refused.returncode and "1 to 10,000 rounds" in refused.stderr
