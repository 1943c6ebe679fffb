"""From a forest and its settings to a Problem: the rotation, and each stand's admissible times."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.common.dates import moment
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.growth.protocol import Growth, GrowthModel
from solver.inputs.curves import forest_growth
from solver.inputs.forest import Forest
from solver.inputs.prices import stand_costs, stand_prices
from solver.inputs.retention import net_stands
from solver.inputs.settings import Settings
from solver.models.rotation.economics import SHORTEST_ROTATION, Economics, forest_rotation
from solver.models.rotation.green_up import green_up_rule
from solver.models.rotation.problem import Problem
from solver.models.rotation.windows import TIME_TOLERANCE


def build_problem(
    forest: Forest, settings: Settings, growth: GrowthModel | None = None, whole_years: bool = False
) -> Problem:
    """Find the rotation and each stand's admissible harvest times.

    With `whole_years` the rotation is a whole number of years and each period is one year.
    """
    stands = net_stands(forest, settings)
    area, age = numeric_column(stands, "area"), numeric_column(stands, "age")
    curves = forest_growth(forest, stands, settings, growth)
    economics = economics_of(settings, stands, stand_prices(stands, settings, curves))
    delivered = after_loss(curves, settings)
    shortest = max(settings.min_age, SHORTEST_ROTATION)
    rotation = settings.rotation or forest_rotation(economics, delivered, area, shortest)
    if whole_years:
        rotation = _whole_rotation(rotation, shortest, settings)

    min_age = np.nan_to_num(numeric_column(stands, "min_age"), nan=settings.min_age)
    earliest = np.fmax(np.maximum(min_age - age, 0), numeric_column(stands, "earliest"))
    start = float(earliest.min())
    latest = np.fmin(start + rotation, numeric_column(stands, "latest"))
    _check_ranges(stands, min_age, earliest, latest, start + rotation, settings)
    green_up = green_up_rule(forest, settings)
    if green_up:
        green_up.check_waits(stands, latest)
        earliest = np.maximum(earliest, green_up.not_before)
    problem = Problem(
        stands=stands,
        rotation=rotation,
        start=start,
        earliest=earliest,
        latest=np.maximum(latest, earliest),
        green_up=green_up,
        area=area,
        age=age,
        growth=curves,
        delivered=delivered,
        economics=economics,
        shortest_rotation=shortest,
        old_enough=np.maximum(min_age - age, start),
    )
    return problem.in_periods(round(rotation)) if whole_years else problem


def economics_of(settings: Settings, stands: pd.DataFrame, price: Floats) -> Economics:
    """`price` is what a m³ from each of the `stands` fetches, before its logging and haulage."""
    stumpage = price - sum(stand_costs(stands, settings).values())
    return Economics(stumpage, settings.planting_cost, settings.annual_cost, settings.interest)


def after_loss(growth: Growth, settings: Settings) -> Growth:
    """The curves of what a clearcut delivers, from those of what stands."""
    if not settings.loss_percent:
        return growth
    share = 1 - settings.loss_percent / 100
    return replace(
        growth,
        standing=lambda age: share * growth.standing(age),
        regrowth=lambda age: share * growth.regrowth(age),
    )


def _whole_rotation(rotation: float, shortest: float, settings: Settings) -> float:
    if settings.rotation is None:
        return float(max(round(rotation), math.ceil(shortest)))
    if rotation != round(rotation):
        raise InputError(Message("rotation.not-whole", rotation=rotation))
    return rotation


def _check_ranges(
    stands: pd.DataFrame, min_age: Floats, earliest: Floats, latest: Floats, end: float, settings: Settings
) -> None:
    faults, rows = [], stands.index.tolist()
    own_earliest, date = numeric_column(stands, "earliest"), settings.inventory_date
    for j in np.flatnonzero(earliest > latest + TIME_TOLERANCE).tolist():
        opens = "earliest" if own_earliest[j] == earliest[j] else "min-age"
        message = Message(
            f"rotation.no-time.{opens}-{'latest' if latest[j] < end else 'end'}",
            stand=stands["stand"].iloc[j],
            min_age=min_age[j],
            opens=moment(date, earliest[j]),
            closes=moment(date, latest[j]),
        )
        faults.append(Fault(message, row=rows[j]))
    if faults:
        raise InputError(*faults)
