"""What the plan rests on: its growth, its rivals, and every assumption."""

from collections.abc import Iterator
from typing import Any

from app.figures import frontier as frontier_figures
from app.figures.static import picture
from app.messages import words
from app.report.subject import Subject
from app.session.crop_words import all_stated
from solver.common import Message, Money, listed, number, shown_under
from solver.exports import (
    caveats,
    for_reader,
    growth_trust,
    notable,
    notices_for_reader,
    sentences,
    yield_ignores_limits,
)
from solver.growth import PRESCRIPTIONS, SELECTION, SOURCES
from solver.inputs import crop_label
from solver.plans import Frontier, Plan, within_limits

# The report has these elsewhere, or they concern the program alone.
_OTHER_ROWS = ("assumptions.version", "assumptions.currency", "assumptions.objectives", "estate.row.limit")
# Whoever signs for the volumes must know how many of them are extrapolated.
_ON_VOLUMES = ("growth.model.grown-as-new", "growth.felled-beyond.")
_NOT_USED = ("prices.all-by-product", "prices.note.wholly", "prices.at-mills")


def _risks(plan: Plan) -> Message:
    return Message("trust.risks-with-fire" if plan.is_expected else "trust.risks")


def in_short(subject: Subject) -> list[Message]:
    """For the first page, the gravest first: the caveats, the source of growth, and what is left out."""
    frontier = subject.frontier
    growth = growth_trust(frontier)[:-1]
    lesser = [*notable(frontier, _ON_VOLUMES), *filter(None, [yield_ignores_limits(frontier)])]
    return [*map(for_reader, (*caveats(frontier), *growth, *lesser)), _risks(subject.plan)]


def trust(subject: Subject) -> list[Message]:
    """On the growth, and on how near the plan is proved to be to the best."""
    *growth, about_proof = growth_trust(subject.frontier)
    proof = sentences.proof(subject.plan)
    return [*map(for_reader, growth), *([proof, about_proof] if proof else [_risks(subject.plan)])]


def notices(subject: Subject) -> list[Message]:
    """Any warnings in full, the caveats, and the other notices that concern the plan."""
    frontier = subject.frontier
    gravest = map(for_reader, (*subject.plan.warnings, *caveats(frontier)))
    return list(dict.fromkeys([*gravest, *notices_for_reader(frontier.notices.messages)]))


def frontier_pictures(subject: Subject) -> list[str]:
    """None if there was no other plan."""
    frontier = subject.frontier
    view = frontier_figures.FrontierView(frontier, within_limits(frontier, {}))
    if len(frontier) == 1:
        return []
    if len(frontier.objectives) == 2:
        return [picture(frontier_figures.curve(view, subject.plan, subject.free_frontier), 2.4)]
    return [picture(frontier_figures.projection(view, subject.plan, across, 0), 2.2) for across in (1, 2)]


def figures(subject: Subject) -> list[tuple[Any, Any]]:
    frontier = subject.frontier
    plan = subject.plan
    currency = plan.settings.currency
    return [
        (Message("exports.heading.plan"), sentences.plan_name(frontier, plan)),
        *sentences.figures(plan),
        *(
            (label, words("report.with-share", amount=Money(amount, currency, 15), share=share))
            for label, amount, share in sentences.costs(frontier, plan)
        ),
    ]


def figure_under(label: Message, value: Message | float, decimals: int) -> str:
    """A setting, or the account of whose figure is which, in the unit that its `label` names."""
    said = shown_under(label, for_reader(value) if isinstance(value, Message) else value)
    return said if isinstance(said, str) else number(round(said, decimals), ",.12g")


def _source_name(name: str) -> Message | str:
    if name in (PRESCRIPTIONS, SELECTION):
        return words(f"report.growth.{name}")
    return for_reader(SOURCES[name]) if name in SOURCES else name


def assumptions(frontier: Frontier) -> Iterator[tuple[Message, object]]:
    """In words, where the workbook has the settings' own names."""
    for label, value in frontier.assumptions.rows:
        if label.code in _OTHER_ROWS or (isinstance(value, Message) and value.code in _NOT_USED):
            continue
        if label.code == "estate.row.crop":
            key = label.parameters["crop"]
            yield for_reader(label.changed(crop=crop_label(key))), all_stated(frontier.settings.crops[key])
        elif label.code == "estate.row.rotation" and not isinstance(value, Message):
            # Earlier versions stored the model's name for the crop, and not its label.
            crop = label.parameters["crop"]
            yield (
                label.changed(crop=crop_label(crop) if isinstance(crop, str) else crop),
                number(value, ".3g"),
            )
        elif label.code == "assumptions.growth":
            names = frontier.assumptions.growth_sources
            yield label, listed(map(_source_name, names))
        elif label.code != "assumptions.method" or frontier.request.method != "prices":
            yield for_reader(label), figure_under(label, value, 2)
