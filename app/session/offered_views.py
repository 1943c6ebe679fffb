"""The views of a plan that are offered only when the forest calls for them."""

import numpy as np

from app.session.open_project import OpenProject
from solver.exports import has_kinds_of_cash

# assets/navigation.js shows and hides them.
OPTIONAL_VIEWS = ("money", "mills", "ages", "timeline", "change", "limits")


def offered_views(opened: OpenProject) -> dict[str, bool]:
    """Whether each of OPTIONAL_VIEWS is."""
    frontier = opened.frontier
    settings = frontier.settings
    return {
        "money": has_kinds_of_cash(opened.plan),
        "mills": settings.model == "estate" and bool(settings.mills),
        "ages": frontier.known.age,
        "timeline": frontier.known.age or not np.isnan(frontier.first_clearcuts).all(),
        "change": opened.state.moved_from(opened.scenario) is not None,
        "limits": settings.model == "estate",
    }
