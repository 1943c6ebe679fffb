"""Twenty users clicking plans on loopback while two solves run, against one user on an idle server.

Each user is a real browser profile's session. The requests that one click sends are recorded from Chromium
and then replayed, about once a second, so that the browsers themselves do not load the two cores.
"""

import http.client
import json
import random
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.forests import made_forest
from tests import chromium
from tests.browser.user import User
from tests.support import serving

USERS, SECONDS = 20, 40


class Session:
    """A user's cookie and the requests of one action, recorded from their page."""

    def __init__(self, user: Any, button: str, wanted: tuple[str, ...]) -> None:
        sent: list[Any] = []
        user.page.on(
            "request", lambda request: sent.append(request.post_data_json) if request.post_data else None
        )
        user.page.click(button)
        ends = time.monotonic() + 30
        while not all(any(name in body["output"] for body in sent) for name in wanted):
            if time.monotonic() > ends:
                raise TimeoutError(f"{button} sent no request for {wanted}.")
            user.page.wait_for_timeout(100)
        self.bodies = [next(body for body in sent if name in body["output"]) for name in wanted]
        self.others = [body for body in sent if body not in self.bodies]
        self.cookie = "; ".join(f"{c['name']}={c['value']}" for c in user.page.context.cookies())
        self.connection = http.client.HTTPConnection(urlsplit(user.page.url).netloc, timeout=60)
        user.page.context.close()

    def post(self, body: dict[str, Any]) -> dict[str, Any]:
        headers = {"Content-Type": "application/json", "Cookie": self.cookie}
        self.connection.request("POST", "/_dash-update-component", json.dumps(body), headers)
        response = self.connection.getresponse()
        content = response.read()
        if response.status not in (200, 204):
            raise RuntimeError(f"status {response.status}")
        return json.loads(content or "{}").get("response", {})

    def clicks(self, seed: int) -> tuple[list[float], int]:
        """The milliseconds that each plan took to arrive, and the number of errors."""
        dice, times, errors, ends = random.Random(seed), [], 0, time.monotonic() + SECONDS
        show, table = self.bodies
        while time.monotonic() < ends:
            time.sleep(dice.uniform(0.5, 1.5))
            number = show["inputs"][1]["value"] = dice.randint(1, 60)
            try:
                began = time.perf_counter()
                shown = self.post(show)["shown"]["data"]
                times.append(1000 * (time.perf_counter() - began))
                show["state"][0]["value"] = table["inputs"][0]["value"] = shown
                errors += shown["number"] != number or len(self.post(table)["schedule"]["rowData"]) != 51
                for body in self.others:
                    self.post(body)
            except (RuntimeError, KeyError, OSError):
                errors += 1
        return times, errors


def _clicker(browser: Any, address: str) -> Session:
    return Session(User(browser, address), "#previous-plan", ("headline", "schedule.rowData"))


def run() -> Iterator[str]:
    with (
        tempfile.TemporaryDirectory() as scratch,
        serving(Path(scratch) / "data", "--workers", "2", "--behind-proxy") as (address, _),
    ):
        with sync_playwright() as playwright:
            browser = chromium.launch(playwright)
            users = [_clicker(browser, address) for _ in range(USERS)]
            alone, errors = users[0].clicks(0)
            solvers = [User(browser, address) for _ in range(2)]
            for seed, user in enumerate(solvers):
                made_forest(5000, seed).stands.to_csv(Path(scratch) / "stands.csv", index=False)
                user.upload(Path(scratch) / "stands.csv")
                # Slow enough to keep a core busy throughout.
                user.pick("Method", "NSGA-II")
            watchers = [Session(user, "#solve", ("working.hidden",)) for user in solvers]
        with ThreadPoolExecutor(USERS) as threads:
            results = list(threads.map(Session.clicks, users, range(USERS)))
        running = sum(not watcher.post(watcher.bodies[0])["working"]["hidden"] for watcher in watchers)
    busy = [one for times, _ in results for one in times]
    yield "| Load | Clicks | Errors | Median (ms) | 95th percentile (ms) |"
    yield "|---|---|---|---|---|"
    for name, times, failed in (
        ("1 user, idle server", alone, errors),
        (f"{USERS} users, {running} solves running", busy, sum(n for _, n in results)),
    ):
        yield (
            f"| {name} | {len(times)} | {failed} | {np.median(times):.1f} | {np.quantile(times, 0.95):.1f} |"
        )
    yield ""
    yield (
        f"The 95th percentile under load is {np.quantile(busy, 0.95) / np.quantile(alone, 0.95):.1f} times"
        " that of one user."
    )
