"""What each step of a network leads to, if its stand goes on as is best at the rows' prices. Compiled."""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import without_allocation
from solver.models.estate.whole.network import Network


class Outlook(NamedTuple):
    """A network's steps in order of their tails and periods. A stand's *place* is the first still open to it.

    start: each stand's place at first. The others are by place:
    step, period: the network's step, and its period.
    end: where the node's steps of that period end.
    after, later: the place after taking the step, and after waiting for a later period, or −1 for none.
    score: of the best path that goes on with the step.
    best: the place with the highest score, of this and the node's later ones.
    adds: what the step adds to each of the rows that end with its period.
    mark: a random number, whose sum over the stands tells plans apart. The place −1 has one too.
    """

    start: Ints
    step: Ints
    period: Ints
    end: Ints
    after: Ints
    later: Ints
    score: Floats
    best: Ints
    adds: Floats
    mark: Ints


def outlook_of(network: Network, prices: Floats, ending: Ints) -> Outlook:
    """`ending` lists the rows that end with each period, filled up with −1."""
    first_node = np.r_[0, np.cumsum(network.last + 1)]
    offset = np.repeat(first_node[:-1], np.diff(network.first))
    tail = offset + network.tail
    step = np.argsort(tail, kind="stable")
    place = np.arange(len(step), dtype=np.int32)
    first_place = np.full(first_node[-1], -1, np.int32)
    first_place[tail[step[::-1]]] = place[::-1]
    outlook = Outlook(
        start=first_place[first_node[:-1]],
        step=step,
        period=network.period[step],
        end=place + 1,
        after=first_place[(offset + network.head)[step]],
        later=np.full_like(place, -1),
        score=network.value[step],
        best=place,
        adds=np.zeros((len(step), ending.shape[1]), np.float32),
        mark=np.random.default_rng(0).integers(0, 2**48, len(step) + 1),
    )
    _fill(network, outlook, tail[step], prices, ending)
    return outlook


@without_allocation
def _fill(network: Network, outlook: Outlook, node: Ints, prices: Floats, ending: Ints) -> None:
    for place in range(len(node) - 1, -1, -1):
        period = outlook.period[place]
        if outlook.after[place] >= 0:
            outlook.score[place] += outlook.score[outlook.best[outlook.after[place]]]
        for entry in range(network.entries[outlook.step[place]], network.entries[outlook.step[place] + 1]):
            outlook.score[place] += network.amount[entry] * prices[network.row[entry]]
            for own in range(ending.shape[1]):
                outlook.adds[place, own] += network.amount[entry] * (
                    ending[period, own] == network.row[entry]
                )
        if place + 1 < len(node) and node[place + 1] == node[place]:
            is_later = outlook.period[place + 1] > period
            outlook.later[place] = place + 1 if is_later else outlook.later[place + 1]
            outlook.end[place] = place + 1 if is_later else outlook.end[place + 1]
            if outlook.score[outlook.best[place + 1]] > outlook.score[place]:
                outlook.best[place] = outlook.best[place + 1]
