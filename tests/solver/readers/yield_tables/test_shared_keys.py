"""The key that a yield table and an inventory share, and columns that are numbered."""

import pytest

from solver import Settings, read_forest
from tests.solver.readers.support import faults

BY_UNIT = (
    "AU,Age,Yield,Height,TPH\n210,20,70,11,1100\n210,40,220,20,900\n230,20,40,6,1150\n230,40,130,12,950\n"
)
BY_PAIR = "{},{},Age,Yield\n" + "".join(
    f"{kind},{soil},{age},{age * rate}\n"
    for kind, soil, rate in [("fir", "wet", 5), ("fir", "dry", 3), ("oak", "wet", 2)]
    for age in (20, 40)
)


def followed(write, stands, table, settings=None):
    """The volumes of the first stand's curve."""
    forest = read_forest(write(stands), settings, yields=write(table, "y.csv"))
    return forest.yields["volume"][forest.yields["curve"] == forest.stands["curve"].iloc[0]].tolist()


@pytest.mark.parametrize("header", ["AU", "au", "curve", "Analysis stratum"])
def test_the_column_that_both_files_have_is_the_key(write, header):
    assert followed(write, f"stand,area,age,{header}\nA,1,30,230\n", BY_UNIT) == [40, 130]


@pytest.mark.parametrize(
    ("in_table", "in_stands"),
    [
        (("Kind", "Soil"), "Kind,Soil"),
        (("Species", "Soil"), "Species,Soil"),
        (("Kind", "Curve"), "Kind,Curve"),
        (("k", "s"), "Species,Ground"),
    ],
)
def test_a_pair_of_columns_is_a_key(write, in_table, in_stands):
    assert followed(write, f"area,age,{in_stands}\n1,30,fir,dry\n", BY_PAIR.format(*in_table)) == [60, 120]


def test_a_row_number_is_no_key(write):
    table = "id,AU,Age,Yield\n1,210,20,70\n2,210,40,220\n3,230,20,40\n4,230,40,130\n"
    assert followed(write, "id,area,age,AU\n1,1,30,230\n", table) == [40, 130]


def test_half_a_key_gives_no_stand_anothers_curve(write):
    table = "Kind,Soil,Age,Yield\nfir,wet,20,70\nfir,wet,40,220\noak,dry,20,40\noak,dry,40,130\n"
    stands = write("area,age,Kind,Soil\n1,30,fir,wet\n1,30,fir,dry\n1,30,oak,dry\n")
    (fault,) = faults(stands, yields=write(table, "y.csv"))
    assert "no curve 'fir/dry'" in fault


@pytest.mark.parametrize(
    ("table", "offered"), [(BY_UNIT, '"AU"'), (BY_PAIR.format("Kind", "Soil"), '["Kind", "Soil"]')]
)
def test_only_what_tells_the_curves_apart_is_offered(write, table, offered):
    (fault,) = faults(write("area,age\n1,30\n"), yields=write(table, "y.csv"))
    assert fault.endswith(f"add curve = {offered} under [yield_columns].")


def test_clashes_in_curves_that_no_stand_follows_never_block(write):
    table = "curve,age,volume\na,20,70\na,40,220\n" + "".join(f"b,20,{volume}\n" for volume in range(40, 45))
    assert followed(write, "area,age,curve\n1,30,a\n", table) == [70, 220]


@pytest.mark.parametrize("named", [{}, {"curve": ["c1", "c2"]}])
@pytest.mark.parametrize("keys", [("fir", "oak", "wet", "dry"), (1, 2, 7, 8)])
def test_numbered_classifiers_are_no_ages(write, named, keys):
    fir, oak, wet, dry = keys
    table = f"c1,c2,v1,v2,v3,v4\n{fir},{wet},9,70,150,220\n{fir},{dry},4,40,90,130\n{oak},{dry},1,20,50,80\n"
    settings = Settings(yield_class_width=10, yield_columns=named)
    assert followed(write, f"area,age,c1,c2\n1,30,{fir},{dry}\n", table, settings) == [4, 40, 90, 130]


def test_the_block_that_is_called_volume_needs_no_question(write):
    table = "curve,HT_10,HT_20,Vol_10,Vol_20\na,5,12,50,150\n"
    assert followed(write, "area,age,curve\n1,15,a\n", table) == [50, 150]


def test_blocks_that_the_settings_list_are_added_up(write):
    table = "curve,MVcon_10,MVcon_20,MVdec_10,MVdec_20\na,50,150,5,12\n"
    settings = Settings(yield_columns={"volume": ["MVcon_10", "MVdec_10"]})
    assert followed(write, "area,age,curve\n1,15,a\n", table, settings) == [55, 162]
