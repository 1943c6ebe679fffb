"""Which prescription each stand of a plan follows."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Floats, Ints
from solver.inputs.forest import Forest


class Choices(NamedTuple):
    """An entry for each `share` of a `stand` that follows a `prescription`, in order of stand and part.

    They are places in the inventory, and in the forest's table.
    """

    stand: Ints
    prescription: Ints
    share: Floats


NO_CHOICES = Choices(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))


def prescription_names(forest: Forest, places: Ints) -> NDArray[Any]:
    """Those at some `places` of the forest's table, with "" for −1."""
    if forest.prescriptions is None:
        return np.full(len(places), "", object)
    return np.where(places >= 0, forest.prescriptions.names[places].astype(object), "")


def choices_table(forest: Forest, choices: Choices) -> pd.DataFrame:
    """As choices.csv but for `plan`. It has `treatment` only if the table names any."""
    columns = {
        "stand": forest.stands["stand"].to_numpy()[choices.stand],
        "prescription": prescription_names(forest, choices.prescription),
        "share": choices.share,
    }
    table = forest.prescriptions
    if table is not None and (table.treatments != "").any():
        columns["treatment"] = table.treatments[choices.prescription]
    return pd.DataFrame(columns)
