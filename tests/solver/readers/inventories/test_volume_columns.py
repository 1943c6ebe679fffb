"""A volume in several columns, or under an unknown header."""

import pytest

from solver import Settings, read_forest
from tests.solver.readers.support import answered, doubts, faults

TEXT = "stand,area,Age (years),{}\nA,2,30,100,60,15\nB,2,30,,80,10\n"


@pytest.mark.parametrize(
    "headers", ["Pine volume (m3/ha),Spruce m3/ha,Birch m3/ha", "Vol_Fichte,Vol_Buche,Vol_Sonstige"]
)
def test_a_column_for_each_species_is_added_up(write, headers):
    forest = read_forest(write(TEXT.format(headers)))
    assert (forest.stands["volume"].tolist(), doubts(forest)) == ([175, 90], {})


def test_columns_that_may_be_parts_are_asked_about(write):
    path = write("area,age,Rimu volume (m3/ha),Totara m3/ha,Matai m3/ha\n1,30,100,60,15\n")
    assert answered(path, "volume-part").stands["volume"].tolist() == [175]
    path = write("area,age,Pine volume (m3/ha),Oak m3/ha,Kaikki m3/ha\n1,30,100,60,160\n")
    assert answered(path, "volume-part").stands["volume"].tolist() == [160]


@pytest.mark.parametrize("header", ["Volume (m3/ha)", "Live volume (m3/ha)"])
def test_the_whole_stands_volume_is_no_part(write, header):
    forest = read_forest(write(f"area,age,{header},Pine m3/ha,Oak m3/ha\n1,30,200,100,60\n"))
    assert (forest.stands["volume"].tolist(), doubts(forest)) == ([200], {})


def test_an_unknown_column_in_a_unit_of_volume_is_offered(write):
    path = write("stand,area,Age (years),TRV (m3/ha),MAI (m3/ha/yr)\nA,2,30,300,10\n")
    (fault,) = faults(path, Settings(growth="fitted"))
    assert 'add volume = "TRV (m3/ha)" under [columns]' in fault
    assert not doubts(read_forest(path))
