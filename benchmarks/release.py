"""In Chromium: the sample's first paint and a click, in this checkout and in the last release, by turns."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.checkouts import RELEASE, unpack_release
from benchmarks.page import CLICK
from tests import chromium
from tests.support import COMMAND, serving

_VISITS, _CLICKS = 7, 4
# From the start of navigation until all three plots and the headline are drawn, and a frame is painted.
_FIRST_PAINT = """window.painted = new Promise(async (done, fail) => {
    setTimeout(fail, 60000);
    const drawn = (id) => document.querySelector(`#${id} .scatterlayer .trace`);
    while (!(["frontier", "first-rotation", "second-rotation"].every(drawn)
        && document.querySelector("#headline")?.textContent.includes("€")))
        await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    done(performance.now());
})"""
# Milliseconds, in which whatever follows a paint or a click is done.
_REST = 1500


def _visit(browser: Any, address: str) -> tuple[float, list[float]]:
    """A new user, with nothing in the browser's cache."""
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        page, clicks = context.new_page(), []
        page.add_init_script(_FIRST_PAINT)
        page.goto(address)
        painted = page.evaluate("window.painted")
        page.wait_for_timeout(_REST)
        for _ in range(_CLICKS):
            page.wait_for_timeout(_REST)
            clicks.append(page.evaluate(CLICK))
    return painted, clicks


def run() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        unpack_release(Path(scratch))
        # Behind a proxy, both treat each browser as a new user.
        released = {"command": [sys.executable, "-P", "-m", "app"], "environment": {"PYTHONPATH": scratch}}
        addresses = [
            stack.enter_context(serving(Path(scratch) / name, "--behind-proxy", **how))[0]
            for name, how in (("then", released), ("now", {"command": COMMAND}))
        ]
        browser = chromium.launch(stack.enter_context(sync_playwright()))
        # The first round finds the servers still starting.
        rounds = [[_visit(browser, address) for address in addresses] for _ in range(_VISITS + 1)][1:]
    yield f"| Median | At {RELEASE} (ms) | Now (ms) | Ratio |"
    yield "|---|---|---|---|"
    for part, name in enumerate(("The sample's first paint", "A click")):
        then, now = (np.median([visits[which][part] for visits in rounds]) for which in (0, 1))
        yield f"| {name} | {then:.0f} | {now:.0f} | {now / then:.2f} |"
