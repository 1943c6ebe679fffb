"""Numbers and units: converted where they are clear, and asked about where they are not."""

import datetime

import pytest
from pytest import approx

from solver import InputError, Settings, read_forest
from solver.readers.tables.cells import is_numeric
from tests.solver.readers.support import faults


def test_imperial_units(write):
    stands = read_forest(
        write("Stand,Acres,Age,Top height (ft),TPA,BA (ft2/ac),Volume (ft3/ac)\n1,10,20,60,400,100,3000\n")
    ).stands
    assert stands.iloc[0, 1:].tolist() == approx(
        [4.046856, 20, 18.288, 988.4215, 22.95684, 209.9174], rel=1e-6
    )


@pytest.mark.parametrize(
    ("text", "question", "answer", "column", "value"),
    [
        (
            "talhao;area;idade;hdom\n1;2;48;22\n2;2;60;25\n",
            'age = "years" or "months" under [units]',
            {"units": {"age": "months"}},
            "age",
            4,
        ),
        (
            "stand;area;age\n1;1,250;5\n2;3;6\n",
            'decimal_mark = "." or ","',
            {"decimal_mark": ","},
            "area",
            1.25,
        ),
        ("stand;area;age\n1;1.250;5\n2;3;6\n", "decimal_mark", {"decimal_mark": "."}, "area", 1.25),
        (
            "id,Superficie,Surface,age\n1,2,3,5\n",
            'area = "Superficie" or "Surface" under [columns]',
            {"columns": {"area": "Surface"}},
            "area",
            3,
        ),
        (
            "id,area,area,age\n1,2,3,5\n",
            "could each be the column for area",
            {"columns": {"area": "area (3)"}},
            "area",
            3,
        ),
        (
            "id,Superficie,age\n1,25000,5\n",
            "hectares or square metres",
            {"units": {"area": "m2"}},
            "area",
            2.5,
        ),
        (
            "id,acres,age,HD\n1,2,15,50\n",
            "others are imperial",
            {"units": {"dominant_height": "ft"}},
            "dominant_height",
            15.24,
        ),
        (
            "id,area,age,Volume (kg/ha)\n1,2,15,50\n",
            "unit cannot be used",
            {"units": {"volume": "m3/ha"}},
            "volume",
            50,
        ),
        (
            "id,area,age,Vorrat\n1,5,12,2000\n",
            "for the whole stand",
            {"units": {"volume": "m3 in the stand"}},
            "volume",
            400,
        ),
        (
            "Block,ID,age\nN,7,5\nN,8,9\n",
            "Say which is the stand id",
            {"columns": {"stand": "ID"}, "fill": {"area": 1}},
            "age",
            5,
        ),
        (
            "Sizes in acres\nid,Size,age\n1,10,5\n",
            "Sizes in acres",
            {"units": {"area": "acres"}},
            "area",
            4.04685642,
        ),
        ("id,area,Edad\n1,2,6\nNota: edad en meses\n", "en meses", {"units": {"age": "months"}}, "age", 0.5),
        ("id,Size,Size unit,age\n1,500,m²,5\n", "says 'm²'", {"units": {"area": "m2"}}, "area", 0.05),
        (
            "id,area,Edad (años y meses)\n1,2,6\n",
            "unit cannot be used",
            {"units": {"age": "years"}},
            "age",
            6,
        ),
        ("id,Surface (a),age\n1,250,5\n", "or is not known", {"units": {"area": "ares"}}, "area", 2.5),
        (
            "id,area,Year\n1,2,1996\n",
            'planted = "Year" under [columns]',
            {"columns": {"planted": "Year"}, "inventory_date": datetime.date(2026, 5, 1)},
            "age",
            30,
        ),
        ("id,age\n1,5\n", "area = 1.0 under [fill]", {"fill": {"area": 1.5}}, "area", 1.5),
        (
            "id,area,planted\n1,2,2016\n",
            "inventory_date",
            {"inventory_date": datetime.date(2026, 5, 1)},
            "age",
            10,
        ),
        (
            "id,area,planted,measured\n1,2,01/07/2015,2025-07-01\n",
            '"day-first" or "month-first"',
            {"date_order": "day-first"},
            "age",
            10,
        ),
    ],
)
def test_what_can_be_read_two_ways_is_asked_and_the_answer_is_used(
    write, text, question, answer, column, value
):
    with pytest.raises(InputError) as refusal:
        read_forest(write(text))
    assert question in str(refusal.value)
    assert read_forest(write(text), Settings(**answer)).stands[column].iloc[0] == approx(value)


def test_an_implausible_value_is_a_notice_and_the_stand_stays(write):
    forest = read_forest(write("stand,area,age,trees\nA,1,5,5\nB,1,5,900\n"))
    assert len(forest.stands) == 2
    assert "is kept, in row 2" in forest.notices[0]


@pytest.mark.parametrize("header", ["面积(亩)", "面积（亩）", "面积/亩", "Площадь, дес.", "Yta (tunnland)"])
def test_an_unknown_unit_is_asked_about_in_a_header_that_the_settings_name(write, header):
    path, columns = write(f"id;{header};age\n1;45;5\n"), {"area": header}
    (fault,) = faults(path, Settings(columns=columns, growth="described"))
    assert "or is not known" in fault and '"mu"' in fault
    assert read_forest(path, Settings(columns=columns, units={"area": "mu"})).stands["area"].tolist() == [3]


@pytest.mark.parametrize("header", ["面积(公顷)", "Площадь (га)", "面积"])
def test_hectares_in_another_script_need_no_question(write, header):
    path = write(f"id;{header};age\n1;45;5\n")
    assert read_forest(path, Settings(columns={"area": header})).stands["area"].tolist() == [45]


def test_a_volume_per_unknown_area_is_not_the_whole_stands(write):
    assert "or is not known" in faults(write("id,area,age,Volume (m3/mu)\n1,2,5,9\n"))[0]


def test_decares(write):
    text = "id,Area (daa),age,Trees/daa,Basal area (m2/daa),Volume (m3/daa)\n1,42,12,90,2,16\n"
    assert read_forest(write(text)).stands.iloc[0, 1:].tolist() == approx([4.2, 12, 900, 20, 160])


@pytest.mark.parametrize("unit", ["1000 ha", "'000 ha", "1,000 ha", "kha", "thousand hectares"])
def test_thousands_of_hectares(write, unit):
    assert read_forest(write(f"id;Area ({unit});age\n1;4;12\n")).stands["area"].tolist() == [4000]


def test_ten_thousands_of_hectares_are_not_thousands(write):
    assert "unit cannot be used" in faults(write("id;Area (10 000 ha);age\n1;4;12\n"))[0]


def test_areas_in_hectares_ares_and_centiares(write):
    text = "id;Surface;age\n1;4 ha 20 a 50 ca;5\n2;12ha05a;5\n3;75 a 00 ca;5\n"
    assert read_forest(write(text)).stands["area"].tolist() == [4.205, 12.05, 0.75]


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (["a", "b", "1", "1", "1"], True),
        (["1", "2", "a", "a"], False),
        (["1", "", "-", "n/a"], True),
        (["1", "1", "1", "a", "b", "c", "d"], False),
        (["", ""], False),
    ],
)
def test_a_column_holds_numbers_if_most_of_its_filled_cells_do(column, expected):
    assert is_numeric(column) is expected
