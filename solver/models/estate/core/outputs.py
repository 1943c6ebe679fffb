"""The table of outputs: all that an arc can yield on a hectare. Limits and objectives weigh these."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from solver.plans.operations import CLEARCUT


class Output(NamedTuple):
    """A flow is a period's total. A stock is what stands at the period's end.

    is_scaled: whether it grows with a stand's measured volume, while today's crop stands.
    area_of: the action whose hectares it counts. No source need fill such an output in.
    is_optional: whether an estate has it only when its source asks.
    """

    key: str
    unit: str
    is_stock: bool = False
    is_scaled: bool = False
    area_of: int | None = None
    is_optional: bool = False


OUTPUTS = (
    Output("cost", "money"),
    Output("felled_area", "ha", area_of=CLEARCUT),
    Output("volume", "m³", is_scaled=True),
    Output("revenue", "money", is_scaled=True),
    # A clearcut's volume, as far as it counts toward spreading the first years' work.
    Output("spread_volume", "m³", is_scaled=True, is_optional=True),
    Output("stock", "m³", is_stock=True, is_scaled=True),
    Output("carbon", "t of CO₂", is_stock=True, is_scaled=True, is_optional=True),
    Output("carbon_income", "money", is_scaled=True, is_optional=True),
    Output("burnt_area", "ha", is_optional=True),
)
# The places of two that every estate has. A stand's own price turns the one into the other.
VOLUME = 2
REVENUE = 3
# What a unit of each output adds to the cash.
CASH = {"revenue": 1.0, "carbon_income": 1.0, "cost": -1.0}
_PRODUCT = "product "


def product_key(name: str) -> str:
    return _PRODUCT + name


def old_area_key(age: float) -> str:
    return f"old_area {float(age)}"


def outputs_of(
    optional: Collection[str], products: Iterable[str], old_ages: Iterable[float]
) -> tuple[Output, ...]:
    """One estate's: with the volume of each product, and the area of at least each age [years]."""
    found = (
        *(one for one in OUTPUTS if not one.is_optional or one.key in optional),
        *(Output(product_key(name), "m³", is_scaled=True) for name in products),
        *(Output(old_area_key(age), "ha", is_stock=True) for age in old_ages),
    )
    # An arc has flows or stocks, and is quickest to add up if those lie together.
    return tuple(sorted(found, key=lambda one: one.is_stock))


def products_in(keys: Iterable[str]) -> tuple[str, ...]:
    return tuple(key.removeprefix(_PRODUCT) for key in keys if key.startswith(_PRODUCT))
