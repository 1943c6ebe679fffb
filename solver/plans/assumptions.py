"""Everything that a frontier rests on, set down when it is solved."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.common.arrays import Floats, numeric_column
from solver.common.dates import moment
from solver.common.messages import Message, listed, verbatim
from solver.common.versions import version
from solver.growth.models import MODELS, PARAMETERS
from solver.growth.protocol import Growth
from solver.inputs.forest import Forest
from solver.inputs.settings import Rule, Settings
from solver.plans.objectives import OBJECTIVES
from solver.plans.request import Request

Row = tuple[Message, Message | float]
_EVERY_ITEM = 10**6


@dataclass(frozen=True)
class Assumptions:
    """`rows` are labels and values, for people. `price` is per m³, or None if stands differ in it."""

    rows: tuple[Row, ...]
    growth_sources: tuple[str, ...]
    provenance: tuple[Message, ...]
    price: float | None

    def saved(self) -> dict[str, Any]:
        return {
            "rows": [
                [label.saved(), value.saved() if isinstance(value, Message) else value]
                for label, value in self.rows
            ],
            "growth_sources": self.growth_sources,
            "provenance": [text.saved() for text in self.provenance],
            "price": self.price,
        }

    @classmethod
    def restored(cls, saved: Mapping[str, Any]) -> "Assumptions":
        rows = tuple(
            (Message.restored(label), Message.restored(value) if isinstance(value, dict) else float(value))
            for label, value in saved["rows"]
        )
        provenance = tuple(map(Message.restored, saved["provenance"]))
        return cls(rows, tuple(map(str, saved["growth_sources"])), provenance, saved["price"])


def assumptions_of(
    forest: Forest, settings: Settings, request: Request, growth: Growth, prices: Floats, own: Iterable[Row]
) -> Assumptions:
    """`prices` are the planned stands' per m³, and `own` the model's own rows."""
    price = float(prices[0]) if np.ptp(prices) == 0 else None
    by_stand = Message("assumptions.price-by-stand", least=prices.min(), most=prices.max())
    objectives = listed(OBJECTIVES[key].label for key in request.keys)
    rows = (
        *_forest_and_money(forest, settings, by_stand if price is None else price),
        *own,
        *_growth(settings, growth),
        *_rules(settings),
        (Message("assumptions.objectives"), Message("common.verbatim", text=objectives)),
        (
            Message("assumptions.method"),
            verbatim(request.method)
            if request.method == "prices"
            else Message("assumptions.seeded", method=request.method, seed=request.seed),
        ),
        (Message("assumptions.version"), verbatim(version())),
    )
    return Assumptions(rows, growth.sources, growth.provenance, price)


def _forest_and_money(forest: Forest, settings: Settings, price: Message | float) -> Iterator[Row]:
    planned, currency, date = forest.planned, settings.currency, settings.inventory_date
    yield Message("assumptions.stands"), len(planned)
    yield Message("assumptions.area"), float(numeric_column(planned, "area").sum())
    yield Message("assumptions.reserved"), len(forest.stands) - len(planned)
    yield (
        Message("assumptions.date"),
        Message("common.date", date=date) if date else Message("assumptions.no-date"),
    )
    yield Message("assumptions.currency"), verbatim(currency)
    yield Message("assumptions.price", currency=currency), price
    yield Message("assumptions.planting-cost", currency=currency), settings.planting_cost
    yield Message("assumptions.annual-cost", currency=currency), settings.annual_cost
    yield Message("assumptions.interest"), settings.interest_percent
    yield Message("assumptions.min-age"), settings.min_age


def _growth(settings: Settings, growth: Growth) -> Iterator[Row]:
    yield Message("assumptions.growth"), verbatim(growth.source)
    yield Message("assumptions.provenance"), Message("common.lines", lines=listed(growth.provenance))
    if set(growth.sources) & set(MODELS):
        yield Message("assumptions.planting-density"), settings.planting_density
        for name, parameter in PARAMETERS.items():
            if parameter.model in growth.sources:
                yield parameter.label, settings.parameters.get(name, parameter.default)
        for species, model in settings.species.items():
            yield Message("assumptions.species", species=species), verbatim(model)


def _rules(settings: Settings) -> Iterator[Row]:
    for column, values in settings.subset.items():
        yield (
            Message("assumptions.subset", column=column),
            Message("common.verbatim", text=listed(values, _EVERY_ITEM)),
        )
    for stand, rule in settings.rules.items():
        parts = listed(_rule(rule, settings.inventory_date))
        yield Message("assumptions.rule-for", stand=stand), Message("common.verbatim", text=parts)


def _rule(rule: Rule, date: datetime.date | None) -> Iterator[Message]:
    fixed = rule.earliest == rule.latest
    limits = {"fixed": rule.earliest} if fixed else {"earliest": rule.earliest, "latest": rule.latest}
    for kind, time in limits.items():
        if time is not None:
            yield Message(f"assumptions.rule.{kind}", time=moment(date, time))
    if rule.reserved is not None:
        yield Message("assumptions.is-reserved" if rule.reserved else "assumptions.is-released")
