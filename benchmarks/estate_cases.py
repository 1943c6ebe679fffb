"""One solve of 20 plans of a made estate, in whichever checkout is first on the path. It prints its figures.

It must run in release f2a12e1 too, so it uses only what that has.
"""

import json
import resource
import sys
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.forests import made_estate, made_forest
from solver import Forest, Settings, solve


def _plain_crops(forest: Forest) -> Forest:
    """Five made curves with no coppice or thinning, in rows two years apart, and stands of every age."""
    ages = np.arange(2.0, 62, 2)
    curves = [
        pd.DataFrame(
            {"curve": f"C{k}", "age": ages, "volume": (400 + 50 * k) * (1 - np.exp(-0.08 * ages)) ** 3}
        )
        for k in range(5)
    ]
    places = np.arange(len(forest.stands))
    stands = forest.stands[["stand", "area"]].assign(
        age=1.0 + places * 7 % 34, curve=[f"C{k % 5}" for k in places]
    )
    return Forest(stands, pd.concat(curves, ignore_index=True))


def case(stands: int, seed: int, features: list[str]) -> tuple[Forest, Settings]:
    forest, settings = made_estate(stands, seed, mapped="openings" in features)
    if "a built-in model" in features:
        forest = made_forest(stands, seed)
        settings = Settings(model="estate", horizon=40, period=1)
    for periods in (20, 200):
        if f"{periods} periods" in features:
            forest = _plain_crops(forest)
            settings = settings.changed(crops={}, horizon=periods, planting_cost=1000, min_age=8)
    if "own prices" in features:
        prices = np.random.default_rng(seed).uniform(25, 45, stands)
        forest = replace(forest, stands=forest.stands.assign(price=prices))
    if "fire" in features:
        settings = settings.changed(fire_percent=1, salvage_percent=30)
    if "openings" in features:
        settings = settings.changed(max_opening=40, green_up=3)
    return forest, settings.changed(split_stands="divided" in features)


def main(stands: int, seeds: list[int], repeats: int, features: list[str]) -> None:
    # So that no time includes Numba's compilation.
    solve(*case(60, 1, [one for one in features if one != "200 periods"]), plans=2)
    found = []
    for seed in seeds:
        forest, settings = case(stands, seed, features)
        seconds = []
        for _ in range(repeats):
            began = time.perf_counter()
            frontier = solve(forest, settings, plans=20)
            seconds.append(time.perf_counter() - began)
        scores = {name: list(frontier.scores[name]) for name in ("value", "supply")}
        found.append({"seconds": min(seconds), "bound": list(frontier.value_bounds), **scores})
        del frontier
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
    print(json.dumps({"seeds": found, "gibibytes": peak}))


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
