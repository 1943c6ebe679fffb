"""The prices, the costs and the interest rate, short enough for the report's first page."""

from collections.abc import Iterator

from app.messages import AppMessage, words
from app.report.basis import figure_under
from app.report.subject import Subject
from solver.common import PER_VOLUME, Message, number, shown
from solver.inputs import PRODUCT, ResolvedFigures, figures_of, span, what_holds
from solver.plans import Plan, cost_label, costs_in_use

Pair = tuple[str, str]

# Of more products, those that are sold least share a row.
_MOST_PRODUCTS = 5
# Letters. A longer account of whose figure is which gives way to their range.
_LONGEST_FIGURE = 48
_LONGEST_PRODUCT = 32
_STORED_PRICES = ("assumptions.price", "estate.setting.thinning_price", "estate.row.product")
_STORED_COSTS = ("assumptions.planting-cost", "estate.setting.felling_cost", "estate.setting.thinning_cost")
_STORED_BY_VOLUME = ("costs.row.logging_cost", "costs.row.haulage_cost", "costs.row.loss_percent")
_OF_THE_BUSINESS = ("costs.row.overheads", "costs.row.price_change_percent", "costs.row.cost_change_percent")


def _pair(label: Message, value: Message | float) -> Pair:
    return str(label), figure_under(label, value, 3)


def _holding(label: Message, figures: ResolvedFigures, name: str) -> Pair:
    """Its figure is empty if the setting `name` has no part in the plan."""
    found = figures.named(name)
    holds = what_holds(figures, name)
    if not found or holds is None:
        return str(label), ""
    pair = _pair(label, holds)
    return pair if len(pair[1]) <= _LONGEST_FIGURE else _pair(label, span(found))


def _product_prices(plan: Plan, figures: ResolvedFigures) -> Iterator[Pair]:
    currency = plan.settings.currency
    sold = plan.flow_arrays.products
    names = sorted((name for name in sold if figures.named(PRODUCT + name)), key=lambda one: -sold[one].sum())
    shown = names if len(names) <= _MOST_PRODUCTS else names[: _MOST_PRODUCTS - 1]
    for name in shown:
        short = name if len(name) <= _LONGEST_PRODUCT else f"{name[: _LONGEST_PRODUCT - 1]}…"
        label = Message("estate.row.product", product=short, currency=currency)
        yield _holding(label, figures, PRODUCT + name)
    if others := names[len(shown) :]:
        found = [one for name in others for one in figures.named(PRODUCT + name)]
        yield _pair(AppMessage("report.other-products", count=len(others), currency=currency), span(found))


def _range(values: list[float]) -> Message | float:
    least = min(values, default=0)
    most = max(values, default=0)
    return Message("prices.span", least=least, most=most) if least < most else most


def _stored(subject: Subject, codes: tuple[str, ...]) -> list[Pair]:
    rows = subject.frontier.assumptions.rows
    return [_pair(label, value) for label, value in rows if label.code in codes]


def _resolved(subject: Subject) -> ResolvedFigures | None:
    """None for a growth model of the user's own, whose figures are those that were set down at the solve."""
    frontier = subject.frontier
    is_own = any(one.code == "growth.own-provenance" for one in frontier.assumptions.provenance)
    return None if is_own else figures_of(frontier.forest, frontier.settings)


def _prices(subject: Subject, figures: ResolvedFigures | None) -> Iterator[Pair]:
    plan = subject.plan
    settings = plan.settings
    currency = settings.currency
    if figures:
        yield _holding(Message("assumptions.price", currency=currency), figures, "price")
        yield from _product_prices(plan, figures)
        label = Message("estate.setting.thinning_price", currency=currency)
        yield _holding(label, figures, "thinning_price")
    else:
        yield from _stored(subject, _STORED_PRICES)[: _MOST_PRODUCTS + 2]
    flows = plan.flow_arrays
    is_one_price = figures and len({end for one in figures.prices for end in (one.least, one.most)}) == 1
    if plan.known.cash and flows.volume.any() and not is_one_price:
        mean = float(flows.revenue.sum() / flows.volume.sum())
        yield words("report.mean-price", currency=currency), number(shown(mean, PER_VOLUME), ",.2f")
    if settings.price_level_percent and (not plan.known.own_value or (figures and figures.prices)):
        yield words("report.price-change"), number(settings.price_level_percent / 100, "+.1%")
    yield from _stored(subject, ("carbon.row.price",))


def _costs(subject: Subject, figures: ResolvedFigures | None) -> Iterator[Pair]:
    settings = subject.plan.settings
    currency = settings.currency
    yield from _stored(subject, ("assumptions.interest",))
    annual = Message("assumptions.annual-cost", currency=currency)
    yield _holding(annual, figures, "annual_cost") if figures else _stored(subject, (annual.code,))[0]
    if not figures:
        yield from _stored(subject, (*_STORED_COSTS, *_STORED_BY_VOLUME, *_OF_THE_BUSINESS))
        return
    yield _holding(Message("assumptions.planting-cost", currency=currency), figures, "planting_cost")
    yield from (_holding(cost_label(name, settings), figures, name) for name in costs_in_use(figures))
    yield from _stored(subject, _OF_THE_BUSINESS)
    crops = [crop for key, crop in settings.crops.items() if figures.of_crop(key)]
    others = [
        _holding(Message(f"estate.setting.{name}", currency=currency), figures, name)
        for name in ("felling_cost", "thinning_cost")
    ]
    if settings.model == "estate":
        coppicing = _range([crop.coppice.cost for crop in crops if crop.coppice])
        tending = _range([one.cost for crop in crops for one in crop.tending])
        others += [
            _pair(AppMessage("report.coppice-cost", currency=currency), coppicing),
            _pair(AppMessage("report.tending-cost", currency=currency), tending),
            _pair(Message("openings.row.site_cost", currency=currency), settings.site_cost or 0),
        ]
    yield from ((label, text) for label, text in others if text != number(0))


def money_in_short(subject: Subject) -> tuple[list[Pair], list[Pair]]:
    """Labels and figures: of what the forest sells, and then of interest and costs."""
    figures = _resolved(subject)
    return (
        [pair for pair in _prices(subject, figures) if pair[1]],
        [pair for pair in _costs(subject, figures) if pair[1]],
    )
