"""What a plan does to the forest, and what it asks of each stand."""

import math

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.models.rotation.problem import Problem
from solver.plans.frontier import Frontier
from solver.plans.plan import Plan


def steady_years(problem: Problem) -> float:
    """A stand whose harvest moves by no more than this across a frontier hardly moves."""
    return max(0.5, round(problem.rotation / 20))


def stand_figures(frontier: Frontier, plan: Plan) -> dict[str, Floats]:
    """For each planned stand: its own best time, the plan's shift and its cost, and its range of times."""
    problem, best = frontier.problem, frontier.problem.own_best
    soonest, last = frontier.time_ranges
    return {
        "best_time": best,
        "shift": plan.harvest_time - best,
        "shift_cost": np.maximum(problem.harvest(best)[1] - plan.harvests["value"], 0),
        "soonest": soonest,
        "last": last,
        "movement": last - soonest,
    }


def standing_volume(plan: Plan, times: Floats) -> Floats:
    """The m³ that stand in the planned stands at each of `times`."""
    problem, felled = plan.problem, plan.harvest_time
    totals = []
    for time in times:
        regrowing = problem.growth.regrowth(np.maximum(time - felled, 0) % problem.rotation)
        totals.append(
            problem.area @ np.where(time <= felled, problem.growth.standing(problem.age + time), regrowing)
        )
    return np.array(totals)


def class_width(oldest: float) -> int:
    """A round width of age class that gives at most about 15 classes."""
    return next((width for width in (1, 2, 5, 10, 20, 50) if oldest / width <= 15), 100)


def age_classes(plan: Plan) -> pd.DataFrame:
    """Hectares by age class, `now` and `after` the first rotation, indexed by each class's lowest age."""
    problem = plan.problem
    oldest = max(problem.age.max(), problem.rotation)
    width = class_width(oldest)
    count = math.floor(oldest / width) + 1
    ages = {"now": problem.age, "after": np.maximum(problem.end - plan.harvest_time, 0)}
    areas = {
        name: np.bincount(np.minimum(age // width, count - 1).astype(int), problem.area, count)
        for name, age in ages.items()
    }
    return pd.DataFrame(areas, np.arange(count) * width)
