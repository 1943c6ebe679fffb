"""Where each stand's future comes from: a crop's curve, a table of prescriptions, or selection."""

from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.arrays import Flags
from solver.inputs.forest import Forest
from solver.inputs.selection import selection_crops
from solver.inputs.settings import Settings


def prescribed(forest: Forest, table: pd.DataFrame) -> Flags:
    """Whether each row of `table`, which are some of `forest.stands`, has prescriptions."""
    if forest.prescriptions is None:
        return np.zeros(len(table), bool)
    return forest.prescriptions.places_of(table["stand"]) >= 0


def under_selection(forest: Forest, table: pd.DataFrame, settings: Settings) -> Flags:
    """As `prescribed`, for those that have none and whose crop is under selection."""
    return (selection_crops(table, settings) != "") & ~prescribed(forest, table)


def grown_as_crops(forest: Forest, table: pd.DataFrame, settings: Settings) -> Flags:
    """Whether each row of `table`, which are some of `forest.stands`, grows on a crop's curve."""
    return ~prescribed(forest, table) & (selection_crops(table, settings) == "")


def crop_forest(forest: Forest, settings: Settings) -> Forest:
    """With only the stands that are `grown_as_crops`."""
    kept = grown_as_crops(forest, forest.stands, settings)
    if kept.all():
        return forest
    shapes = forest.shapes and replace(forest.shapes, geometry=forest.shapes.geometry[kept])
    return replace(forest, stands=forest.stands[kept], shapes=shapes)


def _knows(forest: Forest, is_in_table: bool) -> bool:
    return is_in_table or not prescribed(forest, forest.planned).all()


def has_harvests(forest: Forest) -> bool:
    """Whether any planned stand's harvest is known. Prescriptions may have no volumes."""
    table = forest.prescriptions
    return table is None or _knows(forest, "volume" in table.figures or bool(table.products))


def has_stocks(forest: Forest) -> bool:
    """As `has_harvests`, for the timber that stands."""
    table = forest.prescriptions
    return table is None or _knows(forest, "stock" in table.figures)
