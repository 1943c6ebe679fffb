"""Plans that may divide stands, against the whole linear programme."""

import pytest

from benchmarks.forests import made_estate
from solver import solve
from tests.independent_estate.programme import Programme
from tests.solver.models.estate.support import LIMITS, check_plans, independent, made_settings, random_forest

SUPPLY, STOCK, BOTH = ("value", "supply"), ("value", "ending-stock"), ("value", "supply", "ending-stock")
SHORTFALL = 5e-4
# A frontier stops just short of an objective's greatest, whose last trace can cost more than all the rest.
NEAR_TOP = 1e-3


def check_against_programme(forest, settings, objectives, plans):
    frontier = solve(forest, settings, objectives=objectives, plans=plans)
    estate = independent(forest, settings, frontier)
    programme, table = Programme(estate), frontier.table()
    keys = [name.replace("-", "_") for name in objectives[1:]]
    for row, again in zip(table.to_dict("records"), check_plans(estate, frontier), strict=True):
        # A hair below the plan's scores, so that rounding cannot put the greatest out of reach.
        best = programme.best_value(**{key: row[key] * (1 - 1e-12) for key in keys})
        assert best * (1 - SHORTFALL) <= row["value"] <= best * (1 + 1e-6)
        assert best * (1 - 1e-6) <= row["value_bound"] <= best * (1 + 2 * SHORTFALL)
        assert again.divided <= estate.binding_rows(again.totals) + 2

    assert table["value"][0] >= programme.best_value() * (1 - SHORTFALL)
    for key in keys:
        assert table[key].max() == pytest.approx(getattr(programme, f"greatest_{key}")(), rel=NEAR_TOP)
    return programme


@pytest.mark.parametrize(
    ("limits", "objectives", "changes"),
    [
        ("none", SUPPLY, {"supply_of": "pulp", "supply_years": [5, 22]}),
        ("contract", STOCK, {"timing": "start"}),
        ("flow", SUPPLY, {"period": 2.5, "price_level_percent": -30.0}),
        ("product", BOTH, {"timing": "start", "period": 5}),
        ("area and cash", SUPPLY, {"ending_stock": 15_000.0}),
        ("stocks", BOTH, {}),
    ],
)
def test_divided_plans_are_the_optimum(limits, objectives, changes):
    forest = random_forest(25, seed=1, own_cells=True)
    settings = made_settings(split_stands=True, limits=LIMITS[limits], **changes)
    check_against_programme(forest, settings, objectives, plans=3 * len(objectives) - 2)


@pytest.mark.parametrize("from_rough_prices", [False, True])
def test_divided_plans_of_the_benchmarks_estate_are_the_optimum(monkeypatch, from_rough_prices):
    """It has more stands than the solver has groups, and far more than rows that can bind."""
    if from_rough_prices:
        monkeypatch.setattr("solver.models.estate.divided.master._MANY_PERIODS", 0)
    forest, settings = made_estate(150)
    check_against_programme(forest, settings.changed(split_stands=True, horizon=20), SUPPLY, plans=4)
