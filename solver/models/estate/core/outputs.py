"""The table of outputs: all that an arc can yield on a hectare. Limits and objectives weigh these."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from solver.plans.operations import CLEARCUT, THINNING


class Output(NamedTuple):
    """A flow is a period's total. A stock is what stands at the period's end.

    is_scaled: whether it grows with a stand's measured volume, while today's crop stands.
    area_of: the action whose hectares it counts. No source need fill such an output in.
    is_optional: whether an estate has it only when its source asks.
    is_delivery: whether it is what a mill gets. No arc has that, since it depends on the route.
    """

    key: str
    unit: str
    is_stock: bool = False
    is_scaled: bool = False
    area_of: int | None = None
    is_optional: bool = False
    is_delivery: bool = False


OUTPUTS = (
    # All that is paid by the hectare.
    Output("cost", "money"),
    Output("felled_area", "ha", area_of=CLEARCUT),
    Output("volume", "m³", is_scaled=True),
    Output("revenue", "money", is_scaled=True),
    # What is paid by the m³.
    Output("logging", "money", is_scaled=True, is_optional=True),
    Output("haulage", "money", is_scaled=True, is_optional=True),
    # Two parts of the cost, whose rest is for logging. Without these, each action's cost is of one kind.
    Output("planting", "money", is_optional=True),
    Output("tending", "money", is_optional=True),
    Output("planted_area", "ha", is_optional=True),
    Output("thinned_area", "ha", area_of=THINNING, is_optional=True),
    Output("thinned_volume", "m³", is_scaled=True, is_optional=True),
    # A clearcut's volume, as far as it counts toward spreading the first years' work.
    Output("spread_volume", "m³", is_scaled=True, is_optional=True),
    Output("stock", "m³", is_stock=True, is_scaled=True),
    Output("carbon", "t of CO₂", is_stock=True, is_scaled=True, is_optional=True),
    Output("carbon_income", "money", is_scaled=True, is_optional=True),
    Output("burnt_area", "ha", is_optional=True),
)
# The places of two that every estate has.
VOLUME = 2
REVENUE = 3
# What a unit of each output adds to the cash.
CASH = {"revenue": 1.0, "carbon_income": 1.0, "cost": -1.0, "logging": -1.0, "haulage": -1.0}
_BY_HECTARE = frozenset(one.key for one in OUTPUTS if not one.is_scaled)
_PRODUCT = "product "
_DELIVERY = "delivery "
_OWN = "own "


def product_key(name: str) -> str:
    return _PRODUCT + name


def wood_keys(products: Sequence[str]) -> dict[str, tuple[str, str]]:
    """The keys of the volume and the revenue of each product, and under "" of the wood that is in none."""
    if not products:
        return {"": ("volume", "revenue")}
    own = {name: (product_key(name), f"revenue of {name}") for name in products}
    return own | {"": ("other_volume", "other_revenue")}


def delivery_key(mill: str, product: str) -> str:
    """No mill's name has a line break."""
    return f"{_DELIVERY}{mill}\n{product}"


def deliveries_in(keys: Iterable[str]) -> dict[str, tuple[str, str]]:
    """The mill and the product of each of the `keys` that is a delivery's."""
    parts = {key: key.removeprefix(_DELIVERY).partition("\n") for key in keys if key.startswith(_DELIVERY)}
    return {key: (mill, product) for key, (mill, _, product) in parts.items()}


def own_key(name: str) -> str:
    """That of one of the user's own outputs."""
    return _OWN + name


def is_by_hectare(key: str) -> bool:
    """Whether no measured volume scales the flow with this key."""
    return key in _BY_HECTARE or key.startswith(_OWN)


def old_area_key(age: float) -> str:
    return f"old_area {float(age)}"


def outputs_of(
    optional: Collection[str],
    products: Sequence[str],
    old_ages: Iterable[float],
    deliveries: Iterable[tuple[str, str]] = (),
    own: Iterable[Output] = (),
) -> tuple[Output, ...]:
    """One estate's: with each product's, the area of at least each age [years], by mill, and its `own`."""
    woods = wood_keys(products).values() if products else ()
    found = (
        *(one for one in OUTPUTS if not one.is_optional or one.key in optional),
        *(Output(volume, "m³", is_scaled=True) for volume, _ in woods),
        *(Output(revenue, "money", is_scaled=True) for _, revenue in woods),
        *(Output(old_area_key(age), "ha", is_stock=True) for age in old_ages),
        *own,
        *(Output(delivery_key(*one), "m³", is_delivery=True) for one in deliveries),
    )
    # An arc has flows or stocks, and is quickest to add up if those lie together.
    return tuple(sorted(found, key=lambda one: (one.is_delivery, one.is_stock)))


def products_in(keys: Iterable[str]) -> tuple[str, ...]:
    return tuple(key.removeprefix(_PRODUCT) for key in keys if key.startswith(_PRODUCT))


def own_in(keys: Iterable[str]) -> tuple[str, ...]:
    """The names of the user's own."""
    return tuple(key.removeprefix(_OWN) for key in keys if key.startswith(_OWN))
