"""The Dash application, and serving it."""

import logging
import mimetypes
import os
import signal
import threading
import webbrowser
from pathlib import Path

import platformdirs
from flask import Flask
from waitress.server import create_server

from app import language, plotly_script, routes
from app.jobs import isolation, preparing, tasks
from app.jobs.pool import Job, default_workers
from app.messages import AppMessage, words
from app.samples import bundled
from app.security import PASSWORD_VARIABLE, Access, is_loopback, protect, proxy_header
from app.session.services import Services
from app.views import shell
from app.views.signals import report_error
from solver.common import InputError
from solver.readers import MOST_BYTES, MOST_UNPACKED_BYTES

# Two files at the limit, in base64.
MOST_REQUEST_BYTES = int(2 * MOST_BYTES * 4 / 3) + 1_000_000
_THREADS = 16
# Python takes these from Windows' registry, where other programs change them. Browsers are told not to guess.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".html": "text/html"}


def default_data_dir() -> Path:
    return Path(os.environ.get("HARVEST_FRONTIER_DATA_DIR") or platformdirs.user_data_dir("harvest-frontier"))


def create_app(data_dir: Path, access: Access, workers: int | None = None) -> Flask:
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    server = Flask(__name__, static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = MOST_REQUEST_BYTES
    try:
        Services(server, data_dir, workers or default_workers())
    except OSError as error:
        raise InputError(AppMessage("cli.bad-data-dir", path=data_dir, reason=error.strerror)) from None
    dashboard = shell.Dashboard(
        __name__,
        server=server,  # type: ignore[arg-type]
        assets_folder=str(bundled("assets")),
        assets_ignore="natives.js",
        title="Harvest Frontier",
        update_title="",
        index_string=shell.INDEX,
        prevent_initial_callbacks=True,
        on_error=report_error,
        add_log_handler=False,
        # Or every page would carry a second copy of the layout, to check the callbacks against.
        suppress_callback_exceptions=True,
    )
    shell.install(dashboard)
    routes.install(server)
    plotly_script.install(server)
    protect(server, access, list(dashboard.csp_hashes()))
    language.install(server)
    return server


def run(
    host: str, port: int, open_browser: bool, data_dir: Path | None, behind_proxy: bool, workers: int | None
) -> None:
    password = os.environ.get(PASSWORD_VARIABLE, "")
    if not (is_loopback(host) or password or behind_proxy):
        raise InputError(AppMessage("cli.needs-password", host=host, variable=PASSWORD_VARIABLE))
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    access = Access(
        password, loopback_only=is_loopback(host) and not behind_proxy, user_header=proxy_header(behind_proxy)
    )
    application = create_app(data_dir or default_data_dir(), access, workers)
    pool = application.extensions["services"].pool
    try:
        server = create_server(
            application,
            host=host,
            port=port,
            threads=_THREADS,
            connection_limit=500,
            max_request_body_size=MOST_UNPACKED_BYTES,
            ident="",
        )
    except (OSError, ValueError) as error:
        raise InputError(AppMessage("cli.cannot-listen", host=host, port=port, reason=str(error))) from None
    bound = getattr(server, "effective_port", None) or getattr(server, "effective_listen", [("", port)])[0][1]
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    address = f"http://{shown}:{bound}/"
    print(words("cli.serving", address=address), flush=True)
    pool.submit(Job(AppMessage("jobs.label.starting"), tasks.warm_up, (), lambda _: None))
    isolation.warm_up()
    application.extensions["services"].preparing = preparing.start()
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        server.run()
    finally:
        pool.close()
