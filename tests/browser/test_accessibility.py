"""Contrast and names by axe-core, the keyboard route, and the layout at each width."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

VIEWS = [
    "Schedule",
    "Figures",
    "By year",
    "Timeline",
    "Totals by column",
    "Map",
    "Compare",
    "What if",
    "Proof",
    "Forest",
    "Export",
]
# Every element is checked, but only those at fault are described, which is the slow part.
AXE = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}


def violations(user):
    results = Axe().run(user.page, options=AXE).response
    assert results["passes"]
    return [(rule["id"], node["html"][:200]) for rule in results["violations"] for node in rule["nodes"][:2]]


@pytest.mark.long
def test_axe_finds_nothing_against_wcag_aa(user):
    found = []
    for view in VIEWS:
        user.open(view)
        user.open_parts()
        found += [(view, *one) for one in violations(user)]
    assert not found, "\n".join(map(str, found))


def tab_to(user, selector):
    for _ in range(60):
        user.page.keyboard.press("Tab")
        if user.page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    raise AssertionError(f"Tab never reaches {selector}")


def test_a_plan_is_chosen_adjusted_and_exported_by_keyboard(user):
    keys, before = user.page.keyboard, user.plan
    tab_to(user, "#plan-number [role=slider]")
    keys.press("ArrowLeft")
    expect(user.headline).to_contain_text(f"Plan {before - 1} of")
    tab_to(user, "#next-plan")
    keys.press("Enter")
    expect(user.headline).to_contain_text(f"Plan {before} of")
    user.settle()
    tab_to(user, "#schedule .ag-header-cell[col-id=harvest_time]")
    keys.press("ArrowDown")
    keys.press("Enter")
    keys.press("Control+a")
    keys.type("2033")
    keys.press("Enter")
    expect(user.headline).to_contain_text("Adjusted plan")
    user.page.get_by_role("tab", name="Choose").focus()
    keys.press("ArrowRight")
    user.settle()
    tab_to(user, "#download-xlsx")
    with user.page.expect_download() as download:
        keys.press("Enter")
    assert download.value.suggested_filename.endswith(f"plan-{before}-adjusted.xlsx")


@pytest.mark.parametrize(("width", "height"), [(1366, 768), (1920, 1080)])
def test_the_frontier_and_both_rotations_share_one_screen(visit, width, height):
    user = visit(width=width, height=height)
    for plot in ("frontier", "first-rotation", "second-rotation"):
        expect(user.page.locator(f"#{plot}")).to_be_in_viewport(ratio=1)
        assert user.page.locator(f"#{plot}").bounding_box()["height"] > 200


@pytest.mark.parametrize(("width", "height"), [(768, 1024), (390, 844)])
def test_nothing_overflows_a_tablet_or_a_phone(visit, width, height):
    user = visit(width=width, height=height)
    expect(user.headline).to_be_in_viewport(ratio=1)
    for view in VIEWS:
        user.open(view)
        user.open_parts()
        assert user.page.evaluate("document.documentElement.scrollWidth") <= width, view
