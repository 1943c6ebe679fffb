"""Several rows of one stand."""

import numpy as np
import pytest
from pytest import approx

from solver import Settings, read_forest
from tests.solver.readers.maps.test_layers import layer
from tests.solver.readers.support import answered, doubts, faults


def test_plots_are_combined_at_the_latest_visit_and_area_counts_once(write):
    forest = read_forest(
        write(
            "stand,plot,area,age,volume\nA,1,10,3,90\nA,2,10,3,110\nA,1,10,5,200\nA,2,10,5,240\nB,1,4,4,150\n"
        )
    )
    assert forest.stands[["stand", "area", "age", "volume"]].values.tolist() == [
        ["A", 10, 5, 220],
        ["B", 4, 4, 150],
    ]
    assert len(forest.measurements) == 5
    assert "area counts once" in forest.notices[0]


def test_a_stands_species_are_added_up_under_the_largest(write):
    rows = "1,5,1,birch,55,20\n1,5,2,pine,60,120\n1,5,3,spruce,60,80\n2,4,1,pine,40,90\n2,4,2,birch,40,30\n"
    forest = read_forest(write("stand,area,stratum,treespecies,age,volume\n" + rows))
    assert forest.stands[["area", "age", "species", "volume"]].values.tolist() == [
        [5, 60, "pine", 220],
        [4, 40, "pine", 120],
    ]
    assert not doubts(forest)


def test_layers_are_added_up_within_each_plot_and_asked_about_if_unsure(write):
    path = write("stand,area,plot,layer,age,volume\nA,5,1,1,60,100\nA,5,1,2,60,50\nA,5,2,1,60,210\n")
    assert read_forest(path).stands["volume"].tolist() == [180]
    assert answered(path, "layers").stands["volume"].tolist() == [120]


@pytest.mark.parametrize(("areas", "total"), [([2, 2.1], 4.1), ([2, 2], 4), ([4, 4], 4)])
def test_a_stand_in_two_polygons_of_two_hectares(tmp_path, areas, total):
    fields = {"stand": np.array([7, 7, 8]), "area": np.array([*areas, 2.0]), "age": np.array([8, 9, 15])}
    stands = read_forest(layer(tmp_path / "s.gpkg", fields=fields)).stands
    assert stands[["area", "age"]].values == approx(np.array([[total, 8.5], [2, 15]]))


def test_rows_with_their_own_areas_are_parts_only_if_the_settings_say_so(write):
    path = write("stand,area,age,volume\nA,1,10,100\nA,3,10,200\n")
    assert 'add repeated_rows = "parts"' in faults(path)[0]
    stands = read_forest(path, Settings(repeated_rows="parts")).stands
    assert stands[["area", "volume"]].values == approx(np.array([[4, 175]]))


@pytest.mark.parametrize(
    ("header", "trees"), [("DBH class", 800), ("Clase diamétrica", 800), ("Product", 400)]
)
def test_rows_by_diameter_class_or_product_are_added_up(write, header, trees):
    forest = read_forest(
        write(f"stand,area,age,{header},trees,volume\nA,2,30,15,400,60\nA,2,30,25,400,140\n")
    )
    assert (forest.stands[["area", "trees", "volume"]].values.tolist(), doubts(forest)) == (
        [[2, trees, 200]],
        {},
    )


def test_products_are_added_up_within_each_visit(write):
    rows = "A,2,20,saw,10\nA,2,20,pulp,90\nA,2,30,saw,120\nA,2,30,pulp,80\n"
    forest = read_forest(write("stand,area,age,Product,volume\n" + rows))
    assert (forest.stands["volume"].tolist(), forest.measurements["volume"].tolist()) == ([200], [100, 200])


def test_rows_with_an_unknown_label_are_asked_about_unless_they_are_samples(write):
    text = "stand,area,age,{},volume\nA,2,30,x,60\nA,2,30,y,140\n"
    assert answered(write(text.format("Puutavaralaji")), "layers").stands["volume"].tolist() == [200]
    forest = read_forest(write(text.format("Sample point")))
    assert (forest.stands["volume"].tolist(), doubts(forest)) == ([100], {})
    assert not doubts(read_forest(write("stand,area,age,dbh,volume\nA,2,30,18,60\nA,2,30,21,140\n")))


@pytest.mark.parametrize(("header", "age"), [("Baumart", 10), ("Lohko", 14)])
def test_rows_that_are_no_one_crop_are_advised_a_finer_id(write, header, age):
    path = write(f"stand,{header},area,age,volume\nA,Fichte,1,10,100\nA,Buche,3,{age},200\n")
    assert f'add stand = ["stand", "{header}"] under [columns]' in faults(path)[0]
    stands = read_forest(path, Settings(columns={"stand": ["stand", header]})).stands
    assert stands[["area", "volume"]].values.tolist() == [[1, 100], [3, 200]]


def test_a_class_divides_a_sample_only_if_the_sample_has_several(write):
    header = "stand,area,age,Sample,Size class,volume\n"
    forest = read_forest(write(header + "A,2,30,1,pole,60\nA,2,30,2,saw,140\n"))
    assert (forest.stands["volume"].tolist(), doubts(forest)) == ([100], {})
    forest = read_forest(write(header + "A,2,30,1,pole,60\nA,2,30,1,saw,140\nA,2,30,2,saw,100\n"))
    assert (forest.stands["volume"].tolist(), doubts(forest)) == ([150], {})
    unnumbered = write("stand,area,age,Size class,volume\nA,2,30,pole,60\nA,2,30,saw,140\nA,2,30,saw,100\n")
    assert read_forest(unnumbered).stands["volume"].tolist() == [100]
    assert answered(unnumbered, "layers").stands["volume"].tolist() == [300]
