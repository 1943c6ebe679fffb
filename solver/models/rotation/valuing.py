"""The rotation model's share of a valuation."""

import numpy as np

from solver.common.errors import InputError
from solver.common.messages import Message
from solver.growth.protocol import GrowthModel
from solver.models.rotation.building import build_problem
from solver.models.rotation.frontier import RotationFrontier
from solver.plans.valuation import LandAndTimber


def land_and_timber(frontier: RotationFrontier, growth: GrowthModel | None) -> LandAndTimber:
    """Land is on its own best rotation (Eq. 3). Raises InputError if the stands now grow differently."""
    settings = frontier.settings.changed(rotation=frontier.rotation, green_up=None)
    problem = build_problem(frontier.forest, settings, growth)
    now = np.r_[problem.regrowth_volume, problem.harvest(frontier.harvests.time[0])[0]]
    was = np.r_[frontier.figures.regrowth_volume, frontier.harvests.volume[0]]
    if not np.allclose(now, was, rtol=1e-6, atol=1e-6):
        raise InputError(Message("rotation.growth-changed"))
    # A rotation set by hand can lie outside the range that the Faustmann search covers.
    land_value = np.maximum(problem.faustmann[1], problem.land_value)
    felling_value = problem.economics.price * problem.delivered.standing(problem.age)
    return LandAndTimber(land_value=problem.area * land_value, felling_value=problem.area * felling_value)
