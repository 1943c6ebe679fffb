"""Array types, a table's column as an array, and a search for the peaks of many curves at once."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]

GOLDEN = (5**0.5 - 1) / 2
# The steps narrow a peak to 2e-7 of two scanned intervals. For many functions, 7e-5 must do.
_GOLDEN_STEPS, _GOLDEN_STEPS_OF_MANY, _MANY = 32, 20, 20_000


def best_point(
    function: Callable[[Floats], Floats], scan: Iterable[Floats], low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """Maximise many one-dimensional functions at once, and return their best points and values.

    `scan` yields rising trial points. Yield tables give several peaks, so the scan picks the peak and a
    golden-section search only refines it.
    """
    point, value = low, function(low)
    left, right = low, high
    previous, just_improved = low, np.ones(low.shape, dtype=bool)
    for trial in scan:
        trial = np.clip(trial, low, high)
        trial_value = function(trial)
        moved = trial > previous
        right = np.where(just_improved & moved, trial, right)
        better = trial_value > value
        left, right = np.where(better, previous, left), np.where(better, high, right)
        point, value = np.where(better, trial, point), np.where(better, trial_value, value)
        previous, just_improved = trial, better | (just_improved & ~moved)

    inner = left + GOLDEN * (right - left)
    inner_value = function(inner)
    for _ in range(_GOLDEN_STEPS if low.size <= _MANY else _GOLDEN_STEPS_OF_MANY):
        trial = left + right - inner
        trial_value = function(trial)
        better = trial_value > inner_value
        loser = np.where(better, inner, trial)
        inner, inner_value = np.where(better, trial, inner), np.maximum(trial_value, inner_value)
        left, right = np.where(loser < inner, loser, left), np.where(loser > inner, loser, right)
    better = inner_value > value
    return np.where(better, np.clip(inner, low, high), point), np.maximum(inner_value, value)


def numeric_column(stands: "pd.DataFrame", column: str) -> Floats:
    """A numeric column, with NaN for its empty cells and throughout if it is absent."""
    if column not in stands:
        return np.full(len(stands), np.nan)
    return stands[column].to_numpy(dtype=float, na_value=np.nan)
