"""What `check`, `solve` and `export` do with a Woodstock model."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from app.commands import Asked, notify, plan_numbers
from app.messages import AppMessage, words
from app.projects.schema import Choice, Project
from solver.common import InputError, Message, listed
from solver.exports import model_results, to_csv, write_folder
from solver.exports import woodstock_sentences as sentences
from solver.inputs import Settings
from solver.plans import WoodstockFrontier, WoodstockPlan
from solver.readers import ModelFiles, read_model
from solver.workflows import load_model_frontier, replay, review_model, solve_model

_MOST_EXPLANATIONS = 10


def refuse(flags: Mapping[str, object]) -> None:
    """Raises InputError if any of these flags, which are for forests of stands, was given."""
    if given := [flag for flag, value in flags.items() if value]:
        raise InputError(AppMessage("models.cli.not-for-model", flags=listed(given)))


def check(path: Path, settings: Settings) -> None:
    found = review_model(read_model(ModelFiles.at(path), settings), settings)
    if found.model and not found.faults:
        print(*sentences.understood(found.model), found.size, sep="\n", file=sys.stderr)
    notify(found.notices)
    if found.faults or found.model is None:
        raise InputError(*found.faults)
    sys.stdout.write(to_csv(sentences.areas_table(found.model), "%.12g"))


def solve(
    path: Path, settings: Settings, asked: Asked, is_replay: bool, out: Path, write_plans: str | None
) -> None:
    if asked.periods is not None:
        if not asked.periods.isdecimal():
            raise InputError(AppMessage("models.cli.bad-periods", text=asked.periods))
        settings = settings.changed(length=int(asked.periods))
    model = read_model(ModelFiles.at(path), settings).sound_model()
    if is_replay:
        frontier = replay(model, objectives=asked.objectives or ())
    else:
        frontier = solve_model(model, None, asked.objectives or (), asked.plans)
    _write(frontier, frontier.plan(frontier.suggested), out, write_plans)


def export(
    project: Project, blobs: Mapping[str, bytes], choice: Choice, out: Path, write_plans: str | None
) -> None:
    state = project.state
    frontier = load_model_frontier(blobs[choice.result]).in_years(state.scenario.settings.period)
    if not 1 <= choice.number <= len(frontier):
        raise InputError(Message("plans.no-such-plan", number=choice.number, count=len(frontier)))
    warnings = [AppMessage("models.stale-plan")] * state.is_stale(state.scenario)
    _write(frontier, frontier.plan(choice.number), out, write_plans, warnings)


def _write(
    frontier: WoodstockFrontier,
    plan: WoodstockPlan,
    out: Path,
    which: str | None,
    warnings: Sequence[Message] = (),
) -> None:
    write_folder(
        out, model_results(frontier, plan, plan_numbers(which, len(frontier), frontier.suggested), warnings)
    )
    notify([*warnings, *frontier.notices.messages])
    print(words("cli.results-in", path=out))
    print(sentences.headline(frontier, plan), *sentences.standing(frontier, plan))
    for sentence in sentences.explanations(plan)[:_MOST_EXPLANATIONS]:
        print(sentence)
    if own := frontier.replayed:
        print(sentences.headline(frontier, own), *sentences.standing(frontier, own))
