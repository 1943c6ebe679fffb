"""The inventory's columns that may hold distances, or classes of cost."""

import pandas as pd

from app.session.open_project import OpenProject
from solver.common import INVENTORY_COLUMNS
from solver.inputs import as_text
from solver.readers import number_readings

# Of the standard columns, those by which costs are commonly told.
_TELLING = ("species", "curve", "site_index")
_CELLS_TO_TRY = 200


def _own(opened: OpenProject) -> dict[str, pd.Series]:
    reading = opened.reading()
    if reading.forest is None or reading.inventory is None:
        return {}
    headers = reading.inventory.table.headers
    return {
        str(name): cells
        for name, cells in reading.forest.stands.items()
        if name in headers and name not in INVENTORY_COLUMNS
    }


def numbers_in(cells: pd.Series) -> list[float]:
    """Those of a sample of the cells, or none unless most that are filled are numbers."""
    texts = [text for text in as_text(cells.iloc[:: len(cells) // _CELLS_TO_TRY + 1]) if text]
    numbers = [min(read.values(), key=abs) for read in map(number_readings, texts) if read]
    return numbers if 2 * len(numbers) > len(texts) else []


def of_numbers(opened: OpenProject) -> list[str]:
    return [name for name, cells in _own(opened).items() if numbers_in(cells)]


def for_classes(opened: OpenProject) -> dict[str, pd.Series]:
    """Those in which stands differ."""
    forest = opened.reading().forest
    standard = {name: forest.stands[name] for name in _TELLING if name in forest.stands} if forest else {}
    return {name: cells for name, cells in (_own(opened) | standard).items() if cells.nunique() > 1}
