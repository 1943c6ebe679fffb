"""Files that cannot be used at all are refused with their cause."""

import io
import zipfile

import openpyxl
import pytest

from solver import InputError, read_forest
from tests.solver.readers.support import workbook


def zip_that_unpacks_to(size):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("xl/workbook.xml", "x")
        archive.getinfo("xl/workbook.xml").file_size = size
    return buffer.getvalue()


def diagonal():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for place in range(1, 6000):
        book.active.cell(place, place, 1)
    book.save(buffer)
    return buffer.getvalue()


UNUSABLE = {
    "empty": b"",
    "header but no rows": b"stand,area,age\n",
    "no header row": b"1,2,3\n4,5,6\n",
    "a PDF": b"%PDF-1.7 stand,area",
    "neither text nor a workbook": bytes(range(256)),
    "line 3: .* control character, NUL": b"stand,area,age\r\nA,1,5\r\nB\0\0,1,5\r\n",
    "damaged": workbook(A=[["stand"]])[:900],
    "workbook is locked": b"\xd0\xcf\x11\xe0" + bytes(508) + "EncryptedPackage".encode("utf-16-le"),
    "may be cut short": b"stand,area,age,trees\nA,1,5,900\nB,1,5,800\nC,1,1",
    "quotation mark opens": b'stand,note,area,age\nA,"wet,1,5\nB,dry,2,6\nC,dry,2,6\n',
    "byte that is not": "stand,area,age\nViña,1,5\nXuño,1,5\n".encode() + b"Le\xf3n,1,5\n",
    "limit of 1,000 MB unpacked": zip_that_unpacks_to(2 * 10**9),
    "limit of 30,000,000 cells": diagonal(),
    "Woodstock model": b"*A north pine good 4 12.5\n*A north pine poor 7 30.25\n",
    "limit of 1,048,576 rows": b"area,age\n" + b"1,5\n" * 1_048_578,
    "limit of 1,000,000 stands": b"area,age\n" + b"1,5\n" * 1_001_000,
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


def test_a_cell_of_any_length_is_read(write):
    outline = "POLYGON ((" + "550200.12 4750000.12, " * 20_000 + "))"
    stands = read_forest(write(f'stand,area,age,WKT\na,2,9,"{outline}"\nb,3,10,\n')).stands
    assert stands[["stand", "area", "WKT"]].values.tolist() == [["a", 2, outline], ["b", 3, ""]]
