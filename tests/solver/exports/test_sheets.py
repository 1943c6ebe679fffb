"""What reaches the cells of a workbook, as another library reads them."""

import io
import tomllib

import openpyxl
import pandas as pd
import pytest
import tomli_w

from solver.common.messages import Message
from solver.exports.sheets import new_book

NAME = Message("exports.sheet.assumptions")
LABEL = Message("exports.settings-file")
EXCELS_LIMIT = 32_767


def rows_of(buffer):
    return list(openpyxl.load_workbook(buffer).active.iter_rows(min_row=2, values_only=True))


def written_pairs(text):
    buffer = io.BytesIO()
    with new_book(buffer) as book:
        book.pairs(NAME, NAME, [(LABEL, text), (NAME, 7)])
    return rows_of(buffer)


def written_column(cells, name="note", headings=None):
    buffer = io.BytesIO()
    with new_book(buffer) as book:
        book.table(NAME, pd.DataFrame({name: cells, "row": 1}), headings or {})
    return [row[0] or None if isinstance(row[0], str) else row[0] for row in rows_of(buffer)]


def test_settings_too_long_for_a_cell_go_on_below_it_by_whole_lines():
    settings = {"rules": {f"Stand {number}": {"reserved": True} for number in range(3000)}}
    *rows, last = written_pairs(tomli_w.dumps(settings))
    pieces = [text for _, text in rows]
    assert tomllib.loads("".join(pieces)) == settings
    assert all(piece.endswith("\n") for piece in pieces)
    assert [label or "" for label, _ in rows] == ["Settings file"] + [""] * (len(rows) - 1)
    assert last == ("Assumptions", 7)


@pytest.mark.parametrize("text", ["x" * 70_000, "a" + "🌲" * 20_000], ids=["letters", "emoji"])
def test_one_long_line_is_kept_whole_in_cells_that_excel_can_open(text):
    pieces = [piece for _, piece in written_pairs(text)[:-1]]
    assert "".join(pieces) == text
    assert max(len(piece.encode("utf-16-le")) // 2 for piece in pieces) <= EXCELS_LIMIT


def test_a_tables_cell_that_has_to_be_cut_shows_it():
    assert written_column(["x" * 40_000]) == ["x" * (EXCELS_LIMIT - 1) + "…"]


@pytest.mark.parametrize(
    ("texts", "numbers"),
    [
        (["12", "", "-3.5", "0", "0.25"], [12, None, -3.5, 0, 0.25]),
        (["12.50", "3.25", "4"], [12.5, 3.25, 4]),
        (["123456789012345"], [123_456_789_012_345]),
    ],
)
def test_carried_numbers_reach_excel_as_numbers(texts, numbers):
    assert written_column(texts) == numbers


@pytest.mark.parametrize(
    "codes",
    [["007", "12"], ["1.9", "1.10"], ["1", "1.00"], ["1234567890123456"], ["3", "4b"], ["+34"], ["1e5"]],
)
def test_carried_codes_stay_text(codes):
    assert written_column(codes) == codes


def test_ids_and_the_names_of_curves_stay_text():
    assert written_column(["1", "2"], "curve") == ["1", "2"]
    assert written_column(["1", "2"], "id", {"id": ("Id", "@")}) == ["1", "2"]
