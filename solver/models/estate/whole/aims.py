"""What a search of whole stands aims at, in the units that it counts in, and what it returns."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from solver.common.arrays import Flags, Floats, Ints
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.programme import Programme
from solver.models.estate.rows.requirements import KEPT_STOCK, ROUNDING
from solver.models.estate.whole.annealing import SHORTFALL_WORTH, Targets


@dataclass(frozen=True, eq=False)
class WholePlan:
    """`lacking` is zero if it keeps every hard row. `merit` counts the objectives at their shadow prices.

    nearest: whatever its value, the plan that kept the hard rows and fell least `short` of the objectives, as
        a share of a row's size.
    """

    parts: Parts
    lacking: float
    merit: float
    nearest: Parts | None = None
    short: float = np.inf
    nearest_value: float = -np.inf


@dataclass(frozen=True, eq=False)
class Levels:
    """`levels` by requirement. A plan may fall a little short of the objectives' unless they are `hard`.

    shadow_prices, row_size: for each row. value_size: the usual size of the value.
    """

    programme: Programme
    levels: Floats
    hard: bool
    shadow_prices: Floats
    row_size: Floats
    value_size: float

    @property
    def money(self) -> float:
        """A typical stand's value."""
        return self.value_size / self.programme.size

    @property
    def asked(self) -> Flags:
        """Whether each row asks for something."""
        return np.isfinite(self.levels)[self.programme.rows.requirement]

    def slack(self, sums: Floats | float) -> Floats:
        """By how much each row passes its level, if the stands add `sums` to it."""
        rows = self.programme.rows
        return sums + rows.offset - self.levels[rows.requirement]

    def targets(self, unit: Floats, margin: float, fixed: Floats | float) -> Targets:
        """For the rows that are `asked`, each in its `unit`, beyond what is `fixed` of them.

        Hard rows are aimed past by a `margin` of that unit.
        """
        asked = self.asked
        shadow_price = self.shadow_prices[asked] * unit / self.money
        requirement = self.programme.rows.requirement[asked]
        objective = np.where((requirement < KEPT_STOCK) & (not self.hard), requirement, -1)
        margins = margin * (objective < 0)
        return Targets(
            needed=-self.slack(fixed)[asked] / unit + margins,
            shadow_price=shadow_price,
            objective=objective,
            worth=np.bincount(objective + 1, shadow_price, KEPT_STOCK + 1)[1:].astype(float),
            tolerance=0.1 * ROUNDING * self.row_size[asked] / unit + margins,
        )

    def judged(self, parts: Parts, nearest: Parts) -> WholePlan:
        """With what the best plan of a search and its `nearest` truly reach."""
        rows = self.programme.rows
        is_soft = (np.arange(len(self.levels)) < KEPT_STOCK) & np.isfinite(self.levels) & (not self.hard)

        def standing(one: Parts) -> tuple[float, float, float, float]:
            _, value, sums = self.programme.totals(one)
            slack = self.slack(sums)
            share = slack / self.row_size
            lacking = -share[~is_soft[rows.requirement] & (share < -0.2 * ROUNDING)].sum()
            worth = SHORTFALL_WORTH * rows.by_requirement(self.shadow_prices)[is_soft]
            merit = value + worth @ np.minimum(rows.lowest(slack)[is_soft], 0)
            return lacking, merit, -np.minimum(rows.lowest(share)[is_soft], 0).sum(), value

        lacking, merit, *own = standing(parts)
        broken, _, *nearer = standing(nearest)
        if not broken:
            return WholePlan(parts, lacking, merit, nearest, *nearer)
        return WholePlan(parts, lacking, merit) if lacking else WholePlan(parts, 0.0, merit, parts, *own)


def usual_amounts(sums: Floats | sparse.csr_array, requirement: Ints) -> Floats:
    """For each row, a column of `sums`: what one operation typically adds to the rows of its requirement."""
    squares, counts = (np.bincount(requirement, one.sum(axis=0)) for one in (sums**2, sums != 0))
    return np.sqrt(np.where(counts > 0, squares, 1) / np.maximum(counts, 1))[requirement]
