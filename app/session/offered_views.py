"""The views of a plan that are offered only when the forest calls for them."""

from app.session.open_project import OpenProject
from solver.exports import has_kinds_of_cash

# assets/navigation.js shows and hides them.
OPTIONAL_VIEWS = ("money", "mills", "change")


def offered_views(opened: OpenProject) -> dict[str, bool]:
    """Whether each of OPTIONAL_VIEWS is."""
    settings = opened.frontier.settings
    return {
        "money": has_kinds_of_cash(opened.plan),
        "mills": settings.model == "estate" and bool(settings.mills),
        "change": opened.state.moved_from(opened.scenario) is not None,
    }
