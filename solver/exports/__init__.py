"""Plans as sentences and files, whichever model made them."""

from solver.exports import sentences
from solver.exports.carbon import carbon_basis, carbon_compared, carbon_scope
from solver.exports.cash import budgets, cash_headings, has_kinds_of_cash, kind_columns, kind_name
from solver.exports.csv_files import (
    inventory_csv,
    plan_csv,
    schedule_csv,
    to_csv,
    updated_inventory_csv,
    updated_prescriptions_csv,
)
from solver.exports.deliveries import ALL_WOOD, mill_name, mill_table, wood_name
from solver.exports.large_clearcut import large_felling
from solver.exports.lasting import toward_steady, yield_ignores_limits
from solver.exports.layers import geojson_bytes, geopackage_bytes
from solver.exports.lead import lead_figures
from solver.exports.limits import limit_headings, limit_summary, limit_summary_head, limits_in_words
from solver.exports.operations import (
    SEPARATOR,
    action_labels,
    action_names,
    choices_by_stand,
    crop_labels,
    divided_stands,
    lists_operations,
    operations_by_stand,
    what_follows,
)
from solver.exports.results import write_folder, write_results
from solver.exports.stress import futures_in_words, safe_promise, stress_figures, stress_files
from solver.exports.templates import template_bytes
from solver.exports.totals import part_name, totals_headings
from solver.exports.trust import caveats, growth_trust, notable
from solver.exports.valuation import change_head, change_notes, change_rows, valuation_headings
from solver.exports.without_advice import for_reader, notices_for_reader
from solver.exports.woodstock import MODEL_TABLES, model_csv, model_results, model_workbook, schedule_section
from solver.exports.workbook import workbook_bytes

__all__ = [
    "ALL_WOOD",
    "MODEL_TABLES",
    "SEPARATOR",
    "action_labels",
    "action_names",
    "budgets",
    "carbon_basis",
    "carbon_compared",
    "carbon_scope",
    "cash_headings",
    "caveats",
    "change_head",
    "change_notes",
    "change_rows",
    "choices_by_stand",
    "crop_labels",
    "divided_stands",
    "for_reader",
    "futures_in_words",
    "geojson_bytes",
    "geopackage_bytes",
    "growth_trust",
    "has_kinds_of_cash",
    "inventory_csv",
    "kind_columns",
    "kind_name",
    "large_felling",
    "lead_figures",
    "limit_headings",
    "limit_summary",
    "limit_summary_head",
    "limits_in_words",
    "lists_operations",
    "mill_name",
    "mill_table",
    "model_csv",
    "model_results",
    "model_workbook",
    "notable",
    "notices_for_reader",
    "operations_by_stand",
    "part_name",
    "plan_csv",
    "safe_promise",
    "schedule_csv",
    "schedule_section",
    "sentences",
    "stress_figures",
    "stress_files",
    "template_bytes",
    "to_csv",
    "totals_headings",
    "toward_steady",
    "updated_inventory_csv",
    "updated_prescriptions_csv",
    "valuation_headings",
    "what_follows",
    "wood_name",
    "workbook_bytes",
    "write_folder",
    "write_results",
    "yield_ignores_limits",
]
