"""Costs by stand, class and crop among the resolved figures, the notices and the assumptions."""

from solver import Settings
from solver.inputs import figures_of, with_rules
from solver.inputs.figure_words import figure_notices
from solver.inputs.stand_figures import class_notices
from solver.plans.cost_assumptions import cost_rows
from tests.support import tabled

CURVES = {"pine": {10: 100, 30: 400}, "gum": {5: 100, 15: 300}}
FOREST = tabled([2, 3], [10, 12], CURVES, slope=[5, 40], rent=[0, 90], kept=[None, 20])
STEEP = {"slope": {"over 30": {"logging_cost": 25}}}


def said(**given):
    """The notices, and the rows of the assumptions."""
    settings = Settings(**{"model": "estate", "price": 50} | given)
    resolved = figures_of(FOREST, settings)
    rows = cost_rows(with_rules(FOREST, settings), settings, resolved)
    return list(map(str, figure_notices(resolved, settings))), {str(label): str(one) for label, one in rows}


def test_nothing_is_listed_that_is_not_set():
    assert said() == ([], {})


def test_what_holds_is_listed_and_a_class_draws_no_notice():
    columns = {"retention_percent": "kept"}
    assert said(logging_cost=14, costs_by=STEEP, retention_percent=5, columns=columns) == (
        [],
        {
            "Logging cost (EUR/m³)": "25 where a stand has its own; 14 for the other stands",
            "Retention (% of the area)": "20 where a stand has its own; 5 for the other stands",
            "Area retained (ha)": str(2 * 0.05 + 3 * 0.2),
            "Costs where slope is over 30": "logging 25 EUR/m³",
        },
    )


def test_costs_that_hold_nowhere_are_named():
    crops = {"pine": {"next": [{"curve": "gum"}]}, "gum": {"annual_cost": 7}}
    notices, _ = said(thinning_logging_cost=20, crops=crops)
    assert notices == [
        "Not used: the logging cost of thinnings. The crops pine and gum are not thinned.",
        "Not used: the annual cost for gum. The annual cost goes by today's crop, and no planned stand has"
        " gum today.",
    ]
    assert said(annual_cost=12, columns={"annual_cost": "rent"})[0] == [
        "Not used: the annual cost. Every planned stand has its own, from its cell or its class."
    ]
    assert said(model="rotation", annual_cost=12, columns={"annual_cost": "rent"})[0] == []


def test_the_business_is_set_down_only_by_the_model_that_uses_it():
    mills = {"North": {"prices": {"pulp": 48}, "price": 55, "haulage": 0.12, "distance": "slope"}}
    given = {"overheads": 900, "cost_change_percent": {"annual": 1.5}, "mills": mills}
    assert said(**given)[1] == {
        "Overheads (EUR a year)": "900.0",
        "Real change in costs": "annual costs +1.5% a year",
        "Mill: North": "pulp at 48 EUR/m³, other wood at 55 EUR/m³, haulage at 0.12 EUR/m³ a km and distances"
        " from the column 'slope'",
        "Wood that a mill takes": "Goes to the mills alone",
    }
    assert said(model="rotation", **given)[1] == {}


def test_prices_that_the_mills_overrule_are_named_and_none_is_assumed():
    mills = {"North": {"price": 55}}
    assert said(mills=mills, price=None)[0] == []
    assert said(mills=mills, sell_elsewhere=True)[0] == []
    reason = "That timber of pine goes to the mills, at their prices."
    assert said(mills=mills)[0] == [f"Not used: the stumpage price. {reason}"]
    settings = Settings(model="estate", mills=mills)
    resolved = figures_of(tabled([1], [9], CURVES, price=[40.0]), settings)
    assert resolved.prices == []
    assert list(map(str, figure_notices(resolved, settings))) == [
        f"Not used: the stumpage price that stands have of their own. {reason}"
    ]


def test_costs_of_a_class_that_hold_nowhere_are_named():
    classes = {"slope": {"0-50": {"thinning_logging_cost": 9, "annual_cost": 4}}}
    assert said(costs_by=classes)[0] == [
        "Not used: the logging cost of thinnings that stands have of their own. The crop pine is not thinned."
    ]
    settings = Settings(costs_by=classes, columns={"annual_cost": "rent"})
    assert list(map(str, class_notices(FOREST.stands, settings))) == [
        "Not used: the annual cost by slope. Every stand in those classes has its own in the inventory."
    ]
