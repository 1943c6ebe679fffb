"""Above the frontier: the chosen plan in a few large figures, and what they rest on."""

from typing import Any

from dash import html

from app.messages import AppMessage, words
from app.session import further
from app.session.open_project import OpenProject
from app.views.widgets import button, quiet, row
from solver.common import Money
from solver.exports import caveats, large_felling, lead_figures, sentences, toward_steady
from solver.plans import Frontier, Plan


def layout() -> html.Div:
    stale = row(
        html.Span(id="stale-reason"),
        button(words("choose.solve-again"), "solve-again", primary=True),
        id="stale",
        className="stale",
        hidden=True,
    )
    invitation = html.Div(
        [quiet(words("choose.made-sample")), html.A(words("choose.load"), href="#forest", id="load-forest")],
        className="invitation",
    )
    figures = html.Div(id="headline", role="status")
    return html.Div([row(figures, stale, invitation), html.Div(id="caveats")], className="lead")


def texts(opened: OpenProject, frontier: Frontier, plan: Plan) -> list[tuple[str, str, str]]:
    found = [[str(part) for part in figure] for figure in lead_figures(frontier, plan)]
    if opened.scenario_name:
        found[0][0] = words("page.lead-in-scenario", scenario=opened.scenario.name, name=found[0][0])
    return [(f"{label} ", amount, f" {note}") for label, amount, note in found]


def figures(opened: OpenProject, frontier: Frontier, plan: Plan, stamp: str) -> list[html.P]:
    """assets/harvest.js writes into these behind React's back, so each `stamp` of the page gets new ones."""
    found = texts(opened, frontier, plan)
    return [html.P([label, html.B(amount), note], key=stamp) for label, amount, note in found]


def rests_on(frontier: Frontier) -> Any:
    """The gravest caveat and an assumed price are always in view, and open on to the others."""
    found = caveats(frontier)
    shown = [str(one) for one in found if one is found[0] or one.code.startswith("growth.assumed-price")]
    others = [html.Li(str(one)) for one in found if str(one) not in shown]
    if not others:
        return html.P(" ".join(shown)) if shown else None
    more = html.B(words("choose.more-caveats", count=len(others)))
    return html.Details([html.Summary([f"{' '.join(shown)} ", more]), html.Ul(others)])


def explanations(opened: OpenProject, plan: Plan) -> list[html.Li]:
    """What holds the plan back. A very large clearcut comes first, with a button that lets it be divided."""
    said = plan.explanations()
    if plan.number and plan.promise and (gain := further.gained(opened)):
        said = [AppMessage("quality.further.gained", gain=Money(gain, plan.settings.currency, 3)), *said]
    felling = large_felling(plan)
    if not (felling and felling.changes) or plan.outdated:
        return [html.Li(str(one)) for one in said]
    label = words("remedies.and-solve", change=felling.label)
    offer = html.Li([f"{felling.said} ", button(label, {"divide": "large"}, size="compact-xs")])
    return [offer, *(html.Li(str(one)) for one in said if one.code != "estate.large-stand")]


def remark(opened: OpenProject, frontier: Frontier, plan: Plan) -> Any:
    """The rules that the plan breaks, or else why it is suggested or what the next one offers."""
    if plan.breaches:
        first, *rest = dict.fromkeys(plan.breaches.values())
        others = len(rest)
        said = words("page.more-violations", first=first, count=others) if others else str(first)
        return html.B(said, className="breach")
    if not plan.number:
        moved = words("page.moved", number=opened.choice.number, count=len(opened.choice.moved))
        return f"{moved} {sentences.next_step(frontier, plan)}"
    if plan.number != frontier.suggested:
        return str(sentences.next_step(frontier, plan))
    return " ".join(str(one) for one in (sentences.why_suggested(frontier), toward_steady(frontier)) if one)
