"""Adding, renaming and removing mills, with all that names them. A function gives the settings to change."""

from collections.abc import Mapping
from typing import Any

from app.messages import AppMessage
from app.session.limits import keyed
from solver.common import InputError, Message
from solver.inputs import Mill, Settings


def named(settings: Settings, name: str) -> Mill:
    """Refused if that mill is no longer there."""
    if name not in settings.mills:
        raise InputError(AppMessage("mills.gone", name=name))
    return settings.mills[name]


def saved(settings: Settings, old: str | None, name: str, mill: Mapping[str, Any]) -> dict[str, Any]:
    """With `mill`, which has the fields of a Mill, as a new one or in the place of `old`."""
    if name.casefold() in (other.casefold() for other in settings.mills if other != old):
        raise InputError(AppMessage("mills.name-taken", name=name))
    if old is None:
        return {"mills": {**settings.mills, name: mill}}
    named(settings, old)
    mills = [(name, mill) if other == old else (other, one) for other, one in settings.mills.items()]
    return {
        "mills": dict(mills),
        "limits": [
            one.model_copy(update={"mill": name}) if one.mill == old else one for one in settings.limits
        ],
        "supply_of": name if settings.supply_of == old else settings.supply_of,
    }


def removed(settings: Settings, name: str) -> dict[str, Any]:
    named(settings, name)
    mills = {other: one for other, one in settings.mills.items() if other != name}
    return {
        "mills": mills,
        "limits": [one for one in settings.limits if one.mill != name],
        "supply_of": None if settings.supply_of == name else settings.supply_of,
        "sell_elsewhere": settings.sell_elsewhere and bool(mills),
    }


def lost_with(settings: Settings, name: str) -> list[Message]:
    """Notices of what `removed` takes away beside the mill."""
    count = sum(one.mill == name for one in keyed(settings).values())
    lost: list[Message] = [AppMessage("mills.limits-went", name=name, count=count)] if count else []
    if settings.supply_of == name:
        lost.append(AppMessage("mills.supply-went", name=name))
    return lost
