"""The deviation D from an even flow, and its gradient. J_R (Eqs. 7 to 10) and J_EF are each −D.

The formula is in docs/reference/rotation-method.md, "The deviation is a sum over slots". Leading axes are
plans scored at once.

    volume    (…, stands)  q [m³], in felling order
    time      (…, stands)  y [years from the inventory], in the same order
    start                  a, when the first rotation starts [years from the inventory]
    rotation               R [years]
"""

import numpy as np

from solver.common.arrays import Floats, Ints

# The places of J_LTV, J_R and J_EF on the last axis of the search's score arrays.
VALUE, REGULATION, EVEN_FLOW = range(3)


def _harvest_rate(volume: Floats, rotation: float) -> Floats:
    """The goal rate m [m³/year] (Eq. 7), above zero so that a forest with no timber scores 0 and not NaN."""
    return np.maximum(volume.sum(axis=-1, keepdims=True) / rotation, 1e-30)


def slot_midpoints(volume: Floats, start: float, rotation: float) -> Floats:
    """c [years], (…, stands): the middle of the span in which an even flow would deliver each stand."""
    return start + (np.cumsum(volume, axis=-1) - volume / 2) / _harvest_rate(volume, rotation)


def flow_floor(volume: Floats, rotation: float) -> Floats:
    """Σ q³/(12·m) [m⁶·years], one a plan: the least D, given that each stand is felled all at once."""
    return (volume * volume * volume).sum(axis=-1) / (12 * _harvest_rate(volume, rotation)[..., 0])


def slot_deviation(volume: Floats, time: Floats, start: float, rotation: float) -> Floats:
    """D = m·Σ q·(y − c)² + floor [m⁶·years], one a plan. Out of felling order it is an upper bound on D."""
    lag = time - slot_midpoints(volume, start, rotation)
    rate = _harvest_rate(volume, rotation)[..., 0]
    return rate * (volume * lag * lag).sum(axis=-1) + flow_floor(volume, rotation)


def slot_gradient(volume: Floats, time: Floats, start: float, rotation: float) -> tuple[Floats, Floats]:
    """∂D/∂y [m⁶] and ∂D/∂q [m³·years] of `slot_deviation` with the order held fixed, each (…, stands)."""
    rate = _harvest_rate(volume, rotation)
    midpoint = slot_midpoints(volume, start, rotation)
    lag = time - midpoint
    moment = volume * lag
    # More volume in one stand delays all later slots and half of its own, and raises the goal rate.
    from_here_on = np.cumsum(moment[..., ::-1], axis=-1)[..., ::-1] - moment / 2
    by_rate = (moment * (lag + 2 * (midpoint - start))).sum(axis=-1, keepdims=True)
    by_rate -= flow_floor(volume, rotation)[..., None] / rate
    by_volume = rate * lag * lag - 2 * from_here_on + volume * volume / (4 * rate) + by_rate / rotation
    return 2 * rate * moment, by_volume


def in_order(values: Floats, order: Ints) -> Floats:
    """`values` taken in each plan's `order`, (…, stands). One row of `values` can serve all plans."""
    return values[order] if values.ndim == 1 else np.take_along_axis(values, order, axis=-1)


def from_order(values: Floats, order: Ints) -> Floats:
    """Undo `in_order`."""
    restored = np.empty_like(values)
    np.put_along_axis(restored, order, values, axis=-1)
    return restored


def months_off_even(deviation: Floats, total_volume: Floats | float, rotation: float) -> Floats:
    """12·√(D/R)/m [months of supply]: the root mean square gap to an even flow, over the goal rate.

    deviation: D [m⁶·years]. total_volume: Σ q [m³]. One of each a plan. See docs/reference/rotation.md,
    "Evenness".
    """
    return 12 * np.sqrt(deviation * rotation) / np.maximum(total_volume, 1e-30)
