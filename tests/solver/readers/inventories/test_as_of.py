"""An updated inventory that has been through a spreadsheet."""

import pytest
from pytest import approx

from solver import InputError, Settings, read_forest
from tests.solver.readers.support import answered, doubts

NEW_YEAR = Settings(inventory_date="2028-01-01")


def updated(first, second=None, headers="stand,area,age,as_of_state,as_of"):
    return f"{headers}\nA,2,10,,{first}\nB,3,12,,{first if second is None else second}\n"


@pytest.mark.parametrize(
    "date", ["2026-12-31", "31/12/2026", "12/31/2026", "31.12.2026", "31 Dec 2026", "31/12/26", "46387"]
)
def test_its_date_is_read_however_it_is_written(write, date):
    stands = read_forest(write(updated(date)), NEW_YEAR).stands
    assert stands["age"].tolist() == approx([11 + 1 / 365, 13 + 1 / 365])


@pytest.mark.parametrize("headers", ["STAND,AREA,AGE,AS_OF_STATE,AS_OF", "Stand,Area,Age,As Of State,As Of"])
def test_its_headers_may_be_retyped(write, headers):
    stands = read_forest(write(updated("2027-01-01", headers=headers)), NEW_YEAR).stands
    assert stands["age"].tolist() == approx([11, 13]) and "as_of_state" in stands


def test_a_date_that_reads_two_ways_is_asked_about(write):
    path = write(updated("01/02/2027"))
    with pytest.raises(InputError, match=r"column 'as_of': Dates such as '01/02/2027'.*date_order"):
        read_forest(path, NEW_YEAR)
    for order, days in (("day-first", 31), ("month-first", 1)):
        stands = read_forest(path, NEW_YEAR.changed(date_order=order)).stands
        assert stands["age"].iloc[0] == approx(11 - days / 365)


@pytest.mark.parametrize("other", ["", "2026-01-01"])
def test_a_row_of_another_date_is_a_fault(write, other):
    with pytest.raises(InputError, match=r"row 3, column 'as_of': .* one date, here 2027-01-01"):
        read_forest(write(updated("2027-01-01", other)), NEW_YEAR)


def test_a_users_own_column_of_several_dates_is_offered_as_the_measurements(write):
    path = write(updated("2027-01-01", "2026-01-01", "stand,area,age,note,as_of"))
    forest = read_forest(path, NEW_YEAR)
    assert forest.stands["age"].tolist() == [10, 12] and "as-of" in doubts(forest)
    assert answered(path, "as-of", NEW_YEAR).stands["age"].tolist() == approx([11, 14])
