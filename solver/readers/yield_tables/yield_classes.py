"""Curves between a yield table's classes, and the class that a stand's height puts it in."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.common.headers import plain_words, word_set
from solver.common.messages import Message, listed
from solver.growth.protocol import measured_ages
from solver.growth.yield_table import interpolated
from solver.readers.tables.cells import loose_key, number_readings
from solver.readers.tables.values import TableReader
from solver.readers.yield_tables.curve_keys import in_standard_order
from solver.readers.yield_tables.table_units import doubt_imperial
from solver.readers.yield_tables.unknown_figures import doubt_zeros
from solver.readers.yield_tables.yield_details import UNREAD
from solver.readers.yield_tables.yields import YieldReading

CLASS_WORDS = word_set(
    "class clase classe klasse site sitio si is s index indice yc ekl ertragsklasse bonitat bonitaet quality"
    " calidad calidade qualidade"
)
# Steps between two classes. Finer ones would make a crop of every stand, and add no accuracy.
_STEPS = 10


class _Key(NamedTuple):
    """'spruce/2' is class 2 of the family 'spruce/{}'."""

    family: str
    number: float

    def __str__(self) -> str:
        return self.family.replace("{}", f"{self.number:g}")


def _parsed(key: str) -> _Key | None:
    parts = key.split("/")
    for place in reversed(range(len(parts))):
        if values := number_readings(parts[place]):
            return _Key("/".join([*parts[:place], "{}", *parts[place + 1 :]]), min(values.values()))
    return None


def _families(keys: pd.Series) -> dict[str, dict[float, str]]:
    """Each family's keys by their class, in rising order. It takes two to make a family."""
    found: dict[str, dict[float, str]] = defaultdict(dict)
    for parsed, key in sorted((parsed, key) for key in keys.unique() if (parsed := _parsed(key))):
        found[parsed.family][parsed.number] = key
    return {family: classes for family, classes in found.items() if len(classes) > 1}


def with_classes(
    reader: TableReader, table: TableReader, stands: pd.DataFrame, yields: YieldReading
) -> tuple[pd.DataFrame, YieldReading, set[str]]:
    """The stands with a curve each, the table with those that it lacked, and the table's own that serve.

    The table's questions are asked here, where it is known which curves the stands follow.
    """
    stands, yields, used = _with_classes(reader, table, stands, yields)
    doubt_zeros(table, yields.drops, used)
    doubt_imperial(reader, table, yields.points)
    return stands, yields, used


def _with_classes(
    reader: TableReader, table: TableReader, stands: pd.DataFrame, yields: YieldReading
) -> tuple[pd.DataFrame, YieldReading, set[str]]:
    families, notices = _families(yields.points["curve"]), reader.findings.notices
    by_height = _keys_by_height(stands, yields, families)
    if len(by_height):
        stands = in_standard_order(
            stands.assign(curve=by_height.reindex(stands.index).fillna(stands.get("curve", "")))
        )
        header = yields.heights.name if yields.heights is not None else ""
        yields = replace(yields, unused=[text for text in yields.unused if text != header])
        notices.append(
            Message(
                "readers.yields.class-by-height",
                header=header,
                stands=listed(stands["stand"][by_height.index]),
            )
        )
    headers = [*(table.chosen.get("curve") or table.table.headers), *reader.chosen.get("curve", ())]
    are_classes = bool(
        len(by_height)
        or CLASS_WORDS & {word.rstrip("0123456789") for text in headers for word in plain_words(text)}
    )
    names = stands.columns.intersection(["curve", "regrowth_curve"])
    wanted, known = {key for name in names for key in stands[name]}, set(yields.points["curve"])
    places = {key: place for key in sorted(wanted - known) if (place := _place(key, families, are_classes))}
    if not places:
        return stands, yields, wanted
    keys = {key: place.key for key, place in places.items()}
    stands = stands.assign(**{name: stands[name].map(lambda key: keys.get(key, key)) for name in names})
    between = {place for place in places.values() if place.key not in known}
    beyond = [key for key, place in places.items() if place.is_beyond]
    notices += [
        Message("readers.yields.between-classes", curves=listed(sorted(one.key for one in between)))
    ] * bool(between)
    notices += [Message("readers.yields.beyond-classes", curves=listed(beyond))] * bool(beyond)
    whole = yields.points.join(yields.details) if yields.details is not None else yields.points
    whole = pd.concat([whole, *(_blend(whole, place) for place in sorted(between))], ignore_index=True)
    details = None if yields.details is None else whole[list(yields.details)]
    used = wanted | {key for place in places.values() for key in (place.lower, place.upper)}
    outputs = yields.outputs
    if outputs is not None:
        outputs = pd.concat(
            [outputs, *(_blend_outputs(outputs, one) for one in sorted(between))], ignore_index=True
        )
    return stands, replace(yields, points=whole[list(yields.points)], details=details, outputs=outputs), used


class _Place(NamedTuple):
    """The curve `key` lies `share` of the way from `lower` to `upper`."""

    key: str
    lower: str
    upper: str
    share: float
    is_beyond: bool = False


def _place(key: str, families: dict[str, dict[float, str]], are_classes: bool) -> _Place | None:
    """None if the key is no class, or is over a class beyond the table's. Whole numbers may be mere ids."""
    parsed = _parsed(key)
    family = next((one for one in families if parsed and loose_key(one) == loose_key(parsed.family)), None)
    if parsed is None or family is None or (parsed.number.is_integer() and not are_classes):
        return None
    numbers, keys = list(families[family]), list(families[family].values())
    below = int(np.clip(np.searchsorted(numbers, parsed.number) - 1, 0, len(numbers) - 2))
    step = numbers[below + 1] - numbers[below]
    exact = (parsed.number - numbers[below]) / step
    share = round(exact * _STEPS) / _STEPS
    if not -1 <= share <= 2:
        return None
    if share <= 0 or share >= 1:
        nearest = keys[below + (share >= 1)]
        return _Place(nearest, nearest, nearest, 0, not 0 <= share <= 1)
    # A class that was written down keeps its name.
    share = exact if parsed.number.is_integer() else share
    return _Place(
        str(_Key(family, round(numbers[below] + share * step, 6))), keys[below], keys[below + 1], share
    )


def _blend_outputs(table: pd.DataFrame, place: _Place) -> pd.DataFrame:
    """As `_blend`, for outputs, which do not go by the volume. It has none that either curve lacks."""
    curves = [table[table["curve"] == key].sort_values("age") for key in (place.lower, place.upper)]
    age = np.union1d(*(curve["age"] for curve in curves))

    def at_ages(curve: pd.DataFrame, name: str) -> Floats:
        own = curve[np.isfinite(curve[name])]
        if own.empty:
            return np.full(len(age), np.nan)
        start = [0.0] * bool(own["age"].iloc[0])
        return np.interp(age, [*start, *own["age"]], [*start, *own[name]])

    blended = {
        name: (1 - place.share) * at_ages(curves[0], name) + place.share * at_ages(curves[1], name)
        for name in table.columns.drop(["curve", "age"])
    }
    return pd.DataFrame({"curve": place.key, "age": age, **blended})


def _blend(table: pd.DataFrame, place: _Place) -> pd.DataFrame:
    """The weighted mean of two curves, at the ages of both, as far as both reach."""
    curves = [table[table["curve"] == key] for key in (place.lower, place.upper)]
    age = np.union1d(*(curve["age"] for curve in curves))
    age = age[age <= min(curve["age"].max() for curve in curves)]

    def at_ages(curve: pd.DataFrame, name: str) -> Floats:
        own_age, volume = numeric_column(curve, "age"), numeric_column(curve, "volume")
        values = np.nan_to_num(numeric_column(curve, name))
        if name == "thinning":
            return pd.Series(values, own_age).reindex(age, fill_value=0.0).to_numpy()
        # Products go by their shares, so that they still add up to the volume.
        grown = volume > 0
        share = np.interp(age, own_age[grown], values[grown] / volume[grown]) if grown.any() else 0
        return share * interpolated(own_age, volume)(age)

    blended = {
        name: UNREAD
        if any((curve[name] == UNREAD).any() for curve in curves)
        else (1 - place.share) * at_ages(curves[0], name) + place.share * at_ages(curves[1], name)
        for name in table.columns.drop(["curve", "age"])
    }
    return pd.DataFrame({"curve": place.key, "age": age, **blended})


def _keys_by_height(
    stands: pd.DataFrame, yields: YieldReading, families: dict[str, dict[float, str]]
) -> pd.Series:
    """A key for each stand that has none, from its height and age, or its site index and base age."""
    height, age = numeric_column(stands, "dominant_height"), measured_ages(stands)
    by_index = ~((height > 0) & (age > 0))
    height = np.where(by_index, numeric_column(stands, "site_index"), height)
    age = np.where(by_index, numeric_column(stands, "site_index_age"), age)
    keys, blank = pd.Series("", stands.index), pd.Series("", stands.index)
    open_ = (stands.get("curve", blank) == "").to_numpy()
    if yields.heights is None or not (open_ & (height > 0) & (age > 0)).any():
        return keys[:0]
    points = yields.points.assign(height=yields.heights).query("height > 0")
    species = stands.get("species", blank).map(loose_key)
    # Keys that are no numbers are taken in their order, and the nearest serves.
    for family, classes in (families or {"": dict(enumerate(points["curve"].unique()))}).items():
        parts = set(loose_key(family).split("/")) - {"{}", ""}
        which = open_ & (
            species.isin(parts).to_numpy() | (len(families) < 2 and "species" not in stands) | (not parts)
        )
        classes = {number: key for number, key in classes.items() if key in set(points["curve"])}
        if which.any() and len(classes) > 1:
            curves = [points[points["curve"] == key] for key in classes.values()]
            numbers = _classes_by_height(curves, list(classes), height[which], age[which])
            keys.loc[which] = np.array(
                [
                    str(_Key(family, round(k, 3)))
                    if family
                    else classes[min(classes, key=lambda one: abs(one - k))]
                    for k in numbers
                ]
            )
    return keys[keys != ""]


def _classes_by_height(
    curves: list[pd.DataFrame], numbers: list[float], height: Floats, age: Floats
) -> Floats:
    """A stand with no height, such as bare land, takes the median class of the rest."""
    known = (height > 0) & (age > 0)
    tall = np.array(
        [
            interpolated(numeric_column(one, "age"), numeric_column(one, "height"))(age[known])
            for one in curves
        ]
    )
    order = np.argsort(tall.mean(axis=1)) if known.any() else np.arange(len(numbers))
    found = np.full(len(age), np.nan)
    found[known] = [
        np.interp(own, column, np.array(numbers)[order])
        for own, column in zip(height[known], tall[order].T, strict=True)
    ]
    return np.where(known, found, np.median(found[known] if known.any() else numbers))
