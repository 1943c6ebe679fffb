"""Trees, basal area and volume that were counted on a sample plot, and not on a hectare."""

from itertools import combinations

import numpy as np
import pandas as pd

from solver.common.columns import IN_PLOT
from solver.common.doubts import Answer, Doubt
from solver.common.headers import parse_header
from solver.common.messages import Message, listed
from solver.readers.inventories.proportions import broken_proportions
from solver.readers.tables.values import TableReader

_HECTARE = 1e4
# No plot has under this many m², so a smaller figure with no unit is in hectares.
_SMALLEST_PLOT = 5


def undecided_columns(reader: TableReader) -> list[str]:
    """The measurements whose header and settings leave it open what area they are for."""
    return [
        name
        for name in IN_PLOT
        if name in reader.chosen
        and name not in {*reader.settings.units, *reader.open_questions}
        and reader.units[name] != IN_PLOT[name]
        and parse_header(reader.chosen[name][0]).unit in ("", "m2", "m3")
    ]


def convert_plots(reader: TableReader, rows: pd.DataFrame) -> None:
    """Bring to a hectare what the headers, the settings or the figures themselves show to be a plot's."""
    names = [name for name in IN_PLOT if reader.units.get(name) == IN_PLOT[name]]
    size, undecided = _plot_areas(reader, rows), undecided_columns(reader)
    if size is None:
        for name in names[:1]:
            reader.ask(
                name, Message("readers.per-plot.no-area"), "plot_area", ("400",), reader.chosen[name][0]
            )
        reader.chosen.pop("plot_area", None)
        return
    if not names and (reader.settings.plot_area or "plot_area" in reader.settings.columns):
        names = undecided
    elif not names:
        names = _evidently_per_plot(reader, rows, undecided, size)
    if not names:
        reader.chosen.pop("plot_area", None)
        return
    for index in np.flatnonzero(size.isna() & rows[names].notna().any(axis=1)).tolist():
        reader.fault(Message("readers.per-plot.missing"), index, reader.chosen["plot_area"][0])
    rows[names] = rows[names].mul(_HECTARE / size, axis=0)
    reader.units |= {name: IN_PLOT[name] for name in names}
    headers = listed(reader.chosen[name][0] for name in names)
    reader.findings.notices.append(Message("readers.per-plot.converted", headers=headers, size=size.median()))


def _plot_areas(reader: TableReader, rows: pd.DataFrame) -> pd.Series | None:
    """In m²."""
    if reader.settings.plot_area:
        reader.chosen.pop("plot_area", None)
        return pd.Series(reader.settings.plot_area, rows.index)
    size = (
        reader.read("plot_area") if "plot_area" in reader.settings.columns else reader.if_sound("plot_area")
    )
    if size is None or size.isna().all():
        return None
    return (
        size * _HECTARE if size.median() < _SMALLEST_PLOT and not reader.unit_is_stated("plot_area") else size
    )


def _evidently_per_plot(
    reader: TableReader, rows: pd.DataFrame, undecided: list[str], size: pd.Series
) -> list[str]:
    """The most columns that make a possible forest when converted, if the forest is impossible as it is."""

    def is_possible(names: tuple[str, ...]) -> bool:
        converted = rows.assign(**{name: rows[name] * _HECTARE / size for name in names})
        usual = all(not converted[name].median() > reader.columns[name].plausible[1] for name in names)
        return usual and not broken_proportions(converted)

    subsets = (names for count in range(len(undecided), 0, -1) for names in combinations(undecided, count))
    names = next(filter(is_possible, subsets), ())
    if broken_proportions(rows) or not names:
        return list(names)
    headers = listed(reader.chosen[name][0] for name in names)
    per_plot = Answer(Message("readers.answer.per-plot"), {"units": {name: IN_PLOT[name] for name in names}})
    message = Message("readers.per-plot.maybe", headers=headers, plot=reader.chosen["plot_area"][0])
    reader.findings.notices.append(Doubt("per-plot", message, per_plot))
    return []
