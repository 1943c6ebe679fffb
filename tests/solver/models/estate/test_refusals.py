"""Slips in crops and limits, and what is past the maximums, are refused with the cause."""

import pytest

from solver import InputError, solve
from solver.plans import Request
from solver.workflows import check_size
from tests.solver.models.estate.by_hand import BASE, forest, refusal, solved


@pytest.mark.parametrize(
    ("crop", "said"),
    [
        ({"prize": 3}, "'crops.old.prize' is not a setting. Did you mean 'price'?"),
        ({"coppice": {"yield_percent": 90, "cots": 3}}, "Did you mean 'cost'?"),
        ({"thinnings": [{"ages": 9, "percent": 9, "require": True}]}, "Did you mean 'required'?"),
        ({"tending": [{"age": 1, "cost": 1, "aeg": 1}]}, "Did you mean 'age'?"),
        ({"next": [{"curv": "old"}]}, "Did you mean 'curve'?"),
        ({"next": [{"curve": "bar"}]}, "'bar' is not one of this forest's crops. Did you mean 'bare'?"),
        ({"products": {"plup": 3}}, "The product 'plup' is not a column"),
        ({"thinnings": [{"ages": 9, "percent": 9}] * 7}, "it may have at most 6."),
    ],
)
def test_a_slip_in_a_crop_is_named(crop, said):
    assert said in refusal(crops={"old": crop})[-1]


def test_a_crop_may_be_called_like_a_key():
    assert refusal(crops={"coppice": {"min_ag": 3}})[0].endswith("Did you mean 'min_age'?")


@pytest.mark.parametrize(
    ("limit", "said"),
    [
        ({"at_lest": 3}, "'limits.1.at_lest' is not a setting. Did you mean 'at_least'?"),
        ({"on": "volum"}, "A limit cannot be on 'volum'. Did you mean 'volume'?"),
        ({"where": {"sid": "N"}}, "Did you mean 'side'?"),
        ({"where": {"side": "W"}}, "'W'"),
        ({"years": [5, 9]}, "The years 5 to 9 lie outside the plan's 2 years."),
        ({"years": [2030, 2040]}, "the inventory has no date"),
        ({"years": [2040, 2030]}, "runs from 2040 down to 2030"),
        ({"years": True}, "cannot be true or false"),
    ],
)
def test_a_slip_in_a_limit_is_named(limit, said):
    assert said in refusal({"at_most": 900} | limit)[0]


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"horizon": 501}, "at most 500"),
        ({"horizon": 201}, "201 periods, past the limit of 200"),
        ({"horizon": 5, "period": 2}, "not a whole number of periods"),
        ({"crops": {str(number): {} for number in range(501)}}, "at most 500"),
        ({"limits": [{"at_least": 1}] * 31}, "at most 30"),
        ({"horizon": 200, "limits": [{"at_least": 1}] * 8}, "past the limit of 1,500"),
    ],
)
def test_what_is_too_large_is_refused_before_any_work(settings, said):
    with pytest.raises(InputError, match=said):
        check_size(forest(), BASE.changed(**settings), Request("value,supply"))


def test_the_rotation_models_options_are_refused():
    with pytest.raises(InputError, match="belong to the rotation model"):
        solve(forest(), BASE, periods=4)


@pytest.mark.parametrize(
    ("limit", "said"),
    [
        ({"max_fall_percent": 5, "years": 2}, "does nothing, since its years lie within one period"),
        ({"at_most": 900, "years": [1, 3]}, "stops where the plan does"),
    ],
)
def test_a_limit_that_holds_for_less_than_it_says_gets_a_notice(limit, said):
    assert sum(said in notice for notice in solved(limit).notices) == 1
