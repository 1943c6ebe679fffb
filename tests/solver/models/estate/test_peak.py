"""The ceiling on each period's harvest, as a percent of the long-run yield."""

import pandas as pd
import pytest
from pytest import approx

from solver import Forest, InputError, Settings, solve
from solver.exports import caveats

# Felling is allowed at 10 alone, for 200 m³/ha after a thinning of 40: 24 m³/ha a year in the long run.
YIELDS = pd.DataFrame({"curve": "c", "age": [5.0, 10.0], "volume": [60.0, 200.0], "thinning": [40.0, 0.0]})
SETTINGS = Settings(model="estate", horizon=20, period=1, timing="start", min_age=10, ending_stock=0)


def overdue(areas):
    stands = pd.DataFrame(
        {"stand": [f"S{k}" for k in range(len(areas))], "area": areas, "age": 12.0, "curve": "c"}
    )
    return Forest(stands, YIELDS)


def test_an_overdue_forest_is_felled_at_once_and_says_so_unless_it_is_capped():
    forest = overdue([2.5] * 40)
    free = solve(forest, SETTINGS, plans=2).plan(1)
    assert free.flows()["volume"][0] == approx(100 * 200)
    assert "It cuts 20,000 m³ a year in year" in str(free.explanations()[0])

    capped = solve(forest, SETTINGS.changed(peak_percent=150), plans=2)
    assert capped.facts["peak"] == approx(1.5 * 24 * 100)
    assert 3000 < max(plan.flows()["volume"].max() for plan in capped) <= 3600
    assert "the highest harvest" in " ".join(map(str, capped.plan(1).explanations()))


def test_the_ceiling_leaves_room_for_a_large_stand_that_is_kept_whole():
    forest, settings = overdue([50.0] + [2.5] * 20), SETTINGS.changed(peak_percent=150)
    assert solve(forest, settings, plans=2).facts["peak"] == approx(1.5 * 50 * 200)
    assert "Stand S0 alone yields 10,000 m³" in str(
        solve(forest, settings, plans=2).plan(1).explanations()[0]
    )
    assert solve(forest, settings.changed(split_stands=True), plans=2).facts["peak"] == approx(3600)


def test_a_stand_too_large_for_a_limit_is_left_standing():
    settings = SETTINGS.changed(limits=[{"at_most": 3600}])
    plan = solve(overdue([50.0] + [2.5] * 20), settings, plans=2).plan(1)
    assert set(plan.operations()["stand"]) == {f"S{k}" for k in range(1, 21)}


def test_a_widened_ceiling_says_what_held_and_why():
    frontier = solve(overdue([50.0] + [2.5] * 20), SETTINGS.changed(peak_percent=150), plans=2)
    assert str(caveats(frontier)[0]) == (
        "The highest harvest that holds is 15,000 m³ a year, which is 625% of the long-run yield and not "
        "150%. It was raised so that stand S0, of 10,000 m³, can be felled whole."
    )


def test_a_ceiling_that_may_not_widen_is_not_rounded_up_either():
    settings = SETTINGS.changed(peak_percent=126, widen_peak=False)
    assert solve(overdue([2.5] * 40), settings, plans=2).facts["peak"] == 3024


def test_a_stand_too_large_for_a_true_ceiling_is_named_and_each_remedy_fells_it():
    forest = overdue([50.0] + [2.5] * 20)
    settings = SETTINGS.changed(peak_percent=150, widen_peak=False)
    with pytest.raises(InputError) as raised:
        solve(forest, settings, plans=2)
    named, *offers = raised.value.faults
    assert named.message == (
        "Stand S0 is too large for a highest harvest of 150%. It yields 10,000 m³ when ripe, and only "
        "3,600 m³ may be cut in 1 year."
    )
    # With half as much again for room, its 15,000 m³ are 4.2 years of the cap, or 625% of the yield.
    changes = [remedy.changes for offer in offers for remedy in offer.remedies]
    assert changes == [{"split_over": 40, "min_part": 5}, {"supply_over_years": 5}, {"peak_percent": 625}]
    for change, years, most in zip(changes, (1, 5, 1), (3600, 3600, 15_000), strict=True):
        plan = solve(forest, settings.changed(**change), plans=2).plan(1)
        assert plan.flows()["volume"].rolling(years).mean().max() <= most + 0.01
        assert plan.operations().query("stand == 'S0' and action == 'clearcut'")["area"].sum() >= 50 - 1e-6


def test_a_stand_that_fits_alone_but_never_beside_the_thinnings_is_named_too():
    # S0's 3,500 m³ are under the cap of 3,600, but each year one young stand is thinned of 16.5 × 40 m³.
    stands = overdue([17.5] + [16.5] * 5).stands.assign(age=[12.0, 0.5, 1.5, 2.5, 3.5, 4.5])
    forest = Forest(stands, YIELDS)
    settings = SETTINGS.changed(horizon=5, timing="middle", peak_percent=150, widen_peak=False)
    with pytest.raises(InputError) as raised:
        solve(forest, settings, plans=2)
    named, divide, *_ = raised.value.faults
    assert named.message.startswith("Stand S0 is too large")
    assert named.message.endswith("3,600 m³ may be cut in 1 year. Thinnings take about 660 m³ of that.")
    plan = solve(forest, settings.changed(**divide.remedies[0].changes), plans=2).plan(1)
    assert plan.operations().query("stand == 'S0' and action == 'clearcut'")["area"].sum() == approx(17.5)
