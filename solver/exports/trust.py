"""What a frontier's figures rest on, and how far its growth can be trusted."""

from collections.abc import Iterable

from solver.common.doubts import is_doubt, without_remedies
from solver.common.messages import Message
from solver.growth.models import (
    DEFAULT_MODEL,
    DESCRIBED,
    FITTED,
    MODELS,
    PRESCRIPTIONS,
    SELECTION,
    SOURCES,
    YIELD_TABLE,
)
from solver.inputs.settings import Settings
from solver.plans.frontier import Frontier

# The notices that bear on every figure, by the start of their codes, the gravest first.
_CAVEATS = (
    "estate.first-plans",
    "prescriptions.nothing-after",
    "prescriptions.own-value",
    "prescriptions.no-stock",
    "fire.expected",
    "fire.only-in-stress-test",
    "steady.cap-widened",
    "growth.assumed-price",
    "growth.assumed",
    "growth.species.stands-in",
    "growth.fit-error.",
    "growth.model.outside-",
    "growth.rotation-beyond.",
    "rotation.growth-changed",
    "rotation.at-upper-limit",
    "settings.interest-as-fraction",
    "fire.salvage-as-fraction",
)
# A notice about fewer of the stands than this share is no caveat.
_NOTABLE_SHARE = 0.1
_OTHER_SOURCES = (YIELD_TABLE, FITTED, DESCRIBED, PRESCRIPTIONS, SELECTION)


def _mentions(said: object, figure: float) -> bool:
    if isinstance(said, Message):
        return any(_mentions(one, figure) for one in said.parameters.values())
    return said == figure


def _plants_at_default_cost(frontier: Frontier) -> bool:
    """Not if every crop has a cost of its own."""
    cost = Settings().planting_cost
    holds = (value for label, value in frontier.assumptions.rows if label.code == "assumptions.planting-cost")
    return frontier.settings.planting_cost == cost and any(_mentions(value, cost) for value in holds)


def notable(frontier: Frontier, starts: Iterable[str]) -> list[Message]:
    """The notices whose codes have these `starts`, in that order, but for those about only a few stands."""
    fewest = _NOTABLE_SHARE * len(frontier.forest.planned)
    return [
        notice
        for start in starts
        for notice in frontier.notices.messages
        if notice.code.startswith(start)
        and len(notice.parameters.get("stands", frontier.forest.stands)) >= fewest
    ]


def caveats(frontier: Frontier) -> list[Message]:
    """Doubts, even those that the user has waved through, then assumptions and growth out of its range."""
    notices, settings = frontier.notices.messages, frontier.settings
    found = [without_remedies(notice) for notice in notices if is_doubt(notice)]
    found += notable(frontier, _CAVEATS)
    if settings.currency != Settings().currency and _plants_at_default_cost(frontier):
        found.append(Message("trust.default-cost", cost=settings.planting_cost, currency=settings.currency))
    return list(dict.fromkeys(found))


def growth_trust(frontier: Frontier) -> list[Message]:
    """For a client, who must decide how much weight to put on the volumes."""
    said = []
    for source in frontier.assumptions.growth_sources:
        if source in MODELS:
            said.append(
                Message(
                    "trust.rebuilt-model" if source == DEFAULT_MODEL else "trust.model", model=SOURCES[source]
                )
            )
        else:
            said.append(Message(f"trust.source.{source if source in _OTHER_SOURCES else 'own'}"))
    return [*said, Message("trust.proof-with-fire" if frontier.is_expected else "trust.proof")]
