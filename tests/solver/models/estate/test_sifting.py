"""Which plans of whole stands a frontier shows, from more than it has room for."""

import numpy as np

from solver.models.estate.planning.sifting import sifted


def straight(levels):
    """Scores that lose 1 of value for each 1 of the level."""
    return np.c_[2000.0 - np.array(levels), levels]


def test_plans_with_like_gaps_are_spaced_evenly():
    assert sifted(straight([0, 240, 250, 500, 510, 750, 1000]), np.full(7, 0.01), 5)[2:] == [3, 5, 6]


def test_of_two_neighbours_the_one_with_the_narrow_gap_stays_although_it_is_off_the_middle():
    scores = straight([0, 440, 500, 1000])
    assert sifted(scores, np.array([0.01, 0.01, 0.01, 0.01]), 3) == [0, 2, 3]
    assert sifted(scores, np.array([0.01, 0.01, 0.03, 0.01]), 3) == [0, 1, 3]


def test_a_last_plan_must_add_more_than_it_gives_away():
    # It adds 0.1% to the level, or 1%, and 5 points to the gap.
    gaps = np.array([0.01, 0.01, 0.06])
    assert sifted(straight([0, 999, 1000]), gaps, 3) == [0, 1]
    assert sifted(straight([0, 990, 1000]), gaps, 3) == [0, 1, 2]
    assert sifted(straight([1000]), gaps[:1], 3) == [0]
