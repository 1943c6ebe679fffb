"""Real changes of prices and costs a year. They run to the horizon's end, and all is level from then on."""

from collections.abc import Mapping

import numpy as np

from solver.common.arrays import Floats
from solver.inputs.settings import Settings

# In a table of changes of price, the wood that is in no product.
OTHER_WOOD = "other"


def _factors(changes: float | Mapping[str, float], name: str, times: Floats, end: float) -> Floats:
    percent = changes.get(name, 0.0) if isinstance(changes, Mapping) else changes
    return (1 + percent / 100) ** np.minimum(times, end)


def price_factors(settings: Settings, product: str, times: Floats, end: float) -> Floats:
    """What a product's price today is multiplied by at some `times` [years], under a horizon of `end` years.

    `product` is "" for wood that is in none.
    """
    return _factors(settings.price_change_percent, product or OTHER_WOOD, times, end)


def cost_factors(settings: Settings, kind: str, times: Floats, end: float) -> Floats:
    """As `price_factors`, for one of `COST_KINDS`."""
    return _factors(settings.cost_change_percent, kind, times, end)
