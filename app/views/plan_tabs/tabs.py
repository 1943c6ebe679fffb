"""The tabs under the chosen plan. Three of them hold several views, one level down."""

from collections.abc import Callable
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import html

from app.messages import words
from app.session.offered_views import OPTIONAL_VIEWS
from app.views.plan_tabs import (
    carbon,
    compare,
    details,
    limits,
    map,
    mills,
    money,
    quality,
    risk,
    schedule,
    totals,
    valuation,
    what_if,
)

VIEWS: dict[str, Callable[[], Any]] = {
    "schedule": schedule.layout,
    "map": map.layout,
    **{name: partial(details.layout, name) for name in details.TABS},
    "totals": totals.layout,
    "carbon": carbon.layout,
    "money": money.layout,
    "mills": mills.layout,
    **{name: partial(valuation.layout, name) for name in ("valuation", "change")},
    "plans": compare.layout,
    "what-if": what_if.layout,
    "risk": risk.layout,
    "limits": limits.layout,
    "quality": quality.layout,
}
GROUPS = {
    "over-time": ("years", "money", "mills", "ages", "timeline", "totals", "carbon"),
    "compare": ("plans", "change", "what-if", "risk"),
    "details": ("figures", "valuation", "limits", "quality"),
}


def _label(name: str) -> dmc.TabsTab:
    hidden = {"id": f"pill-{name}", "display": "none", "disabled": True} if name in OPTIONAL_VIEWS else {}
    return dmc.TabsTab(words(f"shell.tab.{name}"), value=name, **hidden)


def _labels(names: tuple[str, ...], about: str) -> dmc.TabsList:
    return dmc.TabsList([_label(name) for name in names], **{"aria-label": about})


def _content(name: str) -> Any:
    if name not in GROUPS:
        return VIEWS[name]()
    panels = [dmc.TabsPanel(VIEWS[view](), value=view) for view in GROUPS[name]]
    labels = _labels(GROUPS[name], words(f"shell.tab.{name}"))
    return dmc.Tabs(
        [labels, *panels],
        id=f"within-{name}",
        value=GROUPS[name][0],
        variant="pills",
        keepMounted=False,
        className="within",
    )


def layout() -> dmc.Tabs:
    """None is open at first: assets/navigation.js opens the schedule once the plots above it are drawn."""
    names = ("schedule", "map", *GROUPS)
    panels = [
        dmc.TabsPanel(_content(name), value=name, id=f"tab-panel-{name}", className=f"panel panel-{name}")
        for name in names
    ]
    return dmc.Tabs(
        [_labels(names, words("shell.tabs")), html.Div(panels, className="panels")],
        id="tab",
        keepMounted=False,
        className="card details",
    )
