"""The units of a table's figures: of its wood and its carbon, and the area that each is for."""

import re

import numpy as np

from solver.common.arrays import Ints
from solver.common.columns import FOOT
from solver.common.errors import quoted
from solver.common.headers import parse_header, plain_words
from solver.common.messages import Message
from solver.common.prescription_columns import TABLE_WOODS, WOOD_UNIT
from solver.common.units import ACRE
from solver.common.wood_units import stated_wood
from solver.readers.prescriptions.fields import Field
from solver.readers.prescriptions.layout import SETTING, Layout
from solver.readers.tables.headers import is_per_unknown_area
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.carbon_column import to_tonnes_of_co2

_PER = {
    "hectare": re.compile(r"\b(?:m3|t)?(?:ha|hect[aá]rea?s?|hektar)\b"),
    "acre": re.compile(r"\bac(?:res?)?\b"),
}
_CUBIC_FEET = re.compile(r"\b(?:ft3|cu ?ft|cubic feet|cf)\b")
_IN_THOUSANDS = re.compile(r"\b(?:1?000|thousands?|millions?|mil|miles|milhares|[km](?:eur|usd))\b")
_MONEY_IN_THOUSANDS = re.compile(
    r"(?i)(?<![a-z])(?:[km] ?(?:[€$£]|r\$|sek|nok|gbp|brl|chf)|t(?:€|eur|kr))(?![a-z])"
)
_PER_WOOD = re.compile(
    r"(?i)(?:/|p[aeo]r[ _]?|(?:eur|usd|brl|sek)_)\s*(?:m[3³]|ft[3³]|t|tons?|tonnes?|mbf|fm)(?![a-z])"
)
_PER_YEAR = re.compile(r"(?i)(?:/|p[aeo]r[ _]|ha[ _.·])\s*(?:a|yr?|year|a[ñn]o|an|jahr)(?![a-z])")
_BOARD_FEET = 1000


def _words(one: Field) -> str:
    return " ".join(parse_header(one.label).all_words)


def stated_area(one: Field) -> str:
    """ "hectare" or "acre" if the header says that its figures are for one, or else ""."""
    return next((name for name, words in _PER.items() if words.search(_words(one))), "")


def wood_fields(layout: Layout) -> list[Field]:
    return [*layout.named.get("volume", ()), *layout.named.get("stock", ()), *layout.products.values()]


def amount_fields(layout: Layout) -> list[Field]:
    """Those whose figures grow with a stand's area."""
    return [
        one
        for one in layout.figures
        if one not in (*layout.named.get("area", ()), *layout.named.get("age", ()))
    ]


def header_wood(one: Field) -> str:
    """The unit of wood that the header states, or ""."""
    if wood := stated_wood(one.label):
        return wood.wood
    if _CUBIC_FEET.search(_words(one)):
        return "ft3"
    return "m3" if parse_header(one.label).unit.startswith("m3") else ""


def is_percent(one: Field) -> bool:
    return parse_header(one.label).unit == "percent"


def wood_factor(reader: TableReader, layout: Layout, one: Field) -> float:
    """The m³ in one of a field's units. A header that states none has that of the others."""
    stated = {header_wood(other) for other in wood_fields(layout)} - {""}
    unit = reader.settings.units.get(WOOD_UNIT) or header_wood(one)
    is_odd = parse_header(one.label).unit == "unusable" or (one.stated_unit and not stated_area(one))
    if WOOD_UNIT not in reader.settings.units and (
        is_per_unknown_area(one.label) or (not unit and (is_odd or len(stated) > 1))
    ):
        message = Message("readers.unit.unusable", column=reader.columns["volume"].noun)
        reader.ask("volume", message, f"units.{WOOD_UNIT}", quoted(TABLE_WOODS), one.headers[0])
    unit = unit or next(iter(stated), "m3")
    if unit in ("m3", "ft3"):
        return FOOT**3 if unit == "ft3" else 1.0
    wood, count = ("mbf", _BOARD_FEET) if unit == "bf" else (unit, 1)
    return reader.m3_in(wood, one.headers[0], reader.columns["volume"]) / count


def carbon_factor(reader: TableReader, one: Field) -> float:
    """To tonnes of CO₂, on the same area."""
    factor, is_per_m3 = to_tonnes_of_co2(one.label)
    if is_per_m3:
        reader.fault(Message("readers.prescriptions.carbon-per-m3"), header=one.headers[0])
    return factor * (ACRE if {"ac", "acre"} & set(plain_words(one.label)) else 1)


def refuse_thousands(reader: TableReader, layout: Layout) -> None:
    standard = [one for one in layout.figures if one not in (*layout.others, *layout.named.get("area", ()))]
    for one in standard:
        if _IN_THOUSANDS.search(_words(one)) or _MONEY_IN_THOUSANDS.search(one.label):
            reader.fault(Message("readers.prescriptions.in-thousands"), header=one.headers[0])


def refuse_unit_prices(reader: TableReader, layout: Layout) -> None:
    """A cost of 12 €/m³ is not a year's cost of 12 €."""
    for name in ("revenue", "cost", "value", "ending_value"):
        for one in layout.named.get(name, ()):
            if _PER_WOOD.search(one.label):
                message = Message("readers.prescriptions.money-per-wood")
                reader.ask(name, message, f"{SETTING}.{name}", ("[]",), one.headers[0])


def refuse_yearly_rates(reader: TableReader, layout: Layout, years: Ints) -> None:
    """Where each of the plan's `years` stands for several, a flow must be that of them all."""
    if len(years) < 2 or np.diff(years).min() == 1:
        return
    flows = (one for name in ("volume", "revenue", "cost") for one in layout.named.get(name, ()))
    for one in (*flows, *layout.products.values()):
        if _PER_YEAR.search(one.label):
            reader.fault(Message("readers.prescriptions.yearly-rate"), header=one.headers[0])
