"""What is fetched by address: downloads, the map's shapes, and the health check."""

import io
import re
from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import urlencode

from flask import Flask, Response, abort, jsonify, request, send_file

from app.messages import AppMessage, words
from app.projects import harvest_file
from app.projects.store import NoSuchProject
from app.security import browser_key
from app.session import further, woodstock
from app.session.export_choices import chosen_totals, with_choices
from app.session.open_project import OpenProject, load_project
from app.session.ownership import known_by
from app.session.services import services
from app.session.uploads import take_project_file
from app.session.valuing import chosen_change, chosen_valuation
from app.templates import rendered
from solver.common import InputError, Message, version
from solver.exports import (
    MODEL_TABLES,
    geojson_bytes,
    geopackage_bytes,
    model_csv,
    model_workbook,
    plan_csv,
    schedule_csv,
    schedule_section,
    template_bytes,
    updated_inventory_csv,
    updated_prescriptions_csv,
    workbook_bytes,
)
from solver.growth import SOURCES
from solver.plans import WoodstockFrontier, WoodstockPlan
from solver.readers import MOST_UNPACKED_BYTES, Source


def _report(opened: OpenProject) -> bytes:
    from app.report import report_html

    # The page's link says what its fields hold, which may not be saved yet.
    names = request.args.keys() & {"forest_name", "prepared_by"}
    asked: dict[str, str | bool] = {name: request.args[name] for name in names}
    if "with_schedule" in request.args:
        asked["with_schedule"] = request.args["with_schedule"] != "0"
    opened.project.exports = with_choices(opened, **asked)
    return report_html(opened).encode()


def _workbook(opened: OpenProject) -> bytes:
    return workbook_bytes(
        opened.frontier,
        opened.plan,
        opened.scenario_name,
        totals=chosen_totals(opened),
        valuation=chosen_valuation(opened),
        change=chosen_change(opened),
    )


_DOWNLOADS: dict[str, Callable[[OpenProject], bytes]] = {
    "xlsx": _workbook,
    "csv": lambda opened: schedule_csv(opened.plan),
    "html": _report,
    "gpkg": lambda opened: geopackage_bytes(opened.plan),
    "geojson": lambda opened: geojson_bytes(opened.plan),
    "inventory": lambda opened: updated_inventory_csv(opened.review().sound_forest(), opened.settings),
    "prescriptions": lambda opened: updated_prescriptions_csv(
        opened.review().sound_forest(), opened.settings
    ),
    "choices": lambda opened: plan_csv(opened.plan, opened.plan.choices()),
    "valuation": lambda opened: plan_csv(opened.plan, chosen_valuation(opened).table()),
    "cash": lambda opened: plan_csv(opened.plan, opened.plan.cash()),
    "deliveries": lambda opened: plan_csv(opened.plan, opened.plan.deliveries()),
    "toml": lambda opened: opened.settings.toml().encode(),
    "harvest": lambda opened: harvest_file.project_bytes(opened.folder),
}


def _of_model(
    write: Callable[[WoodstockFrontier, WoodstockPlan, list[Message]], bytes],
) -> Callable[[OpenProject], bytes]:
    def content(opened: OpenProject) -> bytes:
        return write(woodstock.frontier_of(opened), woodstock.plan_of(opened), woodstock.warnings_of(opened))

    return content


_MODEL_DOWNLOADS = {
    "xlsx": _of_model(model_workbook),
    "seq": _of_model(lambda _, plan, warnings: schedule_section(plan, warnings)),
    **{name: _of_model(partial(model_csv, name)) for name in MODEL_TABLES},
    "toml": lambda opened: opened.settings.woodstock_toml().encode(),
    "harvest": _DOWNLOADS["harvest"],
}
# Downloads that are named by what they hold, and not by their format, which is CSV.
TABLES = ("inventory", "prescriptions", "choices", "valuation", "cash", "deliveries", *MODEL_TABLES)
_OF_NO_PLAN = ("toml", "harvest", "inventory", "prescriptions")
_PAGE_KEYS = ("scenario", "inputs", "units", "result", "number", "moves")


def shown_query(shown: dict[str, Any]) -> str:
    """For an address whose answer must be of what `shown` has on screen."""
    return urlencode({key: shown[key] for key in _PAGE_KEYS if shown.get(key)})


def download_address(shown: dict[str, Any], kind: str) -> str:
    return f"/download/{shown['project']}/{kind}?{shown_query(shown)}"


def requested_page(project: str) -> dict[str, Any]:
    """Undo `shown_query`."""
    page = {key: request.args.get(key) for key in _PAGE_KEYS}
    return page | {"project": project, "number": request.args.get("number", type=int)}


def _requested(project: str, kind: str) -> OpenProject:
    """Raises InputError where the file would not be of what the page showed."""
    page = requested_page(project)
    further.stop_going_on(load_project({"project": project}))
    opened = load_project(page | {"result": None} if kind in _OF_NO_PLAN else page)
    # A project file holds the plan that is saved as chosen.
    holds_another = (
        kind == "harvest"
        and page["moves"]
        and not (opened.scenario.choice and opened.plan_keys().items() <= page.items())
    )
    if opened.is_behind or holds_another:
        raise InputError(AppMessage("projects.not-as-shown"))
    if opened.is_astray:
        is_same_frontier = page["result"] == opened.choice.result
        raise InputError(AppMessage("projects.not-as-shown" if is_same_frontier else "projects.solved-again"))
    return opened


def install(server: Flask) -> None:
    @server.get("/health")
    def health() -> Response:
        return jsonify(status="ok", version=version())

    @server.get("/preparing")
    def preparing() -> Response:
        """The share of the first compiling that has been begun, or null once there is none to do."""
        job = services().preparing
        return jsonify(job.progress if job and not job.ended.is_set() else None)

    @server.get("/download/<project>/<kind>")
    def download(project: str, kind: str) -> Response:
        if kind not in _DOWNLOADS | _MODEL_DOWNLOADS:
            abort(404)
        opened = _requested(project, kind)
        write = (_MODEL_DOWNLOADS if opened.state.is_woodstock else _DOWNLOADS).get(kind) or abort(404)
        scenario = "" if kind == "harvest" else opened.scenario_name
        name = re.sub(r"\W+", "-", f"{opened.project.name} {scenario}").strip("-") or "forest"
        if kind not in _OF_NO_PLAN:
            name += f"-plan-{opened.choice.number}{'-adjusted' * bool(opened.choice.moved)}"
        name += f"-{kind}.csv" if kind in TABLES else f".{kind}"
        return send_file(io.BytesIO(write(opened)), as_attachment=True, download_name=name)

    @server.get("/sheet/<project>")
    def sheet(project: str) -> str:
        from app.report.crew_sheet import crew_sheet_html

        return crew_sheet_html(_requested(project, "sheet"), request.args.get("step", 0, type=int))

    @server.post("/projects")
    def open_project_file() -> Response:
        """Not through a callback, whose base64 could not carry the largest projects."""
        request.max_content_length = MOST_UNPACKED_BYTES
        source = Source(words("projects.the-file"), request.get_data())
        try:
            return jsonify(project=take_project_file(source).folder.id)
        except OSError as error:
            raise InputError(AppMessage("projects.not-saved", reason=error.strerror)) from None

    @server.get("/template/<growth>")
    def template(growth: str) -> Response:
        if growth not in SOURCES:
            abort(404)
        return send_file(
            io.BytesIO(template_bytes(growth)), as_attachment=True, download_name=f"template-{growth}.xlsx"
        )

    @server.get("/shapes/<project>/<result>")
    def shapes(project: str, result: str) -> Response:
        from app.figures.map import drawing

        opened = load_project({"project": project})
        is_kept = result in opened.state.results()
        if not is_kept and request.args.get("if_kept"):
            # First plans have given way to the full frontier. The callback that follows draws that.
            return jsonify(None)
        found = opened.frontier_of(result).forest.shapes if is_kept else None
        if found is None:
            abort(404)
        return jsonify(vars(drawing(found)))

    @server.get("/recovery-key")
    def recovery_key() -> Response:
        if known_by() != "key":
            abort(404)
        text = f"{words('projects.recovery.file')}\n\n{browser_key()}\n"
        return send_file(
            io.BytesIO(text.encode()), as_attachment=True, download_name="harvest-frontier-key.txt"
        )

    @server.errorhandler(InputError)
    def refused(error: InputError) -> Response:
        return _refusal(str(error), 404 if isinstance(error, NoSuchProject) else 409)

    @server.errorhandler(404)
    def missing(_: Exception) -> Response:
        return _refusal(words("projects.error-page.missing"), 404)

    @server.errorhandler(500)
    def failed(_: Exception) -> Response:
        return _refusal(words("page.went-wrong"), 500)


def _refusal(reason: str, status: int) -> Response:
    """A page with the way back for a person, and plain text for a program."""
    if "text/html" not in request.accept_mimetypes.values():
        return Response(f"{reason}\n", status, mimetype="text/plain")
    title, back = words("projects.error-page.title"), words("projects.error-page.back")
    return Response(rendered("refusal.html", title=title, reason=reason, back=back), status)
