"""Which rules a plan breaks, stand by stand, in words."""

import datetime

import numpy as np

from solver.common.arrays import Floats, numeric_column
from solver.common.dates import moment
from solver.models.rotation.problem import Problem

_TOLERANCE = 1e-7


def breaches(problem: Problem, time: Floats, date: datetime.date | None) -> dict[str, str]:
    names, found = problem.stands["stand"].to_numpy(), {}
    green_up, own_earliest = problem.green_up, numeric_column(problem.stands, "earliest")
    if green_up:
        for pair in green_up.pairs[green_up.clashes(time, problem.rotation)]:
            apart = abs(time[pair[0]] - time[pair[1]])
            when = "" if apart < green_up.delay else " once the plan repeats"
            for one, other in (pair, pair[::-1]):
                found[names[one]] = (
                    f"Stand {names[one]} is felled within {max(min(apart, problem.rotation - apart), 0):.2f}"
                    f" years of its neighbour {names[other]}{when}, and green-up needs {green_up.delay:g}"
                    " years."
                )
    for j in np.flatnonzero(time < problem.earliest - _TOLERANCE):
        rule = "its earliest time" if own_earliest[j] == problem.earliest[j] else "the minimum felling age"
        if green_up and 0 < green_up.not_before[j] == problem.earliest[j]:
            rule = f"green-up beside its young neighbour {green_up.youngest[j]}"
        found[names[j]] = (
            f"Stand {names[j]} is felled at {moment(date, time[j])}, but {rule} holds it until"
            f" {moment(date, problem.earliest[j])}."
        )
    for j in np.flatnonzero(time > problem.latest + _TOLERANCE):
        rule = "its latest time" if problem.latest[j] < problem.end else "the end of the first rotation"
        found[names[j]] = (
            f"Stand {names[j]} is felled at {moment(date, time[j])}, after {rule},"
            f" {moment(date, problem.latest[j])}."
        )
    return found
