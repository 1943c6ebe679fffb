"""The date of an updated inventory's ages, which a spreadsheet may have written again in its own way."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.dates import calendar_dates
from solver.common.doubts import Doubt
from solver.common.headers import plain_words
from solver.common.messages import Message
from solver.inputs.crop_history import AS_OF, HISTORY
from solver.inputs.events import exported_date
from solver.readers.inventories.answers import with_column
from solver.readers.tables.cells import cell_text, is_blank
from solver.readers.tables.date_cells import dates, expand_short_dates
from solver.readers.tables.values import TableReader

_LONG_AGO = datetime.date(1500, 1, 1)


def settle_as_of(reader: TableReader) -> None:
    """Put the column in ISO form. One that holds no date is the user's own, and stays as it is."""
    _restore_headers(reader)
    if AS_OF not in reader.unused:
        return
    table = reader.table
    filled = [cell for cell in dict.fromkeys(table.cells[AS_OF]) if not is_blank(cell)]
    has_dates = any(map(dates, filled)) or expand_short_dates(filled, _LONG_AGO.year)
    if not has_dates or exported_date(pd.DataFrame({AS_OF: list(map(cell_text, table.cells[AS_OF]))})):
        return
    trial = reader.on_trial()
    trial.chosen = {AS_OF: [AS_OF]}
    years = trial.years(AS_OF, part_year=0)
    first = int(np.isnan(years).argmin())
    others = np.flatnonzero(years != years[first]).tolist()
    if others and HISTORY not in table.cells:
        reason = Message("readers.as-of.several", header=AS_OF)
        reader.findings.notices.append(Doubt("as-of", reason, with_column("measured", AS_OF)))
    elif trial.findings.faults:
        reader.findings.faults += trial.findings.faults
    elif others:
        message = Message("readers.as-of.differs", date=cell_text(table.cells[AS_OF][first]))
        for index in others:
            reader.fault(message, index, AS_OF)
    else:
        reader.findings.notices += trial.findings.notices
        date = str(calendar_dates(_LONG_AGO, years[:1] - _LONG_AGO.year)[0])
        reader.table = replace(table, cells=table.cells | {AS_OF: [date] * len(years)})


def _restore_headers(reader: TableReader) -> None:
    """Such as "As Of", in a table that starts as an updated inventory does."""
    table = reader.table
    plain = {header: "_".join(plain_words(header)) for header in table.headers}
    words = list(plain.values())
    if words[:3] != ["stand", "area", "age"] or words.count(AS_OF) != 1:
        return
    own = {AS_OF, HISTORY} if words.count(HISTORY) == 1 else {AS_OF}
    reader.table = table.renamed({text: plain[text] for text in reader.unused if plain[text] in own})
