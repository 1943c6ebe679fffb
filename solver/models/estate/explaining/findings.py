"""What the estate model has made of a forest's crops, thinnings, products and limits, in sentences."""

from collections.abc import Iterator

from solver.common.messages import Message, listed
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import KEPT_STOCK
from solver.models.estate.setup import Setup


def findings(setup: Setup) -> Iterator[Message]:
    stands = setup.stands
    estate = setup.built.estate
    yield wording.description(estate.grid)
    for source, _ in stands.each():
        yield from source.findings(estate, setup.built.rotations)
    yield (
        Message("estate.found.products", products=listed(stands.products, len(stands.products)))
        if stands.products
        else Message("estate.found.no-products")
    )
    for requirement in setup.rows.requirements[KEPT_STOCK:]:
        yield Message("estate.found.limit", limit=wording.phrase(requirement, estate.grid, setup.settings))
