"""Which of a forest's files a source is, judged by its content, for files that arrive together."""

import re
from itertools import pairwise

from solver.common.columns import INVENTORY, YIELDS
from solver.common.errors import InputError
from solver.common.product_headers import is_product
from solver.inputs.settings import Settings
from solver.readers.findings import Findings
from solver.readers.maps.spatial import NEIGHBOUR, paired_headers
from solver.readers.prescriptions.opening import evident_roles, first_sheets, stand_sheets
from solver.readers.source import Source
from solver.readers.tables.cells import cell_text, number_readings
from solver.readers.tables.headers import candidates
from solver.readers.tables.sheet import Sheet
from solver.readers.tables.sheets import read_sheets
from solver.readers.tables.table import header_row

_SAMPLE_BYTES = 50_000


def role_of(source: Source) -> str:
    """Guess which of a forest's files `source` is: one of ROLES.

    Shapes are a "map", and a table in doubt an "inventory". Raises InputError if it is neither.
    """
    kind = source.kind
    if kind == "parquet":
        roles = evident_roles(source, first_sheets(source, Settings()), Settings())
        return min(roles.values(), default="prescriptions")
    if kind not in ("text", "workbook"):
        from solver.readers.maps.layers import is_map

        if is_map(source):
            return "map"
    if len(source.content) > 20 * _SAMPLE_BYTES and kind != "text":
        return "inventory"
    try:
        start = source.content[:_SAMPLE_BYTES] if kind == "text" else source.content
        sheets = read_sheets(Source(source.name, start), "latin-1", Findings())
    except InputError:
        return "inventory"
    # A workbook's sheet of prescriptions is found beside its inventory.
    if (roles := evident_roles(source, sheets, Settings())) and not stand_sheets(sheets, roles):
        return min(roles.values())
    as_stands = set().union(*(header_row(sheet, [NEIGHBOUR, *INVENTORY], ())[1] for sheet in sheets))
    index, as_yields = header_row(sheets[0], YIELDS, ())
    if "area" in as_stands:
        return "inventory"
    headers = [cell_text(cell) for row in sheets[0].rows[index : index + 1] for cell in row]
    if "stand" not in as_stands and _runs_by_age(sheets[0], index, headers):
        return "yields"
    if ("neighbour" in as_stands or paired_headers(headers)) and "age" not in as_stands:
        return "neighbours"
    if "age" in as_yields and "stand" not in as_stands and any(map(is_product, headers)):
        return "yields"
    keyed = "curve" in as_stands and len(as_yields) == 3
    wide = "stand" not in as_stands and len(as_stands) == 1 and as_stands <= {"age", "curve"}
    return (
        "yields" if wide or (keyed and ("stand" not in as_stands or "age" not in as_stands)) else "inventory"
    )


def _runs_by_age(sheet: Sheet, index: int, headers: list[str]) -> bool:
    """Whether most columns are numbered, or the ages mostly rise by one same step, as a yield table's do."""
    if sum(bool(re.fullmatch(r"\D{0,8}\d+", text)) for text in headers) > max(len(headers) / 2, 3):
        return True
    places = [headers.index(text) for text in candidates(headers, YIELDS).get("age", ())][:1]
    cells = (row[place] for place in places for row in sheet.rows[index + 1 :] if place < len(row))
    ages = [min(found.values()) for cell in cells if (found := number_readings(cell))]
    steps = [after - before for before, after in pairwise(ages)]
    return len(steps) > 2 and max(steps.count(step) * (step > 0) for step in set(steps)) > 0.6 * len(steps)
