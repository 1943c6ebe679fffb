"""The exact measure of an uneven flow with its gradient.

Arrays hold one stand per entry of their last axis; leading axes are plans scored at once.
"""

import numpy as np

from solver.common.arrays import Floats, Ints

# The places of J_LTV, J_R and J_EF on the last axis of the search's score arrays.
VALUE, REGULATION, EVEN_FLOW = range(3)


def _harvest_rate(volume: Floats, rotation: float) -> Floats:
    """The goal rate m (Eq. 7), kept above zero so that a forest with no timber scores 0 and not NaN."""
    return np.maximum(volume.sum(axis=-1, keepdims=True) / rotation, 1e-30)


def slot_midpoints(volume: Floats, start: float, rotation: float) -> Floats:
    """When an even flow would deliver each stand, for volumes given in felling order."""
    return start + (np.cumsum(volume, axis=-1) - volume / 2) / _harvest_rate(volume, rotation)


def flow_floor(volume: Floats, rotation: float) -> Floats:
    """The unevenness that remains in the best case, because each stand is felled at once."""
    return (volume * volume * volume).sum(axis=-1) / (12 * _harvest_rate(volume, rotation)[..., 0])


def slot_deviation(volume: Floats, time: Floats, start: float, rotation: float) -> Floats:
    """D for stands given in felling order. For any other order it is an upper bound on D."""
    lag = time - slot_midpoints(volume, start, rotation)
    rate = _harvest_rate(volume, rotation)[..., 0]
    return rate * (volume * lag * lag).sum(axis=-1) + flow_floor(volume, rotation)


def slot_gradient(volume: Floats, time: Floats, start: float, rotation: float) -> tuple[Floats, Floats]:
    """The derivatives of `slot_deviation` by each stand's time and by each stand's volume."""
    rate = _harvest_rate(volume, rotation)
    midpoint = slot_midpoints(volume, start, rotation)
    lag = time - midpoint
    moment = volume * lag
    from_here_on = np.cumsum(moment[..., ::-1], axis=-1)[..., ::-1] - moment / 2
    by_rate = (moment * (lag + 2 * (midpoint - start))).sum(axis=-1, keepdims=True)
    by_rate -= flow_floor(volume, rotation)[..., None] / rate
    by_volume = rate * lag * lag - 2 * from_here_on + volume * volume / (4 * rate) + by_rate / rotation
    return 2 * rate * moment, by_volume


def in_order(values: Floats, order: Ints) -> Floats:
    """Each plan's `values`, taken in that plan's `order`."""
    return values[order] if values.ndim == 1 else np.take_along_axis(values, order, axis=-1)


def from_order(values: Floats, order: Ints) -> Floats:
    """Undo `in_order`."""
    restored = np.empty_like(values)
    np.put_along_axis(restored, order, values, axis=-1)
    return restored


def months_off_even(deviation: Floats, total_volume: Floats | float, rotation: float) -> Floats:
    """D as months of supply: the root mean square gap to an even flow, over the goal rate."""
    return 12 * np.sqrt(deviation * rotation) / np.maximum(total_volume, 1e-30)
