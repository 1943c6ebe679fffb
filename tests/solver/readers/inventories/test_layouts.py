"""Forests that are not laid out as one table with a row a stand."""

import pytest

from solver import Settings, read_forest
from tests.solver.readers.support import faults, workbook


@pytest.mark.parametrize("headers", ["1-20,21-40,41+", "Age 1-20,Age 21-40,Age 41-60", "10,20,30"])
def test_areas_by_age_class_are_named_as_such(write, headers):
    (fault,) = faults(write(f"Species,{headers}\nPine,120,200,150\n"))
    assert "a column for each class of age" in fault


def test_a_sheet_for_each_district_can_be_read_as_one_forest(write):
    header = ["Stand", "Area (ha)", "Age"]
    north = [header, [1, 2, 10], [2, 3, 20], ["Total", 5], ["Surveyed in spring"]]
    path = write(workbook(North=north, South=[["South district"], header, [1, 7, 30]]), "s.xlsx")
    (fault,) = faults(path)
    assert 'add sheet = "North + South", "North" or "South"' in fault
    forest = read_forest(path, Settings(sheet="North + South"))
    assert forest.stands[["stand", "area"]].values.tolist() == [
        ["North/1", 2],
        ["North/2", 3],
        ["South/1", 7],
    ]
    assert (forest.stands.index.tolist(), "by 2 in 'South'" in forest.notices[0]) == ([2, 3, 5], True)
