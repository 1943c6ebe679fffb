"""Everything that stands between a forest's files and a frontier, in one list."""

from dataclasses import dataclass, replace

from solver.common.errors import Fault, GrowthUndecided, InputError
from solver.inputs.forest import Forest, with_rules
from solver.inputs.settings import Settings
from solver.models.rotation.building import build_problem
from solver.models.rotation.green_up import NoRoom
from solver.models.rotation.notices import problem_notices
from solver.models.rotation.problem import Problem
from solver.readers.reading import Reading


@dataclass(frozen=True, eq=False)
class Review:
    """`undecided` is what the settings must still say about growth. The files may be sound all the same."""

    forest: Forest | None
    problem: Problem | None
    faults: tuple[Fault, ...]
    undecided: tuple[Fault, ...]
    notices: tuple[str, ...]

    def sound_forest(self) -> Forest:
        """The forest, or an InputError with all that is wrong."""
        if self.faults or self.undecided or self.forest is None:
            raise InputError(*self.faults, *self.undecided)
        return self.forest


def _problem(forest: Forest, settings: Settings) -> Problem:
    try:
        return build_problem(forest, settings)
    except NoRoom:
        # Solving reports this, together with a delay that works.
        return build_problem(forest, settings.changed(green_up=None))


def review(reading: Reading, settings: Settings) -> Review:
    """Add to the faults of reading those that only the growth source and the stands' rules bring out."""
    faults, notices = tuple(reading.findings.faults), tuple(map(str, reading.findings.notices))
    if reading.forest is None or reading.inventory is None:
        return Review(None, None, faults, (), notices)
    forest, reader = None if faults else reading.forest, reading.inventory
    try:
        problem = _problem(with_rules(reading.forest, settings), settings)
    except GrowthUndecided as error:
        return Review(forest, None, faults, error.faults, notices)
    except InputError as error:
        placed = (
            (
                replace(fault, file=reader.table.file, column=reader.chosen.get(fault.column, [""])[0])
                if fault.row
                else fault
            )
            for fault in error.faults
            # With rows missing, a fault of the whole forest may be their doing.
            if fault.row or not faults
        )
        return Review(
            forest, None, tuple(sorted((*faults, *placed), key=lambda fault: fault.row or 0)), (), notices
        )
    return Review(
        forest, None if faults else problem, faults, (), (*notices, *problem_notices(problem, settings))
    )
