"""GIS layers in and out."""

import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from pytest import approx

from solver import InputError, Settings, read_forest, solve
from solver.exports.layers import geojson_bytes, geopackage_bytes
from solver.inputs.shapes import hectares, in_metres

# On the central meridian of UTM zone 29, where the map is 0.9996 of the ground.
SQUARES = [shapely.box(500_000 + 200 * k, 4_750_000, 500_200 + 200 * k, 4_750_100) for k in range(3)]
FIELDS = {
    "rodal": np.array(["01", "02", "03"], dtype=object),
    "edad": np.array([8, 12, 15]),
    "site_index": np.full(3, 20.0),
}


def layer(path, shapes=SQUARES, crs="EPSG:25829", fields=FIELDS, **options):
    pyogrio.raw.write(
        path,
        shapely.to_wkb(np.array(shapes)),
        list(fields.values()),
        list(fields),
        geometry_type="Unknown",
        crs=crs,
        **options,
    )
    return path


@pytest.mark.parametrize("name", ["stands.gpkg", "stands.shp", "stands.geojson", "stands.zip"])
def test_a_layer_is_an_inventory_with_true_areas(tmp_path, name):
    path = layer(tmp_path / name.replace(".zip", ".shp"))
    if name.endswith(".zip"):
        parts, path = list(tmp_path.iterdir()), tmp_path / name
        with zipfile.ZipFile(path, "w") as archive:
            for part in parts:
                archive.write(part, f"export/{part.name}")
    stands = read_forest(path).stands
    assert stands["stand"].tolist() == ["01", "02", "03"]
    assert stands["area"].tolist() == approx([2 / 0.9996**2] * 3, rel=1e-5)


def test_a_distorting_projection_does_not_distort_areas(tmp_path):
    # At 60° north, Web Mercator doubles every length.
    square = shapely.box(0, 8_399_738, 200, 8_399_938)
    assert read_forest(layer(tmp_path / "a.gpkg", [square] * 3, "EPSG:3857")).stands["area"].iloc[
        0
    ] == approx(1, rel=0.005)


def test_a_join_lists_the_ids_that_match_nothing(tmp_path, write):
    forest = read_forest(write("stand,area,age\n03,2,5\n01,2,5\n09,2,5\n"), map=layer(tmp_path / "map.gpkg"))
    assert forest.shapes.geometry.tolist() == [SQUARES[2], SQUARES[0], None]
    assert forest.notices == (
        "map.gpkg has no shape for stand 09.",
        "The inventory has no row for map.gpkg's stand 02.",
    )


def test_no_projection_and_an_invalid_polygon_are_said(tmp_path):
    bow_tie = shapely.Polygon([(0, 0), (10, 10), (10, 0), (0, 10)])
    path = layer(tmp_path / "stands.shp", [bow_tie, *SQUARES[:2]])
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match="No column gives the stands' area"):
        read_forest(path)
    forest = read_forest(path, Settings(fill={"area": 1}))
    assert forest.shapes.geometry[0].area == approx(50)
    assert "repaired in row 2" in forest.notices[0]
    assert "drawn as they are" in forest.notices[1]


def test_points_and_missing_parts_are_refused(tmp_path):
    with pytest.raises(InputError, match="holds no polygons"):
        read_forest(layer(tmp_path / "points.gpkg", shapely.centroid(SQUARES)))
    layer(tmp_path / "stands.shp").with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"lacks its part \.dbf"):
        read_forest(tmp_path / "stands.shp")


def test_neighbours_must_name_known_stands(write):
    stands = write("stand,area,age\nA,1,5\nB,1,5\n")
    assert read_forest(
        stands, neighbours=write("neighbor;stand\nA;B\n", "n.csv")
    ).neighbours.values.tolist() == [["B", "A"]]
    with pytest.raises(InputError, match="row 2, column 'neighbour': The inventory has no stand 'C'"):
        read_forest(stands, neighbours=write("stand,neighbour\nA,C\n", "n.csv"))
    wide = read_forest(stands, neighbours=write("stand,neighbour 1,neighbour 2,length\nA,,B,40\n", "n.csv"))
    assert (wide.neighbours.values.tolist(), wide.notices) == (
        [["A", "B"]],
        ("n.csv: column 'length' not read.",),
    )
    with pytest.raises(InputError, match="no header row"):
        read_forest(stands, neighbours=write("A,B\n", "n.csv"))


def test_exported_layers_put_each_date_on_its_own_polygon(tmp_path):
    settings = Settings(inventory_date="2027-01-01", rules={"02": {"reserved": True}})
    plan = solve(read_forest(layer(tmp_path / "stands.gpkg")), settings, plans=3).plan(1)
    (tmp_path / "plan.gpkg").write_bytes(geopackage_bytes(plan))
    meta, _, shapes, fields = pyogrio.raw.read(tmp_path / "plan.gpkg")
    assert meta["crs"] == "EPSG:25829"
    assert shapely.equals(shapely.from_wkb(shapes), SQUARES).all()
    times = dict(zip(meta["fields"], fields, strict=True))["harvest_time"]
    assert times[[0, 2]] == approx(plan.harvest_time)
    features = json.load(io.BytesIO(geojson_bytes(plan)))["features"]
    assert [feature["properties"]["harvest_time"] for feature in features] == [times[0], None, times[2]]
    assert shapely.geometry.shape(features[0]["geometry"]).bounds[:2] == approx((-9, 42.902), abs=1e-3)


def attribute_table(path, name, **fields):
    columns = [
        np.array(values, dtype=object if isinstance(values[0], str) else None) for values in fields.values()
    ]
    pyogrio.raw.write(path, None, columns, list(fields), layer=name, append=path.exists())
    return path


def test_a_geopackages_primary_key_is_a_field(tmp_path, write):
    fields = {"stand": np.array([101, 205, 307]), "edad": FIELDS["edad"]}
    path = layer(tmp_path / "map.gpkg", fields=fields, layer_options={"FID": "stand"})
    assert read_forest(path).stands["stand"].tolist() == ["101", "205", "307"]
    joined = read_forest(write("stand,area,age\n307,2,5\n101,2,6\n"), map=path)
    assert joined.shapes.geometry.tolist() == [SQUARES[2], SQUARES[0]]


def test_a_row_counter_joins_only_a_table_that_names_it(tmp_path, write):
    path = layer(tmp_path / "map.gpkg", fields={"edad": FIELDS["edad"]})
    assert "fid" not in read_forest(path).stands
    assert read_forest(write("fid,area,age\n3,2,5\n"), map=path).shapes.geometry.tolist() == [SQUARES[2]]


def test_a_geopackages_tables_serve_as_inventory_and_yields_beside_its_polygons(tmp_path):
    path = layer(tmp_path / "forest.gpkg", fields={"rodal": FIELDS["rodal"]})
    attribute_table(path, "stands", rodal=["03", "01"], area=[2.0, 2.1], age=[15, 8], curve=["a", "a"])
    attribute_table(path, "yields", curve=["a", "a"], age=[10, 20], volume=[100, 250])
    forest = read_forest(path)
    assert forest.stands[["stand", "area", "age"]].values.tolist() == [["03", 2, 15], ["01", 2.1, 8]]
    assert forest.shapes.geometry.tolist() == [SQUARES[2], SQUARES[0]]
    assert forest.yields["volume"].tolist() == [100, 250]
    alone = attribute_table(tmp_path / "table.gpkg", "stands", area=[2.0], age=[15])
    assert read_forest(alone).stands[["area", "age"]].values.tolist() == [[2, 15]]


@pytest.mark.parametrize(("written", "stated"), [("cp1250", "UTF-8"), ("cp1250", None), ("utf-8", "1252")])
def test_a_shapefiles_text_is_read_whatever_its_cpg_says(tmp_path, written, stated):
    names = ["Łęg 1", "Żółw 2", "Świt 3"]
    path = layer(tmp_path / "s.shp", fields=FIELDS | {"rodal": np.array(names, object)}, encoding=written)
    page = path.with_suffix(".cpg")
    page.write_text(stated) if stated else page.unlink()
    forest = read_forest(path)
    assert forest.stands["stand"].tolist() == names
    assert any("windows-1250" in notice for notice in forest.notices) == (written == "cp1250")


def test_points_with_four_numbers_are_read(tmp_path, write):
    document = json.loads(layer(tmp_path / "s.geojson").read_text())
    for feature in document["features"]:
        for point in feature["geometry"]["coordinates"][0]:
            point += [100, 0]
    assert read_forest(write(json.dumps(document))).shapes.geometry.tolist() == SQUARES


@pytest.mark.parametrize("name", ["stands.gpkg", "stands.shp"])
def test_a_long_number_keeps_its_digits_in_a_field_with_a_null(tmp_path, name):
    fields = FIELDS | {"register": np.array([12345678901234567, 0, 12345678901234569])}
    nulls = [None, None, None, np.array([False, True, False])]
    stands = read_forest(layer(tmp_path / name, fields=fields, field_mask=nulls)).stands
    assert stands["register"].tolist() == ["12345678901234567", "", "12345678901234569"]


def test_a_callers_long_numbers_and_ids_in_brackets_are_exported_as_they_are(tmp_path):
    forest = read_forest(layer(tmp_path / "stands.gpkg"))
    register = pd.array([12345678901234567, None, 1], "Int64")
    forest = replace(forest, stands=forest.stands.assign(stand=["[1]", "{}", "3"], register=register))
    features = json.loads(geojson_bytes(solve(forest, Settings(), plans=2).plan(1)))["features"]
    assert [(one["properties"]["stand"], one["properties"]["register"]) for one in features] == [
        ("[1]", "12345678901234567"),
        ("{}", None),
        ("3", "1"),
    ]


def test_a_stand_across_180_degrees_keeps_its_area_its_neighbour_and_its_place(tmp_path, write):
    # A transverse Mercator is true to scale on its own meridian. The first stand is 500 m by 200 m.
    crs = "+proj=tmerc +lon_0=180 +lat_0=-16.8 +datum=WGS84"
    boxes = [shapely.box(west, 0, east, 200) for west, east in ((-250, 250), (260, 360), (-900, -700))]
    forest = read_forest(layer(tmp_path / "fiji.gpkg", boxes, crs))
    assert forest.stands["area"].tolist() == approx([10, 2, 4], rel=1e-5)
    plane = in_metres(forest.shapes, forest.stands["area"].to_numpy())
    assert shapely.distance(plane[0], plane[1:]) == approx([10, 450], rel=1e-4)

    exported = geojson_bytes(solve(forest, Settings(), plans=2).plan(1))
    halves = shapely.geometry.shape(json.loads(exported)["features"][0]["geometry"]).geoms
    # 250 m is 0.00235° of longitude at this latitude.
    assert [half.bounds[::2] for half in halves] == [
        approx((179.99765, 180), abs=1e-5),
        approx((-180, -179.99765), abs=1e-5),
    ]
    assert hectares(read_forest(write(exported, "plan.geojson")).shapes) == approx([10, 2, 4], rel=1e-5)


def geojson_of(*species):
    features = [
        {
            "type": "Feature",
            "properties": {"stand": f"S{k}", "area": 2, "age": 9, "species": name},
            "geometry": shapely.geometry.mapping(shapely.box(k / 100, 0, (k + 1) / 100, 0.01)),
        }
        for k, name in enumerate(species)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "windows-1252"])
def test_geojson_is_read_in_the_encodings_of_a_table(write, encoding):
    forest = read_forest(write(geojson_of("piñonero", "chêne").encode(encoding), "map.geojson"))
    assert forest.stands["species"].tolist() == ["piñonero", "chêne"]
    assert any("is not UTF-8" in notice for notice in forest.notices) == (encoding == "windows-1252")


def test_padding_does_not_make_a_second_species(write):
    assert set(read_forest(write(geojson_of("pine\0\0", "pine"), "map.geojson")).stands["species"]) == {
        "pine"
    }


@pytest.mark.parametrize(
    ("before", "after", "line"), [("// stands\n", "", 1), ("```json\n", "", 1), ("", "\n,", 2)]
)
def test_broken_geojson_is_refused_as_that_with_its_line(write, before, after, line):
    with pytest.raises(InputError, match=f"line {line}: This is not valid GeoJSON"):
        read_forest(write(before + geojson_of("pine") + after, "map.geojson"))
