"""Rows with no age, or an age of 0: new crops, land that is no forest, or timber whose age is unknown."""

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, numeric_column
from solver.common.doubts import Answer, Doubt
from solver.common.errors import Fault
from solver.common.headers import plain_words, word_set
from solver.common.messages import Message, listed
from solver.growth.protocol import measured_ages
from solver.readers.inventories.answers import retyping, skipped_with, without_rows
from solver.readers.tables.cells import cell_text
from solver.readers.tables.values import TableReader

_COVER = word_set(
    "cover landcover use landuse land type class category description desc vegetation habitat status species"
    " uso cobertura cubierta tipo clase classe categoria descripcion descricao especie occupation nutzung"
    " nutzungsart bodennutzung"
)
_NO_FOREST = word_set(
    "lake pond water river reservoir rock rocks rocky scree road roads track bog marsh swamp wetland"
    " building buildings quarry powerline pasture meadow farmland nonforest unproductive"
    " lago laguna agua rio embalse roca roquedo camino carretera pista cortafuegos pasto prado improductivo"
    " lagoa represa rocha estrada aceiro pastagem brejo improdutivo lac etang eau rocher route marais"
    " see teich wasser fels weg strasse moor wiese nichtholzboden"
)
_OPEN_LAND = ("open ground", "open land", "non forest", "not forest", "no forestal", "nao florestal")
# More than seed trees or a nurse crop would hold, in m³/ha and m²/ha.
_TIMBER = {"volume": 50, "basal_area": 8}
_FEWEST_TO_COMPARE = 5


def holds_timber(rows: pd.DataFrame) -> Flags:
    return np.logical_or.reduce([numeric_column(rows, name) >= least for name, least in _TIMBER.items()])


def _other_land(reader: TableReader, rows: pd.DataFrame) -> pd.Series:
    """What each row is called, if that is no forest and no row with an age is called so. Otherwise ""."""
    labels = pd.Series("", rows.index)
    covers = [header for header in reader.unused if _COVER & set(plain_words(header))]
    for header in (*covers, *reader.chosen.get("species", ())):
        texts = pd.Series(reader.table.cells[header], reader.table.rows)[rows.index].map(cell_text)
        names = set(texts) - set(texts[rows["age"] > 0])
        labels = labels.mask(texts.isin(list(filter(_is_no_forest, names))), texts)
    return labels.mask(holds_timber(rows), "")


def _is_no_forest(label: str) -> bool:
    words = plain_words(label)
    return bool(_NO_FOREST & set(words)) or " ".join(words) in _OPEN_LAND


def refuse_missing_ages(reader: TableReader, rows: pd.DataFrame, missing: Flags, header: str) -> None:
    """A fault for each row that is `missing` its age, with only the remedies that suit it."""
    if not missing.any():
        return
    labels = _other_land(reader, rows).to_numpy()
    is_other = missing & (labels != "")
    cannot_be_new = holds_timber(rows) | (reader.settings.zero_means.get("age") == "empty")
    aside = rows.index[is_other if is_other.any() else missing & ~cannot_be_new]
    for index in np.flatnonzero(missing).tolist():
        row = rows.index[index]
        if is_other[index]:
            reason = Message("readers.ageless.no-forest", label=labels[index])
        elif cannot_be_new[index] or header not in reader.chosen.get("age", [""]):
            reason = Message("readers.ageless.give-or-leave")
        else:
            reason = Message("readers.missing-in-inventory.age")
        # One line of the settings serves them all, so it is given once.
        is_first = len(aside) and row == aside[0]
        remedy = ("skip_rows", (str(skipped_with(reader, aside)),)) if is_first else ("", ())
        reader.findings.faults.append(Fault(reason, reader.table.file, int(row), header, *remedy))


def doubt_zero_ages(
    reader: TableReader, rows: pd.DataFrame, stands: pd.DataFrame, yields: pd.DataFrame | None
) -> None:
    """Ask about `stands` of age 0 that hold timber, or that are no forest. `rows` are those of the file."""
    is_zero = (numeric_column(stands, "age") == 0) & (measured_ages(stands) == 0)
    for name in stands.columns.intersection(["reserved", "bare"]):
        is_zero &= ~stands[name].eq(True).to_numpy()
    if "age" not in reader.chosen or "age" in reader.settings.zero_means or not is_zero.any():
        return
    ruled = [stand for stand, rule in reader.settings.rules.items() if rule.reserved or rule.bare]
    is_zero &= ~stands["stand"].isin(ruled).to_numpy()
    header, labels = reader.chosen["age"][0], _other_land(reader, stands)

    def leaving_out(some: pd.DataFrame) -> Answer:
        return without_rows(reader, rows.index[rows["stand"].isin(some["stand"])])

    if len(other := stands[is_zero & (labels != "").to_numpy()]):
        reason = Message(
            "readers.ageless.zero-no-forest",
            stands=listed(other["stand"]),
            labels=listed(labels[other.index].unique()),
        )
        reader.findings.notices.append(Doubt("no-forest", reason, leaving_out(other)))
    if len(stocked := stands[is_zero & holds_timber(stands)]):
        reason = Message("readers.ageless.zero-with-timber", header=header, stands=listed(stocked["stand"]))
        ages, answers = _ages_by_volume(stocked, stands, yields), []
        in_years = reader.units["age"] == "years" and not reader.settings.age_class_width
        if in_years and len(rows) == len(stands) and np.isfinite(ages).all():
            texts = {row: f"{max(age, 1):.0f}" for row, age in zip(stocked.index, ages, strict=True)}
            answers += retyping(Message("readers.ageless.estimate"), header, texts)
        answers.append(Answer(Message("readers.ageless.zero-is-unknown"), {"zero_means": {"age": "empty"}}))
        reader.findings.notices.append(Doubt("zero-with-timber", reason, *answers, leaving_out(stocked)))


def _ages_by_volume(stocked: pd.DataFrame, stands: pd.DataFrame, yields: pd.DataFrame | None) -> Floats:
    """When each one's curve first has its volume, or else the others of its species do. NaN if unknown."""
    has_curves = yields is not None and "curve" in stands
    key = "curve" if has_curves else "species"
    known = yields if yields is not None and has_curves else stands.assign(age=measured_ages(stands))
    ages = np.full(len(stocked), np.nan)
    if "volume" not in stands:
        return ages
    known = known[(known["age"] > 0) & (known["volume"] > 0)]
    kinds = stocked[key].to_numpy() if key in stocked else np.full(len(stocked), "")
    for kind in set(kinds):
        own = (known[known[key] == kind] if key in known else known).sort_values("age")
        if len(own) >= (2 if has_curves else _FEWEST_TO_COMPARE):
            # Stands scatter about their curve, so their volumes are matched to their ages by rank.
            rising = own["volume"].cummax() if has_curves else own["volume"].sort_values()
            first = ~rising.duplicated().to_numpy()
            volumes = numeric_column(stocked, "volume")[kinds == kind]
            ages[kinds == kind] = np.interp(volumes, rising[first], own["age"][first])
    return ages
