"""A grid of scenarios solved into one table, on local processes or a Dask cluster.

Each finished case is saved under a hash of its inputs, so a sweep that is run again goes on where it stopped.
"""

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from app.jobs.pool import MOST_QUEUED, Job, Pool
from app.messages import AppMessage, words
from app.projects.hashes import digest, input_hash
from solver.common import Fault, InputError, Message, Progress, nearest, verbatim, version, write_atomically
from solver.exports import to_csv, write_folder
from solver.inputs import (
    COST_KINDS,
    ESTATE,
    READING,
    Forest,
    Settings,
    read_settings,
    with_prescriptions,
    with_rules,
)
from solver.plans import Request
from solver.readers import ROLES, SHAPEFILE_PARTS, read_files, read_sources
from solver.workflows import cluster_client, review, solve_request

MOST_CASES = 10_000
# The settings, beside the price and the interest rate, that a table's own value takes the place of.
_OF_MONEY = (
    *("price_level_percent", "products", "thinning_price", "planting_cost", "annual_cost", "felling_cost"),
    *("thinning_cost", "logging_cost", "thinning_logging_cost", "haulage_cost", "costs_by"),
)
Answer = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    forest: Forest
    settings: Settings
    request: Request
    key: str
    varied: Mapping[str, float]


def solve_case(
    forest: Forest, settings: Settings, request: Request, progress: Progress | None = None
) -> Answer:
    """A case that has no frontier is answered with the reason, so that the others go on."""
    try:
        frontier = solve_request(forest, settings, request, progress=progress)
    except InputError as error:
        return {"rows": [{"error": " ".join(str(error).splitlines())}], "notices": []}
    table = frontier.table()
    if "rotation" in frontier.facts:
        table.insert(0, "rotation", frontier.facts["rotation"])
    if settings.price is None and frontier.assumptions.price is not None:
        table["price"] = frontier.assumptions.price
    table["compromise"] = ["yes" if plan == frontier.balanced else "no" for plan in table["plan"]]
    if settings.suggest == "steady":
        table["suggested"] = ["yes" if plan == frontier.suggested else "no" for plan in table["plan"]]
    return {"rows": table.to_dict("records"), "notices": list(frontier.notices)}


def _files_of(
    path: Path | None, settings: Path | None, yields: Path | None, prescriptions: Sequence[Path]
) -> tuple[list[Path | None], Path | None]:
    """A forest's files in the order of ROLES, and its settings. A folder brings its own."""
    if path is None or not path.is_dir():
        return [path, yields, None, None, *prescriptions], settings
    found: dict[str, Path] = {}
    for file in sorted(path.iterdir()):
        role = "inventory" if file.stem == "stands" else file.stem
        if role in (*ROLES, "settings") and file.suffix.lower() not in SHAPEFILE_PARTS[1:]:
            if role in found:
                raise InputError(
                    AppMessage("sweep.two-files", path=path, one=found[role].name, other=file.name)
                )
            found[role] = file
    for role, flagged in (("settings", settings), ("yields", yields), ("prescriptions", prescriptions)):
        if flagged and role in found:
            raise InputError(
                AppMessage("sweep.flag-clashes", path=path, file=found[role].name, flag=f"--{role}")
            )
    found |= dict(zip(ROLES[-2:], prescriptions, strict=False))
    if not {"inventory", "prescriptions"} & set(found):
        raise InputError(AppMessage("sweep.no-inventory", path=path))
    return [found.get(role, yields if role == "yields" else None) for role in ROLES], found.get(
        "settings", settings
    )


def _parts_of(key: str, table: Any) -> list[str]:
    """A name that the settings have may itself hold a point, as the class "7.5-15" does."""
    names = [name for name in table if key.startswith(f"{name}.")] if isinstance(table, dict) else []
    if not names:
        return key.split(".")
    name = max(map(str, names), key=len)
    return [name, *_parts_of(key[len(name) + 1 :], table.get(name))]


def _with_figures(settings: Settings, figures: Mapping[str, float]) -> Settings:
    """A key's parts are joined by points, and a list's entries count from 1, as in the settings' faults."""
    values = settings.model_dump()
    for key, figure in figures.items():
        *tables, name = parts = _parts_of(key, values)
        if parts[0] in (*READING, "price", "interest_percent"):
            raise InputError(AppMessage("sweep.cannot-vary", key=key))
        if parts[0] in ESTATE and settings.model != "estate":
            raise InputError(AppMessage("sweep.vary-needs-estate", key=key))
        if parts[0] == "mills" and len(parts) > 2 and parts[1] not in settings.mills:
            remedy = nearest(parts[1], settings.mills) if settings.mills else verbatim("")
            raise InputError(AppMessage("sweep.no-such-mill", name=parts[1], remedy=remedy))
        if tables == ["cost_change_percent"] and not isinstance(values[tables[0]], dict):
            values[tables[0]] = dict.fromkeys(COST_KINDS, values[tables[0]])
        if tables == ["price_change_percent"] and not isinstance(values[tables[0]], dict):
            if values[tables[0]]:
                raise InputError(AppMessage("sweep.one-change-for-all", key=key))
            values[tables[0]] = {}
        table: Any = values
        for part in tables:
            if isinstance(table, list):
                table = {str(place): entry for place, entry in enumerate(table, 1)}.get(part)
            else:
                table = table.setdefault(part, {}) if isinstance(table, dict) else None
        if not isinstance(table, dict):
            raise InputError(AppMessage("sweep.no-such-setting", key=key))
        table[name] = figure
    return settings.changed(**values)


def cases(
    forests: Sequence[Path],
    settings: Path | None,
    yields: Path | None,
    prices: Sequence[float],
    rates: Sequence[float],
    model: str | None,
    request_for: Callable[[Settings, Forest], Request],
    others: Mapping[str, Sequence[float]],
    prescriptions: Sequence[Path] = (),
) -> list[Case]:
    """Every forest is read and checked first, so that a bad file stops the sweep before any work.

    `others` has the figures for further settings, by keys such as "limits.1.at_least".
    """
    if math.prod(max(len(axis), 1) for axis in (forests, prices, rates, *others.values())) > MOST_CASES:
        raise InputError(AppMessage("sweep.too-many", most=MOST_CASES))
    found = []
    choices = [dict(zip(others, one, strict=True)) for one in product(*map(dict.fromkeys, others.values()))]
    for inventory in dict.fromkeys(forests) or [None]:
        files, settings_file = _files_of(inventory, settings, yields, prescriptions)
        path = inventory or next(iter(prescriptions), Path())
        sources, base = read_sources(*files), read_settings(settings_file) if settings_file else Settings()
        base = base.changed(model=model or "estate") if model or "prescriptions" in sources else base
        variants = [(choice, _with_figures(base, choice)) for choice in choices]
        # Recorded work sets the retained land apart, so the forest as it is read depends on that share.
        by_retention = {variant.retention_percent: variant for _, variant in reversed(variants)}
        read = {
            share: review(read_files(sources, one), one).sound_forest() for share, one in by_retention.items()
        }
        forest = read[variants[0][1].retention_percent]
        request = request_for(with_prescriptions(base, forest.prescriptions), forest)
        if prices and "price" in forest.stands and forest.stands["price"].notna().any():
            print(
                words("cli.notice", text=AppMessage("sweep.own-prices", path=path)),
                file=sys.stderr,
            )
        if prices and (base.products or any(crop.price or crop.products for crop in base.crops.values())):
            print(words("cli.notice", text=AppMessage("sweep.crop-prices", path=path)), file=sys.stderr)
        if prices and base.mills and base.model == "estate":
            print(words("cli.notice", text=AppMessage("sweep.mill-prices", path=path)), file=sys.stderr)
        _check_changeable(forest, base, prices, rates, others, path)
        digests = {role: digest(source.content) for role, source in sources.items()}
        for price, rate, (choice, variant) in product(
            dict.fromkeys(prices) or [base.price], dict.fromkeys(rates) or [base.interest_percent], variants
        ):
            varied = with_prescriptions(
                variant.changed(price=price, interest_percent=rate), forest.prescriptions
            )
            key = input_hash(version(), digests, varied.model_dump(mode="json"), request.saved())
            found.append(Case(str(path), read[varied.retention_percent], varied, request, key, choice))
    return found


def _check_changeable(
    forest: Forest,
    settings: Settings,
    prices: Sequence[float],
    rates: Sequence[float],
    others: Iterable[str],
    path: Path,
) -> None:
    """Refuse to vary money that no stand's value follows, and say so if only some stands' does."""
    table = forest.prescriptions
    if table is None:
        return
    varies_money = prices or rates or any(key.partition(".")[0] in _OF_MONEY for key in others)
    if table.value is not None and varies_money:
        said = Message("prescriptions.no-what-if")
    elif "revenue" in table.figures and prices:
        said = AppMessage("sweep.own-revenue")
    else:
        return
    ruled = with_rules(forest, settings)
    if (table.places_of(ruled.planned["stand"]) >= 0).all():
        raise InputError(Fault(said, file=str(path)))
    print(words("cli.notice", text=AppMessage("sweep.only-others", path=path, said=said)), file=sys.stderr)


def _saved(folder: Path, case: Case) -> Answer | None:
    try:
        saved = json.loads((folder / f"{case.key}.json").read_bytes())
        return saved["answer"] if saved["checksum"] == input_hash(saved["answer"]) else None
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None


def run(grid: list[Case], out: Path, workers: int, scheduler: str | None) -> pd.DataFrame:
    """Solve what `out` does not hold yet, and write sweep.csv there."""
    folder = out / "cases"

    def keep(case: Case, answer: Answer) -> None:
        write_atomically(
            folder / f"{case.key}.json",
            json.dumps({"answer": answer, "checksum": input_hash(answer)}).encode(),
        )

    try:
        folder.mkdir(parents=True, exist_ok=True)
        left = [case for case in grid if _saved(folder, case) is None]
        print(words("sweep.cases", count=len(grid), before=len(grid) - len(left)), file=sys.stderr)
        finishing = _on_cluster(left, keep, scheduler) if scheduler else _on_pool(left, keep, workers)
        for count, _ in enumerate(finishing if left else (), len(grid) - len(left) + 1):
            print(words("sweep.solved", count=count, total=len(grid)), file=sys.stderr)
        answers = [(case, _saved(folder, case) or {"rows": [], "notices": []}) for case in grid]
        table = pd.DataFrame(
            {
                "forest": case.name,
                "price": case.settings.price,
                "interest_percent": case.settings.interest_percent,
                # A setting may have the name of a score, as the ending stock has.
                **{f"settings.{key}": figure for key, figure in case.varied.items()},
                **row,
            }
            for case, answer in answers
            for row in answer["rows"]
        )
        table = table.reindex(columns=[*table.columns.drop("error", errors="ignore"), "error"])
        # Whole numbers are written as such, although a case with an error has none.
        for name, column in table.select_dtypes("float").items():
            if (column.dropna() % 1 == 0).all() and not (column.abs() > 2**53).any():
                table[name] = column.astype("Int64")
        write_folder(out, {"sweep.csv": to_csv(table).encode()})
    except OSError as error:
        raise InputError(
            Message("exports.cannot-make-folder", path=error.filename or out, reason=error.strerror)
        ) from None
    for notice in dict.fromkeys(
        f"{case.name}: {notice}" for case, answer in answers for notice in answer["notices"]
    ):
        print(words("cli.notice", text=notice), file=sys.stderr)
    return table


def _on_pool(left: list[Case], keep: Callable[[Case, Answer], None], workers: int) -> Iterator[None]:
    pool = Pool(workers)
    try:
        for first in range(0, len(left), MOST_QUEUED):
            batch = left[first : first + MOST_QUEUED]
            for job in [
                pool.submit(
                    Job(verbatim(c.name), solve_case, (c.forest, c.settings, c.request), partial(keep, c))
                )
                for c in batch
            ]:
                job.ended.wait()
                if job.error:
                    raise InputError(
                        AppMessage("sweep.case-failed", name=job.label, reason=job.error.faults[0].located)
                    )
                yield
    finally:
        pool.close()


def _on_cluster(left: list[Case], keep: Callable[[Case, Answer], None], scheduler: str) -> Iterator[None]:
    """Dask gives the cases of a worker that stops to the others."""
    with cluster_client(scheduler) as client:
        from distributed import as_completed

        futures = {client.submit(solve_case, c.forest, c.settings, c.request, pure=False): c for c in left}
        for future in as_completed(futures, loop=client.loop):
            try:
                answer = future.result()
            except Exception as error:
                raise InputError(
                    AppMessage("sweep.cluster-failed", name=futures[future].name, reason=repr(error))
                ) from None
            keep(futures[future], answer)
            yield
