"""Columns of the inventory that look like a cost, a lease or bare land, each taken or left with a click."""

from dash import ALL, Dash, Input, State, html

from app.messages import AppMessage, words
from app.session.open_project import OpenProject
from app.views.signals import Page, changed, pressed, project_of
from app.views.widgets import button, card, row
from solver.common import Answer
from solver.readers import Offer


def _line(offer: Offer) -> html.Li:
    which = {"offer": offer.name, "header": offer.header}
    use = button(str(offer.answer.label), which | {"use": True}, primary=True)
    name = words("parts.offer.decline-named", header=offer.header)
    decline = button(words("parts.offer.decline"), which | {"use": False}, name=name)
    return html.Li(row(html.P(str(offer.reason)), use, decline, className="toolbar"))


def drawn(opened: OpenProject) -> html.Section | None:
    lines = [_line(offer) for offer in opened.reading().offers]
    title = words("parts.offer.title", count=len(lines))
    return card(title, html.Ul(lines), className="offers") if lines else None


def install(app: Dash) -> None:
    @app.callback(Input({"offer": ALL, "header": ALL, "use": ALL}, "n_clicks"), State("page", "data"))
    def answer(_: list[int], page: Page) -> None:
        which = pressed()
        opened = project_of(page)
        offer = Offer(which["offer"], which["header"])
        # Another tab may have answered it, or replaced the inventory.
        if offer in opened.reading().offers:
            label = AppMessage("parts.offer.decline-named", header=offer.header)
            taken = offer.answer if which["use"] else Answer(label, {"columns": {offer.name: []}})
            with opened.editing(AppMessage("questions.undo", label=taken.label)) as project:
                project.state.scenario.settings = opened.settings.answered(taken)
                project.state.share_reading()
        changed(opened, form=True)
