"""How good is this frontier? Its proven bound, and the same forest by the paper's methods and in periods."""

from typing import Any

import numpy as np
from dash import ALL, Dash, Input, Output, State, html

from app.figures.rotation import methods as figures
from app.messages import words
from app.session import further, solves
from app.session.open_project import OpenProject
from app.views.signals import Page, changed, pressed, project_of, while_open, with_plan
from app.views.widgets import button, chart, heading, quiet
from solver.common import Message, Money
from solver.exports import sentences


def layout() -> html.Div:
    return html.Div(id="quality", className="stack")


def _further(opened: OpenProject) -> list[Any]:
    """What a further search has done for the chosen plan, and the offer of one."""
    gain = further.gained(opened) if opened.plan.number else None
    said = []
    if gain is not None:
        money = Money(gain, opened.frontier.settings.currency, 3)
        said = [
            html.P(words("quality.further.gained", gain=money) if gain else words("quality.further.nothing"))
        ]
    if gain == 0 or not further.may_start(opened):
        return said
    plan = opened.plan
    gap = Money((plan.value_bound or 0) - plan.value, opened.frontier.settings.currency, 2)
    offer = button(words("quality.further.start"), {"further": "start"}, primary=True)
    return [*said, quiet(words("quality.further.offer", gap=gap)), html.Div(offer)]


def _quality(opened: OpenProject) -> list[Any]:
    frontier, answers = opened.frontier, solves.study_answer(opened, "methods")
    value, flow = frontier.scores["value"], frontier.objectives[1]
    gaps = (frontier.value_bounds - value) / np.maximum(np.abs(value), 1e-9)
    said = html.P(
        words(
            f"quality.proof.{frontier.model}",
            as_good=sentences.as_good_as(frontier),
            typical=np.median(gaps),
            worst=np.ceil(1e4 * gaps.max()) / 1e4,
        )
    )
    if frontier.model != "rotation":
        return [said, *_further(opened)]
    loose = quiet(words("labels.quality.ceiling-and-comparison")) if frontier.settings.green_up else None
    if answers is None:
        offer = words("labels.quality.solve-this-forest")
        return [
            said,
            loose,
            quiet(offer),
            html.Div(button(words("labels.quality.compare-methods"), {"study": "methods"}, primary=True)),
        ]
    in_periods = [answer for answer in answers if "volumes" in answer]
    volumes = [
        chart(str(Message.restored(answer["name"])), figures.period_volumes(answer["volumes"], flow), 180)
        for answer in in_periods
    ]
    return [
        said,
        loose,
        html.Div(
            [
                chart(
                    words("labels.quality.same-forest-by"),
                    figures.methods(answers, flow, frontier.settings.currency),
                    440,
                    words("labels.quality.higher-and-further"),
                ),
                html.Div(
                    [
                        heading(words(f"page.quality.by-period.{flow.key}")),
                        quiet(words("labels.quality.dashed-line-an")),
                        html.Div(volumes, className="halves"),
                    ]
                ),
            ],
            className="halves",
        ),
        *(
            quiet(
                words(
                    "page.quality.left-out",
                    name=Message.restored(answer["name"]),
                    reason=Message.restored(answer["refused"]),
                )
            )
            for answer in answers
            if "refused" in answer
        ),
    ]


def install(app: Dash) -> None:
    app.callback(Output("quality", "children"), while_open("quality"))(with_plan(_quality))

    @app.callback(Input({"further": ALL}, "n_clicks"), State("shown", "data"))
    def search_further(_: list[int], shown: Page) -> None:
        pressed()
        opened = project_of(shown)
        further.start(opened)
        changed(opened)
