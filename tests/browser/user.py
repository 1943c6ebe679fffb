"""The dashboard as someone at a browser meets it."""

import re
from pathlib import Path
from urllib.parse import urljoin

from playwright.sync_api import expect

# Milliseconds.
TIMEOUT = 45_000

# The tab that holds each view of the second level.
_WITHIN = {
    **dict.fromkeys(("By year", "Age classes", "Timeline", "Totals by column", "Carbon"), "Forest over time"),
    **dict.fromkeys(("Money", "Mills"), "Forest over time"),
    **dict.fromkeys(("Plans side by side", "Change in value", "What if", "Risk"), "Compare"),
    **dict.fromkeys(("Figures", "Valuation", "Limits", "Proof"), "Details"),
}

# Where a 3D point is on screen: through the scene's model, view and projection matrices.
_IN_SPACE = """([id, k]) => {
    const plot = document.querySelector(`#${id} .js-plotly-plot`), scene = plot._fullLayout.scene._scene;
    const trace = plot._fullData[0], camera = scene.glplot.cameraParams;
    const times = (m, v) => [0, 1, 2, 3].map((r) => v.reduce((sum, x, c) => sum + m[4 * c + r] * x, 0));
    const point = [..."xyz"].map((axis, i) => trace[axis][k] * scene.dataScale[i]);
    const [x, y, , w] = times(camera.projection, times(camera.view, times(camera.model, [...point, 1])));
    const box = scene.glplot.canvas.getBoundingClientRect();
    return [box.left + (box.width * (1 + x / w)) / 2, box.top + (box.height * (1 - y / w)) / 2];
}"""

_CLOSED = "#form [aria-expanded=false].mantine-Accordion-control"
# Which of those is the outermost over some elements. It is -1 if none is, or if one of them is in view.
_CLOSED_OVER = """(found, selector) => {
    if (!found.length || found.some((one) => one.checkVisibility())) return -1;
    const closed = [...document.querySelectorAll(selector)];
    return closed.findIndex((one) => one.closest('.mantine-Accordion-item').contains(found[0]));
}"""


class User:
    def __init__(self, browser, address, device=None, **size):
        self.page = browser.new_context(**device or {}).new_page()
        self.page.set_default_timeout(TIMEOUT)
        self.page.add_init_script(path=Path(__file__).with_name("watch.js"))
        self.problems = []
        self.page.on(
            "console", lambda message: message.type == "error" and self.problems.append(message.text)
        )
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("request", self._requested)
        self.headline, self.message = self.page.locator("#headline"), self.page.locator("#message")
        self.arrive(address, **size)

    def arrive(self, address, width=1366, height=768):
        self.problems.clear()
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.goto(address)
        self._opened()

    def leave(self):
        """Forget all that the dashboard could know this browser by."""
        if self.page.url != "about:blank":
            # A page of the same origin keeps the tab's process, and with it the compiled scripts.
            self.page.goto(urljoin(self.page.url, "/assets/logo.svg"))
            self.page.evaluate("sessionStorage.clear(), localStorage.clear()")
        self.page.context.clear_cookies()
        self.page.mouse.move(0, 0)

    def _requested(self, request):
        if not re.match(r"(blob:)?http://127\.0\.0\.1:|data:", request.url):
            self.problems.append(f"a request left loopback: {request.url}")

    def _opened(self):
        # The progress bar's stripes would have the page painted, in software, for as long as a job runs.
        self.page.add_style_tag(content="*, ::before, ::after { animation-duration: 0s !important }")
        self.page.wait_for_function(
            "() => document.querySelector('#headline')?.textContent.match(/m³|\\st\\b/)"
        )
        expect(self.headline).to_be_visible()
        self.settle()

    def settle(self):
        """Wait until the page has nothing left to ask for, to act on or to draw."""
        self.page.evaluate("timeout => settled(timeout)", TIMEOUT)

    def reload(self):
        self.page.reload()
        self._opened()

    def open(self, tab):
        for name in (_WITHIN.get(tab), tab):
            if name:
                self.page.get_by_role("tab", name=re.compile(rf"^\d? ?{name}(?! over)")).click()
                self.settle()

    def reveal(self, role, name):
        """Open the part of the Forest step, and any fold in it, that hides such a control."""
        found = self.page.get_by_role(role, name=name, exact=True, include_hidden=True)
        while (place := found.evaluate_all(_CLOSED_OVER, _CLOSED)) >= 0:
            self.page.locator(_CLOSED).nth(place).click()
            self.settle()

    def open_parts(self, *names):
        """Those parts of the Forest step, or with no names all of them."""
        for name in names or ("files", "growth", "money", "rules", "curves"):
            for control in self.page.locator(f".part.{name} > h2 [aria-expanded=false]").all():
                control.click()
                self.settle()

    def press(self, name):
        self.reveal("button", name)
        self.page.get_by_role("button", name=name, exact=True).last.click()
        self.settle()

    def load_sample(self, name):
        self.open("Forest")
        self.press("Samples ▾")
        self.press(name)

    def upload(self, *files, to="upload"):
        self.open("Forest")
        with self.page.expect_response(lambda response: "base64" in (response.request.post_data or "")):
            self.page.locator(f"#{to} input").set_input_files(files)
        self.settle()

    def field(self, label):
        """That of an open dialog comes before one of the same name behind it."""
        self.settle()
        in_dialog = self.page.locator("#dialog-fields").get_by_role("textbox", name=label, exact=True)
        if in_dialog.count():
            return in_dialog.first
        self.reveal("textbox", label)
        return self.page.get_by_role("textbox", name=label, exact=True).filter(visible=True).first

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Tab")
        self.settle()

    def pick(self, label, option):
        self.field(label).click(force=True)
        self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()
        # A list of several choices stays open. With none open, Escape would close a dialog.
        if self.page.get_by_role("listbox").filter(visible=True).count():
            self.page.keyboard.press("Escape")
        self.settle()

    def solve(self):
        self.page.click("#solve")
        self.solved()

    def solved(self):
        self.settle()
        self.page.wait_for_function("() => document.querySelector('#working').hidden", timeout=200_000)
        self.settle()
        expect(self.headline).to_be_visible()
        expect(self.page.locator("#stale")).to_be_hidden()

    def sees(self, plot, index, key, wanted):
        """Wait until a trace's values are as `wanted` says: WebGL draws in its own time."""
        for _ in range(400):
            if wanted(self.trace(plot, index, key)):
                return
            self.page.wait_for_timeout(50)
        raise AssertionError(f"{plot} still shows {self.trace(plot, index, key)}")

    @property
    def plan(self):
        return int(re.search(r"Plan (\d+) of", self.headline.inner_text())[1])

    def trace(self, plot, index, key):
        return self.page.evaluate(
            f"Array.from(document.querySelector('#{plot} .js-plotly-plot')?.data?.at({index})?.{key} ?? [])"
        )

    def point_at(self, plot, number):
        self.page.evaluate("scrollTo(0, 0)")
        box = (
            self.page.locator(f"#{plot} .scatterlayer .trace:has(.point)")
            .first.locator(".point")
            .nth(number - 1)
            .bounding_box()
        )
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)
        # Plotly reports a click on the point that it shows as hovered.
        self.page.locator(f"#{plot} .hovertext").wait_for()
        self.settle()

    def click_point(self, plot, number):
        self.point_at(plot, number)
        self.page.mouse.down()
        self.page.mouse.up()
        self.settle()

    def in_space(self, number):
        """Where a plan of the 3D frontier is on screen."""
        self.page.locator("#frontier").scroll_into_view_if_needed()
        self.page.wait_for_function(
            "document.querySelector('#frontier"
            " .js-plotly-plot')._fullLayout.scene?._scene?.glplot?.cameraParams"
        )
        self.page.wait_for_timeout(500)
        return self.page.evaluate(_IN_SPACE, ["frontier", number - 1])

    def click_in_space(self, number):
        self.page.mouse.click(*self.in_space(number))
        self.settle()

    def cell(self, stand, column):
        if self.field("Find a stand").input_value() != stand:
            self.field("Find a stand").fill(stand)
            expect(self.page.locator("#schedule .ag-cell[col-id=stand]")).to_have_text([stand])
            self.settle()
        return self.page.locator(f"#schedule .ag-cell[col-id={column}]")

    def edit(self, stand, column, text):
        self.cell(stand, column).dblclick()
        self.page.locator("#schedule .ag-cell-inline-editing input").fill(text)
        self.page.keyboard.press("Enter")
        self.settle()

    def tick(self, stand, column):
        self.cell(stand, column).locator("input").click()
        self.settle()

    def download(self, kind, folder):
        self.open("Export")
        with self.page.expect_download() as download:
            self.page.click(f"#download-{kind}")
        download.value.save_as(folder / download.value.suggested_filename)
        self.open("Choose")
        return folder / download.value.suggested_filename
