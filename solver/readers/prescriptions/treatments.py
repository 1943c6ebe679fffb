"""What the prescriptions are called in a second table, and the actions that such a name spells out."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Floats, Ints
from solver.common.dates import FIRST_CALENDAR_YEAR
from solver.common.messages import Message, listed
from solver.readers.prescriptions.arranging import Arrangement
from solver.readers.prescriptions.cells import Cells, is_no_action
from solver.readers.prescriptions.layout import Layout
from solver.readers.tables.cells import matched_keys

_AND = " + "
_BETWEEN_PARTS = re.compile(r"\s*[+;,|]\s*")
_DATED = re.compile(r"(.*?[^\W_].*?)[ _@:-]*(?<![\d.])(\d{1,4})")


def own_treatments(found: Arrangement) -> NDArray[Any]:
    """From the table's own column, if it has one."""
    if headers := found.layout.headers("treatment"):
        return found.cells.texts[headers[0]].at(found.first)
    return np.full(len(found.first), "", object)


def treatments_from(found: Arrangement, cells: Cells, layout: Layout) -> NDArray[Any]:
    """Each prescription's in the `cells` of a second table, or "". Without stands, its names hold in all."""
    reader = cells.reader
    cells.refuse_bad_keys(layout)
    by = ["prescription", *["stand"] * ("stand" in layout.named)]
    wanted = {"prescription": found.name.at(found.first), "stand": found.stand.at(found.first)}
    rows = pd.DataFrame({name: _keys(cells, layout.headers(name), wanted[name]) for name in by})
    rows["text"] = _texts(cells, layout)
    if "year" in layout.named:
        rows["text"] = rows.groupby(by)["text"].transform(lambda parts: _AND.join(filter(None, parts)))
    first = rows.groupby(by)["text"].transform("first")
    cells.report(
        np.flatnonzero(rows["text"] != first),
        lambda place: Message("readers.prescriptions.two-treatments", name=rows["prescription"][place]),
    )
    own = pd.DataFrame({name: wanted[name] for name in by}, dtype=object)
    texts = own.merge(rows.drop_duplicates(by), how="left", on=by)["text"]
    file = reader.table.file
    if texts.isna().all():
        reader.fault(Message("readers.prescriptions.treatments-apart", file=found.cells.reader.table.file))
        return np.full(len(texts), "", object)
    is_spare = ~pd.MultiIndex.from_frame(rows[by]).isin(pd.MultiIndex.from_frame(own))
    if is_spare.any():
        spare = listed(cells.rows[is_spare].tolist())
        reader.findings.notices.append(
            Message("readers.prescriptions.spare-treatments", file=file, rows=spare)
        )
    if texts.isna().any() and "year" not in layout.named:
        lacking = listed(found.cells.rows[found.first[texts.isna()]].tolist())
        facts = {"file": file, "other": found.cells.reader.table.file, "rows": lacking}
        reader.findings.notices.append(Message("readers.prescriptions.no-treatment", **facts))
    return texts.fillna("").to_numpy(object)


def _keys(cells: Cells, headers: list[str], known: NDArray[Any]) -> pd.Series:
    codes, texts = cells.joined(headers)
    return pd.Series(respelt(texts, set(known))[codes], dtype=object)


def respelt(keys: NDArray[Any], known: set[str]) -> NDArray[Any]:
    """Distinct `keys`, each as the `known` one that differs only in case or notation, if that is free."""
    matches = matched_keys(set(keys) - known, known - set(keys))
    once = pd.Series(matches, dtype=object).drop_duplicates(keep=False).to_dict()
    return np.array([once.get(key, key) for key in keys], object)


def _texts(cells: Cells, layout: Layout) -> list[str]:
    """With a row a year, each as a part of a name: "thinning_2030"."""
    keys = cells.texts[(layout.headers("action") or layout.headers("treatment"))[0]]
    texts = keys.texts[keys.codes].tolist()
    if "year" not in layout.named:
        return texts
    years = cells.numbers[layout.headers("year")[0]]
    return ["" if is_no_action(text) else f"{text}_{year:g}" for text, year in zip(texts, years, strict=True)]


def spelt_out(
    found: Arrangement, treatments: NDArray[Any], volume: Floats | None
) -> tuple[Ints, tuple[str, ...]]:
    """As `Arrangement.actions`, from treatments in which every part ends in one of the table's years."""
    codes, texts = pd.factorize(treatments)
    places = {year: place for place, year in enumerate(found.years.tolist())}
    names: dict[str, int] = {}
    actions = np.full((len(texts), len(places)), -1, np.int32)
    undated = []
    for own, text in zip(actions, texts, strict=True):
        parts = [_DATED.fullmatch(part) for part in _BETWEEN_PARTS.split(text)]
        dated = [(places[int(part[2])], part[1]) for part in parts if part and int(part[2]) in places]
        if len(dated) < len(parts):
            undated += [text] * (not is_no_action(text))
            continue
        for year in dict(dated):
            own[year] = names.setdefault(_AND.join(name for at, name in dated if at == year), len(names))
    action = actions[codes]
    # The 2 of "regime 2" is no year, which shows when the wood is cut in others.
    is_counted = found.years[0] < FIRST_CALENDAR_YEAR
    if is_counted and volume is not None and ((volume > 0) & (action < 0))[(action >= 0).any(axis=1)].any():
        return np.full(found.shape, -1, np.int32), ()
    if names and undated:
        found.cells.reader.findings.notices.append(
            Message("readers.prescriptions.undated", names=listed(undated))
        )
    return action, tuple(names)
