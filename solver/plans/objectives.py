"""The table of objectives. Requests, forms, charts and exports all follow from it, by key."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from solver.common.messages import Listing, Message, Money, listed
from solver.common.units import NO_MEASURE, VOLUME, Measure
from solver.common.wording import ROUNDING

MOST_OBJECTIVES = 3
# How many plans each model looks for unasked, with two objectives and with three.
DEFAULT_PLANS = {"rotation": (60, 200), "estate": (20, 45)}


def rounded_down(volume: float) -> int:
    """The whole m³ that may be promised of a `volume` [m³]."""
    return math.floor(volume + ROUNDING)


@dataclass(frozen=True)
class Objective:
    """`unit` and `sense` are those of the display score, which is the one that people read.

    The raw score heads the column `key` of tables. Where it differs from the display score, it has the
    paper's `symbol` and a `raw_unit`, and more of it is better.

    In the estate model it is `on` one of the quantities that limits are on, and is scored `over` the periods:
    by the lowest of them, the last or their mean.
    """

    key: str
    unit: Literal["money", "months", "volume", "volume-a-year", "carbon", "sites"]
    sense: Literal["max", "min"]
    models: tuple[str, ...]
    symbol: str = ""
    raw_unit: str = ""
    on: str = ""
    over: Literal["lowest", "last", "mean"] = "lowest"

    @property
    def name(self) -> str:
        """What users type."""
        return self.key.replace("_", "-")

    @property
    def display_column(self) -> str:
        return f"{self.key}_{self.unit}" if self.raw_unit else self.key

    @property
    def measure(self) -> Measure:
        return VOLUME if self.unit.startswith("volume") else NO_MEASURE

    @property
    def sign(self) -> int:
        """What turns a display score into a gain."""
        return 1 if self.sense == "max" else -1

    @property
    def label(self) -> Message:
        return self.text("label")

    def text(self, part: str, **parameters: object) -> Message:
        """One of this objective's entries in the catalogue objectives.toml."""
        return Message(f"objectives.{self.key}.{part}", **parameters)

    def amount(
        self, score: float, currency: str, digits: int = 4, product: str | Message | None = None
    ) -> Message | Money:
        """A display score with its unit, sensibly rounded. A supply may be of one `product`."""
        if self.key == "supply":
            return a_year(score, product)
        if self.unit == "money":
            return Money(float(score), currency, digits)
        if self.unit != "months":
            return Message(f"objectives.amount.{self.unit}", amount=score)
        if score >= 99.95:
            return Message("objectives.months.many", months=score, years=score / 12)
        return Message("objectives.months.few" if score < 0.995 else "objectives.months.some", months=score)


def a_year(volume: float, product: str | Message | None = None) -> Message:
    """A supply [m³ a year] of one `product` or of all timber, rounded down since it may be promised."""
    if product:
        return Message("objectives.product-a-year", amount=volume, product=product)
    return Message("objectives.amount.volume-a-year", amount=volume)


OBJECTIVES = {
    objective.key: objective
    for objective in (
        Objective("value", "money", "max", ("rotation", "estate")),
        Objective("regulation", "months", "min", ("rotation",), "J_R", "m⁶·years"),
        Objective("even_flow", "months", "min", ("rotation",), "J_EF", "m⁶·years"),
        Objective("supply", "volume-a-year", "max", ("estate",), on="volume"),
        Objective("ending_stock", "volume", "max", ("estate",), on="stock", over="last"),
        Objective("carbon", "carbon", "max", ("estate",), on="carbon", over="mean"),
        Objective("sites", "sites", "min", ("estate",)),
    )
}
VALUE = OBJECTIVES["value"]


def as_good(keys: Sequence[str], product: str | Message | None) -> Listing:
    """What follows "a plan that" for one which is as good in these objectives, value aside.

    A supply may be of one `product`.
    """
    others = [key for key in keys if key != VALUE.key]
    if not others:
        return listed([Message("objectives.as-limited")])
    if set(others) == {"regulation", "even_flow"}:
        return listed([Message("objectives.as-even-in-both")])
    return listed(
        Message("objectives.supply.as-good-in-product", product=product)
        if key == "supply" and product
        else OBJECTIVES[key].text("as-good")
        for key in others
    )


def objectives_of(model: str) -> tuple[Objective, ...]:
    """All that the model scores its plans on, value first."""
    return tuple(objective for objective in OBJECTIVES.values() if model in objective.models)


def objective_sets(model: str) -> Iterator[tuple[Objective, ...]]:
    """What a frontier of the model can weigh: value with one or two others. The first is the default."""
    value, *others = objectives_of(model)
    for count in range(1, MOST_OBJECTIVES):
        yield from ((value, *some) for some in combinations(others, count))
