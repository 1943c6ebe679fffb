"""Why the limits cannot all be kept: the few that clash, the years, and the nearest figures to be had."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.common.arrays import Floats
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.estate import wording
from solver.models.estate.master import FEASIBLE, Master, Solution
from solver.models.estate.planner import Planner
from solver.models.estate.programme import Programme
from solver.models.estate.requirements import KEPT_STOCK, Requirement, rows_of

_BISECTIONS, _MOST_PERCENT = 9, {"max_fall_percent": 100.0, "max_rise_percent": 1000.0}


def _only(levels: Floats, kept: Sequence[int]) -> Floats:
    return np.where(np.isin(np.arange(len(levels)), kept), levels, -np.inf)


def shortfall(master: Master, levels: Floats) -> Solution | None:
    """The proof that `levels` cannot be met, or None if they can."""
    solution = master.solve(FEASIBLE, levels)
    return None if solution is None or solution.is_met else solution


def clash(master: Master, forest: Forest, settings: Settings) -> InputError:
    """For limits that no plan keeps, even with stands divided."""
    rows, grid = master.programme.rows, master.programme.estate.grid
    everything = list(range(KEPT_STOCK, len(rows.requirements)))
    few, proof = everything, shortfall(master, rows.levels)
    # Drop each limit that the clash does not need, so that every one left is part of it.
    for place in everything:
        without = [other for other in few if other != place]
        smaller = shortfall(master, _only(rows.levels, without))
        few, proof = (without, smaller) if smaller else (few, proof)
    assert proof
    weights = proof.shadow_prices * master.row_size
    when = wording.years(
        grid, np.unique(rows.period[weights > 1e-6 * weights.max()]), settings.inventory_date
    )
    phrases = [wording.phrase(rows.requirements[place], grid, settings) for place in few]
    faults = [
        Fault(
            Message(
                "estate.clash" if len(few) > 1 else "estate.beyond-reach", limits=listed(phrases), when=when
            ),
            setting="limits",
        )
    ]
    for place, phrase in zip(few, phrases, strict=True):
        # A figure that suits all the limits is best. There is none if some others clash too.
        for kept in (everything, few):
            nearest = _nearest(master, forest, settings, place, kept)
            if nearest is not None:
                would_do = wording.phrase(replace(rows.requirements[place], figure=nearest), grid, settings)
                faults.append(
                    Fault(
                        Message(
                            "estate.nearest" if kept is everything else "estate.nearest-of-several",
                            limit=phrase,
                            nearest=would_do,
                        )
                    )
                )
                break
    if not settings.split_stands:
        faults.append(Fault(Message("estate.figures-are-for-divided")))
    return InputError(*faults)


def _nearest(
    master: Master, forest: Forest, settings: Settings, place: int, kept: Sequence[int]
) -> float | None:
    """The figure for one requirement that can be had beside those `kept`, rounded so that it can."""
    rows, estate = master.programme.rows, master.programme.estate
    requirement = rows.requirements[place]
    if not requirement.is_change:
        solution = master.solve(place, _only(rows.levels, kept))
        return None if solution is None else requirement.sign * _rounded_down(solution.reached)

    def works(percent: float) -> bool:
        changed: list[Requirement] = list(rows.requirements)
        changed[place] = replace(requirement, figure=percent)
        other = Master(Programme(estate, rows_of(estate, forest, settings, changed)))
        return shortfall(other, _only(rows.levels, kept)) is None

    fails, enough = requirement.figure, _MOST_PERCENT[requirement.bound]
    if fails >= enough or not works(enough):
        return None
    for _ in range(_BISECTIONS):
        middle = math.sqrt((fails + 1) * (enough + 1)) - 1
        fails, enough = (fails, middle) if works(middle) else (middle, enough)
    return math.ceil(10 * enough) / 10


def _rounded_down(figure: float) -> float:
    """To four significant digits, and no finer than two decimals."""
    step = 10.0 ** max(math.floor(math.log10(max(abs(figure), 1e-9))) - 3, -2)
    return math.floor(figure / step + 1e-6) * step


def not_with_whole_stands(planner: Planner, settings: Settings) -> InputError:
    """For limits that divided stands can keep, where no plan of whole stands was found."""
    master, miss = planner.master, planner.miss
    rows, grid = master.programme.rows, master.programme.estate.grid
    faults = [
        Fault(
            Message("estate.whole-impossible" if planner.proved else "estate.whole-not-found"),
            setting="split_stands",
            choices=("true",),
        )
    ]
    if miss is None:
        return InputError(*faults)
    broken = wording.broken_limits(rows, grid, settings, miss.reached)
    return InputError(*faults, *(Message("estate.nearest-miss", breach=breach) for breach in broken))
