"""Notices as they are put to someone who is handed a plan, and has neither the program nor its files."""

import re
from collections.abc import Iterable
from typing import Any

from solver.common import wording
from solver.common.doubts import is_doubt, reason_of
from solver.common.messages import Listing, Message

# These state a fact in so many first sentences, and then tell the planner what to do about it.
FACTS = {
    "carbon.column-unused": 1,
    "carbon.low": 1,
    "checks.maybe-per-plot": 1,
    "costs.felled-at-a-loss": 1,
    "costs.rent-left-out": 1,
    "costs.retention-as-fraction": 1,
    "described.long-rotation": 1,
    "described.too-fast": 1,
    "described.too-slow": 1,
    "estate.change-in-one-period": 1,
    "estate.first-plans": 1,
    "estate.large-stand": 1,
    "estate.limit-cut-short": 1,
    "estate.negative-floor": 1,
    "estate.no-supply": 1,
    "estate.same-site-index": 1,
    "estate.uneven": 1,
    "fire.column-unused": 1,
    "fire.salvage-as-fraction": 1,
    "growth.assumed-price-of": 1,
    "land.rotation-has-no-bare-land": 2,
    "land.rotation-has-no-leaving": 1,
    "openings.large-stand": 1,
    "openings.too-large-alone": 1,
    "readers.age.felled-when": 1,
    "readers.age.maybe-thinned": 1,
    "readers.age.of-year": 1,
    "readers.optional.old-enough": 1,
    "readers.optional.unreadable": 1,
    "readers.plots.parts-differ": 1,
    "readers.prescriptions.empty-stock": 1,
    "readers.yields.by-species": 1,
    "rotation.at-upper-limit": 1,
    "rotation.growth-changed": 2,
    "rotation.recorded-thinnings-unused": 1,
    "rotation.species-differs": 1,
    "rotation.thinnings-unused": 1,
    "selection.provenance": 2,
    "settings.interest-as-fraction": 1,
    "units.by-weight": 2,
    "years.too-large-for-a-year": 1,
}
# By the start of their codes: about the files, the settings or the search, and not about the plan.
_FOR_THE_PLANNER = (
    "carbon.half-life-unused",
    "carbon.inventory-column-unused",
    "carbon.not-counted",
    "costs.cells-over-classes",
    "costs.distance-in-km",
    "costs.empty-classes",
    "estate.crops-unused",
    "estate.lumpy",
    "estate.min-part-unused",
    "estate.no-conflict",
    "estate.none-to-divide",
    "estate.rotation-unused",
    "estate.searched-further",
    "land.duty-unused",
    "land.leaving-value-unused",
    "land.value-without-date",
    "plans.fewer-found",
    "prescriptions.columns-unused",
    "prescriptions.no-single-years",
    "prescriptions.own-carbon",
    "prices.one-product",
    "prices.separate-products",
    "prices.unused.",
    "readers.",
    "rotation.estate-settings-unused",
    "rotation.no-conflict",
    "units.density-unused",
    "units.one-density",
    "units.whole-stand",
)
# What was made of the files, where that bears on the figures.
_BEARS_ON_FIGURES = (
    "readers.age.felled",
    "readers.age.grown-to-date",
    "readers.age.grown-to-latest",
    "readers.inventory.areas-from-shapes",
    "readers.inventory.filled",
    "readers.map.no-shape",
    "readers.prescriptions.empty-stock",
    "readers.yields.beyond-classes",
    "readers.yields.class-by-height",
)
_BETWEEN_SENTENCES = re.compile(r"(?<=\.) +(?=[A-ZÀ-Ý{'])|(?<=^\{reason\}) ")


def sentences_of(template: str) -> list[str]:
    return _BETWEEN_SENTENCES.split(template)


class _Fact(Message):
    """One of FACTS, without its advice."""

    def __str__(self) -> str:
        kept = sentences_of(wording.template(self.catalogues, self.code))[: FACTS[self.code]]
        return wording.filled(" ".join(kept), self.parameters)


def _plain(value: Any) -> Any:
    if isinstance(value, Listing):
        return Listing(tuple(map(_plain, value.first)), value.count)
    return for_reader(value) if isinstance(value, Message) else value


def for_reader(message: Message) -> Message:
    """The same without advice on the program. The catalogue `for-reader` rewords what cannot just be cut."""
    message = reason_of(message)
    parameters = {name: _plain(value) for name, value in message.parameters.items()}
    reworded = Message(f"for-reader.{message.code.replace('.', '_')}", **parameters)
    if reworded.exists:
        return reworded
    return (_Fact if message.code in FACTS else type(message))(message.code, **parameters)


def notices_for_reader(notices: Iterable[Message]) -> list[Message]:
    """Those that concern the plan. A doubt always does."""
    return [
        for_reader(one)
        for one in notices
        if is_doubt(one) or one.code in _BEARS_ON_FIGURES or not one.code.startswith(_FOR_THE_PLANNER)
    ]
