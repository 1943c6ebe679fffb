"""What a user should know about a problem and its plans, although nothing is wrong with the input."""

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.common.errors import named
from solver.inputs.settings import Settings
from solver.models.rotation.problem import Problem

_FAR_FROM_OWN_ROTATION = 0.15


def problem_notices(problem: Problem, settings: Settings) -> list[str]:
    growth, rotation, names = problem.growth, problem.rotation, problem.stands["stand"]
    notices = [str(one) for one in (*growth.notices, *(problem.green_up.notices if problem.green_up else ()))]
    if settings.rotation is None and rotation <= problem.shortest_rotation + 1e-4:
        notices.append(
            f"The rotation of {rotation:.1f} years lands on its lower limit, the minimum felling age. A "
            "shorter one might pay better."
        )
    elif settings.rotation is None and rotation >= growth.longest_rotation - 1e-4:
        notices.append(
            f"The rotation of {rotation:.1f} years lands on its upper limit, the oldest age that the growth "
            "source offers. Check the price and the costs, or set the rotation yourself."
        )
    elif rotation < settings.min_age:
        notices.append(
            f"The rotation of {rotation:g} years is below the minimum felling age of {settings.min_age:g}, so"
            " the second rotation fells stands younger than that."
        )
    if settings.interest_percent < 0.2:
        notices.append(
            f"The interest rate is {settings.interest_percent:g}%. For {100 * settings.interest_percent:g}%,"
            f" write {100 * settings.interest_percent:g}."
        )
    losing = problem.land_value < 0
    if problem.area @ problem.land_value < 0:
        notices.append(
            "The forest's land value is negative: at this price and these costs, replanting does not pay."
        )
    elif losing.any():
        notices.append(
            f"Land value is negative, so replanting does not pay, on {named('stand', names[losing])}."
        )
    beyond = (
        np.zeros(problem.size, bool)
        | (rotation > growth.regrowth_known_to)
        | (rotation < growth.regrowth_known_from)
    )
    if beyond.any():
        notices.append(str(growth.rotation_beyond(rotation, names[beyond])))
    if not problem.regrowth_volume.any():
        notices.append(
            "No stand has any volume at the end of a rotation, so there is no later supply to even out."
        )
    return notices + _species_notices(problem)


def _species_notices(problem: Problem) -> list[str]:
    if "species" not in problem.stands or problem.stands["species"].nunique() < 2:
        return []
    own = pd.DataFrame({"area": problem.area, "years": problem.area * problem.faustmann[0]})
    totals = own.groupby(problem.stands["species"].to_numpy()).sum()
    return [
        f"The forest keeps one rotation, {problem.rotation:.1f} years, but '{species}' pays best at about "
        f"{best:.1f}. Consider planning it as a subset of its own."
        for species, best in (totals["years"] / totals["area"]).items()
        if abs(problem.rotation - best) > _FAR_FROM_OWN_ROTATION * best
    ]


def plan_notices(problem: Problem, harvest_times: Floats, wanted: int) -> list[str]:
    notices = []
    beyond = problem.age + harvest_times.max(axis=0) > problem.growth.standing_known_to + 1e-9
    if beyond.any():
        notices.append(str(problem.growth.felled_beyond(problem.stands["stand"][beyond])))
    if len(harvest_times) == 1:
        notices.append(
            "The objectives do not conflict here: the most valuable plan found is also the most even."
        )
    elif len(harvest_times) < 0.9 * wanted:
        notices.append(f"Only {len(harvest_times)} distinct plans were found, of {wanted} asked for.")
    return notices
