"""The folder of results that `harvest-frontier solve` and `export` write."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path

import pandas as pd

from solver.common.atomic import Content, write_together
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.common.versions import version
from solver.exports.cash import has_kinds_of_cash
from solver.exports.csv_files import by_plan_csv, by_stand_csv, to_csv
from solver.exports.layers import geojson_bytes, geopackage_bytes, layer_notices
from solver.exports.operation_sheets import workbook_notices
from solver.exports.workbook import workbook_bytes
from solver.plans.frontier import Frontier
from solver.plans.plan import Plan
from solver.plans.totals import Totals
from solver.plans.valuation import Valuation
from solver.plans.value_change import ValueChange

SUMMARY_FORMAT = 1
# In place of a number, for a plan that was changed by hand and so is none of the frontier's.
ADJUSTED = 0
_NOT_ALWAYS_WRITTEN = (
    "frontier_without_green_up.csv",
    "plan.gpkg",
    "plan.geojson",
    "limits.csv",
    "totals.csv",
    "cash.csv",
    "deliveries.csv",
    "choices.csv",
    "value_change.csv",
    "report.html",
)


def summary(frontier: Frontier, chosen: Plan) -> dict[str, object]:
    """The content of summary.json."""
    settings, assumed = frontier.settings.model_dump(mode="json"), frontier.assumptions
    settings["growth"] = settings["growth"] or ", ".join(assumed.growth_sources)
    if settings["price"] is None and "price" not in frontier.forest.stands:
        settings["price"] = assumed.price
    return {
        "format": SUMMARY_FORMAT,
        "version": version(),
        "model": frontier.model,
        **frontier.facts,
        "horizon": chosen.horizon.end,
        "period": chosen.horizon.period,
        "compromise": frontier.balanced,
        "suggested": frontier.suggested,
        "long_run_yield": frontier.long_run_yield if frontier.is_lasting else None,
        "chosen": chosen.number or ADJUSTED,
        "chosen_scores": {
            key: float(score) for key, score in chosen.scores.items() if chosen.known.has_score(key)
        },
        "explanations": [str(sentence) for sentence in chosen.explanations()],
        "plans": len(frontier),
        "objectives": list(frontier.request.objectives),
        "method": frontier.request.method,
        "seed": frontier.request.seed,
        "growth_provenance": "\n".join(map(str, assumed.provenance)),
        "settings": settings,
        "notices": [*map(str, chosen.warnings), *frontier.notices],
    }


def write_results(
    frontier: Frontier,
    folder: Path,
    chosen: Plan,
    detailed: Sequence[int] | None = None,
    without_green_up: Frontier | None = None,
    *,
    totals: Totals | None = None,
    report: bytes | None = None,
    value: Callable[[Plan], Valuation] | None = None,
    change: ValueChange | None = None,
) -> list[Message]:
    """Write all the files or none, and return any notices about them.

    chosen: the plan of the workbook and the GIS layers.
    detailed: the numbers of the plans in operations.csv and the tables like it, if not `chosen` alone.
    value: gives a plan's valuation.
    totals, report, change: of `chosen`, if they were asked for.
    """

    def in_detail() -> Iterable[Plan]:
        """One at a time, since a large plan's tables take much memory."""
        return map(frontier.plan, detailed) if detailed else [chosen]

    def by_plan(table: Callable[[Plan], pd.DataFrame]) -> Content:
        return by_plan_csv((plan.number or ADJUSTED, table(plan)) for plan in in_detail())

    valuation = value(chosen) if value else None
    every_plan = chain([] if chosen.number else [chosen], frontier)
    files: dict[str, Content] = {
        "plan.xlsx": workbook_bytes(frontier, chosen, totals=totals, valuation=valuation, change=change),
        "frontier.csv": to_csv(frontier.table()).encode(),
        "schedules.csv": by_stand_csv(frontier.forest.planned["stand"].tolist(), frontier.first_clearcuts),
        "operations.csv": by_plan(lambda plan: plan.operations()),
        "flows.csv": by_plan_csv((plan.number or ADJUSTED, plan.flows()) for plan in every_plan),
    }
    if frontier.forest.prescriptions is not None:
        files["choices.csv"] = by_plan(lambda plan: plan.choices())
    if has_kinds_of_cash(chosen):
        files["cash.csv"] = by_plan(lambda plan: plan.cash())
    if chosen.limit_results:
        files["limits.csv"] = by_plan(lambda plan: plan.limits())
    if chosen.intakes:
        files["deliveries.csv"] = by_plan(lambda plan: plan.deliveries())
    if value:
        files["valuation.csv"] = by_plan(lambda plan: value(plan).table())
    if change:
        files["value_change.csv"] = by_plan_csv([(chosen.number or ADJUSTED, change.table())])
    if totals:
        files["totals.csv"] = by_plan_csv([(chosen.number or ADJUSTED, totals.by_period.copy())])
    if report:
        files["report.html"] = report
    if without_green_up:
        files["frontier_without_green_up.csv"] = to_csv(without_green_up.table()).encode()
    if frontier.forest.shapes:
        files |= {"plan.gpkg": geopackage_bytes(chosen), "plan.geojson": geojson_bytes(chosen)}
    # Last, as the sign of success.
    files["summary.json"] = json.dumps(summary(frontier, chosen), indent=2, ensure_ascii=False).encode()
    write_folder(folder, files)
    left_over = (folder / name for name in _NOT_ALWAYS_WRITTEN if name not in files)
    return [
        *workbook_notices(chosen),
        *layer_notices(chosen),
        *(valuation.gaps if valuation else ()),
        *(Message("exports.left-over", path=path) for path in left_over if path.exists()),
    ]


def write_folder(folder: Path, files: Mapping[str, Content]) -> None:
    """All the files or none. Raises InputError with the name of the one that could not be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(Message("exports.cannot-make-folder", path=folder, reason=error.strerror)) from None
    try:
        write_together({folder / name: content for name, content in files.items()})
    except OSError as error:
        raise InputError(
            Message("exports.cannot-write", path=error.filename, reason=error.strerror)
        ) from None
