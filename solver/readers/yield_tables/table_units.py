"""The unit of a yield table's volumes, where a header gives nothing else, or nothing gives it."""

import pandas as pd

from solver.common.columns import YIELD_COLUMNS, unit_label
from solver.common.doubts import Answer, Doubt
from solver.common.errors import quoted
from solver.common.headers import plain_words, word_set
from solver.common.messages import Message, listed
from solver.common.product_headers import LINKING_WORDS, VOLUME_WORDS
from solver.common.wood_units import stated_wood
from solver.readers.tables.cells import is_numeric
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.detail_headers import DetailHeaders

_VOLUME = YIELD_COLUMNS["volume"]
# Beside a unit of wood, these leave a header that of the whole crop.
_WHOLE_CROP = word_set(
    "green weight peso verde total net gross merchantable merch scribner doyle international"
)
# m³/ha. Hardly a table in ft³ an acre stays under this, and hardly a metric one passes it.
_METRIC_PEAK = 1000


def choose_wood_volume(reader: TableReader, details: DetailHeaders) -> None:
    """With no other volume, a header like "MBF/acre" gives it. Reading it then asks for the unit's factor."""
    if "volume" in {*reader.chosen, *reader.open_questions, *reader.settings.yield_columns}:
        return
    found = [
        text
        for text in reader.unused
        if (stated := stated_wood(text))
        and set(plain_words(stated.rest)) <= _WHOLE_CROP | VOLUME_WORDS | LINKING_WORDS
        and text not in details.all
        and is_numeric(reader.table.cells[text])
    ]
    if len(found) == 1:
        reader.chosen["volume"] = found
    elif found and not details.products:
        message = Message("readers.column.rivals", headers=listed(found), column=_VOLUME.noun)
        reader.ask("volume", message, "yield_columns.volume", quoted(found))


def doubt_imperial(inventory: TableReader, table: TableReader, points: pd.DataFrame) -> None:
    """Beside stands in acres, volumes with no unit may be by the acre. The standard header says m³/ha."""
    is_standard = table.chosen.get("volume") == [_VOLUME.name]
    if inventory.units.get("area") != "acres" or "volume" in table.stated_units or is_standard:
        return
    units = ["ft3/acre", "m3/ha", "ton/acre", "cord/acre", "mbf/acre"]
    if points["volume"].max() < _METRIC_PEAK:
        units.insert(0, units.pop(1))
    answers = (
        Answer(
            Message("readers.yields.answer.in-unit", unit=unit_label(unit)), {"units": {_VOLUME.key: unit}}
        )
        for unit in units
    )
    table.findings.notices.append(Doubt("yield-unit", Message("readers.yields.maybe-imperial"), *answers))
