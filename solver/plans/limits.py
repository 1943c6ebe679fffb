"""What each limit asks of a plan, beside what the plan achieves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.common.frozen import Frozen
from solver.common.messages import Message

LIMIT_COLUMNS = ("limit", "part", "period", "at_least", "at_most", "achieved")
_KEYS = list(LIMIT_COLUMNS[:3])


@dataclass(frozen=True, eq=False, kw_only=True)
class LimitResult(Frozen):
    """One bound of one limit. Figures have the shape (parts, runs).

    name: the limit's number in the settings, from 1, or "ending_stock" or "peak_percent".
    words: the bound as a phrase, for all its parts.
    amount: the unit of its figures as a phrase, whose parameters `figure` and `money` are to be changed.
    column, parts: its `for_each` and the values of that, or "" and one part called "".
    runs: the periods, from 0, over which each figure is a mean, and `when` each is in words.
    required: a floor or a ceiling. A share of the land is in hectares, and a rise or a fall is the amount
        that it allows after the run before. NaN where a plan of an earlier version did not keep that.
    land [ha]: of each part, if the bound is stated as a share of that.
    """

    name: str
    words: Message
    amount: Message
    unit: Message
    column: str
    parts: tuple[str, ...]
    runs: tuple[range, ...]
    when: tuple[Message, ...]
    is_floor: bool
    required: Floats
    achieved: Floats
    land: Floats | None

    @property
    def spare(self) -> Floats:
        """How far it is from breaking, as a share of what is asked. Below zero it is broken."""
        room = (self.achieved - self.required) * (1 if self.is_floor else -1)
        size = np.where(self.required != 0, np.abs(self.required), np.abs(self.achieved).max(initial=0))
        return room / np.maximum(size, 1e-6)

    def table(self) -> pd.DataFrame:
        """With LIMIT_COLUMNS. A run stands under its last period, from 1."""
        nothing = np.full(self.required.size, np.nan)
        return pd.DataFrame(
            {
                "limit": self.name,
                "part": np.repeat(self.parts, len(self.runs)),
                "period": np.tile(np.array([run.stop for run in self.runs], int), len(self.parts)),
                "at_least": self.required.ravel() if self.is_floor else nothing,
                "at_most": nothing if self.is_floor else self.required.ravel(),
                "achieved": self.achieved.ravel(),
            }
        )


def limits_table(results: Sequence[LimitResult]) -> pd.DataFrame:
    """A row for each limit, part and period, with the tightest of the limit's floors and of its ceilings."""
    tables = [one.table() for one in results if one.runs]
    if not tables:
        kinds = zip(LIMIT_COLUMNS, (str, str, int, float, float, float), strict=True)
        return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in kinds})
    rows = pd.concat(tables, ignore_index=True)
    # A rise or a fall has no row for its first period, so a limit's bounds may differ in their periods.
    rows["series"] = rows.groupby(["limit", "part"], sort=False).ngroup()
    merged = rows.groupby(["series", *_KEYS]).agg({"at_least": "max", "at_most": "min", "achieved": "first"})
    return merged.reset_index()[list(LIMIT_COLUMNS)]
