"""Which outputs a volume of timber is: all of it or one product, in the forest or at one mill."""

from solver.common.errors import Fault, InputError
from solver.common.messages import Message, nearest
from solver.inputs.estate_settings import Limit
from solver.inputs.quantities import QUANTITY_TABLE
from solver.models.estate.core.estate import Outline
from solver.models.estate.core.outputs import deliveries_in, own_in, product_key, wood_keys


def timber_keys(estate: Outline, limit: Limit, setting: str) -> list[str]:
    """Those whose sum a `limit` on the volume or on a product counts. A fault names `setting`."""
    on = limit.on
    deliveries = deliveries_in(estate.keys)
    mills = dict.fromkeys(mill for mill, _ in deliveries.values())
    if on != "volume" and on not in estate.products:
        others = [*QUANTITY_TABLE, *own_in(estate.keys)] if setting == "limits" else ["volume", *mills]
        remedy = nearest(on, [*others, *estate.products])
        message = Message(f"estate.unknown-quantity.{setting}", name=on, remedy=remedy)
    elif limit.mill is None:
        return [on if on == "volume" else product_key(on)]
    elif limit.mill not in mills:
        message = Message("mills.unknown", name=limit.mill, remedy=nearest(limit.mill, mills))
    elif keys := [
        key for key, (mill, name) in deliveries.items() if mill == limit.mill and on in ("volume", name)
    ]:
        return keys
    else:
        message = Message("mills.does-not-take", mill=limit.mill, product=on)
    raise InputError(Fault(message, setting=setting))


def in_the_forest(estate: Outline, keys: list[str]) -> list[str]:
    """The keys of the wood that could go into these, which may be deliveries."""
    deliveries = deliveries_in(keys)
    woods = wood_keys(estate.products)
    return [woods[deliveries[key][1]][0] if key in deliveries else key for key in keys]
