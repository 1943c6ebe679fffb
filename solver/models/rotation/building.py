"""From a forest and its settings to a Problem: the rotation, and each stand's admissible times."""

import math

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.common.dates import moment
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.growth import GrowthModel
from solver.inputs.curves import forest_growth
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.rotation.economics import SHORTEST_ROTATION, Economics, forest_rotation
from solver.models.rotation.green_up import green_up_rule
from solver.models.rotation.problem import TIME_TOLERANCE, Problem


def build_problem(
    forest: Forest, settings: Settings, growth: GrowthModel | None = None, whole_years: bool = False
) -> Problem:
    """Find the rotation and each stand's admissible harvest times.

    With `whole_years` the rotation is a whole number of years and each period is one year.
    """
    stands = forest.stands[~forest.reserved]
    if stands.empty:
        raise InputError(Message("inputs.nothing-to-plan"))
    area, age = numeric_column(stands, "area"), numeric_column(stands, "age")
    curves = forest_growth(forest, stands, settings, growth)
    price = numeric_column(stands, "price")
    economics = Economics(
        np.where(np.isnan(price), curves.default_price if settings.price is None else settings.price, price),
        settings.planting_cost,
        settings.annual_cost,
        settings.interest_percent / 100,
    )
    shortest = max(settings.min_age, SHORTEST_ROTATION)
    rotation = settings.rotation or forest_rotation(
        economics,
        curves.regrowth,
        area,
        shortest,
        max(curves.longest_rotation, shortest),
        curves.turning_ages,
    )
    if whole_years:
        rotation = _whole_rotation(rotation, shortest, settings)

    min_age = np.nan_to_num(numeric_column(stands, "min_age"), nan=settings.min_age)
    earliest = np.fmax(np.maximum(min_age - age, 0), numeric_column(stands, "earliest"))
    start = float(earliest.min())
    latest = np.fmin(start + rotation, numeric_column(stands, "latest"))
    _check_ranges(stands, min_age, earliest, latest, start + rotation, settings)
    green_up = green_up_rule(forest, settings)
    if green_up:
        green_up.check_room(stands, latest)
        earliest = np.maximum(earliest, green_up.not_before)
    limits = earliest, np.maximum(latest, earliest)
    old_enough = np.maximum(min_age - age, start)
    problem = Problem(
        stands,
        area,
        age,
        curves,
        economics,
        shortest,
        rotation,
        start,
        *limits,
        old_enough,
        green_up=green_up,
    )
    return problem.in_periods(round(rotation)) if whole_years else problem


def _whole_rotation(rotation: float, shortest: float, settings: Settings) -> float:
    if settings.rotation is None:
        return float(max(round(rotation), math.ceil(shortest)))
    if rotation != round(rotation):
        raise InputError(
            f"Periods of whole years need a whole rotation, and the setting is {rotation:g}. Round it, or "
            "leave it out."
        )
    return rotation


def _check_ranges(
    stands: pd.DataFrame, min_age: Floats, earliest: Floats, latest: Floats, end: float, settings: Settings
) -> None:
    faults = []
    own_earliest, date = numeric_column(stands, "earliest"), settings.inventory_date
    for j in np.flatnonzero(earliest > latest + TIME_TOLERANCE).tolist():
        opens = "its earliest time" if own_earliest[j] == earliest[j] else f"min_age {min_age[j]:g}"
        closes = "its latest time" if latest[j] < end else "the end of the first rotation"
        message = (
            f"Stand {stands['stand'].iloc[j]} has no time at which it may be felled: {opens} holds it until"
            f" {moment(date, earliest[j])}, and {closes} is {moment(date, latest[j])}. Loosen one of them, or"
            " reserve the stand."
        )
        faults.append(Fault(message, row=int(stands.index[j])))
    if faults:
        raise InputError(*faults)
