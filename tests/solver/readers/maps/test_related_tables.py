"""A GeoPackage's tables that lead to its layer, and the fields by which a map is joined."""

import numpy as np
import pyogrio
import pytest

from solver import InputError, Settings, read_forest
from tests.solver.readers.maps.test_layers import SQUARES, layer


def arrays(columns):
    return {
        name: np.array(own, dtype=object if isinstance(own[0], str) else None)
        for name, own in columns.items()
    }


def package(tmp_path, **tables):
    fields = arrays({"standid": [501, 502], "area": [2.5, 3.5]})
    path = layer(tmp_path / "forest.gpkg", SQUARES[:2], fields=fields, layer="stand")
    for name, columns in tables.items():
        pyogrio.raw.write(path, None, list(arrays(columns).values()), list(columns), layer=name, append=True)
    return path


def figures(forest):
    return forest.stands[["stand", "area", "age", "volume"]].values.tolist()


@pytest.mark.parametrize("settings", [Settings(), Settings(map_id="standid")])
def test_strata_reach_their_stands_through_a_third_table(tmp_path, settings):
    strata = {
        "surveyid": [7, 7, 8],
        "species": ["fir", "oak", "fir"],
        "age": [30, 30, 50],
        "volume": [50, 30, 200],
    }
    forest = read_forest(
        package(tmp_path, survey={"surveyid": [7, 8], "standid": [501, 502]}, strata=strata), settings
    )
    assert figures(forest) == [["501", 2.5, 30, 80], ["502", 3.5, 50, 200]]
    assert (forest.yields, len(forest.shapes.geometry)) == (None, 2)


def test_a_survey_and_a_forecast_are_not_added_up(tmp_path):
    path = package(
        tmp_path,
        survey={"surveyid": [6, 7, 8, 9], "standid": [501, 501, 502, 502], "type": [1, 2, 1, 2]},
        strata={"surveyid": [6, 7, 8, 9], "age": [30, 40, 50, 60], "volume": [80, 120, 200, 240]},
    )
    with pytest.raises(InputError, match=r'sheet = "strata \(type 1\)" or "strata \(type 2\)"'):
        read_forest(path)
    forest = read_forest(path, Settings(sheet="strata (type 1)"))
    assert (figures(forest), forest.yields) == ([["501", 2.5, 30, 80], ["502", 3.5, 50, 200]], None)


def test_a_map_is_joined_by_a_pair_of_fields(tmp_path, write):
    shapes = layer(tmp_path / "map.gpkg", fields=arrays({"nr": [1, 2, 1], "estate": ["N", "N", "S"]}))
    forest = read_forest(write("farm,stand,area,age\nS,1,2,10\nN,1,2.1,12\nN,2,1.9,14\n"), map=shapes)
    assert [one.bounds for one in forest.shapes.geometry] == [SQUARES[k].bounds for k in (2, 0, 1)]


def test_a_field_that_is_given_is_not_asked_for_again(tmp_path, write):
    shapes = layer(tmp_path / "map.gpkg", fields=arrays({"kuvio": [501, 502, 503]}))
    stands = write("kuvio,area,age\n501,2,10\n502,2,12\n503,2,14\n")
    with pytest.raises(InputError, match=r"add stand = .* under \[columns\]"):
        read_forest(stands, Settings(map_id="kuvio"), map=shapes)
    assert read_forest(stands, Settings(map_id="kuvio", columns={"stand": "kuvio"}), map=shapes).shapes
