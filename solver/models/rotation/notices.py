"""What a user should know about a problem and its plans, although nothing is wrong with the input."""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.common.columns import NAMED_COLUMNS
from solver.common.messages import Message, listed
from solver.inputs.crop_history import histories_of
from solver.inputs.figure_words import figure_notices
from solver.inputs.fire import FIRE_SETTINGS, has_fire
from solver.inputs.forest import Forest
from solver.inputs.growth_doubts import growth_notices
from solver.inputs.land import bare_stands
from solver.inputs.named_columns import IN_ONE_ROTATION
from solver.inputs.resolved_figures import resolve_figures
from solver.inputs.retention import retention_notices
from solver.inputs.settings import ESTATE, Settings
from solver.inputs.stand_figures import class_notices
from solver.models.rotation.carbon import planned_factors
from solver.models.rotation.problem import Problem

_FAR_FROM_OWN_ROTATION = 0.15
_IN_BOTH_MODELS = {"carbon_per_m3", "carbon_species", *FIRE_SETTINGS}


def problem_notices(forest: Forest, problem: Problem, settings: Settings) -> Iterator[Message]:
    growth, rotation, names = problem.growth, problem.rotation, problem.stands["stand"]
    yield from growth_notices(forest, settings, growth, problem.faustmann[0])
    yield from figure_notices(resolve_figures(forest, settings, growth), settings)
    yield from problem.green_up.notices if problem.green_up else ()
    if settings.rotation is None and rotation <= problem.shortest_rotation + 1e-4:
        yield Message("rotation.at-lower-limit", rotation=rotation)
    elif settings.rotation is None and rotation >= growth.longest_rotation - 1e-4:
        yield Message("rotation.at-upper-limit", rotation=rotation)
    elif rotation < settings.min_age:
        yield Message("rotation.below-min-age", rotation=rotation, min_age=settings.min_age)
    yield from settings.doubts()
    unused = [key for key in ESTATE if getattr(settings, key) != Settings.model_fields[key].default]
    if all(
        crop.model_dump(exclude_defaults=True).keys() <= _IN_BOTH_MODELS for crop in settings.crops.values()
    ):
        unused = [key for key in unused if key != "crops"]
    unused += _unused_of_stands(settings)
    yield from (*class_notices(problem.stands, settings), *retention_notices(forest, settings))
    if (unpaid := problem.economics.price < 0).any():
        yield Message("costs.felled-at-a-loss", stands=listed(names[unpaid]))
    yield from planned_factors(forest, settings, growth).notices()
    if (bare := bare_stands(problem.stands, settings)).any():
        yield Message("land.rotation-has-no-bare-land", stands=listed(names[bare]))
    if any(rule.leaves is not None or rule.leaving_value for rule in settings.rules.values()):
        yield Message("land.rotation-has-no-leaving")
    if has_fire(forest, settings):
        yield Message("fire.only-in-stress-test")
    if unused:
        yield Message("rotation.estate-settings-unused", settings=listed(unused))
    if any(thinned := [len(one.thinnings) > one.measured_after for one in histories_of(problem.stands)]):
        yield Message("rotation.recorded-thinnings-unused", stands=listed(names[thinned]))
    losing = problem.land_value < 0
    if problem.area @ problem.land_value < 0:
        yield Message("rotation.forest-loses")
    elif losing.any():
        yield Message("rotation.stands-lose", stands=listed(names[losing]))
    unknown = (rotation > growth.regrowth_known_to) | (rotation < growth.regrowth_known_from)
    if np.any(unknown):
        yield growth.rotation_beyond(rotation, names[np.broadcast_to(unknown, problem.size)])
    if not problem.regrowth_volume.any():
        yield Message("rotation.no-volume")
    yield from _species_notices(problem)


def _unused_of_stands(settings: Settings) -> list[str]:
    """The keys of the named columns, and of the costs by class, that only a plan of supply can use."""
    columns = [name for name in NAMED_COLUMNS if name not in IN_ONE_ROTATION and settings.columns.get(name)]
    by_class = (
        f"costs_by.{column}.{key}.{name}"
        for column, classes in settings.costs_by.items()
        for key, costs in classes.items()
        for name in costs.model_dump(exclude_none=True)
        if name not in IN_ONE_ROTATION
    )
    return [*(f"columns.{name}" for name in columns), *by_class]


def _species_notices(problem: Problem) -> Iterator[Message]:
    if "species" not in problem.stands or problem.stands["species"].nunique() < 2:
        return
    own = pd.DataFrame({"area": problem.area, "years": problem.area * problem.faustmann[0]})
    totals = own.groupby(problem.stands["species"].to_numpy()).sum()
    for species, best in (totals["years"] / totals["area"]).items():
        if abs(problem.rotation - best) > _FAR_FROM_OWN_ROTATION * best:
            yield Message("rotation.species-differs", rotation=problem.rotation, species=species, best=best)


def thinning_notices(forest: Forest, problem: Problem) -> Iterator[Message]:
    table = forest.full_yields
    if (
        problem.growth.kind == "table"
        and table is not None
        and "thinning" in table
        and table["thinning"].fillna(0).any()
    ):
        yield Message("rotation.thinnings-unused")


def plan_notices(problem: Problem, harvest_times: Sequence[Floats], wanted: int) -> Iterator[Message]:
    beyond = problem.age + reduce(np.maximum, harvest_times) > problem.growth.standing_known_to + 1e-9
    if beyond.any():
        yield problem.growth.felled_beyond(problem.stands["stand"][beyond])
    if len(harvest_times) == 1:
        yield Message("rotation.no-conflict")
    elif len(harvest_times) < 0.9 * wanted:
        yield Message("plans.fewer-found", found=len(harvest_times), wanted=wanted)
