"""One product that the settings spell in several ways, such as "pulp" for one crop and "Pulp" for another."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from solver.common.messages import Message, listed
from solver.growth.models import YIELD_TABLE
from solver.inputs.estate_settings import QUANTITIES
from solver.inputs.forest import Forest
from solver.inputs.products import products_of
from solver.inputs.settings import Settings


def _letters(name: str) -> str:
    """Without case, accents or spaces. Signs stay, since "<20 cm" is not ">20 cm"."""
    signs = unicodedata.normalize("NFKD", name.casefold())
    return "".join(sign for sign in signs if not unicodedata.combining(sign) and not sign.isspace())


def usual_spelling(name: str, known: Iterable[str]) -> str:
    """`name` as `known` has it, if that differs only in case, accents or spaces."""
    alike = [one for one in known if _letters(one) == _letters(name)]
    return name if name in alike or not alike else alike[0]


def _tables(forest: Forest, settings: Settings) -> list[list[str]]:
    """The products' names in each place that lists any. The first spelling of each is the one to keep."""
    in_table = products_of(forest, settings) if settings.growth in (None, YIELD_TABLE) else {}
    of_crops = (names for crop in settings.crops.values() for names in (crop.shares, crop.products))
    of_mills = (mill.prices for mill in settings.mills.values())
    return [list(names) for names in (in_table, settings.products, *of_crops, *of_mills)]


def _spellings(forest: Forest, settings: Settings) -> tuple[dict[str, str], list[list[str]]]:
    """The spelling to keep for each other one, and the names that look alike and yet stay apart.

    Those stand side by side in one table, each with its own figure, so the user has told them apart.
    """
    tables = _tables(forest, settings)
    alike: dict[str, list[str]] = {}
    for name in dict.fromkeys(name for names in tables for name in names):
        alike.setdefault(_letters(name), []).append(name)
    kept: dict[str, str] = {}
    apart = []
    for names in alike.values():
        if any(len(set(names) & set(table)) > 1 for table in tables):
            apart.append(names)
        else:
            kept |= dict.fromkeys(names[1:], names[0])
    return kept, apart


def with_one_spelling(forest: Forest, settings: Settings) -> Settings:
    """The estate model's settings, with each product spelt alike wherever it is named."""
    kept = _spellings(forest, settings)[0] if settings.model == "estate" else {}
    if not kept:
        return settings

    def respelt(table: Mapping[str, Any]) -> dict[str, Any]:
        return {kept.get(name, name): value for name, value in table.items()}

    values = settings.model_dump()
    for crop in values["crops"].values():
        crop["shares"] = respelt(crop["shares"])
        crop["products"] = respelt(crop["products"])
    for mill in values["mills"].values():
        mill["prices"] = respelt(mill["prices"])
    changes = settings.price_change_percent
    for limit in values["limits"]:
        if limit["on"] not in QUANTITIES:
            limit["on"] = kept.get(limit["on"], limit["on"])
    return settings.changed(
        crops=values["crops"],
        limits=values["limits"],
        mills=values["mills"],
        price_change_percent=respelt(changes) if isinstance(changes, Mapping) else changes,
        products=respelt(settings.products),
        half_lives=respelt(settings.half_lives),
        supply_of=settings.supply_of and kept.get(settings.supply_of, settings.supply_of),
    )


def spelling_notices(forest: Forest, settings: Settings) -> Iterator[Message]:
    """`settings` are as the user gave them."""
    kept, apart = _spellings(forest, settings)
    for name, usual in kept.items():
        yield Message("prices.one-product", name=name, usual=usual)
    for names in apart:
        yield Message("prices.separate-products", names=listed(names))
