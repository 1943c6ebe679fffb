"""A stand's state where features meet, on curves whose figures can be read off their tables."""

import datetime

import pandas as pd
import pytest
from pytest import approx

from solver import Forest, InputError, Settings, solve
from solver.inputs.events import brought_forward
from solver.workflows import adjusted, events_of, moved_on, work_until
from tests.support import run

START = datetime.date(2027, 1, 1)
BASE = Settings(
    model="estate",
    inventory_date=START,
    timing="start",
    horizon=6,
    period=1,
    price=30,
    annual_cost=10,
    ending_stock=0,
)
# Each curve's total production is a straight line: 20, 10, 15 and 12 m³/ha a year.
YIELDS = pd.DataFrame(
    [
        *(("gum", age, 20 * age, 0) for age in (10, 20, 60)),
        *(("fir", age, 10 * age - 80 * (age >= 20), 80 * (age == 20)) for age in (10, 20, 60)),
        *(("pine", age, 15 * age, 0) for age in (10, 20, 60)),
        *(("open pine", age, 12 * age, 0) for age in (10, 20, 60)),
    ],
    columns=["curve", "age", "volume", "thinning"],
).astype({"age": float, "volume": float})
COPPICE = {"coppice": {"yield_percent": [70], "cost": 300}}


def forest(curve, age, area=1.0, **cells):
    return Forest(
        pd.DataFrame({"stand": ["A"], "area": area, "age": float(age), "curve": curve, **cells}), YIELDS
    )


def best(forest, settings):
    return solve(brought_forward(forest, settings), settings, plans=2).plan(1)


def moved(forest, settings, years):
    plan, date = best(forest, settings), datetime.date(START.year + years, 1, 1)
    return moved_on(settings, date, events_of(plan, work_until(plan, date)[0], date))[0]


def both_records(forest, settings, years, **released):
    """The plans after a move as it is recorded now, and as release f2a12e1 recorded its one thinning."""
    later = moved(forest, settings, years)
    event = {"stand": "A", "what": "thinning", "date": datetime.date(2028, 1, 1), **released}
    return best(forest, later), best(forest, later.changed(events=[event]))


def test_a_measured_coppice_yields_what_was_measured():
    stand = forest("gum", 15, volume=240.0, coppice_cycle=1.0, latest=0.0)
    assert best(stand, BASE.changed(crops={"gum": COPPICE})).operations()["volume"][0] == approx(240)


def test_a_measured_coppice_on_a_fitted_curve_does_too():
    stands = pd.DataFrame(
        {"stand": list("ABCDE"), "area": 1.0, "age": [6.0, 9, 12, 15, 18], "species": "gum"}
    )
    stands = stands.assign(volume=[70.0, 160, 230, 280, 310], coppice_cycle=[0, 0, 1, 0, 0])
    assert best(Forest(stands), BASE.changed(growth="fitted", crops={"gum": COPPICE})).stock[0] == approx(
        1050
    )


def test_a_thinned_coppice_goes_on_below_its_own_curve():
    crop = COPPICE | {"min_age": 30, "thinnings": [{"ages": 15, "percent": 20, "required": True}]}
    settings = BASE.changed(crops={"gum": crop})
    # It grows 14 m³ a year, and a fifth of 210 is taken.
    for plan in both_records(forest("gum", 14, coppice_cycle=1.0), settings, 2, percent=20, volume=168):
        assert plan.stock[:2].tolist() == approx([224 - 42, 238 - 42])


def test_a_young_stand_stays_thinned_and_its_gap_goes_on_closing():
    thinning = {"ages": 10, "percent": 40, "required": True, "recovery_percent": 10}
    settings = BASE.changed(min_age=35, crops={"pine": {"thinnings": [thinning]}})
    for plan in both_records(forest("pine", 9), settings, 2, percent=40, volume=90):
        assert plan.stock[:2].tolist() == approx([165 - 60 * 0.9, 180 - 60 * 0.81])


def test_a_stand_thinned_onto_another_curve_keeps_its_crop_and_its_scale():
    thinning = {"ages": 20, "percent": 30, "required": True, "curve": "open pine"}
    settings = BASE.changed(
        horizon=20, crops={"pine": {"price": 60, "min_age": 35, "max_age": 35, "thinnings": [thinning]}}
    )
    for plan in both_records(forest("pine", 19, volume=1.2 * 285), settings, 2, next="open pine"):
        first = plan.operations().iloc[0]
        assert first[["age", "volume", "revenue"]].tolist() == approx([35, 1.2 * 420, 60 * 1.2 * 420])


@pytest.mark.parametrize(("years", "times"), [(1, [0.5]), (2, [])])
def test_a_listed_thinning_is_still_to_do_until_its_time_has_passed(years, times):
    stand = forest("fir", 19, area=10.0)
    plan = best(stand, moved(stand, BASE.changed(timing="middle", min_age=35), years))
    assert plan.operations()[["time", "volume"]].to_numpy().tolist() == [
        [time, approx(800)] for time in times
    ]


def test_an_optional_thinning_between_two_times_survives_a_move():
    settings = BASE.changed(
        timing="middle",
        min_age=35,
        crops={"pine": {"thinnings": [{"ages": 20, "percent": 10, "required": True}]}},
    )
    stand = forest("pine", 19)
    plan = best(stand, moved(stand, settings, 1))
    assert plan.operations()[["time", "volume"]].to_numpy().tolist() == [[0.5, approx(1.5 * 20.5)]]


def test_thinnings_done_early_come_off_the_stock_and_are_not_planned_again():
    stands = pd.DataFrame({"stand": ["A", "B"], "area": 1.0, "age": 19.0, "curve": ["fir", "pine"]})
    crops = {"pine": {"thinnings": [{"ages": 20, "percent": 30, "required": True}]}}
    settings = BASE.changed(timing="middle", period=2, min_age=35, crops=crops)
    plan, date = best(Forest(stands, YIELDS), settings), datetime.date(2027, 7, 2)
    later, _ = moved_on(settings, date, events_of(plan, work_until(plan, date)[1], date))
    again = best(Forest(stands, YIELDS), later)
    assert (len(again.operations()), again.stock[0]) == (0, approx(195 - 80 + 292.5 - 90, abs=0.1))


@pytest.mark.parametrize("thinnings", [[], [{"ages": 20, "percent": 10, "required": True}]])
def test_a_recorded_thinning_stays_as_it_was_when_its_rule_changes(thinnings):
    crops = {"pine": {"thinnings": [{"ages": 20, "percent": 30, "required": True}]}}
    stand = forest("pine", 19)
    later = moved(stand, BASE.changed(timing="middle", period=2, min_age=35, crops=crops), 2)
    again = best(stand, later.changed(crops={"pine": {"thinnings": thinnings}}))
    assert (len(again.operations()), again.stock[0]) == (0, approx(315 - 90))


@pytest.mark.parametrize(
    ("curve", "age", "state"),
    [("pine", 21, "from 19 / 30% at 20"), ("fir", 20.2, "from 19"), ("pine", 15, "from 19 / 30% at 20")],
)
def test_a_volume_typed_into_an_export_is_what_stands(curve, age, state):
    stand = forest(curve, age, volume=170.0, measured_age=float(age), as_of="2027-01-01", as_of_state=state)
    crops = {"pine": {"thinnings": [{"ages": 20, "percent": 30}]}}
    assert solve(stand, BASE.changed(timing="middle", crops=crops), plans=2).plan(1).stock[0] == approx(170)


@pytest.mark.parametrize(("date", "unused"), [("2027-01-01", "farm"), ("soon", "as_of and farm")])
def test_the_columns_of_an_export_are_called_unused_only_if_they_are(tmp_path, date, unused):
    path = tmp_path / "stands.csv"
    path.write_text(f"stand,area,age,as_of,as_of_state,farm\nA,4,9,{date},from 8,North\n")
    assert f"Carried through to the exports, and not used: {unused}." in run("check", path).stderr


def test_a_history_that_has_been_altered_is_refused():
    stand = forest("pine", 19, as_of="2027-01-01", as_of_state="thinned hard")
    with pytest.raises(InputError, match=r"thinned hard.* is not how a crop's history is exported"):
        solve(stand, BASE)


def test_one_even_rotation_says_that_it_leaves_recorded_thinnings_out():
    stand = forest("pine", 19)
    later = moved(
        stand,
        BASE.changed(
            crops={"pine": {"thinnings": [{"ages": 20, "percent": 30, "required": True}]}}, min_age=35
        ),
        2,
    )
    later = later.changed(model="rotation", rotation=40)
    notices = solve(brought_forward(stand, later), later, plans=2).notices
    assert any("does not count the thinnings" in notice and "stand A" in notice for notice in notices)


def test_a_crop_that_could_never_be_clearcut_is_refused():
    pine = {"min_age": 30, "thinnings": [{"ages": 20, "percent": 30, "required": True, "curve": "open pine"}]}
    settings = BASE.changed(crops={"pine": pine, "open pine": {"min_age": 5, "max_age": 15}})
    with pytest.raises(InputError, match="Crop pine must be thinned before its minimum age"):
        solve(forest("pine", 31), settings)


def test_a_reserve_holds_the_carbon_of_a_planned_stand():
    stands = pd.DataFrame(
        {"stand": ["A", "B"], "area": 10.0, "age": 16.0, "curve": "fir", "reserved": [False, True]}
    )
    plan = best(Forest(stands, YIELDS), BASE.changed(min_age=35, carbon_per_m3=1))
    assert plan.flows()["carbon"].tolist() == approx(
        [20 * volume for volume in (170, 180, 190, 200, 130, 140)]
    )


@pytest.mark.parametrize("bound", ["max_fall_percent", "max_rise_percent"])
def test_a_level_loss_neither_falls_nor_rises(bound):
    plan = best(forest("gum", 1, area=10.0), BASE.changed(min_age=8, limits=[{"on": "cash", bound: 10}]))
    assert plan.flows()["cash"].tolist() == approx([-100] * 6)


def test_early_losses_do_not_hold_later_profits_back():
    """Once cut, the cash may fall by a tenth a year, which one whole stand can do only in the last."""
    settings = BASE.changed(
        min_age=10, max_age=12, planting_cost=0, limits=[{"on": "cash", "max_fall_percent": 10}]
    )
    frontier = solve(forest("gum", 7), settings, plans=2)
    assert frontier.plan(1).flows()["cash"].tolist() == approx([-10] * 5 + [240 * 30 - 10])
    (breach,) = adjusted(frontier, 1, {"A": 3}).violations.values()
    assert str(breach).endswith("in 2031.")


def test_cutting_nothing_is_found_under_a_mean_opening():
    stands = pd.DataFrame({"stand": ["A", "B"], "area": [7.0, 1.0], "age": [18.0, 0.0], "curve": "gum"})
    yields = pd.DataFrame({"curve": "gum", "age": [5.0, 10, 15, 20], "volume": [60.0, 200, 300, 350]})
    limits = [{"on": "stock", "at_least": 200}, {"on": "stock", "max_fall_percent": 0}]
    settings = BASE.changed(timing="middle", horizon=10, period=2, mean_opening=50, limits=limits)
    settings = settings.changed(price=25, planting_cost=3000, interest_percent=7)
    plan = best(
        Forest(stands, yields, neighbours=pd.DataFrame({"stand": ["A"], "neighbour": ["B"]})), settings
    )
    assert plan.stock[1:].min() >= 200
    assert plan.flows()["stock"].is_monotonic_increasing
