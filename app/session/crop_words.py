"""A crop's settings in sentences, for the table of crops and for the report."""

from collections.abc import Iterator

from app.messages import AppMessage
from solver.common import Message, listed, number, shown_under
from solver.inputs import Crop, FoundCrop, crop_label, species_named


def treatment(found: FoundCrop, crop: Crop) -> Iterator[Message]:
    if selection := crop.selection:
        first, last = selection.cycle
        cycle = AppMessage("crops.span", first=first, last=last) if last > first else number(first)
        figures = selection.model_dump(exclude={"cycle"})
        yield AppMessage("selection.said", cycle=cycle, **figures)
    if crop.like:
        yield AppMessage("new-crops.said.like", percent=crop.yield_percent or 100, crop=crop_label(crop.like))
    if crop.described:
        yield AppMessage("new-crops.said.described", volume=crop.described.volume, age=crop.described.age)
    if found.thinning_ages:
        ages = found.thinning_ages
        many = "many" if len(ages) > 4 else "few"
        yield AppMessage(
            f"crops.listed.{many}",
            ages=listed(map(number, ages)),
            count=len(ages),
            first=ages[0],
            last=ages[-1],
        )
    for one in crop.thinnings:
        ages_said = listed(dict.fromkeys(map(number, one.ages)))
        span = (
            AppMessage("crops.span", first=one.ages[0], last=one.ages[1])
            if len(set(one.ages)) > 1
            else ages_said
        )
        yield AppMessage(f"crops.thinned.{'yes' if one.required else 'no'}", percent=one.percent, ages=span)
    if crop.coppice:
        yield AppMessage("crops.coppiced", count=len(crop.coppice.yield_percent))
    if crop.next:
        yield AppMessage("crops.followed", crops=listed(crop_label(one.curve) for one in crop.next))
    if crop.tending:
        yield AppMessage("crops.tended", ages=listed(number(one.age) for one in crop.tending))


def _stated(label: Message, value: float) -> Message:
    return AppMessage("crops.stated", label=label, value=shown_under(label, value))


def all_stated(crop: Crop) -> str:
    figures = [
        _stated(AppMessage(f"form.label.{key}"), value)
        for key, value in crop
        if isinstance(value, float) and key != "yield_percent"
    ]
    prices = [_stated(AppMessage("form.product", name=name), price) for name, price in crop.products.items()]
    shares = [AppMessage("crops.by-shares", products=listed(crop.shares))] * bool(crop.shares)
    if species := species_named(crop.carbon_species or ""):
        figures.append(AppMessage("crops.carbon-of", species=species.label))
    return " ".join(map(str, [*figures, *prices, *shares, *treatment(FoundCrop(0), crop)]))
