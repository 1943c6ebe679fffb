"""A long yield table's thinning and products."""

import io

import numpy as np
import openpyxl
import pytest
from pytest import approx

from solver import Settings, read_forest
from solver.readers import Source, role_of
from tests.solver.readers.support import faults, notice_codes, workbook

ESTATE = Settings(model="estate")
STANDS = "stand,area,age,curve\n1,2,10,A\n"


@pytest.fixture
def read(write):
    return lambda table, settings=None, stands=STANDS: read_forest(
        write(stands), settings, yields=write(table, "y.csv")
    )


def with_columns(headers, young, old):
    return f"curve,age,volume,{headers}\nA,10,50,{young}\nA,20,150,{old}\n"


@pytest.mark.parametrize(
    "header",
    [
        *("thinning", "Thinned volume (m3/ha)", "Volumen extraído", "Clara (m³/ha)", "Volume do rareo"),
        *("Volume de desbaste", "Volume d'éclaircie", "V_aus", "Durchforstung Vfm/ha"),
    ],
)
def test_thinning_in_six_languages(read, header):
    forest = read(with_columns(header, "", 30))
    assert forest.yields.columns.tolist() == ["curve", "age", "volume"]
    assert forest.yield_details.to_dict("list") == {"thinning": [0, 30]}


@pytest.mark.parametrize(
    "header",
    [
        *("N_aus", "G_aus", "Dg_aus", "Total thinning", "Cumulative thinning (m3/ha)", "Thinning age"),
        *("Thinning (%)", "Thinning (trees/ha)", "Thinning (m2/ha)", "Thinning (cumulative)", "Thinning no"),
        *("Summe Vornutzung", "Volumen extraído acumulado", "thinned", "Volume before thinning"),
    ],
)
def test_other_figures_of_a_thinning_are_not_its_volume(read, header):
    assert "thinning" not in read(with_columns(header, 5, 30), ESTATE).full_yields


def test_the_settings_name_the_thinning_or_switch_it_off(read):
    table = with_columns("thinning,out", "1,2", "3,4")
    assert read(table, Settings(yield_columns={"thinning": "out"})).full_yields["thinning"].tolist() == [2, 4]
    assert read(table, Settings(yield_columns={"thinning": ""})).yield_details.columns.tolist() == ["out"]
    assert read("curve,age,volume,note\nA,10,50,x\n").yield_details is None


def test_details_take_the_volumes_unit_or_their_own_or_are_shares(read):
    table = (
        "curve,Age,Volume (ft3/acre),thinning,sawlog,pulp (m3/ha),poles (%),other,H (m)\n"
        "A,20,1000,100,500,7,25,10%,18\n"
    )
    # 1,000 ft³ an acre is 69.97 m³/ha.
    assert read(table).yield_details.iloc[0].to_dict() == approx(
        {"thinning": 6.997, "sawlog": 34.99, "pulp (m3/ha)": 7, "poles (%)": 17.49, "other": 6.997}, abs=0.01
    )


@pytest.mark.parametrize(("young", "old"), [("0,100", "60,40"), (",100%", "60 %,40 %"), ("0,1", "0.6,0.4")])
def test_shares_as_they_are_typed_and_as_a_spreadsheet_holds_them(read, young, old):
    details = read(with_columns("sawlog %,pulp %", young, old), ESTATE).yield_details
    assert details.fillna(0).to_numpy().ravel() == approx([0, 50, 90, 60])


def test_a_sum_of_products_asks_for_a_unit_that_only_some_state(write):
    table = write("curve,age,pulp,sawlog (ft3/acre)\nA,20,900,1000\n", "y.csv")
    (question,) = faults(write(STANDS), yields=table)
    assert "column 'pulp': This column gives no unit" in question


def test_a_wide_table_says_that_its_thinning_is_not_read(read):
    table = "age,A,B,thinning\n10,50,40,\n20,150,90,30\n"
    assert notice_codes(read(table, ESTATE)) == ["yields.thinning-in-wide-form"]
    assert notice_codes(read(table)) == []


def test_details_follow_the_sorted_and_merged_rows(read):
    table = "curve,age,volume,thinning,pulp\nB,10,9,,9\nA,20,8,,\nA,15,,,\nA,10,7,3,6\nA,20,8,2,\n"
    full = read(table, ESTATE).full_yields
    assert full.iloc[:, :4].values.tolist() == [["A", 10, 7, 3], ["A", 20, 8, 2], ["B", 10, 9, 0]]
    np.testing.assert_array_equal(full["pulp"], [6, np.nan, 9])


@pytest.mark.parametrize(
    ("table", "column", "cells", "fault"),
    [
        (with_columns("thinning", "lots", 30), "thinning", [-1, 30], "row 2, column 'thinning': 'lots'"),
        (with_columns("thinning", 5, -30), "thinning", [5, -1], "Thinning cannot be -30"),
        (with_columns("thinning,V_aus", "1,2", "3,4"), "thinning", [-1, -1], "could each be"),
        (with_columns("thinning,thinning", "1,2", "3,4"), "thinning", [-1, -1], "could each be"),
        (with_columns("thinning (tons)", "", 30), "thinning", [0, -1], "yield_thinning"),
        (with_columns("thinning (loads)", "", 30), "thinning", [0, -1], "yield_thinning"),
        (with_columns("thinning", 0, 1), "thinning", [0, -1], "only 0 and 1"),
        (with_columns("thinning", 5, 9) + "A,20,150,8\n", "thinning", [5, -1], "another figure"),
        (with_columns("thinning", 5, 9) + "A,15,,8\n", "thinning", [-1, -1], "a thinning and no volume"),
        (with_columns("pulp", "5O", 150), "pulp", [-1, 150], "row 2, column 'pulp'"),
    ],
)
def test_only_the_estate_model_finds_fault_with_them(read, write, table, column, cells, fault):
    assert read(table).full_yields[column].tolist() == cells
    (found,) = faults(write(STANDS), ESTATE, yields=write(table, "y.csv"))
    assert fault in found


def test_other_columns_are_faulted_only_once_they_are_named(read, write):
    table = with_columns("change,biomass (t/ha)", "4,30", "-2,90")
    assert read(table, ESTATE).full_yields["change"].tolist() == [4, -1]
    (found,) = faults(write(STANDS), ESTATE.changed(products={"biomass": 9}), yields=write(table, "y.csv"))
    assert "cannot be used for a product" in found


@pytest.mark.parametrize(
    ("table", "summed"),
    [
        ("curve,age,volume,sawlog,pulp\nA,10,50,,50\nA,20,150,90,60\n", False),
        ("age,volume,sawlog,pulp\n10,50,,50\n20,150,90,60\n", False),
        ("age,merchantable volume,sawlog volume\n10,50,\n20,150,90\n", False),
        ("curve,age,sawlog volume,pulp volume\nA,10,,50\nA,20,90,60\n", True),
        ("curve,age,sawlog volume,pulp\nA,10,,50\nA,20,90,60\n", True),
        ("age,N,sawlog,pulp\n10,900,,50\n20,700,90,60\n", True),
        ("age,Export,pulp\n10,,50\n20,90,60\n", True),
    ],
)
def test_products_are_neither_curves_nor_the_volume(read, table, summed):
    forest = read(table, Settings(products={"export": 70}), "stand,area,age\n1,2,10\n")
    assert forest.yields[["age", "volume"]].values.tolist() == [[10, 50], [20, 150]]
    assert ("yields.volume-from-products" in notice_codes(forest)) == summed
    assert role_of(Source("y.csv", table.encode())) == "yields"


def test_curves_may_be_called_after_products(read):
    forest = read("age,sawlog,pulp\n10,50,70\n", stands="stand,area,age,curve\n1,2,10,pulp\n")
    assert forest.full_yields.values.tolist() == [["pulp", 10, 70], ["sawlog", 10, 50]]


def test_a_lone_column_of_figures_is_the_only_curve_whatever_it_is_called(read):
    forest = read("curve,age,V_aus\nA,10,50\n", stands="stand,area,age\n1,2,10\n")
    assert forest.full_yields.values.tolist() == [["V_aus", 10, 50]]


def test_a_lone_product_volume_serves_the_rotation_model_if_the_products_cannot_be_summed(read):
    forest = read("curve,age,sawlog volume,pulp (tons)\nA,10,50,7\nA,20,150,9\n")
    assert forest.yields["volume"].tolist() == [50, 150]
    assert notice_codes(forest) == ["column.loose-match"]


def test_a_merged_thinning_is_taken_once(write):
    rows = [["curve", "age", "volume", "thinning"], ["A", 10, 50, 20], [None, 20, 150, None]]
    book, buffer = openpyxl.load_workbook(io.BytesIO(workbook(Yields=rows))), io.BytesIO()
    for cells in ("A2:A3", "D2:D3"):
        book.active.merge_cells(cells)
    book.save(buffer)
    forest = read_forest(write(STANDS), yields=write(buffer.getvalue(), "y.xlsx"))
    assert forest.full_yields["thinning"].tolist() == [20, 0]
