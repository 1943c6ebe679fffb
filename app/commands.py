"""What `check`, `solve` and `export` do. Results go to standard output, and notices to standard error."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from app.extras import Extras
from app.messages import AppMessage, words
from app.projects.harvest_file import read_project_file
from app.projects.sample_hashes import are_made
from app.projects.saved_plans import plan_of, why_stale
from app.projects.schema import Choice, Project
from solver.common import Fault, InputError, Message, Money
from solver.exports import carbon_compared, inventory_csv, sentences, toward_steady, write_results
from solver.inputs import Forest, Settings, read_settings, with_prescriptions, with_rules
from solver.plans import Frontier, Periods, Plan, Request, grouping_of, usual_objectives
from solver.readers import Reading, Source, read_files, read_sources
from solver.workflows import (
    as_outdated,
    check_comparable,
    check_rounds,
    figure_table,
    findings,
    load_frontier,
    reads_as_solved,
    review,
    search_further,
    solve_request,
    totals_by,
    valuation_of,
    value_change,
)


def check_model(model: str | None, prescriptions: Sequence[Path] | None) -> None:
    if prescriptions and model == "rotation":
        raise InputError(AppMessage("cli.prescriptions-need-estate"))


def settings_of(
    file: Path | None, model: str | None, prescriptions: Sequence[Path] | None = None
) -> Settings:
    check_model(model, prescriptions)
    settings = read_settings(file) if file else Settings()
    return settings.changed(model=model or "estate") if model or prescriptions else settings


@dataclass(frozen=True)
class Asked:
    """The flags that say which frontier to find, as they were typed."""

    objectives: str | None
    plans: int | None
    periods: str | None
    method: str = "prices"
    seed: int = 0

    def request(self, settings: Settings, forest: Forest | None = None) -> Request:
        """The usual objectives depend on the `forest`. Without one, this serves to find a slip in a flag."""
        periods = self.periods
        try:
            count: Periods = None if periods is None else "years" if periods == "years" else int(periods)
        except ValueError:
            raise InputError(AppMessage("cli.bad-periods", text=periods)) from None
        aims = usual_objectives(settings, forest) if self.objectives is None else self.objectives
        return Request(aims, self.plans, count, self.method, self.seed, tuple(settings.outputs))


def _tell(lines: Iterable[object]) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def notify(notices: Iterable[Message]) -> None:
    _tell(words("cli.notice", text=notice) for notice in notices)


def _aligned(head: Sequence[object], body: Iterable[Sequence[object]], notes: Iterable[object]) -> list[str]:
    """Names to the left and figures to the right, between blank lines."""
    rows = [[str(cell) for cell in row] for row in (head, *body)]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ["  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows]
    return ["", *lines, *map(str, notes), ""]


def _read(files: Sequence[Path | None], settings: Settings) -> Reading:
    reading = read_files(read_sources(*files), settings)
    _tell(reading.findings.log)
    return reading


def sound_forest(files: Sequence[Path | None], settings: Settings) -> Forest:
    reading = _read(files, settings)
    return reading.whole_forest or review(reading, settings).sound_forest()


def solved_project(path: Path) -> tuple[Project, Mapping[str, bytes], Choice]:
    """As `saved_choice`, for a forest of stands."""
    project, blobs, choice = saved_choice(path)
    if project.state.is_woodstock:
        raise InputError(Fault(Message("woodstock.no-stands"), path.name))
    return project, blobs, choice


def saved_choice(path: Path) -> tuple[Project, Mapping[str, bytes], Choice]:
    """With its blobs, and the open scenario's chosen plan."""
    try:
        project, blobs = read_project_file(Source(path.name, path.read_bytes()))
    except OSError as error:
        raise InputError(Message("inputs.cannot-open", path=path, reason=error.strerror)) from None
    if project.state.scenario.choice is None:
        raise InputError(AppMessage("cli.not-solved", path=path))
    return project, blobs, project.state.scenario.choice


def project_plan(project: Project, blobs: Mapping[str, bytes], frontier: Frontier, choice: Choice) -> Plan:
    """A plan of the open scenario's frontier, with its warnings if that is out of date."""
    state = project.state
    settings = state.scenario.settings

    @cache
    def forest() -> Forest | None:
        sources = {str(role): Source(one.name, blobs[one.digest]) for role, one in state.files.items()}
        return read_files(sources, settings).whole_forest

    plan = plan_of(frontier, choice, blobs.__getitem__)
    reason = why_stale(state, state.scenario, lambda: reads_as_solved(frontier, forest()))
    return as_outdated(plan, reason, forest(), settings) if reason else plan


def check(files: Sequence[Path | None], settings: Settings) -> None:
    """`files` are in the order of the readers' ROLES."""
    found = review(_read(files, settings), settings)
    _tell(findings(found.preview) if found.preview else ())
    if found.figures:
        table = figure_table(found.figures)
        _tell(_aligned(table.headings, table.rows, table.notes))
    notify(found.notices)
    _tell(words("cli.before-solving", text=str(fault)) for fault in found.undecided)
    if found.faults or found.forest is None:
        raise InputError(*found.faults)
    sys.stdout.write(inventory_csv(found.forest))


def solve(
    files: Sequence[Path | None],
    settings: Settings,
    asked: Asked,
    out: Path,
    write_plans: str | None,
    extras: Extras,
    rounds: int | None = None,
    since: Path | None = None,
) -> None:
    """`rounds` are those of a further search for the suggested plan. `since` is as for `_earlier_plan`."""
    # A slip in a flag should not cost a solve.
    plan_numbers(write_plans, asked.request(settings).count, suggested=1)
    if rounds is not None:
        check_rounds(rounds)
    extras.check()
    forest = sound_forest(files, settings)
    settings = with_prescriptions(settings, forest.prescriptions)
    request = asked.request(settings, forest)
    if extras.totals_by:
        grouping_of(with_rules(forest, settings), extras.totals_by)
    if extras.wants_report:
        extras = replace(extras, is_made=are_made(one.content for one in read_sources(*files).values()))
    earlier = _earlier_plan(since, files, settings, request) if since else None
    frontier = solve_request(forest, settings, request)
    number = frontier.suggested
    if rounds:
        before = frontier.plan(number).value
        frontier, number = search_further(frontier, number, rounds)
        gain = Money(frontier.plan(number).value - before, settings.currency, 3)
        _tell(
            [words("quality.further.gained", gain=gain) if gain.amount else words("quality.further.nothing")]
        )
    free = solve_request(forest, settings.without_openings(), request) if settings.limits_openings else None
    _write(frontier, frontier.plan(number), free, out, write_plans, extras, earlier)


def _earlier_plan(
    path: Path, files: Sequence[Path | None], settings: Settings, request: Request
) -> tuple[Frontier, Plan]:
    """A project's chosen plan, or the one that a settings file suggests for the same files and request."""
    if path.suffix.lower() == ".harvest":
        _, blobs, choice = solved_project(path)
        frontier = load_frontier(blobs[choice.result])
        check_comparable(frontier.settings, settings)
        return frontier, plan_of(frontier, choice, blobs.__getitem__)
    earlier = read_settings(path).changed(model=settings.model)
    forest = sound_forest(files, earlier)
    earlier = with_prescriptions(earlier, forest.prescriptions)
    check_comparable(earlier, settings)
    frontier = solve_request(forest, earlier, request)
    return frontier, frontier.plan(frontier.suggested)


def _moved_from(
    project: Project, blobs: Mapping[str, bytes], frontier: Frontier
) -> tuple[Frontier, Plan] | None:
    """The plan that was moved on to make the open scenario, if it can be compared with the frontier's."""
    choice = project.state.moved_from(project.state.scenario)
    if choice is None:
        return None
    earlier = load_frontier(blobs[choice.result])
    try:
        check_comparable(earlier.settings, frontier.settings)
    except InputError as error:
        notify(fault.reason for fault in error.faults)
        return None
    return earlier, plan_of(earlier, choice, blobs.__getitem__)


def export(
    project: Project,
    blobs: Mapping[str, bytes],
    choice: Choice,
    out: Path,
    number: int | None,
    write_plans: str | None,
    extras: Extras,
) -> None:
    """The project's open scenario, with its chosen plan or else plan `number`."""
    scenario = project.state.scenario
    frontier = load_frontier(blobs[choice.result]).suggesting(scenario.settings)
    if number is not None and not 1 <= number <= len(frontier):
        raise InputError(Message("plans.no-such-plan", number=number, count=len(frontier)))
    chosen = choice if number is None else Choice(result=choice.result, number=number)
    plan = project_plan(project, blobs, frontier, chosen)
    notify(plan.warnings)
    free = load_frontier(blobs[scenario.free_result]) if scenario.free_result else None
    extras = extras.for_project(project, blobs, frontier.forest)
    _write(frontier, plan, free, out, write_plans, extras, _moved_from(project, blobs, frontier))


def plan_numbers(
    which: str | None, count: int, suggested: int, flag: str = "--write-plans"
) -> list[int] | None:
    if which in (None, "suggested", "all"):
        return {None: None, "suggested": [suggested], "all": list(range(1, count + 1))}[which]
    try:
        numbers = sorted({int(word) for word in str(which).split(",")})
    except ValueError:
        raise InputError(AppMessage("cli.bad-plans", flag=flag, text=which)) from None
    for number in numbers:
        if not 1 <= number <= count:
            raise InputError(Message("plans.no-such-plan", number=number, count=count))
    return numbers


def _write(
    frontier: Frontier,
    plan: Plan,
    free: Frontier | None,
    out: Path,
    write_plans: str | None,
    extras: Extras,
    earlier: tuple[Frontier, Plan] | None,
) -> None:
    detailed = plan_numbers(write_plans, len(frontier), frontier.suggested)
    totals = totals_by(frontier, extras.totals_by, plan) if extras.totals_by else None
    change = value_change(earlier[0], frontier, earlier[1], plan) if earlier else None
    report = extras.report_of(frontier, plan, free, totals, change) if extras.wants_report else None
    written = write_results(
        frontier,
        out,
        plan,
        detailed,
        free,
        totals=totals,
        report=report,
        value=partial(valuation_of, frontier),
        change=change,
    )
    notify([*frontier.notices.messages, *(totals.notes if totals else ()), *written])
    print(frontier.description, words("cli.results-in", path=out))
    said = words(
        "cli.suggested" if plan.number == frontier.suggested else "cli.chosen",
        name=sentences.plan_name(frontier, plan),
        headline=sentences.headline(frontier, plan),
    )
    print(*filter(None, [said, sentences.proof(plan)]))
    if frontier.wants_steady and plan.number == frontier.suggested:
        print(*filter(None, [sentences.why_suggested(frontier), toward_steady(frontier)]))
    for sentence in (
        *carbon_compared(frontier, plan) * ("carbon" in frontier.request.keys),
        *plan.explanations(),
    ):
        print(sentence)
    if free:
        print(words(f"cli.rule-cost.{frontier.model}", cost=sentences.rule_cost(frontier, free, plan)))
    if change:
        from app.report.valuation import change_table

        table = change_table(change)
        print(*_aligned(table.head, [*table.rows, table.foot], table.notes), sep="\n")
