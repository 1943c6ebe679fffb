"""From a forest's files to a Forest, with an account of how they were read and what is wrong."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from solver.common.columns import INVENTORY_COLUMNS, YIELD_COLUMNS
from solver.common.doubts import doubts_first
from solver.common.errors import Fault, InputError, quoted
from solver.common.messages import Message, Notices, listed
from solver.growth.models import YIELD_TABLE
from solver.inputs.events import brought_forward
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.inputs.shapes import Shapes, hectares
from solver.readers import exported
from solver.readers.findings import Findings
from solver.readers.inventories import inventory
from solver.readers.inventories.ageless_rows import doubt_zero_ages
from solver.readers.inventories.ages import choose_age_class, choose_measured_age
from solver.readers.inventories.as_of import settle_as_of
from solver.readers.inventories.harvest_columns import choose_felling_date, doubt_harvest_columns
from solver.readers.inventories.ids import read_ids
from solver.readers.inventories.layouts import refuse_age_class_matrix
from solver.readers.inventories.offers import Offer, make_offers
from solver.readers.inventories.optional_columns import leave_out_unreadable, named_columns
from solver.readers.inventories.size import refuse_just_too_many_stands, refuse_too_many_stands
from solver.readers.inventories.slips import doubt_proportions
from solver.readers.inventories.unit_doubts import doubt_units
from solver.readers.inventories.unknown_codes import settle_codes
from solver.readers.inventories.volume_columns import doubt_volume_columns, species_volumes
from solver.readers.inventories.witnesses import settle_units
from solver.readers.joined_sheets import joined_sheets
from solver.readers.maps import spatial
from solver.readers.maps.map_checks import doubt_areas, doubt_overlaps
from solver.readers.prescriptions.basis import is_per_stand, with_basis
from solver.readers.prescriptions.opening import evident_roles, first_sheets, stand_sheets
from solver.readers.prescriptions.reading import PrescriptionReading, read_prescriptions
from solver.readers.prescriptions.stands import match_stands, own_stands, shared_key
from solver.readers.sheet_choice import chosen_sheet, has_yield_sheet
from solver.readers.source import Source, read_source
from solver.readers.tables.recognition import choose_columns
from solver.readers.tables.sheet import Sheet
from solver.readers.tables.sheets import read_sheets
from solver.readers.tables.table import table_in
from solver.readers.tables.values import TableReader
from solver.readers.wood_columns import in_solid_volume
from solver.readers.woodstock.files import is_woodstock_path
from solver.readers.woodstock.reading import read_woodstock
from solver.readers.yield_tables.curve_keys import with_curves
from solver.readers.yield_tables.species_keys import settle_key
from solver.readers.yield_tables.yield_classes import with_classes
from solver.readers.yield_tables.yields import YieldReading, name_unused, read_yields

# The last two are told apart by their content, so either file may be given as either.
ROLES = ("inventory", "yields", "neighbours", "map", "prescriptions", "treatments")
_OF_PRESCRIPTIONS = ROLES[-2:]


@dataclass(eq=False)
class Reading:
    """The result of reading a forest's files.

    While `findings` has faults, `forest` is None or holds only the rows without one, so that later checks can
    add their faults to the same list. `inventory` and `yields` tell which headers and units were used, and
    are None for a table that was not reached. So does `prescriptions`, with which there may be no inventory.
    """

    findings: Findings = field(default_factory=Findings)
    forest: Forest | None = None
    inventory: TableReader | None = None
    yields: TableReader | None = None
    prescriptions: PrescriptionReading | None = None
    # What the settings sheet, yield_sheet, prescription_sheet and map_id can name.
    choices: dict[str, list[str]] = field(default_factory=dict)
    # Columns that look useful, and are used only once the settings name them.
    offers: list[Offer] = field(default_factory=list)

    @property
    def read_in(self) -> list[str]:
        """The units of wood, other than m³, whose factors the forest depends on."""
        readers = (self.inventory, self.yields, self.prescriptions and self.prescriptions.reader)
        return sorted({wood for one in readers if one for wood in one.read_in})

    @property
    def stand_reader(self) -> TableReader | None:
        """That of the table by whose rows the forest's stands are numbered."""
        return self.inventory or (self.prescriptions.reader if self.prescriptions else None)

    @property
    def whole_forest(self) -> Forest | None:
        """None unless all of it could be read."""
        return None if self.findings.faults else self.forest


def read_forest(
    inventory: str | Path | None,
    settings: Settings | None = None,
    *,
    yields: str | Path | None = None,
    neighbours: str | Path | None = None,
    map: str | Path | None = None,
    prescriptions: str | Path | Sequence[str | Path] | None = None,
) -> Forest | Any:
    """Read an inventory, which is a table or a GIS layer, with the files that go with it.

    yields: a yield table. One on another sheet of the inventory's workbook is found without this.
    neighbours: a table of stand and neighbour, for green-up.
    map: a GIS layer to join to the inventory by stand id.
    prescriptions: a simulator's table of each stand's possible futures, or that and the table which names
        their treatments. If its figures are the whole stand's, the inventory may be None.

    A Woodstock model's `.pri` file gives what `read_woodstock` does.

    Raises InputError with every fault in the files, by row and column.
    """
    if inventory and is_woodstock_path(inventory) and not (yields or neighbours or map or prescriptions):
        return read_woodstock(inventory, settings)
    tables = [prescriptions] if isinstance(prescriptions, str | Path) else prescriptions or ()
    reading = read_files(read_sources(inventory, yields, neighbours, map, *tables), settings or Settings())
    if reading.findings.faults or reading.forest is None:
        raise InputError(*reading.findings.faults)
    return reading.forest


def read_sources(*paths: str | Path | None) -> dict[str, Source]:
    """Load the files at `paths`, given in the order of ROLES with None for any absent, keyed by role.

    Prescriptions that are loaded so have higher limits than those of an upload.
    """
    if any(paths[len(ROLES) :]):
        raise InputError(Message("readers.prescriptions.too-many-files"))
    if model := next(filter(is_woodstock_path, paths), None):
        raise InputError(Fault(Message("woodstock.no-stands"), Path(model).name))
    given = {role: path for role, path in zip(ROLES, paths, strict=False) if path is not None}
    return {role: read_source(path, role in _OF_PRESCRIPTIONS) for role, path in given.items()}


def read_files(sources: dict[str, Source], settings: Settings) -> Reading:
    """Read a forest from its `sources`, which are keyed by ROLES and include an inventory or prescriptions.

    Bad input raises nothing: its faults are in the result, in order of file and row.
    """
    reading = _read_all(sources, settings)
    if reading.findings.faults and (others := _with_own_prescriptions(sources, settings)):
        reading = _read_all(others, settings)
        message = Message("readers.prescriptions.recognised", file=sources["inventory"].name)
        reading.findings.log.insert(0, message)
    return reading


def _with_own_prescriptions(sources: dict[str, Source], settings: Settings) -> dict[str, Source] | None:
    """In their right roles, if what was given as the inventory is a table of prescriptions, or holds one."""
    source = sources.get("inventory")
    given = [sources[role] for role in _OF_PRESCRIPTIONS if role in sources]
    if source is None or len(given) > 1 or any(one.content == source.content for one in given):
        return None
    sheets = first_sheets(source, settings)
    roles = evident_roles(source, sheets, settings)
    if "prescriptions" not in roles.values():
        return None
    others = {
        role: one for role, one in sources.items() if role != "inventory" or stand_sheets(sheets, roles)
    }
    return others | dict(zip(_OF_PRESCRIPTIONS, [source, *given], strict=False))


def _read_all(sources: dict[str, Source], settings: Settings) -> Reading:
    reading = Reading()
    try:
        _read(
            reading,
            sources,
            settings.changed(inventory_date=settings.file_date) if settings.file_date else settings,
        )
        if reading.forest and not reading.findings.faults:
            forest, reading.forest = reading.forest, None
            reading.forest = brought_forward(forest, settings)
            reading.findings.notices += Notices(reading.forest.notices).messages[len(forest.notices) :]
    except InputError as error:
        reading.findings.faults += error.faults
    # A column that serves twice, as an id and as a key, gives its faults twice.
    reading.findings.faults = sorted(
        dict.fromkeys(reading.findings.faults),
        key=lambda fault: (fault.row is not None, fault.file, fault.row or 0),
    )
    return reading


def _read(reading: Reading, sources: dict[str, Source], settings: Settings) -> None:
    if tables := [sources[role] for role in _OF_PRESCRIPTIONS if role in sources]:
        reading.prescriptions = read_prescriptions(tables, settings, reading.findings, reading.choices)
    if "inventory" in sources:
        _read_inventory(reading, sources, settings)
    elif reading.prescriptions:
        _read_without_inventory(reading, reading.prescriptions, sources, settings)
    else:
        raise InputError(Message("readers.prescriptions.no-files"))


def _read_without_inventory(
    reading: Reading, read: PrescriptionReading, sources: dict[str, Source], settings: Settings
) -> None:
    findings = reading.findings
    if read.table is None:
        return
    stands = own_stands(read, findings)
    shapes = _shapes(reading, read.reader, sources, (), stands["stand"]) if "map" in sources else None
    if shapes and shapes.crs and stands["area"].isna().all():
        stands["area"] = hectares(shapes)
        findings.notices.append(Message("readers.inventory.areas-from-shapes"))
    if "yields" in sources:
        findings.notices.append(Message("readers.prescriptions.yields-unused", file=sources["yields"].name))
    neighbours = None
    if "neighbours" in sources:
        neighbours = spatial.read_neighbours(sources["neighbours"], stands["stand"], settings, findings)
    table = with_basis(read, stands, findings)
    if not table.is_per_stand and len(lacking := stands["stand"][stands["area"].isna()]):
        message = Message("readers.prescriptions.needs-areas", stands=listed(lacking))
        remedy = () if read.stated_areas else quoted(["stand"])
        raise InputError(Fault(message, read.reader.table.file, setting="prescriptions_per", choices=remedy))
    if not findings.faults:
        notices = Notices(doubts_first(findings.notices))
        reading.forest = Forest(stands, None, notices, None, neighbours, shapes, prescriptions=table)


def _read_inventory(reading: Reading, sources: dict[str, Source], settings: Settings) -> None:
    findings, source, read = reading.findings, sources["inventory"], reading.prescriptions
    refuse_too_many_stands(source, settings)
    sheets = read_sheets(source, settings.encoding, findings, settings.columns.get("stand", ()))
    if read and len(sheets) > 1:
        roles = evident_roles(source, sheets, settings)
        sheets = [sheet for sheet in sheets if sheet.name not in roles] or sheets
    refuse_just_too_many_stands(source, sheets, settings)
    reader = reading.inventory = _open_table(
        reading, source, [*sheets, *joined_sheets(sheets, settings.columns)], settings
    )
    sheets = [sheet for sheet in sheets if sheet.name not in reader.table.sheet.parts]
    reader.has_yield_table = "yields" in sources
    is_schedule = exported.choose_schedule_columns(reader)
    if is_schedule:
        sheets = [sheet for sheet in sheets if not exported.is_other_sheet(sheet.name)]
    else:
        key = shared_key(reader, read) if read else {}
        choose_columns(reader, key | settings.columns | species_volumes(reader))
        doubt_volume_columns(reader)
        choose_measured_age(reader)
        choose_age_class(reader)
        if not read:
            refuse_age_class_matrix(reader)
        doubt_harvest_columns(reader)
        choose_felling_date(reader)
    inventory.select_rows(reader, is_schedule)
    if not is_schedule:
        settle_codes(reader)
    settle_as_of(reader)
    leave_out_unreadable(reader, named_columns(settings))
    ids = read_ids(reader)
    shapes = _shapes(reading, reader, sources, sheets, ids)
    mapped_area = pd.Series(hectares(shapes), ids.index) if shapes and shapes.crs else None
    prescribed = _prescribed(read, reader, ids, mapped_area) if read else None
    settle_units(reader, ids, is_mapped=mapped_area is not None)
    rows = inventory.read_rows(reader, ids, mapped_area, prescribed)

    others = [sheet for sheet in sheets if sheet is not reader.table.sheet and not sheet.shapes]
    table, yields = _open_yields(reading, sources, others, rows, settings), None
    if table:
        settle_key(reader, table, rows)
        yields = read_yields(table, _curve_keys(rows), rows["age"].max())
    if table and yields:
        rows = with_curves(reader, table, rows, {*yields.points["curve"], *yields.broken})
        _settle_broken_curves(table, yields, _curve_keys(rows))
    crop_ages = rows["age"].mask(inventory.need_no_age(reader, prescribed))
    doubt_units(reader, rows.assign(age=crop_ages), yields.points if yields else None)
    rows = inventory.without_doubtful_columns(reader, rows)
    reading.offers = make_offers(reader, settings)
    findings.log[:0] = [one.describe() for one in (reader, table) if one]
    neighbours = None
    if "neighbours" in sources:
        neighbours = spatial.read_neighbours(sources["neighbours"], ids, settings, findings)

    sound = ~rows.index.isin([fault.row for fault in findings.faults if fault.file == reader.table.file])
    of_table = table and (not yields or any(fault.file == table.table.file for fault in findings.faults))
    if of_table or not sound.any() or any(fault.row is None for fault in findings.faults):
        return
    if read and read.table is None:
        return
    stands, measurements = inventory.as_stands(reader, rows[sound], mapped_area)
    if table and yields:
        unused = set(yields.points["curve"])
        stands, yields, used = with_classes(reader, table, stands, yields)
        name_unused(table, yields, unused - used)
    if shapes:
        shapes = replace(shapes, geometry=shapes.geometry[rows.index.get_indexer(stands.index)])
        doubt_overlaps(reader, stands, shapes)
    if mapped_area is not None:
        doubt_areas(reader, stands, mapped_area[stands.index].to_numpy())
    points, details = (yields.points, yields.details) if yields else (None, None)
    doubt_proportions(reader, stands, points if settings.growth in (None, YIELD_TABLE) else None)
    if not read:
        doubt_zero_ages(reader, rows[sound], stands, points)
    in_acres = reader.units.get("area") == "acres"
    prescriptions = with_basis(read, stands, findings, in_acres) if read else None
    notices = Notices(doubts_first(findings.notices))
    forest = Forest(stands, points, notices, measurements, neighbours, shapes, details, prescriptions)
    forest = replace(forest, yield_outputs=yields.outputs if yields else None)
    reading.forest = in_solid_volume(forest, reader, table)


def _prescribed(
    read: PrescriptionReading, reader: TableReader, ids: pd.Series, mapped_area: pd.Series | None
) -> inventory.Prescribed:
    """While the table has faults, any stand may be in it."""
    match_stands(read, reader, ids)
    rows = np.ones(len(ids), bool) if read.table is None else read.table.places_of(ids) >= 0
    if not rows.all():
        reader.findings.log.append(
            Message("readers.prescriptions.others-grow", stands=listed(ids[~rows].unique()))
        )
    has_areas = "area" in {*reader.chosen, *reader.settings.fill} or mapped_area is not None
    return inventory.Prescribed(rows, is_per_stand(read, has_areas))


def _open_yields(
    reading: Reading, sources: dict[str, Source], others: list[Sheet], rows: pd.DataFrame, settings: Settings
) -> TableReader | None:
    """The yield table: a file of its own, or one of the inventory's `others` sheets."""
    findings, source = reading.findings, sources.get("yields", sources["inventory"])
    try:
        if "yields" in sources:
            sheets = read_sheets(source, settings.encoding, findings)
            reading.yields = _open_table(reading, source, sheets, settings, "yield_")
        elif has_yield_sheet(others, rows, settings):
            reading.yields = _open_table(reading, source, others, settings, "yield_")
    except InputError as error:
        findings.faults += error.faults
    read = reading.yields.table.sheet.name if reading.yields else None
    if unread := listed(sheet.name for sheet in others if sheet.name != read):
        findings.log.append(Message("readers.sheet.unread", file=sources["inventory"].name, sheets=unread))
    return reading.yields


def _curve_keys(rows: pd.DataFrame) -> set[str]:
    return {key for name in ("curve", "regrowth_curve") for key in rows.get(name, ())}


def _settle_broken_curves(table: TableReader, yields: YieldReading, wanted: set[str]) -> None:
    """A stand with no curve, or one between classes, could need any of them."""
    is_open = not wanted or wanted - {*yields.points["curve"], *yields.broken, ""}
    for curve, faults in yields.broken.items():
        if is_open or curve in wanted:
            table.findings.faults += faults
        else:
            message = Message("readers.yields.broken-unused", curve=curve, fault=faults[0].located)
            table.findings.notices.append(message)


def _open_table(
    reading: Reading, source: Source, sheets: Sequence[Sheet], settings: Settings, prefix: str = ""
) -> TableReader:
    names = reading.choices[f"{prefix}sheet"] = [sheet.name for sheet in sheets if sheet.name]
    sheet, index = chosen_sheet(source, sheets, settings, prefix)
    file = f"{source.name} ({sheet.name})" if prefix and len(names) else source.name
    if sheet.parts:
        shifts = (Message("readers.sheet.shift", sheet=name, rows=rows) for name, rows in sheet.parts.items())
        reading.findings.notices.append(
            Message("readers.sheet.joined", shifts=listed(shifts, len(sheet.parts)))
        )
    table = exported.in_english(table_in(file, sheet, index, reading.findings))
    exported.refuse_results(table, as_inventory=not prefix)
    columns = YIELD_COLUMNS if prefix else INVENTORY_COLUMNS
    return TableReader(table, columns, settings, reading.findings, prefix)


def _shapes(
    reading: Reading, reader: TableReader, sources: dict[str, Source], sheets: Sequence[Sheet], ids: pd.Series
) -> Shapes | None:
    """A polygon a row: from the map, the inventory itself, or a layer beside it in its GeoPackage."""
    settings, findings = reader.settings, reading.findings
    mapped, source = spatial.own_shapes(reader.table, ids), sources.get("map") or sources["inventory"]
    if "map" in sources:
        named = [*(settings.map_id or ()), *reader.chosen.get("stand", ())]
        sheets = read_sheets(source, settings.encoding, findings, named)
    if "map" in sources or (not mapped and any(sheet.shapes for sheet in sheets)):
        layers = spatial.map_tables(source, sheets, findings)
        reading.choices["map_id"] = list(dict.fromkeys(text for layer in layers for text in layer.headers))
        mapped = spatial.joined_shapes(layers, ids, settings, findings)
    if not mapped:
        return None
    return Shapes(mapped[0].reindex(ids).replace({np.nan: None}).to_numpy(dtype=object), mapped[1])
