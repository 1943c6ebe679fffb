"""Choosing another plan of the frontier."""

from app.messages import AppMessage
from app.projects.schema import Choice, Scenario
from app.session.open_project import ChangedElsewhere, OpenProject
from solver.common import InputError, listed
from solver.inputs import Settings


def replace_choice(opened: OpenProject, scenario: Scenario, choice: Choice, but: str = "") -> None:
    """While editing: choose that plan, and say which saved moves go. The move of stand `but` goes unsaid."""
    before = scenario.choice
    if before is None or before.result != choice.result:
        raise ChangedElsewhere
    lost = [stand for stand, time in before.moved.items() if choice.moved.get(stand) != time and stand != but]
    if lost:
        opened.notices.append(AppMessage("edits.moves-left", number=before.number, stands=listed(lost)))
    scenario.choice = choice


def follow_suggestion(opened: OpenProject, scenario: Scenario, before: Settings) -> None:
    """While editing: go to the plan that a new rule suggests, unless the user had left the suggested one."""
    choice = scenario.choice
    if choice is None or choice.moved or before.suggestion == scenario.settings.suggestion:
        return
    try:
        old, new = (opened.frontier_of(choice.result, one).suggested for one in (before, scenario.settings))
    except InputError:
        # Plans that cannot be opened are reported where they would be shown.
        return
    if choice.number == old:
        scenario.choice = Choice(result=choice.result, number=new)


def choose(opened: OpenProject, number: int) -> None:
    """Plan `number` as it was found, with no moves by hand."""
    choice = Choice(result=opened.choice.result, number=number)
    with opened.editing() as project:
        is_moved = bool(opened.choice.moved)
        project.remember(AppMessage("undo.leave-adjusted" if is_moved else "undo.choose"), once=not is_moved)
        replace_choice(opened, project.state.scenario, choice)
