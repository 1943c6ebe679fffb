"""What is said beside a plan that is to be signed: what its stock falls to, and its largest clearcut."""

from pytest import approx

from app.figures.by_model import CHARTS
from solver import Settings, solve
from solver.exports import large_felling, lead_figures, yield_ignores_limits
from tests.solver.plans.test_steadiness import SUPPLY, forest
from tests.support import tabled


def test_one_even_rotation_falls_to_the_stock_of_its_second_and_is_signed_by_the_year():
    # 10 m³/ha grow each year. In a rotation of 10 years, 100 ha then hold 5,000 m³ and yield 1,000 a year.
    old = tabled([2] * 50, [20] * 50, {"c": {age: 10 * age for age in range(1, 41)}})
    frontier = solve(old, Settings(rotation=10, min_age=5, suggest="steady"), plans=4)
    plan = frontier.plan(4)
    assert frontier.regulated_stock == approx(5000, rel=0.02)
    assert "in 20 years, to about the " in str(lead_figures(frontier, plan)[0].note)
    harvest, growth, lasting = CHARTS["rotation"].of_report(frontier, plan)[0].figure["data"]
    assert harvest["y"][10:20] == approx(1000, abs=201)
    assert growth["y"] == approx(1000, rel=0.02)
    assert lasting["y"] == approx([1000, 1000])
    assert large_felling(plan) is None


def test_a_supply_says_whether_it_leaves_what_its_yield_needs():
    # Regulated, a tenth of the land has each age from 1 to 10 as a year ends: 5,500 m³ in all.
    old = tabled([5] * 20, [20] * 20, {"c": {age: 10 * age for age in range(1, 41)}})
    said = {}
    for left in (0, 5500, 9000):
        settings = SUPPLY.changed(ending_stock=left, peak_percent=None, horizon=2, interest_percent=20)
        frontier = solve(old, settings, plans=2)
        said[left] = str(lead_figures(frontier, frontier.plan(1))[0].note)
    assert frontier.regulated_stock == 5500
    assert "to less than the" in said[0]
    assert "to about the" in said[5500]
    assert "and leaves more than the" in said[9000]


def test_a_stand_of_several_years_harvest_is_named_and_its_year_does_not_flatten_the_chart():
    # Two stands of 50 ha yield 10,000 m³ each in every ten years. The one that is felled late in the first
    # decade is too young in the second, so the mean is 1,900 a year.
    settings = SUPPLY.changed(split_stands=False, period=10, horizon=100, detail_years=10, widen_peak=False)
    frontier = solve(forest([12.0] * 2), settings.changed(ending_stock=None, timing="middle"), plans=2)
    plan = frontier.plan(1)
    felling = large_felling(plan)
    assert str(felling.said).endswith("50.0 ha and 10,000 m³, which is 5 years' harvest at once.")
    # Three years' harvest stands on 28.5 ha.
    assert felling.changes == {"split_over": 20, "min_part": 10}
    bars = CHARTS["estate"].of_plan(plan)[0].figure["data"][0]
    assert (plan.harvest_range[1], bars["y"].tolist()) == (10_000, [2000, 1000, *[2000] * 8])


def test_many_stands_have_no_large_clearcut_and_a_limit_on_the_stock_qualifies_the_yield():
    free = solve(forest([12.0] * 20), SUPPLY, plans=2)
    assert large_felling(free.plan(1)) is None and yield_ignores_limits(free) is None
    kept = solve(free.forest, SUPPLY.changed(limits=[{"on": "stock", "at_least": 9000}]), plans=2)
    assert "takes no account of the limits" in str(yield_ignores_limits(kept))


def test_a_horizon_that_is_left_out_is_twice_the_single_years_at_least():
    settings = SUPPLY.changed(horizon=None)
    ends = [
        solve(forest([12.0] * 20), settings.changed(detail_years=years), plans=2).plan(1).horizon.end
        for years in (None, 5, 15)
    ]
    # The best rotation is the least that is allowed, of 10 years.
    assert ends == [20, 20, 30]
