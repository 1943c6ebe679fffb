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
