"""Several rows of one stand."""

from solver import read_forest


def test_plots_are_combined_at_the_latest_visit_and_area_counts_once(write):
    forest = read_forest(
        write(
            "stand,plot,area,age,volume\nA,1,10,3,90\nA,2,10,3,110\nA,1,10,5,200\nA,2,10,5,240\nB,1,4,4,150\n"
        )
    )
    assert forest.stands[["stand", "area", "age", "volume"]].values.tolist() == [
        ["A", 10, 5, 220],
        ["B", 4, 4, 150],
    ]
    assert len(forest.measurements) == 5
    assert "area counts once" in forest.notices[0]
