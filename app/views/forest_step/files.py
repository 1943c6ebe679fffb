"""Getting a forest in: dropped files, the samples, and the templates."""

import base64
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, set_props
from dash.exceptions import PreventUpdate

from app.messages import AppMessage, words
from app.samples import MODEL_SAMPLE, SAMPLES
from app.session import ownership, uploads
from app.session.typed_settings import label_of
from app.views.signals import Page, any_project_of, changed, go_to, pressed, project_of, say
from app.views.widgets import button, card, heading, quiet, row
from solver.common import listed
from solver.growth import SOURCES
from solver.readers import MOST_BYTES, ROLES, Source, unpacked_model

_ADDITIONS = ("yields", "prescriptions", "map", "neighbours", "inventory")
_UPLOADS = {"upload": None} | {f"upload-{role}": role for role in _ADDITIONS}


def _menu(key: str, label: str, items: list[Any]) -> dmc.Popover:
    target = dmc.PopoverTarget(dmc.Button(f"{label} ▾", variant="default", size="xs"))
    dropdown = dmc.PopoverDropdown(dmc.Stack(items, gap=6), p=10)
    return dmc.Popover(
        [target, dropdown], id={"menu": key}, withRoles=False, shadow="md", trapFocus=True, keepMounted=True
    )


def layout() -> html.Section:
    invitation = [
        dmc.Button(words("labels.files.choose-files"), size="sm"),
        html.Span(
            [
                words("labels.files.or-drop-your"),
                html.Small(words("labels.files.csv-excel-ods")),
            ]
        ),
    ]
    samples = [button(str(label), {"sample": name}) for name, label in SAMPLES.items()]
    samples.append(button(words("models.sample"), {"sample": MODEL_SAMPLE}))
    templates = [
        html.A(str(label), href=f"/template/{name}", className="quiet") for name, label in SOURCES.items()
    ]
    additions = [
        dcc.Upload(
            dmc.Button(words(f"projects.add.{role}"), id=f"add-{role}", variant="default", size="xs"),
            id=f"upload-{role}",
            multiple=True,
        )
        for role in _ADDITIONS
    ]
    return card(
        "",
        row(
            heading(words("labels.files.your-forest")),
            _menu("samples", words("labels.files.samples"), samples),
            _menu("templates", words("labels.files.templates"), templates),
            className="toolbar",
        ),
        dcc.Upload(
            row(*invitation), id="upload", multiple=True, className="drop", className_active="drop active"
        ),
        row(*additions, className="of-stands"),
        html.Div(id="file-list"),
        **{"data-most-bytes": str(MOST_BYTES)},
    )


def install(app: Dash) -> None:
    @app.callback(
        [Input(name, "contents") for name in _UPLOADS],
        [State(name, "filename") for name in _UPLOADS],
        State("page", "data"),
        running=[(Output("reading-files", "hidden"), False, True)],
    )
    def upload(*values: Any) -> None:
        place = list(_UPLOADS).index(ctx.triggered_id)
        contents, names, page = values[place], values[len(_UPLOADS) + place], values[-1]
        if not contents:
            raise PreventUpdate
        # Emptied, so that picking the same file again counts, and so that it is not sent again.
        set_props(ctx.triggered_id, {"contents": None})
        files = [
            Source(name, base64.b64decode(text.partition(",")[2]))
            for name, text in zip(names, contents, strict=True)
        ]
        opened = uploads.take_files(any_project_of(page), files, _UPLOADS[ctx.triggered_id])
        changed(opened, form=True)
        if opened.folder.id == page["project"]:
            return
        kept = opened.settings.model_dump(include=set(uploads.ECONOMICS), exclude_defaults=True)
        if opened.scenario.choice:
            go_to("choose")
        elif kept and not any(name.lower().endswith((".toml", ".harvest")) for name in names):
            kept |= {f"m3_per.{unit}": factor for unit, factor in kept.pop("m3_per", {}).items()}
            said = listed(
                AppMessage("projects.setting", label=label_of(key), value=value)
                for key, value in kept.items()
            )
            say(AppMessage("projects.inherited", settings=said), bad=False)

    @app.callback(Input({"sample": ALL}, "n_clicks"))
    def open_sample(_: list[int]) -> None:
        changed(uploads.open_sample(pressed()["sample"]), form=True)
        set_props({"menu": "samples"}, {"opened": False})

    @app.callback([Output(f"add-{role}", "children") for role in _ADDITIONS], Input("page", "data"))
    def name_additions(page: Page) -> list[str]:
        files = project_of(page).state.files
        return [
            words(f"projects.replace.{role}" if role in files else f"projects.add.{role}")
            for role in _ADDITIONS
        ]

    @app.callback(Output("file-list", "children"), Input("page", "data"))
    def list_files(page: Page) -> list[Any]:
        opened = any_project_of(page)
        at_risk = ownership.known_by() == "key" and not opened.is_sample
        reminder = [quiet(words("projects.recovery.reminder"))] * at_risk
        if opened.state.is_woodstock:
            names = listed(sorted(unpacked_model([opened.sources()["model"]])), 16)
            return [quiet(words("models.files", names=names)), *reminder]
        files = [
            quiet(
                words(f"projects.file.{role}"),
                html.B(file.name),
                button(
                    words("labels.files.remove"),
                    {"remove-file": role},
                    name=words("page.act.remove", name=file.name),
                    size="compact-xs",
                    ml=8,
                )
                if uploads.removable(opened, role)
                else None,
            )
            for role, file in sorted(opened.state.files.items(), key=lambda pair: ROLES.index(pair[0]))
        ]
        return files + reminder

    @app.callback(Input({"remove-file": ALL}, "n_clicks"), State("page", "data"))
    def remove_file(_: list[int], page: Page) -> None:
        role, opened = pressed()["remove-file"], project_of(page)
        uploads.remove_file(opened, role)
        changed(opened, form=True)
