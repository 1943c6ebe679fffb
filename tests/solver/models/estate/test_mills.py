"""Mills, costs by the m³, real changes and the limits on money and land, worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solver import solve, stress_test
from solver.exports.limits import limit_summary
from solver.workflows import adjusted, frontier_bytes, load_frontier
from tests.solver.models.estate import by_hand
from tests.solver.models.estate.support import made_settings, random_forest

# Net of haulage, North pays the three stands €19, €15 and €11 a m³, and South €12, €14 and €16.
KM = {"north": [10.0, 50.0, 90.0], "south": [50.0, 30.0, 10.0]}
MILLS = {
    "North": {"price": 20, "haulage": 0.1, "distance": "north"},
    "South": {"price": 17, "haulage": 0.1, "distance": "south"},
}
BEST = 100 * 19 + 200 * 15 + 400 * 16
SHARES = {"old": {"shares": {"sawlog": [[0, 25]], "pulp": [[0, 75]]}}}


def best_plan(*limits, **settings):
    return by_hand.solved(*limits, columns=KM, plans=2, **{"mills": MILLS} | settings).plan(1)


def sent(plan):
    return plan.deliveries().groupby(["stand", "mill"])["volume"].sum().to_dict()


def test_each_load_goes_to_the_mill_that_pays_best_after_haulage():
    plan = best_plan()
    assert plan.value == approx(BEST)
    expected = {
        "stand": plan.forest.stands["stand"],
        "period": 1,
        "product": "",
        "mill": ["North", "North", "South"],
        "volume": [100.0, 200, 400],
        "km": [10.0, 50, 10],
        "revenue": [2000.0, 4000, 6800],
        "haulage": [100.0, 1000, 400],
    }
    pd.testing.assert_frame_equal(
        plan.deliveries(), pd.DataFrame(expected).reset_index(drop=True), check_dtype=False
    )
    assert plan.operation_arrays.costs["haulage"].sum() == approx(1500)


@pytest.mark.parametrize("split_stands", [True, False])
def test_a_contract_draws_the_load_that_loses_least_and_shares_it(split_stands):
    """South needs 50 m³ more. The second stand loses €1 a m³ by going there, and stays whole."""
    plan = best_plan({"mill": "South", "at_least": 450, "years": 1}, split_stands=split_stands)
    first, second, third = plan.forest.stands["stand"]
    assert plan.value == approx(BEST - 50)
    assert sent(plan) == approx(
        {(first, "North"): 100, (second, "North"): 150, (second, "South"): 50, (third, "South"): 400}
    )
    assert plan.operations()["part"].tolist() == [1, 1, 1]
    north, south = plan.intakes
    assert (south.volumes[""].tolist(), south.premiums[""].tolist()) == (approx([450, 0]), approx([1, 0]))
    assert not north.premiums[""].any()
    assert "at least 450 m³ a year at South in year 1" in str(plan.limit_results[0].words)
    (row,) = limit_summary(plan)
    assert (str(row.required), str(row.achieved)) == (
        "at least 450 m³ a year at South",
        "450 m³ a year at South",
    )


def test_whole_stands_meet_bands_at_two_mills_that_no_whole_load_fits():
    """Only the first two stands together, and then the third, give 280 to 420 m³ in each year."""
    limits = [{"mill": name, "at_least": 140, "at_most": 210} for name in MILLS]
    plan = best_plan(*limits)
    today = 190 * 11 + 210 * 16
    next_year = 100 * 19 + 60 * 15 + 140 * 14
    other_way = next_year + 0.8 * today
    assert plan.value == approx(max(today + 0.8 * next_year, other_way))
    assert not plan.violations


def test_wood_is_sold_elsewhere_only_if_that_is_allowed():
    assert best_plan(price=15.5).value == approx(BEST)
    plan = best_plan(price=15.5, sell_elsewhere=True)
    assert plan.value == approx(BEST + 200 * 0.5)
    assert plan.deliveries().query("mill == ''")[["volume", "revenue", "haulage"]].to_numpy().tolist() == [
        approx([200, 3100, 0])
    ]


def test_a_mill_takes_only_its_products_and_the_rest_is_sold_in_the_forest():
    frontier = by_hand.solved(columns=KM, crops=SHARES, mills={"Saw": {"prices": {"sawlog": 50}}}, plans=2)
    assert frontier.plan(1).value == approx(175 * 50 + 525 * 10)
    revenues = frontier.plan(1).operation_arrays.revenues
    assert {name: own.sum() for name, own in revenues.items()} == approx(
        {"sawlog": 8750, "pulp": 5250, "": 0}
    )
    assert "No mill takes pulp, so the plans sell that at the forest's own price." in frontier.notices


def test_the_supply_may_be_what_one_mill_gets():
    frontier = by_hand.solved(columns=KM, mills=MILLS, supply_of="North", split_stands=True)
    assert frontier.scores["supply"].max() == approx(350)
    whole = by_hand.solved(columns=KM, mills=MILLS, supply_of="North")
    last = whole.plan(len(whole))
    assert last.supply == approx(300, rel=0.01) and last.intakes[0].volumes[""].min() == approx(last.supply)


def test_a_budget_counts_every_cost_and_delays_the_felling():
    """A m³ costs €2 to log and €1 to haul, so €1,500 less €70 of annual costs pay for 476⅔ m³ a year."""
    costs = {"logging_cost": 2, "haulage_cost": 1, "annual_cost": 10, "split_stands": True}
    plan = by_hand.solved({"on": "spending", "at_most": 1500}, plans=2, **costs).plan(1)
    assert plan.flows()["volume"].tolist() == approx([1430 / 3, 700 - 1430 / 3])


def test_a_limit_on_the_area_planted_holds_back_the_clearcuts():
    plan = by_hand.solved({"on": "planted-area", "at_most": 4}, plans=2).plan(1)
    assert plan.flows()["felled_area"].tolist() == approx([4, 3])


def test_loss_is_never_delivered_and_pays_no_logging():
    plan = by_hand.solved(plans=2, loss_percent=10, logging_cost=4).plan(1)
    assert (plan.flows()["volume"][0], plan.value) == approx((630, 630 * 6))


def test_real_changes_run_to_the_horizon_and_no_further():
    """At 10% a year of interest, wood that gains 20% waits for the horizon: €14.40 then, less €4 × 1.05²."""
    changes = {"price_change_percent": 20, "cost_change_percent": {"logging": 5}, "logging_cost": 4}
    plan = by_hand.solved(plans=2, interest_percent=10, **changes).plan(1)
    assert plan.value == approx(700 * (14.4 - 4.41) / 1.21)


@pytest.mark.parametrize(
    ("limit", "settings", "said"),
    [
        ({"mill": "Nort"}, {}, "the mill 'Nort', and there is none of that name. Did you mean 'North'?"),
        (
            {"mill": "Saw", "on": "pulp"},
            {"crops": SHARES, "mills": {"Saw": {"prices": {"sawlog": 50}}}},
            "asks for pulp at Saw, which does not take it",
        ),
        ({}, {"crops": SHARES, "mills": {"Saw": {"prices": {"sawlogs": 50}}}}, "Did you mean 'sawlog'?"),
        (
            {},
            {"crops": SHARES, "price": None, "mills": {"Saw": {"prices": {"sawlog": 50}}}},
            "No mill takes pulp",
        ),
        (
            {},
            {"price_change_percent": {"pulp": 1}},
            "a change of price a year for 'pulp', which is no product",
        ),
        ({"mill": "North", "on": "stock"}, {}, "a mill goes only with a limit on the volume or on a product"),
    ],
)
def test_a_fault_in_the_mills_is_named(limit, settings, said):
    assert said in " ".join(
        by_hand.refusal(limit | {"at_least": 1}, columns=KM, **{"mills": MILLS} | settings)
    )


def test_shared_loads_outlast_saving_a_move_and_a_stress_test():
    frontier = by_hand.solved(
        {"mill": "South", "at_least": 450, "years": 1}, columns=KM, mills=MILLS, plans=2
    )
    opened = load_frontier(frontier_bytes(frontier))
    assert sent(opened.plan(1)) == approx(sent(frontier.plan(1)))
    first = frontier.forest.stands["stand"].iloc[0]
    moved = adjusted(opened, 1, {first: 1.0})
    assert (moved.value, moved.violations) == (approx(BEST - 50 - 0.2 * 1900), {})
    assert stress_test(opened, opened.plan(1), futures=20).values == approx(np.full(20, BEST - 50))


def scores(forest, **settings):
    """Those of both ends of the frontier."""
    frontier = solve(forest, made_settings(split_stands=True, **settings), plans=2)
    return np.c_[frontier.scores["value"], frontier.scores["supply"]]


def test_a_logging_cost_gives_the_plans_of_a_price_that_much_lower():
    forest = random_forest(12, 3)
    forest.stands["price"] = 45.0
    with_cost = scores(forest, logging_cost=12)
    forest.stands["price"] = 33.0
    assert with_cost == approx(scores(forest))


def test_mills_with_no_limits_give_the_plans_of_each_stand_s_best_price():
    forest = random_forest(12, 4)
    km = np.random.default_rng(4).uniform(5, 120, (2, 12))
    forest.stands["north"], forest.stands["south"] = km
    mills = {"North": MILLS["North"] | {"price": 50}, "South": MILLS["South"] | {"price": 47}}
    with_mills = scores(forest, mills=mills)
    forest.stands["price"] = np.maximum(50 - 0.1 * km[0], 47 - 0.1 * km[1])
    assert with_mills == approx(scores(forest))


def test_two_like_mills_with_a_minimum_each_are_one_with_their_sum():
    forest = random_forest(12, 5)
    forest.stands["north"] = np.random.default_rng(5).uniform(5, 120, 12)
    mill = MILLS["North"] | {"price": 50}
    limits = [{"mill": "A", "at_least": 500}, {"mill": "B", "at_least": 700}]
    two = scores(forest, mills={"A": mill, "B": mill}, limits=limits)
    assert two == approx(scores(forest, mills={"A": mill}, limits=[{"at_least": 1200}]))
    assert two[0, 0] < scores(forest, mills={"A": mill})[0, 0] * 0.999
