"""A frontier and its plans as CSV and JSON."""

import json
import re
from pathlib import Path

import pandas as pd

from solver.errors import InputError
from solver.files.atomic import write_atomically
from solver.forest import Forest
from solver.frontier import Frontier
from solver.plan import Plan
from solver.wording import version

SUMMARY_FORMAT = 1
_FORMULA = re.compile(r"^(?=[=+@\t\r-])(?![+-]?\d+(?:[.,]\d+)?$)")


def to_csv(table: pd.DataFrame, float_format: str | None = None) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which reading takes off again."""

    def guarded(cell: object) -> object:
        return _FORMULA.sub("'", cell) if isinstance(cell, str) else cell

    safe = table.copy()
    for name in table.select_dtypes(exclude="number"):
        safe[name] = table[name].map({True: "yes", False: "no"} if table[name].dtype == bool else guarded)
    safe.columns = pd.Index([guarded(name) for name in table.columns])
    return safe.to_csv(index=False, float_format=float_format, lineterminator="\n")


def inventory_csv(forest: Forest) -> str:
    return to_csv(forest.stands, "%.12g")


def full_schedule(plan: Plan) -> pd.DataFrame:
    """The plan's schedule, followed by the inventory's other columns."""
    schedule = plan.schedule()
    others = plan.forest.stands.drop(columns=["stand", "area", "age", "reserved"], errors="ignore")
    others = others.dropna(axis=1, how="all").rename(
        columns={name: f"{name} (inventory)" for name in schedule}
    )
    return schedule.join(others)


def schedule_csv(plan: Plan) -> bytes:
    """With a byte-order mark, without which Excel garbles accents."""
    plan.check_rules()
    return to_csv(full_schedule(plan), "%.12g").encode("utf-8-sig")


def summary(frontier: Frontier) -> dict[str, object]:
    settings, problem = frontier.settings.model_dump(mode="json"), frontier.problem
    prices = set(problem.economics.price.tolist())
    settings["growth"] = settings["growth"] or problem.growth.source
    if settings["price"] is None and len(prices) == 1 and "price" not in problem.stands:
        settings["price"] = prices.pop()
    return {
        "format": SUMMARY_FORMAT,
        "version": version(),
        "rotation": frontier.rotation,
        "start": frontier.start,
        "compromise": frontier.compromise.number,
        "plans": len(frontier),
        "objectives": list(frontier.request.objectives),
        "periods": problem.periods,
        "method": frontier.request.method,
        "seed": frontier.request.seed,
        "unregulated_value": frontier.unregulated_value,
        "growth_provenance": problem.growth.provenance,
        "settings": settings,
        "notices": list(frontier.notices),
    }


def write_results(frontier: Frontier, folder: Path, without_green_up: Frontier | None = None) -> None:
    """What `harvest-frontier solve` leaves in its output folder.

    The summary comes last, as the sign of success.
    """
    from solver.files.workbook import workbook_bytes

    schedules = pd.DataFrame(frontier.harvest_times.T, columns=[str(k + 1) for k in range(len(frontier))])
    schedules.insert(0, "stand", frontier.problem.stands["stand"].to_numpy())
    files = {
        "frontier.csv": to_csv(frontier.table()).encode(),
        "schedules.csv": to_csv(schedules, "%.10f").encode(),
        "plan.xlsx": workbook_bytes(frontier, frontier.compromise),
    }
    if without_green_up:
        files["frontier_without_green_up.csv"] = to_csv(without_green_up.table()).encode()
    if frontier.forest.shapes:
        from solver.files.layer_exports import geojson_bytes, geopackage_bytes

        files |= {
            "plan.gpkg": geopackage_bytes(frontier.compromise),
            "plan.geojson": geojson_bytes(frontier.compromise),
        }
    files["summary.json"] = json.dumps(summary(frontier), indent=2, ensure_ascii=False).encode()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            write_atomically(folder / name, content)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
