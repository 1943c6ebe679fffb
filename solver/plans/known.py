"""Which figures a plan has. A table of prescriptions may lack any of them, and a 0 must not stand in."""

from dataclasses import dataclass

import numpy as np

from solver.common.arrays import numeric_column
from solver.inputs.forest import Forest
from solver.inputs.futures import grown_as_crops, prescribed
from solver.inputs.settings import Settings


@dataclass(frozen=True)
class Known:
    """The first five say whether some planned stand has that figure. Totals cover those that have.

    age: counts only for crops, which have one throughout the plan.
    work: whether any operations are known. A table may have only stocks and a value.
    all_stock, all_area: whether every planned stand has it, which growth and figures a hectare need.
    own_value: whether some stand's value is its table's, which no price or rate changes.
    for_ever: whether every stand's value is worked out for all time, and not taken from a table or cut short.
    """

    volume: bool = True
    stock: bool = True
    cash: bool = True
    area: bool = True
    age: bool = True
    work: bool = True
    all_stock: bool = True
    all_area: bool = True
    own_value: bool = False
    for_ever: bool = True

    def has_score(self, key: str) -> bool:
        """Whether that of an objective means anything."""
        return {"supply": self.volume, "ending_stock": self.stock}.get(key, True)


def known_of(forest: Forest, settings: Settings) -> Known:
    """`forest` comes from `with_rules`."""
    planned = forest.planned
    has_age = bool(grown_as_crops(forest, planned, settings).any())
    is_prescribed = prescribed(forest, planned)
    table = forest.prescriptions
    if table is None or not is_prescribed.any():
        return Known(age=has_age)
    has_others = not is_prescribed.all()
    has_price = settings.price is not None or bool(settings.products)
    has_cash = bool({"revenue", "cost"} & set(table.figures)) or table.value is None
    has_area = ~np.isnan(numeric_column(planned, "area"))
    return Known(
        volume=has_others or table.has_volume,
        stock=has_others or "stock" in table.figures,
        cash=has_others or has_cash or (table.has_volume and has_price),
        area=bool(has_area.any()),
        age=has_age,
        work=has_others or table.tells_work,
        all_stock="stock" in table.figures,
        all_area=bool(has_area.all()),
        own_value=table.value is not None,
        for_ever=False,
    )
