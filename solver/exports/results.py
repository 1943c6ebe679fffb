"""The folder of results that `harvest-frontier solve` writes."""

import json
from pathlib import Path

import pandas as pd

from solver.common.atomic import write_atomically
from solver.common.errors import InputError
from solver.common.version import version
from solver.exports.csv_files import to_csv
from solver.exports.workbook import workbook_bytes
from solver.plans.frontier import Frontier

SUMMARY_FORMAT = 1
_NOT_ALWAYS_WRITTEN = ("frontier_without_green_up.csv", "plan.gpkg", "plan.geojson")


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
        "growth_provenance": "\n".join(map(str, problem.growth.provenance)),
        "settings": settings,
        "notices": list(frontier.notices),
    }


def write_results(frontier: Frontier, folder: Path, without_green_up: Frontier | None = None) -> list[str]:
    """Write the summary last, as the sign of success. Returns the names of results left by another run."""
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
        from solver.exports.layers import geojson_bytes, geopackage_bytes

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
    return [name for name in _NOT_ALWAYS_WRITTEN if name not in files and (folder / name).exists()]
