"""Volumes before and after thinning."""

import pytest

from solver import Settings, read_forest
from tests.solver.readers.support import answered, notice_codes

ESTATE = Settings(model="estate")
STANDS = "area,age\n1,15\n"


@pytest.mark.parametrize(
    "table",
    [
        ",Before thinning,,Thinning,,After thinning,\nAge,N,V (m3/ha),N,V (m3/ha),N,V (m3/ha)\n"
        "20,900,110,300,30,600,80\n30,600,200,200,55,400,145\n40,400,270,,,,\n",
        "Age,Volume (m3/ha),,\n,before thinning,thinning,after thinning\n"
        "20,110,30,80\n30,200,55,145\n40,270,,\n",
        "Edad,Antes de la clara,,Clara,\n,N,V,N,V\naños,pies/ha,m3/ha,pies/ha,m3/ha\n"
        "20,900,110,300,30\n30,600,200,200,55\n40,400,270,,\n",
        ",Main crop,,Yield from thinnings,,Cumulative production\nAge,Trees,Vol,Trees,Vol,Vol\n"
        "20,600,80,300,30,110\n30,400,145,200,55,230\n40,400,270,0,0,355\n",
        "Age,Volume before thinning,Volume after thinning\n20,110,80\n30,200,145\n40,270,270\n",
        "Age,Volume before thinning,Thinning\n20,110,30\n30,200,55\n40,270,\n",
        "Age,Crop,Volume\n20,before,110\n20,after,80\n30,before,200\n30,after,145\n40,,270\n",
        "Age,Stage,Volume (m3/ha)\n20,Before thinning,110\n,Removed,30\n,After thinning,80\n"
        "30,Before thinning,200\n,Removed,55\n,After thinning,145\n40,Before thinning,270\n",
        "Age,Volume after thinning,Thinning\n20,80,30\n30,145,55\n40,270,\n",
    ],
)
def test_the_volume_is_what_stands_after_the_thinning(write, table):
    forest = read_forest(write(STANDS), ESTATE, yields=write(table, "y.csv"))
    assert forest.full_yields[["volume", "thinning"]].values.tolist() == [[80, 30], [145, 55], [270, 0]]


def test_three_columns_that_do_not_add_up_get_a_notice(write):
    table = "Age,Volume before thinning,Thinning,Volume after thinning\n20,110,30,80\n30,200,55,165\n"
    forest = read_forest(write(STANDS), ESTATE, yields=write(table, "y.csv"))
    assert forest.yields["volume"].tolist() == [80, 165]
    assert "yields.thinning-misfit" in notice_codes(forest)


def test_volumes_of_one_name_are_asked_about(write):
    yields = write("Age,V (m3/ha),V (m3/ha)\n20,110,80\n30,200,145\n", "y.csv")
    assert answered(write(STANDS), "twin-volumes", number=1, yields=yields).yields["volume"].tolist() == [
        80,
        145,
    ]
