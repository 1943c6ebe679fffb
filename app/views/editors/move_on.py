"""The dialog "Move the plan on to …": what was really done, and what was lost."""

import datetime
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import ALL, Dash, Input, State, dcc, html, set_props

from app.messages import AppMessage, words
from app.session import moving_on
from app.session.open_project import OpenProject
from app.views.editors import loss_fields
from app.views.signals import Page, changed, go_to, pressed, project_of, say
from app.views.widgets import button, heading, quiet, row
from solver.common import InputError, day, time_labels, typed_date, years_between
from solver.exports import action_names
from solver.inputs import LOSSES, crop_label
from solver.plans import Plan, prescription_names
from solver.workflows import Loss, taken_as_done, work_until

_A_MONTH = 1 / 12
_OTHERS = ("clearcut", *LOSSES)
_LISTED = (State("moved-done", "value"), State("moved-list", "data"), State("shown", "data"))


def opener(place: str) -> dmc.Button:
    return button(words("moving.open"), {"move-on": place})


def layout() -> dmc.Modal:
    others = [
        dmc.MultiSelect(
            id=f"moved-{what}",
            label=words(f"moving.other.{what}"),
            data=[],
            value=[],
            searchable=True,
            limit=100,
            size="xs",
            comboboxProps={"keepMounted": False},
        )
        for what in _OTHERS
    ]
    body = [
        dmc.TextInput(id="moved-date", label=words("moving.date"), debounce=True, size="xs", w=200),
        heading(words("moving.done")),
        quiet(id="moved-about"),
        dcc.Checklist(id="moved-done", options=[], value=[], className="ticks"),
        dcc.Store(id="moved-list"),
        html.Div(others, className="fields wide"),
        *loss_fields.layout(),
        quiet(words("moving.then")),
        row(
            html.P(id="moved-fault", className="breach", role="alert"),
            button(words("moving.go"), "moved-go", primary=True),
            className="end toolbar",
        ),
    ]
    return dmc.Modal(
        html.Div(body, className="stack"),
        id="moving",
        title=words("moving.title"),
        size=820,
        closeOnClickOutside=False,
        closeButtonProps={"aria-label": words("drafts.close")},
        transitionProps={"duration": 0},
    )


def _date(text: str) -> datetime.date:
    """A year alone is its 1 January."""
    if date := typed_date(f"{text.strip()}-01-01" if len(text.strip()) == 4 else text):
        return date
    raise InputError(AppMessage("edits.not-a-date", text=text))


def _about(plan: Plan, date: datetime.date, any_work: bool) -> dict[str, str]:
    years = years_between(plan.settings.inventory_date, date)
    lengths = plan.horizon.lengths
    period = lengths[plan.horizon.period_of(np.array(years)) - 1]
    if period > 1 and any_work and np.abs(plan.horizon.edges - years).min() > _A_MONTH:
        volume = np.interp(years, plan.horizon.edges, np.r_[0, np.cumsum(plan.flows()["volume"] * lengths)])
        return {
            "children": words("moving.within-period", period=period, volume=volume),
            "className": "stale",
        }
    return {
        "children": words("moving.about.due" if any_work else "moving.about.nothing"),
        "className": "quiet",
    }


def _own_ticks(listed: dict[str, Any], ticked: list[int]) -> dict[str, bool]:
    """By entry, each tick that the user has set or cleared, under any date since the dialog was opened."""
    own = dict(listed["own"])
    for entry in set(listed["ticked"]) ^ set(ticked):
        own[str(entry)] = entry in ticked
    return own


def _list_work(opened: OpenProject, date: datetime.date, own_ticks: dict[str, bool]) -> None:
    """The work that is due is ticked, unless the user has said otherwise and can."""
    plan = opened.plan
    done = plan.operation_arrays
    due, begun = work_until(plan, date)
    actions = action_names()
    texts = done.action_texts
    names, entries = plan.forest.stands["stand"].tolist(), [*due.tolist(), *begun.tolist()]
    dates = time_labels(plan.settings.inventory_date, done.time[entries])
    is_prescribed = done.is_prescribed
    followed = prescription_names(plan.forest, done.prescription)
    certain = set(taken_as_done(plan, date).tolist())
    options: Any = [
        {
            "value": entry,
            "disabled": entry in certain,
            "label": words(
                "moving.listed-work"
                if entry in certain
                else "moving.prescribed-work"
                if is_prescribed[entry]
                else "losses.planting"
                if done.planting[entry]
                else "moving.work",
                stand=names[done.stand[entry]],
                crop=crop_label(str(done.next[entry])),
                action=actions.get(texts[entry], texts[entry]),
                name=followed[entry] if is_prescribed[entry] else "",
                date=when,
                area=done.area[entry],
                volume=done.volume[entry],
            ),
        }
        for entry, when in zip(entries, dates, strict=True)
    ]
    usual = set(due.tolist())
    ticked = [entry for entry in entries if entry in certain or own_ticks.get(str(entry), entry in usual)]
    listed = {"plan": opened.plan_keys(), "entries": entries, "ticked": ticked, "own": own_ticks}
    set_props("moved-list", {"data": listed})
    set_props("moved-done", {"options": options, "value": ticked})
    about = _about(plan, date, bool(entries))
    about["children"] += f" {words('moving.about.listed')}" * bool(certain)
    set_props("moved-about", about)
    set_props("moved-date", {"error": None})


def install(app: Dash) -> None:
    @app.callback(Input({"move-on": ALL}, "n_clicks"), State("shown", "data"))
    def open_dialog(_: list[int], shown: Page) -> None:
        pressed()
        opened = project_of(shown)
        moving_on.check_movable(opened)
        start, plan = opened.settings.inventory_date or datetime.date.today(), opened.plan
        date = datetime.date(start.year + max(int(plan.horizon.lengths[0]), 1), 1, 1)
        _list_work(opened, date, {})
        set_props("moved-date", {"value": day(date)})
        for what in _OTHERS:
            set_props(f"moved-{what}", {"data": plan.forest.stands["stand"].tolist(), "value": []})
        set_props("moved-bare", {"checked": True})
        set_props("moved-salvage", {"value": "", "placeholder": loss_fields.usual_salvage(plan)})
        set_props("moved-fault", {"children": None})
        set_props("moving", {"opened": True})

    @app.callback(Input("moved-date", "value"), *_LISTED)
    def change_date(text: str, ticked: list[int], listed: dict[str, Any], shown: Page) -> None:
        try:
            _list_work(project_of(shown | listed["plan"]), _date(text or ""), _own_ticks(listed, ticked))
        except InputError as error:
            set_props("moved-date", {"error": str(error)})

    @app.callback(
        *(Input(f"moved-{what}", "value") for what in LOSSES),
        Input("moved-bare", "checked"),
        *loss_fields.AREAS,
        *_LISTED[1:],
    )
    def change_losses(
        burnt: list[str],
        blown_down: list[str],
        bare: bool,
        areas: list[str],
        ids: list[dict[str, str]],
        listed: dict[str, Any],
        shown: Page,
    ) -> None:
        plan = project_of(shown | listed["plan"]).plan
        lost = dict(zip(LOSSES, (burnt, blown_down), strict=True))
        fields = loss_fields.area_fields(plan, lost, loss_fields.typed_areas(areas, ids))
        set_props("moved-areas", {"children": fields})
        set_props("moved-terms", {"hidden": not fields or plan.model != "estate"})
        set_props("moved-salvage", {"disabled": not bare})

    @app.callback(
        Input("moved-go", "n_clicks"),
        State("moved-date", "value"),
        *_LISTED,
        *loss_fields.AREAS,
        *loss_fields.TERMS,
        *(State(f"moved-{what}", "value") for what in _OTHERS),
    )
    def go(
        _: int,
        text: str,
        ticked: list[int],
        listed: dict[str, Any],
        shown: Page,
        areas: list[str],
        ids: list[dict[str, str]],
        bare: bool,
        salvage: str,
        felled: list[str],
        *lost: list[str],
    ) -> None:
        # The ticks are those of the plan that was on screen when the dialog opened.
        opened = project_of(shown | listed["plan"])
        try:
            if opened.is_astray:
                raise InputError(AppMessage("moving.plan-changed"))
            date = _date(text or "")
            # The date may have been typed just now, after the list was drawn.
            if len(listed["entries"]) != sum(map(len, work_until(opened.plan, date))):
                _list_work(opened, date, _own_ticks(listed, ticked))
                raise InputError(AppMessage("moving.list-changed"))
            may_wait = opened.settings.replant == "optional"
            losses = [Loss(stand, "clearcut", bare=may_wait) for stand in felled]
            losses += loss_fields.losses(
                dict(zip(LOSSES, lost, strict=True)), loss_fields.typed_areas(areas, ids), bare, salvage
            )
            notices = moving_on.move_on(opened, date, set(ticked), losses)
        except InputError as error:
            return set_props(
                "moved-fault", {"children": " ".join(str(one.reason) for one in error.faults[:3])}
            )
        set_props("moving", {"opened": False})
        changed(opened, form=True)
        go_to("choose")
        set_props("tab", {"value": "compare"})
        set_props("within-compare", {"value": "plans"})
        return say(AppMessage("moving.moved", date=date), *notices, *opened.notices, bad=False)
