"""Any file as sheets of cells."""

from collections.abc import Collection

from solver.common.messages import Message
from solver.readers.findings import Findings
from solver.readers.source import Source
from solver.readers.tables import text
from solver.readers.tables.sheet import Sheet
from solver.readers.tables.workbooks import read_workbook


def read_sheets(
    source: Source, encoding: str | None, findings: Findings, named: Collection[str] = ()
) -> list[Sheet]:
    """Each sheet, polygon layer or attribute table of a file.

    `encoding` is the code page of text that is not Unicode. A GeoPackage's row counter is read only if it is
    among the `named` headers.
    """
    kind = source.kind
    if kind == "text":
        content = text.decode(source, encoding, findings)
        rows, separator = text.split(source, content)
        return [Sheet("", rows, separator, content.endswith(("\n", "\r")))]
    if kind == "workbook":
        return read_workbook(source)
    if kind == "parquet":
        raise source.error(Message("readers.prescriptions.parquet-only"))
    from solver.readers.maps.layers import read_layers

    return read_layers(source, encoding, findings, named)


def starts_of_long_sheets(source: Source, encoding: str | None, rows: int) -> list[Sheet]:
    """About the first `rows` of each sheet, without shapes. Empty, and quick, if no sheet is longer."""
    kind = source.kind
    if kind == "text":
        if max(source.content.count(b"\n"), source.content.count(b"\r")) <= rows:
            return []
        return [Sheet("", *text.split(source, text.decode(source, encoding, Findings()), 1.01 * rows))]
    if kind == "workbook":
        return read_workbook(source, rows)
    if kind == "parquet":
        return []
    from solver.readers.maps.layers import starts_of_long_layers

    return starts_of_long_layers(source, encoding, rows)
