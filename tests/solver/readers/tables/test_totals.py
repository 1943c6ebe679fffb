"""Rows that sum other rows."""

from solver import read_forest


def test_a_stand_is_not_a_total_for_its_name_alone(write):
    forest = read_forest(
        write("stand,area,age,quality\nA,1,5,media\nB,2,6,media\nMedia Luna,7,7,alta\nSumas,4,8,media\n")
    )
    assert forest.stands["stand"].tolist() == ["A", "B", "Media Luna", "Sumas"]


def test_a_last_row_is_doubted_only_if_it_sums_the_rest(write):
    text = "stand;area;age\nA;2,5;5\nB;11,5;6\nC;4;7\nD;{};8\n"
    assert read_forest(write(text.format(4))).notices == ()
    assert "sum of those above" in read_forest(write(text.format(18))).notices[0]
