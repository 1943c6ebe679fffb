"""The list of what the user has recorded about stands and rows, in which each can be removed."""

from itertools import islice
from typing import Any

from dash import ALL, Dash, Input, Output, State, html

from app.messages import words
from app.session import records
from app.session.open_project import OpenProject
from app.views.signals import Page, changed, pressed, project_of, redrawn_if_refused, while_open
from app.views.widgets import button, card, heading, quiet, row, text_box
from solver.common import listed

_MOST_LISTED = 50
# With no more than this, all are in view at once.
_FEWEST_TO_SEARCH = 8
# In place of a record's key.
_OF_MISSING_STANDS = "missing"


def layout() -> html.Section:
    search = text_box(words("records.search"), "record-search", debounce=300)
    named: dict[str, Any] = {"aria-label": words("records.title")}
    return card(
        "",
        row(heading(words("records.title")), html.Div(search, id="record-search-box"), className="toolbar"),
        html.Ul(id="record-list", className="records", tabIndex=0, **named),
        quiet(id="record-note"),
        id="records",
        hidden=True,
    )


def remedy(opened: OpenProject) -> html.Div | None:
    """For a fault that says that a rule or an event names no stand."""
    stands = dict.fromkeys(record.stand for record in records.of_missing_stands(opened))
    if not stands:
        return None
    remove = button(words("records.remove-missing", stands=listed(stands, 4)), {"record": _OF_MISSING_STANDS})
    return html.Div([quiet(words("records.other-ids")), remove], className="remedy missing-stands")


def _line(record: records.Record) -> html.Li:
    said = str(record.said)
    remove = button(
        words("labels.files.remove"),
        {"record": record.key},
        name=words("page.act.remove", name=said),
        size="compact-xs",
    )
    return html.Li([html.Span(said), remove])


def install(app: Dash) -> None:
    @app.callback(
        Output("records", "hidden"),
        Output("record-search-box", "hidden"),
        Output("record-list", "children"),
        Output("record-note", "children"),
        while_open("forest"),
        Input("record-search", "value"),
    )
    def draw(page: Page, search: str) -> tuple[bool, bool, list[html.Li], str]:
        settings = project_of(page).settings
        count = records.count_of(settings)
        is_few = count <= _FEWEST_TO_SEARCH
        found = islice(records.records_of(settings, "" if is_few else search or ""), _MOST_LISTED)
        # Equal events are one record, and go together.
        lines = [_line(record) for record in {record.key: record for record in found}.values()]
        note = (
            words("records.about")
            if len(lines) == count
            else words("records.some", listed=len(lines), count=count)
        )
        return not count, is_few, lines, note

    @app.callback(Input({"record": ALL}, "n_clicks"), State("page", "data"))
    def remove(_: list[int], page: Page) -> None:
        key = pressed()["record"]
        opened = project_of(page)
        of_missing = key == _OF_MISSING_STANDS
        keys = {one.key for one in records.of_missing_stands(opened)} if of_missing else {key}
        with redrawn_if_refused(opened):
            records.remove(opened, keys)
        changed(opened, form=True)
