"""Rows of a table of neighbours that join no two stands."""

import pytest

from solver import InputError, read_forest

STANDS = "stand,area,age\n1,2,10\n2,3,12\n3,4,14\n"


def pairs(write, table, stands=STANDS):
    return read_forest(write(stands), neighbours=write(table, "n.csv")).neighbours.values.tolist()


@pytest.mark.parametrize("code", ["-9999", "-1", "0", "999", "9999", "NA", "Outside"])
def test_a_code_for_the_outside_is_set_aside(write, code):
    assert pairs(write, f"stand,neighbour\n{code},1\n1,2\n3,{code}\n") == [["1", "2"]]
    assert pairs(write, f"stand,neighbour 1,neighbour 2\n1,{code},2\n3,{code},{code}\n") == [["1", "2"]]


def test_a_stand_may_be_called_999(write):
    assert pairs(write, "stand,neighbour\n1,999\n", STANDS + "999,1,9\n") == [["1", "999"]]


@pytest.mark.parametrize("rows", ["1,2\n2,33\n", "0,1\n1,2\n", "7,8\n8,9\n"])
def test_a_slip_a_count_from_0_and_another_forests_table_are_faults(write, rows):
    with pytest.raises(InputError, match="The inventory has no stand"):
        pairs(write, "stand,neighbour\n" + rows)


def test_a_pair_of_which_neither_is_a_stand_never_blocks(write):
    assert pairs(write, "stand,neighbour\n1,2\n7,8\n") == [["1", "2"]]


@pytest.mark.parametrize(("header", "gap"), [("DISTANCE", 180), ("NEAR_DIST", 5), ("Distancia (km)", 0.2)])
def test_stands_that_are_apart_are_no_neighbours(write, header, gap):
    assert pairs(write, f"BLOCK1,BLOCK2,{header}\n1,2,0\n1,3,{gap}\n2,3,0.0001\n") == [["1", "2"], ["2", "3"]]


def test_distances_between_centres_part_no_neighbours(write):
    assert pairs(write, "stand,neighbour,distance\n1,2,150\n2,3,180\n") == [["1", "2"], ["2", "3"]]
