"""A yield table that gives the volume before each thinning: what stands after it, and what it removes."""

import re
from dataclasses import replace

import numpy as np

from solver.common.arrays import Floats
from solver.common.columns import THINNING, YIELD_COLUMNS
from solver.common.headers import parse_header
from solver.common.messages import MadeHeader, Message, listed
from solver.common.product_headers import VOLUME_WORDS
from solver.readers.tables.cells import is_numeric
from solver.readers.tables.recognition import header_named
from solver.readers.tables.sheet import Cell
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.detail_headers import detail_headers

_THINNING = r"(thin\w*|claras?|raleo|rareo|entresaca|eclaircie|desbaste|durchforstung)"
_BEFORE = re.compile(rf"\b(before|antes|avant|vor|pre)\b.*\b{_THINNING}\b")
_AFTER = re.compile(rf"\b(after|despues|tras|apres|apos|depois|nach|post)\b.*\b{_THINNING}\b")
_VOLUME = YIELD_COLUMNS["volume"]
_AS_WRITTEN = replace(_VOLUME, possible=(0, np.inf))
# A printed table's figures are rounded, so they add up only to within this share, or this much.
_ROUNDING, _LAST_DIGIT = 0.02, 1.5


def settle_thinning(reader: TableReader) -> list[str]:
    """Complete the columns before, of and after thinning from each other, and choose the standing volume.

    Returns the headers that were drawn on.
    """
    before, after = _volumes(reader, _BEFORE), _volumes(reader, _AFTER)
    named = [header_named(reader, text) for text in reader.settings.yield_columns.get("volume", ())]
    has_plain = any(parse_header(text).words in {(word,) for word in VOLUME_WORDS} for text in reader.unused)
    if len(before) > 1 or len(after) > 1 or not (before or after):
        return []
    if (named and named not in (before, after)) or (has_plain and not named):
        return []
    details = detail_headers(reader)
    thinning, standing = details.thinning, (after or before)[0]
    if not before:
        reader.chosen["volume"] = after
        return []
    units = {parse_header(text).unit for text in (*before, *after, *thinning)} - {""}
    if len(thinning) > 1 or len(units) > 1 or (details.products and not after):
        return []
    gross, net, removed = (figures_under(reader, texts) for texts in (before, after, thinning))
    if gross is None or net is None or removed is None:
        return []
    misfit = np.abs(gross - removed - net) > np.maximum(_ROUNDING * gross, _LAST_DIGIT)
    if misfit.any():
        rows = listed(np.array(reader.table.rows)[misfit])
        message = Message(
            "readers.yields.thinning-misfit", file=reader.table.file, rows=rows, header=standing
        )
        reader.findings.notices.append(message)
    changed = {standing: np.where(np.isnan(net), gross - np.nan_to_num(removed), net)}
    if after and not thinning and "thinning" not in reader.settings.yield_columns:
        changed[thinning_header(standing)] = np.where(gross > net, gross - net, np.nan)
        message = Message("readers.yields.thinning-by-difference", before=before[0], after=standing)
        reader.findings.notices.append(message)
    elif thinning and (np.isnan(net) & ~np.isnan(gross)).any():
        message = Message("readers.yields.less-thinning", before=before[0], thinning=thinning[0])
        reader.findings.notices.append(message)
    columns = {text: as_cells(values) for text, values in changed.items()}
    reader.table = replace(reader.table, cells=reader.table.cells | columns)
    reader.chosen["volume"] = [standing]
    return before


def thinning_header(volume_header: str) -> str:
    """For a column of thinnings that is worked out from volumes, and so has their unit."""
    unit = re.search(r" \(\D.*\)$", volume_header)
    text = unit[0] if unit else ""
    return MadeHeader.of(THINNING.name.capitalize() + text, Message("readers.made.thinning", unit=text))


def _volumes(reader: TableReader, when: re.Pattern[str]) -> list[str]:
    headers = {text: parse_header(text) for text in reader.table.headers}
    return [
        text
        for text, header in headers.items()
        if when.search(" ".join(header.all_words))
        and (header.unit in (*_VOLUME.units, "m3") or VOLUME_WORDS & set(header.words))
        and is_numeric(reader.table.cells[text])
    ]


def figures_under(reader: TableReader, headers: list[str]) -> Floats | None:
    """In the file's own unit, and all NaN with no header. None if a cell is at fault."""
    if not headers:
        return np.full(len(reader.table.rows), np.nan)
    trial = reader.on_trial()
    values = trial.numbers(headers[0], _AS_WRITTEN, _VOLUME.unit)
    return None if trial.findings.faults else values


def as_cells(values: Floats) -> list[Cell]:
    return ["" if np.isnan(value) else value for value in values.tolist()]
