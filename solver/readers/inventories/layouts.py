"""Tables that hold a forest in another layout than a row a stand."""

import re
from itertools import pairwise

from solver.common.errors import Fault, InputError
from solver.common.headers import without_unit
from solver.common.messages import Message, listed
from solver.readers.tables.cells import is_numeric, middle_of_range
from solver.readers.tables.values import TableReader

_WORD_FOR_AGE = re.compile(r"(?i)^(?:ages?|age class|edad|idade|alter|âge)[ _]?")


def refuse_age_class_matrix(reader: TableReader) -> None:
    """Raise InputError if the table has no ages, but a column of figures for each class of age."""
    if {"age", "planted"} & {*reader.chosen, *reader.settings.columns, *reader.settings.fill}:
        return
    classes = [text for text, column in reader.table.cells.items() if _is_class(text) and is_numeric(column)]
    if len(classes) > 1:
        # Headers like "Age 1-20" have been taken for rival columns of ages.
        faults = reader.findings.faults
        faults[:] = [fault for fault in faults if fault.setting != "columns.age"]
        numbers = [text for text in reader.table.headers if text.isascii() and text.isdigit()]
        if len(numbers) > 2 and all(int(then) == int(first) + 1 for first, then in pairwise(numbers)):
            message = Message("readers.period-matrix", first=numbers[0], last=numbers[-1])
        else:
            message = Message("readers.inventory.age-class-matrix", headers=listed(classes))
        raise InputError(Fault(message, reader.table.file))


def _is_class(header: str) -> bool:
    text = _WORD_FOR_AGE.sub("", without_unit(header))
    return bool(middle_of_range(text) or re.fullmatch(r"\d{1,2}[05]", header))
