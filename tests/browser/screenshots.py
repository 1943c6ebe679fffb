"""Renews the manual's screenshots: `python -m tests.browser.screenshots`."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests import chromium
from tests.browser.user import User
from tests.support import ROOT, serving


def save(target, name):
    user.page.mouse.move(0, 0)
    user.page.wait_for_timeout(1500)
    target.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as scratch,
        serving(Path(scratch) / "data") as (address, _),
        sync_playwright() as playwright,
    ):
        user = User(chromium.launch(playwright), address)
        save(user.page, "choose")
        user.open("Map")
        user.page.locator("#map [data-place='0']").click()
        save(user.page.locator("#tab"), "map")
        user.open("Schedule")
        user.page.evaluate("scrollTo(0, 0)")
        user.open("Forest")
        save(user.page, "forest")
        user.press("Move the plan on to …")
        save(user.page.get_by_role("dialog"), "next-year")
        user.page.keyboard.press("Escape")
        user.load_sample("Young eucalyptus")
        user.open("Choose")
        user.page.get_by_text("Both (3D)").click()
        user.solved()
        save(user.page, "three-objectives")
        user.load_sample("Mixed estate")
        user.open("Choose")
        user.solved()
        save(user.page, "supply")
        sheet = user.page.context.new_page()
        sheet.set_viewport_size({"width": 760, "height": 1040})
        sheet.emulate_media(media="print")
        sheet.set_content(user.download("html", Path(scratch)).read_text("utf-8"))
        sheet.add_style_tag(content="body { padding: 5mm 0 } .first { margin-bottom: 20mm }")
        sheet.screenshot(path=ROOT / "docs" / "images" / "report.png")
        sheet.close()
        user.open("Forest")
        user.press("Openings and felling sites")
        user.type("Largest opening (ha)", "25")
        user.type("Green-up delay (years)", "3")
        user.solve()
        user.reload()
        user.open("Map")
        save(user.page.locator("#tab"), "openings")
        user.load_sample("Simulated holding")
        user.open("Choose")
        user.solved()
        user.pick("What to weigh against value", "Dead wood")
        user.solved()
        user.page.evaluate("scrollTo(0, 0)")
        save(user.page, "outputs")
        user.open("Schedule")
        user.cell("S11", "stand").click()
        user.settle()
        save(user.page.locator("#alternatives"), "alternatives")
        user.load_sample("Plantation company")
        user.open("Forest")
        user.open_parts("money")
        user.page.add_style_tag(content="header { position: static !important }")
        save(user.page.locator(".part.money"), "money")
        user.load_sample("Woodstock model")
        user.open("Choose")
        user.page.locator("#model-headline b").first.wait_for()
        user.press("Go to the balanced plan")
        user.pick("Compare with…", "The model's own schedule")
        user.page.evaluate("scrollTo(0, 0)")
        save(user.page, "woodstock")
