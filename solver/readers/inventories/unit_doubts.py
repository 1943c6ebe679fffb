"""Values that cast doubt on a column's unit."""

import numpy as np
import pandas as pd

from solver.common.arrays import numeric_column
from solver.common.columns import INVENTORY_COLUMNS
from solver.common.messages import Message
from solver.growth.models import DEFAULT_MODEL, DESCRIBED, FITTED, MODELS, YIELD_TABLE
from solver.growth.species import model_named
from solver.readers.inventories.proportions import broken_proportions
from solver.readers.inventories.row_labels import names_diameter_classes, names_products
from solver.readers.tables.cells import middle_of_range
from solver.readers.tables.values import TableReader

# m³/ha a year. If months would make the median stand grow faster, they are not worth a question.
_FASTEST_BUT_EUCALYPTS = 65
# Few forests have a median age of over this many of their rotations, and few plantations of these years.
_MOST_ROTATIONS, _OLD_FOR_A_PLANTATION = 2, 24


def doubt_units(reader: TableReader, rows: pd.DataFrame, yields: pd.DataFrame | None) -> None:
    """Ask where the values suggest months for years, square metres for hectares, or feet for metres."""

    def median(values: pd.Series | np.ndarray) -> float:
        positive = np.asarray(values)[np.asarray(values) > 0]
        return float(np.median(positive)) if len(positive) else np.nan

    age, height, growth = (
        median(rows["age"]),
        median(numeric_column(rows, "dominant_height")),
        reader.settings.growth,
    )
    if yields is not None and growth in (None, YIELD_TABLE):
        could_be_months = age > yields["age"].max()
    elif growth == YIELD_TABLE:
        # The table is missing or faulty, and that is the fault to report.
        could_be_months = False
    elif growth in (FITTED, DESCRIBED) or (np.isnan(height) and "site_index" not in rows):
        # No crop grows 80 m³/ha a year, and few are planned at over 20 years when counted in months.
        could_be_months = 15 < age < 240 and not median(numeric_column(rows, "volume")) / age * 12 > 80
        # Most forests are of such ages, so the standard header is taken at its word without a sign.
        if reader.chosen.get("age", [""])[0].lower() == "age":
            could_be_months &= _suggests_months(reader, rows, age)
    else:
        species = rows["species"].unique() if "species" in rows else [""]
        names = {model_named(name, reader.settings.species) or growth or DEFAULT_MODEL for name in species}
        could_be_months = age > max(MODELS[name].ages[1] for name in names) or (
            12 < age <= 30 and height < age / 2
        )
    ages = set(reader.table.cells[reader.chosen["age"][0]]) if "age" in reader.chosen else set()
    in_classes = reader.settings.age_class_width or any(map(middle_of_range, ages))
    too_fast = {"fast-growth", "height-growth"} & set(broken_proportions(rows.assign(age=rows["age"] / 12)))
    if median(_growth_if_months(reader, rows)) > _FASTEST_BUT_EUCALYPTS and not _has_eucalypts(rows):
        could_be_months = False
    if could_be_months and not in_classes and not too_fast and ("curve" not in rows or yields is not None):
        reader.doubt_unit("age", Message("readers.unit.years-or-months", age=age))
    if median(rows["area"]) > 1000:
        reader.doubt_unit(
            "area", Message("readers.unit.hectares-or-square-metres", area=median(rows["area"]))
        )
    volume = numeric_column(rows, "volume")
    if (volume > 1500).any() and not (volume / rows["area"] > 1000).any():
        reader.doubt_unit("volume", Message("readers.unit.per-hectare-or-stand", volume=np.nanmax(volume)))
    for name, most in (("dominant_height", 48), ("site_index", 45), ("basal_area", 80), ("volume", 1500)):
        typical, column = median(numeric_column(rows, name)), INVENTORY_COLUMNS[name]
        if typical > most:
            reader.doubt_unit(name, Message("readers.unit.metric-or-not", column=column.noun, value=typical))


def _suggests_months(reader: TableReader, rows: pd.DataFrame, age: float) -> bool:
    """Whether the median `age` is too great for the crop, or is counted more finely than old stands are."""
    felled_at = [one.age for one in reader.settings.described.values() if one.age]
    if felled_at and age > _MOST_ROTATIONS * max(felled_at):
        return True
    is_plantation = _has_eucalypts(rows) or (rows["age"] % 1).round(2).nunique() > 3
    return is_plantation and age > _OLD_FOR_A_PLANTATION


def _growth_if_months(reader: TableReader, rows: pd.DataFrame) -> pd.Series:
    """m³/ha a year, of all the trees where a stand has a row for each species, product or diameter class."""
    volume = pd.Series(numeric_column(rows, "volume"), rows.index)
    shares = [
        text
        for text in rows
        if text == "species" or names_products(str(text)) or names_diameter_classes(str(text))
    ]
    is_divided = "plot" not in reader.chosen and reader.settings.repeated_rows in (None, "layers")
    if shares and is_divided and not rows.duplicated(["stand", *shares]).any():
        volume = volume.groupby([rows["stand"], rows["area"], rows["age"]]).transform("sum")
    return (12 * volume / rows["age"].clip(lower=12)).where(rows["age"] > 0)


def _has_eucalypts(rows: pd.DataFrame) -> bool:
    return "species" in rows and bool(
        rows["species"].str.contains(r"(?i)euc|euk|grandis|urophylla|^e\b").any()
    )
