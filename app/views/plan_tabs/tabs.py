"""The tabs under the chosen plan. Three of them hold several views, one level down."""

from collections.abc import Callable
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import html

from app.messages import words
from app.views.plan_tabs import (
    carbon,
    compare,
    details,
    limits,
    map,
    quality,
    risk,
    schedule,
    totals,
    what_if,
)

VIEWS: dict[str, Callable[[], Any]] = {
    "schedule": schedule.layout,
    "map": map.layout,
    **{name: partial(details.layout, name) for name in details.TABS},
    "totals": totals.layout,
    "carbon": carbon.layout,
    "plans": compare.layout,
    "what-if": what_if.layout,
    "risk": risk.layout,
    "limits": limits.layout,
    "quality": quality.layout,
}
GROUPS = {
    "over-time": ("years", "ages", "timeline", "totals", "carbon"),
    "compare": ("plans", "what-if", "risk"),
    "details": ("figures", "limits", "quality"),
}


def _labels(names: tuple[str, ...], about: str) -> dmc.TabsList:
    return dmc.TabsList(
        [dmc.TabsTab(words(f"shell.tab.{name}"), value=name) for name in names], **{"aria-label": about}
    )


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
