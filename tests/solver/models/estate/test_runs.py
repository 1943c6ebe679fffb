"""Limits and supplies that hold for the mean of each run of years."""

import numpy as np
import pytest

from solver import solve
from tests.solver.models.estate.support import made_settings, random_forest


def means(plan, periods):
    """The m³ a year of each run of so many periods of three years."""
    return np.convolve(plan.flows()["volume"], np.ones(periods) / periods, "valid")


def test_a_supply_over_years_is_the_lowest_mean_and_higher_than_one_of_every_period():
    forest = random_forest(12, 1)
    strict = solve(forest, made_settings(), plans=3)
    frontier = solve(forest, made_settings(supply_over_years=9), plans=3)
    assert [plan.supply for plan in frontier] == pytest.approx([means(plan, 3).min() for plan in frontier])
    assert frontier.scores["supply"].max() > strict.scores["supply"].max()


def test_a_cap_holds_for_each_mean_and_not_for_each_period():
    settings = made_settings(limits=[{"at_most": 1400.0, "over_years": 5}], split_stands=True)
    frontier = solve(random_forest(12, 1), settings, plans=2)
    assert means(frontier.plan(1), 2).max() == pytest.approx(1400)
    assert means(frontier.plan(1), 1).max() > 1500
    assert "on average over any 6 years running" in " ".join(map(str, frontier.plan(1).explanations()))


def test_a_fall_is_from_one_run_to_the_next():
    settings = made_settings(limits=[{"max_fall_percent": 10.0, "over_years": 6}], split_stands=True)
    runs = means(solve(random_forest(12, 1), settings, plans=2).plan(1), 2)
    assert (runs[2:] / runs[:-2]).min() == pytest.approx(0.9)
