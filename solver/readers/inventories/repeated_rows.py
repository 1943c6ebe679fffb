"""Several rows of one stand as one row: its sample plots and their visits, its layers, or its parts."""

import json

import numpy as np
import pandas as pd

from solver.common.arrays import numeric_column
from solver.common.columns import NAMED_COLUMNS
from solver.common.doubts import Answer, Doubt
from solver.common.errors import Fault, quoted
from solver.common.headers import plain_words
from solver.common.messages import Listing, Message, listed
from solver.growth.protocol import measured_ages
from solver.inputs.named_columns import columns_for_costs
from solver.readers.inventories.ages import FELLED, MEASURED
from solver.readers.inventories.projections import without_projections
from solver.readers.inventories.row_labels import (
    LAYER,
    finer_id,
    names_diameter_classes,
    names_products,
    row_labels,
    sample_headers,
)
from solver.readers.tables.values import TableReader

# Years. Plots of one visit are seldom measured on the same day.
_SAME_VISIT = 0.25
_SUMMED = ["trees", "basal_area", "volume"]
_AVERAGED = ["age", "measured_age", "dominant_height", "site_index", *_SUMMED, MEASURED, FELLED]
_OF_THE_CROP = ["curve", "regrowth_curve", "species", "price", "min_age"]
_SAME_IN_ALL = ["area", *_OF_THE_CROP, "earliest", "latest", "reserved", "site_index_age"]
# Parts whose ages differ by more than this share, and by over two years, are hardly one stand.
_OTHER_AGE = 0.2


def one_row_a_stand(
    reader: TableReader, rows: pd.DataFrame, mapped_area: pd.Series | None
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The stands, and each measurement's stand, plot, age and volume if any stand has several.

    `mapped_area` [ha] is that of all the polygons of each row's stand.
    """
    if rows["stand"].duplicated().any():
        rows = without_projections(reader, rows)
    if not rows["stand"].duplicated().any():
        return rows, None
    plot, sizes = reader.read("plot")[rows.index], _sizes_of_parts(reader, rows)
    if sizes is not None:
        return _joined_parts(reader, rows, sizes, mapped_area), None
    sample = sum(("/" + rows[text] for text in sample_headers(reader, rows)), plot)
    are_layers = _are_layers(reader, rows, plot)
    division = _division(reader, rows, sample, are_layers)
    if are_layers or division:
        rows = _summed_layers(reader, rows, sample if division else plot, division)
        if not rows["stand"].duplicated().any():
            return rows, None
    else:
        _doubt_plots(reader, rows)
    plot = plot[rows.index]
    measurements = rows[["stand"]].assign(
        age=measured_ages(rows), plot=plot, volume=numeric_column(rows, "volume")
    )
    return _mean_of_plots(reader, rows, plot), measurements


def _of_the_business(reader: TableReader) -> list[str]:
    """The columns that the settings name for a stand's costs, distances and tenure."""
    others = [
        name for name in columns_for_costs(reader.settings, reader.unused) if name not in reader.columns
    ]
    return [*(name for name in NAMED_COLUMNS if name in reader.chosen), *others]


def _same_in_all(reader: TableReader) -> list[str]:
    """The columns on which a stand's rows must agree, with its area first."""
    return [*_SAME_IN_ALL, *_of_the_business(reader)]


def _repeated(rows: pd.DataFrame) -> Listing:
    return listed(rows["stand"][rows["stand"].duplicated()].unique())


def _mean_of_plots(reader: TableReader, rows: pd.DataFrame, plot: pd.Series) -> pd.DataFrame:
    """The mean of the latest visit's plots, with the area counted once."""
    _check_agreement(reader, rows, _same_in_all(reader))
    one_visit = (plot != "").all() and not rows[["stand"]].assign(plot=plot).duplicated().any()
    age = pd.Series(measured_ages(rows), rows.index)
    latest = ~(age < age.groupby(rows["stand"]).transform("max") - _SAME_VISIT) | bool(one_visit)
    stands = _merged(reader, rows, latest.astype(float))
    reader.findings.notices.append(
        Message(
            "readers.plots.one-visit" if one_visit else "readers.plots.latest-visit",
            rows=len(rows),
            count=len(stands),
            stands=_repeated(rows),
        )
    )
    return stands


def _merged(reader: TableReader, rows: pd.DataFrame, weight: pd.Series) -> pd.DataFrame:
    """A row a stand, numbered as its first, with the weighted mean of each measurement."""
    stand, first = rows["stand"], rows.drop_duplicates("stand")
    heaviest = rows.loc[weight.groupby(stand).idxmax()]
    stands = heaviest.set_index("stand").loc[first["stand"]]
    for name in rows.columns.intersection(_AVERAGED):
        known = (weight * rows[name].notna()).groupby(stand).sum()
        stands[name] = (weight * rows[name]).groupby(stand).sum() / known.where(known > 0)
    for name in rows.columns.intersection(_same_in_all(reader)):
        stands[name] = _first_given(rows, name)
    return stands.reset_index().set_axis(first.index)


def _first_given(rows: pd.DataFrame, name: str) -> pd.Series:
    """By stand, its first cell in that column that is not empty."""
    given = rows[name].mask(rows[name] == "").groupby(rows["stand"]).first()
    return given.fillna("") if pd.api.types.is_string_dtype(rows[name]) else given


def _sizes_of_parts(reader: TableReader, rows: pd.DataFrame) -> pd.Series | None:
    """The relative size of each row, if a stand's rows are separate pieces of land."""
    kind, shapes = reader.settings.repeated_rows, reader.table.sheet.shapes
    if shapes is None or kind not in (None, "parts"):
        return rows["area"].fillna(0) if kind == "parts" else None
    import shapely

    polygons = shapes.geometry[rows.index.to_numpy() - 2]
    same = rows[["stand"]].assign(outline=shapely.to_wkb(polygons)).duplicated().any()
    return None if same and not kind else pd.Series(shapely.area(polygons), rows.index).fillna(0)


def _joined_parts(
    reader: TableReader, rows: pd.DataFrame, sizes: pd.Series, mapped_area: pd.Series | None
) -> pd.DataFrame:
    _check_agreement(reader, rows, _same_in_all(reader)[1:])
    stands, areas = _merged(reader, rows, sizes + 1e-12), rows.groupby("stand", sort=False)["area"]
    once, total = stands["area"].to_numpy(), areas.sum().to_numpy()
    # Splitting a feature copies the whole stand's area to each part, unless it is measured again.
    own = (areas.nunique() > 1).to_numpy() | (reader.settings.repeated_rows == "parts")
    if mapped_area is not None:
        own |= np.sqrt(once * total) < mapped_area[stands.index].to_numpy()
    if "area" in reader.chosen:
        stands["area"] = np.where(own, total, once)
    reader.findings.notices.append(Message("readers.plots.parts", stands=_repeated(rows)))
    if uneven := _uneven_aged(rows):
        message, finer = Message("readers.plots.parts-differ", stands=listed(uneven)), finer_id(reader, rows)
        apart = [Answer(Message("readers.answer.keep-apart"), {"columns": {"stand": finer}})] * bool(finer)
        reader.findings.notices.append(Doubt("part-ages", message, *apart, setting="columns.stand"))
    return stands


def _uneven_aged(rows: pd.DataFrame) -> list[str]:
    ages = rows.groupby("stand", sort=False)["age"].agg(["min", "max"])
    return list(ages.index[ages["max"] - ages["min"] > np.maximum(_OTHER_AGE * ages["max"], 2)])


def _are_layers(reader: TableReader, rows: pd.DataFrame, plot: pd.Series) -> bool:
    """Whether rows on one plot, or of one stand, are its species or storeys. Says so if they are."""
    kind = reader.settings.repeated_rows
    if kind or not len(rows.columns.intersection(_SUMMED)):
        return kind == "layers"

    def varies(name: str) -> bool:
        return bool((rows[name].mask(rows[name] == "").groupby([rows["stand"], plot]).nunique() > 1).any())

    named = [
        text for text in reader.unused if text in rows and LAYER & set(plain_words(text)) and varies(text)
    ]
    by_species = "species" in rows and varies("species")
    if varies("area") or not (named or by_species):
        return False
    if not (named and by_species):
        header = named[0] if named else reader.chosen["species"][0]
        plots = Answer(Message("readers.answer.plots"), {"repeated_rows": "plots"})
        reader.findings.notices.append(
            Doubt("layers", Message("readers.plots.maybe-layers", header=header), plots)
        )
    return True


def _division(reader: TableReader, rows: pd.DataFrame, plot: pd.Series, are_layers: bool) -> str:
    """The header of the products or diameter classes among which a stand's figures are shared out, or ""."""
    summed = list(rows.columns.intersection(_SUMMED))
    headers = [
        text
        for text in reader.unused
        if text in rows and (names_products(text) or names_diameter_classes(text))
    ]
    if reader.settings.repeated_rows not in (None, "layers") or not summed or not headers:
        return ""
    # Rows of different ages are visits, and rows with the same figures are copies of the stand's.
    kinds = rows.groupby([rows["stand"], plot, rows["age"]])[["area", *summed, *headers]].nunique().max()
    if kinds["area"] > 1 or not (kinds[summed] > 1).any():
        return ""
    # A class that recurs in one place may describe unnumbered plots, and divide nothing.
    keys = ["stand", "age", *headers, *rows.columns.intersection(["species", MEASURED])]
    recurs = rows[keys].assign(**{" plot": plot}).duplicated().any()
    header = next((text for text in headers if kinds[text] > 1), "")
    if header and recurs and not are_layers:
        _ask_if_shares(reader, header)
        return ""
    return header


def _doubt_plots(reader: TableReader, rows: pd.DataFrame) -> None:
    """Ask before averaging rows of one age that some column tells apart, if none numbers them as plots."""
    summed = list(rows.columns.intersection(_SUMMED))
    if reader.settings.repeated_rows or not summed or "plot" in reader.chosen or sample_headers(reader, rows):
        return
    labels, kinds = row_labels(reader, rows), rows.groupby("stand")[["area", "age"]].nunique()
    if labels and kinds["area"].max() <= 1 and kinds["age"].max() <= 1:
        _ask_if_shares(reader, labels[0])


def _ask_if_shares(reader: TableReader, header: str) -> None:
    layers = Answer(Message("readers.answer.layers"), {"repeated_rows": "layers"})
    if not any(isinstance(one, Doubt) and one.topic == "layers" for one in reader.findings.notices):
        message = Message("readers.plots.maybe-shares", header=header)
        reader.findings.notices.append(Doubt("layers", message, layers))


def _summed_layers(reader: TableReader, rows: pd.DataFrame, plot: pd.Series, division: str) -> pd.DataFrame:
    """A row for each plot and visit: its main layer, with the trees, basal area and volume of all.

    `division` is the header of the rows' products or diameter classes, if they have any.
    """
    _check_agreement(reader, rows, [name for name in _same_in_all(reader) if name not in _OF_THE_CROP])
    summed = list(rows.columns.intersection(_SUMMED))
    size = rows[summed[-1]].fillna(0) if summed else pd.Series(0.0, rows.index)
    visit = rows[MEASURED].round().fillna(0) if MEASURED in rows else 0 * size
    keys = [rows["stand"], plot, visit]
    crop = [rows[name] for name in (division, "species") if name in rows]
    if division and rows.groupby([*keys, *crop])["age"].nunique().max() > 1:
        keys.append(rows["age"].fillna(0))
    if names_products(division):
        # Each product comes from the same trees, whose count is then copied to every row.
        summed = [name for name in summed if rows[name].groupby(keys).nunique().max() > 1]
    main = size.groupby(keys, sort=False).idxmax()
    first_rows = rows.index.to_series().groupby(keys, sort=False).first()
    layered = rows.loc[main].set_axis(pd.Index(first_rows, name="row"))
    layered[summed] = rows[summed].groupby(keys, sort=False).sum(min_count=1).to_numpy()
    for name in rows.columns.intersection(["area", *_of_the_business(reader)]):
        layered[name] = layered["stand"].map(_first_given(rows, name))
    largest = rows.loc[size.groupby(rows["stand"]).idxmax()].set_index("stand")
    for name in rows.columns.intersection(_OF_THE_CROP):
        layered[name] = layered["stand"].map(largest[name])
    reader.findings.notices.append(
        Message("readers.plots.shares", header=division, stands=_repeated(rows))
        if division
        else Message("readers.plots.layers", stands=_repeated(rows))
    )
    return layered


def _check_agreement(reader: TableReader, rows: pd.DataFrame, names: list[str]) -> None:
    first_row = pd.Series(rows.index, rows.index).groupby(rows["stand"]).transform("first")
    for name in rows.columns.intersection(names):
        values = rows[name].mask(rows[name] == "")
        first = values.groupby(rows["stand"]).transform("first")
        differs = (
            (values - first).abs() > 1e-6 * first
            if values.dtype == float
            else values.notna() & (values != first)
        )
        remedy = _remedy(reader, rows, name) if differs.any() else ("", ())
        for row in rows.index[differs]:
            message = Message(
                "readers.plots.disagree",
                stand=rows["stand"][row],
                row=first_row[row],
                column=reader.columns[name].noun if name in reader.columns else name,
            )
            header = reader.chosen.get(name, ["" if name in reader.columns else name])[0]
            reader.findings.faults.append(Fault(message, reader.table.file, row, header, *remedy))


def _remedy(reader: TableReader, rows: pd.DataFrame, name: str) -> tuple[str, tuple[str, ...]]:
    """The setting, and its value, for rows that disagree on `name`. Only parts of one crop can be joined."""
    crop = rows[rows.columns.intersection(_same_in_all(reader)[1:])]
    is_one_crop = crop.empty or crop.mask(crop == "").groupby(rows["stand"]).nunique().max().max() <= 1
    # Rows that share an area would count it again if each became a stand.
    has_own_areas = (
        rows.groupby("stand")["area"].nunique().max() > 1 or reader.settings.repeated_rows == "parts"
    )
    finer = finer_id(reader, rows) if has_own_areas else []
    if finer and (not is_one_crop or _uneven_aged(rows)):
        return "columns.stand", (json.dumps(finer, ensure_ascii=False),)
    return ("repeated_rows", quoted(["parts"])) if name == "area" and is_one_crop else ("", ())
