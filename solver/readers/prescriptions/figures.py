"""A table's figures in m³ and tonnes of CO₂, by prescription and year, and what is wrong with them."""

from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.doubts import Doubt
from solver.common.messages import Message, listed
from solver.common.prescription_columns import PRESCRIPTION_COLUMNS
from solver.common.units import ACRE
from solver.inputs.output_columns import header_of
from solver.inputs.prescriptions import STOCKS
from solver.readers.prescriptions import units
from solver.readers.prescriptions.arranging import Arrangement
from solver.readers.prescriptions.fields import Field, is_present_value
from solver.readers.prescriptions.layout import SETTING, YEARLY, naming_answer

_LARGEST = 1e15
# What a simulator's arithmetic leaves of nothing.
_ROUNDING = 1e-6
# Rounded products may add up to a little more than the volume: by this share, and this many m³ each.
_SUM_SHARE = 0.01
_SUM_ROUNDING = 0.5
# Fewer years do not show a stock to rise.
_FEWEST_FOR_A_TREND = 3
# No cut is so many times the most that its stand holds in any year of any prescription.
_TIMES_THE_STOCK = 2.5


@dataclass(eq=False)
class Figures:
    """As in `Prescriptions`, on the area of the table. `fields` has the origin of each that is no sum."""

    yearly: dict[str, Floats]
    fields: dict[str, Field]
    value: Floats | None = None
    ending_value: Floats | None = None


def refuse_impossible(found: Arrangement) -> None:
    cells, layout = found.cells, found.layout
    positive = {*units.wood_fields(layout), *(one for name in STOCKS for one in layout.named.get(name, ()))}
    for one in layout.figures:
        for header in one.headers:
            column = cells.numbers[header]

            def reason(place: int, column: Floats = column) -> Message:
                code = "too-large" if abs(column[place]) > _LARGEST else "negative"
                return Message(f"readers.prescriptions.cell.{code}", text=f"{column[place]:.12g}")

            least = -_ROUNDING if one in positive else -_LARGEST
            cells.report(np.flatnonzero((column < least) | (column > _LARGEST)), reason, header)
            if one in positive:
                np.maximum(column, 0, out=column)


def figures_of(found: Arrangement, per_acre: float) -> Figures:
    """`per_acre` is the factor for a header that names no area. Those that name one have their own."""
    reader, layout = found.cells.reader, found.layout
    wood = units.wood_fields(layout)
    amounts = units.amount_fields(layout)

    def factor(one: Field) -> float:
        area = (
            {"hectare": 1.0, "acre": 1 / ACRE, "": per_acre}[units.stated_area(one)] if one in amounts else 1
        )
        if one in layout.named.get("carbon", ()):
            return area * units.carbon_factor(reader, one)
        return area * units.wood_factor(reader, layout, one) if one in wood else area

    def converted(one: Field) -> Floats:
        table = found.by_year(one)
        table *= factor(one)
        return table

    figures = Figures({}, {})
    for name in YEARLY:
        if (
            name in layout.named
            and (table := _summed([converted(one) for one in layout.named[name]])) is not None
        ):
            figures.yearly[name] = table
            figures.fields[name] = layout.named[name][0]
    for name, one in layout.products.items():
        is_share = units.is_percent(one)
        if is_share and "volume" not in figures.yearly:
            reader.fault(Message("readers.prescriptions.share-of-nothing"), header=one.headers[0])
        whole = figures.yearly.get("volume", 0.0)
        figures.yearly[name] = found.by_year(one) / 100 * whole if is_share else converted(one)
        figures.fields[name] = one
    for one in layout.others:
        if one.headers[0] in found.cells.numbers and (table := _further(found, one)) is not None:
            is_taken = one.name in (*PRESCRIPTION_COLUMNS, *figures.yearly)
            name = (f"{one.name} (file)" if one.label == one.name else one.label) if is_taken else one.name
            figures.yearly[name] = np.multiply(table, factor(one), out=table)
            figures.fields[name] = one
    for name, read in (("value", _value), ("ending_value", _ending_value)):
        for one in layout.named.get(name, ()):
            if (own := read(found, one)) is not None:
                _refuse_missing(found, np.isnan(own), name, one)
                setattr(figures, name, own * factor(one))
    _settle_products(found, figures)
    _settle_costs(found, figures)
    return figures


def _summed(tables: list[Floats]) -> Floats | None:
    """NaN where all are. None if they hold no figure at all."""
    total = tables[0]
    for table in tables[1:]:
        total = np.where(np.isnan(total), table, total + np.nan_to_num(table))
    return None if np.isnan(total).all() else total


def _one_each(found: Arrangement, column: Floats) -> tuple[Floats, Ints]:
    """Each prescription's first figure in a column, and the place of its row, or else NaN and −1."""
    given = np.flatnonzero(~np.isnan(column))[::-1]
    place = np.full(len(found.first), -1)
    place[found.place[given]] = given
    return np.where(place < 0, np.nan, column[place]), place


def _differing(found: Arrangement, column: Floats, own: Floats) -> Ints:
    """The places of the rows whose figure is not their prescription's `own`."""
    places = np.flatnonzero((column != own[found.place]) & ~np.isnan(column))
    return places[~np.isclose(column[places], own[found.place[places]], rtol=1e-9)]


def _further(found: Arrangement, one: Field) -> Floats | None:
    """A figure of the whole prescription stands in its last year, so that it adds up to itself."""
    if not one.years and (found.year is None or is_present_value(one.label)):
        column = found.cells.numbers[one.label]
        own = _one_each(found, column)[0]
        if not len(_differing(found, column, own)):
            table = np.full(found.shape, np.nan)
            table[:, -1] = own
            del found.cells.numbers[one.label]
            return _summed([table])
    return _summed([found.by_year(one)])


def _value(found: Arrangement, one: Field) -> Floats | None:
    cells = found.cells
    column = cells.numbers.pop(one.label)
    own, place = _one_each(found, column)
    differing = _differing(found, column, own)

    def reason(other: int) -> Message:
        row = cells.rows[place[found.place[other]]]
        return Message("readers.prescriptions.value-differs", row=row, **found.whose(other))

    firsts = differing[np.unique(found.place[differing], return_index=True)[1]]
    cells.report(firsts, reason, one.label, setting=f"{SETTING}.value", choices=("[]",))
    return None if np.isnan(own).all() else own


def _ending_value(found: Arrangement, one: Field) -> Floats | None:
    """Each prescription's latest figure: it may be in the last row alone, or in every one."""
    if found.year is None and not one.years:
        return _value(found, one)
    table = _summed([found.by_year(one)])
    if table is None:
        return None
    last = table.shape[1] - 1 - np.argmax(~np.isnan(table[:, ::-1]), axis=1)
    own = table[np.arange(len(table)), last]
    if (np.nan_to_num(table) * (table != own[:, None])).any():
        found.cells.reader.findings.notices.append(
            Message("readers.prescriptions.last-ending", header=one.label)
        )
    return own


def _refuse_missing(found: Arrangement, lacking: Flags, name: str, one: Field) -> None:
    noun = PRESCRIPTION_COLUMNS[name].noun
    found.cells.report(
        found.last_rows(lacking),
        lambda place: Message("readers.prescriptions.lacks", column=noun, **found.whose(place)),
        one.headers[-1],
    )


def _settle_products(found: Arrangement, figures: Figures) -> None:
    """Their sum is the volume if the table has none, and otherwise no more than that."""
    products = found.layout.products
    total = _summed([figures.yearly[name] for name in products]) if products else None
    if total is None:
        return
    volume = figures.yearly.setdefault("volume", total)
    is_over = total > np.nan_to_num(volume) * (1 + _SUM_SHARE) + _SUM_ROUNDING * len(products)
    places = (
        np.asarray(is_over.any(axis=1))[found.place]
        if found.year is None
        else is_over[found.place, found.year]
    )
    message = Message(
        "readers.prescriptions.products-over", headers=listed(one.label for one in products.values())
    )
    found.cells.report(
        np.flatnonzero(places), lambda _: message, setting=f"{SETTING}.products", choices=("[]",)
    )


def _settle_costs(found: Arrangement, figures: Figures) -> None:
    cost = figures.yearly.get("cost")
    if cost is not None and (cost < 0).any() and not (cost > 0).any():
        np.abs(cost, out=cost)
        message = Message("readers.prescriptions.negative-costs", header=figures.fields["cost"].label)
        found.cells.reader.findings.notices.append(message)


def working_years(figures: Figures, action: Ints) -> Flags:
    """Whether a prescription has an action, or any wood or money, in a year."""
    works = action >= 0
    for name in ("volume", "revenue", "cost"):
        if name in figures.yearly:
            works |= (figures.yearly[name] > 0) | (figures.yearly[name] < 0)
    return works


def refuse_other_horizons(found: Arrangement, figures: Figures, works: Flags) -> None:
    """A table may list only the years with work. If it lists the others too, all must reach its last."""
    stocks = {name: figures.yearly[name] for name in STOCKS[:2] if name in figures.yearly}
    for name, table in stocks.items():
        _refuse_missing(found, np.asarray(np.isnan(table).all(axis=1)), name, figures.fields[name])
    if found.cells.reader.findings.faults or (found.year is None and not stocks):
        return
    is_listed = found.has_row if found.year is not None else ~np.isnan(next(iter(stocks.values())))
    to_come = found.years > 0
    is_listed, works = is_listed[:, to_come], works[:, to_come]
    count = is_listed.sum(axis=1)
    # Doing nothing takes one row even in a table of the years with work, and so may an ending value.
    lists_all = ((is_listed & ~works).sum(axis=1) > 1) | (count == max(to_come.sum(), _FEWEST_FOR_A_TREND))
    if found.year is not None and not (lists_all.any() and lists_all[count > 1].mean() >= 0.5):
        return
    if not to_come.any():
        return
    is_short = ~is_listed[:, -1] & ((count > 1) | bool(stocks) | works.any(axis=1))

    def reason(place: int) -> Message:
        own = found.years[to_come][is_listed[found.place[place]]].max(initial=0)
        years = {"year": str(own), "last": str(found.years[-1])}
        return Message("readers.prescriptions.ends-early", **years, **found.whose(place))

    found.cells.report(found.last_rows(is_short), reason)


def note_empty_stocks(found: Arrangement, figures: Figures) -> None:
    """A table may give a stock in some years alone. A gap is in a year for which other rows have one."""
    reader = found.cells.reader
    outputs = (name for name, one in reader.settings.outputs.items() if one.kind == "stock")
    stocks = {*STOCKS, *(header_of(name, figures.yearly) for name in outputs)}
    for name in (name for name in figures.yearly if name in stocks):
        is_empty = np.isnan(figures.yearly[name])
        is_gap = is_empty & ~is_empty.all(axis=0) & ~is_empty.all(axis=1, keepdims=True)
        in_row = is_gap[found.place].any(axis=1) if found.year is None else is_gap[found.place, found.year]
        if len(rows := found.cells.rows[in_row]):
            facts = {"file": reader.table.file, "header": figures.fields[name].label, "rows": listed(rows)}
            reader.findings.notices.append(Message("readers.prescriptions.empty-stock", **facts))


def doubt_standing_volume(found: Arrangement, figures: Figures) -> None:
    """A harvest in every year that rises from each to the next is more likely the stock."""
    reader = found.cells.reader
    one = figures.fields.get("volume")
    if (
        not one
        or one.is_bare
        or "stock" in figures.yearly
        or "volume" in reader.settings.prescription_columns
    ):
        return
    volume = figures.yearly["volume"][:10_000]
    if (
        volume.shape[1] >= _FEWEST_FOR_A_TREND
        and (volume > 0).mean() > 0.8
        and (np.diff(volume) > 0).mean() > 0.6
    ):
        reason = Message("readers.prescriptions.maybe-standing", header=one.label)
        answers = (naming_answer(name, one.label) for name in ("stock", "volume"))
        reader.findings.notices.append(Doubt("standing-volume", reason, *answers))


def doubt_harvest_over_stock(found: Arrangement, figures: Figures) -> None:
    """The first year is left out, since the stock before it is not known."""
    if not {"volume", "stock"} <= figures.yearly.keys() or len(found.years) < 2:
        return
    stand = found.stand.codes[found.first]
    most = np.zeros(len(found.stand.texts))
    np.fmax.at(most, stand, np.fmax.reduce(figures.yearly["stock"], axis=1))
    volume = figures.yearly["volume"][:, 1:]
    is_over = (np.fmax.reduce(volume, axis=1) > _TIMES_THE_STOCK * most[stand]) & (most[stand] > 0)
    if not is_over.any():
        return
    place = int(is_over.argmax())
    year = int(np.nanargmax(volume[place])) + 1
    in_row = (found.place == place) & (True if found.year is None else found.year == year)
    reason = Message(
        "readers.prescriptions.over-the-stock",
        file=found.cells.reader.table.file,
        row=int(found.cells.rows[in_row.argmax()]),
        year=str(found.years[year]),
        times=volume[place, year - 1] / most[stand[place]],
        count=int(is_over.sum()),
        **found.whose(found.first[place]),
    )
    found.cells.reader.findings.notices.append(Doubt("harvest-over-stock", reason))
