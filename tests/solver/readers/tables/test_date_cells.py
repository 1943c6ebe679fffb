"""Planting dates, as people and spreadsheets write them."""

import datetime

import pytest
from pytest import approx

from solver import Settings, read_forest


@pytest.mark.parametrize(
    "planted",
    [
        "2016-07-01",
        "01.07.2016",
        "1 July 2016",
        "1 de julio de 2016",
        "20160701",
        "42552",
        "01.07.16",
        "1-Jul-16",
    ],
)
def test_planting_dates(write, planted):
    forest = read_forest(
        write(f"id;area;Plantio\n1;2;{planted}\n"), Settings(inventory_date=datetime.date(2026, 1, 1))
    )
    assert forest.stands["age"].iloc[0] == approx(9.5, abs=0.01)


@pytest.mark.parametrize(
    ("planted", "ages"),
    [
        (["2018/19", "2009/10"], [7, 16]),
        (["1999-2000", "1999-2000"], [26, 26]),
        # Months, from their middle: not every cell could be a season.
        (["2009/10", "2015/07"], [16.21, 10.47]),
        (["2.009", "2015.0"], [17, 11]),
        (["1/1/98", "31/12/25"], [28, 0]),
    ],
)
def test_seasons_and_short_years(write, planted, ages):
    text = "id,area,planted\n1,2,{}\n2,2,{}\n".format(*planted)
    forest = read_forest(write(text), Settings(inventory_date=datetime.date(2026, 1, 1)))
    assert forest.stands["age"].tolist() == approx(ages, abs=0.01)
