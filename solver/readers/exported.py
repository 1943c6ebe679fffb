"""Files that this program wrote, when they come back as input.

A plan's schedule is read as the forest that it was made for. The other exports hold no forest, and are
refused. The headings here are those of files that exist already, so they must stay even if the exports
change.
"""

import re
from dataclasses import replace
from functools import cache
from itertools import product

from solver.common.columns import INVENTORY_COLUMNS, NAMED_COLUMNS, ONLY_FOR_READING
from solver.common.errors import Fault, InputError, quoted
from solver.common.language import ENGLISH, LANGUAGES
from solver.common.messages import Message, listed
from solver.common.units import NO_MEASURE
from solver.common.wording import UNIT_WORDS, entries, template_measure
from solver.growth.models import FITTED
from solver.inputs.crop_history import AS_OF
from solver.inputs.named_columns import standard_columns
from solver.readers.tables.cells import number_readings
from solver.readers.tables.headers import candidates
from solver.readers.tables.table import Table
from solver.readers.tables.values import TableReader

# A schedule's columns: their names in CSV and GIS layers, and their headings in the workbook.
_STAND_HEADINGS = {"stand": "Stand", "area": "Area (ha)", "age": "Age now (years)", "reserved": "Reserved"}
_IN_ACRES = _STAND_HEADINGS | {"area": "Area (acres)"}
_RESULT_HEADINGS = {
    "harvest_date": "Harvest date",
    "harvest_time": "Harvest time (years from inventory)",
    "harvest_age": "Age at harvest (years)",
    "harvest_volume": "Volume (m³)",
    "revenue": "Revenue ({currency})",
    "value": "Value today ({currency})",
    "second_harvest_date": "Second harvest date",
    "second_harvest_time": "Second harvest (years from inventory)",
    "second_harvest_volume": "Second harvest volume (m³)",
}
# Together with the stand's columns, these tell a schedule from anyone else's table.
_TELLING_RESULTS = ("harvest_time", "harvest_age", "harvest_volume")
# The same for the table of stands that goes with a schedule of operations.
_OPERATED_HEADINGS = {
    "harvest_date": "First clearcut date",
    "harvest_time": "First clearcut (years from inventory)",
    "harvest_age": "Age at first clearcut (years)",
    "first_ha": "First clearcut area (ha)",
    "harvest_volume": "First clearcut volume (m³)",
    "revenue": "First clearcut revenue ({currency})",
    "value": "Value today ({currency})",
    "next_op": "Next operation",
    "next_date": "Next operation date",
    "next_time": "Next operation (years from inventory)",
    "operations": "All operations",
    "plan_presc": "Prescription followed",
}
_TELLING_OPERATED = {"next_op", "next_time", "operations"}
# A GIS layer has all of these or none. One alone is the inventory's own.
_OPENINGS = ("opening", "opening_area", "openings")
# Only a plan that was out of date has this column.
_WARNING = ("plan_warning", "Plan warning")
# The headers that tell each of the exports that hold results alone.
_RESULTS_ALONE = (
    ("operations", {"stand", "part", "time", "action"}),
    ("operations", {"for_stand", "part", "time", "action"}),
    ("operations", {"Stand", "Operation", "Age when cut or tended (years)"}),
    ("totals", {"Period", "Harvest (m³ a year)", "Standing at the end (m³)"}),
    ("totals", {"Year", "Volume (m³)", "Area clearcut (ha)"}),
    ("frontier", {"Plan", "Promised supply (m³ a year)", "Choice"}),
    ("totals", {"plan", "period", "volume", "felled_area"}),
    ("totals", {"Year", "First-rotation volume (m³)", "Second-rotation volume (m³)"}),
    ("totals", {"plan", "limit", "period", "achieved"}),
    ("totals", {"Limit", "Period", "Achieved"}),
    ("totals", {"year", "logging", "haulage", "overheads", "costs", "cash_flow"}),
    ("operations", {"stand", "period", "product", "mill", "volume", "km", "revenue", "haulage"}),
    ("frontier", {"plan", "value", "value_bound"}),
    ("frontier", {"Plan", "Regulation, J_R (m⁶·years)", "Choice"}),
)
_BUSINESS_SHEETS = (
    "cash.sheet",
    "deliveries.sheet.mills",
    "deliveries.sheet.deliveries",
    "valuation.sheet",
    "valuation.change.title",
)
# How a translated workbook heads a standard column of the inventory.
_CARRIED = re.compile(rf".+ \[({'|'.join(INVENTORY_COLUMNS)})\]")
# The catalogue's entries that head the columns above in the workbook's other languages.
_TRANSLATED = (
    "exports.heading.",
    "exports.first-clearcut.",
    "exports.age-then",
    "exports.area-clearcut",
    "exports.volume-a-year",
    "objectives.supply.column",
    "objectives.regulation.raw-column",
)


def is_other_sheet(name: str) -> bool:
    """Whether a sheet of a plan's workbook is one of those that stand beside its stands."""
    sheets = ("summary", "schedule", "by-year", "by-period", "frontier", "assumptions", "charts", "limits")
    keys = [*(f"exports.sheet.{one}" for one in sheets), *_BUSINESS_SHEETS]
    return any(name == entries(Message.catalogues, code).get(key) for code in LANGUAGES for key in keys)


def in_english(table: Table) -> Table:
    """A sheet of a workbook that was exported in another language or other units, under the usual headings.

    Results are dropped, so only their names matter. The stands' area keeps its unit.
    """
    for code in LANGUAGES:
        names: dict[str, str] = {}
        for header in table.headers:
            usual = next(
                (text for pattern, text in _usual_headings(code) if pattern.fullmatch(header)), header
            )
            if code != ENGLISH and (carried := _CARRIED.fullmatch(header)):
                usual = carried[1]
            if usual == _STAND_HEADINGS["area"] and "acres" in header:
                usual = _IN_ACRES["area"]
            # The inventory's other columns come later, and may be headed alike.
            names[header] = header if usual in names.values() else usual
        is_export = _schedule_headers(list(names.values())) or any(
            telling <= set(names.values()) for _, telling in _RESULTS_ALONE
        )
        if is_export and len(set(names.values())) == len(names):
            return table.renamed(names)
    return table


@cache
def _usual_headings(language: str) -> list[tuple[re.Pattern[str], str]]:
    """A pattern for each heading in any units, with that heading in English, m³ and hectares."""
    english = entries(Message.catalogues)
    own = entries(Message.catalogues, language)
    found = []
    for key, text in own.items():
        if key.startswith(_TRANSLATED) and (language != ENGLISH or template_measure(text) != NO_MEASURE):
            pattern = _pattern(text)
            usual = english[key]
            for name in (name for name in UNIT_WORDS if f"{{{name}}}" in text + usual):
                measure = UNIT_WORDS[name]
                words = (
                    word for code, word in own.items() if re.fullmatch(rf"units\.word\.\w+\.{name}", code)
                )
                pattern = pattern.replace(rf"\{{{name}\}}", f"(?:{'|'.join(map(re.escape, words))})")
                usual = usual.replace(
                    f"{{{name}}}", english[f"units.word.{'m3' if measure.volume else 'ha'}.{name}"]
                )
            found.append((re.compile(pattern), usual))
    return found


def _pattern(heading: str) -> str:
    return re.escape(heading).replace(r"\{currency\}", "[^()]*")


def refuse_results(table: Table, as_inventory: bool) -> None:
    """Raise InputError if the table is an export that holds only results."""
    headers = table.headers
    kind = next((kind for kind, telling in _RESULTS_ALONE if telling <= set(headers)), None)
    # A yield table with a column for each age can look like schedules.csv, but an inventory cannot.
    if as_inventory and len(headers) > 1 and headers == ["stand", *map(str, range(1, len(headers)))]:
        kind = "harvest-times"
    if kind:
        raise InputError(Fault(Message(f"readers.results-alone.{kind}"), table.file))


def choose_schedule_columns(reader: TableReader) -> bool:
    """If the table is a plan's schedule, drop its results and choose the columns that the plan was made from.

    Returns whether it is one. The settings are often still those of the original inventory, so the reader
    keeps only those that can apply to this file.
    """
    found = _schedule_headers(reader.table.headers)
    if found is None:
        return False
    own, results = found
    file, settings, findings = reader.table.file, reader.settings, reader.findings
    for setting in ("skip_rows", "corrections"):
        if getattr(settings, setting):
            message = Message("readers.schedule.row-numbers", setting=setting)
            findings.faults.append(Fault(message, file, setting=setting))
    if results:
        findings.notices.append(
            Message("readers.schedule.results-left-out", file=file, headers=listed(results, 9))
        )
    if settings.growth == FITTED:
        _doubt_fit(reader)

    marks = _decimal_marks(reader.table, results or ["area", "age"])
    reader.table = _without_results(reader.table, results)
    own |= {
        name: name
        for name in standard_columns(settings)
        if name in reader.table.cells and name not in {*own, *ONLY_FOR_READING}
    }
    _choose(reader, own, marks)
    _note_unused(reader)
    return True


def _schedule_headers(headers: list[str]) -> tuple[dict[str, str], list[str]] | None:
    """The header of each of the stand's columns, and those of the results. None if this is no schedule.

    An exported inventory is one with no results.
    """
    if {*_STAND_HEADINGS, *_TELLING_RESULTS} <= set(headers):
        names = list(_RESULT_HEADINGS)
        if set(headers) >= _TELLING_OPERATED:
            names = [*_OPERATED_HEADINGS, *(one for one in headers if re.fullmatch(r"ops_\d+", one))]
            names += _opening_headers(headers)
        names.append(_WARNING[0])
        # A GIS layer ends with its next work.
        names += next(
            (pair for pair in (["year", "action"], ["plan_year", "plan_action"]) if headers[-2:] == pair), []
        )
        return {name: name for name in _STAND_HEADINGS}, [name for name in names if name in headers]
    for stands, results in product((_STAND_HEADINGS, _IN_ACRES), (_RESULT_HEADINGS, _OPERATED_HEADINGS)):
        if {*stands.values(), *map(results.get, _TELLING_RESULTS)} <= set(headers):
            patterns = (_pattern(heading) for heading in (*results.values(), _WARNING[1]))
            # The results come before the inventory's other columns, which may be headed alike.
            first = (
                next((one for one in headers if re.fullmatch(pattern, one)), None) for pattern in patterns
            )
            return dict(stands), [header for header in first if header]
    if headers[:3] == ["stand", "area", "age"] and AS_OF in headers:
        return {name: name for name in headers[:3]}, []
    return None


def _opening_headers(headers: list[str]) -> list[str]:
    """A GIS layer's fields on openings. They have a prefix if the inventory has one of their names."""
    for prefix in ("plan_", ""):
        names = [prefix + name for name in _OPENINGS]
        if set(headers) >= set(names):
            return [*names, *(one for one in headers if re.fullmatch(r"opens_\d+", one))]
    return []


def _doubt_fit(reader: TableReader) -> None:
    """A curve is fitted to each plot and visit, of which a schedule keeps only the latest mean."""
    named = reader.settings.columns.get("plot")
    plots = candidates(reader.table.headers, [reader.columns["plot"]]).get("plot") if named is None else named
    if plots:
        reader.ask(
            "plot", Message("readers.schedule.had-plots", header=plots[0]), "columns.plot", quoted([""])
        )
    else:
        reader.findings.notices.append(Message("readers.schedule.no-plots"))


def _decimal_marks(table: Table, results: list[str]) -> set[str]:
    """The marks that the results prove. They have many decimals, unlike an area such as 1.250."""
    readings = (number_readings(cell) for header in results for cell in table.cells[header])
    return {next(iter(reading)) for reading in readings if len(reading) == 1}


def _without_results(table: Table, results: list[str]) -> Table:
    """An inventory's column that had to give way to a result takes its own name again."""
    names = {}
    for header in table.headers:
        if header not in results:
            plain = header.removesuffix(" (inventory)")
            is_free = plain not in _STAND_HEADINGS and (plain in results or plain not in table.cells)
            names[header] = plain if is_free else header
    cells = {header: table.cells[header] for header in names}
    places = {header: table.places[header] for header in names}
    return replace(table, cells=cells, places=places).renamed(names)


def _choose(reader: TableReader, own: dict[str, str], marks: set[str]) -> None:
    """`own` gives the schedule's header for each standard column that it has, in standard units or acres."""
    settings, ignored = reader.settings, []
    chosen = {name: [header] for name, header in own.items()}
    others = set(reader.table.headers) - set(own.values())
    for name, headers in settings.columns.items():
        can_join = len(headers) < 2 or reader.columns[name].kind == "key"
        if name not in ("stand", "area", "age") and set(headers) <= others and can_join:
            chosen[name] = list(headers)
        elif headers != chosen.get(name):
            ignored.append(f"columns.{name}")
    reader.chosen = {name: chosen[name] for name in reader.columns if chosen.get(name)}

    standard = {
        name: "acres" if own[name] == _IN_ACRES["area"] else reader.columns[name].unit
        for name in own
        if chosen[name] == [own[name]] and reader.columns[name].units
    }
    ignored += [f"units.{name}" for name, unit in standard.items() if settings.units.get(name, unit) != unit]
    mark = next(iter(marks)) if len(marks) == 1 else settings.decimal_mark
    if settings.decimal_mark not in (None, mark):
        ignored.append("decimal_mark")
    reader.settings = settings.changed(
        columns=reader.chosen,
        units=settings.units | standard,
        decimal_mark=mark,
        skip_rows=[],
        corrections={},
        plot_area=None,
        age_class_width=None,
        zero_means=dict.fromkeys(reader.chosen, "zero"),
    )
    if ignored:
        reader.findings.notices.append(Message("readers.schedule.settings-ignored", settings=listed(ignored)))


def _note_unused(reader: TableReader) -> None:
    """A column that the plan only carried stays unused, but the user may have added it since."""
    settled = {*reader.chosen, *ONLY_FOR_READING, *NAMED_COLUMNS}
    wanted = [column for name, column in reader.columns.items() if name not in settled]
    for name, headers in candidates([header for header in reader.unused if header != AS_OF], wanted).items():
        reader.findings.notices.append(
            Message(
                "readers.schedule.column-unused", headers=listed(headers), column=reader.columns[name].noun
            )
        )
