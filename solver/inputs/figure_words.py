"""Resolved figures in words: what holds, what was assumed, and what was given and is not used."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

from solver.common.messages import Listing, Message, Money, listed
from solver.inputs.cost_classes import CLASS_COSTS
from solver.inputs.crop_naming import crop_label
from solver.inputs.crop_rules import PRODUCT
from solver.inputs.grown_crops import OWN_COSTS
from solver.inputs.resolved_figures import (
    TELLING_OF_AGELESS,
    ResolvedFigure,
    ResolvedFigures,
    UnusedFigure,
    is_price,
)
from solver.inputs.settings import Settings

# With more different figures than this, only their range is given.
_MOST_FIGURES = 6


def _crops(names: Iterable[str]) -> Listing:
    return listed(map(crop_label, dict.fromkeys(names)))


def _reasons(unused: UnusedFigure) -> Message:
    kind = "price" if is_price(unused.name) else "cost" if unused.name in CLASS_COSTS else "figure"
    reasons = [Message(f"prices.because.{why}", crops=_crops(crops)) for why, crops in unused.crops.items()]
    if unused.in_every_stand:
        reasons.append(Message(f"prices.every-stand.{kind}"))
    elif unused.stands:
        reasons.append(Message(f"prices.some-stands.{kind}", count=unused.stands))
    return reduce(lambda first, second: Message("common.two-sentences", first=first, second=second), reasons)


def _extent(unused: UnusedFigure) -> str:
    return "wholly" if unused.is_wholly_unused else "partly"


def unused_note(unused: UnusedFigure) -> Message:
    """For the figure's own field or row, which names it."""
    return Message(f"prices.note.{_extent(unused)}", reasons=_reasons(unused))


def _figure_name(unused: UnusedFigure) -> Message:
    if unused.name.startswith(PRODUCT):
        name = Message("prices.product", product=unused.name.removeprefix(PRODUCT))
    else:
        name = Message(f"prices.name.{unused.name}")
    return Message("prices.of-crop", figure=name, crop=crop_label(unused.owner)) if unused.owner else name


def unused_notices(unused: Iterable[UnusedFigure]) -> Iterator[Message]:
    """Figures that go unused for one reason share a notice."""
    alike: dict[tuple[str, Message], list[Message]] = {}
    for one in unused:
        alike.setdefault((_extent(one), _reasons(one)), []).append(_figure_name(one))
    for (extent, reasons), names in alike.items():
        yield Message(f"prices.unused.{extent}", figures=listed(names), reasons=reasons)


def figure_notices(resolved: ResolvedFigures, settings: Settings) -> Iterator[Message]:
    """Of a price that was assumed, and of each figure that was given and is not used."""
    assumed = [one for one in resolved.prices if one.origin == "default"]
    if assumed and settings.price_factor:
        before_change = sorted({round(one.least / settings.price_factor, 6) for one in assumed})
        prices = listed(Money(price, settings.currency) for price in before_change)
        if any(one.origin in ("crop", "forest") for one in resolved.prices):
            yield Message("growth.assumed-price-of", prices=prices, crops=_crops(one.crop for one in assumed))
        else:
            yield Message("growth.assumed-price", prices=prices)
    yield from unused_notices(one for one in resolved.unused if one.is_given and not _is_as_meant(one))
    for one in resolved.unused_own:
        yield Message("prices.unused.own.wholly", figure=_figure_name(one), reasons=_reasons(one))


def _is_as_meant(unused: UnusedFigure) -> bool:
    """Whoever gives some crops a figure, or names stands' costs, knows that the forest's is for the rest."""
    is_by_choice = not unused.stands or unused.name in OWN_COSTS
    return not unused.is_wholly_unused and is_by_choice and set(unused.crops) <= {"own"}


def span(figures: Sequence[ResolvedFigure]) -> Message:
    """The one value of some figures, or their range."""
    least = min(one.least for one in figures)
    most = max(one.most for one in figures)
    if least == most:
        return Message("prices.figure", value=least)
    return Message("prices.span", least=least, most=most)


def what_holds(resolved: ResolvedFigures, name: str) -> Message | float | None:
    """One setting's figure as it is used: a number if it is the same throughout, and None if it has none."""
    figures = resolved.named(name)
    unused = resolved.why_unused(name)
    reasons = set(unused.crops) if unused else set()
    if not figures:
        # A default must not pass for a figure that holds.
        is_ageless = any(why.startswith(("prescribed", "selected")) for why in reasons)
        return unused_note(unused) if unused and (unused.is_given or is_ageless) else None
    own = [one for one in figures if one.origin == "stand"]
    crops_at: dict[float, list[str]] = {}
    for one in figures:
        if one.origin != "stand":
            crops_at.setdefault(one.least, []).append(one.crop)
    values = {value for one in figures for value in (one.least, one.most)}
    # A stumpage price that some crops never fetch must not pass for the whole forest's.
    is_general = name != "price" or {one.crop for one in figures} >= set(resolved.products)
    is_general &= reasons.isdisjoint(TELLING_OF_AGELESS)
    if len(values) == 1 and is_general:
        return values.pop()
    if len(crops_at) > _MOST_FIGURES:
        return Message("prices.by-crop", figures=span(figures))
    parts = []
    if own:
        least = min(one.least for one in own)
        most = max(one.most for one in own)
        by_stand = Message("assumptions.price-by-stand", least=least, most=most)
        parts.append(Message("prices.of-stands", value=least) if least == most else by_stand)
    for value, crops in crops_at.items():
        if own and len(crops_at) == 1 and is_general:
            parts.append(Message("prices.for-others", value=value))
        else:
            parts.append(Message("prices.for-crops", value=value, crops=_crops(crops)))
    return reduce(lambda first, second: Message("prices.both", first=first, second=second), parts)
