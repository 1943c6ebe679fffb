"""From the files of prescriptions to the table, with what it says of each stand and how it was read."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.errors import InputError
from solver.common.messages import Message, listed
from solver.common.prescription_columns import PRESCRIPTION_COLUMNS
from solver.common.units import ACRE
from solver.inputs.prescription_settings import MOST_ACTIONS
from solver.inputs.prescriptions import Prescriptions
from solver.inputs.settings import Settings
from solver.readers.findings import Findings
from solver.readers.prescriptions import figures as figuring
from solver.readers.prescriptions import opening, units
from solver.readers.prescriptions.all_rows import all_cells
from solver.readers.prescriptions.arranging import Arrangement, arranged, plan_years
from solver.readers.prescriptions.fields import Field
from solver.readers.prescriptions.layout import SETTING, Layout, ask_for_missing, field_called, layout_of
from solver.readers.prescriptions.treatments import own_treatments, spelt_out, treatments_from
from solver.readers.source import Source
from solver.readers.tables.headers import joined_headers
from solver.readers.tables.values import TableReader


@dataclass(eq=False)
class PrescriptionReading:
    """`reader` has the file's name and its first rows. `table` is None while the files have faults.

    stands: for each of the table's, under the number of its first row, the text of each column that is the
        same in all its rows. fields: the origin of each of the table's figures.
    """

    reader: TableReader
    layout: Layout
    table: Prescriptions | None = None
    stands: pd.DataFrame = field(default_factory=pd.DataFrame)
    fields: dict[str, Field] = field(default_factory=dict)

    @property
    def labels(self) -> list[str]:
        """What the settings' [prescription_columns] can name."""
        return [one.label for one in self.layout.fields]

    @property
    def chosen(self) -> dict[str, list[str]]:
        """What that table would say, to be read as it was."""
        named = self.layout.named | {
            "products": [*self.layout.products.values()],
            "unused": self.layout.unused,
        }
        return {name: [one.label for one in own] for name, own in named.items() if own}

    @property
    def stated_areas(self) -> dict[str, str]:
        """ "hectare" or "acre", by each label that says so."""
        return {one.label: per for one in units.amount_fields(self.layout) if (per := units.stated_area(one))}


def read_prescriptions(
    sources: Sequence[Source], settings: Settings, findings: Findings, choices: dict[str, list[str]]
) -> PrescriptionReading:
    """Its table is not yet marked as the whole stands'. Raises InputError if no table can be opened."""
    own = Findings(notices=findings.notices, log=findings.log)
    main, second = opening.chosen_tables(sources, settings, own, choices)
    reader = opening.reader_of(main, own)
    reading = PrescriptionReading(reader, layout_of(reader, settings.prescription_columns))
    try:
        _read(reading, main, second)
    except InputError as error:
        own.faults += error.faults
    findings.faults += own.faults
    return reading


def _read(reading: PrescriptionReading, main: opening.Opened, second: opening.Opened | None) -> None:
    reader, layout = reading.reader, reading.layout
    faults = reader.findings.faults
    ask_for_missing(reader, layout)
    units.refuse_thousands(reader, layout)
    units.refuse_unit_prices(reader, layout)
    found = None if faults else arranged(all_cells(main, reader, layout), layout, main.source)
    if found is None:
        return
    # Only the first rows are shown again.
    reader.table = replace(main.sample.table, file=reader.table.file)
    figuring.refuse_impossible(found)
    reading.stands = _stand_columns(found)
    said = set(reading.stated_areas.values())
    is_per_acre = reader.settings.prescriptions_per == "acre" or (
        not reader.settings.prescriptions_per and said == {"acre"}
    )
    figures = figuring.figures_of(found, 1 / ACRE if is_per_acre else 1.0)
    treatments = _treatments(found, second) if second else own_treatments(found)
    action, names = found.actions()
    if not names and treatments.any():
        action, names = spelt_out(found, treatments, figures.yearly.get("volume"))
    if len(names) > MOST_ACTIONS:
        message = Message("readers.prescriptions.too-many-actions", count=len(names), limit=MOST_ACTIONS)
        reader.ask("action", message, f"{SETTING}.action", ("[]",))
    works = figuring.working_years(figures, action)
    years = plan_years(found, works)
    units.refuse_yearly_rates(reader, layout, years)
    figuring.refuse_other_horizons(found, figures, works)
    figuring.note_empty_stocks(found, figures)
    figuring.doubt_standing_volume(found, figures)
    figuring.doubt_harvest_over_stock(found, figures)
    if faults:
        return
    reading.fields = figures.fields
    reading.table = Prescriptions(
        stands=found.stand.texts,
        first=np.r_[0, np.cumsum(np.bincount(found.stand.codes[found.first]))],
        names=found.name.at(found.first),
        treatments=treatments,
        years=years,
        figures=figures.yearly,
        action=action.astype(np.int16),
        action_names=names,
        products=tuple(layout.products),
        value=figures.value,
        ending_value=figures.ending_value,
    )
    reader.findings.log += _account(reading)


def _stand_columns(found: Arrangement) -> pd.DataFrame:
    """As `PrescriptionReading.stands`. In the wide layout, such a column of numbers is no output."""
    cells, layout = found.cells, found.layout
    first = found.stand_rows
    columns: dict[str, Any] = {}
    for one in (*layout.named["stand"], *layout.holdings, *layout.notes):
        keys = cells.texts[one.label]
        if (keys.codes == keys.codes[first][found.stand.codes]).all():
            columns[one.label] = keys.at(first)
    has_choice = len(found.first) > len(first)
    areas = layout.named.get("area", [])
    for one in (*areas, *(one for one in layout.others if not one.years and has_choice)):
        column = cells.numbers[one.label]
        own = pd.Series(column, copy=False).groupby(found.stand.codes).first().to_numpy()
        differing = np.flatnonzero((column != own[found.stand.codes]) & ~np.isnan(column))
        if one in areas:
            cells.report(
                differing,
                lambda place: Message("readers.prescriptions.area-differs", stand=found.stand.at(place)),
                one.label,
                setting=f"{SETTING}.area",
                choices=("[]",),
            )
        if not len(differing) and not np.isnan(own).all():
            columns[one.label] = ["" if np.isnan(figure) else f"{figure:.15g}" for figure in own]
            if layout.is_wide or one in areas:
                del cells.numbers[one.label]
    return pd.DataFrame(columns, pd.Index(cells.rows[first].tolist(), name="row"), dtype=str)


def _treatments(found: Arrangement, second: opening.Opened) -> NDArray[Any]:
    """The second table's keys are under the same headers as the first one's, if it has those."""
    first = found.cells.reader
    reader = opening.reader_of(second, first.findings)
    fields = second.layout.fields
    keys = {name: first.chosen[name] for name in ("stand", "prescription")}
    named = {
        name: texts
        for name, texts in (first.settings.prescription_columns | keys).items()
        if texts and all(field_called(text, fields) for text in texts)
    }
    layout = layout_of(reader, named)
    if "stand" not in named and "stand" in layout.named and len(keys["stand"]) > 1:
        layout.named["stand"][:0] = layout.holdings
    if not {"treatment", "action"} & set(layout.named):
        layout.named["treatment"] = layout.notes[:1]
    cells = all_cells(second, reader, layout)
    header = (layout.headers("action") or layout.headers("treatment"))[0]
    reader.findings.log.append(
        Message("readers.prescriptions.read-treatments", file=reader.table.file, header=header)
    )
    return treatments_from(found, cells, layout)


def _origin(name: str, fields: Sequence[Field]) -> Message:
    headers = joined_headers([one.label for one in fields])
    return Message("readers.column.origin", name=PRESCRIPTION_COLUMNS[name].noun, headers=headers)


def _account(reading: PrescriptionReading) -> list[Message]:
    """How the table was understood, as lines for the log."""
    layout, table = reading.layout, reading.table
    assert table is not None
    file = reading.reader.table.file
    origins = [_origin(name, layout.named[name]) for name in reading.reader.chosen]
    facts = {"file": file, "count": len(table), "stands": len(table.stands)}
    years = {"first": str(table.years[0]), "last": str(table.years[-1])}
    shape = "wide" if layout.is_wide else "long"
    lines = [
        Message(f"readers.prescriptions.layout.{shape}", **facts, **years),
        Message("readers.table.read", file=file, columns=listed(origins, len(origins))),
    ]
    used = {*reading.fields.values(), *(one for own in layout.named.values() for one in own)}
    left = [one.label for one in layout.fields if one not in used and one.label not in reading.stands]
    lists = {
        "products": table.products,
        "actions": table.action_names,
        "others": table.other_columns,
        "unused": left,
    }
    lines += [
        Message(f"readers.prescriptions.listed.{kind}", file=file, names=listed(names, 20))
        for kind, names in lists.items()
        if names
    ]
    return lines
