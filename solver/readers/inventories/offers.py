"""Columns that look like a stand's own costs or tenure, and are not used until the settings name them."""

from dataclasses import dataclass

from solver.common.columns import INVENTORY_COLUMNS, ONLY_IF_NAMED
from solver.common.doubts import Answer, remedy_of
from solver.common.messages import Message
from solver.inputs.named_columns import IN_ONE_ROTATION, columns_for_costs
from solver.inputs.settings import Settings
from solver.readers.inventories.answers import with_column
from solver.readers.inventories.retention_column import RETENTION, retention_question
from solver.readers.tables.cells import flag, is_blank
from solver.readers.tables.headers import candidates
from solver.readers.tables.values import TableReader


@dataclass(frozen=True)
class Offer:
    """The inventory's `header` may be the standard column `name`. Naming no header for it declines."""

    name: str
    header: str

    @property
    def reason(self) -> Message:
        return Message("costs.offer", header=self.header, column=INVENTORY_COLUMNS[self.name].noun)

    @property
    def answer(self) -> Answer:
        """For `Settings.answered`."""
        return with_column(self.name, self.header)

    @property
    def notice(self) -> Message:
        """With the line to add to a settings file. It is no doubt, since nothing waits for an answer."""
        return Message("readers.offer", reason=self.reason, remedy=remedy_of(self.answer))


def make_offers(reader: TableReader, settings: Settings) -> list[Offer]:
    """Give notice of each offer. Retention is asked about instead, lest protected trees be felled."""
    offers = []
    for offer in _offers_of(reader, settings):
        question = retention_question(reader, offer.header) if offer.name == RETENTION else None
        reader.findings.notices.append(question or offer.notice)
        offers += [] if question else [offer]
    return offers


def _offers_of(reader: TableReader, settings: Settings) -> list[Offer]:
    """Those that the settings' model can use, and on which their `columns` say nothing."""
    wanted = [
        column
        for column in ONLY_IF_NAMED
        if column.name not in {*reader.chosen, *(name for name, one in settings.columns.items() if not one)}
        and column.name not in reader.open_questions
        and (settings.model == "estate" or column.name in IN_ONE_ROTATION)
    ]
    taken = columns_for_costs(settings, reader.unused)
    free = [header for header in reader.unused if header not in taken]
    return [
        Offer(name, header)
        for name, headers in candidates(free, wanted).items()
        for header in headers
        if _could_serve(reader, name, header)
    ]


def _could_serve(reader: TableReader, name: str, header: str) -> bool:
    filled = [cell for cell in set(reader.table.cells[header]) if not is_blank(cell)]
    if INVENTORY_COLUMNS[name].kind == "flag":
        return any(map(flag, filled))
    return any(sign.isdigit() for cell in filled for sign in str(cell))
