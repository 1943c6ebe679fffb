"""The table of objectives. Requests, forms, charts and exports all follow from it, by key."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from solver.common.messages import Listing, Message, Money, listed, verbatim
from solver.common.units import NO_MEASURE, VOLUME, Measure
from solver.common.wording import ROUNDING
from solver.inputs.prescription_settings import OwnOutput, Score, output_name, output_title
from solver.plans.own_outputs import as_scored, own_amount, span_of_score, with_unit

MOST_OBJECTIVES = 3
# How many plans each model looks for unasked, with two objectives and with three.
DEFAULT_PLANS = {"rotation": (60, 200), "estate": (20, 45)}

# The user's own, by name, as the settings have them.
Outputs = Mapping[str, OwnOutput]


def typed_name(name: str) -> str:
    """An objective's name or key, without the differences that do not count when it is typed."""
    return name.strip().lower().replace("_", "-").replace(" ", "-")


def rounded_down(volume: float) -> int:
    """The whole m³ that may be promised of a `volume` [m³]."""
    return math.floor(volume + ROUNDING)


@dataclass(frozen=True)
class Objective:
    """`unit` and `sense` are those of the display score, which is the one that people read.

    The raw score heads the column `key` of tables. Where it differs from the display score, it has the
    paper's `symbol` and a `raw_unit`, and more of it is better.

    In the estate model it is `on` one of the quantities that limits are on, and is scored `over` the periods:
    by the worst of them, the last, their mean or their total. One of the user's `own` outputs has its name as
    its key.
    """

    key: str
    unit: Literal["money", "months", "volume", "volume-a-year", "carbon", "sites", "own"]
    sense: Literal["max", "min"]
    models: tuple[str, ...]
    symbol: str = ""
    raw_unit: str = ""
    on: str = ""
    over: Score = "lowest"
    own: OwnOutput | None = None

    @property
    def name(self) -> str:
        """What users type."""
        return self.key if self.own else self.key.replace("_", "-")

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
        """One of this objective's entries in the catalogue objectives.toml, or else in outputs.toml."""
        if self.own:
            return self._own_text(self.own, part, parameters)
        return Message(f"objectives.{self.key}.{part}", **parameters)

    def _own_text(self, own: OwnOutput, part: str, parameters: Mapping[str, object]) -> Message:
        title = verbatim(output_title(self.key))
        scored = as_scored(title, own)
        heading = with_unit(title if part == "short-axis" else scored, own, span_of_score(own))
        if part in ("label", "short"):
            return title
        if part in ("axis", "short-axis", "column"):
            return heading
        if part == "score":
            return as_scored(Message("common.verbatim", text=parameters["amount"]), own)
        facts = {"name": output_name(self.key), "heading": heading, "scored": scored, **parameters}
        said = Message(f"outputs.{self.sense}.{part}", **facts)
        return as_scored(said, own) if part == "stands" else said

    def amount(
        self, score: float, currency: str, digits: int = 4, product: str | Message | None = None
    ) -> Message | Money:
        """A display score with its unit, sensibly rounded. A supply may be of one `product`."""
        if self.own:
            return own_amount(self.own, score, span_of_score(self.own))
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


def own_objectives(outputs: Outputs) -> dict[str, Objective]:
    """By key. An output that has an objective's name is left out here, and refused by its model."""
    taken = {objective.name for objective in OBJECTIVES.values()}
    return {
        name: Objective(
            name,
            "own",
            "max" if own.more_is_better else "min",
            ("estate",),
            on=name,
            over=own.scored_by,
            own=own,
        )
        for name, own in outputs.items()
        if typed_name(name) not in taken
    }


def objective_of(key: str, outputs: Outputs) -> Objective:
    return OBJECTIVES.get(key) or own_objectives(outputs)[key]


def as_good(keys: Sequence[str], product: str | Message | None, outputs: Outputs) -> Listing:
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
        else objective_of(key, outputs).text("as-good")
        for key in others
    )


def objectives_of(model: str, outputs: Outputs | None = None) -> tuple[Objective, ...]:
    """All that the model scores its plans on, value first."""
    every = OBJECTIVES | own_objectives(outputs or {})
    return tuple(objective for objective in every.values() if model in objective.models)


def objective_sets(model: str, outputs: Outputs | None = None) -> Iterator[tuple[Objective, ...]]:
    """What a frontier of the model can weigh: value with one or two others. The first is the default."""
    return sets_of(objectives_of(model, outputs))


def sets_of(objectives: Sequence[Objective]) -> Iterator[tuple[Objective, ...]]:
    """The first, which is value, with one or two of the others."""
    value, *others = objectives
    for count in range(1, MOST_OBJECTIVES):
        yield from ((value, *some) for some in combinations(others, count))
