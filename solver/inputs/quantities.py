"""The table of what a limit can be on, beside a product. Objectives are scored on these too."""

from collections.abc import Mapping
from typing import NamedTuple


class Quantity(NamedTuple):
    """Its texts stand under its key in the catalogues `estate` and `limits`.

    weights: on the estate model's outputs, by their keys. Those that are flows count a year.
    counts_reserves: whether reserved stands add to it.
    is_money: whether it may be negative, is rounded to whole units, and has the annual cost taken off.
    is_area: whether it is in hectares, and so can be stated as a share of the land.
    """

    weights: Mapping[str, float]
    counts_reserves: bool = False
    is_money: bool = False
    is_area: bool = False


QUANTITY_TABLE = {
    "volume": Quantity({"volume": 1}),
    "felled-area": Quantity({"felled_area": 1}, is_area=True),
    "cash": Quantity(
        {"revenue": 1, "carbon_income": 1, "cost": -1, "logging": -1, "haulage": -1}, is_money=True
    ),
    "stock": Quantity({"stock": 1}),
    # Its output is that of the limit's own `older_than`.
    "old-area": Quantity({}, counts_reserves=True, is_area=True),
    "carbon": Quantity({"carbon": 1}, counts_reserves=True),
}
