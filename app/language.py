"""The language of each request, which the user or else their browser chose, and its project's units."""

from contextlib import ExitStack

from flask import Flask, g, request

from solver.common import ENGLISH, LANGUAGES, METRIC, Units, in_language, in_units
from solver.inputs import units_of

# The page sets it, in assets/navigation.js.
COOKIE = "harvest_frontier_language"
_NEAREST = {"gl": "es", "ca": "es", "eu": "es"}


def _wanted() -> str:
    offered = (name.lower()[:2] for name, quality in request.accept_languages if quality)
    names = (request.cookies.get(COOKIE, ""), *(_NEAREST.get(name, name) for name in offered))
    return next((name for name in names if name in LANGUAGES), ENGLISH)


def _units() -> Units:
    """Those of the project that `load_project` has opened, as it is after any change."""
    opened = g.get("opened")
    return units_of(opened.settings) if opened else METRIC


def install(server: Flask) -> None:
    def enter() -> None:
        g.language = ExitStack()
        g.language.enter_context(in_language(_wanted()))
        g.language.enter_context(in_units(_units))

    # First, so that even a refusal is in the user's language.
    server.before_request_funcs.setdefault(None, []).insert(0, enter)

    @server.teardown_request
    def leave(_: BaseException | None) -> None:
        g.pop("language", ExitStack()).close()
