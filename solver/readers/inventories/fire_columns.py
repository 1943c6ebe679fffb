"""Columns about fire or carbon that may not mean what they were taken to mean."""

import pandas as pd

from solver.common.doubts import Answer, Doubt
from solver.common.headers import plain_words, word_set
from solver.common.messages import Message
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.carbon_column import mentions_carbon

# A spreadsheet stores the 2% that it shows as 0.02. A column that never passes this may be of fractions.
_LARGEST_FRACTION = {"fire_percent": 0.2, "salvage_percent": 1.0}
_FIRE = word_set("fire wildfire incendio incendios fogo fuego lume incendie waldbrand")


def doubt_fire_and_carbon(reader: TableReader, rows: pd.DataFrame) -> None:
    notices = reader.findings.notices
    for name, most in _LARGEST_FRACTION.items():
        if name not in reader.chosen or name in reader.settings.units or not 0 < rows[name].max() <= most:
            continue
        header, largest = reader.chosen[name][0], rows[name].max()
        if not any(str(cell).endswith("%") for cell in reader.table.cells[header]):
            reason = Message("fire.may-be-fractions", header=header, given=largest, meant=100 * largest)
            answer = Answer(Message("fire.are-fractions"), {"units": {name: "fraction"}})
            notices.append(Doubt(f"fraction-{name}", reason, answer))
    is_asked = any(isinstance(one, Doubt) and one.topic == "unused-fire_percent" for one in notices)
    for header in reader.unused:
        if _FIRE & set(plain_words(header)) and "fire_percent" not in reader.chosen and not is_asked:
            notices.append(Message("fire.column-unused", header=header))
        elif mentions_carbon(header):
            notices.append(Message("carbon.inventory-column-unused", header=header))
