"""Everything that a frontier rests on, set down when it is solved."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from solver.common.dates import moment
from solver.common.messages import Message, listed, verbatim
from solver.common.versions import version
from solver.growth.models import MODELS, PARAMETERS
from solver.inputs.figure_words import what_holds
from solver.inputs.forest import Forest
from solver.inputs.futures import prescribed
from solver.inputs.resolved_figures import ResolvedFigures
from solver.inputs.retention import net_areas
from solver.inputs.settings import Rule, Settings
from solver.plans.cost_assumptions import cost_rows
from solver.plans.objectives import objective_of
from solver.plans.request import Request

Row = tuple[Message, Message | float]
_EVERY_ITEM = 10**6


@dataclass(frozen=True)
class Assumptions:
    """`rows` are labels and values, for people.

    `price` is the stumpage price per m³ before any change in every price. It is None if stands or crops
    differ in it, or if no timber is sold at it.
    """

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


class Grown(Protocol):
    """What the stands' growth is called, and where it comes from."""

    @property
    def growth_sources(self) -> tuple[str, ...]: ...

    @property
    def provenance(self) -> tuple[Message, ...]: ...


def assumptions_of(
    forest: Forest,
    settings: Settings,
    request: Request,
    growth: Grown,
    resolved: ResolvedFigures,
    own: Iterable[Row],
) -> Assumptions:
    """`own` are the model's own rows."""
    objectives = listed(objective_of(key, settings.outputs).label for key in request.keys)
    rows = (
        *_forest_and_money(forest, settings, resolved),
        *own,
        *_growth(settings, growth),
        *_rules(settings),
        (Message("assumptions.objectives"), Message("common.verbatim", text=objectives)),
        (
            Message("assumptions.method"),
            Message(f"assumptions.by.{request.method}", seed=request.seed),
        ),
        (Message("assumptions.version"), verbatim(version())),
    )
    return Assumptions(rows, growth.growth_sources, growth.provenance, _one_price(settings, resolved))


def _one_price(settings: Settings, resolved: ResolvedFigures) -> float | None:
    prices = {price for one in resolved.named("price") for price in (one.least, one.most)}
    if len(prices) != 1 or not settings.price_factor:
        return None
    return float(f"{prices.pop() / settings.price_factor:.15g}")


def figure_row(label: Message, resolved: ResolvedFigures, name: str, otherwise: Message | float) -> Row:
    """The setting `name` as it is used, or `otherwise` if it has no part in the plan."""
    holds = what_holds(resolved, name)
    return label, otherwise if holds is None else holds


def _forest_and_money(forest: Forest, settings: Settings, resolved: ResolvedFigures) -> Iterator[Row]:
    planned, currency, date = forest.planned, settings.currency, settings.inventory_date
    yield Message("assumptions.stands"), len(planned)
    if planned["area"].notna().any():
        yield Message("assumptions.area"), float(net_areas(forest, settings).sum())
    yield Message("assumptions.reserved"), len(forest.stands) - len(planned)
    yield (
        Message("assumptions.date"),
        Message("common.date", date=date) if date else Message("assumptions.no-date"),
    )
    yield Message("assumptions.currency"), verbatim(currency)
    price = Message("assumptions.price", currency=currency)
    unused = resolved.why_unused("price")
    is_at_mills = unused is not None and "mills" in unused.crops
    otherwise = Message("prices.at-mills" if is_at_mills else "prices.all-by-product")
    yield figure_row(price, resolved, "price", otherwise)
    table = forest.prescriptions
    is_fixed = table is not None and table.value is not None and prescribed(forest, planned).all()
    fixed = Message("prices.note.wholly", reasons=Message("prices.because.prescribed-value"))
    if settings.price_level_percent and is_fixed and not resolved.prices:
        yield Message("prices.change"), fixed
    elif settings.price_level_percent:
        yield (
            Message("prices.change"),
            Message("prices.change-included", change=settings.price_level_percent),
        )
    planting = Message("assumptions.planting-cost", currency=currency)
    yield figure_row(planting, resolved, "planting_cost", settings.planting_cost)
    annual = Message("assumptions.annual-cost", currency=currency)
    yield figure_row(annual, resolved, "annual_cost", settings.annual_cost)
    yield from cost_rows(forest, settings, resolved)
    yield (
        Message("assumptions.interest"),
        fixed if is_fixed and not settings.overheads else settings.interest_percent,
    )
    yield figure_row(Message("assumptions.min-age"), resolved, "min_age", settings.min_age)


def _growth(settings: Settings, growth: Grown) -> Iterator[Row]:
    labels = ((Message(f"growth.source.{name}"), name) for name in growth.growth_sources)
    sources = listed((label if label.exists else name for label, name in labels), _EVERY_ITEM)
    yield Message("assumptions.growth"), Message("common.verbatim", text=sources)
    yield Message("assumptions.provenance"), Message("common.lines", lines=listed(growth.provenance))
    if set(growth.growth_sources) & set(MODELS):
        yield Message("assumptions.planting-density"), settings.planting_density
        for name, parameter in PARAMETERS.items():
            if parameter.model in growth.growth_sources:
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
    limits = {"earliest": rule.earliest, "latest": rule.latest}
    if rule.fixed is not None or rule.earliest == rule.latest:
        limits = {"fixed": rule.earliest if rule.fixed is None else rule.fixed}
    for kind, time in limits.items():
        if time is not None:
            yield Message(f"assumptions.rule.{kind}", time=moment(date, time))
    if rule.reserved is not None:
        yield Message("assumptions.is-reserved" if rule.reserved else "assumptions.is-released")
    yield from land_in_words(rule, date)
    yield from prescriptions_in_words(rule)


def prescriptions_in_words(rule: Rule) -> Iterator[Message]:
    """What a rule says of a stand's prescriptions."""
    if rule.prescription:
        yield Message("prescriptions.rule-fixes", name=rule.prescription)
    if rule.ruled_out:
        yield Message("prescriptions.rule-forbids", names=listed(rule.ruled_out, _EVERY_ITEM))


def land_in_words(rule: Rule, date: datetime.date | None) -> Iterator[Message]:
    """What a rule says of the land, in a plan that starts on `date`."""
    if rule.bare is not None:
        yield Message("land.rule.bare" if rule.bare else "land.rule.not-bare")
    if isinstance(rule.leaves, datetime.date):
        yield Message("land.rule.leaves", time=rule.leaves)
    elif rule.leaves is not None:
        yield Message("land.rule.leaves", time=moment(date, rule.leaves))
    if rule.leaving_value is not None:
        yield Message("land.rule.leaving-value", value=rule.leaving_value)
