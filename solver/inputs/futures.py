"""Where each stand's future comes from: a crop's curve, or a table of prescriptions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.arrays import Flags
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings


def prescribed(forest: Forest, table: pd.DataFrame) -> Flags:
    """Whether each row of `table`, which are some of `forest.stands`, has prescriptions."""
    if forest.prescriptions is None:
        return np.zeros(len(table), bool)
    return forest.prescriptions.places_of(table["stand"]) >= 0


def grown_as_crops(forest: Forest, table: pd.DataFrame, settings: Settings) -> Flags:
    """Whether each row of `table`, which are some of `forest.stands`, grows on a crop's curve."""
    return ~prescribed(forest, table)


def crop_forest(forest: Forest, settings: Settings) -> Forest:
    """With only the stands that are `grown_as_crops`."""
    kept = grown_as_crops(forest, forest.stands, settings)
    if kept.all():
        return forest
    shapes = forest.shapes and replace(forest.shapes, geometry=forest.shapes.geometry[kept])
    return replace(forest, stands=forest.stands[kept], shapes=shapes)
