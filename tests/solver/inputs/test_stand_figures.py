"""A stand's own figures, its classes of cost, and its distances to the mills."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from solver import InputError, Settings
from solver.inputs import Shapes, classes_of, distances, stand_figure
from solver.inputs.crop_rules import Crops
from solver.inputs.stand_figures import class_notices
from tests.support import tabled


def stands(**columns):
    count = len(next(iter(columns.values())))
    return tabled([1] * count, [10] * count, **columns).stands


def by_slope(*names):
    return Settings(costs_by={"slope": {name: {"logging_cost": 1} for name in names}})


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (("0-15", "15-30", "over 30"), [0, 0, 1, 1, 2]),
        (("over 30", "15 to 30", "under 15"), [2, 1, 1, 1, 0]),
        (("hasta 15", "15–30%", "30+"), [0, 0, 1, 2, 2]),
        (("0", "0-15", "15,5-20"), [0, 1, 2, -1, -1]),
    ],
)
def test_the_ends_of_ranges(names, expected):
    assert classes_of(stands(slope=[0, 15, 15.5, 30, 31]), by_slope(*names), "slope").tolist() == expected


@pytest.mark.parametrize(
    "names", [("0-15", "10-30"), ("up to 15", "15+"), ("5", "0-15"), ("Steep", "steep"), ("3", "3.0")]
)
def test_classes_may_not_overlap(names):
    with pytest.raises(InputError, match=r"costs by slope, the classes .* overlap"):
        by_slope(*names)


def test_two_columns_may_not_give_one_cost():
    with pytest.raises(InputError, match="'slope' and 'farm' each give the logging cost"):
        Settings(costs_by={"slope": {"a": {"logging_cost": 1}}, "farm": {"b": {"logging_cost": 2}}})


def test_a_cell_holds_over_a_class_and_thinnings_follow_at_each_level():
    table = stands(slope=["Steep", "steep", "flat", "bog"], cost=[9, None, None, None])
    classes = {"steep": {"logging_cost": 30, "thinning_logging_cost": 40}, "flat": {"logging_cost": 20}}
    settings = Settings(columns={"logging_cost": "cost"}, costs_by={"slope": classes | {"cliff": {}}})
    np.testing.assert_equal(stand_figure(table, settings, "logging_cost"), [9, 30, 20, np.nan])
    np.testing.assert_equal(stand_figure(table, settings, "thinning_logging_cost"), [9, 40, 20, np.nan])
    lacking, empty = map(str, class_notices(table, settings))
    assert "no class holds stand S4" in lacking
    assert "slope 'cliff'" in empty


def test_a_crop_s_logging_cost_holds_for_its_thinnings():
    crops = Crops(
        Settings(logging_cost=10, thinning_logging_cost=15, crops={"a": {"logging_cost": 12}}), "ab", False
    )
    assert [crops[name].thinning_logging_cost for name in "ab"] == [12, 15]
    assert Crops(Settings(logging_cost=10), "a", False)["a"].thinning_logging_cost == 10


def test_a_data_frame_s_cells_are_checked():
    settings = Settings(columns={"logging_cost": "cost"})
    with pytest.raises(InputError, match="'cost', stands S2 and S3 must have a number"):
        stand_figure(stands(cost=[1, "ask", -2, ""]), settings, "logging_cost")
    with pytest.raises(InputError, match="Did you mean 'costs'"):
        stand_figure(stands(costs=[1]), settings, "logging_cost")


def test_distances_come_from_a_column_and_else_from_the_map():
    squares = np.array([shapely.box(east - 0.01, -0.01, east + 0.01, 0.01) for east in (1, 2)])
    forest = replace(tabled([1, 1], [5, 5], km=[7, None]), shapes=Shapes(squares, "EPSG:4326"))
    mill = {"price": 50, "haulage": 0.1, "location": [0, 0]}
    settings = Settings(mills={"A": mill | {"road_factor": 2}, "B": mill | {"distance": "km"}})
    # A degree of the equator is 40,075.017 km / 360.
    expected = [[2 * 111.3195, 7], [4 * 111.3195, 2.6 * 111.3195]]
    np.testing.assert_allclose(distances(forest, forest.stands, settings), expected, rtol=1e-6)
    np.testing.assert_allclose(distances(forest, forest.stands[1:], settings), expected[1:], rtol=1e-6)


def test_a_missing_distance_names_the_mill_and_the_planned_stands():
    forest = tabled([1] * 3, [5] * 3, km=[7, None, None], reserved=[False, False, True])
    mill = {"price": 50, "haulage": 0.1}
    settings = Settings(mills={"A": mill | {"distance": "km"}, "B": mill | {"location": [0, 0]}})
    with pytest.raises(InputError, match=r"A has no distance for stand S2\..*\n.*B .* S1 and S2: .* a map"):
        distances(forest, forest.stands, settings)
