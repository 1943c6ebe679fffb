"""An inventory's own column is not mistaken for an optional standard one of the same name."""

import pytest
from pytest import approx

from solver import Forest, InputError, Settings, read_forest, solve
from tests.solver.readers.support import answered, doubts, faults

NUMBERS = "fire_percent salvage_percent measured_age site_index_age thinned_age coppice_cycle".split()  # noqa: SIM905


def inventory(write, headers, *cells):
    """Stands of 1 ha, aged 1, 2, 3 and so on."""
    rows = (f"S{age},1,{age},20,{cell}" for age, cell in enumerate(cells, 1))
    return write("\n".join([f"stand,area,age,site_index,{headers}", *rows]))


@pytest.mark.parametrize("name", NUMBERS)
@pytest.mark.parametrize("cells", [["low", "high"], ["3", "n/k"], ["2019", "2021"], ["-1", "2"]])
def test_a_column_that_cannot_be_the_standard_one_is_carried(write, name, cells):
    forest = read_forest(inventory(write, name, *cells))
    assert name not in forest.stands
    assert forest.stands[f"{name} (file)"].tolist() == cells
    assert f"'{name}' is not used" in str(doubts(forest)[f"unused-{name}"])


def test_its_faults_count_once_it_is_chosen_and_end_once_it_is_corrected(write):
    path = inventory(write, "Fire %", "2", "3o")
    assert "row 3" in str(doubts(read_forest(path))["unused-fire_percent"])
    with pytest.raises(InputError, match="row 3, column 'Fire %': '3o' is not a number"):
        answered(path, "unused-fire_percent")
    assert "'3o' is not a number" in faults(path, Settings(units={"fire_percent": "percent"}))[0]
    corrected = read_forest(path, Settings(corrections={3: {"Fire %": "30"}}))
    assert corrected.stands["fire_percent"].tolist() == [2, 30]


def test_a_schedule_with_such_a_column_is_read_back(write):
    headers = "stand,area,age,reserved,harvest_time,harvest_age,harvest_volume,fire_percent"
    stands = read_forest(write(f"{headers}\nA,2,9,no,1.5,10.5,300,low\n")).stands
    assert stands["fire_percent (file)"].tolist() == ["low"]


def test_a_subset_still_finds_the_carried_column(write):
    forest = read_forest(inventory(write, "fire_percent", "low", "high", "low"))
    frontier = solve(forest, Settings(subset={"fire_percent": ["low"]}), plans=2)
    assert frontier.forest.reserved.tolist() == [False, True, False]


def test_a_callers_own_data_frame_may_have_words_under_such_names(write):
    plain = read_forest(inventory(write, "owner", "a", "b"))
    own = Forest(plain.stands.assign(**dict.fromkeys(NUMBERS, ("low", "high"))))
    values = [solve(forest, Settings(), plans=2).plan(1).value for forest in (plain, own)]
    assert values[1] == approx(values[0])


def test_of_two_columns_that_could_serve_neither_does_until_one_is_chosen(write):
    path = inventory(write, "THLB,Operable", "1,1", "1,0", "0,1")
    assert read_forest(path).reserved.tolist() == [False, False, False]
    assert answered(path, "unused-harvestable", number=1).reserved.tolist() == [False, True, False]


@pytest.mark.parametrize("cells", [["no", "no"], ["no"] * 4 + ["yes"] * 5])
def test_a_harvestable_column_that_marks_no_stand_or_only_the_old_ones_reserves_none(write, cells):
    path = inventory(write, "harvestable", *cells)
    stands = read_forest(path).stands
    assert ("reserved" in stands, stands["harvestable"].tolist()) == (False, cells)
    assert answered(path, "unused-harvestable").reserved.tolist() == [cell == "no" for cell in cells]


def test_one_older_stand_that_is_not_harvestable_shows_that_age_is_not_the_reason(write):
    cells = ["no"] * 4 + ["yes"] * 5 + ["no"]
    assert read_forest(inventory(write, "harvestable", *cells)).reserved.sum() == 5


def test_a_measured_age_is_the_age_where_there_is_no_other(write):
    stands = read_forest(write("stand,area,Measured age\nA,1,7\n")).stands
    assert stands.to_dict("list") == {"stand": ["A"], "area": [1], "age": [7]}
