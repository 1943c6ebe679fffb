"""Codes and zeros that stand for unknown."""

import pytest

from solver import Settings, read_forest
from tests.solver.readers.support import answered, doubts, notice_codes


def table(*volumes, curve="a"):
    return "".join(f"{curve},{10 * k},{volume}\n" for k, volume in enumerate(volumes, 1))


def read(write, rows, header="curve,age,volume\n", settings=None):
    return read_forest(write("area,age,curve\n1,15,a\n"), settings, yields=write(header + rows, "y.csv"))


@pytest.mark.parametrize("code", ["999", "9999", "99999", "-9999", "−9999", "-99", "999.9", "-9999.0"])
@pytest.mark.parametrize("place", [0, 1, 3])
def test_a_code_is_no_volume(write, code, place):
    volumes = [50, 150, 220, 260]
    forest = read(write, table(*volumes[:place], code, *volumes[place + 1 :]))
    assert forest.yields["volume"].tolist() == volumes[:place] + volumes[place + 1 :]
    assert "yields.codes" in notice_codes(forest)


@pytest.mark.parametrize("volumes", [(500, 900, 999, 1050), (500, 800, 999), (999, 1300, 1500), (400, 999)])
def test_a_curve_may_pass_through_999(write, volumes):
    assert read(write, table(*volumes)).yields["volume"].tolist() == list(volumes)


@pytest.mark.parametrize(
    "text", ["age,a,b\n10,50,30\n20,9999,90\n30,220,140\n", "curve,10,20,30\na,50,9999,220\n"]
)
def test_a_code_in_a_wide_table(write, text):
    assert read(write, text, "").yields.query("curve == 'a'")["volume"].tolist() == [50, 220]


def test_a_code_is_no_thinning(write):
    rows = "a,10,50,-9999\na,20,150,30\na,30,220,999\n"
    forest = read(write, rows, "curve,age,volume,thinning\n", Settings(model="estate"))
    assert forest.full_yields["thinning"].tolist() == [0, 30, 0]


def test_a_zero_within_a_curve_is_left_out_and_asked_about(write):
    stands, yields = write("area,age\n1,15\n"), write("curve,age,volume\n" + table(0, 50, 0, 220), "y.csv")
    assert read_forest(stands, yields=yields).yields["volume"].tolist() == [0, 50, 220]
    for number, volumes in enumerate([[0, 50, 220], [0, 50, 0, 220]]):
        forest = answered(stands, "zeros-within-curves", number=number, yields=yields)
        assert (forest.yields["volume"].tolist(), doubts(forest)) == (volumes, {})


def test_zeros_that_end_a_curve_are_kept_and_asked_about(write):
    stands, yields = write("area,age\n1,15\n"), write("curve,age,volume\n" + table(50, 220, 0, 0), "y.csv")
    assert read_forest(stands, yields=yields).yields["volume"].tolist() == [50, 220, 0, 0]
    assert answered(stands, "zeros-after-curves", yields=yields).yields["volume"].tolist() == [50, 220]


@pytest.mark.parametrize(
    "rows", [table(0, 0, 50, 220), table(50, 220, 120, 40, 0), table(50, 220) + table(50, 0, 220, curve="b")]
)
def test_no_question_about_young_dying_or_unused_curves(write, rows):
    assert not doubts(read(write, rows))


def test_a_zero_beside_a_thinning_is_a_felling(write):
    assert not doubts(read(write, "a,10,50,\na,20,150,30\na,30,0,220\n", "curve,age,volume,thinning\n"))
