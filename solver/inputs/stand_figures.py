"""A stand's own costs and retention: from its cell, or else from its class under `costs_by`.

Either holds over its crop's figure, and that over the forest's. See docs/reference/money.md.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints
from solver.common.messages import Message, listed
from solver.inputs.cost_classes import CLASS_COSTS, class_of_numbers, plain
from solver.inputs.forest import Forest, cells_of
from solver.inputs.named_columns import as_numbers, header_meant, named_numbers
from solver.inputs.settings import Settings


def stand_figure(table: pd.DataFrame, settings: Settings, name: str) -> Floats:
    """The own figure of each row of `table`, which are some of `forest.stands`, or NaN where it has none.

    name: one of CLASS_COSTS, or any other column of numbers that is used only if it is named.
    """
    cells = cell_figure(table, settings, name)
    return np.where(np.isnan(cells), class_figure(table, settings, name), cells)


def stand_figure_or(table: pd.DataFrame, settings: Settings, name: str, otherwise: Floats | float) -> Floats:
    """As `stand_figure`, with `otherwise` for the stands that have none."""
    own = stand_figure(table, settings, name)
    return np.where(np.isnan(own), otherwise, own)


def cell_figure(table: pd.DataFrame, settings: Settings, name: str) -> Floats:
    """From the stands' cells alone. A logging cost holds for thinnings too, unless they have their own."""
    own = named_numbers(table, settings, name)
    if name == "thinning_logging_cost":
        return np.where(np.isnan(own), named_numbers(table, settings, "logging_cost"), own)
    return own


def class_figure(table: pd.DataFrame, settings: Settings, name: str) -> Floats:
    """As `cell_figure`, from the stands' classes alone."""
    own = np.full(len(table), np.nan)
    for column, classes in settings.costs_by.items() if name in CLASS_COSTS else ():
        figures = np.array([*(getattr(costs, name) for costs in classes.values()), None], dtype=float)
        if not np.isnan(figures).all():
            own = figures[classes_of(table, settings, column)]
    if name == "thinning_logging_cost":
        return np.where(np.isnan(own), class_figure(table, settings, "logging_cost"), own)
    return own


def classes_of(table: pd.DataFrame, settings: Settings, column: str) -> Ints:
    """Each row's place among the classes of `costs_by[column]`, or -1 if it is in none.

    Raises InputError if the table has no such column.
    """
    names = list(settings.costs_by[column])
    codes, distinct = pd.factorize(cells_of(Forest(table), header_meant(column, table.columns), "costs_by"))
    by_name = {plain(name): place for place, name in enumerate(names)}
    by_number = class_of_numbers(names, as_numbers(pd.Series(distinct, dtype=object)))
    places = [by_name.get(plain(cell), place) for cell, place in zip(distinct, by_number, strict=True)]
    return np.array(places, dtype=int)[codes]


def class_notices(planned: pd.DataFrame, settings: Settings) -> Iterator[Message]:
    """Of the `planned` stands that are in no class of a column, and of costs that hold in no stand."""
    for column, classes in settings.costs_by.items():
        places = classes_of(planned, settings, column)
        if classes and (places < 0).any():
            yield Message("costs.in-no-class", column=column, stands=listed(planned["stand"][places < 0]))
        held = set(places.tolist())
        if empty := [name for place, name in enumerate(classes) if place not in held]:
            yield Message("costs.empty-classes", column=column, names=listed(empty))
        for name in CLASS_COSTS:
            giving = [
                place for place, costs in enumerate(classes.values()) if getattr(costs, name) is not None
            ]
            cells = cell_figure(planned, settings, name)[np.isin(places, giving)] if giving else np.zeros(0)
            if len(cells) and not np.isnan(cells).any():
                yield Message(
                    "costs.cells-over-classes", figure=Message(f"prices.name.{name}"), column=column
                )
