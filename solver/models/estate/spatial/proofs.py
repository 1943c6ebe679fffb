"""Proofs that today's crops cannot all be clearcut in time without too large an opening."""

import highspy
import numpy as np
from scipy.sparse.csgraph import connected_components

from solver.common.arrays import Flags, Ints
from solver.models.estate.divided import highs
from solver.models.estate.divided.programme import Programme
from solver.models.estate.spatial.choices import keep_openings
from solver.plans.openings import OpeningRules

# The most stands that one integer programme is tried on, the groups that are tried, and its nodes.
_MOST_STANDS = 40
_MOST_GROUPS = 10
_MOST_NODES = 2000


def due_periods(programme: Programme) -> Flags:
    """When each stand of the inventory may first be clearcut, if it must be, shape (periods, stands)."""
    assert programme.opening_rules
    may_open = programme.estate.may_open[programme.estate.kind].T
    due = np.zeros((programme.periods, len(programme.opening_rules.area)), bool)
    due[:, programme.places] = may_open[:-1] & ~may_open[-1]
    return due


def open_together(rules: OpeningRules, due: Flags) -> Ints | None:
    """Stands that make too large an opening at some time, whenever each is clearcut."""
    period = np.arange(rules.periods)[:, None]
    first = due.argmax(axis=0)
    last = rules.periods - 1 - due[::-1].argmax(axis=0)
    openings = rules.around(due.any(axis=0) & (last <= period) & (period < rules.closes[first]))
    large = np.flatnonzero(rules.too_large(openings))
    return openings.stands(int(large[0])) if len(large) else None


def _cannot_fit(rules: OpeningRules, due: Flags, stands: Ints) -> bool:
    period, own = np.nonzero(due[:, stands])
    count = len(own)
    ones = np.ones(len(stands))
    solver = highs.maximising(ones, ones, presolve="on", mip_max_nodes=_MOST_NODES)
    highs.add_columns(solver, np.zeros(count), np.zeros(count), np.ones(count), np.eye(len(stands))[own])
    solver.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    keep_openings(solver, rules, stands[own], np.arange(rules.periods)[:, None] == period, set())
    return bool(solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible)


def no_order_fits(rules: OpeningRules, due: Flags, suspects: Flags) -> Ints | None:
    """Stands about the `suspects` that no dates suit, and that some would without any one of them."""
    near = np.flatnonzero((suspects | (rules.adjacent @ suspects)) & due.any(axis=0))
    if not len(near):
        return None
    count, group = connected_components(rules.adjacent[near][:, near], directed=False)
    for number in range(min(count, _MOST_GROUPS)):
        stands = near[group == number]
        # Of a large group, those with the least choice.
        stands = np.sort(stands[np.argsort(due[:, stands].sum(axis=0), kind="stable")[:_MOST_STANDS]])
        if _cannot_fit(rules, due, stands):
            for stand in stands.copy():
                others = stands[stands != stand]
                stands = others if len(others) and _cannot_fit(rules, due, others) else stands
            return stands
    return None
