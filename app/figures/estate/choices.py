"""How many stands follow each kind of prescription."""

import pandas as pd

from app.figures.base import FRONTIER, Figure, axis, bars, figure, hover, plain
from app.messages import words
from solver.plans import Plan

_MOST_BARS = 8
_LONGEST_LABEL = 32


def stands_by_prescription(plan: Plan) -> Figure:
    """By treatment, if a second table names those. A divided stand counts by its shares."""
    chosen = plan.choices()
    count = chosen["share"].groupby(chosen.get("treatment", chosen["prescription"])).sum()
    count = count.sort_values(ascending=False, kind="stable")
    if len(count) > _MOST_BARS:
        rest = pd.Series({words("prescribed.others"): count.iloc[_MOST_BARS - 1 :].sum()})
        count = pd.concat([count.iloc[: _MOST_BARS - 1], rest])
    names = [plain(str(name)) for name in count.index]
    places = list(range(len(names)))
    drawn = bars("", count.to_numpy().round(2), places, FRONTIER, orientation="h", hovertext=names)
    labels = [name if len(name) <= _LONGEST_LABEL else f"{name[:_LONGEST_LABEL]}…" for name in names]
    down = axis("", tickvals=places, ticktext=labels, autorange="reversed", showgrid=False)
    across = axis(words("prescribed.stands"))
    return figure([drawn | hover("%{hovertext}: %{x:,.4~r}")], across, down, showlegend=False)
