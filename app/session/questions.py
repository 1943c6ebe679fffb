"""The doubts that the user must answer, or wave through, before the page solves."""

from app.messages import AppMessage
from app.projects.schema import Scenario
from app.session import records
from app.session.open_project import OpenProject
from solver.common import Answer, Doubt, InputError, listed, without_remedies
from solver.inputs import Forest, Settings
from solver.workflows import perhaps_bare

# The topic of the one question that has no reading to keep: it must be answered.
EVENTS = "events"


def is_moved_on(settings: Settings) -> bool:
    """Whether the plan starts on another date than the files describe."""
    return settings.file_date not in (None, settings.inventory_date)


def events_question(scenario: Scenario) -> Doubt | None:
    """A new inventory may correct the last one, or may be newer and hold what has happened since."""
    settings = scenario.settings
    if not scenario.events_in_doubt or not (settings.events or is_moved_on(settings)):
        return None
    count = len(settings.events)
    if not is_moved_on(settings):
        keep = Answer(AppMessage("questions.edits.keep"), {})
        drop = Answer(AppMessage("questions.edits.drop"), {"events": []})
        return Doubt(EVENTS, AppMessage("questions.edits.asked", count=count), keep, drop)
    start = settings.file_date
    end = settings.inventory_date or start
    keep = Answer(AppMessage("questions.events.keep", date=start), {})
    drop = Answer(AppMessage("questions.events.drop", date=end), {"events": [], "file_date": end})
    return Doubt(EVENTS, AppMessage("questions.events.asked", count=count, start=start, end=end), keep, drop)


def bare_question(forest: Forest | None, settings: Settings) -> Doubt | None:
    """Age 0 is a crop that has just been planted, but inventories also write it for land with none.

    Only the page asks, so that the command line says of a released inventory what it always did.
    """
    stands = perhaps_bare(forest, settings) if forest else []
    if not stands:
        return None
    bare = Answer(AppMessage("losses.age-zero.bare"), {"rules": {stand: {"bare": True} for stand in stands}})
    return Doubt("age-zero", AppMessage("losses.age-zero.asked", stands=listed(stands)), bare)


def open_questions(opened: OpenProject, settings: Settings | None = None) -> list[Doubt]:
    review = opened.review(settings)
    bare = bare_question(review.forest if review.preview else None, settings or opened.settings)
    doubts = (notice for notice in (*review.notices, bare) if isinstance(notice, Doubt))
    own = events_question(opened.scenario)
    return [*filter(None, [own]), *(doubt for doubt in doubts if doubt.topic not in opened.state.confirmed)]


def require_answer(doubt: Doubt | None) -> None:
    if doubt:
        raise InputError(AppMessage("questions.before-solving", reason=without_remedies(doubt)))


def require_answers(opened: OpenProject) -> None:
    require_answer(next(iter(open_questions(opened)), None))


def answer(opened: OpenProject, topic: str, number: int | None) -> None:
    """Take answer `number` of the doubt on `topic`, or with None keep things as they are."""
    doubt = next((one for one in open_questions(opened) if one.topic == topic), None)
    # Another tab may have answered it.
    if doubt is None or (number is not None and number >= len(doubt.answers)):
        return
    label = AppMessage("questions.keep") if number is None else doubt.answers[number].label
    with opened.editing(AppMessage("questions.undo", label=label)) as project:
        if topic == EVENTS:
            before = opened.settings
            _settle_events(project.state.scenarios, before, doubt.answers[number or 0])
            opened.notices += records.dropped(before, opened.settings)
        elif number is None:
            project.state.confirmed.append(topic)
        else:
            project.state.scenario.settings = opened.settings.answered(doubt.answers[number])
            project.state.share_reading()


def _settle_events(scenarios: list[Scenario], asked_of: Settings, answer: Answer) -> None:
    """For every scenario with the same history."""
    history = ("file_date", "inventory_date", "events")
    for scenario in scenarios:
        if all(getattr(scenario.settings, name) == getattr(asked_of, name) for name in history):
            scenario.settings = scenario.settings.answered(answer)
            scenario.events_in_doubt = False
