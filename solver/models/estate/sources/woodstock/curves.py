"""One of a model's yields as curves, to show how it was understood."""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.inputs.woodstock import AGE, MOST_AGE, Curve, LandType, Mask, WoodstockModel
from solver.models.estate.sources.woodstock.land import LandTypes, land_of
from solver.models.estate.sources.woodstock.yields import Yields

_MOST_CURVES = 40
_MOST_TYPES = 5000


class YieldCurves(NamedTuple):
    """`figures` has a row for each of the `types`, and a column for each of the `steps`: ages, or periods.

    different: how many such curves there are, of which these are the first.
    """

    steps: Ints
    is_by_period: bool
    types: list[str]
    figures: Floats
    different: int


def _example(mask: Mask, usual: LandType) -> LandType:
    return tuple(
        code if not codes or code in codes else min(codes) for codes, code in zip(mask, usual, strict=True)
    )


def yield_curves(model: WoodstockModel, key: str) -> YieldCurves:
    """In period 1, for today's types, the largest first, and then for a type of each yield's mask."""
    types = LandTypes()
    today = [one.type for one in sorted(model.areas, key=lambda one: -one.area)]
    every = [one for own in model.yields.values() for one in own]
    for one in list(dict.fromkeys([*today, *(_example(one.mask, today[0]) for one in every)]))[:_MOST_TYPES]:
        types.place(one)
    yields = Yields(model, types)
    kind = np.arange(len(types.every))
    kind = kind[yields.definition(key, kind) >= 0]
    ends = [one.rule.points[-1] for one in every if isinstance(one.rule, Curve) and one.rule.on == AGE]
    ages = np.arange(min(max([*ends, *(one.age for one in model.areas)]), MOST_AGE // 4) + 1, dtype=np.intp)
    figures = (
        yields.on(land_of(kind[:, None], ages, 0).ravel(), 1).unchecked(key).reshape(len(kind), len(ages))
    )
    steps = ages
    if is_by_period := bool((figures == figures[:, :1]).all()):
        steps = np.arange(1, max(model.length, 1) + 1)
        land = np.repeat(land_of(kind, 0, 0), len(steps))
        figures = yields.on(land, np.tile(steps, len(kind))).unchecked(key).reshape(len(kind), len(steps))
    first = np.sort(np.unique(np.nan_to_num(figures), axis=0, return_index=True)[1])
    shown = first[:_MOST_CURVES]
    names = [" ".join(model.codes_of(types.every[place])) for place in kind[shown]]
    return YieldCurves(
        steps, is_by_period, names, np.where(np.isfinite(figures), figures, np.nan)[shown], len(first)
    )
