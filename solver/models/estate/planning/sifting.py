"""Which of the plans that a search of whole stands has met are shown. The search is lucky with some."""

import numpy as np

from solver.common.arrays import Floats
from solver.plans.pareto import extent

# A share of the value. Gaps are compared as if none were narrower than this.
_NARROW = 0.002
# A gap that is twice its neighbours' counts for so many even steps along the frontier, up to the last figure.
_STEPS_OF_LUCK = 4.0
_MOST_STEPS = 0.8
# Within this share of the top, a plan must add as much to the level as it adds to the gap.
_NEAR_TOP = 0.0025


def sifted(scores: Floats, gaps: Floats, count: int) -> list[int]:
    """The places of up to `count` plans, evenly along a curve, with narrow gaps preferred.

    scores: the value and the level of each plan, most valuable first. gaps: as shares of the value.
    """
    level = scores[:, 1]
    short = (level[-1] - level) / max(abs(level[-1]), 1e-9)
    kept = list(range(int(np.where(short <= _NEAR_TOP, short + gaps, np.inf).argmin()) + 1))
    gaps = np.maximum(gaps, _NARROW)
    points = scores / extent(scores[kept])
    step = np.linalg.norm(np.diff(points[kept], axis=0), axis=1).sum() / max(count - 1, 1)
    while len(kept) > max(count, 2):
        before = kept[:-2]
        own = kept[1:-1]
        after = kept[2:]
        share = (level[own] - level[before]) / (level[after] - level[before])
        usual = gaps[before] + share * (gaps[after] - gaps[before])
        bad_luck = np.clip(_STEPS_OF_LUCK * np.log2(gaps[own] / usual), -_MOST_STEPS, _MOST_STEPS)
        hole = np.linalg.norm(points[after] - points[before], axis=1) / step
        del kept[int((hole - bad_luck).argmin()) + 1]
    return kept
