"""Plans worked out again from their operations: ages, volumes, products, cash, stock, value and limits."""

import json

import pandas as pd
import pytest

from solver import solve
from tests.independent_estate.estate import Estate
from tests.independent_estate.replay import replay
from tests.solver.models.estate.support import (
    LIMITS,
    check_plan,
    check_plans,
    independent,
    made_settings,
    random_forest,
)
from tests.support import run

SUPPLY = ("value", "supply")


@pytest.mark.parametrize("split_stands", [False, True], ids=["whole", "divided"])
@pytest.mark.parametrize(("seed", "limits"), list(enumerate(LIMITS, 10)))
def test_plans_are_what_they_say_and_keep_every_limit(seed, limits, split_stands):
    forest = random_forest(40, seed, own_cells=True)
    timing, period = ("middle", "start")[seed % 2], (2, 3, 5)[seed % 3]
    settings = made_settings(limits=LIMITS[limits], split_stands=split_stands, timing=timing, period=period)
    settings = settings.changed(price_level_percent=(0, 35, 0, -10)[seed % 4])
    frontier = solve(forest, settings, objectives=SUPPLY, plans=3)
    estate = independent(forest, settings, frontier)
    assert (frontier.plan(1).horizon.end, frontier.plan(1).horizon.period) == (30, period)
    assert len(check_plans(estate, frontier)) >= 2
    today = sum(stand.area * stand.land.volume(stand.crop, 0.0) for stand in estate.stands)
    assert 0 < estate.ending_stock <= today * (1 + 1e-9)


@pytest.mark.parametrize("split_stands", [False, True], ids=["whole", "divided"])
def test_the_command_lines_files_replay(tmp_path, split_stands):
    forest = random_forest(30, seed=3, own_cells=True)
    settings = made_settings(limits=LIMITS["contract"], split_stands=split_stands)
    forest.stands.to_csv(tmp_path / "stands.csv", index=False)
    forest.yields.to_csv(tmp_path / "yields.csv", index=False)
    (tmp_path / "settings.toml").write_text(settings.toml())
    files = [
        f"--{name}={tmp_path / file}"
        for name, file in (("yields", "yields.csv"), ("settings", "settings.toml"), ("out", "out"))
    ]
    options = ["--model", "estate", "--plans", "3", "--write-plans", "all"]
    result = run("solve", tmp_path / "stands.csv", *files, *options)
    assert result.returncode == 0, result.stderr

    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    table, operations, flows = (
        pd.read_csv(tmp_path / "out" / f"{name}.csv") for name in ("frontier", "operations", "flows")
    )
    estate = Estate(
        forest.stands, forest.yields, settings, summary["ending_stock"], summary["supply_periods"]
    )
    assert set(operations["plan"]) == set(table["plan"])
    for row in table.to_dict("records"):
        check_plan(estate, row, *(frame[frame["plan"] == row["plan"]] for frame in (operations, flows)))


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ({"period": 1, "action": "clearcut", "next": "pine"}, "may not have {'clearcut'} in period 1"),
        ({"period": 4, "action": "clearcut", "next": "pine"}, "may not have nothing done in period 2"),
        ({"period": 2, "action": "thinning", "area": 101.0}, "more than the whole"),
    ],
)
def test_the_replay_refuses_what_the_rules_forbid(row, fault):
    forest = random_forest(1, seed=0)
    stands = forest.stands.assign(curve="pine", age=11.0)
    operations = pd.DataFrame([{"stand": "S0", "part": 1, "area": 100.0, "volume": 1.0} | row])
    with pytest.raises(AssertionError, match=fault):
        replay(Estate(stands, forest.yields, made_settings()), operations)


def test_a_frontier_of_few_whole_plans_does_not_deny_a_conflict():
    forest = random_forest(40, seed=12, own_cells=True)
    forest.stands.loc[[4, 16], "age"] = 14.0
    settings = made_settings(limits=LIMITS["flow"], period=2)
    few, many = (solve(forest, settings, objectives=SUPPLY, plans=count) for count in (3, 10))
    assert many.scores["supply"].max() > 1.02 * many.scores["supply"][0]
    assert len(few) > 1, few.notices
