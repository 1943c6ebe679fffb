"""The `harvest-frontier` command. Each subcommand imports what it needs, so that the others start quickly."""

import io
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from solver import InputError, Settings, read_settings
from solver.common.version import version
from solver.plans.request import Periods, Request

cli = typer.Typer(
    add_completion=False, no_args_is_help=False, pretty_exceptions_enable=False, rich_markup_mode=None
)

Inventory = Annotated[
    Path, typer.Argument(metavar="INVENTORY", help="A table (CSV, TSV, xlsx, xls, ods) or a GIS layer.")
]
SettingsFile = Annotated[
    Path | None, typer.Option("--settings", metavar="FILE", help="Economics and rules, in TOML.")
]
Yields = Annotated[Path | None, typer.Option(metavar="FILE", help="A yield table: curve, age, volume.")]
Neighbours = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Pairs of stands for green-up: stand, neighbour.")
]
Map = Annotated[Path | None, typer.Option("--map", metavar="FILE", help="A GIS layer to join by stand id.")]
Objectives = Annotated[
    str, typer.Option(help="value with regulation, even-flow or both, separated by commas.")
]
Plans = Annotated[int | None, typer.Option(metavar="N", help="How many plans. [default: 60, or 200 in 3D]")]
PeriodCount = Annotated[
    str | None, typer.Option("--periods", metavar="P", help="Fell in P equal periods, or in whole 'years'.")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Host = Annotated[str, typer.Option(metavar="H", help="Any but loopback needs a password or --behind-proxy.")]
Port = Annotated[int, typer.Option(metavar="N", min=0, max=65535)]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")]
DataDir = Annotated[Path | None, typer.Option(metavar="DIR", help="Where projects and the cache are kept.")]
BehindProxy = Annotated[
    bool, typer.Option("--behind-proxy", help="A proxy in front authenticates the users.")
]
Workers = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=64, help="Solves at once. [default: the cores, at most 4]"),
]


@cli.callback(invoke_without_command=True)
def _top(context: typer.Context, show_version: Annotated[bool, typer.Option("--version")] = False) -> None:
    """Plan forest harvests and see what an even timber supply costs.

    With no command, it serves the dashboard.
    """
    if show_version:
        print(f"harvest-frontier {version()}")
        raise typer.Exit


@cli.command()
def serve(
    host: Host = "127.0.0.1",
    port: Port = 8050,
    no_browser: NoBrowser = False,
    data_dir: DataDir = None,
    behind_proxy: BehindProxy = False,
    workers: Workers = None,
) -> None:
    """Serve the dashboard."""
    from app.server import run

    run(host, port, not no_browser, data_dir, behind_proxy, workers)


@cli.command()
def check(
    inventory: Inventory,
    settings: SettingsFile = None,
    yields: Yields = None,
    neighbours: Neighbours = None,
    layer: Map = None,
) -> None:
    """Print the inventory as understood, as CSV, with notices on standard error."""
    from solver.exports.csv_files import inventory_csv
    from solver.readers.reading import read_files, read_sources
    from solver.workflows.checking import review

    chosen = _settings(settings)
    reading = read_files(read_sources(inventory, yields, neighbours, layer), chosen)
    found = review(reading, chosen)
    _tell("", reading.findings.log)
    _tell("Notice: ", found.notices)
    _tell("Before solving: ", found.undecided)
    if found.faults or found.forest is None:
        raise InputError(*found.faults)
    sys.stdout.write(inventory_csv(found.forest))


@cli.command()
def solve(
    inventory: Inventory,
    out: Out,
    settings: SettingsFile = None,
    yields: Yields = None,
    neighbours: Neighbours = None,
    layer: Map = None,
    objectives: Objectives = "value,regulation",
    plans: Plans = None,
    periods: PeriodCount = None,
    method: Annotated[str, typer.Option(help="prices, or the paper's weighting or nsga2.")] = "prices",
    seed: Annotated[int, typer.Option(metavar="N", help="For weighting and nsga2.")] = 0,
) -> None:
    """Find the frontier, and write summary.json, frontier.csv, schedules.csv and plan.xlsx."""
    from solver.exports import sentences
    from solver.exports.results import write_results
    from solver.models.rotation.solving import solve_request
    from solver.readers.reading import read_files, read_sources
    from solver.workflows.checking import review

    request, chosen = Request(objectives, plans, _periods(periods), method, seed), _settings(settings)
    reading = read_files(read_sources(inventory, yields, neighbours, layer), chosen)
    _tell("", reading.findings.log)
    forest = (
        reading.forest
        if reading.forest and not reading.findings.faults
        else review(reading, chosen).sound_forest()
    )
    frontier = solve_request(forest, chosen, request)
    free = solve_request(forest, chosen.changed(green_up=None), request) if chosen.green_up else None
    left_over = write_results(frontier, out, free)
    _tell("Notice: ", frontier.notices)
    _tell(
        "Notice: ", (f"{out / name} was there before, and is not a result of this run." for name in left_over)
    )
    plan = frontier.compromise
    print(f"The rotation is {frontier.rotation:.2f} years. The results are in {out}.")
    print(
        f"{sentences.plan_name(frontier, plan)} is suggested: {sentences.headline(frontier, plan)}."
        f" {sentences.proof(plan)}"
    )
    if free:
        print(f"Green-up costs {sentences.green_up_cost(frontier, free, plan)}.")


@cli.command()
def sweep(
    forests: Annotated[
        list[Path], typer.Argument(metavar="INVENTORY...", help="Inventories, or folders like the samples'.")
    ],
    out: Out,
    settings: SettingsFile = None,
    yields: Yields = None,
    prices: Annotated[
        str, typer.Option(metavar="A,B,...", help="Stumpage prices. [default: the settings']")
    ] = "",
    interest: Annotated[
        str, typer.Option(metavar="A,B,...", help="Interest rates in percent. [default: the settings']")
    ] = "",
    objectives: Objectives = "value,regulation",
    plans: Plans = None,
    periods: PeriodCount = None,
    workers: Workers = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Solve forests × prices × interest rates into sweep.csv. Run it again to resume."""
    from app import sweep as sweeping
    from app.jobs.pool import default_workers

    request = Request(objectives, plans, _periods(periods))
    grid = sweeping.cases(
        forests, settings, yields, _numbers("--prices", prices), _numbers("--interest", interest), request
    )
    table = sweeping.run(grid, out, workers or default_workers(), scheduler)
    print(f"The results are in {out / 'sweep.csv'}.")
    if table["error"].notna().any():
        raise InputError(
            f"{table['error'].notna().sum():,} of the cases had no frontier. The table's error column says"
            " why."
        )


def _numbers(option: str, text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")] if text else []
    except ValueError:
        raise InputError(f"{option} takes numbers separated by commas, like 25,30.5, not '{text}'.") from None


def _settings(path: Path | None) -> Settings:
    return read_settings(path) if path else Settings()


def _periods(text: str | None) -> Periods:
    if text is None or text == "years":
        return None if text is None else "years"
    try:
        return int(text)
    except ValueError:
        raise InputError(f"The periods must be a whole number or 'years', not '{text}'.") from None


def _tell(prefix: str, lines: Iterable[object]) -> None:
    for line in lines:
        print(f"{prefix}{line}", file=sys.stderr)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    arguments = sys.argv[1:]
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("--help", "--version")):
        arguments.insert(0, "serve")
    try:
        cli(arguments, prog_name="harvest-frontier")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
