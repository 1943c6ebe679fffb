"""However settings are made, a bad one is an InputError that names it."""

import pytest

from solver import InputError, Settings


@pytest.mark.parametrize("make", [Settings, Settings().changed])
@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"price": -1}, "The setting price cannot be -1: it should be at least 0."),
        ({"rotation": 501}, "The setting rotation cannot be 501: it should be at most 500."),
        ({"price": "dear"}, "The setting price cannot be 'dear': it should be a number."),
        ({"price": float("nan")}, "The setting price cannot be nan: it should be a finite number."),
        (
            {"limits": [{"at_least": 1}, {}]},
            "The setting limits.2 needs at_least, at_most, max_fall_percent or max_rise_percent.",
        ),
        (
            {"limits": [{"at_least": 1}] * 31},
            "The setting limits has too many entries: it may have at most 30.",
        ),
        (
            {"crops": {"A": {"min_age": 9, "max_age": 8}}},
            "The setting crops.A runs from 9 down to 8. Put the lesser first.",
        ),
        (
            {"crops": {"A": {"coppice": {"yield_percent": 90, "kost": 1}}}},
            "'crops.A.coppice.kost' is not a setting. Did you mean 'cost'?",
        ),
        ({"prise": 3}, "'prise' is not a setting. Did you mean 'price'?"),
        (
            {"rules": {"A": {"latest": -2}}},
            "The setting rules.A.latest cannot be -2: it should be at least 0.",
        ),
        (
            {"growth": "fited"},
            "In the setting growth, 'fited' is not a growth source. Did you mean 'fitted'?",
        ),
    ],
)
def test_a_bad_setting_is_an_input_error(make, values, message):
    with pytest.raises(InputError) as refused:
        make(**values)
    assert [fault.message for fault in refused.value.faults] == [message]
