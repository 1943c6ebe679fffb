"""The unit of a yield table's volumes, where a header gives nothing else, or nothing gives it."""

import pandas as pd

from solver.common.columns import YIELD_COLUMNS, unit_label
from solver.common.doubts import Answer, Doubt
from solver.common.errors import quoted
from solver.common.headers import parse_header, plain_words, word_set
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
# m³/ha. Tons, cords or MBF that are taken for cubic feet stay under this.
_LEAST_PEAK = 20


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
    """Ask about volumes with no unit beside stands in acres, and about tiny ones that say only "per acre"."""
    header, peak = table.chosen.get("volume", [""])[0], points["volume"].max()
    others = ["ton/acre", "cord/acre", "mbf/acre"]
    is_unstated = "volume" not in table.stated_units and header != _VOLUME.name
    if (
        parse_header(header).unit == "acres"
        and peak < _LEAST_PEAK
        and _VOLUME.key not in table.settings.units
    ):
        message, units = Message("readers.yields.too-few-feet"), [*others, "m3/acre"]
    elif inventory.units.get("area") == "acres" and is_unstated:
        cubic = ["m3/ha", "ft3/acre"] if peak < _METRIC_PEAK else ["ft3/acre", "m3/ha"]
        message, units = Message("readers.yields.maybe-imperial"), [*cubic, *others]
    else:
        return
    answers = (
        Answer(
            Message("readers.yields.answer.in-unit", unit=unit_label(unit)), {"units": {_VOLUME.key: unit}}
        )
        for unit in units
    )
    table.findings.notices.append(Doubt("yield-unit", message, *answers))
