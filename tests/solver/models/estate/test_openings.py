"""Plans replayed on their polygons, and set against an integer programme."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from pytest import approx

from sample_forests.make_samples import polygons
from solver import read_settings, solve
from solver.inputs.shapes import Shapes
from tests.independent_estate import openings
from tests.solver.models.estate import support
from tests.solver.models.estate.support import LIMITS, check_plans, independent, random_forest
from tests.support import run


def made_settings(**changes):
    """With no greatest age, which would have neighbours that are overdue felled together."""
    crops = support.CROPS | {"gum": support.CROPS["gum"] | {"max_age": None}}
    return support.made_settings(**changes).changed(crops=crops)


def mapped(count, seed, **options):
    forest = random_forest(count, seed, **options)
    return replace(forest, shapes=Shapes(polygons(forest.stands["area"].to_numpy(), seed), None))


def adjacent(forest, distance=0):
    return openings.adjacency(
        forest.stands["stand"].tolist(), openings.neighbours(forest.shapes.geometry, distance)
    )


RULES = {
    "apart": {"green_up": 2},
    "size": {"green_up": 5, "max_opening": 9, "limits": LIMITS["contract"][1:]},
    "mean": {"green_up": 4, "mean_opening": 4.5, "max_opening": 14},
    "distance": {"max_opening": 7, "neighbour_distance": 40, "timing": "start"},
    "fire and sites": {"green_up": 4, "max_opening": 10, "fire_percent": 1, "site_cost": 900},
}


@pytest.mark.long
@pytest.mark.parametrize(("seed", "rules"), list(enumerate(RULES, 20)))
def test_no_plan_breaks_a_rule_on_its_polygons(seed, rules):
    forest, settings = mapped(40, seed, own_cells=rules != "apart"), made_settings(**RULES[rules])
    frontier = solve(forest, settings, objectives=("value", "supply"), plans=2)
    near = adjacent(forest, settings.neighbour_distance or 0)
    times = 3 * (np.arange(10) + 0.5 * (settings.timing == "middle"))
    for plan in frontier:
        assert not openings.breaches(plan.operations(), forest.stands, near, settings, times)
        assert plan.stand_values.sum() - plan.overheads == approx(plan.value)
    if not settings.fire_percent:
        check_plans(independent(forest, settings, frontier), frontier)
    free = solve(
        forest, settings.without_openings().changed(site_cost=0), objectives=("value", "supply"), plans=2
    ).plan(1)
    assert openings.breaches(free.operations(), forest.stands, near, settings, times)


@pytest.mark.parametrize(("count", "seed"), [(4, 1), (14, 2), (16, 3)])
def test_the_best_plan_and_its_bound_lie_about_the_integer_programmes_optimum(count, seed):
    forest, settings = mapped(count, seed), made_settings(green_up=6, period=5, max_opening=220 / count)
    frontier = solve(forest, settings, objectives=("value", "ending-stock"), plans=2)
    plan = frontier.plan(1)
    near = openings.adjacency(forest.stands["stand"].tolist(), plan.opening_rules.pairs)
    best, bound = openings.IntegerProgramme(independent(forest, settings, frontier), near).best_value()
    assert 0.995 * best <= plan.value <= bound * (1 + 1e-9)
    assert best * (1 - 1e-9) <= plan.value_bound < plan.outcome.free_bound[0]


@pytest.mark.long
def test_sites_are_counted_right_and_cost_little_more_than_they_must():
    forest, settings = mapped(9, 4), made_settings(period=5)
    frontier, near = solve(forest, settings, objectives=("value", "sites"), plans=4), adjacent(forest)
    programme = openings.IntegerProgramme(independent(forest, settings, frontier), near, count_sites=True)
    assert frontier.scores["sites"][-1] <= frontier.scores["sites"][0] / 2
    for plan in frontier:
        assert plan.scores["sites"] == sum(openings.sites(plan.operations(), near).values())
        best, bound = programme.best_value(most_sites=plan.scores["sites"])
        assert 0.99 * best <= plan.value <= bound * (1 + 1e-9)


MAPS = {
    "british-columbia": """
        price = 25.0
        planting_cost = 800.0
        interest_percent = 2.0
        min_age = 60.0
        horizon = 100
        period = 10
        green_up = 20.0
        max_opening = 40.0
        columns = { curve = "curve1", regrowth_curve = "curve2" }
        subset = { theme1 = ["1"] }
    """,
    "chile-plantation": """
        horizon = 24
        period = 2
        green_up = 3.0
        max_opening = 60.0
        species = { Pinus = "pinus-radiata", Eucapyltus = "eucalyptus-globulus" }
    """,
}


@pytest.mark.long
@pytest.mark.parametrize("place", MAPS)
def test_exported_operations_break_no_rule_on_real_maps(public, tmp_path, write, place):
    folder, settings = public / place, write(f'model = "estate"\n{MAPS[place]}', "settings.toml")
    layer, is_bc = next(folder.glob("*.shp")), place == "british-columbia"
    files = (
        [layer, "--yields", folder / "curve_points_table.csv"]
        if is_bc
        else [folder / "forest_stands.csv", "--map", layer]
    )
    result = run(
        "solve", *files, "--settings", settings, "--out", tmp_path, "--plans", "2", "--write-plans", "all"
    )
    assert result.returncode == 0, result.stderr

    meta, _, shapes, fields = pyogrio.raw.read(layer)
    table, shapes = (
        dict(zip(meta["fields"], fields, strict=True)),
        shapely.make_valid(shapely.from_wkb(shapes)),
    )
    names = [str(k + 1) for k in range(len(shapes))] if is_bc else table["id_rodal"].tolist()
    stands = pd.DataFrame(
        {"stand": names, "age": table["age" if is_bc else "edad_ini"], "area": shapely.area(shapes) / 1e4}
    )
    near, rules = openings.adjacency(names, openings.neighbours(shapes)), read_settings(settings)
    times = np.arange(rules.period / 2, rules.horizon, rules.period)
    operations = pd.read_csv(tmp_path / "operations.csv", dtype={"stand": str})
    for _, plan in operations.groupby("plan"):
        # The inventories' areas are rounded.
        assert not openings.breaches(
            plan, stands, near, rules.changed(max_opening=1.001 * rules.max_opening), times
        )
        assert plan["opening_area"].max() > 0.8 * rules.max_opening
