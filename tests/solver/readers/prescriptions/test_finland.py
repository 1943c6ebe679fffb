"""Six Finnish holdings as published, against the figures that their project's own tests expect."""

import pandas as pd
import pytest
from pytest import approx

from solver import InputError, read_forest, read_settings, solve
from tests.support import run

SETTINGS = """
interest_percent = 5.0
prescriptions_per = "stand"
prescription_columns = {{ value = "npv_5_percent" }}
subset = {{ holding = "{holding}" }}
outputs = {{ harvest_value_period = {{ kind = "flow" }} }}
"""
OBJECTIVES = "value,harvest_value_period"
# The greatest value and its gain in stock, and then the greatest harvest value and its value.
CHECKS = {
    1: (45_654.952, 1_043.729, 36_780.631, 29_722.469),
    2: (42_937.004, 1_275.250, 53_632.887, 17_555.857),
}


@pytest.fixture
def files(public):
    return [public / "finland-prescriptions" / name for name in ("alternatives.csv", "alternatives_key.csv")]


def figures(plans, stock):
    most = plans.loc[plans["harvest_value_period"].idxmax()]
    return plans["value"].iloc[0], stock.iloc[-1] - stock.iloc[0], most["harvest_value_period"], most["value"]


@pytest.mark.parametrize("holding", range(1, 7))
def test_each_holding_in_the_library(files, write, holding):
    settings = read_settings(write(SETTINGS.format(holding=holding), "settings.toml"))
    forest = read_forest(None, settings, prescriptions=files)
    assert (len(forest.stands), len(forest.prescriptions)) == (81, 948)
    assert all(forest.prescriptions.treatments)
    frontier = solve(forest, settings.changed(ending_stock=0), objectives=OBJECTIVES, plans=2)
    found = figures(frontier.table(), frontier.plan(1).flows()["stock"])
    rows = pd.read_csv(files[0], dtype={"unit": str}).query(f"holding == {holding}")
    rows["harvest"] = rows.filter(like="harvest_value").sum(axis=1)
    best = rows.groupby("unit")[["npv_5_percent", "harvest"]].max().sum()
    assert (found[0], found[2]) == approx(tuple(best), abs=5e-4)
    if holding in CHECKS:
        assert found == approx(CHECKS[holding], abs=5e-4)


@pytest.mark.parametrize("holding", CHECKS)
def test_on_the_command_line(files, write, tmp_path, holding):
    settings = write(SETTINGS.format(holding=holding), "settings.toml")
    flags = ["--prescriptions", files[0], "--prescriptions", files[1], "--settings", settings]
    result = run("solve", *flags, "--objectives", OBJECTIVES, "--plans", 2, "--out", tmp_path)
    assert result.returncode == 0, result.stderr
    stock = pd.read_csv(tmp_path / "flows.csv").query("plan == 1")["stock"]
    assert figures(pd.read_csv(tmp_path / "frontier.csv"), stock) == approx(CHECKS[holding], abs=5e-4)


def test_which_of_five_present_values_is_asked(files):
    with pytest.raises(InputError) as raised:
        read_forest(None, prescriptions=files)
    (fault,) = raised.value.faults
    assert (fault.setting, len(fault.choices)) == ("prescription_columns.value", 5)
