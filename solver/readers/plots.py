"""Several rows of one stand, from its plots and their remeasurements, as one row."""

import pandas as pd

from solver.common.messages import Message, listed
from solver.readers.tables.values import TableReader

# Years. Plots of one visit are seldom measured on the same day.
_SAME_VISIT = 0.25
_AVERAGED = ("age", "dominant_height", "trees", "basal_area", "site_index", "volume")
_SAME_IN_ALL_PLOTS = (
    "area",
    "curve",
    "regrowth_curve",
    "price",
    "min_age",
    "earliest",
    "latest",
    "reserved",
    "species",
)


def combine_plots(rows: pd.DataFrame, plot: pd.Series, reader: TableReader) -> pd.DataFrame:
    """A row a stand: the mean of its latest visit's plots, with its area counted once."""
    stand = rows["stand"]
    repeated = stand[stand.duplicated()].unique()
    _check_agreement(rows, reader)
    one_visit = (plot != "").all() and not pd.DataFrame({"stand": stand, "plot": plot}).duplicated().any()
    latest = (
        rows
        if one_visit
        else rows[~(rows["age"] < rows.groupby("stand")["age"].transform("max") - _SAME_VISIT)]
    )
    first = rows.drop_duplicates("stand")
    stands = latest.drop_duplicates("stand").set_index("stand").loc[first["stand"]]
    for name in rows.columns.intersection(list(_AVERAGED)):
        stands[name] = latest.groupby("stand")[name].mean()
    for name in rows.columns.intersection(list(_SAME_IN_ALL_PLOTS)):
        given = rows[name].mask(rows[name] == "").groupby(stand).first()
        stands[name] = given.fillna("") if pd.api.types.is_string_dtype(rows[name]) else given
    reader.findings.notices.append(
        Message(
            "readers.plots.one-visit" if one_visit else "readers.plots.latest-visit",
            rows=len(rows),
            count=len(stands),
            stands=listed(repeated),
        )
    )
    return stands.reset_index().set_axis(first.index)


def _check_agreement(rows: pd.DataFrame, reader: TableReader) -> None:
    place = {row: index for index, row in enumerate(reader.table.rows)}
    first_row = pd.Series(rows.index, rows.index).groupby(rows["stand"]).transform("first")
    for name in rows.columns.intersection(list(_SAME_IN_ALL_PLOTS)):
        values = rows[name].mask(rows[name] == "")
        first = values.groupby(rows["stand"]).transform("first")
        differs = (
            (values - first).abs() > 1e-6 * first
            if values.dtype == float
            else values.notna() & (values != first)
        )
        for row in rows.index[differs]:
            reader.fault(
                Message(
                    "readers.plots.disagree",
                    stand=rows["stand"][row],
                    row=first_row[row],
                    column=reader.columns[name].noun,
                ),
                place[row],
                reader.chosen.get(name, [""])[0],
            )
