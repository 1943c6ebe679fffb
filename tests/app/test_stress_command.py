"""`harvest-frontier stress`, on a forest's files and on a project."""

import pandas as pd
import pytest

from solver import stress_test
from tests.support import FIXTURES, SAMPLES, run, solved

FOLDER = SAMPLES / "eucalyptus-mature"
FILES = (FOLDER / "stands.csv", "--settings", FOLDER / "settings.toml", "--plans", 3)


def test_it_writes_what_python_gives(tmp_path):
    result = run("stress", *FILES, "--test-plans", "1,3", "--fire-percent", 2, "--seed", 7, "--out", tmp_path)
    assert result.returncode == 0, result.stderr
    frontier = solved("eucalyptus-mature", plans=3)
    test = stress_test(frontier, frontier.plan(3), fire_percent=2, seed=7)
    table, fan, futures = (
        pd.read_csv(tmp_path / f"stress{name}.csv") for name in ("", "_supply", "_futures")
    )
    assert table.iloc[1].to_dict() == pytest.approx({"plan": 3, **test.figures()})
    assert fan[fan["plan"] == 3]["p5"].tolist() == pytest.approx(test.fan[:, 0])
    assert futures[futures["plan"] == 3]["value"].tolist() == pytest.approx(test.values)
    assert "After a fire, the salvage is sold" in result.stdout
    assert f"it can promise about {int(test.flexible_promise):,} m³ a year" in result.stdout


def test_a_released_projects_chosen_and_pinned_plans(tmp_path):
    result = run("stress", FIXTURES / "format-1.harvest", "--price-swing-percent", 0, "--out", tmp_path)
    assert result.returncode == 0, result.stderr
    table = pd.read_csv(tmp_path / "stress.csv")
    assert len(table) > 1
    assert table["mean_value"].tolist() == pytest.approx(table["planned_value"].tolist())
    assert "Nothing burns" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((*FILES, "--fire-percent", 200), "fire_percent cannot be 200"),
        ((*FILES, "--test-plans", "best"), "--test-plans takes"),
        ((FIXTURES / "format-1.harvest", "--plans", 5), "has its own files and plans"),
    ],
)
def test_slips_are_refused(tmp_path, arguments, said):
    result = run("stress", *arguments, "--out", tmp_path)
    assert (result.returncode, list(tmp_path.iterdir())) == (2, [])
    assert said in result.stderr
