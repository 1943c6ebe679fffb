"""Moving on with prescriptions and selection stands, by hand and against the earlier plan's own figures."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from solver import Forest, InputError, solve, value_change
from solver.inputs.event_settings import Event
from solver.inputs.events import brought_forward
from solver.workflows import events_of, moved_on, work_until
from tests.solver.models.estate.random_estates import seeds
from tests.solver.models.estate.random_prescriptions import as_prescriptions, random_prescribed
from tests.solver.models.estate.test_prescriptions import MONEY, TWO, two
from tests.solver.models.estate.test_selection import beech, settings_of, stock

START = datetime.date(2027, 1, 1)
DATED = MONEY.changed(model="estate", inventory_date=START)


def on(year, month=1):
    return datetime.date(year, month, 1)


def as_planned(forest, plan, date):
    """The files' forest and the settings, once all that fell due by `date` is done."""
    events = list(events_of(plan, work_until(plan, date)[0].tolist(), date))
    settings = moved_on(plan.settings, date, events)[0]
    return brought_forward(forest, settings), settings


def fixed_to_the_rest(settings, plan):
    """Each stand keeps its prescription. Parts that no work has parted yet cannot be fixed."""
    chosen = plan.choices()
    named = {one.part or one.stand: one.prescription for one in settings.events}
    for stand, own in chosen.groupby("stand"):
        parted = {one.prescription for one in settings.events if one.part and one.stand == stand}
        left = set(own["prescription"]) - parted
        if len(left) > 1:
            return None
        named[stand] = left.pop()
    return settings.changed(rules={stand: {"prescription": name} for stand, name in named.items()})


def left_of(forest, *events, date=None):
    later = brought_forward(forest, moved_on(DATED, date or on(2028), events)[0]).prescriptions
    return [f"{later.stands[stand]} {name}" for stand, name in zip(later.stand, later.names, strict=True)]


@pytest.mark.parametrize("seed", seeds(6))
def test_the_rest_of_a_plan_stays_allowed_with_its_flows_and_value(seed):
    forest, settings, rows = random_prescribed(seed, years=5)
    rows = rows.drop(columns="value", errors="ignore").assign(year=rows["year"] + 2026 * (seed % 2))
    is_per_stand = seed % 3 > 0
    stands = forest.stands.assign(area=np.nan) if seed % 3 == 2 else forest.stands
    forest = Forest(stands, prescriptions=as_prescriptions(rows, is_per_stand=is_per_stand))
    own = {"split_stands": seed % 6 > 1, "retention_percent": 10.0 * (seed % 2), "horizon": 5}
    settings = settings.changed(inventory_date=START, ending_stock=0, **own)
    frontier = solve(forest, settings, plans=3)
    plan = frontier.plan(len(frontier))
    for years in (2, 4):
        later_forest, later_settings = as_planned(forest, plan, on(2027 + years))
        if not (fixed := fixed_to_the_rest(later_settings, plan)):
            continue
        later = solve(later_forest, fixed, plans=2)
        rest = later.plan(1)
        for name in ("volume", "cash", "stock", "felled_area"):
            assert rest.flows()[name].tolist() == approx(plan.flows()[name][years:].tolist(), nan_ok=True)
        assert rest.stock[0] == approx(plan.stock[years])
        done = plan.operations().query("time < @years")
        cash = (done["revenue"] - done["cost"]) @ 1.04 ** -done["time"]
        upkeep = 10 * plan.planned_area.sum() * (1 - 1.04**-years) / 0.04
        assert rest.value == approx((plan.value - cash + upkeep) * 1.04**years)
        steps = value_change(frontier, later, plan, rest).steps
        assert set(steps) <= {"interest", "harvest", "spent"}
        return
    pytest.skip("Its divided stands are not parted within four years.")


def test_only_the_prescriptions_that_agree_are_kept():
    assert left_of(two()) == ["A late", "B cut", "B wait"]
    assert left_of(two(), Event(stand="A", what="clearcut", date=on(2027, 6))) == [
        "A early",
        "B cut",
        "B wait",
    ]
    part = Event(stand="B", what="thinning", date=on(2028, 6), part="B2", area=1.0)
    late = Event(stand="A", what="clearcut", date=on(2029))
    assert left_of(two(), part, late, date=on(2029)) == ["A late", "B wait", "B2 cut"]


def test_work_that_is_done_before_its_year_ends_is_not_planned_again():
    forest = two(TWO.assign(year=TWO["year"] + 2026))
    plan = solve(forest, DATED.changed(rules={"A": {"prescription": "early"}}), plans=2).plan(1)
    rest = solve(*as_planned(forest, plan, on(2027, 10)), plans=2).plan(1)
    assert rest.flows()["volume"].tolist() == approx([0, 150, 20])


def test_a_stand_that_no_prescription_agrees_with_is_named_until_it_is_reserved():
    settings = moved_on(DATED, on(2028), [Event(stand="B", what="burnt", date=on(2027, 8))])[0]
    forest = brought_forward(two(), settings)
    with pytest.raises(InputError, match="No prescription of stand B agrees"):
        solve(forest, settings, plans=2)
    rules = {"B": {"reserved": True}, "A": {"ruled_out": ["early"]}}
    assert solve(forest, settings.changed(rules=rules), plans=2).plan(1).value == approx(2 * 1100)


def test_a_tables_own_value_is_not_brought_forward():
    forest = two(TWO.assign(value=5.0))
    with pytest.raises(InputError, match="cannot be brought forward"):
        work_until(solve(forest, DATED, plans=2).plan(1), on(2028))
    with pytest.raises(InputError, match="cannot be brought forward"):
        left_of(forest)


def test_an_updated_inventory_is_refused_beside_the_old_prescriptions():
    settings = moved_on(DATED, on(2028), [])[0]
    updated = replace(two(), stands=brought_forward(two(), settings).stands)
    with pytest.raises(InputError, match="updated prescriptions"):
        brought_forward(updated, settings)


@pytest.mark.parametrize(("cycle", "timing"), [([6, 12], "middle"), (8, "middle"), (7, "start")])
def test_a_selection_stand_goes_on_as_planned(cycle, timing):
    forest = beech(stand=["A", "B", "C"], volume=[300.0, 260.0, 400.0], last_cut=["6", "1", "2020"])
    settings = settings_of({"cycle": cycle}, inventory_date=START, timing=timing, ending_stock=0)
    plan = solve(forest, settings, plans=2).plan(1)
    later, moved = as_planned(forest, plan, on(2030))
    rest = solve(later, moved.changed(horizon=27), plans=2).plan(1)
    assert rest.stock.tolist() == approx(plan.stock[3:].tolist())
    done = plan.operations().query("time < 3")
    assert len(done)
    assert rest.value == approx(
        (plan.value - (done["revenue"] - done["cost"]) @ 1.03 ** -done["time"]) * 1.03**3
    )


def test_a_selection_stand_keeps_its_volume_and_its_last_cut():
    forest = beech(stand=["A", "B", "C"], last_cut=["6", "2", ""])
    events = [
        Event(stand="A", what="selection", date=on(2028)),
        Event(stand="C", what="measured", date=on(2029), volume=200),
    ]
    settings = moved_on(settings_of(inventory_date=START), on(2030), events)[0]
    stands = brought_forward(forest, settings).stands
    assert stands["volume"].tolist() == approx([stock(250, 2), stock(300, 3), stock(200, 1)])
    assert stands["last_cut"].tolist() == ["2028-01-01", "2025-01-01", ""]
    with pytest.raises(InputError, match="only a selection cut or a measurement"):
        brought_forward(forest, settings.changed(events=[Event(stand="A", what="burnt", date=on(2028))]))
