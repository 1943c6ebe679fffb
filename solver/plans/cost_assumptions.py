"""The assumptions' rows for costs by stand and by year, retention, mills and replanting."""

from collections.abc import Iterator, Mapping

from solver.common.messages import Message, listed
from solver.inputs.business_settings import ClassCosts, Mill
from solver.inputs.figure_words import what_holds
from solver.inputs.forest import Forest
from solver.inputs.named_columns import IN_ONE_ROTATION
from solver.inputs.resolved_figures import ResolvedFigures
from solver.inputs.retention import retained_areas
from solver.inputs.settings import Settings

Row = tuple[Message, Message | float]

_BY_STAND = ("logging_cost", "thinning_logging_cost", "haulage_cost", "loss_percent", "retention_percent")
_EVERY_ITEM = 100


def cost_label(name: str, settings: Settings) -> Message:
    """The heading of one of these settings, with its unit."""
    return Message(f"costs.row.{name}", currency=settings.currency)


def costs_in_use(resolved: ResolvedFigures) -> list[str]:
    """The costs a m³, the loss and the retention that are above zero somewhere.

    Thinnings are left out where they cost just what clearcuts do.
    """

    def figures(name: str) -> set[tuple[str, str, float, float]]:
        return {(one.crop, one.origin, one.least, one.most) for one in resolved.named(name)}

    has_own_thinnings = not figures("thinning_logging_cost") <= figures("logging_cost")
    return [
        name
        for name in _BY_STAND
        if (has_own_thinnings if name == "thinning_logging_cost" else any(one[-1] for one in figures(name)))
    ]


def cost_rows(forest: Forest, settings: Settings, resolved: ResolvedFigures) -> Iterator[Row]:
    """None of them is there unless it has been set."""
    for name in costs_in_use(resolved):
        if (holds := what_holds(resolved, name)) is not None:
            yield cost_label(name, settings), holds
    if retained := float(retained_areas(forest, settings).sum()):
        yield Message("costs.retained-area"), retained
    for column, classes in settings.costs_by.items():
        for name, costs in classes.items():
            if parts := list(_of_class(costs, settings)):
                yield Message("costs.class", column=column, name=name), _joined(parts)
    if settings.model == "estate":
        yield from _of_the_business(settings)


def _joined(parts: list[Message]) -> Message:
    return Message("common.verbatim", text=listed(parts, _EVERY_ITEM))


def _of_class(costs: ClassCosts, settings: Settings) -> Iterator[Message]:
    for name, cost in costs.model_dump(exclude_none=True).items():
        if settings.model == "estate" or name in IN_ONE_ROTATION:
            yield Message(f"costs.of-class.{name}", cost=cost, currency=settings.currency)


def _of_the_business(settings: Settings) -> Iterator[Row]:
    if settings.overheads:
        yield cost_label("overheads", settings), settings.overheads
    for name in ("price_change_percent", "cost_change_percent"):
        if changes := getattr(settings, name):
            yield cost_label(name, settings), _changes(changes, by_kind=name == "cost_change_percent")
    for name, mill in settings.mills.items():
        yield Message("costs.mill.row", name=name), _joined(list(_of_mill(mill, settings.currency)))
    if settings.mills:
        said = Message("costs.mill.elsewhere-too" if settings.sell_elsewhere else "costs.mill.only-mills")
        yield Message("costs.mill.sales"), said
    if settings.replant == "optional":
        yield Message("costs.replanting"), Message("costs.replanting-optional")
    if settings.replant_within is not None:
        yield cost_label("replant_within", settings), settings.replant_within
    if settings.leaving_value:
        yield cost_label("leaving_value", settings), settings.leaving_value


def _changes(changes: float | Mapping[str, float], by_kind: bool) -> Message:
    if not isinstance(changes, Mapping):
        return Message("costs.change", percent=changes)
    return _joined(
        [
            Message("costs.change-of", name=Message(f"costs.kind.{key}") if by_kind else key, percent=percent)
            for key, percent in changes.items()
        ]
    )


def _of_mill(mill: Mill, currency: str) -> Iterator[Message]:
    for product, price in mill.prices.items():
        yield Message("costs.mill.product", product=product, price=price, currency=currency)
    if mill.price is not None:
        code = "other-wood" if mill.prices else "all-wood"
        yield Message(f"costs.mill.price.{code}", price=mill.price, currency=currency)
    if mill.haulage:
        yield Message("costs.mill.haulage", cost=mill.haulage, currency=currency)
    if mill.distance:
        yield Message("costs.mill.column", column=mill.distance)
    if mill.location:
        east, north = mill.location
        yield Message("costs.mill.location", east=east, north=north, factor=mill.road_factor)
