"""Inventories written in random dialects read back the same, and damaged ones never crash the reader."""

import csv
import io

import pandas as pd
import xlwt
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

from solver import Settings
from solver.exports.csv_files import inventory_csv
from solver.readers.reading import read_files
from solver.readers.source import Source
from solver.workflows.checking import review
from tests.support import SAMPLES

HEADERS = [
    ("stand", "area", "age", "dominant_height", "trees", "Total"),
    ("Rodal", "Superficie (ha)", "Edad (años)", "Altura dominante", "Densidad", "Total"),
    ("Talhão", "Área (ha)", "Idade (anos)", "Hdom (m)", "Fustes/ha", "Total geral"),
    ("Parcelle", "Surface", "Âge (ans)", "Hauteur dominante", "Tiges/ha", "Somme"),
    ("Bestand", "Fläche [ha]", "Alter (Jahre)", "Oberhöhe", "Stammzahl", "Summe"),
]
ROWS = st.lists(
    st.tuples(
        st.from_regex(r"0\d\d|[A-Z][ñé]?-\d|[A-Z], \d", fullmatch=True).filter(
            lambda name: all(c.isascii() or c in "ñé" for c in name)
        ),
        st.integers(1, 90_000).map(lambda hundredths: hundredths / 100),
        st.integers(0, 25),
        st.integers(20, 350).map(lambda tenths: tenths / 10),
        st.integers(200, 3000),
    ).filter(lambda row: row[3] > 0.6 * row[2]),
    min_size=1,
    max_size=12,
    unique_by=lambda row: row[0],
)


def read(content):
    reading = read_files({"inventory": Source("inventory", content)}, Settings())
    assert not reading.findings.faults
    return reading.forest


def as_text(grid, data):
    mark, grouping = data.draw(
        st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"), (".", "'")])
    )

    def spelt(cell):
        if isinstance(cell, str):
            return cell
        return format(cell, ",.2f" if isinstance(cell, float) else ",").translate(
            {ord(","): grouping, ord("."): mark}
        )

    text = io.StringIO()
    quoting, ending = (
        data.draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        data.draw(st.sampled_from(["\n", "\r\n", "\r"])),
    )
    csv.writer(
        text, delimiter=data.draw(st.sampled_from(",;\t|")), quoting=quoting, lineterminator=ending
    ).writerows([list(map(spelt, row)) for row in grid])
    return text.getvalue().encode(
        data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))
    )


def as_workbook(grid, kind):
    buffer = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Stands")
        for row, cells in enumerate(grid):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
        book.save(buffer)
    else:
        pd.DataFrame([dict(enumerate(row)) for row in grid], dtype=object).to_excel(
            buffer, header=False, index=False, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]
        )
    return buffer.getvalue()


@settings(max_examples=150)
@given(
    ROWS,
    st.sampled_from(HEADERS),
    st.permutations(range(5)),
    st.sampled_from(["text"] * 5 + ["xlsx", "xls", "ods"]),
    st.data(),
)
def test_any_dialect_reads_back(rows, headers, order, kind, data):
    case = data.draw(st.sampled_from([str, str.upper, str.lower]))
    grid = [list(map(case, headers[:5])), *map(list, rows)]
    if data.draw(st.booleans()):
        grid.append([headers[5], sum(row[1] for row in rows), "", "", ""])
    grid = [[row[column] for column in order] for row in grid]
    if data.draw(st.booleans()):
        grid.insert(data.draw(st.integers(1, len(grid))), data.draw(st.sampled_from([[], [""] * 5])))
    grid = (
        data.draw(st.sampled_from([[], [["Stand inventory, 2026"], []], [["Area:", "north", "", "", ""]]]))
        + grid
    )
    stands = read(as_text(grid, data) if kind == "text" else as_workbook(grid, kind)).stands
    assert stands["stand"].tolist() == [row[0] for row in rows]
    assert stands[["area", "age", "dominant_height", "trees"]].to_numpy().ravel().tolist() == approx(
        [cell for row in rows for cell in row[1:]]
    )


CLEAN = (SAMPLES / "eucalyptus-mature" / "stands.csv").read_bytes()
GRID = pd.read_csv(io.BytesIO(CLEAN), dtype={"trees": float}).T.reset_index().T.values.tolist()


@settings(max_examples=20)
@given(st.sampled_from(["text", "text", "xlsx", "xls", "ods", "check"]), st.data())
def test_ordinary_resavings_give_the_same_check_output(kind, data):
    expected = inventory_csv(read(CLEAN))
    content = (
        expected.encode()
        if kind == "check"
        else as_text(GRID, data)
        if kind == "text"
        else as_workbook(GRID, kind)
    )
    assert inventory_csv(read(content)) == expected


SOUND = [
    CLEAN[:400],
    as_workbook(GRID[:6], "xlsx"),
    as_workbook(GRID[:6], "xls"),
    (SAMPLES / "conifer-estate" / "map.geojson").read_bytes(),
]
TABLE = b"curve,age,volume\na,10,50\na,20,150\nb,10,30\n"
SCRAPS = st.sampled_from(
    [b"", b",", b";", b'"', b"\n", b"nan", b"1e999", b"-", b"\x00", b"\xff", b"age", b"0", b"total", b"curve"]
)


@settings(max_examples=250)
@example(TABLE, [(0.0, 16, b"1e999"), (0.5, 1, b""), (0.0, 8, b"nan")], 1.0)
@given(
    st.sampled_from([*SOUND, TABLE]),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), SCRAPS), max_size=4),
    st.floats(0.2, 3),
)
def test_damage_gives_a_forest_or_a_fault(content, edits, kept):
    is_table = content is TABLE
    for place, length, scrap in edits:
        at = int(place * len(content))
        content = content[:at] + scrap + content[at + length :]
    damaged = Source("file", content[: int(kept * len(content))])
    sources = (
        {"inventory": Source("stands", b"area,age,curve\n1,5,a\n"), "yields": damaged}
        if is_table
        else {"inventory": damaged}
    )
    found = review(read_files(sources, Settings()), Settings())
    assert found.faults or (found.forest.stands["area"] > 0).all()
