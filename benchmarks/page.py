"""In Chromium: the time from a click to the plan on screen, and the map's pace with 5,000 polygons."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.forests import made_forest
from sample_forests.make_samples import map_text
from tests import chromium
from tests.browser.user import User
from tests.support import serving

# From the click until both rotation plots have been redrawn and a frame has been painted.
CLICK = """async () => {
    const drawn = ["first-rotation", "second-rotation"].map(
        (id) => new Promise((done) =>
            document.querySelector(`#${id} .js-plotly-plot`).once("plotly_afterplot", done)));
    const began = performance.now();
    document.querySelector("#previous-plan").click();
    await Promise.all(drawn);
    await new Promise(requestAnimationFrame);
    return performance.now() - began;
}"""
_MAP_STEP = """async (step) => {
    const began = performance.now(), when = document.querySelector("#map-when"), before = when.textContent;
    window.dash_clientside.set_props("map-time", { value: step });
    while (when.textContent === before) await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    return performance.now() - began;
}"""
_WITHIN_A_MINUTE = "(step) => Promise.race([(%s)(step), new Promise((_, fail) => setTimeout(fail, 60000))])"


def _row(name: str, user: Any, script: str) -> str:
    times = []
    for step in range(20):
        times.append(user.page.evaluate(_WITHIN_A_MINUTE % script, step + 1))
        user.settle()
    return f"| {name} | {np.median(times):.0f} | {np.quantile(times, 0.95):.0f} |"


def run() -> Iterator[str]:
    yield "| Action | Median (ms) | 95th percentile (ms) |"
    yield "|---|---|---|"
    with (
        tempfile.TemporaryDirectory() as scratch,
        serving(Path(scratch) / "data") as (address, _),
        sync_playwright() as playwright,
    ):
        user, stands, layer = (
            User(chromium.launch(playwright), address),
            Path(scratch) / "stands.csv",
            Path(scratch) / "map.geojson",
        )
        yield _row("Click to plan on screen, 51 stands", user, CLICK)
        made_forest(20_000).stands.to_csv(stands, index=False)
        user.upload(stands)
        user.solve()
        yield _row("Click to plan on screen, 20,000 stands", user, CLICK)
        made_forest(5000).stands.to_csv(stands, index=False)
        layer.write_text(map_text(made_forest(5000).stands))
        user.upload(stands, layer)
        user.solve()
        user.open("Map")
        user.page.locator("#map").scroll_into_view_if_needed()
        user.page.locator("#map svg").wait_for()
        yield _row("A step of the map's slider, 5,000 polygons", user, _MAP_STEP)
        user.page.context.close()
