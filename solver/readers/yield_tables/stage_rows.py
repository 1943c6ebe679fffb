"""A yield table with a row before and a row after each thinning, as one row an age."""

from dataclasses import replace

from solver.common.columns import THINNING, YIELDS
from solver.common.headers import plain_words, word_set
from solver.common.messages import Message, listed
from solver.readers.tables.cells import cell_text, number_readings
from solver.readers.tables.headers import candidates, rank
from solver.readers.tables.recognition import header_named
from solver.readers.tables.sheet import Cell
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.around_thinning import as_cells, figures_under, thinning_header

_BEFORE = word_set("before antes avant vor")
_AFTER = word_set("after despues tras apres apos depois nach")


def fold_stage_rows(reader: TableReader) -> None:
    """Keep the row after each thinning, and add a column of what the volume fell by."""
    table = reader.table
    found = candidates(table.headers, YIELDS)
    for name, texts in reader.settings.yield_columns.items():
        found[name] = [header for text in texts if (header := header_named(reader, text))]
    if len(found.get("age", ())) != 1 or len(found.get("volume", ())) != 1:
        return
    ages, header = table.cells[found["age"][0]], found["volume"][0]
    pairs = next(filter(None, (_pairs(column, ages) for column in table.cells.values())), {})
    volume = figures_under(reader, [header]) if pairs else None
    if volume is None or any(not volume[after] <= volume[before] for after, before in pairs.items()):
        return
    cells = {text: list(column) for text, column in table.cells.items()}
    for column in cells.values():
        for after, before in pairs.items():
            column[after] = column[before] if column[after] == "" else column[after]
    if not any(rank(text, THINNING) is not None and any(map(number_readings, cells[text])) for text in cells):
        removed = volume * float("nan")
        removed[list(pairs)] = volume[list(pairs.values())] - volume[list(pairs)]
        name = thinning_header(header)
        cells[name if name not in cells else f"{name} V"] = as_cells(removed)
    left_out = [table.rows[k] for after, before in pairs.items() for k in range(before, after)]
    reader.table = replace(table, cells=cells).without(set(left_out))
    reader.findings.notices.append(
        Message("readers.yields.stage-rows", file=table.file, rows=listed(left_out))
    )


def _pairs(column: list[Cell], ages: list[Cell]) -> dict[int, int]:
    """The index of the row before each thinning, by that of the row after, one or two further down."""
    words = {cell: set(plain_words(cell_text(cell))) for cell in set(column) if str(cell)[:1].isalpha()}
    before, after = ({cell for cell, own in words.items() if own & stage} for stage in (_BEFORE, _AFTER))
    pairs = {}
    for index in (k for k, cell in enumerate(column) if cell in after) if before and after else ():
        first = next((k for k in (index - 1, index - 2) if k >= 0 and column[k] in before), None)
        if first is not None and set(ages[first : index + 1]) <= {ages[first], ""}:
            pairs[index] = first
    return pairs
