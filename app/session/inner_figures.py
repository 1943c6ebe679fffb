"""Keys and labels for the figures inside the tables of mills, of classes of cost and of yearly changes.

A key is the figure's path in the settings, such as "mills.North.prices.pulp", with any dot in a name escaped.
"""

from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from app.messages import AppMessage
from solver.common import Message
from solver.inputs import CLASS_COSTS, COST_KINDS, OTHER_WOOD, Settings

CHANGES = ("price_change_percent", "cost_change_percent")
_TABLES = ("mills", "costs_by", *CHANGES)


def key_of(*path: str) -> str:
    return ".".join(name.replace("%", "%25").replace(".", "%2E") for name in path)


def _path(key: str) -> list[str]:
    return [unquote(name) for name in key.split(".")]


def is_inner(key: str) -> bool:
    return "." in key and key.partition(".")[0] in _TABLES


def changing(setting: str, name: str) -> Message | str:
    """What an entry of one of CHANGES is called: a product, or a kind of cost."""
    if setting == "cost_change_percent" and name in COST_KINDS:
        return AppMessage(f"changes.kind.{name}")
    return AppMessage("changes.other-wood") if name == OTHER_WOOD else name


def label(key: str) -> Message:
    match _path(key):
        case ["mills", mill, "price"]:
            return AppMessage("mills.price-at", mill=mill)
        case ["mills", mill, "haulage"]:
            return AppMessage("mills.haulage-to", mill=mill)
        case ["mills", mill, "prices", product]:
            return AppMessage("mills.product-at", mill=mill, product=product)
        case ["costs_by", column, name, cost] if cost in CLASS_COSTS:
            return AppMessage(f"classes.of-class.{cost}", column=column, name=name)
        case [setting, name] if setting in CHANGES:
            return AppMessage("changes.of", name=changing(setting, name))
    return Message("settings.key", key=key)


def put(values: dict[str, Any], key: str, figure: float | None) -> None:
    """Into dumped settings, which have the tables on its path."""
    *tables, name = _path(key)
    for table in tables:
        values = values[table]
    values[name] = figure


def _figures(settings: Settings) -> Iterator[tuple[str, float | None]]:
    for name, mill in settings.mills.items():
        yield from ((key_of("mills", name, "prices", one), price) for one, price in mill.prices.items())
        yield key_of("mills", name, "price"), mill.price
        yield key_of("mills", name, "haulage"), mill.haulage or None
    for column, classes in settings.costs_by.items():
        for name, costs in classes.items():
            yield from ((key_of("costs_by", column, name, cost), figure) for cost, figure in costs)
    for setting in CHANGES:
        if isinstance(changes := getattr(settings, setting), dict):
            yield from ((key_of(setting, name), percent) for name, percent in changes.items())


def given(settings: Settings) -> dict[str, float]:
    """Those that the settings have, by key."""
    return {key: figure for key, figure in _figures(settings) if figure is not None}
