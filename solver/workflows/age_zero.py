"""Stands of age 0, which an inventory may mean as bare land."""

import numpy as np

from solver.common.arrays import numeric_column
from solver.inputs.crop_history import histories_of
from solver.inputs.forest import Forest, with_rules
from solver.inputs.land import bare_stands
from solver.inputs.settings import Settings


def perhaps_bare(forest: Forest, settings: Settings) -> list[str]:
    """The ids of the planned stands of age 0, of which nothing says whether they have been planted."""
    is_young = numeric_column(forest.stands, "age") == 0
    if settings.model != "estate" or settings.columns.get("bare") or not is_young.any():
        return []
    forest = with_rules(forest, settings)
    stands = forest.stands
    said = {stand for stand, rule in settings.rules.items() if rule.bare is not None}
    said |= {event.part or event.stand for event in settings.events}
    # An inventory that this program has brought forward says so itself.
    is_known = np.array([one.since >= 0 for one in histories_of(stands)]) | bare_stands(stands, settings)
    is_open = is_young & ~is_known & ~forest.reserved.to_numpy()
    return [stand for stand in stands["stand"][is_open] if stand not in said]
