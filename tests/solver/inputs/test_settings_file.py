"""The settings file that goes with a forest's tables."""

import datetime

import pytest

from solver import InputError, Settings, read_settings


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("intrest_percent = 3", "Did you mean 'interest_percent'"),
        ("interest_percent = 0", "no finite value at zero"),
        ("price = nan", "finite number"),
        ("price = true", "true or false"),
        ('growth = "pinus-radiate"', "Did you mean 'pinus-radiata'"),
        ('[units]\nage = "month"', "Did you mean 'months'"),
        ("[columns]\nareas = 'x'", "Did you mean 'area'"),
        ("price = 30,5", "not valid TOML"),
    ],
)
def test_bad_settings_name_the_remedy(write, toml, message):
    with pytest.raises(InputError, match=message):
        read_settings(write(toml, "settings.toml"))


def test_settings_survive_their_own_file(write):
    settings = Settings(
        price=0,
        inventory_date=datetime.date(2027, 1, 1),
        columns={"volume": ""},
        corrections={4: {"Área": "2"}},
        rules={"a.b": {"latest": 3}},
    )
    assert read_settings(write(settings.toml(), "settings.toml")) == settings
