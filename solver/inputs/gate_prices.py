"""Which wood each mill takes, and at what price. See docs/reference/money.md."""

from collections.abc import Iterator, Mapping, Sequence

from solver.common.errors import Fault, InputError
from solver.common.messages import Listing, Message, listed, nearest
from solver.inputs.estate_settings import Crop
from solver.inputs.settings import Settings
from solver.inputs.trends import OTHER_WOOD


def gate_prices(settings: Settings, products: Sequence[str]) -> dict[tuple[str, str], float]:
    """By mill and product, of all that each takes, a m³ today. The wood in no product is ""."""
    return {
        (name, product): price * settings.price_factor
        for name, mill in settings.mills.items()
        for product in (*products, "")
        if (price := mill.prices.get(product, mill.price)) is not None
    }


def check_mills(settings: Settings, products: Sequence[str]) -> None:
    """Raises InputError if the mills, or the changes of price, name what the forest does not have."""
    faults = []
    for name, mill in settings.mills.items():
        if not name.strip() or "\n" in name or name in ("volume", *products):
            faults.append(Fault(Message("mills.bad-name", name=name), setting="mills"))
        for product in (product for product in mill.prices if product not in products):
            remedy = nearest(product, products) if products else Message("mills.no-products")
            message = Message("mills.unknown-product", mill=name, name=product, remedy=remedy)
            faults.append(Fault(message, setting="mills"))
    changes = settings.price_change_percent
    known = (*products, OTHER_WOOD)
    for product in (name for name in changes if name not in known) if isinstance(changes, Mapping) else ():
        message = Message("mills.unknown-change", name=product, remedy=nearest(product, known))
        faults.append(Fault(message, setting="price_change_percent"))
    if faults:
        raise InputError(*faults)


def untaken_notices(settings: Settings, grown: Sequence[str], has_own_prices: bool) -> Iterator[Message]:
    """Of the products that are `grown` and that no mill takes, with "" for the wood in none.

    Raises InputError if the user gave no price for one, since it would then be sold at an assumed one.
    """
    taken = {product for _, product in gate_prices(settings, [name for name in grown if name])}
    left = [name for name in grown if name not in taken and settings.mills]
    tables: list[Settings | Crop] = [settings, *settings.crops.values()]
    has_price = has_own_prices or any(one.price is not None for one in tables)

    def named(products: list[str]) -> Listing:
        return listed(name or Message("mills.other-wood") for name in products)

    if unpriced := [name for name in left if not (has_price or any(name in one.products for one in tables))]:
        raise InputError(Fault(Message("mills.no-buyer", products=named(unpriced)), setting="mills"))
    if left:
        yield Message("mills.sold-in-forest", products=named(left))
