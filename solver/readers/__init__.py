"""From a forest's files to a Forest."""

from solver.readers.findings import Findings
from solver.readers.inventories.offers import Offer
from solver.readers.prescriptions.reading import PrescriptionReading
from solver.readers.reading import ROLES, Reading, read_files, read_forest, read_sources
from solver.readers.roles import role_of
from solver.readers.source import (
    MOST_BYTES,
    MOST_UNPACKED_BYTES,
    SHAPEFILE_PARTS,
    Source,
    check_file_size,
    opened_zip,
    read_source,
    shapefile_of,
    zipped,
)
from solver.readers.tables.cells import cell_text, number_readings
from solver.readers.tables.headers import unit_of
from solver.readers.tables.values import TableReader
from solver.readers.woodstock.files import (
    ModelFiles,
    is_section,
    is_whole_model,
    is_woodstock,
    is_woodstock_path,
    packed_model,
    unpacked_model,
    with_model_files,
)
from solver.readers.woodstock.reading import WoodstockReading, read_model, read_woodstock

__all__ = [
    "MOST_BYTES",
    "MOST_UNPACKED_BYTES",
    "ROLES",
    "SHAPEFILE_PARTS",
    "Findings",
    "ModelFiles",
    "Offer",
    "PrescriptionReading",
    "Reading",
    "Source",
    "TableReader",
    "WoodstockReading",
    "cell_text",
    "check_file_size",
    "is_section",
    "is_whole_model",
    "is_woodstock",
    "is_woodstock_path",
    "number_readings",
    "opened_zip",
    "packed_model",
    "read_files",
    "read_forest",
    "read_model",
    "read_source",
    "read_sources",
    "read_woodstock",
    "role_of",
    "shapefile_of",
    "unit_of",
    "unpacked_model",
    "with_model_files",
    "zipped",
]
