"""Which columns of a forest's yield table are its log products."""

import numpy as np
import pandas as pd

from solver.common.columns import YIELD_COLUMNS
from solver.common.errors import Fault, InputError
from solver.common.headers import parse_header, without_unit
from solver.common.messages import Message, listed
from solver.common.product_headers import PRODUCT_UNITS, product_headers
from solver.inputs.estate_settings import MOST_PRODUCTS
from solver.inputs.forest import Forest
from solver.inputs.output_columns import header_of
from solver.inputs.settings import Settings

# Printed tables are rounded, so products may miss the volume by this share of it, or by these m³/ha.
_SHARE_ALLOWED, _VOLUME_ALLOWED = 0.02, 1.0


def products_of(forest: Forest, settings: Settings) -> dict[str, str]:
    """Each product's column in `forest.full_yields`, by the product's name.

    First come those of `settings.products` that have a column. Columns with a product's header follow, if
    with them the products add up to the volume. A curve whose cells are all blank or zero has no products.
    """
    table = forest.full_yields
    if table is None:
        return {}
    named, recognised = _candidates(table, settings)
    # A column in tonnes may stand beside the products, and not be one of them.
    others = _without_outputs(recognised, settings)
    for headers in (recognised, _in_volume_units(recognised), others, _in_volume_units(others)):
        if _first_mismatch(table, [*named.values(), *headers]) is None:
            return named | {without_unit(header): header for header in headers}
    return named


def product_notices(forest: Forest, settings: Settings) -> list[Message]:
    """Of columns that have a product's header, and are left out because they do not add up."""
    table = forest.full_yields
    if table is None:
        return []
    used = list(products_of(forest, settings).values())
    recognised = _without_outputs(_candidates(table, settings)[1], settings)
    left_out = [header for header in recognised if header not in used]
    if not left_out:
        return []
    volumes = _in_volume_units(left_out)
    row = _first_mismatch(table, [*used, *volumes]) if volumes else None
    if row is None:
        return [Message("inputs.products.not-volumes", headers=listed(left_out))]
    return [Message("inputs.products.left-out", headers=listed(left_out), **row)]


def check_products(forest: Forest, settings: Settings) -> None:
    """Raise InputError if a product's cell is negative, or the named products do not add up to the volume."""
    table = forest.full_yields
    if table is None:
        return
    named, recognised = _candidates(table, settings)
    for header in (*named.values(), *_in_volume_units(_without_outputs(recognised, settings))):
        values = pd.to_numeric(table[header], errors="coerce")
        bad = table[(values < 0) | (values.isna() & table[header].notna() & (table[header] != ""))]
        if len(bad):
            curve, age = str(bad["curve"].iloc[0]), float(bad["age"].iloc[0])
            raise InputError(Message("inputs.products.bad-cell", header=header, curve=curve, age=age))
    products = products_of(forest, settings)
    row = _first_mismatch(table, list(products.values()))
    if row is not None:
        message = Message("inputs.products.wrong-sum", names=listed(products, MOST_PRODUCTS), **row)
        raise InputError(Fault(message, setting="products"))


def _candidates(table: pd.DataFrame, settings: Settings) -> tuple[dict[str, str], list[str]]:
    headers = [name for name in table.columns if isinstance(name, str) and name not in YIELD_COLUMNS]
    named, recognised = product_headers(settings.products, headers)
    return named, [
        header
        for header in recognised
        if table[header].isna().all() or pd.to_numeric(table[header], errors="coerce").notna().any()
    ]


def _without_outputs(headers: list[str], settings: Settings) -> list[str]:
    """A column such as "biomass" may be an output of the user's, beside the products that add up."""
    named = {header_of(name, headers) for name in settings.outputs}
    return [header for header in headers if header not in named]


def _in_volume_units(headers: list[str]) -> list[str]:
    return [header for header in headers if parse_header(header).unit in PRODUCT_UNITS]


def _first_mismatch(table: pd.DataFrame, headers: list[str]) -> dict[str, str | float] | None:
    """The curve, age, products' total and volume of the first row on which those two differ."""
    cells = np.zeros((len(table), len(headers)))
    for place, header in enumerate(headers):
        cells[:, place] = pd.to_numeric(table[header], errors="coerce").fillna(0)
    total, volume, curve = cells.sum(axis=1), table["volume"].to_numpy(dtype=float), table["curve"]
    has_products = curve.isin(curve.iloc[np.flatnonzero(cells.any(axis=1))]).to_numpy()
    allowed = np.maximum(_SHARE_ALLOWED * volume, _VOLUME_ALLOWED)
    wrong = np.flatnonzero(has_products & (np.abs(total - volume).round(9) > allowed))
    if not len(wrong):
        return None
    row = wrong[0]
    return {
        "curve": str(curve.iloc[row]),
        "age": float(table["age"].iloc[row]),
        "total": float(total[row]),
        "volume": float(volume[row]),
    }
