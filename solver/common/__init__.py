"""What every other folder uses: errors, messages, dates, arrays and the table of columns."""

from solver.common.arrays import Flags, Floats, Ints, numeric_column
from solver.common.atomic import PARTIAL, write_atomically
from solver.common.columns import INVENTORY_COLUMNS, NAMED_COLUMNS, UNITS, YIELD_COLUMNS, Column, unit_label
from solver.common.dates import (
    FIRST_CALENDAR_YEAR,
    calendar_dates,
    decimal_year,
    first_year,
    moment,
    time_labels,
    typed_date,
    year_numbers,
    years_between,
)
from solver.common.doubts import Answer, Doubt, doubts_first, is_doubt, without_remedies
from solver.common.errors import Fault, InputError, NewerVersion, Remedy
from solver.common.language import ENGLISH, LANGUAGES, current_language, in_language
from solver.common.messages import Message, Money, listed, verbatim
from solver.common.progress import Progress
from solver.common.versions import is_newer, version
from solver.common.wording import day, number, separators

__all__ = [
    "ENGLISH",
    "FIRST_CALENDAR_YEAR",
    "INVENTORY_COLUMNS",
    "LANGUAGES",
    "NAMED_COLUMNS",
    "PARTIAL",
    "UNITS",
    "YIELD_COLUMNS",
    "Answer",
    "Column",
    "Doubt",
    "Fault",
    "Flags",
    "Floats",
    "InputError",
    "Ints",
    "Message",
    "Money",
    "NewerVersion",
    "Progress",
    "Remedy",
    "calendar_dates",
    "current_language",
    "day",
    "decimal_year",
    "doubts_first",
    "first_year",
    "in_language",
    "is_doubt",
    "is_newer",
    "listed",
    "moment",
    "number",
    "numeric_column",
    "separators",
    "time_labels",
    "typed_date",
    "unit_label",
    "verbatim",
    "version",
    "without_remedies",
    "write_atomically",
    "year_numbers",
    "years_between",
]
