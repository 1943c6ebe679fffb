"""Each change that a refusal proposes comes as data, in the unit of its setting, and solves."""

import pickle

import numpy as np
import pytest

from app.session.limits import remedied
from solver import InputError, solve
from solver.workflows import frontier_bytes, load_frontier
from tests.solver.models.estate import test_peak
from tests.solver.models.estate.by_hand import BASE, forest

WAITING = {"earliest": 1.0}


def faults_of(made, settings, **request):
    with pytest.raises(InputError) as raised:
        solve(made, settings, plans=2, **request)
    # As a worker hands it over.
    return pickle.loads(pickle.dumps(raised.value)).faults


def mended(made, settings):
    """The settings after each remedy, all of which must solve."""
    found = [remedied(settings, remedy) for fault in faults_of(made, settings) for remedy in fault.remedies]
    assert all(len(solve(made, one, plans=2)) for one in found)
    return found


@pytest.mark.parametrize(
    ("stated", "columns", "changes"),
    [
        # Seven hectares of 100 m³ over two years, in stands of 1, 2 and 4.
        ({"limits": [{"at_least": 1000}]}, {}, [{"limits": [{"at_least": 300}]}]),
        ({"limits": [{"at_least": 340}]}, {}, [{"split_stands": True}, {"limits": [{"at_least": 300}]}]),
        (
            {"limits": [{"at_least": 300}], "ending_stock": 500, "split_stands": True},
            {},
            [{"ending_stock": 100}, {"limits": [{"at_least": 100}]}],
        ),
        ({"limits": [{"at_least": 100}]}, WAITING, [{"limits": [{"at_least": 100, "years": [2, "end"]}]}]),
        (
            {"limits": [{"at_least": 100, "years": [1, 2]}], "inventory_date": "2030-01-01"},
            WAITING,
            [{"limits": [{"at_least": 100, "years": [2, 2]}]}],
        ),
    ],
)
def test_a_remedy_is_the_change_worked_out_by_hand(stated, columns, changes):
    settings = BASE.changed(**stated)
    assert mended(forest(**columns), settings) == [settings.changed(**one) for one in changes]


def test_the_highest_harvest_is_remedied_in_percent():
    # The yield is 2,400 m³ a year. Caps are rounded up to two digits, so 205% gives 5,000 and 204% 4,900.
    made = test_peak.overdue([2.5] * 40)
    settings = test_peak.SETTINGS.changed(
        peak_percent=150, split_stands=True, limits=[{"at_least": 5000, "years": 1}]
    )
    assert faults_of(made, settings)[2].message.endswith(
        "to 205% of the yield (rounded up to 5,000 m³ a year)."
    )
    assert mended(made, settings)[1] == settings.changed(peak_percent=205)


def test_whole_stands_are_offered_a_figure_within_a_percent_of_their_best():
    # Of 13 equal stands, one of two years gets 6: 1,200 m³, where divided ones give 1,300.
    made = test_peak.overdue([1.0] * 13)
    settings = test_peak.SETTINGS.changed(horizon=2, timing="start", limits=[{"at_least": 9000}])
    (offered,) = mended(made, settings)
    assert 0.99 * 1200 <= offered.limits[0].at_least <= 1200
    # The large stand fills one year, and the other has 9.9 ha at most: 1,980 m³ against 2,190.
    made = test_peak.overdue([12.0] + [0.9] * 11)
    (offered,) = mended(made, settings)
    assert 0.99 * 1980 <= offered.limits[0].at_least <= 1980


def test_dividing_is_not_proposed_where_it_lowers_the_highest_harvest_too_far():
    # Whole, the cap is 15,000 m³ for the stand of 50 ha. Divided it is 3,600, under the 9,000 asked.
    made = test_peak.overdue([50.0, 50.0])
    limits = [{"at_least": 9000, "at_most": 9500, "years": 1}]
    faults = faults_of(made, test_peak.SETTINGS.changed(horizon=2, peak_percent=150, limits=limits))
    assert "ivided" not in " ".join(fault.message for fault in faults)


def test_dividing_is_not_proposed_under_rules_on_openings():
    settings = BASE.changed(max_opening=50, limits=[{"at_least": 1000}])
    faults = faults_of(forest(neighbours=[("S1", "S2")]), settings)
    assert faults[1].message == "The nearest figure that can be had is 300 m³ a year."


def test_a_gain_from_dividing_is_not_stated_where_the_highest_harvest_would_fall():
    made = test_peak.overdue([50.0, *np.linspace(1, 4, 20)])
    settings = test_peak.SETTINGS.changed(peak_percent=150)
    whole = load_frontier(frontier_bytes(solve(made, settings, plans=3)))
    assert solve(made, settings.changed(split_stands=True), plans=2).plan(1).value < whole.plan(1).value
    for plan in whole:
        said = " ".join(map(str, plan.explanations()))
        assert "would gain" not in said
        assert "raised to 15,000 m³ a year" in said and "it would be 3,600" in said
