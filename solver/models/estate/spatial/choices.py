"""Integer programmes that choose among ways to clearcut stands. A cover gets its row once it is met."""

import highspy
import numpy as np

from solver.common.arrays import Flags, Ints
from solver.models.estate.spatial.covers import Cover, covers_in
from solver.plans.openings import OpeningRules

_MOST_ROUNDS = 200


def keep_openings(
    solver: highspy.Highs, rules: OpeningRules, place: Ints, felled: Flags, known: set[Cover]
) -> Flags | None:
    """Solve, and return the columns chosen, or None if none were found that keep the limit on an opening.

    The first columns are the ways: each of the stand at `place`, with clearcuts `felled` (periods, ways).
    `known` covers are used from the start, and gain those that are met.
    """
    is_open = rules.recent(felled)
    covers = set(known)
    for _ in range(_MOST_ROUNDS):
        for cover in sorted(covers):
            ways = np.flatnonzero(is_open[cover.period] & np.isin(place, cover.stands)).astype(np.int32)
            solver.addRow(-np.inf, len(cover.stands) - 1, len(ways), ways, np.ones(len(ways)))
        solver.run()
        if solver.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        chosen = np.array(solver.getSolution().col_value)[: len(place)] > 0.5
        period, way = np.nonzero(is_open[:, chosen])
        covers = set(covers_in(rules, rules.felled(place[chosen][way], period)))
        if not covers:
            return chosen
        # Stands that need no young crop to link them are a cover in every period.
        for cover in [one for one in covers if one.period >= rules.young.max()]:
            covers |= {cover._replace(period=other) for other in range(rules.periods)} - known
        known |= covers
    return None
