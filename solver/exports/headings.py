"""The titles and number formats of the workbook's columns."""

from collections.abc import Iterable

from solver.common.messages import Message
from solver.exports.sheets import DATE, HUNDREDTHS, TENTHS, TEXT, WHOLE, Heading

# The number format of each column of a plan's tables. Its title is under [heading] in the catalogue.
_NOTATIONS = {
    "stand": TEXT,
    "area": HUNDREDTHS,
    "age": TENTHS,
    "reserved": TEXT,
    "harvest_date": DATE,
    "harvest_time": HUNDREDTHS,
    "harvest_age": TENTHS,
    "harvest_volume": WHOLE,
    "revenue": WHOLE,
    "value": WHOLE,
    "second_harvest_date": DATE,
    "second_harvest_time": HUNDREDTHS,
    "second_harvest_volume": WHOLE,
    "year": "0",
    "volume": WHOLE,
    "first_rotation_volume": WHOLE,
    "second_rotation_volume": WHOLE,
    "costs": WHOLE,
    "cash_flow": WHOLE,
    "plan": "0",
    "choice": TEXT,
    "plan_warning": TEXT,
    "cost_against_best": WHOLE,
    "cost_against_unregulated": WHOLE,
    "part": "0",
    "date": DATE,
    "time": HUNDREDTHS,
    "period": "0",
    "action": TEXT,
    "curve": TEXT,
    "next": TEXT,
    "cost": WHOLE,
    "first_ha": HUNDREDTHS,
    "next_op": TEXT,
    "next_date": DATE,
    "next_time": HUNDREDTHS,
    "operations": TEXT,
    "start": TENTHS,
    "end": TENTHS,
    "felled_area": HUNDREDTHS,
    "cash": WHOLE,
    "stock": WHOLE,
    "carbon": WHOLE,
    "product_carbon": WHOLE,
    "unfelled_carbon": WHOLE,
    "carbon_income": WHOLE,
    "burnt_area": HUNDREDTHS,
    "opening": TEXT,
    "opening_area": HUNDREDTHS,
}


def heading(column: str, currency: str) -> Message:
    """The title, with its unit, of a column of a plan's tables."""
    return Message(f"exports.heading.{column}", currency=currency)


def headings(columns: Iterable[str], currency: str) -> dict[str, Heading]:
    return {name: (heading(name, currency), _NOTATIONS[name]) for name in columns if name in _NOTATIONS}
