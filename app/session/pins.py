"""Pinning the chosen plan, to compare it with others. A pin is addressed by its key."""

from app.messages import AppMessage, words
from app.projects.saved_plans import free_name
from app.projects.schema import MOST_PINS, Choice, Pin, State, clean_name
from app.session.choosing import replace_choice
from app.session.open_project import OpenProject
from solver.common import InputError
from solver.exports import sentences


def _names_in_scenario(state: State) -> set[str]:
    return {pin.name for pin in state.pins if pin.scenario in ("", state.scenario.name)}


def add(state: State, choice: Choice, name: str) -> None:
    """While editing: pin a plan of the open scenario. A name that is taken there gets a number."""
    if len(state.pins) >= MOST_PINS:
        raise InputError(AppMessage("page.compare.too-many", most=MOST_PINS))
    name = free_name(name, _names_in_scenario(state))
    state.pins.append(Pin(name=name, scenario=state.scenario.name, **choice.model_dump()))


def pin(opened: OpenProject, typed: str) -> None:
    """The plan on screen, under the typed name or else its number."""
    choice = opened.choice
    usual = words("projects.name.adjusted-pin" if choice.moved else "projects.name.pin", number=choice.number)
    name = clean_name(typed, usual)
    taken = _names_in_scenario(opened.state) | set(map(str, sentences.named_references(opened.frontier)))
    is_repeated = any(one.choice == choice for one in opened.state.pins)
    if name in taken and (name != usual or is_repeated):
        raise InputError(AppMessage("page.compare.name-taken", name=name))
    with opened.editing(AppMessage("undo.pin", name=name)) as project:
        add(project.state, choice, name)


def _named(state: State, key: str) -> Pin:
    for one in state.pins:
        if one.key == key:
            return one
    raise InputError(AppMessage("page.compare.pin-gone"))


def unpin(opened: OpenProject, key: str) -> None:
    with opened.editing(AppMessage("undo.unpin")) as project:
        project.state.pins.remove(_named(project.state, key))


def show(opened: OpenProject, key: str) -> None:
    with opened.editing(AppMessage("undo.show-pin")) as project:
        replace_choice(opened, project.state.scenario, _named(project.state, key).choice)
