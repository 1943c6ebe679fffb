"""A forest's figures in words: one table, for the page and for the command line."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from solver.common.messages import Message, verbatim
from solver.common.units import AREA, NO_MEASURE, SOLID, SOLID_PER_AREA, Measure, is_coarse, shown
from solver.workflows.figures import Figures, GroupFigures

# Measured and modelled volume are both shown from this share of difference.
_NOTABLE_DEPARTURE = 0.02


@dataclass(frozen=True)
class FigureTable:
    """Each row has a cell a heading, and starts with its name. The last row is the whole forest's."""

    headings: tuple[Message, ...]
    rows: tuple[tuple[Message, ...], ...]
    notes: tuple[Message, ...]


def figure_table(figures: Figures) -> FigureTable:
    """Columns of which nothing is known are left out."""
    named = list(_named_groups(figures))
    columns = list(_columns(figures))
    return FigureTable(
        headings=(Message(f"checks.table.by.{figures.by or 'nothing'}"), *(title for title, _ in columns)),
        rows=tuple((name, *(cell(group) for _, cell in columns)) for name, group in named),
        notes=tuple(_notes(figures)),
    )


def _named_groups(figures: Figures) -> Iterator[tuple[Message, GroupFigures]]:
    if figures.by or figures.reserved:
        unnamed = Message("checks.table.unnamed" if figures.by else "checks.table.planned")
        yield from ((verbatim(name) if name else unnamed, group) for name, group in figures.groups.items())
    if figures.others:
        yield Message("checks.table.others"), figures.others
    if figures.reserved:
        yield Message("checks.table.reserved"), figures.reserved
    yield Message("checks.table.total"), figures.total


def _columns(figures: Figures) -> Iterator[tuple[Message, Callable[[GroupFigures], Message]]]:
    total = figures.total
    yield Message("checks.table.stands"), lambda group: _figure(group.stands)
    if not math.isnan(total.area):
        yield Message("checks.table.area"), lambda group: _figure(group.area, AREA, decimal=True)
    if figures.departure > _NOTABLE_DEPARTURE:
        yield Message("checks.table.measured"), lambda group: _figure(group.measured.total, SOLID)
        yield (
            Message("checks.table.per-hectare"),
            lambda group: _figure(group.measured.per_hectare, SOLID_PER_AREA),
        )
        yield Message("checks.table.modelled"), lambda group: _figure(group.modelled.total, SOLID)
        yield (
            Message("checks.table.per-hectare"),
            lambda group: _figure(group.modelled.per_hectare, SOLID_PER_AREA),
        )
    elif total.modelled.stands or total.measured.stands:
        volume = "modelled" if total.modelled.stands > total.measured.stands else "measured"
        yield Message("checks.table.volume"), lambda group: _figure(getattr(group, volume).total, SOLID)
        if not math.isnan(total.area):
            yield (
                Message("checks.table.per-hectare"),
                lambda group: _figure(getattr(group, volume).per_hectare, SOLID_PER_AREA),
            )
    if not math.isnan(total.oldest):
        yield Message("checks.table.ages"), _ages
        yield Message("checks.table.mean-age"), lambda group: _figure(group.mean_age, decimal=True)
    if total.growth.stands or total.mean_growth.stands:
        growth = "growth" if total.growth.stands else "mean_growth"
        yield Message("checks.table.growth"), lambda group: _figure(getattr(group, growth).total, SOLID)
        yield (
            Message("checks.table.growth-per-hectare"),
            lambda group: _figure(getattr(group, growth).per_hectare, SOLID_PER_AREA, decimal=True),
        )
    if not math.isnan(total.rotation):
        yield Message("checks.table.rotation"), lambda group: _figure(group.rotation, decimal=True)


def _figure(value: float, measure: Measure = NO_MEASURE, decimal: bool = False) -> Message:
    if math.isnan(value):
        return Message("checks.table.unknown")
    value = shown(value, measure)
    decimal = bool(decimal or (is_coarse(measure) and abs(value) < 100))
    # Adding zero turns the −0 of a rounded trace of loss into 0.
    return Message(
        "checks.table.decimal" if decimal else "checks.table.whole", value=round(value, decimal) + 0.0
    )


def _ages(group: GroupFigures) -> Message:
    if math.isnan(group.oldest) or round(group.youngest) == round(group.oldest):
        return _figure(group.oldest)
    return Message("checks.table.range", first=group.youngest, last=group.oldest)


def _notes(figures: Figures) -> Iterator[Message]:
    total = figures.total
    measured, modelled = total.measured.stands, total.modelled.stands
    if figures.departure > _NOTABLE_DEPARTURE:
        yield Message("checks.note.both", measured=measured, stands=total.stands)
    elif measured and modelled > measured:
        yield Message("checks.note.partly-measured", measured=measured, modelled=modelled - measured)
    elif measured or modelled:
        yield Message("checks.note.measured" if measured else "checks.note.modelled")
    if 0 < (modelled or measured) < total.stands:
        yield Message("checks.note.left-out", count=total.stands - (modelled or measured))
    if total.growth.stands:
        yield Message("checks.note.growth")
    elif total.mean_growth.stands:
        yield Message("checks.note.mean-growth")
