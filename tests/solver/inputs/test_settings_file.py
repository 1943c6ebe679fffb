"""The settings file that goes with a forest's tables."""

import datetime

import pytest

from solver import InputError, Settings, read_settings


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("intrest_percent = 3", "Did you mean 'interest_percent'"),
        ("interest_percent = 0", "no finite value at zero"),
        ("parameters.rain_days = 1e9", r"The setting parameters\.rain_days must be from"),
        ("price = nan", "finite number"),
        ("price = true", "true or false"),
        ('growth = "pinus-radiate"', "Did you mean 'pinus-radiata'"),
        ('[units]\nage = "month"', "Did you mean 'months'"),
        ("[columns]\nareas = 'x'", "Did you mean 'area'"),
        ("min_age = 4\nprice = 30,5", "not valid TOML.* Line 2 reads: price = 30,5"),
        ("price = 4\nprice = 30", "given twice. Line 2 reads: price = 30"),
        ('model = "supply"', "one of these: 'rotation' and 'estate'."),
        ("inventory_date = 03/04/2027", "inventory_date cannot be '03/04/2027'.* 2027-04-03 or 2027-03-04"),
        ("file_date = 31/13/2027", "it should be a date"),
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


@pytest.mark.parametrize("date", ["31/12/2026", '"31/12/2026"', "12/31/2026", "31.12.2026", "2026/12/31"])
def test_a_date_that_reads_one_way_is_read(write, date):
    toml = (
        f"inventory_date = {date} # last day\nfile_date = {date}\nrules.A = {{ leaves = {date} }}\n"
        f'[[events]]\nstand = "A"\nwhat = "clearcut"\ndate = {date}'
    )
    read = read_settings(write(toml, "settings.toml"))
    dates = {read.inventory_date, read.file_date, read.rules["A"].leaves, read.events[0].date}
    assert dates == {datetime.date(2026, 12, 31)}


@pytest.mark.parametrize("toml", ["price = 31\rmin_age = 4\r", "price\xa0=\xa031\r\nmin_age = 4"])
def test_line_ends_and_spaces_from_elsewhere_are_read(write, toml):
    assert read_settings(write(toml, "settings.toml")) == Settings(price=31, min_age=4)
