"""What a plan sends to mills."""

from collections.abc import Mapping
from typing import NamedTuple

from solver.common.arrays import Floats

DELIVERY_COLUMNS = ("stand", "period", "product", "mill", "volume", "km", "revenue", "haulage")


class Intake(NamedTuple):
    """What one `mill` gets. Each figure is by product, with the wood in none under "", and by period.

    volumes: the period's m³. Under fire they are the expected ones.
    prices: a m³ at its gate.
    premiums: what another m³ there is worth beyond that price, in the money of the period. It is above 0
        where a contract draws wood that would do better otherwise, and below 0 where the mill is full.
    """

    mill: str
    volumes: Mapping[str, Floats]
    prices: Mapping[str, Floats]
    premiums: Mapping[str, Floats]
