"""The `harvest-frontier` command and its flags. The work is imported only once a subcommand runs."""

import io
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from app.messages import AppMessage, words
from solver.common import InputError, version

cli = typer.Typer(
    add_completion=False, no_args_is_help=False, pretty_exceptions_enable=False, rich_markup_mode=None
)

Inventory = Annotated[
    Path | None,
    typer.Argument(
        metavar="[INVENTORY]",
        help="A table (CSV, TSV, xlsx, xls, ods), a GIS layer, or a Woodstock model's .pri file or zip."
        " Prescriptions for whole stands need none.",
    ),
]
Prescriptions = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="A simulator's possible futures for each stand. Give it again for a table of their treatments.",
    ),
]
SettingsFile = Annotated[
    Path | None, typer.Option("--settings", metavar="FILE", help="Economics and rules, in TOML.")
]
Yields = Annotated[Path | None, typer.Option(metavar="FILE", help="A yield table: curve, age, volume.")]
Neighbours = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Pairs of stands, in place of a map: stand, neighbour.")
]
Map = Annotated[Path | None, typer.Option("--map", metavar="FILE", help="A GIS layer to join by stand id.")]
Objectives = Annotated[
    str | None,
    typer.Option(
        metavar="A,B,...",
        help="value with regulation (the default), even-flow or both. In the estate model, value with one or"
        " two of supply (the default), ending-stock, carbon, sites and your own outputs. For a Woodstock"
        " model, one or two of its outputs.",
    ),
]
Model = Annotated[
    str | None, typer.Option(metavar="NAME", help="rotation or estate. [default: the settings', or rotation]")
]
Plans = Annotated[int | None, typer.Option(metavar="N", help="How many plans. [default: 20 to 200]")]
PeriodCount = Annotated[
    str | None,
    typer.Option(
        "--periods",
        metavar="P",
        help="Fell in P equal periods, or in whole 'years'. For a Woodstock model, plan P periods.",
    ),
]
WritePlans = Annotated[
    str | None,
    typer.Option(metavar="WHICH", help="The plans in operations.csv: suggested, all, or numbers like 1,12."),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
TotalsBy = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="Total the plan by this column of the inventory.")
]
Report = Annotated[bool, typer.Option("--report", help="Write report.html, as the next four flags also do.")]
PreparedBy = Annotated[str | None, typer.Option(metavar="NAME", help="Who signs the report.")]
WithSchedule = Annotated[
    bool | None,
    typer.Option("--schedule/--no-schedule", help="End the report with every operation, or leave that out."),
]
ForestName = Annotated[str | None, typer.Option(metavar="NAME", help="For the report's title.")]
ReportLanguage = Annotated[str | None, typer.Option(metavar="CODE", help="en, es or pt. [default: en]")]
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
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def _figure(meaning: str) -> Any:
    return typer.Option(metavar="N", help=meaning)


def _beside(
    yields: Path | None,
    neighbours: Path | None,
    layer: Path | None,
    tables: list[Path] | None,
    model: str | None,
) -> dict[str, object]:
    """The flags that go with an inventory of stands, and with no Woodstock model."""
    files = {"--yields": yields, "--neighbours": neighbours, "--map": layer, "--prescriptions": tables}
    return files | {"--model": model not in (None, "estate")}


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
    inventory: Inventory = None,
    settings: SettingsFile = None,
    yields: Yields = None,
    neighbours: Neighbours = None,
    layer: Map = None,
    prescriptions: Prescriptions = None,
    model: Model = None,
) -> None:
    """Print the inventory as understood, as CSV, with notices on standard error."""
    from app import commands, woodstock_commands
    from solver.readers import is_woodstock_path

    if inventory and is_woodstock_path(inventory):
        woodstock_commands.refuse(_beside(yields, neighbours, layer, prescriptions, model))
        return woodstock_commands.check(inventory, commands.settings_of(settings, None))
    files = [inventory, yields, neighbours, layer, *(prescriptions or ())]
    return commands.check(files, commands.settings_of(settings, model, prescriptions))


@cli.command()
def solve(
    out: Out,
    inventory: Inventory = None,
    settings: SettingsFile = None,
    yields: Yields = None,
    neighbours: Neighbours = None,
    layer: Map = None,
    prescriptions: Prescriptions = None,
    objectives: Objectives = None,
    model: Model = None,
    plans: Plans = None,
    periods: PeriodCount = None,
    method: Annotated[str, typer.Option(help="prices, or the paper's weighting or nsga2.")] = "prices",
    seed: Annotated[int, typer.Option(metavar="N", help="For weighting and nsga2.")] = 0,
    search_further: Annotated[
        int | None, typer.Option(metavar="ROUNDS", help="Go on bettering the suggested plan of whole stands.")
    ] = None,
    write_plans: WritePlans = "suggested",
    since: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Explain the change in value since this project, or these settings."
        ),
    ] = None,
    totals_by: TotalsBy = None,
    report: Report = False,
    prepared_by: PreparedBy = None,
    with_schedule: WithSchedule = None,
    forest_name: ForestName = None,
    report_language: ReportLanguage = None,
    replay: Annotated[
        bool, typer.Option("--replay", help="Follow a Woodstock model's own schedule, and do not optimise.")
    ] = False,
) -> None:
    """Find the frontier, and write its plans as CSV, a workbook and GIS layers."""
    from app import commands, woodstock_commands
    from app.extras import Extras
    from solver.readers import is_woodstock_path

    chosen = commands.settings_of(settings, model, prescriptions)
    request = commands.Asked(objectives, plans, periods, method, seed)
    extras = Extras(totals_by, report, prepared_by, with_schedule, forest_name, report_language)
    if inventory and is_woodstock_path(inventory):
        unused = {
            "--method": method != "prices",
            "--seed": seed,
            "--search-further": search_further,
            "--since": since,
        }
        woodstock_commands.refuse(
            _beside(yields, neighbours, layer, prescriptions, model) | unused | extras.flags
        )
        return woodstock_commands.solve(inventory, chosen, request, replay, out, write_plans)
    if replay:
        raise InputError(AppMessage("models.cli.nothing-to-replay"))
    return commands.solve(
        [inventory, yields, neighbours, layer, *(prescriptions or ())],
        chosen,
        request,
        out,
        write_plans,
        extras,
        search_further,
        since,
    )


@cli.command()
def export(
    project: Annotated[Path, typer.Argument(metavar="PROJECT.harvest", help="A downloaded project file.")],
    out: Out,
    plan: Annotated[
        int | None, typer.Option(metavar="N", help="[default: the project's chosen plan]")
    ] = None,
    write_plans: WritePlans = None,
    totals_by: TotalsBy = None,
    report: Report = False,
    prepared_by: PreparedBy = None,
    with_schedule: WithSchedule = None,
    forest_name: ForestName = None,
    report_language: ReportLanguage = None,
) -> None:
    """Write what solve writes, for a project's saved frontier, without solving again."""
    from app import commands, woodstock_commands
    from app.extras import Extras

    extras = Extras(totals_by, report, prepared_by, with_schedule, forest_name, report_language)
    extras.check()
    saved, blobs, choice = commands.saved_choice(project)
    if not saved.state.is_woodstock:
        return commands.export(saved, blobs, choice, out, plan, write_plans, extras)
    woodstock_commands.refuse(extras.flags)
    choice = choice if plan is None else choice.model_copy(update={"number": plan})
    return woodstock_commands.export(saved, blobs, choice, out, write_plans)


@cli.command()
def stress(
    out: Out,
    source: Annotated[
        Path | None,
        typer.Argument(metavar="INVENTORY|PROJECT.harvest", help="A forest to solve, or a solved project."),
    ] = None,
    settings: SettingsFile = None,
    yields: Yields = None,
    neighbours: Neighbours = None,
    layer: Map = None,
    prescriptions: Prescriptions = None,
    objectives: Objectives = None,
    model: Model = None,
    plans: Plans = None,
    periods: PeriodCount = None,
    test_plans: Annotated[
        str | None,
        typer.Option(
            metavar="WHICH", help="suggested, all, or numbers like 1,12. [default: the chosen and pinned]"
        ),
    ] = None,
    fire_percent: Annotated[
        float | None, _figure("The chance of fire a year. [default: the settings']")
    ] = None,
    salvage_percent: Annotated[
        float | None, _figure("What is sold after one. [default: the settings']")
    ] = None,
    bad_year_percent: Annotated[float | None, _figure("Years in a hundred that are bad for fire.")] = None,
    bad_year_share: Annotated[float | None, _figure("The percent of all burning that they bring.")] = None,
    price_swing_percent: Annotated[float | None, _figure("The usual change in price in a year.")] = None,
    promise: Annotated[float | None, _figure("The m³ a year to test. [default: each plan's own]")] = None,
    futures: Annotated[int | None, _figure("How many futures. [default: 1000]")] = None,
    seed: Annotated[int | None, _figure("Another seed gives other futures.")] = None,
    scheduler: Scheduler = None,
) -> None:
    """Simulate plans through futures of fire and price."""
    from app import commands, stress_command

    options = stress_command.Options(
        which=test_plans,
        risks={
            "fire_percent": fire_percent,
            "salvage_percent": salvage_percent,
            "bad_year_percent": bad_year_percent,
            "bad_year_share": bad_year_share,
            "price_swing_percent": price_swing_percent,
            "promise": promise,
            "futures": futures,
            "seed": seed,
        },
        scheduler=scheduler,
    )
    if source is None or source.suffix.lower() != ".harvest":
        chosen = commands.settings_of(settings, model, prescriptions)
        files = [source, yields, neighbours, layer, *(prescriptions or ())]
        return stress_command.of_forest(
            files, chosen, commands.Asked(objectives, plans, periods), options, out
        )
    if any((settings, yields, neighbours, layer, prescriptions, objectives, model, plans, periods)):
        raise InputError(AppMessage("cli.project-is-solved", path=source))
    return stress_command.of_project(source, options, out)


@cli.command()
def sweep(
    out: Out,
    forests: Annotated[
        list[Path] | None,
        typer.Argument(metavar="INVENTORY...", help="Inventories, or folders like the samples'."),
    ] = None,
    settings: SettingsFile = None,
    yields: Yields = None,
    prescriptions: Prescriptions = None,
    prices: Annotated[
        str, typer.Option(metavar="A,B,...", help="Stumpage prices. [default: the settings']")
    ] = "",
    interest: Annotated[
        str, typer.Option(metavar="A,B,...", help="Interest rates in percent. [default: the settings']")
    ] = "",
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,...", help="Another setting, like limits.1.at_least. May be repeated."),
    ] = None,
    objectives: Objectives = None,
    model: Model = None,
    plans: Plans = None,
    periods: PeriodCount = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Solve forests × prices × interest rates into sweep.csv. Run it again to resume."""
    from app import commands
    from app import sweep as sweeping
    from app.jobs.pool import default_workers

    commands.check_model(model, prescriptions)
    grid = sweeping.cases(
        forests or (),
        settings,
        yields,
        _numbers("--prices", prices),
        _numbers("--interest", interest),
        model,
        commands.Asked(objectives, plans, periods).request,
        dict(map(_varied, vary or ())),
        prescriptions or (),
    )
    table = sweeping.run(grid, out, workers or default_workers(), scheduler)
    print(words("cli.results-in", path=out / "sweep.csv"))
    if table["error"].notna().any():
        raise InputError(AppMessage("sweep.some-failed", count=table["error"].notna().sum()))


def _numbers(flag: str, text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")] if text else []
    except ValueError:
        raise InputError(AppMessage("cli.not-numbers", flag=flag, text=text)) from None


def _varied(text: str) -> tuple[str, list[float]]:
    key, _, figures = text.rpartition("=")
    if not key.strip() or not figures:
        raise InputError(AppMessage("cli.bad-vary", text=text))
    return key.strip(), _numbers("--vary", figures)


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
