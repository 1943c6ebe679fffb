"""The carbon in reserved stands, which grow untouched."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, numeric_column
from solver.common.errors import InputError
from solver.common.messages import Message, listed
from solver.growth.protocol import GrowthModel
from solver.inputs.carbon import carbon_curves, factors_of
from solver.inputs.curves import crop_names, forest_growth
from solver.inputs.forest import Forest, in_subset
from solver.inputs.retention import as_reserves
from solver.inputs.settings import Settings


@dataclass(frozen=True, eq=False)
class Reserves:
    """A row for each stand that is reserved or retains land. Those outside the subset hold nothing here.

    carbon: tonnes of CO₂ at each of the times asked for.
    left_out: those that have no age, growth or carbon factor.
    """

    carbon: Floats
    left_out: tuple[str, ...]

    def notices(self) -> Iterator[Message]:
        if self.left_out:
            yield Message("carbon.reserves-left-out", stands=listed(self.left_out))


def reserves_of(
    forest: Forest,
    settings: Settings,
    model: GrowthModel | None,
    edges: Floats,
    fires: tuple[Floats, Floats] | None = None,
) -> Reserves:
    """At `edges` [years]. `fires` has the time of each period's fires, and each stand's chance in a period.

    Land that burns grows again from age 0, and the carbon is then an expectation.
    """
    forest = as_reserves(forest, settings)
    reserved = forest.reserved.to_numpy()
    stands = forest.stands[reserved]
    carbon, wanted = np.zeros((len(stands), len(edges))), in_subset(forest, settings)[reserved]
    counted = np.zeros(len(stands), bool)
    for some in _batches(stands, wanted & ~np.isnan(numeric_column(stands, "age"))):
        try:
            carbon[some] = _grown(
                forest, stands[some], settings, model, edges, fires and (fires[0], fires[1][some])
            )
            counted |= some
        except InputError:
            # No plan needs a reserve's growth, so the readers ask for none.
            continue
    return Reserves(carbon, tuple(stands["stand"][wanted & ~counted]))


def _batches(stands: pd.DataFrame, wanted: Flags) -> Iterator[Flags]:
    """By crop, so that one that cannot be grown leaves the others in."""
    keys = stands[stands.columns.intersection(["curve", "species"])].assign(all=0)
    batch = keys.groupby(list(keys.columns), dropna=False).ngroup().to_numpy()
    return (wanted & (batch == number) for number in np.unique(batch[wanted]))


def _grown(
    forest: Forest,
    stands: pd.DataFrame,
    settings: Settings,
    model: GrowthModel | None,
    edges: Floats,
    fires: tuple[Floats, Floats] | None,
) -> Floats:
    stands = stands.drop(columns="regrowth_curve", errors="ignore")
    growth = forest_growth(forest, stands, settings, model)
    factors = factors_of(forest, settings, growth, crop_names(stands, growth.sources)[0])
    factors.require()
    standing, regrowth = carbon_curves(forest, stands, growth, factors)
    carbon = np.array(standing(numeric_column(stands, "age") + edges[:, None]))
    if fires:
        times, burns = fires
        spared = (1 - burns) ** np.arange(len(edges))[:, None]
        young = regrowth((edges[1:] - times[0])[:, None] + 0 * burns)
        carbon *= spared
        # The last fire was k periods ago with the chance burns·(1 − burns)^k.
        carbon[1:] += np.cumsum(burns * spared[:-1] * young, axis=0)
    return (carbon * numeric_column(stands, "area")).T
