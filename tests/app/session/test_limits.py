"""Limits are named by what they say, so a request that is out of date cannot reach another."""

import pytest

from app.session import limits
from solver import InputError, Settings
from solver.common import Message, Remedy

FLOOR = {"at_least": 100}
CEILING = {"at_most": 900}
CASH = {"on": "cash", "at_least": 5}


def having(*stated):
    return Settings(model="estate", limits=stated)


def remedy(setting, old, new):
    return Remedy(Message("common.verbatim", text="Use it"), setting, old, new)


def test_a_key_outlasts_the_limits_before_it():
    floor, ceiling, _ = limits.keyed(having(FLOOR, CEILING, CASH))
    left = limits.removed(having(FLOOR, CEILING, CASH), floor)
    assert limits.removed(left, ceiling) == having(CASH)
    assert limits.replaced(left, ceiling, {"at_most": 7}) == having({"at_most": 7}, CASH)


@pytest.mark.parametrize("other", [CEILING, FLOOR])
@pytest.mark.parametrize("place", [0, 1])
def test_a_second_request_for_a_removed_limit_takes_no_other_not_even_its_twin(other, place):
    key = list(limits.keyed(having(FLOOR, other)))[place]
    left = limits.removed(having(FLOOR, other), key)
    assert left == having([other, FLOOR][place])
    with pytest.raises(InputError, match="changed or removed meanwhile"):
        limits.removed(left, key)
    with pytest.raises(InputError, match="changed or removed meanwhile"):
        limits.replaced(left, key, CASH)


def test_a_bound_is_removed_from_the_most_limits_that_there_may_be():
    both = [{"at_least": figure, "at_most": 900} for figure in range(30)]
    first, *_ = limits.keyed(having(*both))
    assert limits.removed(having(*both), first) == having(CEILING, *both[1:])


def test_only_cash_may_be_negative_and_a_stored_slip_can_be_removed():
    assert limits.added(having(), {"on": "cash", "at_least": -500}).limits[0].at_least == -500
    with pytest.raises(InputError, match="below zero"):
        limits.added(having(), {"at_least": -500})
    stored = having({"at_least": -500})
    assert limits.removed(stored, *limits.keyed(stored)) == having()


def test_a_remedy_changes_its_own_limit_and_any_twin_and_only_once():
    lower = remedy("limits", FLOOR, {"at_least": 60})
    mended = limits.remedied(having(CASH, FLOOR | CEILING, FLOOR), lower)
    assert mended == having(CASH, {"at_least": 60}, CEILING, {"at_least": 60})
    with pytest.raises(InputError, match="has been changed since"):
        limits.remedied(mended, lower)


def test_a_remedy_does_not_overwrite_a_setting_that_was_typed_since():
    higher = remedy("peak_percent", 150, 180)
    assert limits.remedied(having().changed(peak_percent=150), higher).peak_percent == 180
    with pytest.raises(InputError, match="has been changed since"):
        limits.remedied(having().changed(peak_percent=300), higher)
