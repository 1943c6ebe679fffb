"""What each field of a table of prescriptions means, from the headers, the first rows and the settings."""

import re
from dataclasses import dataclass, field

from solver.common.doubts import Answer, Doubt
from solver.common.errors import quoted
from solver.common.headers import plain_words, word_set
from solver.common.messages import Message, listed, nearest
from solver.common.prescription_columns import PRESCRIPTION_COLUMNS
from solver.common.product_headers import product_headers
from solver.readers.inventories.ids import PARENTS
from solver.readers.prescriptions.fields import (
    Field,
    is_present_value,
    is_unnamed,
    single_fields,
    stem_and_year,
    wide_fields,
)
from solver.readers.tables.cells import is_blank, is_numeric
from solver.readers.tables.headers import rank
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.carbon_column import is_carbon

# The rows by which a column is judged to hold numbers or words.
SAMPLE_ROWS = 2000
SETTING = "prescription_columns"
YEARLY = ("volume", "revenue", "cost", "stock", "carbon", "age")
_KEYS = ("stand", "prescription")
_TEXTS = (*_KEYS, "action", "treatment")
_HOLDINGS = PARENTS | word_set("holding owner district explotacion propiedad propietario propriedade")
_BESIDE_A_KEY = word_set("id no nr number code name")
_STANDING_OR_CUT = word_set("volume vol volumen")


@dataclass(eq=False)
class Layout:
    """`named` has the fields of each standard column, and `products` each product's.

    holdings: larger units, which may be part of a stand's id. others: further figures. notes: further words.
    """

    fields: list[Field]
    named: dict[str, list[Field]] = field(default_factory=dict)
    products: dict[str, Field] = field(default_factory=dict)
    holdings: list[Field] = field(default_factory=list)
    others: list[Field] = field(default_factory=list)
    notes: list[Field] = field(default_factory=list)
    unused: list[Field] = field(default_factory=list)

    @property
    def is_wide(self) -> bool:
        return any(one.years for one in self.fields)

    @property
    def free(self) -> list[Field]:
        """Those that have no meaning yet."""
        named = (one for own in self.named.values() for one in own)
        taken = {*named, *self.products.values(), *self.holdings, *self.others, *self.notes, *self.unused}
        return [one for one in self.fields if one not in taken]

    def headers(self, name: str) -> list[str]:
        return [header for one in self.named.get(name, ()) for header in one.headers]

    @property
    def figures(self) -> list[Field]:
        """All that hold numbers, but for the year."""
        standard = (one for name, own in self.named.items() if name not in (*_TEXTS, "year") for one in own)
        return [*standard, *self.products.values(), *self.others]

    @property
    def number_headers(self) -> list[str]:
        return [*self.headers("year"), *(header for one in self.figures for header in one.headers)]

    @property
    def text_headers(self) -> list[str]:
        further = (one.headers[0] for one in (*self.holdings, *self.notes))
        return list(dict.fromkeys([*(text for name in _TEXTS for text in self.headers(name)), *further]))


def layout_of(reader: TableReader, named: dict[str, list[str]]) -> Layout:
    """`named` is as the settings' [prescription_columns]. Fills `reader.chosen`, and asks what is open."""
    headers = reader.table.headers
    singles = single_fields(headers)
    is_long = bool(named["year"]) if "year" in named else bool(_best("year", singles))
    layout = Layout(singles if is_long else wide_fields(headers))
    _choose_named(reader, layout, named)
    layout.unused += [one for one in layout.free if is_unnamed(one.label)]
    _refuse_twins(reader, layout)
    for name in PRESCRIPTION_COLUMNS:
        if name not in named:
            _recognise(reader, layout, name)
    _settle_treatment(layout, named)
    _take_bare_years(reader, layout, named)
    _sort_the_rest(reader, layout, named)
    reader.chosen = {name: layout.headers(name) for name in PRESCRIPTION_COLUMNS if name in layout.named}
    return layout


def holds_figures(reader: TableReader, one: Field) -> bool:
    """An empty column may have its first figure further down."""
    sample = [cell for header in one.headers for cell in set(reader.table.cells[header][:SAMPLE_ROWS])]
    return is_numeric(sample) or all(map(is_blank, sample))


def field_called(text: str, fields: list[Field]) -> Field | None:
    """The field with that label, name or header, or else the only one that differs in case or signs."""
    exact = [one for one in fields if text == one.label] or [
        one for one in fields if text in (one.name, *one.headers)
    ]
    alike = exact or [one for one in fields if plain_words(text) == plain_words(one.label)]
    return alike[0] if len(alike) == 1 else None


def _choose_named(reader: TableReader, layout: Layout, named: dict[str, list[str]]) -> None:
    for name, texts in named.items():
        setting = f"{SETTING}.{name}"
        found = [one for text in texts if (one := field_called(text, layout.fields))]
        if unknown := [text for text in texts if not field_called(text, layout.fields)]:
            remedy = nearest(unknown[0], [one.label for one in layout.fields])
            reader.ask(
                name, Message("readers.prescriptions.unknown", header=unknown[0], remedy=remedy), setting, ()
            )
        elif taken := [one.label for one in found if one not in layout.free]:
            reader.ask(name, Message("readers.prescriptions.named-twice", header=taken[0]), setting, ())
        elif name == "unused":
            layout.unused += found
        elif unfit := [one.label for one in found if not _fits(name, one, layout)]:
            reader.ask(name, Message("readers.prescriptions.other-shape", header=unfit[0]), setting, ())
        elif name == "products":
            layout.products = _by_product(reader, found, every=True)
        elif len(found) > 1 and name not in (*_KEYS, "volume", "revenue", "cost"):
            noun = reader.columns[name].noun
            reader.ask(name, Message("readers.prescriptions.one-column", column=noun), setting, ())
        elif found:
            layout.named[name] = found


def _fits(name: str, one: Field, layout: Layout) -> bool:
    """In the wide layout, a figure of a year needs a column a year, and any other a single one."""
    is_yearly = name in (*YEARLY, "action", "products")
    return not layout.is_wide or name == "ending_value" or is_yearly == bool(one.years)


def _refuse_twins(reader: TableReader, layout: Layout) -> None:
    """A header that is written twice has been given its place in brackets. A year may be spelt two ways."""
    cells = reader.table.cells
    yearly = {stem_and_year(header): header for one in layout.fields if one.years for header in one.headers}
    for one in layout.free:
        header = one.headers[0]
        first = header.removesuffix(f" ({reader.table.places[header] + 1})")
        if first == header:
            first = yearly.get(stem_and_year(header), header)
        if first != header and first in cells and field_called(first, layout.free):
            if cells[first][:SAMPLE_ROWS] != cells[header][:SAMPLE_ROWS]:
                message = Message("readers.prescriptions.twin", header=first)
                reader.ask("unused", message, f"{SETTING}.unused", quoted([header, first]))
            layout.unused.append(one)


def _rank(name: str, one: Field) -> int | None:
    if one.is_bare:
        return None
    if (name == "value" and is_present_value(one.label)) or (name == "carbon" and is_carbon(one.label)):
        return 1
    place = rank(one.words, PRESCRIPTION_COLUMNS[name])
    # Whichever way it is spelt, "volume" may be the standing one, so it is no better than "harvest".
    return 1 if name == "volume" and place == 0 else place


def _best(name: str, fields: list[Field]) -> list[Field]:
    ranks = {one: place for one in fields if (place := _rank(name, one)) is not None}
    return [one for one, place in ranks.items() if place == min(ranks.values())]


def _is_holding(one: Field) -> bool:
    words = set(one.words.split()) - _BESIDE_A_KEY
    return bool(words) and words <= _HOLDINGS and not one.years


def _recognise(reader: TableReader, layout: Layout, name: str) -> None:
    found = _best(name, [one for one in layout.free if _fits(name, one, layout)])
    if name == "stand":
        found = [one for one in found if not _is_holding(one)] or found
    if name == "volume" and len(found) == 2 and _has_stock_as_volume(reader, layout, found):
        return
    if len(found) == 1:
        layout.named[name] = found
    elif found:
        labels = [one.label for one in found]
        message = Message("readers.column.rivals", headers=listed(labels), column=reader.columns[name].noun)
        reader.ask(name, message, f"{SETTING}.{name}", quoted(labels))


def _has_stock_as_volume(reader: TableReader, layout: Layout, both: list[Field]) -> bool:
    """Beside a harvest, and with no other stock, a plain "volume" is what stands. Names both if so."""
    plain, cut = sorted(both, key=lambda one: one.words not in _STANDING_OR_CUT)
    has_stock = "stock" in reader.settings.prescription_columns or _best("stock", layout.free)
    if has_stock or plain.words not in _STANDING_OR_CUT or cut.words in _STANDING_OR_CUT:
        return False
    layout.named |= {"volume": [cut], "stock": [plain]}
    reader.findings.notices.append(
        Message("readers.prescriptions.volume-stands", header=plain.label, harvest=cut.label)
    )
    return True


def _settle_treatment(layout: Layout, named: dict[str, list[str]]) -> None:
    """A "treatment" may name the whole prescription, or what is done in one year."""
    if "treatment" in named:
        return
    is_word = [one for one in layout.named.get("treatment", ()) if (_rank("treatment", one) or 0) <= 1]
    if is_word and "prescription" not in {*layout.named, *named}:
        layout.named["prescription"] = layout.named.pop("treatment")
    elif "action" not in {*layout.named, *named}:
        if is_word and "year" in layout.named:
            layout.named["action"] = layout.named.pop("treatment")
        elif yearly := _best("treatment", [one for one in layout.free if one.years]):
            layout.named["action"] = yearly[:1]


def _take_bare_years(reader: TableReader, layout: Layout, named: dict[str, list[str]]) -> None:
    """Bare years over figures are taken for the harvest, and asked about. Over words they are actions."""
    for one in [one for one in layout.free if one.is_bare]:
        if not holds_figures(reader, one):
            layout.named.setdefault("action", [one])
        elif open_names := [name for name in YEARLY[:4] if name not in {*layout.named, *named}]:
            answers = [naming_answer(name, one.label) for name in open_names]
            if open_names[0] == "volume":
                layout.named["volume"] = [one]
                reason = Message("readers.prescriptions.bare-years", headers=one.label)
                reader.findings.notices.append(Doubt("bare-years", reason, *answers))


def naming_answer(name: str, label: str | list[str]) -> Answer:
    noun = PRESCRIPTION_COLUMNS[name].noun
    return Answer(Message("readers.prescriptions.answer.column", column=noun), {SETTING: {name: label}})


def _by_product(reader: TableReader, fields: list[Field], every: bool = False) -> dict[str, Field]:
    """Under the settings' name for it, or else its own. Unless `every` one counts, its header must tell."""
    by_label = {one.label: one for one in fields}
    priced, others = product_headers(reader.settings.products, list(by_label))
    names = {label: by_label[label].name for label in (by_label if every else others)}
    names |= {label: name for name, label in priced.items()}
    return {names[label]: one for label, one in by_label.items() if label in names}


def _sort_the_rest(reader: TableReader, layout: Layout, named: dict[str, list[str]]) -> None:
    layout.holdings = [one for one in layout.free if _is_holding(one)]
    figures = [one for one in layout.free if holds_figures(reader, one)]
    if "products" not in named:
        layout.products = _by_product(reader, [one for one in figures if _fits("products", one, layout)])
    layout.others = [one for one in figures if one in layout.free]
    layout.notes = [one for one in layout.free if not one.years]
    layout.unused += layout.free


def ask_for_missing(reader: TableReader, layout: Layout) -> None:
    """Every table needs its keys, its years and some figure."""
    headers = listed(reader.table.headers, 12)
    spare = quoted(one.label for one in layout.fields if not one.years and one.headers[0] in reader.unused)
    for name in (*_KEYS, *["year"] * (not layout.is_wide)):
        if name not in {*layout.named, *reader.open_questions}:
            message = Message(f"readers.prescriptions.no-column.{name}", headers=headers)
            reader.ask(name, message, f"{SETTING}.{name}", spare)
    if not reader.open_questions and not {*layout.figures} - {*layout.named.get("area", ())}:
        reader.fault(Message("readers.prescriptions.no-figures", headers=headers))


def stated_rate(label: str) -> float | None:
    """The 5 [percent] of a present value that is headed npv_5_percent."""
    numbers = re.findall(r"\d+(?:[.,_]\d+)?", label)
    rate = float(re.sub("[,_]", ".", numbers[0])) if len(numbers) == 1 else 0
    return rate if 0.1 <= rate <= 20 else None
