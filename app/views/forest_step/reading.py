"""How the files were read, what is wrong with them, and the means to put that right."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, html

from app.messages import AppMessage, words
from app.session import questions
from app.session.open_project import OpenProject
from app.views import controls
from app.views.editors import selection_editor
from app.views.forest_step import first_rows, offers, prescription_reading, record_list
from app.views.signals import Page, changed, pressed, project_of, while_open
from app.views.widgets import button, card, folded, quiet, row
from solver.common import Column, Doubt, Fault, Message, without_remedies
from solver.readers import TableReader
from solver.workflows import Review

_MOST_FAULTS = 40
_FILLED = ("area", "site_index")
_NO_CONTROL = (
    *("subset", "rules", "corrections", "limits", "crops", "products", "described", "events"),
    *("actions", "outputs"),
    *("mills", "costs_by", "price_change_percent", "cost_change_percent"),
)
_NO_CONTROL_WITHIN = ("described.", "zero_means.", "mills.", "costs_by.", "limits.")
# Rows to set aside, beside a row's own number.
_EVERY_ROW, _NO_ROW = 0, -1
# In place of an answer's number.
_KEEP = -1
_NOTATION = ("decimal_mark", "date_order", "encoding")
_MEANING = ("plot_area", "repeated_rows", "age_class_width", "site_index_age")


def _has_control(setting: str) -> bool:
    if setting.startswith("crops."):
        return setting.endswith(".carbon_species")
    return bool(setting) and setting not in _NO_CONTROL and not setting.startswith(_NO_CONTROL_WITHIN)


def _bad_rows(opened: OpenProject) -> set[int]:
    reader = opened.reading().inventory
    return {
        fault.row
        for fault in opened.review().faults
        if fault.row and reader and fault.file == reader.table.file
    }


def _problems(opened: OpenProject, found: Review) -> list[Any]:
    faults, rows, drawn = [*found.undecided, *found.faults], _bad_rows(opened), set()

    def once(key: str) -> bool:
        is_new = key not in drawn
        drawn.add(key)
        return is_new

    def remedy(fault: Fault) -> list[Any]:
        if fault.row in rows and fault.file == opened.state.files["inventory"].name:
            key = f"corrections.{fault.row}.{fault.column}"
            mend = (
                controls.control(opened, key, "question", labelled=False)
                if fault.column and once(key)
                else None
            )
            aside = (
                button(
                    words("labels.reading.set-aside"),
                    {"aside": fault.row},
                    name=words("page.reading.row-aside", row=fault.row),
                )
                if once(str(fault.row))
                else None
            )
            return [mend, aside]
        if fault.setting in ("rules", "events") and once("records"):
            return [record_list.remedy(opened)]
        usable = _has_control(fault.setting) and once(fault.setting)
        return [controls.control(opened, fault.setting, "question")] if usable else []

    items = [
        html.Li([html.Span(str(without_remedies(fault.located))), row(*remedy(fault))])
        for fault in faults[:_MOST_FAULTS]
    ]
    more = (
        quiet(Message("common.more-lines", count=len(faults) - _MOST_FAULTS))
        if len(faults) > _MOST_FAULTS
        else None
    )
    all_aside = (
        button(words("page.reading.all-aside", count=len(rows)), {"aside": _EVERY_ROW})
        if len(rows) > 1
        else None
    )
    title = words("page.reading.to-settle", count=len(faults))
    restore = (
        button(words("labels.reading.bring-back-rows"), {"aside": _NO_ROW})
        if opened.settings.skip_rows
        else None
    )
    waiting = questions.open_questions(opened)
    asked = [
        _question(opened, doubt, doubt.setting if doubt.setting and once(doubt.setting) else "")
        for doubt in waiting
    ]
    elsewhere = [*waiting, *(offer.notice for offer in opened.reading().offers)]
    notices = [html.Li(str(without_remedies(one))) for one in found.notices if one not in elsewhere]
    return [
        card(title, html.Ul(items), more, all_aside, className="faults") if faults else None,
        card(words("questions.title", count=len(asked)), html.Ul(asked), className="questions")
        if asked
        else None,
        offers.drawn(opened),
        card(words("labels.reading.notices"), html.Ul(notices), restore, className="notices")
        if notices
        else None,
    ]


def _question(opened: OpenProject, doubt: Doubt, setting: str) -> html.Li:
    answers = [
        button(str(one.label), {"topic": doubt.topic, "answer": number}, primary=number == 0)
        for number, one in enumerate(doubt.answers)
    ]
    typed = controls.control(opened, setting, "question") if _has_control(setting) else None
    if setting.startswith("crops.") and setting.endswith(".selection"):
        crop = setting.removeprefix("crops.").removesuffix(".selection")
        typed = selection_editor.opener(crop, "question", primary=True)
    keep = button(words("questions.keep"), {"topic": doubt.topic, "answer": _KEEP})
    return html.Li(
        [
            html.P(str(without_remedies(doubt))),
            row(*answers, typed, keep if doubt.topic != questions.EVENTS else None),
        ]
    )


def _columns(opened: OpenProject, reader: TableReader) -> list[Any]:
    def line(column: Column) -> html.Div:
        headers, name = reader.chosen.get(column.name, []), f"{reader.prefix}{column.name}"
        second = None
        if headers and (column.units or reader.units.get(column.name)):
            second = controls.control(opened, f"units.{name}", "reading", labelled=False)
        elif not headers and (name in _FILLED or (name in opened.settings.fill and column.kind == "number")):
            second = row(
                html.Span(words("labels.reading.or-for-all")),
                controls.control(opened, f"fill.{name}", "reading", labelled=False),
                className="fill",
            )
        picker = controls.control(opened, f"{reader.prefix}columns.{column.name}", "reading", labelled=False)
        return html.Div(
            [html.Span(str(column.label), title=str(column.meaning)), picker, second], className="mapping"
        )

    in_use = {"stand", "area", "age", *reader.chosen, *reader.open_questions, *opened.settings.fill}
    rest = [line(column) for name, column in reader.columns.items() if name not in in_use]
    lines = [line(column) for name, column in reader.columns.items() if name in in_use]
    return [
        *lines,
        folded(words("labels.reading.other-columns-that"), rest) if not reader.prefix else html.Div(rest),
    ]


def _of_all_files(opened: OpenProject) -> list[dmc.Accordion]:
    reading = opened.reading()
    keys = [key for key, names in reading.choices.items() if len(names) > 1 and key != "prescription_sheet"]
    keys += [*_NOTATION, *_MEANING * bool(reading.inventory), *["yield_class_width"] * bool(reading.yields)]
    options = html.Div([controls.control(opened, key, "reading") for key in keys], className="fields")
    log = html.Ul([html.Li(str(without_remedies(line))) for line in reading.findings.log], className="quiet")
    return [
        folded(words("labels.reading.sheets-notation-plots"), options),
        folded(words("questions.how-read"), log),
    ]


def _reading(opened: OpenProject) -> list[Any]:
    """A card a table. The first also has what holds for them all."""
    reading = opened.reading()
    lines = {
        role: [*_columns(opened, reader), first_rows.drawn(role, reader)]
        for role, reader in (("inventory", reading.inventory), ("yields", reading.yields))
        if reader
    }
    if read := reading.prescriptions:
        preview = first_rows.drawn("prescriptions", read.reader)
        lines["prescriptions"] = [*prescription_reading.lines(opened, read), preview]
    return [
        card(words(f"page.reading.how.{role}"), *own, *(() if place else _of_all_files(opened)))
        for place, (role, own) in enumerate(lines.items())
    ]


def install(app: Dash) -> None:
    @app.callback(Output("problems", "children"), Output("reading", "children"), while_open("forest"))
    def draw(page: Page) -> tuple[list[Any], list[Any]]:
        opened = project_of(page)
        return _problems(opened, opened.review()), _reading(opened)

    @app.callback(Input({"aside": ALL}, "n_clicks"), State("page", "data"))
    def set_aside(_: list[int], page: Page) -> None:
        which, opened = pressed()["aside"], project_of(page)
        rows = (
            set()
            if which == _NO_ROW
            else {*opened.settings.skip_rows, *(_bad_rows(opened) if which == _EVERY_ROW else [which])}
        )
        with opened.editing(AppMessage("undo.set-aside" if rows else "undo.bring-back")) as project:
            project.state.scenario.settings = opened.settings.changed(skip_rows=sorted(rows))
            project.state.share_reading()
        changed(opened, form=True)

    @app.callback(Input({"topic": ALL, "answer": ALL}, "n_clicks"), State("page", "data"))
    def answer(_: list[int], page: Page) -> None:
        which, opened = pressed(), project_of(page)
        questions.answer(opened, which["topic"], None if which["answer"] == _KEEP else which["answer"])
        changed(opened, form=True)
