"""A stand follows its own species' yield class."""

from solver import Settings, read_forest
from tests.solver.readers.support import doubts, faults

STANDS = "stand,Species,area,age,YC\nA,SS,1,20,12\nB,Oak,1,20,12\n"
SPRUCE = "Species,YC,age,volume\nSS,12,20,100\nSS,12,40,300\n"


def test_a_species_that_the_table_lacks_has_no_curve_unless_the_class_is_to_serve_all(write):
    path, yields = write(STANDS), write(SPRUCE, "y.csv")
    (fault,) = faults(path, yields=yields)
    assert "row 3" in fault and "no curve 'Oak/12'" in fault
    forest = read_forest(path, Settings(yield_columns={"curve": "YC"}), yields=yields)
    assert forest.stands["curve"].tolist() == ["12", "12"]


def test_each_species_follows_its_own_class(write):
    yields = write(SPRUCE + "Oak,12,20,60\nOak,12,40,200\n", "y.csv")
    keyed = STANDS.replace("YC", "curve").replace("20,12\nB", "20,SS/12\nB").replace("20,12", "20,Oak/12")
    for text in (STANDS, keyed):
        forest = read_forest(write(text), yields=yields)
        at_20 = forest.yields.query("age == 20").set_index("curve")["volume"]
        assert at_20[forest.stands["curve"]].tolist() == [100, 60]


def test_one_species_under_two_names_is_no_question_but_two_species_are(write):
    yields, sitka = write(SPRUCE, "y.csv"), STANDS.replace("SS", "Sitka")
    assert not doubts(read_forest(write(sitka.replace("Oak", "Sitka")), yields=yields))
    assert list(doubts(read_forest(write(sitka), yields=yields))) == ["curve-species"]


def test_a_tables_only_class_does_not_serve_another_species(write):
    (fault,) = faults(write("stand,Species,area,age\nA,SS,1,20\nB,Oak,1,20\n"), yields=write(SPRUCE, "y.csv"))
    assert "row 3" in fault and "no curve 'Oak" in fault
