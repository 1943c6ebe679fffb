"""Moving on with fire, storm and planting. The forest grows 10 m³/ha a year, and a m³ fetches €10."""

import datetime

import pytest
from pytest import approx

from solver import InputError, Settings, read_forest, solve
from solver.exports import updated_inventory_csv
from solver.inputs import bare_stands, leaving_times, parse_settings
from solver.workflows import Loss, events_of, loss_events, moved_on, work_until

START = datetime.date(2027, 1, 1)
NEXT = datetime.date(2028, 1, 1)
THIRD = datetime.date(2029, 1, 1)
BASE = Settings(
    model="estate",
    inventory_date=START,
    price=10,
    planting_cost=200,
    annual_cost=0,
    interest_percent=10,
    min_age=10,
    max_age=10,
    horizon=12,
    period=1,
    timing="start",
    ending_stock=0,
)
# A hectare's, before and after it is planted.
BARE = (1000 - 200 * 1.1**10) / (1.1**10 - 1)
PLANTED = BARE + 200


@pytest.fixture
def read(write):
    yields = write("curve,age,volume\nline,1,10\nline,50,500\n", "yields.csv")

    def forest(settings, stands="stand,area,age,curve,volume\nA,4,5,line,\n"):
        return read_forest(write(stands), settings, yields=yields)

    return forest


def best(forest, settings):
    return solve(forest, settings, plans=2).plan(1)


def after(plan, date, *losses, as_planned=True):
    done = list(events_of(plan, work_until(plan, date)[0], date)) * as_planned
    return moved_on(plan.settings, date, [*done, *loss_events(plan, done, losses, date)])[0]


def test_a_part_that_burnt_is_salvaged_and_planted_by_the_new_plan(read):
    later = after(best(read(BASE), BASE), NEXT, Loss("A", "burnt", 1.5, salvage_percent=40))
    assert parse_settings(later.toml().encode(), "s.toml") == later
    plan = best(read(later), later)
    first = plan.operations().query("time == 0")[
        ["stand", "action", "age", "area", "volume", "revenue", "cost"]
    ]
    # It was six years old, with 60 m³/ha.
    assert first.to_numpy().tolist() == [
        ["A-2", "salvage", 6, 1.5, approx(36), approx(360), 0],
        ["A-2", "planting", 0, 1.5, 0, 0, 300],
    ]
    assert plan.stock[0] == approx(2.5 * 60)
    assert plan.value == approx(2.5 * (1000 + BARE) / 1.1**4 + 360 + 1.5 * BARE)
    exported = updated_inventory_csv(read(later), later)
    fresh = BASE.changed(inventory_date=NEXT)
    assert best(read(fresh, exported), fresh).value == approx(plan.value)


def test_salvage_follows_the_measured_volume_and_the_usual_percent(read):
    settings = BASE.changed(salvage_percent=25, min_age=30, max_age=None)
    stands = "stand,area,age,curve,volume\nA,2,19,line,380\n"
    later = after(best(read(settings, stands), settings), NEXT, Loss("A", "blown-down"))
    done = best(read(later, stands), later).operations()
    assert done.query("action == 'salvage'")["volume"].tolist() == [approx(2 * 400 * 0.25)]


def test_a_released_loss_is_still_replanted_free(read):
    events = [{"stand": "A", "what": "burnt", "date": NEXT}]
    later = BASE.changed(file_date=START, inventory_date=NEXT, events=events, salvage_percent=50)
    assert best(read(later), later).value == approx(4 * PLANTED)


def test_salvage_is_sold_once_and_a_duty_keeps_its_date(read):
    settings = BASE.changed(planting_cost=500, replant_within=2)
    burnt = after(best(read(settings), settings), NEXT, Loss("A", "burnt", salvage_percent=50))
    plan = best(read(burnt), burnt)
    assert plan.operations()[["time", "action"]][:2].to_numpy().tolist() == [[0, "salvage"], [2, "planting"]]
    for as_planned in (True, False):
        later = after(plan, THIRD, as_planned=as_planned)
        assert best(read(later), later).operations()[["time", "action"]].iloc[0].tolist() == [1, "planting"]


def test_a_loss_also_takes_the_parts_that_were_split_off_before_it(read):
    limits = [{"at_least": 100, "at_most": 100, "years": 2027}]
    settings = BASE.changed(split_stands=True, max_age=None, limits=limits)
    stands = "stand,area,age,curve\nA,4,10,line\n"
    plan = best(read(settings, stands), settings)

    def pieces(area):
        later = after(plan, NEXT, Loss("A", "burnt", area))
        table = read(later, stands).stands
        return list(zip(table["stand"], table["area"].round(6), bare_stands(table, later), strict=True))

    assert pieces(None) == [("A", 3, True), ("A-2", 1, True)]
    assert pieces(3.25) == [("A", 3, True), ("A-2", 0.75, False), ("A-3", 0.25, True)]
    with pytest.raises(InputError, match=r"at most the 4\.00 ha"):
        pieces(5)


def test_columns_of_bare_land_and_dates_are_read_and_keep_their_meaning_a_year_on(read):
    stands = "stand,area,age,curve,RASO,END\nA,1,,line,yes,\nB,1,3,line,,2031\nC,1,3,line,,2026-07-02\n"
    settings = BASE.changed(columns={"bare": "RASO", "leaves": "END"}, leaving_value=100)
    plan = best(read(settings, stands), settings)
    assert plan.value == approx(BARE + 100 / 1.1**4)
    later = after(plan, NEXT)
    table = read(later, stands).stands
    assert [(one.stand, one.what) for one in later.events] == [("A", "planting")]
    assert (table["age"].tolist(), bare_stands(table, later).any()) == ([1, 4, 4], False)
    assert leaving_times(table, later) == approx([float("inf"), 3, -1.5], abs=0.01)


def test_land_that_is_bare_by_a_rule_is_planted_in_parts(read):
    limits = [{"on": "planted-area", "at_most": 3}]
    settings = BASE.changed(rules={"A": {"bare": True}}, limits=limits, split_stands=True)
    later = after(best(read(settings), settings), NEXT)
    table = read(later).stands.assign(bare=lambda stands: bare_stands(stands, later))
    assert table[["stand", "area", "age", "bare"]].to_numpy().tolist() == [
        ["A", approx(1), 1, True],
        ["A-2", approx(3), 1, False],
    ]
    assert later.rules == {}


@pytest.mark.parametrize("growth", ["eucalyptus-globulus", "fitted"])
def test_a_new_crop_and_a_fire_are_carried_on_under_any_source(write, growth):
    rows = [f"S{k},2,{age},{2.2 * age},1100,{2.4 * age},{2 * age**2}" for k, age in enumerate(range(4, 12))]
    stands = write("\n".join(["stand,area,age,dominant_height,trees,basal_area,volume", *rows]))
    crops = {growth: {"next": [{"curve": "clone"}]}, "clone": {"like": growth, "yield_percent": 120}}
    settings = BASE.changed(growth=growth, crops=crops, price=40, replant="optional")
    plan = best(read_forest(stands, settings), settings)
    later = after(plan, datetime.date(2031, 1, 1)).changed(horizon=8)
    again = best(read_forest(stands, later), later)
    assert again.stock.tolist() == approx(plan.stock[4:].tolist())
    # All of a crop that burns today is what a clearcut of it would have given.
    burnt = after(plan, datetime.date(2031, 1, 1), Loss("S2", "burnt", salvage_percent=100))
    (sold,) = best(read_forest(stands, burnt), burnt).operations().query("action == 'salvage'")["volume"]
    assert sold == approx(plan.operations().query("stand == 'S2' and time == 4")["volume"].sum())


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        ({"what": "planting"}, "which was not bare"),
        ({"what": "thinning", "bare": True}, "can leave land bare"),
        ({"what": "burnt", "salvage_percent": 30}, "left bare land"),
        ({"what": "measured", "bare": True, "age": 3}, "Bare land has no age"),
    ],
)
def test_what_cannot_have_happened_is_refused(read, event, reason):
    with pytest.raises(InputError, match=reason):
        read(BASE.changed(events=[{"stand": "A", **event}]))
