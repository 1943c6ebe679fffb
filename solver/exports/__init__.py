"""Plans as sentences and files, whichever model made them."""

from solver.exports import sentences
from solver.exports.csv_files import inventory_csv, schedule_csv, to_csv
from solver.exports.layers import geojson_bytes, geopackage_bytes
from solver.exports.results import write_folder, write_results
from solver.exports.templates import template_bytes
from solver.exports.workbook import workbook_bytes, write_workbook

__all__ = [
    "geojson_bytes",
    "geopackage_bytes",
    "inventory_csv",
    "schedule_csv",
    "sentences",
    "template_bytes",
    "to_csv",
    "workbook_bytes",
    "write_folder",
    "write_results",
    "write_workbook",
]
