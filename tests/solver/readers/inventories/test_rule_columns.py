"""A stand's own price and rules, as inventories state them."""

import datetime

import numpy as np
import pytest
from pytest import approx

from solver import Settings, read_forest
from tests.solver.readers.support import answered, doubts, faults


def test_felling_limits_may_be_calendar_years_or_dates(write):
    path = write("area,age,earliest,latest\n1,9,2030,2031\n1,9,2020,2028-07-02\n1,9,,\n")
    stands = read_forest(path, Settings(inventory_date=datetime.date(2026, 1, 1))).stands
    assert stands["earliest"].tolist() == approx([4, 0, np.nan], nan_ok=True)
    assert stands["latest"].tolist() == approx([6 - 1 / 366, 2.5, np.nan], nan_ok=True)
    assert "the date of the inventory is needed" in faults(path)[0]
    (late,) = faults(path, Settings(inventory_date=datetime.date(2029, 1, 1)))[:1]
    assert "row 3, column 'latest': This is before the inventory date" in late


def test_a_zero_is_no_price_where_the_column_has_no_other_way_to_say_none(write):
    path = write("area,age,price\n1,9,0\n1,9,45\n")
    assert read_forest(path).stands["price"].tolist() == approx([np.nan, 45], nan_ok=True)
    assert answered(path, "zero-price").stands["price"].tolist() == [0, 45]
    meant = read_forest(write("area,age,price\n1,9,0\n1,9,\n"))
    assert (meant.stands["price"].iloc[0], doubts(meant)) == (0, {})


@pytest.mark.parametrize("cells", [("yes", "no"), (1, 0), ("x", ""), ("", "no"), ("Sí", "reservado")])
def test_a_harvestable_column_reserves_the_rest(write, cells):
    forest = read_forest(write("area,age,Harvestable\n1,9,{}\n1,9,{}\n".format(*cells)))
    assert forest.reserved.tolist() == [False, True]


def test_a_column_in_which_zero_means_reserved(write):
    path = write("area,age,theme1\n1,9,1\n1,9,1\n1,9,0\n")
    right = [False, False, True]
    assert read_forest(path, Settings(columns={"harvestable": "theme1"})).reserved.tolist() == right
    assert (
        answered(path, "mostly-reserved", Settings(columns={"reserved": "theme1"})).reserved.tolist() == right
    )


@pytest.mark.parametrize("header", ["SI50 (m)", "Site index (base age 50)", "IS_50"])
def test_a_site_index_keeps_the_base_age_of_its_header(write, header):
    stands = read_forest(write(f"area,age,{header}\n1,9,27\n")).stands
    assert stands[["site_index", "site_index_age"]].values.tolist() == [[27, 50]]
