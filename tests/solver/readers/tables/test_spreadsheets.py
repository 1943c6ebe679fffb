"""What a workbook's formats add to its cells."""

import io

import openpyxl

from solver import read_forest
from tests.solver.readers.support import faults, workbook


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
