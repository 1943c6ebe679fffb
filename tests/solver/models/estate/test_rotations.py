"""A crop's best rotation, as the table of crops and the assumptions give it."""

import numpy as np
from pytest import approx

from solver import Settings
from solver.inputs import with_rules
from solver.workflows.solving import model_for
from tests.support import tabled


def test_a_crop_that_gives_way_is_not_judged_by_the_one_stand_that_keeps_it():
    # "old" holds 100 m³/ha at 5 years and 130 at 10, and "new" twice that. At 10 a m³, replanting "old" at
    # 100 a hectare pays best at 5 years. At 0.5 a m³ it only loses, so the odd stand waits as long as it may.
    curves = {"old": {5: 100, 10: 130}, "new": {5: 200, 10: 260}}
    forest = tabled([99, 1], [2, 2], curves, price=[np.nan, 0.5])
    crops = {
        "old": {"next": [{"curve": "old"}, {"curve": "new", "cost": 400}]},
        "new": {"planting_cost": 400},
    }
    settings = Settings(
        model="estate", price=10, planting_cost=100, interest_percent=10, max_age=10, horizon=20, period=5
    ).changed(crops=crops)
    rotations = model_for(settings).preview(with_rules(forest, settings), settings).rotations
    assert rotations == approx({"new": 5, "old": (99 * 5 + 1 * 10) / 100})
