"""The work of the next five years: a list, and a map of each year or longer period."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from app.figures.map import legend
from app.figures.work_steps import MOMENT, WorkSteps, period_names, work_steps
from app.messages import words
from app.report.money import NEXT_YEARS
from app.report.subject import Table, column_title, rounded_under
from solver.common import Flags, Message, listed
from solver.exports import for_reader
from solver.plans import ACTION_TABLE, Plan, years_of

# More stands are only counted.
MOST_LISTED = 100
# More names would hide the map.
_MOST_NAMED = 30
# A share of a stand's area. Less is the rounding of its parts.
_SLIVER = 1e-6


class WorkMap(NamedTuple):
    """`worked` has the stands to paint in each colour, and `names` those to write, by their places."""

    title: str
    worked: dict[str, list[int]]
    names: dict[int, str]
    legend: list[tuple[str, str]]


def next_steps(steps: WorkSteps) -> range:
    """Those that begin within five years. If they have no work, they run on to the first that has."""
    plan = steps.plan
    is_by_period = steps.names == period_names(plan)
    edges = plan.horizon.edges if is_by_period else years_of(plan, plan.operation_arrays.time)[1]
    count = int((edges[:-1] < NEXT_YEARS - MOMENT).sum())
    first_worked = int(steps.of_operation.min()) if len(steps.of_operation) else 0
    return range(count) if first_worked < count else range(first_worked, first_worked + 1)


def _stand_names(plan: Plan, area: pd.Series) -> Iterator[str]:
    """`area` has the hectares that are worked, by the stand's place. Retained land makes no stand a part."""
    names = plan.forest.stands["stand"].to_numpy()[area.index]
    for name, own, whole in zip(names, area, plan.planned_area[area.index], strict=True):
        is_part = own < whole * (1 - _SLIVER)
        yield words("report.part-of-stand", stand=name, area=own, whole=whole) if is_part else name


def work_list(plan: Plan) -> Table:
    """A row for each kind of operation in each step, with its stands."""
    if not plan.known.work:
        return Table((), (), notes=[words("report.work-unknown")])
    done = plan.operation_arrays
    steps = work_steps(plan)
    shown = next_steps(steps)
    head = [column_title(name, plan) for name in ("when", "action", "area", "volume", "stands")]
    texts = done.action_texts
    rows = []
    for step in shown:
        name = steps.names[step]
        for place, action in enumerate(ACTION_TABLE.values()):
            of_kind = (steps.of_operation == step) & (done.action == place)
            for text in dict.fromkeys(texts[of_kind]):
                own = of_kind & (texts == text)
                area = pd.Series(done.area[own]).groupby(done.stand[own]).sum()
                stands = (
                    listed(_stand_names(plan, area), MOST_LISTED)
                    if len(area) <= MOST_LISTED
                    else words("report.many-stands", count=len(area))
                )
                sizes = (
                    rounded_under(head[2], done.area[own].sum(), 1),
                    rounded_under(head[3], done.volume[own].sum()),
                )
                rows.append([name, action.label if text == action.key else text, *sizes, stands])
                name = ""
        rows += [[name, words("report.no-work"), "", "", ""]] * bool(name)
    notes: list[object] = [words("report.none-soon")] * (shown.start > 0)
    notes += [for_reader(Message("fire.if-nothing-burns"))] * plan.is_expected
    if plan.openings and plan.settings.green_up:
        notes.append(Message("openings.on-their-dates", years=plan.settings.green_up))
    return Table(head, rows, notes=notes)


def _names_on_map(plan: Plan, in_step: Flags) -> dict[int, str]:
    """By place. A stand is painted whole, so the name of one that is worked in part says how much."""
    done = plan.operation_arrays
    by_action = pd.Series(done.area[in_step]).groupby([done.stand[in_step], done.action[in_step]]).sum()
    area = by_action.groupby(level=0).max()
    return dict(zip(area.index, _stand_names(plan, area), strict=True))


def work_maps(plan: Plan, painted: dict[str, Any]) -> list[WorkMap]:
    """Of those steps that have work. `painted` is the plan's `painting`."""
    maps = []
    steps = work_steps(plan)
    for step in next_steps(steps):
        period = painted["periods"][step]
        places = np.concatenate([np.array(one, int) for one in period["worked"].values()]).tolist()
        names = _names_on_map(plan, steps.of_operation == step) if len(places) <= _MOST_NAMED else {}
        title = words(
            "figures.score",
            label=period["name"],
            score=period["totals"] if plan.settings.limits_openings else steps.totals(step),
        )
        coloured = period["unstocked"] | period["worked"]
        used = {*painted["idle"], *(colour for colour, some in coloured.items() if some)}
        keys = [(label, colour) for label, colour in legend(plan) if colour in used]
        maps += [WorkMap(title, coloured, names, keys)] * bool(places)
    return maps
