"""The estates of `random_estates`, with bare land and land that leaves."""

import numpy as np

from solver import Forest
from tests.solver.models.estate.random_estates import random_estate


def with_land(seed, with_risk=None):
    """A `random_estate` in which some land is bare, some leaves, and felled land may be free to wait."""
    forest, settings = random_estate(seed, with_risk)
    random = np.random.default_rng([seed, 1])
    count = len(forest.stands)
    bare = random.permutation(np.arange(count) < 1 + seed % 2)
    # Dates on an operation, on the end of a period, between those, and past the horizon.
    times = settings.period / 4 * random.integers(1, 5 * settings.horizon / settings.period, count)
    stands = forest.stands.assign(
        bare=bare,
        leaves=np.where(random.random(count) < 0.45, times, np.nan),
        leaving_value=np.where(random.random(count) < 0.3, 5000.0, np.nan),
    )
    settings = settings.changed(
        columns=settings.columns | {name: name for name in ("bare", "leaves", "leaving_value")},
        leaving_value=2000.0,
        replant=["optional", "always", "optional"][seed // 2 % 3],
        replant_within=[None, 6.0, 11.0][int(random.integers(3))],
        # Dear enough, at times, that some crops do not pay.
        planting_cost=float(random.choice([500, 1400, 3000])),
    )
    return Forest(stands, forest.yields), settings
