"""Stand ids: given, joined from several columns, or numbered."""

import pytest

from solver import Settings, read_forest


def test_ids_are_made_compound_or_numbered(write):
    assert read_forest(write("Fazenda,Talhão,area,age\nA,01,2,5\nB,01,2,6\n")).stands["stand"].tolist() == [
        "A/01",
        "B/01",
    ]
    assert read_forest(write("x,y,area,age\nA,1,2,5\n"), Settings(columns={"stand": ["y", "x"]})).stands[
        "stand"
    ].tolist() == ["1/A"]
    assert read_forest(write("Block,ID,area,age\nN,7,2,5\nN,8,3,5\n")).stands["stand"].tolist() == ["7", "8"]
    assert read_forest(write("area,age\n2,5\n2,5\n")).stands["stand"].tolist() == ["1", "2"]


def test_a_compartment_written_once_holds_the_rows_below(write):
    path = write("Cpt,Sub-cpt,area,age\n1,a,2,5\n,b,3,6\n2,a,4,7\n,b,7,8\n")
    for columns in ({}, {"stand": ["Cpt", "Sub-cpt"]}):
        ids = read_forest(path, Settings(columns=columns)).stands["stand"]
        assert ids.tolist() == ["1/a", "1/b", "2/a", "2/b"]
    no_farm = read_forest(write("Farm,stand,area,age\nA,1,2,5\n,1,3,6\n"))
    assert no_farm.stands["stand"].tolist() == ["A/1", "/1"]


def test_a_sub_column_completes_the_id_of_rows_with_their_own_areas(write):
    stands = read_forest(write("Cpt,Sub,area,age\n1,a,2,5\n1,b,3,30\n2,a,4,7\n")).stands
    assert stands[["stand", "area"]].values.tolist() == [["1/a", 2], ["1/b", 3], ["2/a", 4]]


@pytest.mark.parametrize(
    ("area", "kind", "stands"), [(2, None, {"1": 2}), (3, None, {"1": 2, "1.0": 3}), (3, "parts", {"1": 5})]
)
def test_one_number_written_two_ways_is_two_stands_only_if_each_has_its_own_area(write, area, kind, stands):
    path = write(f"stand,area,age\n1,2,9\n1.0,{area},9\n")
    forest = read_forest(path, Settings(repeated_rows=kind))
    assert forest.stands.set_index("stand")["area"].to_dict() == stands
