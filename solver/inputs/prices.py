"""What a m³ of timber fetches. Both models take every price from here.

A stand's own price holds for all its wood. Otherwise thinnings fetch the price of thinnings, if there is one,
each priced product its own, and the rest the stumpage price, which is by default the growth source's.
`CropRules` has put a crop's own figures in place of the forest's. `price_level_percent` moves them all.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.growth.protocol import Growth
from solver.inputs.crop_rules import CropRules
from solver.inputs.settings import Settings
from solver.inputs.stand_figures import stand_figure_or


def stand_prices(stands: pd.DataFrame, settings: Settings, growth: Growth) -> Floats:
    """Each stand's price [money/m³] in the rotation model, which knows no crops or products."""
    stumpage = growth.default_price if settings.price is None else settings.price
    return _unless_own(stumpage, numeric_column(stands, "price"), settings.price_factor)


def stand_costs(stands: pd.DataFrame, settings: Settings) -> dict[str, Floats]:
    """Each stand's cost [money/m³ delivered] of "logging" and of "haulage" in the rotation model."""
    return {
        kind: stand_figure_or(stands, settings, f"{kind}_cost", getattr(settings, f"{kind}_cost"))
        for kind in ("logging", "haulage")
    }


def crop_prices(
    crop: CropRules,
    default: Floats | float,
    products: Sequence[str],
    shares: Floats,
    own: Floats,
    factor: float,
) -> tuple[Floats, Floats]:
    """The price [money/m³] of a clearcut and of a thinning, which broadcast to (stands, ages).

    default: the growth source's price, for all the stands or for each.
    shares: of the volume, for each of `products`, shape (stands, ages, products).
    own: each stand's own price, or NaN.
    factor: the settings' `price_factor`.
    """
    stumpage = np.reshape(default if crop.price is None else crop.price, (-1, 1))
    clearcut = stumpage + sum(
        shares[..., place] * (crop.products[name] - stumpage)
        for place, name in enumerate(products)
        if name in crop.products
    )
    thinning = clearcut if crop.thinning_price is None else crop.thinning_price
    return _unless_own(clearcut, own[:, None], factor), _unless_own(thinning, own[:, None], factor)


def _unless_own(price: Floats | float, own: Floats, factor: float) -> Floats:
    return factor * np.where(np.isnan(own), price, own)
