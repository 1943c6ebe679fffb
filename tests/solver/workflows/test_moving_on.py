"""Moving a plan on. The forest grows 10 m³/ha a year."""

import datetime

import pandas as pd
import pytest
from pytest import approx

from solver import InputError, Settings, read_forest, solve
from solver.exports import schedule_csv, updated_inventory_csv
from solver.inputs import Event, parse_settings
from solver.workflows import events_of, moved_on, work_until
from tests.support import SAMPLES

START, NEXT = datetime.date(2027, 1, 1), datetime.date(2028, 1, 1)
STANDS = """stand,area,age,curve,volume,earliest,latest
A,2,30,line,330,0.5,0.5
B,3,20,line,200,4,
C,4,10,line,80,,
"""


@pytest.fixture
def read(write):
    yields = write("curve,age,volume\nline,1,10\nline,50,500\nline,100,1000\n", "yields.csv")
    return lambda settings, stands=STANDS: read_forest(write(stands), settings, yields=yields)


def cells(forest, *columns):
    return forest.stands[list(columns)].fillna(-1).to_numpy().round(2).tolist()


def test_felled_and_burnt_stands_start_again_and_the_rest_grow_older(read):
    settings = Settings(inventory_date=START, rotation=20, rules={"B": {"latest": 6}, "C": {"earliest": 3}})
    plan = solve(read(settings), settings, plans=2).plan(1)
    done = list(events_of(plan, work_until(plan, NEXT)[0], NEXT))
    assert [(one.stand, one.date) for one in done] == [("A", datetime.date(2027, 7, 2))]
    later, notices = moved_on(settings, NEXT, [*done, Event(stand="C", what="burnt", date=NEXT)])
    assert cells(read(later), "age", "volume", "earliest") == [[0.5, -1, -1], [21, 200, 3], [0, -1, -1]]
    assert ({name: rule.latest for name, rule in later.rules.items()}, notices) == ({"B": 5}, [])
    # Half a year of A's new crop on 2 ha, and B's 200 m³/ha grown for a year on 3 ha.
    assert solve(read(later), later, plans=2).plan(1).stock[0] == approx(10 + 630, abs=0.1)
    assert parse_settings(later.toml().encode(), "s.toml") == later


def test_a_date_that_was_missed_is_named_and_no_longer_binds(read):
    later, _ = moved_on(Settings(inventory_date=START), NEXT, [])
    assert cells(read(later), "latest") == [[-1]] * 3
    assert "no longer binds stand A" in read(later).notices[-1]


def test_limits_keep_their_calendar_years():
    limits = [{"at_least": 5, "years": years} for years in ([1, 1], [1, 4], [2030, 2031], [1, "end"])]
    later, notices = moved_on(Settings(model="estate", inventory_date=START, limits=limits), NEXT, [])
    assert [one.years for one in later.limits] == [(2028, 2030), (2030, 2031), (2028, "end")]
    assert "1 limit lies wholly in the past" in str(notices[0])


def test_an_export_reads_back_the_same_and_is_never_grown_on_twice(read):
    events = [
        Event(stand="A", what="clearcut", date=START),
        Event(stand="C", what="measured", date=NEXT, volume=95),
    ]
    later, _ = moved_on(Settings(inventory_date=START, rotation=20), NEXT, events)
    forest, columns = read(later), ("area", "age", "measured_age", "volume", "earliest")
    assert cells(forest, *columns)[2] == [4, 11, 11, 95, -1]
    for exported in (
        updated_inventory_csv(forest, later),
        schedule_csv(solve(forest, later, plans=2).plan(1)),
    ):
        for settings in (later, Settings(), Settings(inventory_date=NEXT)):
            assert sorted(cells(read(settings, exported), *columns)) == cells(forest, *columns)
        after = read(Settings(inventory_date=datetime.date(2030, 1, 1)), exported)
        assert sorted(after.stands["age"]) == [3, 13, 23]


def test_a_corrected_age_takes_its_measurements_with_it(read):
    forest = read(Settings(events=[{"stand": "B", "what": "measured", "age": 25}]))
    assert cells(forest, "age", "measured_age", "volume")[1] == [25, 25, 200]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"events": [{"stand": "Z", "what": "burnt"}]}, "stand Z, which is not in the inventory"),
        ({"file_date": NEXT}, "must be that or later"),
        ({"events": [{"stand": "A", "what": "burnt", "date": NEXT}]}, "must lie between"),
        ({"events": [{"stand": "A", "what": "burnt", "part": "A2", "area": 2}]}, "an area under 2.00 ha"),
    ],
)
def test_what_cannot_have_happened_is_refused(read, changes, reason):
    with pytest.raises(InputError, match=reason):
        read(Settings(inventory_date=START, **changes))


def estate(**crop):
    return Settings(
        model="estate",
        inventory_date=START,
        horizon=20,
        period=1,
        timing="start",
        ending_stock=0,
        crops={"line": crop},
    )


def moved(read, settings, stands):
    plan = solve(read(settings, stands), settings, plans=2).plan(1)
    later, _ = moved_on(settings, NEXT, events_of(plan, work_until(plan, NEXT)[0], NEXT))
    return solve(read(later, stands), later, plans=2).plan(1)


def test_a_coppiced_stand_goes_on_as_coppice(read):
    settings = estate(min_age=10, max_age=10, coppice={"yield_percent": [90], "cost": 0})
    first = moved(read, settings, "stand,area,age,curve\nA,1,10,line\n").operations().iloc[0]
    assert first[["curve", "time", "volume", "next"]].tolist() == ["line coppice 1", 9, approx(90), "line"]


def test_a_thinned_stand_is_not_thinned_again(read):
    settings = estate(min_age=30, thinnings=[{"ages": [20, 20.5], "percent": 25, "required": True}])
    plan = moved(read, settings, "stand,area,age,curve\nA,1,20,line\n")
    # A quarter of 200 m³ was taken, and the stand stays that far below its curve.
    assert plan.stock[0] == approx(210 - 50)
    wide = estate(min_age=30, thinnings=[{"ages": [20, 25], "percent": 25, "required": True}])
    thinned = read(wide, "stand,area,age,curve,thinned_age\nA,1,21,line,20\n")
    assert "thinning" not in solve(thinned, wide, plans=2).plan(1).operations()["action"].tolist()


def test_a_crop_with_coppice_in_its_own_name_keeps_its_thinning(write):
    name = "oak coppice old"
    crop = {"min_age": 30, "thinnings": [{"ages": [20, 20.5], "percent": 25, "required": True}]}
    settings = estate().changed(crops={name: crop})
    yields = write(f"curve,age,volume\n{name},1,10\n{name},50,500\n{name},100,1000\n", "yields.csv")
    forest = read_forest(write(f"stand,area,age,curve\nA,1,20,{name}\n"), settings, yields=yields)
    plan = solve(forest, settings, plans=2).plan(1)
    (thinning,) = events_of(plan, work_until(plan, NEXT)[0], NEXT)
    assert (thinning.percent, thinning.age) == (25, 20)


def test_the_part_of_a_stand_that_was_felled_becomes_a_stand(read):
    settings = estate(min_age=10).changed(
        split_stands=True, limits=[{"at_least": 100, "at_most": 100, "years": [2027, 2027]}]
    )
    plan = moved(read, settings, "stand,area,age,curve\nA,2,20,line\n")
    assert cells(plan.forest, "area", "age") == [[1.5, 21], [0.5, 1]]


def test_standing_volume_carries_over_in_the_mixed_estate():
    folder = SAMPLES / "mixed-estate"
    settings, date = parse_settings((folder / "settings.toml").read_bytes(), ""), datetime.date(2029, 1, 1)
    files = {"inventory": folder / "stands.csv", "yields": folder / "yields.csv"}
    plan = solve(read_forest(settings=settings, **files), settings, plans=2).plan(1)
    later, _ = moved_on(settings, date, events_of(plan, work_until(plan, date)[0], date))
    again = solve(read_forest(settings=later, **files), later, plans=2).plan(1)
    assert again.stock[0] == approx(plan.stock[1], rel=0.02)
    assert again.operations()["date"].min() >= pd.Timestamp(date)
