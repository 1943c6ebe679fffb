"""What holds for every estate, tried on seeded random ones that combine the features."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.forests import made_forest
from solver import Settings, read_forest, search_further, solve
from solver.exports import updated_inventory_csv
from solver.inputs.events import brought_forward
from solver.workflows import adjusted, events_of, frontier_bytes, load_frontier, moved_on, work_until
from tests.independent_estate.estate import Estate
from tests.independent_estate.fire import FireProgramme
from tests.independent_estate.programme import Programme
from tests.solver.models.estate.random_estates import (
    CARBON,
    START,
    limits_kept_by,
    random_estate,
    repeated_limits,
    seeds,
    tightened,
)
from tests.solver.models.estate.support import check_plans, independent
from tests.solver.models.estate.test_saving import assert_same

pytestmark = pytest.mark.long


def with_limits(seed, repeats=False, **changes):
    """An estate under limits that its steadiest plan keeps, and that its most valuable may not."""
    forest, settings = random_estate(seed)
    settings = settings.changed(**changes)
    repeated = repeated_limits(settings) * repeats
    first = solve(forest, settings.changed(limits=repeated), plans=2)
    limits = limits_kept_by(first.plan(len(first)), seed) + tightened(repeated, first.plan(len(first)))
    return forest, settings.changed(limits=limits, ending_stock=first.facts["ending_stock"] * 0.99)


@pytest.mark.parametrize("seed", seeds(8))
def test_divided_plans_are_the_optimum_of_the_independent_programme(seed, monkeypatch):
    if seed % 8 >= 4:
        monkeypatch.setattr("solver.models.estate.divided.holdings._MOST_IN_MASTER", 0)
    forest, settings = with_limits(seed, repeats=seed % 8 >= 2)
    has_risk = seed % 2
    # The plain programme knows no carbon.
    settings = settings.changed(limits=[one for one in settings.limits if has_risk or one.on != "carbon"])
    frontier = solve(forest, settings, objectives=("value", "supply", "carbon")[: 2 + has_risk], plans=3)
    estate = independent(forest, settings, frontier)
    programme = FireProgramme(estate, CARBON) if has_risk else Programme(estate)
    for plan in frontier:
        best = programme.best_value(plan.supply * (1 - 1e-13), *[plan.carbon * (1 - 1e-13)] * has_risk)
        assert plan.value == approx(best, rel=2e-4)
        assert plan.value_bound >= best - 1e-6 * abs(best)
    if not has_risk:
        check_plans(estate, frontier)


@pytest.mark.parametrize("seed", seeds(6))
def test_a_saved_plan_is_followed_through_a_new_graph_to_the_same_figures(seed):
    forest, settings = with_limits(seed, repeats=seed % 6 >= 3, split_stands=seed % 3 > 0)
    frontier = solve(forest, settings, plans=2)
    opened = load_frontier(frontier_bytes(frontier))
    for plan in frontier:
        assert_same(opened.plan(plan.number), plan)
        # A move of a stand that is not there changes nothing, but has every figure worked out again.
        again = adjusted(opened, plan.number, {"no such stand": 0})
        assert (dict(again.scores), dict(again.violations)) == (approx(dict(plan.scores)), {})
        pd.testing.assert_frame_equal(again.flows(), plan.flows())


@pytest.mark.parametrize("seed", seeds(4))
def test_plans_that_divide_only_large_stands_keep_every_limit_also_when_searched_further(seed):
    forest, settings = with_limits(seed, split_over=7, min_part=2.5)
    frontier = solve(forest, settings, plans=2)
    before = frontier.plan(len(frontier))
    frontier, number = search_further(frontier, before.number, rounds=2)
    after = frontier.plan(number)
    assert after.value >= before.value and (before.number == 1 or after.supply >= before.supply * (1 - 1e-8))
    area = pd.Series(after.planned_area, forest.stands["stand"])
    for plan in frontier:
        done = plan.operations()
        parts = done[done["area"] < done["stand"].map(area) - 1e-9]
        assert (parts["area"] >= 2.5).all() and (parts["stand"].map(area) > 7).all()
        assert not adjusted(frontier, plan.number, {"no such stand": 0}).violations
    if not seed % 2 and all(one.on != "carbon" for one in settings.limits):
        check_plans(independent(forest, settings, frontier), frontier)


def moved(forest, plan, periods):
    """The forest and its settings after so many periods of the plan, for the rest of its horizon."""
    years = round(periods * plan.horizon.period)
    date = datetime.date(START.year + years, 1, 1)
    start = plan.settings.inventory_date
    later, _ = moved_on(plan.settings, date, events_of(plan, work_until(plan, date)[0], date))
    later = later.changed(horizon=plan.horizon.end - (date.year - start.year), period=plan.horizon.period)
    return brought_forward(forest, later), later


def worth_from(plan, period):
    """What the plan is worth at the start of a period, from its own tables."""
    flows, settings, years = plan.flows(), plan.settings, period * plan.horizon.period
    upkeep = plan.overheads * settings.interest
    delay = plan.horizon.period / 2 * (settings.timing == "middle")
    cash = (
        (flows["cash"] + upkeep) * plan.horizon.period * (1 + settings.interest) ** -(flows["start"] + delay)
    )
    return (plan.value + plan.overheads - cash[:period].sum()) * (
        1 + settings.interest
    ) ** years - plan.overheads


@pytest.mark.parametrize("seed", seeds(10))
def test_moving_on_as_planned_leaves_the_best_plan_as_it_was(seed, write):
    """With no limit, so that each stand's best future does not depend on when it is asked for."""
    forest, settings = random_estate(seed, with_risk=False)
    settings = settings.changed(
        ending_stock=0, carbon_price=12 * (seed % 2), split_stands=False, detail_years=None
    )
    plan = solve(forest, settings, plans=2).plan(1)
    now = plan
    # Twice, so that the second move starts from the history of the first.
    for period in sorted(np.random.default_rng(seed).choice(range(1, plan.horizon.count), 2, replace=False)):
        later, settings = moved(forest, now, period)
        if seed % 3 == 0:
            yields = write(forest.yields.to_csv(index=False), "yields.csv")
            later = read_forest(write(updated_inventory_csv(later, settings)), settings, yields=yields)
        now = solve(later, settings, plans=2).plan(1)
        rest = plan.flows()[period:].drop(columns=["period", "start", "end", "product_carbon"])
        pd.testing.assert_frame_equal(
            now.flows()[rest.columns], rest.reset_index(drop=True), rtol=1e-6, atol=1e-4
        )
        assert [now.stock[0], now.value] == approx([plan.stock[period], worth_from(plan, period)])


@pytest.mark.parametrize("seed", seeds(8))
def test_the_rest_of_a_divided_plan_under_limits_is_still_allowed(seed):
    forest, settings = with_limits(2 * seed, detail_years=None)
    plan = solve(forest, settings, plans=3).compromise
    period = int(np.random.default_rng(seed).integers(1, plan.horizon.count - 1))
    later, settings = moved(forest, plan, period)
    rest = plan.flows()[period:]
    # The rest of the old plan keeps these floors too, and was the best plan that does.
    floors = [
        {"on": on, "at_least": amount * (1 - 1e-7), "years": round(end - rest["start"].min())}
        for on in ("volume", "stock")
        for amount, end in zip(rest[on][:13], rest["end"], strict=False)
    ]
    again = solve(later, settings.changed(limits=[*settings.limits, *floors]), plans=2).plan(1)
    assert again.stock[0] == approx(plan.stock[period])
    assert again.carbon_stocks.stock[0] == approx(plan.carbon_stocks.stock[period])
    assert again.value >= worth_from(plan, period) - 1e-6 * abs(plan.value)
    if len(rest) <= 13:
        assert again.value == approx(worth_from(plan, period), rel=2e-4)


@pytest.mark.parametrize("seed", seeds(4))
def test_moving_on_a_year_at_a_time_leaves_each_stand_where_the_plan_had_it(seed):
    forest, settings = random_estate(seed, with_risk=False)
    settings = settings.changed(period=5, horizon=25, detail_years=5, split_stands=seed % 2 > 0)
    plan = solve(forest, settings, plans=2).plan(1)
    for years in (1, int(np.random.default_rng(seed).integers(2, 6))):
        date = datetime.date(START.year + years, 1, 1)
        later = moved_on(settings, date, events_of(plan, work_until(plan, date)[0], date))[0]
        again = solve(brought_forward(forest, later), later, plans=2).plan(1)
        assert again.stock[0] == approx(plan.stock[years])
        assert again.carbon_stocks.stock[0] == approx(plan.carbon_stocks.stock[years])


@pytest.mark.parametrize("growth", [None, "fitted"])
def test_moving_on_keeps_stands_that_have_curves_of_their_own(growth):
    forest = made_forest(8, seed=3)
    forest.stands["species"] = "eucalyptus-globulus"
    forest.stands["volume"] = (
        np.round(22 * forest.stands["age"] * np.linspace(0.7, 1.3, 8)) if growth else np.nan
    )
    crop = {
        "thinnings": [{"ages": [5, 6], "percent": 25, "required": True, "recovery_percent": 10}],
        "coppice": {"yield_percent": [90], "cost": 200},
    }
    crop |= {} if growth else {"next": [{"curve": "pinus-radiata", "cost": 0}]}
    settings = Settings(
        model="estate", growth=growth, inventory_date=START, horizon=24, period=2, ending_stock=0
    )
    plan = solve(forest, settings.changed(crops={"eucalyptus-globulus": crop}), plans=2).plan(1)
    assert "thinning" in plan.operations().query("period <= 9")["action"].tolist()
    later, settings = moved(forest, plan, 9)
    again = solve(later, settings, plans=2).plan(1)
    assert again.stock.tolist() == approx(plan.stock[9:].tolist())
    assert again.value == approx(worth_from(plan, 9))


@pytest.mark.parametrize("seed", seeds(8))
def test_a_stand_felled_today_yields_its_measured_volume(seed):
    forest, settings = random_estate(seed)
    random = np.random.default_rng(seed)
    stands = forest.stands.assign(age=forest.stands["age"].clip(16), min_age=5.0, earliest=np.nan, latest=0.0)
    stands["volume"] = random.uniform(90, 400, len(stands)).round()
    stands["thinned_age"] = np.where(random.random(len(stands)) < 0.3, 11.0, np.nan)
    plan = solve(
        replace(forest, stands=stands), settings.changed(timing="start", ending_stock=0), plans=2
    ).plan(1)
    planned = stands.assign(area=plan.planned_area)[~stands["reserved"]].set_index("stand")
    felled = plan.operations().query("time == 0 and action == 'clearcut'").groupby("stand")["volume"].sum()
    assert felled[planned.index].tolist() == approx((planned["area"] * planned["volume"]).tolist())


def uncut_totals(estate):
    """Those of the plan that only grows on, by the independent model."""
    totals = estate.fixed.copy()
    for stand in estate.stands:
        crop, steps = stand.crop, []
        for period in range(estate.periods):
            steps.append(stand.land.choices(crop, period, stand.window)[-1])
            crop = steps[-1].crop
        totals += stand.area * estate.totals(stand, steps)
    return totals


@pytest.mark.parametrize("seed", seeds(8))
def test_a_plan_is_found_whenever_cutting_nothing_keeps_every_rule(seed):
    forest, settings = random_estate(seed, with_risk=False)
    random = np.random.default_rng(seed)
    ids = forest.stands["stand"]
    forest = replace(
        forest,
        stands=forest.stands.assign(latest=np.nan),
        neighbours=pd.DataFrame({"stand": ids[1:].tolist(), "neighbour": ids[:-1].tolist()}),
    )
    crops = {name: crop.model_dump() | {"max_age": None} for name, crop in settings.crops.items()}
    for crop in crops.values():
        crop["thinnings"] = [one | {"required": False} for one in crop["thinnings"]]
    rules = [{}, {"mean_opening": 6.0}, {"max_opening": 13.0, "green_up": 4.0}, {"green_up": 3.0}][seed % 4]
    limits = [{"on": on, "at_least": 0} for on in ("stock", "cash")]
    settings = settings.changed(crops=crops, split_stands=False, annual_cost=25, limits=limits, **rules)
    estate = Estate(forest.stands, forest.yields, settings)
    totals = uncut_totals(estate)
    stock, cash = totals[estate.series(0)], totals[estate.series(1)]
    # A fall is from the mean of one stated period to that of the next.
    means = estate.means(0, estate.runs(range(estate.periods), None, True))[:, estate.series(0)]
    falls = [
        max(0, *(100 * -np.diff(one) / np.abs(one[:-1]))) + 1e-6 for one in (means @ stock, means @ cash)
    ]
    limits = [
        {"on": "stock", "max_fall_percent": falls[0]},
        {"on": "stock", "at_least": stock.min() * random.uniform(0.9, 1)},
        *[{"on": "cash", "max_fall_percent": max(falls[1], 10)}] * bool(falls[1] <= 100),
    ]
    ending_stock = stock[-1] * random.choice([0.5, 0.97])
    plan = solve(forest, settings.changed(limits=limits, ending_stock=ending_stock), plans=2).plan(1)
    flows = plan.flows()
    for limit in limits[::2]:
        series = means @ flows[limit["on"]].to_numpy()
        assert (-np.diff(series) <= np.abs(series[:-1]) * limit["max_fall_percent"] / 100 + 1e-4).all()
    assert plan.ending_stock >= ending_stock * (1 - 1e-9)
