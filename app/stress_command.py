"""What `harvest-frontier stress` does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from app import commands
from app.messages import words
from app.projects.saved_plans import named_pins, plan_of
from solver.exports import (
    futures_in_words,
    safe_promise,
    sentences,
    stress_figures,
    stress_files,
    write_folder,
)
from solver.inputs import Risks, Settings, with_prescriptions
from solver.plans import Frontier, Plan
from solver.workflows import load_frontier, run_stress_test, solve_request

_FLAG = "--test-plans"
Named = dict[str, tuple[Frontier, Plan]]


@dataclass(frozen=True)
class Options:
    """`risks` holds None for a flag that was not given."""

    which: str | None
    risks: Mapping[str, float | None]
    scheduler: str | None

    def over(self, risks: Risks) -> Risks:
        return Risks(
            **risks.model_dump() | {name: one for name, one in self.risks.items() if one is not None}
        )

    def numbered(self, frontier: Frontier) -> Named:
        numbers = commands.plan_numbers(self.which or "suggested", len(frontier), frontier.suggested, _FLAG)
        return {str(number): (frontier, frontier.plan(number)) for number in numbers or ()}


def of_forest(
    files: Sequence[Path | None], settings: Settings, asked: commands.Asked, options: Options, out: Path
) -> None:
    # A slip in a flag should not cost a solve.
    risks = options.over(Risks())
    commands.plan_numbers(options.which, asked.request(settings).count, 1, _FLAG)
    forest = commands.sound_forest(files, settings)
    settings = with_prescriptions(settings, forest.prescriptions)
    frontier = solve_request(forest, settings, asked.request(settings, forest))
    commands.notify(frontier.notices.messages)
    _test(options.numbered(frontier), settings, risks, options.scheduler, out)


def of_project(path: Path, options: Options, out: Path) -> None:
    """Under the open scenario's fires, and what its Risk view assumes."""
    project, blobs, choice = commands.solved_project(path)
    state = project.state
    frontier = load_frontier(blobs[choice.result]).suggesting(state.scenario.settings)
    plans = options.numbered(frontier) if options.which else {}
    if not plans:
        plan = plan_of(frontier, choice, blobs.__getitem__)
        plans[str(plan.number or sentences.plan_name(frontier, plan))] = frontier, plan
        for name, pin in named_pins(state).items():
            own = frontier if pin.result == choice.result else load_frontier(blobs[pin.result])
            plans[name + " (pin)" * (name in plans)] = own, plan_of(own, pin, blobs.__getitem__)
    _test(plans, state.scenario.settings, options.over(state.risks), options.scheduler, out)


def _test(plans: Named, fires: Settings, risks: Risks, scheduler: str | None, out: Path) -> None:
    tests = {name: run_stress_test(*pair, fires, risks, scheduler=scheduler) for name, pair in plans.items()}
    write_folder(out, stress_files(tests))
    print(futures_in_words(next(iter(plans.values()))[0].forest, fires, risks))
    print(*dict.fromkeys(test.rule for test in tests.values()), sep="\n")
    for name, test in tests.items():
        label = words("projects.name.pin", number=name) if name.isdigit() else name
        print(f"\n{safe_promise(label, test)}")
        for figure, amount in stress_figures(test, plans[name][1].settings.currency).items():
            print(" ", words("figures.score", label=figure, score=amount))
    print(f"\n{words('cli.results-in', path=out / 'stress.csv')}")
