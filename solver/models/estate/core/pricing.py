"""A market's terms in the inner loops: what they add to prices and to totals, and the best routes. Compiled.

`prices` are one zone's, with a row a period.
"""

import numpy as np

from solver.common.arrays import Flags, Floats
from solver.common.compiling import inlined, without_allocation
from solver.models.estate.core.market import (
    BY_RATE,
    COMMON,
    END_OUTLET,
    FIRST_OUTLET,
    OUTLETS,
    RATE,
    SLOT,
    SOURCE,
    TARGET,
    WOOD,
    WOOD_SLOT,
    WORTH,
    Market,
)


def factor_rows(market: Market) -> int:
    """Of `set_factors`: one for each slot, and two for each load. One more is scratch."""
    return len(market.slots) + 2 * len(market.loads) + 1


@without_allocation
def set_common_prices(market: Market, prices: Floats, start: int, common: Floats) -> None:
    """Set `common` to the prices of the graph's outputs, with the terms that hold for every stand.

    The first row of both is that of period `start`.
    """
    for period in range(len(common)):
        for output in range(common.shape[1]):
            common[period, output] = prices[period, output]
        for term in range(market.first[COMMON], market.first[COMMON + 1]):
            weight = prices[period, market.terms[term, TARGET]] * market.factor[term, start + period]
            common[period, market.terms[term, SOURCE]] += weight


@without_allocation
def set_factors(
    market: Market, prices: Floats, start: int, rates: Floats, lanes: int, factors: Floats
) -> None:
    """What stands with these `rates`, shape (rates, lanes), add to those prices, shape (P, rows, lanes).

    A slot's row has what a unit of its output gains, with each load at its best mill. A load's two have what
    it gains besides by going elsewhere: for a m³, and for a unit of its worth.
    """
    terms = market.terms
    scratch = factors.shape[1] - 1
    for period in range(len(factors)):
        price = prices[period]
        own = factors[period]
        for row in range(scratch):
            for lane in range(lanes):
                own[row, lane] = 0.0
        for term in range(market.first[BY_RATE], market.first[BY_RATE + 1]):
            weight = price[terms[term, TARGET]] * market.factor[term, start + period]
            _add_row(own[terms[term, SLOT]], weight, rates[terms[term, RATE]], lanes)
        for load in range(len(market.loads)):
            by_volume = own[len(market.slots) + 2 * load]
            by_worth = own[len(market.slots) + 2 * load + 1]
            first = market.loads[load, FIRST_OUTLET]
            elsewhere = market.loads[load, END_OUTLET] - (market.loads[load, WORTH] >= 0)
            for outlet in range(first, market.loads[load, END_OUTLET]):
                gain = own[scratch]
                for lane in range(lanes):
                    gain[lane] = 0.0
                for term in range(market.first[OUTLETS + outlet], market.first[OUTLETS + outlet + 1]):
                    weight = price[terms[term, TARGET]] * market.factor[term, start + period]
                    is_wood = terms[term, SOURCE] == market.loads[load, WOOD]
                    _add_row(gain if is_wood else by_worth, weight, rates[terms[term, RATE]], lanes)
                if outlet < elsewhere:
                    for lane in range(lanes):
                        by_volume[lane] = max(by_volume[lane], gain[lane]) if outlet > first else gain[lane]
            _add_row(own[market.loads[load, WOOD_SLOT]], 1.0, by_volume, lanes)
            for lane in range(lanes):
                by_volume[lane] = own[scratch, lane] - by_volume[lane]


@inlined
def _add_row(total: Floats, weight: float, row: Floats, lanes: int) -> None:
    for lane in range(np.uintp(lanes if weight else 0)):
        total[lane] += weight * row[lane]


@inlined
def set_gains(market: Market, amounts: Floats, factors: Floats, lanes: int, gains: Floats) -> None:
    """Set `gains` to what an arc with these `amounts` gains in each lane, by one period's `factors`."""
    first = amounts[market.slots[0]]
    for lane in range(np.uintp(lanes)):
        gains[lane] = first * factors[0, lane]
    for slot in range(1, len(market.slots)):
        _add_row(gains, amounts[market.slots[slot]], factors[slot], lanes)
    for load in range(len(market.loads)):
        if market.loads[load, WORTH] >= 0:
            row = len(market.slots) + 2 * load
            wood = amounts[market.loads[load, WOOD]]
            worth = amounts[market.loads[load, WORTH]]
            for lane in range(np.uintp(lanes)):
                gains[lane] += max(wood * factors[row, lane] + worth * factors[row + 1, lane], 0.0)


@inlined
def gain_elsewhere(market: Market, load: int, amounts: Floats, factors: Floats, lane: int) -> float:
    """What one `load` of an arc gains in a lane because it may be sold at the forest's own price."""
    row = len(market.slots) + 2 * load
    by_volume = amounts[market.loads[load, WOOD]] * factors[row, lane]
    return max(by_volume + amounts[market.loads[load, WORTH]] * factors[row + 1, lane], 0.0)


@inlined
def gain_of(
    market: Market, amounts: Floats, is_scaled: Flags, scale: float, factors: Floats, lane: int
) -> float:
    """As `set_gains` for one lane, in a stand of a `scale`."""
    gain = 0.0
    for slot in range(len(market.slots)):
        output = market.slots[slot]
        gain += amounts[output] * factors[slot, lane] * (scale if is_scaled[output] else 1.0)
    for load in range(len(market.loads)):
        if market.loads[load, WORTH] >= 0:
            gain += scale * gain_elsewhere(market, load, amounts, factors, lane)
    return gain


@without_allocation
def best_route(market: Market, amounts: Floats, rates: Floats, price: Floats, period: int) -> int:
    """For wood with these `amounts`, under one period's `price` of each output. A load of none gets a 0."""
    route = 0
    radix = 1
    for load in range(len(market.loads)):
        first = market.loads[load, FIRST_OUTLET]
        end = market.loads[load, END_OUTLET]
        best = -1e300
        chosen = first
        for outlet in range(first, end if amounts[market.loads[load, WOOD]] > 0 else 0):
            gain = 0.0
            for term in range(market.first[OUTLETS + outlet], market.first[OUTLETS + outlet + 1]):
                own = market.terms[term]
                gain += (
                    amounts[own[SOURCE]] * rates[own[RATE]] * market.factor[term, period] * price[own[TARGET]]
                )
            if gain > best:
                best = gain
                chosen = outlet
        route += radix * (chosen - first)
        radix *= end - first
    return route


@without_allocation
def add_terms(
    market: Market,
    amounts: Floats,
    is_scaled: Flags,
    size: tuple[float, float],
    rates: Floats,
    route: int,
    period: int,
    totals: Floats,
) -> None:
    """Add an arc's terms to one period's `totals`, for land of a `size`: area and scale."""
    area, scale = size
    for load in range(-1, len(market.loads)):
        low = 0
        high = market.first[OUTLETS]
        if load >= 0:
            count = market.loads[load, END_OUTLET] - market.loads[load, FIRST_OUTLET]
            run = OUTLETS + market.loads[load, FIRST_OUTLET] + route % count
            route //= count
            low = market.first[run]
            high = market.first[run + 1]
        for term in range(low, high):
            own = market.terms[term]
            amount = area * amounts[own[SOURCE]] * (scale if is_scaled[own[SOURCE]] else 1.0)
            totals[own[TARGET]] += amount * rates[own[RATE]] * market.factor[term, period]
