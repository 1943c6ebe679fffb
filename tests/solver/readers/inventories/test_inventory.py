"""An inventory's rows: their faults, their corrections and their other columns."""

from solver import Settings, read_forest
from tests.solver.readers.support import faults

BAD = """stand,area,age,site_index,reserved
A,-1,5,20,no
B,2,old,20,no
C,2,5,20,maybe
D,2,5,,no
,2,5,20,
F,inf,5,20,
G,2,5,20,
G,3,5,20,
H,2,5,5,20,no
"""


def test_all_problems_come_in_one_list_by_row_and_column(write):
    found = faults(write(BAD))
    places = [
        "2, column 'area'",
        "3, column 'age'",
        "4, column 'reserved'",
        "5, column 'site_index'",
        "6, column 'stand'",
        "7, column 'area'",
        "9, column 'area'",
        "10: The row has 6 cells",
    ]
    assert [
        place for place in places if not any(f"stands.csv, row {place}" in fault for fault in found)
    ] == []


def test_rows_can_be_mended_or_set_aside_and_each_is_reported(write):
    forest = read_forest(
        write(BAD), Settings(corrections={2: {"area": "1,5"}}, skip_rows=[3, 4, 5, 6, 7, 9, 10])
    )
    assert forest.stands[["stand", "area"]].values.tolist() == [["A", 1.5], ["G", 2]]
    assert "corrected from '-1' to '1,5'" in forest.notices[0]
    assert "rows 3, 4, 5, 6, 7, 9 and 10 set aside" in forest.notices[1]


def test_other_columns_keep_their_text(write):
    stands = read_forest(write("stand,area,age,code,value\nA,1,5,007,x\n")).stands
    assert stands.iloc[0, 3:].to_dict() == {"code": "007", "value": "x"}
