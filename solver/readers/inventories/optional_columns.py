"""Columns that a plan can do without, and whose headers an inventory may use for something else.

One that is found by its header alone and cannot be read is carried through, and asked about.
"""

from collections.abc import Collection

from solver.common.columns import OPTIONAL
from solver.common.doubts import Answer, Doubt
from solver.common.messages import Message
from solver.inputs.settings import Settings
from solver.readers.tables.cells import is_blank
from solver.readers.tables.values import TableReader


def named_columns(settings: Settings) -> set[str]:
    """The standard columns that the user has said something about, and so means to use."""
    return {*settings.columns, *settings.units, *settings.fill}


def leave_out_unreadable(reader: TableReader, named: Collection[str]) -> None:
    """Stop using each optional column of numbers that has a fault, unless it is among those `named`."""
    for name in OPTIONAL:
        if name in reader.chosen and name not in named and reader.columns[name].kind == "number":
            trial = reader.on_trial()
            trial.read(name)
            if trial.findings.faults and not _is_meant(trial, name):
                first = trial.findings.faults[0].located
                noun = reader.columns[name].noun
                header = reader.chosen[name][0]
                leave_out(
                    reader,
                    name,
                    Message("readers.optional.unreadable", header=header, column=noun, fault=first),
                )


def _is_meant(trial: TableReader, name: str) -> bool:
    """Whether the faults of the column `name`, just read, are slips in one that a plan of supply rests on.

    Without the column that plan would go on with no fire, or with its coppice taken as planted.
    """
    filled = sum(not is_blank(cell) for cell in trial.table.cells[trial.chosen[name][0]])
    return trial.settings.model == "estate" and 2 * len(trial.findings.faults) < filled


def leave_out(reader: TableReader, name: str, reason: Message) -> None:
    """Carry the column that was chosen as `name`, and offer to use it after all."""
    (header,) = reader.chosen.pop(name)
    use = Answer(Message("readers.answer.use-column", header=header), {"columns": {name: header}})
    reader.findings.notices.append(Doubt(f"unused-{name}", reason, use))
