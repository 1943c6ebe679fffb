"""A stand's later clearcuts, once its first has been moved by hand."""

from dataclasses import replace

import numpy as np

from solver.common.arrays import Floats
from solver.models.estate.core import paths
from solver.models.estate.core.estate import REVENUE
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.programme import Programme
from solver.models.estate.spatial.neighbourhood import SITES, TOTAL, graph_of, look_about, state_of
from solver.models.estate.spatial.responses import reach_of, respond_all, room_for


def moved_on_ground(programme: Programme, parts: Parts, stand: int, period: int, prices: Floats) -> Parts:
    """`parts`, with a stand first clearcut in `period`, and afterwards only where an opening has room."""
    assert programme.ground
    tables, fire, periods = programme.estate.tables, programme.estate.fire, programme.ground.periods
    graph, reach, about = (
        graph_of(programme.ground, programme.places),
        reach_of(tables),
        np.empty((4, periods)),
    )
    look_about(graph, state_of(graph, parts.path), graph.place[stand], True, about)
    full = np.convolve(about[TOTAL] > graph.most, np.ones(graph.window))[graph.window - 1 :]
    costs, path = np.zeros((len(parts.path), periods)), parts.path.copy()
    # No clearcut is worth the whole forest.
    costs[stand] = 10 * abs(programme.totals(parts)[1]) * full
    costs[stand] += programme.site_cost * programme.cash_values[:, REVENUE] * about[SITES]
    later, room = paths.later_crops(tables, fire, prices, 1.0), room_for(tables, reach)
    respond_all(tables, fire, prices, later, reach, room, np.array([stand]), costs, period, path)
    return replace(parts, path=path)
