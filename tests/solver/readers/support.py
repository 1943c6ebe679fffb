"""Helpers for the readers' tests."""

import io

import openpyxl

from solver import Settings
from solver.readers.reading import read_files, read_sources
from solver.workflows.checking import review

# Two yield curves, as rows of curve, age and volume.
POINTS = [["1", 10, 50], ["1", 20, 150], ["2", 10, 30], ["2", 20, 90]]


def faults(path, settings=None, **files):
    settings = settings or Settings()
    reading = read_files(read_sources(path, files.get("yields")), settings)
    return [str(fault) for fault in review(reading, settings).faults]


def notice_codes(forest):
    return [message.code.removeprefix("readers.") for message in forest.notices.messages]


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()
