"""Why a forest's value has changed from one plan to a later one. See docs/reference/valuation.md."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from solver.common.arrays import Floats
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.plans.plan import Plan


class Spared(NamedTuple):
    """A plan's `value` and each period's `carbon_income`, if nothing burns in its first years."""

    value: float
    carbon_income: Floats | None


@dataclass(frozen=True, eq=False, kw_only=True)
class ValueChange:
    """`before`, plus all the `steps`, is `after`. Money is in `currency`.

    start, end: the dates of the earlier plan and of the later.
    steps: by cause, in the order in which they are worked out. Their texts are in `valuation.toml`.
    parts: the stands' "crop_value" and "land_value", each before and after, or NaN.
    notes: how the figures were found, and what could not be told apart.
    """

    start: datetime.date
    end: datetime.date
    currency: str
    before: float
    after: float
    steps: Mapping[str, float]
    parts: Mapping[str, tuple[float, float]]
    notes: tuple[Message, ...]

    def table(self) -> pd.DataFrame:
        """As value_change.csv but for `plan`: a row a `step`, between the rows "before" and "after"."""
        amounts = {"before": self.before, **self.steps, "after": self.after}
        return pd.DataFrame({"step": list(amounts), "amount": list(amounts.values())})

    def check_is_of(self, plan: Plan) -> None:
        """Raises InputError if it ends with another plan."""
        if self.after != plan.value:
            raise InputError(Message("valuation.change.other-plan"))
