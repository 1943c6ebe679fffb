"""Choosing among columns whose headers look alike."""

from solver import read_forest


def test_a_share_is_no_area_and_a_price_must_be_per_cubic_metre(write):
    forest = read_forest(write("stand,area %,area ha,age,Precio (€/ha)\n1,100,2,5,3000\n"))
    assert forest.stands["area"].tolist() == [2]
    assert "price" not in forest.stands
    assert "'Precio (€/ha)' is not a price per m³" in " ".join(forest.notices)
    assert read_forest(write("stand,area,age,Precio (€/m³)\n1,2,5,31\n")).stands["price"].tolist() == [31]
