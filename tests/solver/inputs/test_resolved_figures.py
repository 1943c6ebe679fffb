"""What is said to hold, and to go unused, against what the models do."""

import numpy as np
import pytest
from pytest import approx

from solver import Settings, solve
from solver.exports import caveats
from solver.inputs import figures_of, with_rules
from solver.models.estate.setup import set_up
from tests.solver.models.estate import by_hand
from tests.solver.models.estate.support import CROPS, made_settings, random_forest
from tests.solver.models.rotation.support import BY_HAND
from tests.support import run, tabled

ALL_PULP = {"old": {"shares": {"pulp": [[1, 100]]}}}
TWO_CROPS = {"old": by_hand.CURVES["old"], "gum": by_hand.CURVES["old"], "bare": by_hand.CURVES["bare"]}


def said(frontier):
    return [str(one) for one in frontier.notices.messages if one.code.startswith("prices.")]


def assumed(frontier, start):
    (value,) = (value for label, value in frontier.assumptions.rows if str(label).startswith(start))
    return value if isinstance(value, float) else str(value)


def two_crops(**settings):
    forest = tabled([1, 2, 4], [30] * 3, TWO_CROPS, regrowth_curve="bare", curve=["old", "old", "gum"])
    return solve(forest, by_hand.BASE.changed(**settings), plans=2)


@pytest.mark.parametrize(
    ("cells", "notice", "row"),
    [
        (
            [38, 34, 36],
            "Not used: the stumpage price. The inventory gives every planned stand its own price.",
            "34 to 38, by stand",
        ),
        (
            [38, np.nan, 36],
            "Used only in part: the stumpage price. The inventory gives 2 stands their own price.",
            "36 to 38, by stand; 20 for the other stands",
        ),
    ],
)
def test_a_price_that_the_inventory_overrules_is_named(cells, notice, row):
    frontier = solve(tabled([1, 2, 3], [8, 12, 3], price=cells), BY_HAND.changed(price=20), plans=2)
    assert (said(frontier), assumed(frontier, "Stumpage")) == ([notice], row)


def test_nothing_is_said_of_figures_that_are_used_or_were_not_given():
    priced = tabled([1, 2, 3], [8, 12, 3], price=[38, 34, 36])
    assert said(solve(priced, BY_HAND.changed(price=None), plans=2)) == []
    assert said(by_hand.solved(plans=2, felling_cost=5)) == []


def test_the_prices_of_products_are_not_listed_where_stands_have_their_own():
    frontier = by_hand.solved(crops=ALL_PULP, products={"pulp": 110}, columns={"price": [20, 9, 5]}, plans=2)
    reason = "The inventory gives every planned stand its own price."
    assert said(frontier) == [f"Not used: the stumpage price and the price of pulp. {reason}"]
    assert assumed(frontier, "Price of pulp") == f"Not used. {reason}"


def test_a_crop_with_no_products_is_said_to_sell_at_an_assumed_price():
    frontier = two_crops(price=None, crops=ALL_PULP, products={"pulp": 20})
    assert frontier.plan(1).value == approx(300 * 20 + 400 * 30)
    assert str(caveats(frontier)[0]).startswith("No price is given for timber of gum and bare, so €30 a m³")
    assert assumed(frontier, "Stumpage") == "30 for gum and bare"


def test_no_price_is_said_to_be_assumed_where_each_crop_has_its_own():
    frontier = two_crops(price=None, crops={"old": {"price": 12}, "gum": {"price": 8}, "bare": {"price": 8}})
    assert not [one for one in caveats(frontier) if one.code.startswith("growth.assumed-price")]
    assert assumed(frontier, "Stumpage") == "8 for gum and bare; 12 for old"
    assert frontier.assumptions.price is None


def test_the_assumptions_have_the_changed_price_and_the_summary_the_one_given():
    frontier = by_hand.solved(price=None, price_level_percent=-10, plans=2)
    assert (assumed(frontier, "Stumpage"), frontier.assumptions.price) == (approx(27), 30)
    assert assumed(frontier, "Change in every").startswith("−10%.")


def test_costs_that_no_crop_bears_are_named():
    crops = {"old": {"planting_cost": 70, "next": [{"curve": "bare", "cost": 5}]}}
    assert said(by_hand.solved(thinning_cost=9, crops=crops, plans=2)) == [
        "Not used: the thinning cost. The crops old and bare are not thinned.",
        "Not used: the planting cost for old. The crop old is not planted again.",
    ]


def test_the_command_line_names_a_price_that_is_not_used(write):
    stands = write("stand,area,age,site_index,price\nA,2,10,20,38\nB,3,6,20,34\n", "stands.csv")
    result = run("check", stands, "--settings", write("price = 20.0", "s.toml"))
    assert "Not used: the stumpage price." in result.stderr


def test_a_species_that_may_be_planted_has_the_default_price_of_its_model():
    stands = tabled([1], [8], site_index=20.0, species="Eucalyptus globulus")
    crops = {"eucalyptus-globulus": {"next": [{"curve": "pinus-radiata", "cost": 900}], "felling_cost": 50}}
    resolved = figures_of(stands, Settings(model="estate", growth="eucalyptus-globulus", crops=crops))
    prices = {one.crop: (one.least, one.origin) for one in resolved.prices}
    assert prices == {"Eucalyptus globulus": (30, "default"), "pinus-radiata": (20, "default")}
    assert {one.crop for one in resolved.of_crop("eucalyptus-globulus")} == {"Eucalyptus globulus"}


MONEY = ("price", "thinning_price", "planting_cost", "felling_cost", "thinning_cost")


def _random_case(seed):
    """A few of the made crops, with prices and costs given here and there, and the place of each."""
    random = np.random.default_rng(seed)
    forest = random_forest(5, seed)
    stands = forest.stands.iloc[np.sort(random.choice(5, 2, replace=False))].assign(age=6.0, volume=np.nan)
    stands["price"] = np.where(random.random(2) < 0.3, 47.0, np.nan)
    values = made_settings(horizon=10, period=5, thinning_price=17.0, planting_cost=1234.0).model_dump()
    places = [(name, "") for name in (*MONEY, "products.sawlog", "products.pulp")]
    for key in CROPS:
        for name in random.choice([*MONEY, "products.pulp"], 2, replace=False):
            _put(values, name, key, float(random.integers(20, 60)))
            places.append((str(name), key))
    return type(forest)(stands, forest.yields), values, places


def _put(values, name, owner, figure):
    table = values["crops"][owner] if owner else values
    *inner, last = name.split(".")
    (table[inner[0]] if inner else table)[last] = figure


def _money(forest, settings):
    estate = set_up(with_rules(forest, settings), settings).built.estate
    return np.concatenate([estate.graph.amounts.ravel(), estate.stands.rates.ravel(), estate.stands.ending])


@pytest.mark.parametrize("seed", range(2))
def test_a_figure_is_said_to_be_unused_just_if_changing_it_changes_nothing(seed):
    forest, values, places = _random_case(seed)
    settings = Settings(**values)
    resolved, before = figures_of(forest, settings), _money(forest, settings)
    for name, owner in places:
        if owner and owner not in resolved.products:
            continue
        other = settings.model_dump()
        _put(other, name, owner, 77.0)
        unused = resolved.why_unused(name, owner)
        is_same = np.allclose(_money(forest, Settings(**other)), before, rtol=1e-10)
        assert is_same == bool(unused and unused.is_wholly_unused), (name, owner, unused)
