"""Everything that stands between a forest's files and a frontier, in one list."""

from dataclasses import dataclass, replace

from solver.common.doubts import Doubt, doubts_first
from solver.common.errors import Fault, GrowthUndecided, InputError
from solver.common.messages import Message
from solver.inputs.forest import Forest, with_rules
from solver.inputs.prescriptions import with_prescriptions
from solver.inputs.settings import Settings
from solver.inputs.shown_units import check_units
from solver.plans.model import Preview
from solver.readers.prescriptions.questions import prescription_questions
from solver.readers.reading import Reading
from solver.workflows.figures import Figures, forest_figures
from solver.workflows.solving import model_for


@dataclass(frozen=True, eq=False)
class Review:
    """`undecided` is what the settings must still say about growth. The files may be sound all the same.

    There are `figures` whenever there is a `forest`. Among the `notices`, doubts come first.
    """

    forest: Forest | None
    preview: Preview | None
    faults: tuple[Fault, ...]
    undecided: tuple[Fault, ...]
    notices: tuple[Message, ...]
    figures: Figures | None = None

    def sound_forest(self) -> Forest:
        """The forest, or an InputError with all that is wrong."""
        if self.faults or self.undecided or self.forest is None:
            raise InputError(*self.faults, *self.undecided)
        return self.forest


def review(reading: Reading, settings: Settings) -> Review:
    """Add to the faults of reading those that only the growth source and the stands' rules bring out."""
    table = reading.forest.prescriptions if reading.forest else None
    settings = with_prescriptions(settings, table)
    found = _previewed(reading, settings)
    if found.forest is None:
        return found
    try:
        ruled = with_rules(found.forest, settings)
    except InputError:
        # Its faults are among those found already.
        ruled = with_rules(found.forest, Settings())
    read = reading.prescriptions
    questions = prescription_questions(read, table, settings) if read and table is not None else []
    return replace(
        found,
        figures=forest_figures(ruled, settings, found.preview),
        notices=tuple(doubts_first([*found.notices, *questions])),
    )


def _previewed(reading: Reading, settings: Settings) -> Review:
    faults, notices = tuple(reading.findings.faults), tuple(reading.findings.notices)
    if reading.forest is None:
        return Review(None, None, faults, (), notices)
    forest, reader = None if faults else reading.forest, reading.stand_reader
    try:
        check_units(settings)
        preview = model_for(settings).preview(with_rules(reading.forest, settings), settings)
    except GrowthUndecided as error:
        return Review(forest, None, faults, error.faults, notices)
    except InputError as error:
        placed = (
            (
                replace(fault, file=reader.table.file, column=reader.chosen.get(fault.column, [""])[0])
                if fault.row and reader
                else fault
            )
            for fault in error.faults
            # With rows missing, a fault of the whole forest may be their doing.
            if fault.row or not faults
        )
        faults = tuple(sorted((*faults, *placed), key=lambda fault: fault.row or 0))
        return Review(forest, None, faults, (), (*notices, *_doubts_beside(error, reading.forest, settings)))
    return Review(forest, None if faults else preview, faults, (), (*notices, *preview.notices))


def _doubts_beside(error: InputError, forest: Forest, settings: Settings) -> list[Doubt]:
    """Those on the stands that have no fault. A growth source that suits them may mend the others too."""
    rows = [fault.row for fault in error.faults]
    if None in rows:
        return []
    try:
        ruled = with_rules(forest, settings)
        others = ruled.stands.assign(reserved=ruled.reserved | ruled.stands.index.isin(rows))
        preview = model_for(settings).preview(replace(ruled, stands=others), settings)
    except InputError:
        return []
    return [notice for notice in preview.notices if isinstance(notice, Doubt)]
