"""What an inventory's own figures show about its reading, and the sound files that look alike."""

import datetime

import pytest
from pytest import approx

from solver import Settings, read_forest
from tests.solver.readers.support import doubts, faults, notice_codes, workbook

DESCRIBED = Settings(growth="described", described={"all": {"volume": 400, "age": 60}})


def lines(text):
    return text.replace("|", "\n")


@pytest.mark.parametrize(
    "text",
    [
        "stand,area,age|A,2,30|B,3,46|C,4,70",
        "stand,area,age,Shape_Area|A,2,30,21000|B,3,46,29000|C,4,70,40500",
        "stand,area,age,retained_ha|A,2,30,0.2|B,3,46,0.3|C,4,70,0.4",
        "stand,area,age,FT,AC code|A,2,30,3,2|B,3,46,1,3",
        "stand,area,age,Volume (m3/ha),Elevation (ft)|A,2,30,150,900|B,3,46,240,950",
        "stand,area,age,Elevation (ft),Shape_Area|A,2,30,900,20000|B,3,46,950,30000",
        "stand,area,age,volume|A,2,99,999|B,3,90,850|C,4,70,700|D,1,60,600",
        "stand,area,age,trees|A,2,30,999|B,3,46,800|C,4,70,600|D,1,60,700",
        "stand,Area (m2),age|A,9999,30|B,25000,46|C,4000,70|D,1000,60",
        "stand,area,age,volume|A,2,0,25|B,3,46,240",
        "stand,area,age,volume,reserved|A,2,0,250,yes|B,3,46,240,no|C,3,46,240,no",
        "stand,Acres,age,volume|A,2,30,150|B,3,46,240",
        "stand,area,age,planted|A,2,30,1996|B,3,46,0",
        "stand,area,age,harvest_type,Earliest harvest|A,2,80,Clearcut,2020|B,3,46,Clearcut,2024",
        "stand,area,age,district|A,2,0,River|B,3,46,Ridge",
        "stand,area,age,treatment|A,2,80,Clearcut|B,3,46,Thinning",
        "stand,area,age,treatment,treatment_year|A,2,80,Pruning,2020|B,3,46,Thinning,2019",
        "stand,area,age,planned_treatment,treatment_year|A,2,80,Clearcut,2020|B,3,46,Thinning,2019",
        "stand,area,age,treatment,treatment_year|A,2,20,Clearcut,2005|B,3,46,Clearcut,2040",
    ],
)
def test_a_sound_inventory_gets_no_word(write, text):
    assert notice_codes(read_forest(write(lines(text)), DESCRIBED.changed(inventory_date="2026-01-01"))) == []


@pytest.mark.parametrize(
    "text",
    [
        "stand,area,age,species|A,2,30,Eucalyptus grandis|B,3,60,Eucalyptus grandis",
        "stand,area,age|A,2,30.1|B,3,46.4|C,4,70.7|D,1,50.2",
        "stand,area,age|A,2,130|B,3,146",
    ],
)
def test_months_are_mentioned_where_something_suggests_them(write, text):
    assert notice_codes(read_forest(write(lines(text)), DESCRIBED)) == ["unit.assumed"]


@pytest.mark.parametrize("code", ["-9999", "-9999.0", "-99", "99999", "−9999", "-9 999", '"-9,999"'])
def test_an_impossible_code_is_an_empty_cell(write, code):
    forest = read_forest(write(lines(f"stand,area,age,volume|A,2,30,{code}|B,3,46,240")), DESCRIBED)
    assert forest.stands["volume"].tolist() == approx([float("nan"), 240], nan_ok=True)
    assert (notice_codes(forest), doubts(forest)) == (["code.emptied"], {})


def test_a_coded_age_gives_way_to_the_planting_year(write):
    path = write(lines("stand,area,age,planted|A,2,9999,1996|B,3,46,0"))
    assert read_forest(path, Settings(inventory_date="2026-01-01")).stands["age"].tolist() == [30, 46]


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("ID,Plot,age|R1,1,30|R1,1,35|C1,1,60|C1,1,65", ["R1", "C1"]),
        ("Location,Plot,age|R,1,30|R,2,35|C,1,60|C,2,65", ["R/1", "R/2", "C/1", "C/2"]),
        ("District,stand,area,age|N,1,2,30|N,2,3,35|S,1,4,30|S,2,5,35", ["N/1", "N/2", "S/1", "S/2"]),
        # Plots of one stand, and visits.
        ("ID,Block,age|a,1,30|a,1,35|b,1,30|b,1,35", ["1"]),
        ("Location,stand,area,age|top,1,2,30|foot,1,2,60|top,2,3,30|foot,2,3,60", ["1", "2"]),
        ("Campaign,Plot,age|I,1,30|II,1,40|I,2,20|II,2,30", ["1", "2"]),
    ],
)
def test_stands_of_several_places_are_not_merged(write, text, ids):
    forest = read_forest(write(lines(text)), DESCRIBED.changed(fill={"area": 1}))
    assert (forest.stands["stand"].tolist(), doubts(forest)) == (ids, {})


@pytest.mark.parametrize("cell", [datetime.date(2024, 2, 1), "01-Feb", "01/02/2024", "1.20E+04"])
def test_ids_that_a_spreadsheet_has_converted(write, cell):
    path = write(workbook(S=[["stand", "area", "age"], ["1-14", 2, 9], [cell, 3, 9]]), "stands.xlsx")
    (notice,) = read_forest(path).notices
    assert "turned ids into dates or numbers" in notice
    assert ": row 3." in notice


@pytest.mark.parametrize(
    ("header", "codes", "is_species"),
    [
        ("SP_ID", range(4), False),
        ("Sp", range(100, 200, 3), False),
        ("SP_ID", (21, 26, 21), True),
        ("species", range(1, 4), True),
    ],
)
def test_a_row_number_is_no_species(write, header, codes, is_species):
    path = write("\n".join([f"stand,area,age,{header}", *(f"S{k},1,9,{one}" for k, one in enumerate(codes))]))
    assert ("species" in read_forest(path).stands) == is_species


@pytest.mark.parametrize(
    ("header", "cells", "is_volume"),
    [("Yield", (12, 16, 14), False), ("Yield", (12, 17, 14), True), ("Yield (m3/ha)", (12, 16, 14), True)],
)
def test_a_yield_class_is_no_volume(write, header, cells, is_volume):
    path = write("\n".join([f"stand,area,age,{header}", *(f"S{one},1,9,{one}" for one in cells)]))
    assert ("volume" in read_forest(path).stands) == is_volume


def test_columns_that_count_up_are_not_called_age_classes(write):
    periods = ",".join(map(str, range(1, 16)))
    (fault,) = faults(write(f"stand,xyz,{periods}\nA,1,{periods}\nB,1,{periods}"))
    assert "1 to 15 look like years or periods" in fault
