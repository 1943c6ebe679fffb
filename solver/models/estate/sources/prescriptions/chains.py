"""Prescriptions as a graph: a stand's first state chooses a chain, which has no further choice."""

from collections.abc import Mapping

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.models.estate.core.drafting import Arcs, Draft
from solver.models.estate.core.graph import NAMED, StandGraph, Stands
from solver.models.estate.sources.prescriptions.amounts import PrescribedAmounts
from solver.plans.operations import CLEARCUT

# That of a chain's first state in a period. The stand's own first state comes before it.
_FIRST_STAGE = 1


def chains_of(
    own: PrescribedAmounts, of_periods: Mapping[str, Floats], labels: dict[str, int]
) -> tuple[StandGraph, Ints, Ints]:
    """The graph, and each stand's first state and each prescription's last in it.

    Block 0 is a shared one that nothing leads to. Each stand has an own block after that.
    """
    periods = own.grid.count
    block = 1 + np.unique(own.stand, return_inverse=True)[1]
    named = np.array([labels.setdefault(NAMED + name, len(labels)) for name in (*own.table.action_names, "")])
    label = int(named[-1])
    draft = Draft(own.stands.outputs, 1, int(block[-1]) + 1)
    unused = draft.add_states(np.zeros(1, np.intp), 0)
    draft.add_arcs(Arcs(unused, unused, label, label, {}, periods=1))
    first = draft.add_states(np.arange(1, block[-1] + 1), 0)
    state = draft.add_states(block, 0, _FIRST_STAGE)
    draft.add_arcs(Arcs(first[block - 1], state.copy(), label, label, {}))
    for period in range(periods):
        for stage, year in enumerate(np.flatnonzero(own.period == period), _FIRST_STAGE + 1):
            action = np.where(own.is_operation[:, year], own.action[:, year], -1)
            for kind in np.unique(action[action >= 0]).tolist():
                some = np.flatnonzero(action == kind)
                after = draft.add_states(block[some], period, stage)
                amounts = {key: by_year[some, year] for key, by_year in own.of_operations.items()}
                draft.add_arcs(Arcs(state[some], after, named[own.name[some, year]], label, amounts, kind))
                state[some] = after
        after = draft.add_states(block, period + 1, _FIRST_STAGE)
        amounts = {key: by_period[:, period] for key, by_period in of_periods.items()}
        draft.add_arcs(Arcs(state, after.copy(), label, label, amounts, periods=1))
        state = after
    draft.add_arcs(Arcs(state, state, label, label, {}, periods=1))
    graph, position = draft.finished(periods)
    return graph, position[first], position[state]


def placed(
    own: PrescribedAmounts, graph: StandGraph, start: Ints, last: Ints, area: Floats, zone: Ints
) -> Stands:
    """From what `chains_of` returns. `area` and `zone` are those of all of `own.stands`."""
    stands = own.stands
    places, first = np.unique(own.stand, return_index=True)
    rates = stands.trade.rates[places]
    classes, price_class = np.unique(
        np.c_[zone[places], stands.rate_class[places]], axis=0, return_inverse=True
    )
    return Stands(
        start=start,
        own_block=1 + np.arange(len(places)),
        shared_block=np.zeros(len(places), np.intp),
        area=area[places],
        zone=zone[places],
        scale=np.ones(len(places)),
        rates=rates,
        price_class=price_class,
        # A stand's last states are numbered in the order of its prescriptions.
        own_ending=1 + first - graph.state[last[first]],
        shared_ending=np.zeros(len(places), np.intp),
        ending=np.r_[0.0, own.ending],
        first_entry=np.zeros(len(classes) + 1, np.intp),
        entry_state=np.zeros((0, 1), np.intp),
        is_scaled=np.array([one.is_scaled for one in stands.outputs]),
        market=stands.trade.market(stands.keys, own.grid, "burnt_area" in stands.keys),
    )


def first_clearcuts(action: Ints, period: Ints, periods: int) -> Ints:
    """Each prescription's period, or `periods` if it has none. `action` is as in `PrescribedAmounts`."""
    opens: Flags = (action == CLEARCUT) & (period >= 0)
    return np.where(opens.any(axis=1), period[opens.argmax(axis=1)], periods)
