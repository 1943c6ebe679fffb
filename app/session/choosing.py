"""Choosing another plan of the frontier."""

from app.messages import AppMessage
from app.projects.schema import Choice, Scenario
from app.session.open_project import ChangedElsewhere, OpenProject
from solver.common import listed


def replace_choice(opened: OpenProject, scenario: Scenario, choice: Choice, but: str = "") -> None:
    """While editing: choose that plan, and say which saved moves go. The move of stand `but` goes unsaid."""
    before = scenario.choice
    if before is None or before.result != choice.result:
        raise ChangedElsewhere
    lost = [stand for stand, time in before.moved.items() if choice.moved.get(stand) != time and stand != but]
    if lost:
        opened.notices.append(AppMessage("edits.moves-left", number=before.number, stands=listed(lost)))
    scenario.choice = choice


def choose(opened: OpenProject, number: int) -> None:
    """Plan `number` as it was found, with no moves by hand."""
    choice = Choice(result=opened.choice.result, number=number)
    with opened.editing() as project:
        is_moved = bool(opened.choice.moved)
        project.remember(AppMessage("undo.leave-adjusted" if is_moved else "undo.choose"), once=not is_moved)
        replace_choice(opened, project.state.scenario, choice)
