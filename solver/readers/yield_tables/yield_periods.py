"""Yield tables that count periods or age classes, and not years."""

import re

import numpy as np

from solver.common.doubts import Answer, Doubt
from solver.common.headers import parse_header, word_set
from solver.common.messages import Message, listed
from solver.readers.tables.values import TableReader

_PERIOD = re.compile(
    r"(age )?(period[eo]?|class|clase|classe)( (no|nr|number|de edad|de idade))?|altersklasse"
)
_COUNTS_PERIODS = word_set("p per period periodo periode ac class")
COUNTS_YEARS = word_set("a age t y yr year edad idade alter ano anos years yrs ans jahre months meses") | {""}
_WIDTHS = (5, 10, 1)


def _ask_for_width(reader: TableReader, headers: list[str]) -> None:
    message = Message("readers.yields.period-numbers", headers=listed(headers, 3))
    reader.ask("age", message, "yield_class_width", tuple(map(str, _WIDTHS)))


def choose_period_column(reader: TableReader) -> None:
    """With no column of ages, one of period numbers serves."""
    if "age" in {*reader.chosen, *reader.open_questions, *reader.settings.yield_columns}:
        return
    found = [text for text in reader.unused if _PERIOD.fullmatch(" ".join(parse_header(text).all_words))]
    if len(found) == 1:
        reader.chosen["age"] = found
        if not reader.settings.yield_class_width:
            _ask_for_width(reader, found)


def doubt_numbered_headers(reader: TableReader, ages: dict[str, float], oldest_stand: float) -> None:
    """Vol0, Vol1, Vol2 may count years or periods. If the stands outlive them, they count periods."""
    if reader.settings.yield_class_width or "yield_age" in reader.settings.units:
        return
    word = re.sub(r"[\d.,_ ]|\(.*", "", next(iter(ages))).lower()
    by_ones = word not in COUNTS_YEARS and (np.diff(sorted(ages.values())) == 1).all()
    if word in _COUNTS_PERIODS or (by_ones and oldest_stand > max(ages.values())):
        _ask_for_width(reader, list(ages))
    elif by_ones:
        answers = (
            Answer(Message("checks.answer.periods", width=width), {"yield_class_width": width})
            for width in _WIDTHS[:2]
        )
        message = Message("readers.yields.maybe-periods", headers=listed(ages, 3))
        reader.findings.notices.append(Doubt("yield-periods", message, *answers))
