"""Why no plan keeps the rules on openings: proved, with the stands and the years, or only not found."""

import numpy as np

from solver.common.arrays import Flags, Ints
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.estate.divided.programme import Programme
from solver.models.estate.planning.planner import Planner
from solver.models.estate.rows import wording
from solver.models.estate.spatial import proofs
from solver.models.estate.spatial.rules import breaches, rule_phrase

_MOST_BREACHES = 3


def _setting(settings: Settings) -> str:
    return next(key for key in ("max_opening", "mean_opening", "green_up") if getattr(settings, key))


def _impossible(
    programme: Programme, forest: Forest, settings: Settings, due: Flags, stands: Ints
) -> InputError:
    names = forest.stands["stand"].to_numpy()
    is_due = due[:, stands].any(axis=0)
    when = wording.years(
        programme.estate.grid, np.flatnonzero(due[:, stands].any(axis=1)), settings.inventory_date
    )
    said = Message(
        "openings.impossible", rule=rule_phrase(settings), stands=listed(names[stands[is_due]]), when=when
    )
    if not is_due.all():
        young = Message("openings.young-beside", stands=listed(names[stands[~is_due]]))
        said = Message("common.two-sentences", first=said, second=young)
    return InputError(Fault(said, setting=_setting(settings)))


def check_deadlines(programme: Programme, forest: Forest, settings: Settings) -> None:
    """Raises InputError where that takes no search."""
    if programme.opening_rules and programme.opening_rules.has_rules:
        due = proofs.due_periods(programme)
        if (stands := proofs.open_together(programme.opening_rules, due)) is not None:
            raise _impossible(programme, forest, settings, due, stands)


def rules_unmet(planner: Planner, forest: Forest, settings: Settings) -> list[Fault]:
    """After a search that found no plan. Raises InputError if the stands' deadlines alone are to blame."""
    programme = planner.master.programme
    grid = planner.master.programme.estate.grid
    assert programme.opening_rules and planner.miss
    rules = programme.opening_rules
    due = proofs.due_periods(programme)
    openings = rules.openings(programme.felled(planner.miss.parts.expanded()))
    suspects = np.isin(openings.label, np.flatnonzero(rules.too_large(openings))).any(axis=0)
    if (stands := proofs.no_order_fits(rules, due, np.asarray(suspects))) is not None:
        raise _impossible(programme, forest, settings, due, stands)
    said = Message(
        "openings.impossible-with-limits" if planner.proved else "openings.not-found",
        rule=rule_phrase(settings),
    )
    broken = list(dict.fromkeys(breaches(forest, settings, grid, rules, openings).values()))
    return [
        Fault(said, setting=_setting(settings)),
        *(Fault(Message("openings.nearest", breach=breach)) for breach in broken[:_MOST_BREACHES]),
    ]
