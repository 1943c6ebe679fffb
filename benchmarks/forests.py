"""Made forests of any size, from the sample forests' seeded script."""

import numpy as np

from sample_forests.make_samples import mature_eucalyptus, polygons, young_twin
from solver import Forest
from solver.inputs.shapes import Shapes


def made_forest(stands: int, seed: int = 2022, young: bool = False, mapped: bool = False) -> Forest:
    table = mature_eucalyptus(stands, seed)
    table = young_twin(table).astype({"age": float}) if young else table
    shapes = Shapes(polygons(np.asarray(table["area"], dtype=float), seed), None) if mapped else None
    return Forest(table, shapes=shapes)


def mostly_young(stands: int) -> Forest:
    """A few old stands and then nothing old enough for years, so that no plan can come near the floor."""
    forest = made_forest(stands, young=True)
    forest.stands.loc[::10, "age"] = 20.0
    return forest
