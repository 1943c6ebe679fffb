"""Two crops of 300 and 400 m³, each all of one product."""

from pytest import approx

from solver import solve
from tests.solver.inputs.test_resolved_figures import TWO_CROPS, said
from tests.solver.models.estate.by_hand import BASE
from tests.support import tabled


def solved(one, other, **settings):
    forest = tabled([1, 2, 4], [30] * 3, TWO_CROPS, regrowth_curve="bare", curve=["old", "old", "gum"])
    crops = {"old": {"shares": {one: [[1, 100]]}}, "gum": {"shares": {other: [[1, 100]]}}}
    return solve(forest, BASE.changed(crops=crops, **settings), plans=2)


def test_a_product_spelt_in_two_ways_is_one_with_one_price():
    frontier = solved("pulp", "Pulp", products={"pulp": 20})
    plan = frontier.plan(1)
    assert list(plan.operation_arrays.products) == ["pulp"]
    assert plan.value == approx(700 * 20)
    assert "'Pulp' is taken to be the product 'pulp'." in said(frontier)


def test_a_limit_and_a_promise_may_use_either_spelling():
    limits = [{"on": "Leña", "at_most": 400}]
    plan = solved("lena", "Leña", limits=limits, supply_of="Leña").plan(1)
    assert (plan.flows()["lena"].tolist(), plan.supply) == (approx([400, 300]), approx(300))


def test_names_that_are_priced_apart_stay_two_products():
    frontier = solved("pulp", "Pulp", products={"pulp": 20, "Pulp": 5})
    assert frontier.plan(1).value == approx(300 * 20 + 400 * 5)
    assert any("count as separate products" in notice for notice in said(frontier))


def test_signs_tell_products_apart():
    assert list(solved("<20 cm", ">20 cm").plan(1).operation_arrays.products) == ["<20 cm", ">20 cm"]
