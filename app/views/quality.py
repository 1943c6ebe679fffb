"""How good is this frontier? Its proven bound, and the same forest by the paper's methods and in periods."""

from typing import Any

import numpy as np
from dash import Dash, Output, html

from app.figures import studies as figures
from app.session import solves
from app.session.open_project import OpenProject
from app.views.signals import while_open, with_plan
from app.views.widgets import button, chart, heading, quiet
from solver.plans.objectives import REGULATION


def layout() -> html.Div:
    return html.Div(id="quality", className="stack")


def _quality(opened: OpenProject) -> list[Any]:
    frontier, answers = opened.frontier, solves.study_answer(opened, "methods")
    value, flow = frontier.scores[:, 0], frontier.request.axes[1]
    gaps = 100 * (frontier.value_bounds - value) / np.maximum(np.abs(value), 1e-9)
    said = html.P(
        "Each plan comes with a proof: a ceiling on the value of every possible plan that is at least as"
        f" even. On this frontier the ceiling is typically {np.median(gaps):.2f}% above the plan, and at most"
        f" {np.ceil(100 * gaps.max()) / 100:.2f}%. The proof takes your growth curves and prices as true."
    )
    loose = (
        quiet(
            "The ceiling and the comparison leave green-up out, so here the gap includes most of what that"
            " rule costs."
        )
        if frontier.settings.green_up
        else None
    )
    if answers is None:
        offer = (
            "Solve this forest again by the two methods of the original paper, and in fixed periods. It takes"
            " some seconds for a small forest, and minutes for a large one."
        )
        return [
            said,
            loose,
            quiet(offer),
            html.Div(button("Compare the methods", {"study": "methods"}, primary=True)),
        ]
    rotation = "Second" if flow == REGULATION else "First"
    in_periods = [answer for answer in answers if "volumes" in answer]
    volumes = [
        chart(answer["name"], figures.period_volumes(answer["volumes"], flow), 180) for answer in in_periods
    ]
    return [
        said,
        loose,
        html.Div(
            [
                chart(
                    "The same forest by each method, with its time",
                    figures.methods(answers, flow, frontier.settings.currency),
                    440,
                    "Higher and further right is better.",
                ),
                html.Div(
                    [
                        heading(f"{rotation}-rotation volume per period, in the most even plan"),
                        quiet("The dashed line is an even flow."),
                        html.Div(volumes, className="halves"),
                    ]
                ),
            ],
            className="halves",
        ),
        *(
            quiet(f"{answer['name']} is left out. {answer['refused']}")
            for answer in answers
            if "refused" in answer
        ),
    ]


def install(app: Dash) -> None:
    app.callback(Output("quality", "children"), while_open("quality"))(with_plan(_quality))
