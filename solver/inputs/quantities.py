"""The table of what a limit can be on, beside a product. Objectives are scored on these too."""

from collections.abc import Mapping
from typing import NamedTuple


class Quantity(NamedTuple):
    """Its texts stand under its key in the catalogues `estate` and `limits`.

    weights: on the estate model's outputs, by their keys. Those that are flows count a year.
    counts_reserves: whether reserved stands add to it.
    fixed_costs: the weight of what is paid whatever the plan. It is 0 for all but money, which may be
        negative and is rounded to whole units.
    is_area: whether it is in hectares, and so can be stated as a share of the land.
    """

    weights: Mapping[str, float]
    counts_reserves: bool = False
    fixed_costs: int = 0
    is_area: bool = False

    @property
    def is_money(self) -> bool:
        return bool(self.fixed_costs)


QUANTITY_TABLE = {
    "volume": Quantity({"volume": 1}),
    "felled-area": Quantity({"felled_area": 1}, is_area=True),
    "cash": Quantity(
        {"revenue": 1, "carbon_income": 1, "cost": -1, "logging": -1, "haulage": -1}, fixed_costs=-1
    ),
    "stock": Quantity({"stock": 1}),
    # Its output is that of the limit's own `older_than`.
    "old-area": Quantity({}, counts_reserves=True, is_area=True),
    "carbon": Quantity({"carbon": 1}, counts_reserves=True),
    "spending": Quantity({"cost": 1, "logging": 1, "haulage": 1}, fixed_costs=1),
    "planted-area": Quantity({"planted_area": 1}, is_area=True),
    "thinned-area": Quantity({"thinned_area": 1}, is_area=True),
}
