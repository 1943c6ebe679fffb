"""Numbers that start again in each place, and would merge the stands of several places into one."""

import pandas as pd

from solver.common.doubts import Answer, Doubt
from solver.common.headers import plain_words, word_set
from solver.common.messages import Message, listed
from solver.readers.inventories.row_labels import names_a_part
from solver.readers.tables.cells import cell_text
from solver.readers.tables.headers import rank
from solver.readers.tables.values import TableReader

# These may also say where in its stand a plot lies, so the figures must show that they part stands.
_PLACES = word_set(
    "location locality place district region municipality tract owner holding trial experiment localidad"
    " lugar municipio comarca distrito local localidade regiao propietario proprietario commune lieu ort"
    " gemeinde standort"
)
# Rows whose latest ages differ by more than this share, and by over two years, are hardly one stand.
_OTHER_AGE, _LEAST_YEARS = 0.2, 2


def unmerged_ids(reader: TableReader, ids: pd.Series) -> pd.Series:
    """The `ids`, or finer ones if another column parts their rows into stands of other ages or areas."""
    if reader.settings.repeated_rows or reader.table.sheet.shapes:
        return ids
    trial, chosen = reader.on_trial(), reader.chosen["stand"]
    rows = pd.DataFrame({"id": ids, "age": trial.read("age"), "area": trial.read("area")})
    # Rows that agree on an area which other stands do not have are one stand's.
    if rows["area"].nunique() > 1 and rows.groupby("id")["area"].nunique().max() <= 1:
        return ids
    is_plain = (rank(chosen[-1], reader.columns["stand"]) or 0) < 2
    doubtful = []
    for header in sorted(reader.unused, key=lambda text: rank(text, reader.columns["stand"]) is None):
        is_id = rank(header, reader.columns["stand"]) is not None
        if names_a_part(header) or (is_id and is_plain):
            continue
        labels = pd.Series(reader.table.cells[header], ids.index).map(cell_text)
        if (labels == "").any() or labels.nunique() == len(labels) or not _parts_stands(rows, labels):
            continue
        ids_a_label = ids.groupby(labels).nunique()
        if is_id and ids_a_label.max() == 1:
            return _taken(reader, [header])
        if ids_a_label.median() > 1 and _PLACES & set(plain_words(header)):
            return _taken(reader, [header, *chosen])
        visits = rows.groupby([ids, labels])["age"].agg(["min", "max"])
        # A label that holds several of a plot's visits is not itself the visit.
        if ids_a_label.median() > 1 and (visits["max"] - visits["min"] >= 1).mean() > 0.5:
            doubtful.append(header)
    if doubtful:
        reason = Message("readers.merged.maybe", repeating=listed(chosen), header=doubtful[0])
        apart = Answer(Message("readers.answer.keep-apart"), {"columns": {"stand": [doubtful[0], *chosen]}})
        reader.findings.notices.append(Doubt("merged-stands", reason, apart))
    return ids


def _parts_stands(rows: pd.DataFrame, labels: pd.Series) -> bool:
    """Whether each id and label has one area, and most ids then have parts that cannot be one stand."""
    parts = rows.groupby(["id", labels]).agg(
        age=("age", "max"), area=("area", "max"), areas=("area", "nunique")
    )
    stands = parts.groupby("id").agg(
        count=("areas", "size"), young=("age", "min"), old=("age", "max"), areas=("area", "nunique")
    )
    stands = stands[stands["count"] > 1]
    other_ages = stands["old"] - stands["young"] > (_OTHER_AGE * stands["old"]).clip(lower=_LEAST_YEARS)
    return bool(
        parts["areas"].max() <= 1 and len(stands) and (other_ages | (stands["areas"] > 1)).mean() > 0.5
    )


def _taken(reader: TableReader, headers: list[str]) -> pd.Series:
    message = Message(
        "readers.merged.parted", repeating=listed(reader.chosen["stand"]), headers=listed(headers)
    )
    reader.findings.notices.append(message)
    reader.chosen["stand"] = headers
    return reader.read("stand")
