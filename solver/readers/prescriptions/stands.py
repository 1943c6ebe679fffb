"""The stands that a table of prescriptions is for: the inventory's, or else its own."""

from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.columns import INVENTORY_COLUMNS, carried_name
from solver.common.errors import Fault, quoted
from solver.common.headers import plain_words
from solver.common.messages import Message, listed
from solver.readers.findings import Findings
from solver.readers.prescriptions.cells import MOST_FAULTS
from solver.readers.prescriptions.reading import PrescriptionReading
from solver.readers.prescriptions.treatments import respelt
from solver.readers.tables.recognition import header_named
from solver.readers.tables.sheet import Sheet
from solver.readers.tables.table import Table
from solver.readers.tables.values import TableReader


def shared_key(inventory: TableReader, reading: PrescriptionReading) -> dict[str, list[str]]:
    """As the settings' [columns]: the headers of the table's ids, if the inventory has them all."""
    headers = [header_named(inventory, text) for text in reading.reader.chosen.get("stand", ())]
    return {"stand": list(filter(None, headers))} if headers and all(headers) else {}


def match_stands(reading: PrescriptionReading, inventory: TableReader, ids: pd.Series) -> None:
    """Spell the table's stands as the inventory's `ids`, and settle those that it lacks."""
    table = reading.table
    if table is None:
        return
    findings, file = inventory.findings, reading.reader.table.file
    written = table.stands
    own = {tuple(plain_words(label)): label for label in reading.stands.columns}
    parts = [own.get(tuple(plain_words(header))) for header in inventory.chosen.get("stand", ())]
    if len(parts) > 1 and all(parts):
        written = reading.stands[parts].agg("/".join, axis=1).to_numpy(object)
    stands = respelt(written, set(ids))
    if (is_respelt := stands != written).any():
        facts = {"ids": listed(written[is_respelt]), "others": listed(stands[is_respelt])}
        findings.notices.append(Message("readers.prescriptions.respelt", file=file, **facts))
    is_listed = pd.Index(stands).isin(ids)
    rows = reading.stands.index[~is_listed]
    if not is_listed.any():
        message = Message(
            "readers.prescriptions.no-stand-listed", ids=listed(stands, 4), others=listed(ids, 4)
        )
        findings.faults.append(Fault(message, file, setting="prescription_columns.stand"))
    elif len(rows) and inventory.settings.unlisted_stands:
        findings.notices.append(Message("readers.prescriptions.left-out", stands=listed(stands[~is_listed])))
    elif len(rows):
        header = reading.reader.chosen["stand"][-1]
        for row, stand in zip(rows[:MOST_FAULTS], stands[~is_listed], strict=False):
            message = Message("readers.prescriptions.unlisted", stand=stand)
            findings.faults.append(
                Fault(message, file, row, header, "unlisted_stands", quoted(["leave-out"]))
            )
        if len(rows) > MOST_FAULTS:
            message = Message("readers.prescriptions.more-rows", count=len(rows) - MOST_FAULTS)
            findings.faults.append(Fault(message, file, rows[MOST_FAULTS]))
    table = replace(table, stands=stands)
    reading.table = (
        table if is_listed.all() else table.only(is_listed[table.stand]) if is_listed.any() else None
    )
    reading.stands = reading.stands[is_listed]


def own_stands(reading: PrescriptionReading, findings: Findings) -> pd.DataFrame:
    """As a Forest's, with no age, and an area only if the table has one."""
    assert reading.table is not None
    columns, chosen = reading.stands, reading.reader.chosen
    stands = pd.DataFrame({"stand": reading.table.stands, "area": np.nan, "age": np.nan}, columns.index)
    stands["stand"] = stands["stand"].astype(str)
    areas = [header for header in chosen.get("area", ()) if header in columns]
    for header in areas:
        cells = {header: [float(text) if text else "" for text in columns[header]]}
        table = Table(reading.reader.table.file, Sheet("", []), cells, columns.index.tolist(), {}, [])  # type: ignore[arg-type]
        reader = TableReader(
            table, INVENTORY_COLUMNS, reading.reader.settings, findings, chosen={"area": areas}
        )
        stands["area"] = reader.read("area")
    used = [*areas, *chosen["stand"] * (len(chosen["stand"]) == 1)]
    carried = columns.drop(columns=used).rename(columns=carried_name)
    if len(carried.columns):
        findings.log.append(Message("readers.inventory.carried", headers=listed(carried.columns, 20)))
    return stands.join(carried)
