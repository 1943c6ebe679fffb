"""Stands that look uneven-aged are asked about, and those under selection need no age."""

import pytest

from solver import Settings, read_forest
from solver.readers import read_files, read_sources
from tests.solver.readers.support import doubts

# Made figures.
SELECTION = {"beech": {"selection": {"cycle": [6, 12], "residual": 250.0, "growth": 8.0, "most": 420.0}}}


def stands(age, structure):
    return f"stand,area,age,species,volume,structure\nA,5,40,pine,200,even\nB,8,{age},beech,330,{structure}\n"


@pytest.mark.parametrize(
    ("age", "structure"),
    [("20-140", ""), (80, "Plenterwald"), (80, "irregular"), (80, "futaie jardinée"), (80, "Uneven-aged")],
)
def test_a_wide_range_of_ages_or_a_word_raises_the_question(write, age, structure):
    doubt = doubts(read_forest(write(stands(age, structure))))["uneven-aged"]
    assert f"'{structure or age}' suggests that stand B is uneven-aged, in row 3" in str(doubt)
    assert doubt.setting == "crops.beech.selection"


@pytest.mark.parametrize(
    ("age", "structure"), [("61-80", ""), (80, "regular"), (80, "even-aged"), (80, "Jardín")]
)
def test_an_even_aged_stand_raises_none(write, age, structure):
    assert "uneven-aged" not in doubts(read_forest(write(stands(age, structure))))


@pytest.mark.parametrize("age", ["20-140", "Plenterwald", ""])
def test_a_stand_under_selection_has_no_age(write, age):
    forest = read_forest(write(stands(age, "irregular")), Settings(model="estate", crops=SELECTION))
    assert forest.stands["age"].isna().tolist() == [False, True]
    assert "uneven-aged" not in doubts(forest)


def test_a_word_in_place_of_an_age_points_to_selection(write):
    reading = read_files(read_sources(write(stands("Plenterwald", ""))), Settings())
    assert [fault.row for fault in reading.findings.faults] == [3]
    assert any("under selection" in str(notice) for notice in reading.findings.notices)
