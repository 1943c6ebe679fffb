"""Limits on the rise or fall of money, which may be below zero.

A percent is of the size of the period before, so its row depends on that period's sign. Either sign gives a
row that implies the limit, so no plan breaks it, but the wrong one rules good plans out.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from solver.common.arrays import Flags
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.programme import Programme
from solver.models.estate.rows.requirements import Requirement
from solver.models.estate.rows.sums import measure, rows_of, series_by_part

# Shares of the horizon for which the losses of cutting nothing are allowed, in turn.
_SHARES = (0, 0.125, 0.25, 0.5, 1)


def _wanted(programme: Programme) -> list[Requirement]:
    return [one for one in programme.rows.requirements if one.is_change and one.is_money and one.figure]


def _with_losses(programme: Programme, losing: Callable[[Requirement], Flags]) -> Programme:
    """`losing` says which runs of a requirement make a loss, shape (parts, runs)."""
    wanted = _wanted(programme)
    requirements = [
        replace(one, losses=tuple(one.loss_keys[losing(one)].tolist())) if one in wanted else one
        for one in programme.rows.requirements
    ]
    return replace(programme, rows=rows_of(programme.estate, requirements))


def with_losses_of(programme: Programme, parts: Parts) -> Programme:
    """With the signs of one plan, which then keeps the rows just if it keeps the limits."""
    if not _wanted(programme):
        return programme
    by_zone = programme.totals(parts)[0]
    return _with_losses(programme, lambda one: one.means(series_by_part(programme.estate, one, by_zone)) < 0)


def _always_losing(programme: Programme, requirement: Requirement) -> Flags:
    """The runs in which no plan makes a profit."""
    estate = programme.estate
    weights, most = measure(estate, requirement)
    for period in requirement.periods:
        prices = np.zeros((len(estate.zones), *estate.cash_values.shape))
        prices[:, period] = weights[period]
        by_zone = programme.best_totals(prices, 0.0, programme.zone[programme.order])[0]
        most[:, period] = series_by_part(estate, requirement, by_zone)[:, period]
    return requirement.means(most) <= 0


def readings(programme: Programme) -> Iterator[Programme]:
    """With losses only where they are certain, and then for ever longer where cutting nothing has them."""
    if not _wanted(programme):
        yield programme
        return
    certain = {one.key: _always_losing(programme, one) for one in _wanted(programme)}
    uncut = programme.totals(programme.uncut())[0]
    tried = []
    for share in _SHARES:

        def losing(one: Requirement, share: float = share) -> Flags:
            early = np.array([run.start for run in one.runs]) < share * programme.periods
            return certain[one.key] | (early & (one.means(series_by_part(programme.estate, one, uncut)) < 0))

        reading = _with_losses(programme, losing)
        if (signs := [one.losses for one in reading.rows.requirements]) not in tried:
            tried.append(signs)
            yield reading
