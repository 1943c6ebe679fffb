"""What a plan stores: in its live trees, and apart from that in the products of its harvests."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Floats
from solver.common.frozen import Frozen
from solver.common.headers import plain_words
from solver.plans.operations import Horizon

# Years, for sawnwood, panels and paper (Regulation (EU) 2018/841, annex V), and for fuel. By words of a name.
_HALF_LIVES = {
    0.0: "fuel fire energ bioma lena lenha carvao feu(?!ill) chauffage brenn hackschnitzel",
    25.0: (
        "veneer peeler (?<!sup)ply panel board chapa desenro debobin tablero taboleiro lamina folha deroul"
        " furnier"
    ),
    35.0: "saw sierra aserr serra oeuvre sciage stammholz sageholz saegeholz",
    2.0: "pulp paper papel celul pasta pate papeterie papier zellstoff faserholz schleifholz carton karton",
}
# Boards that are paper.
_PAPERBOARD = re.compile("(?:card|paper|box|carton|container|liner|pulp) ?board")
# What a sawmill leaves over may be burnt, pulped or pressed, so its name does not tell its use.
_LEFT_BY_SAWING = re.compile(
    r"saw ?dust|saw(?:mill|ing)? (?:residue|chip|waste)\w*|\ba?serrin\b|serragem|serraduras?"
    r"|(?:residuo|astilla|cavaco)s? d[aeo] (?:aserr|serra|sierra)\w*"
)


@dataclass(frozen=True, eq=False)
class Carbon(Frozen):
    """Tonnes of CO₂, at the inventory and then at the end of each period.

    stock: in the live trees, reserved stands included.
    unfelled: the same if nothing were clearcut.
    products: in what is made from the plan's own harvests, if any of its products has a half-life.
    lengths: the years of each period, by which it counts in a mean, if they differ.
    """

    stock: Floats
    unfelled: Floats
    products: Floats | None = None
    lengths: Floats | None = None

    @property
    def mean(self) -> float:
        """Of the periods' stocks."""
        return float(np.average(self.stock[1:], weights=self.lengths))

    @property
    def unfelled_mean(self) -> float:
        return float(np.average(self.unfelled[1:], weights=self.lengths))


def half_life(product: str, stated: Mapping[str, float]) -> float | None:
    """Years: as `stated`, or else by the product's name. None if that does not tell its use."""
    name = _PAPERBOARD.sub("paper", _LEFT_BY_SAWING.sub("", " ".join(plain_words(product))))
    usual = (years for years, words in _HALF_LIVES.items() if re.search(words.replace(" ", "|"), name))
    return stated.get(product, next(usual, None))


def in_products(harvested: Floats, times: Floats, years: float, horizon: Horizon) -> Floats:
    """What is left at the horizon's edges of the tonnes `harvested` at `times`. `years` is the half-life."""
    since = horizon.edges[:, None] - times
    if not years:
        return np.zeros(len(since))
    return np.where(since > 0, np.exp(-math.log(2) * np.maximum(since, 0) / years), 0) @ harvested
