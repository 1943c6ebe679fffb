"""Total production is not the standing volume."""

import pytest

from solver import read_forest
from tests.solver.readers.support import answered, doubts

STANDS = "area,age\n1,20\n"
TABLE = "Age,{},{},Thinnings (m3/ha)\n20,130,100,30\n30,250,190,30\n"


@pytest.mark.parametrize(
    "headers",
    [
        ("Total volume production (m3/ha)", "Main crop after thinning (m3/ha)"),
        ("Total volume production", "Main crop after thinning"),
        ("Total volume", "Volume after thinning"),
        ("Volumen acumulado (m3/ha)", "Masa principal (m3/ha)"),
    ],
)
def test_the_main_crop_is_preferred(write, headers):
    forest = read_forest(write(STANDS), yields=write(TABLE.format(*headers), "y.csv"))
    assert (forest.yields["volume"].tolist(), doubts(forest)) == ([100, 190], {})


def test_a_total_beside_an_unknown_volume_is_asked_about(write):
    yields = write(TABLE.format("Cumulative volume (m3/ha)", "Puusto (m3/ha)"), "y.csv")
    assert answered(write(STANDS), "production", yields=yields).yields["volume"].tolist() == [100, 190]
    unthinned = write("Age,Total volume production\n20,130\n30,250\n", "y.csv")
    assert not doubts(read_forest(write(STANDS), yields=unthinned))


def test_the_main_crops_height_is_no_volume(write):
    yields = write("Age,Total volume production,Main crop top height\n20,130,12\n30,250,19\n", "y.csv")
    assert read_forest(write(STANDS), yields=yields).yields["volume"].tolist() == [130, 250]
