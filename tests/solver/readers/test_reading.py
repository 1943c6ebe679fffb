"""Tables as foresters keep them: each is read as meant, or refused with its cause."""

import datetime
import io
import zipfile

import openpyxl
import pytest
from pytest import approx

from solver import InputError, Settings, read_forest, read_settings
from solver.common.columns import INVENTORY
from solver.exports.workbook import template_bytes
from solver.growth.models import SOURCES
from solver.readers.reading import read_files, read_sources
from solver.readers.roles import role_of
from solver.readers.source import Source
from solver.readers.tables.headers import candidates
from solver.workflows.checking import review

SPELLINGS = {
    "stand": "talhao|CD_TALHAO|ID|id_rodal|STANDID|Stand_ID|BLOCK|StandNumber|Particella|Nº Rodal|Talhão",
    "area": (
        "AREA|area_ha|Area (ha)|hectareas|AREA_TALHAO|acres|Superficie|Fläche [ha]|Surface (ha)|GIS Acres"
    ),
    "age": "idade|Edad|edad_inicial|MeanAge|Alter|stand_age|Âge (ans)|Idade (meses)",
    "planted": "Plantio|DATA_PLANTIO|PLANTING_DATE|Año de plantación|Year planted|Pflanzjahr",
    "dominant_height": "hdom|H100|HD|Altura_dominante|topht|Hauteur dominante (m)|Oberhöhe",
    "trees": "nfustes|Densidad|N|StemCount|TPA|N/ha|N (árv/ha)|Densidad (pies/ha)|Trees per acre",
    "basal_area": (
        "ab|Area_basimetrica|areabasal|G|BA|Área basal (m²/ha)|Surface terrière|Basal area (sq ft/ac)"
    ),
    "site_index": "S|site_index|si50|Índice de sitio|SI (ft)",
    "volume": "vtcc|m3ha|V|Volume|Vorrat (Vfm/ha)|Volumen (m³/ha)|V (m³ c.c./ha)",
}


@pytest.mark.parametrize(
    ("name", "header"), [(name, h) for name, headers in SPELLINGS.items() for h in headers.split("|")]
)
def test_headers_are_recognised(name, header):
    assert candidates([header], INVENTORY) == {name: [header]}


@pytest.mark.parametrize(
    "header",
    [
        "areaparc",
        "UNIDADE",
        "FERTILIDADE",
        "BHAGE",
        "htmed",
        "ROTACAO",
        "Plot area",
        "Mean height",
        "Harvest age",
        "V_aus",
        "Shape_Area",
        "Area (%)",
        "Stocking %",
        "Vol (m3/ha/yr)",
    ],
)
def test_look_alikes_are_not(header):
    assert candidates([header], INVENTORY) == {}


def faults(path, settings=None, **files):
    settings = settings or Settings()
    reading = read_files(read_sources(path, files.get("yields")), settings)
    return [str(fault) for fault in review(reading, settings).faults]


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def test_a_spanish_sheet_with_a_title_units_subtotals_and_a_footnote(write):
    text = """Monte de Xuño, inventario

Rodal;Superficie;Edad;Densidad;Observación
;(ha);(años);(pies/ha);
007;2,5;12;1.250;Ladeira
008;1.000,5;8;980;
Subtotal;1.003;;;

010;4;3;1.100;=1+1
Total monte;1.007;7,7;;
Fonte: medición propia;;;;
"""
    forest = read_forest(write(text.encode("cp1252")))
    assert forest.stands.to_dict("list") == {
        "stand": ["007", "008", "010"],
        "area": [2.5, 1000.5, 4],
        "age": [12, 8, 3],
        "trees": [1250, 980, 1100],
        "Observación": ["Ladeira", "", "=1+1"],
    }
    notices = " ".join(forest.notices)
    assert all(
        words in notices
        for words in (
            "row 1 above it",
            "rows 7 and 10 left out",
            "row 11 left out",
            "'1.250' is read as 1250",
            "windows-1252",
        )
    )


def test_a_stand_is_not_a_total_for_its_name_alone(write):
    forest = read_forest(
        write("stand,area,age,quality\nA,1,5,media\nB,2,6,media\nMedia Luna,7,7,alta\nSumas,4,8,media\n")
    )
    assert forest.stands["stand"].tolist() == ["A", "B", "Media Luna", "Sumas"]


def test_a_last_row_is_doubted_only_if_it_sums_the_rest(write):
    text = "stand;area;age\nA;2,5;5\nB;11,5;6\nC;4;7\nD;{};8\n"
    assert read_forest(write(text.format(4))).notices == ()
    assert "sum of those above" in read_forest(write(text.format(18))).notices[0]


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
            "id,area,age,Volume (tons/ha)\n1,2,15,50\n",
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


@pytest.mark.parametrize(
    "planted",
    [
        "2016-07-01",
        "01.07.2016",
        "1 July 2016",
        "1 de julio de 2016",
        "20160701",
        "42552",
        "01.07.16",
        "1-Jul-16",
    ],
)
def test_planting_dates(write, planted):
    forest = read_forest(
        write(f"id;area;Plantio\n1;2;{planted}\n"), Settings(inventory_date=datetime.date(2026, 1, 1))
    )
    assert forest.stands["age"].iloc[0] == approx(9.5, abs=0.01)


@pytest.mark.parametrize(
    ("planted", "ages"),
    [
        (["2018/19", "2009/10"], [7, 16]),
        (["1999-2000", "1999-2000"], [26, 26]),
        # Months, from their middle: not every cell could be a season.
        (["2009/10", "2015/07"], [16.21, 10.47]),
        (["2.009", "2015.0"], [17, 11]),
        (["1/1/98", "31/12/25"], [28, 0]),
    ],
)
def test_seasons_and_short_years(write, planted, ages):
    text = "id,area,planted\n1,2,{}\n2,2,{}\n".format(*planted)
    forest = read_forest(write(text), Settings(inventory_date=datetime.date(2026, 1, 1)))
    assert forest.stands["age"].tolist() == approx(ages, abs=0.01)


def test_a_share_is_no_area_and_a_price_must_be_per_cubic_metre(write):
    forest = read_forest(write("stand,area %,area ha,age,Precio (€/ha)\n1,100,2,5,3000\n"))
    assert forest.stands["area"].tolist() == [2]
    assert "price" not in forest.stands
    assert "'Precio (€/ha)' is not a price per m³" in " ".join(forest.notices)
    assert read_forest(write("stand,area,age,Precio (€/m³)\n1,2,5,31\n")).stands["price"].tolist() == [31]


def formatted(rows, merged=(), **formats):
    book, buffer = openpyxl.load_workbook(io.BytesIO(workbook(Stands=rows))), io.BytesIO()
    for span in merged:
        book["Stands"].merge_cells(span)
    for cell, notation in formats.items():
        book["Stands"][cell].number_format = notation
    book.save(buffer)
    return buffer.getvalue()


def test_ids_keep_the_zeros_that_their_format_shows(write):
    rows = [[], [None, "stand", "area", "age"], [None, 7, 2.5, 5], [None, 12, 3, 6], [None, 8, 1, 7]]
    stands = read_forest(write(formatted(rows, B3="000", B4="000", C3="00", D3="00"), "s.xlsx")).stands
    assert stands.values.tolist() == [["007", 2.5, 5], ["012", 3, 6], ["8", 1, 7]]


def test_merged_cells_count_in_all_their_rows_but_an_area_counts_once(write):
    head = ["stand", "area", "age", "plot", "volume"]
    plots = [head, ["A", 2, 5, 1, 100], [None, None, None, 2, 120], ["B", 3, 7, 1, 200]]
    stands = read_forest(write(formatted(plots, ["A2:A3", "B2:B3", "C2:C3"]), "s.xlsx")).stands
    assert stands[["stand", "area", "age", "volume"]].values.tolist() == [["A", 2, 5, 110], ["B", 3, 7, 200]]
    shared = [head[:3], ["A1", 9, 5], ["A2", None, None]]
    assert faults(write(formatted(shared, ["B2:B3", "C2:C3"]), "s.xlsx")) == [
        "s.xlsx, row 3, column 'area': The area is missing. Give it."
    ]


def test_ids_are_made_compound_or_numbered(write):
    assert read_forest(write("Fazenda,Talhão,area,age\nA,01,2,5\nB,01,2,6\n")).stands["stand"].tolist() == [
        "A/01",
        "B/01",
    ]
    assert read_forest(write("x,y,area,age\nA,1,2,5\n"), Settings(columns={"stand": ["y", "x"]})).stands[
        "stand"
    ].tolist() == ["1/A"]
    assert read_forest(write("Block,ID,area,age\nN,7,2,5\nN,8,3,5\n")).stands["stand"].tolist() == ["7", "8"]
    assert read_forest(write("area,age\n2,5\n2,5\n")).stands["stand"].tolist() == ["1", "2"]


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


BAD = """stand,area,age,site_index,reserved
A,-1,5,20,no
B,2,old,20,no
C,2,5,20,maybe
D,2,5,,no
,2,5,20,
F,inf,5,20,
G,2,5,20,
G,3,5,20,
H,2,5,5,20,no
"""


def test_all_problems_come_in_one_list_by_row_and_column(write):
    found = faults(write(BAD))
    places = [
        "2, column 'area'",
        "3, column 'age'",
        "4, column 'reserved'",
        "5, column 'site_index'",
        "6, column 'stand'",
        "7, column 'area'",
        "9, column 'area'",
        "10: The row has 6 cells",
    ]
    assert [
        place for place in places if not any(f"stands.csv, row {place}" in fault for fault in found)
    ] == []


def test_rows_can_be_mended_or_set_aside_and_each_is_reported(write):
    forest = read_forest(
        write(BAD), Settings(corrections={2: {"area": "1,5"}}, skip_rows=[3, 4, 5, 6, 7, 9, 10])
    )
    assert forest.stands[["stand", "area"]].values.tolist() == [["A", 1.5], ["G", 2]]
    assert "corrected from '-1' to '1,5'" in forest.notices[0]
    assert "rows 3, 4, 5, 6, 7, 9 and 10 set aside" in forest.notices[1]


def test_an_implausible_value_is_a_notice_and_the_stand_stays(write):
    forest = read_forest(write("stand,area,age,trees\nA,1,5,5\nB,1,5,900\n"))
    assert len(forest.stands) == 2
    assert "is kept, in row 2" in forest.notices[0]


POINTS = [["1", 10, 50], ["1", 20, 150], ["2", 10, 30], ["2", 20, 90]]


@pytest.mark.parametrize(
    "table",
    [
        "curve,age,volume\n1,10,50\n1,20,150\n2,10,30\n2,20,90\n",
        "Edad;1;2\n10;50;30\n20;150;90\n",
        "Age,Site 1 (m3/ha),Site 2 (m3/ha)\n10,50,30\n20,150,90\n",
        "Yield class,10,20\n1,50,150\n2,30,90\n",
        "Ekl,Alter,N,V,V_aus\n1,10,900,50,3\n1,20,800,150,9\n2,10,950,30,2\n2,20,850,90,4\n",
        "curve,Age (months),volume\n1,120,50\n1,240,150\n2,120,30\n2,240,90\n",
    ],
)
def test_yield_tables_long_and_wide(write, table):
    forest = read_forest(
        write("stand,area,age,curve\nA,1,5,1\nB,1,5,2.0\n"), yields=write(table, "yields.csv")
    )
    assert forest.yields.values.tolist() == POINTS
    assert forest.stands["curve"].tolist() == ["1", "2"]


def test_a_yield_table_that_names_each_curve_once_or_gives_its_unit_in_a_title(write):
    stands = write("stand,area,age,curve\n1,2,10,A\n2,3,12,B\n")
    blocks = write("curve,age,volume\nA,5,50\n,20,300\nB,5,40\n,20,200\n", "y.csv")
    assert read_forest(stands, yields=blocks).yields["curve"].tolist() == ["A", "A", "B", "B"]
    titled = write("Cubic feet an acre\nAge,A,B\n5,500,400\n20,1000,900\n", "y.csv")
    (question,) = faults(stands, yields=titled)
    assert 'yield_volume = "m3/ha", "ft3/acre" or "m3/acre"' in question
    answered = read_forest(stands, Settings(units={"yield_volume": "ft3/acre"}), yields=titled)
    assert answered.yields["volume"][1] == approx(69.97, abs=0.01)
    periods = write("curve,P1,P2\nA,50,150\nB,40,100\n", "y.csv")
    assert "No column of the yield table gives the age" in faults(stands, yields=periods)[0]


def test_a_curve_called_v_is_not_the_volume_column(write):
    forest = read_forest(
        write("stand,area,age,curve\nA,1,5,IV\n"), yields=write("age,IV,V\n10,50,30\n", "y.csv")
    )
    assert forest.yields.values.tolist() == [["IV", 10, 50], ["V", 10, 30]]


def test_compound_curve_keys_and_a_missing_curve(write):
    stands, table = (
        write("stand,area,age,sp,zone\nA,1,5,P,1\nB,1,5,E,9\n"),
        write("sp,zone,age,volume\nP,1,10,50\nP,2,10,60\nE,1,10,70\n", "y.csv"),
    )
    assert "yield_columns" in faults(stands, yields=table)[0]
    assert faults(stands, Settings(yield_columns={"curve": ["sp", "zone"]}), yields=table) == [
        "stands.csv, row 3, column 'sp': The yield table has no curve 'E/9'. Use one of its curves: E/1, P/1"
        " and P/2."
    ]


def test_the_right_sheets_of_several(write):
    stands = [["Estate plan"], [], ["Stand", "Area", "Age", "Curve"], ["01", 2.5, 12, 1], [7, 1, 3, 2]]
    yields = [["curve", "age", "volume"], *POINTS]
    forest = read_forest(
        write(workbook(Notes=[["Read me first"]], Tables=yields, Stands=stands), "misnamed.csv")
    )
    assert (forest.stands["stand"].tolist(), forest.yields.values.tolist()) == (["01", "7"], POINTS)
    twice = write(workbook(North=stands, South=stands[:4]), "two.xlsx")
    assert 'sheet = "North" or "South"' in faults(twice)[0]
    assert len(read_forest(twice, Settings(sheet="South")).stands) == 1


@pytest.mark.parametrize("growth", SOURCES)
def test_each_template_reads_and_grows(write, growth):
    settings = Settings(growth=growth)
    found = review(read_files(read_sources(write(template_bytes(growth), "t.xlsx")), settings), settings)
    assert found.sound_forest().stands["stand"].tolist() == ["001", "002", "003", "004", "005"]
    assert found.problem.growth.source == growth


def zip_that_unpacks_to(size):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("xl/workbook.xml", "x")
        archive.getinfo("xl/workbook.xml").file_size = size
    return buffer.getvalue()


def stray_cell():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1000000"] = "stand", 1
    book.save(buffer)
    return buffer.getvalue()


UNUSABLE = {
    "empty": b"",
    "header but no rows": b"stand,area,age\n",
    "no header row": b"1,2,3\n4,5,6\n",
    "a PDF": b"%PDF-1.7 stand,area",
    "not a table that can be read": bytes(range(256)),
    "damaged": workbook(A=[["stand"]])[:900],
    "may be cut short": b"stand,area,age,trees\nA,1,5,900\nB,1,5,800\nC,1,1",
    "quotation mark opens": b'stand,note,area,age\nA,"wet,1,5\nB,dry,2,6\nC,dry,2,6\n',
    "byte that is not": "stand,area,age\nViña,1,5\nXuño,1,5\n".encode() + b"Le\xf3n,1,5\n",
    "limit of 1,000 MB unpacked": zip_that_unpacks_to(2 * 10**9),
    "limit of 30,000,000 cells": stray_cell(),
    "limit of 1,000,000 rows": b"area,age\n" + b"1,5\n" * 1_000_002,
    "limit of 250,000 stands": b"area,age\n" + b"1,5\n" * 250_001,
}


@pytest.mark.parametrize("cause", UNUSABLE)
def test_an_unusable_file_gets_its_cause(write, cause):
    with pytest.raises(InputError, match=cause):
        read_forest(write(UNUSABLE[cause]))


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(InputError, match="limit of 100 MB a file"):
        read_forest(tmp_path / "huge.csv")


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("intrest_percent = 3", "Did you mean 'interest_percent'"),
        ("interest_percent = 0", "no finite value at zero"),
        ("price = nan", "finite number"),
        ("price = true", "true or false"),
        ('growth = "pinus-radiate"', "Did you mean 'pinus-radiata'"),
        ('[units]\nage = "month"', "Did you mean 'months'"),
        ("[columns]\nareas = 'x'", "Did you mean 'area'"),
        ("price = 30,5", "not valid TOML"),
    ],
)
def test_bad_settings_name_the_remedy(write, toml, message):
    with pytest.raises(InputError, match=message):
        read_settings(write(toml, "settings.toml"))


def test_settings_survive_their_own_file(write):
    settings = Settings(
        price=0,
        inventory_date=datetime.date(2027, 1, 1),
        columns={"volume": ""},
        corrections={4: {"Área": "2"}},
        rules={"a.b": {"latest": 3}},
    )
    assert read_settings(write(settings.toml(), "settings.toml")) == settings


def test_files_that_arrive_together_are_told_apart():
    texts = {
        "inventory": "id,area,age,curve\n1,2,3,a\n",
        "yields": "curve,age,volume\na,1,2\n",
        "neighbours": "stand,neighbour\n1,2\n",
    }
    assert {role: role_of(Source("x.csv", text.encode())) for role, text in texts.items()} == {
        role: role for role in texts
    }


def test_other_columns_keep_their_text(write):
    stands = read_forest(write("stand,area,age,code,value\nA,1,5,007,x\n")).stands
    assert stands.iloc[0, 3:].to_dict() == {"code": "007", "value": "x"}
