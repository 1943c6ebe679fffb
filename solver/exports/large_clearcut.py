"""A clearcut that is several years' harvest at once. A mean over a period would hide it."""

import math
from typing import Any, NamedTuple

import numpy as np

from solver.common.messages import Message
from solver.plans.plan import Plan

# Years of the plan's mean harvest. An owner of a dozen stands expects some years with no clearcut.
_MANY_YEARS = 3
# Parts are at least half the size that may be divided, so one of that size has two.
_PARTS = 2


class LargeFelling(NamedTuple):
    """`said` states the fact. Where stands could be divided, `changes` of the settings would allow that.

    label: a button's text for those.
    """

    said: Message
    changes: dict[str, Any]
    label: Message


def large_felling(plan: Plan) -> LargeFelling | None:
    """The largest in a plan of supply, if it is a whole stand that gives over three years' harvest."""
    if plan.promise is None:
        return None
    done = plan.operation_arrays
    volume = done.volume * done.clearcut * np.isclose(done.area, plan.planned_area[done.stand])
    a_year = done.volume.sum() / plan.horizon.end
    if volume.max(initial=0) <= _MANY_YEARS * a_year:
        return None
    place = int(volume.argmax())
    area = float(done.area[place])
    years = float(volume[place] / a_year)
    stand = plan.forest.stands["stand"].iloc[done.stand[place]]
    said = Message("steady.large-felling", stand=stand, area=area, volume=float(volume[place]), years=years)
    size = _first_digit(area * _MANY_YEARS / years)
    settings = plan.settings
    must_be_whole = settings.limits_openings or settings.site_cost or "sites" in plan.aims
    changes = {} if must_be_whole or settings.divides_any else {"split_over": size, "min_part": size / _PARTS}
    return LargeFelling(said, changes, Message("steady.remedy.divide", size=size))


def _first_digit(figure: float) -> float:
    """Rounded down to one significant digit."""
    step = 10.0 ** math.floor(math.log10(figure))
    return round(math.floor(figure / step + 1e-9) * step, 9)
