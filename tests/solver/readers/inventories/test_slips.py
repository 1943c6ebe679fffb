"""A sound forest, written with one slip at a time: each is mended, or asked about with the right answer."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

from solver import Settings, read_forest
from tests.solver.readers.maps.test_layers import SQUARES, layer
from tests.solver.readers.support import answered, doubts, faults

ACRE = 0.40468564224
SOUND = pd.DataFrame(
    {
        "Area": [20.0, 14, 31],
        "Edad": [25, 35, 45],
        "hdom": [16.0, 21, 25],
        "stems": [1260.0, 900, 700],
        "BA": [24.0, 30, 34],
        "vol": [170.0, 280, 380],
    }
)
MEASURED = ["dominant_height", "trees", "basal_area", "volume"]


def written(write, **changes):
    return write(SOUND.assign(**changes).to_csv(index=False))


def is_sound(forest):
    return forest.stands[MEASURED].values == approx(SOUND.iloc[:, 2:].values) and not doubts(forest)


ON_PLOTS = {name: SOUND[name] / 20 for name in ("stems", "BA", "vol")}


@pytest.mark.parametrize(
    "changes",
    [
        {"plot_area_m2": 500},
        {"plot_area_m2": 500, **ON_PLOTS},
        {"Plot size": 0.05, **ON_PLOTS},
        {"areaparc": 500, "stems": ON_PLOTS["stems"]},
    ],
)
def test_a_plots_area_converts_what_is_evidently_per_plot_and_no_more(write, changes):
    assert is_sound(read_forest(written(write, **changes)))


def test_per_plot_figures_with_no_plot_area_ask_for_it(write):
    path = written(write, **ON_PLOTS)
    assert doubts(read_forest(path, Settings(units={"age": "years"})))["stocking"].setting == "plot_area"
    assert is_sound(read_forest(path, Settings(plot_area=500)))
    headed = write("area,age,Volume (m3/plot)\n25,30,12\n")
    assert "add plot_area =" in faults(headed)[0]
    assert read_forest(headed, Settings(plot_area=400)).stands["volume"].tolist() == [300]


def test_a_volume_that_could_be_a_plots_or_a_hectares_is_asked_about(write):
    path = write("area,age,plot area,vol\n25,10,500,11\n")
    assert read_forest(path).stands["volume"].tolist() == [11]
    assert answered(path, "per-plot").stands["volume"].tolist() == [220]


def test_feet_are_offered_where_they_alone_explain_the_forest(write):
    path = write("area,age,hdom,stems,BA,vol\n9,12,39.37,1000,12,60\n")
    (doubt,) = doubts(read_forest(path)).values()
    assert {"units": {"dominant_height": "ft"}} in [answer.settings for answer in doubt.answers]


def test_age_classes_are_offered_for_impossible_growth(write):
    path = written(write, Edad=[3, 4, 5], vol=[290.0, 380, 460], hdom=[22, 25, 28])
    widths = [
        answer.settings.get("age_class_width") for answer in doubts(read_forest(path))["fast-growth"].answers
    ]
    assert [width for width in widths if width] == [5, 10, 20]


def test_a_volume_that_is_another_column_times_the_area_is_the_stands(write):
    path = write("area,age,vol,vph2\n2,30,400,200\n3,40,750,250\n0.5,50,150,300\n")
    assert answered(path, "volume-per").stands["volume"].tolist() == [200, 250, 300]


@pytest.mark.parametrize(("header", "power"), [("vol", 1), ("Volume (m3)", 0)])
def test_a_volume_follows_the_area_only_if_it_is_the_stands(write, header, power):
    area, age = np.tile([0.5, 1, 2, 3.5], 4), np.arange(30, 46)
    path = write(pd.DataFrame({"area": area, "age": age, header: 7 * age * area**power}).to_csv(index=False))
    assert answered(path, "volume-per").stands["volume"].tolist() == approx(7 * age)


def test_volumes_are_held_against_the_yield_table(write):
    path, table = write("area,age,vol\n8,30,1200\n6,40,1200\n"), write("age,volume\n10,50\n90,450\n", "y.csv")
    assert answered(path, "table-volume", yields=table).stands["volume"].tolist() == [150, 200]


def test_acres_show_against_the_polygons(tmp_path):
    path = layer(tmp_path / "s.gpkg", fields={"AREA": np.full(3, 2 / ACRE), "age": np.array([5, 9, 12])})
    assert "14.8 ha in all, but the polygons measure 6.0 ha" in read_forest(path).notices[0]
    for number in (0, 1):
        assert answered(path, "area-mapped", number=number).stands["area"].sum() == approx(6, rel=1e-3)


def test_land_that_is_counted_twice_is_named(tmp_path):
    twice = layer(tmp_path / "twice.gpkg", [SQUARES[0], SQUARES[1], SQUARES[1]])
    assert answered(twice, "same-land").stands["stand"].tolist() == ["01", "02"]
    inside = layer(tmp_path / "inside.gpkg", [*SQUARES[:2], shapely.buffer(SQUARES[0], -20)])
    assert any("counted twice: 01 with 03" in notice for notice in read_forest(inside).notices)


def test_beside_decares_a_volume_that_is_too_small_for_its_height_is_offered_per_decare(write):
    path = write("Area (daa),age,hdom,vol\n20,40,16,17\n14,50,21,24\n31,60,25,28\n")
    assert answered(path, "volume-for-height").stands["volume"].tolist() == approx([170, 240, 280])
