"""How views tell each other and the user that something happened.

All work is kept on the server. An action changes the project and calls `refresh`; the views then redraw from
it. The store "page" names the open project, its scenario and its inputs, and "shown" adds the plan that is on
screen. A page that another tab has left behind is redrawn as soon as it asks for anything.
"""

import functools
import logging
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from dash import Input, ctx, html, set_props
from dash.exceptions import PreventUpdate

from app.messages import AppMessage
from app.projects.store import NoSuchProject
from app.session.open_project import OpenProject, load_project
from app.session.services import services
from solver.common import InputError, Message

Page = dict[str, Any]
_MOST_LINES = 6
_log = logging.getLogger(__name__)


def project_of(page: Page | None) -> OpenProject:
    """For the views of a forest of stands, which do nothing while a Woodstock model is open."""
    return any_project_of(page, is_woodstock=False)


def model_of(page: Page | None) -> OpenProject:
    """For the views of a Woodstock model, which do nothing while a forest of stands is open."""
    return any_project_of(page, is_woodstock=True)


def any_project_of(page: Page | None, is_woodstock: bool | None = None) -> OpenProject:
    if not page or is_woodstock not in (None, page.get("is_woodstock", is_woodstock)):
        raise PreventUpdate
    is_action = not ctx.outputs_grouping
    if is_action:
        services().take_turn(str(page.get("project")))
    opened = load_project(page)
    if is_woodstock not in (None, opened.state.is_woodstock):
        raise PreventUpdate
    if (opened.is_behind or opened.is_astray) and is_action:
        catch_up(opened)
    elif opened.is_behind or opened.is_astray:
        # A view that is closed, or not yet redrawn, may be behind while the page is not.
        set_props("check-page", {"data": {"why": "view", "stamp": secrets.token_hex(4)}})
    return opened


def catch_up(opened: OpenProject) -> None:
    """Redraw a page that another tab has left behind, and say so if it now shows another scenario."""
    refresh(opened)
    if opened.notices:
        say(*opened.notices, bad=False)


def refresh(opened: OpenProject, form: bool = False) -> None:
    """Redraw the views.

    The settings form is redrawn only on request or if it is out of date, so that typing is not disturbed.
    """
    opened.tab = opened.tab or secrets.token_hex(4)
    own: Page = {"tab": opened.tab, "stamp": secrets.token_hex(4), "is_woodstock": opened.state.is_woodstock}
    page = opened.page_keys() | own
    set_props("page", {"data": page})
    if form or opened.is_behind:
        set_props("form-page", {"data": page})
        set_props("stand-search", {"value": ""})


def changed(opened: OpenProject, form: bool = False) -> None:
    """An action has succeeded: say what it left behind or else clear any message, and redraw."""
    if opened.notices:
        say(*opened.notices, bad=False)
    else:
        set_props("message", {"hide": True})
    refresh(opened, form)


@contextmanager
def redrawn_if_refused(opened: OpenProject, form: bool = False) -> Iterator[None]:
    """For an action on something that the page may show wrongly: a cell that was typed in, or a stale row."""
    try:
        yield
    except InputError:
        refresh(opened, form)
        raise


def go_to(step: str) -> None:
    set_props("step", {"value": step})


def say(*lines: Message, bad: bool = True) -> None:
    more = [Message("common.more-lines", count=len(lines) - _MOST_LINES)] * (len(lines) > _MOST_LINES)
    children = [html.P(str(line)) for line in (*lines[:_MOST_LINES], *more)]
    set_props(
        "message", {"children": children, "hide": False, "className": "message bad" if bad else "message"}
    )


def explain(error: Exception) -> list[Message]:
    if isinstance(error, InputError):
        return [fault.located for fault in error.faults]
    if isinstance(error, OSError):
        return [AppMessage("page.not-saved", reason=error.strerror)]
    _log.error("A callback failed", exc_info=error)
    return [AppMessage("page.went-wrong")]


def report_error(error: Exception) -> None:
    say(*explain(error))
    if isinstance(error, NoSuchProject):
        # Another tab has deleted it, so this one goes on to the latest that is left.
        set_props("opening", {"data": {"stamp": secrets.token_hex(4)}})


def pressed() -> Any:
    """The id of the button that was pressed.

    A button that has only just been drawn also fires, with no clicks.
    """
    if len(ctx.triggered) != 1 or not ctx.triggered[0]["value"]:
        raise PreventUpdate
    return ctx.triggered_id


def while_open(view: str) -> Input:
    """The store "shown", passed on only while that tab or step is open: hidden views cost nothing."""
    return Input(f"shown-in-{view}", "data")


def with_plan(draw: Callable[..., Any]) -> Callable[..., Any]:
    """For a callback whose first input is `while_open`: run it with the open project, if there is a plan."""

    @functools.wraps(draw)
    def callback(shown: Page | None, *others: Any) -> Any:
        opened = project_of(shown)
        if opened.scenario.choice is None:
            raise PreventUpdate
        return draw(opened, *others)

    return callback
