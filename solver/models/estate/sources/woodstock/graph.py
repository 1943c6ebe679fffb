"""A model's steps as a graph of the core: one own block, in which every area starts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Ints
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.woodstock import Sum
from solver.models.estate.core.drafting import Arcs, Draft
from solver.models.estate.core.graph import GROW, StandGraph, Stands
from solver.models.estate.core.market import market_of
from solver.models.estate.core.outputs import Output
from solver.models.estate.sources.woodstock.amounts import Amounts
from solver.models.estate.sources.woodstock.steps import GROWTH, Futures
from solver.plans.actions import ACTION_TABLE

# Of the graph's table of amounts, which then takes 400 MB.
MOST_AMOUNTS = 50_000_000
_LARGEST = 1e24
_TREATMENT = list(ACTION_TABLE).index("treatment")


class ModelGraph(NamedTuple):
    """`arc` is the place in the `graph` of each of the steps."""

    graph: StandGraph
    stands: Stands
    arc: Ints


def graph_of(futures: Futures, sums: Sequence[Sum]) -> ModelGraph:
    """With an output for each of the `sums`."""
    steps = futures.steps
    model = futures.yields.model
    if len(steps.state) * len(sums) > MOST_AMOUNTS:
        most = MOST_AMOUNTS // len(steps.state)
        raise InputError(Message("woodstock.too-many.amounts", count=len(sums), most=most))
    keys = [str(place) for place in range(len(sums))]
    amounts = Amounts(futures.yields, steps)
    by_key = {key: amounts.of(terms) for key, terms in zip(keys, sums, strict=True)}
    if not all((np.abs(own) <= _LARGEST).all() for own in by_key.values()):
        raise InputError(Message("woodstock.too-large"))
    death = len(model.actions) - 1
    draft = Draft([Output(key, "") for key in keys], shared_blocks=1, blocks=2)
    draft.add_states(np.ones(len(futures.land), np.intp), futures.period - 1, futures.turn)
    end = draft.add_states(np.ones(1, np.intp), model.length)
    draft.add_arcs(
        Arcs(
            steps.state,
            steps.next,
            crop=0,
            following=0,
            amounts=by_key,
            action=np.where((steps.action >= 0) & (steps.action < death), _TREATMENT, GROW),
            periods=(steps.action == GROWTH).astype(np.intp),
            share=steps.share,
            is_chance=steps.is_chance,
        )
    )
    draft.add_arcs(Arcs(end, end, crop=0, following=0, amounts={}, periods=1))
    graph, position = draft.finished(model.length)
    later = np.searchsorted(steps.state, steps.state, side="right") - 1 - np.arange(len(steps.state))
    zero = np.zeros(len(futures.start), np.intp)
    stands = Stands(
        start=position[futures.start].astype(np.intp),
        own_block=zero + 1,
        shared_block=zero,
        area=futures.area,
        zone=zero,
        scale=zero + 1.0,
        rates=np.ones((len(zero), 1)),
        price_class=zero,
        own_ending=zero,
        shared_ending=zero,
        ending=np.zeros(len(position)),
        first_entry=np.zeros(2, np.intp),
        entry_state=np.zeros((0, 1), np.intp),
        is_scaled=np.zeros(len(keys), bool),
        market=market_of(keys, model.length),
    )
    return ModelGraph(graph, stands, position[steps.state] - later)
