"""An estate plan on the map, and in the files that the page gives."""

import pandas as pd
from playwright.sync_api import expect

from solver.plans import ACTION_TABLE


def test_the_map_and_the_report_show_the_operations_of_the_csv(user, tmp_path):
    user.open("Forest")
    user.press("Samples ▾")
    user.press("Mixed estate")
    user.open("Choose")
    user.solved()
    operations = pd.read_csv(user.download("csv", tmp_path)).dropna(subset="period")
    report = user.download("html", tmp_path).read_text("utf-8")
    for action, count in operations["action"].value_counts().items():
        assert report.count(f"<td>{action.title()}</td>") == count
    assert "Johnson and Scheurman" in report

    user.open("Map")
    when, slider = user.page.locator("#map-when"), user.page.get_by_role("slider", name="Time on the map")
    expect(when).to_have_text("2027–2028")
    for key in ("Home", "ArrowRight", "ArrowRight"):
        slider.press(key)
    expect(when).to_have_text("2031–2032")
    for key, action in ACTION_TABLE.items():
        wanted = operations[(operations["period"] == 3) & (operations["action"] == key)]
        expect(user.page.locator(f"#map :not(.outlines) > [fill='{action.colour}']")).to_have_count(
            len(wanted)
        )
    for key in ("End", "ArrowLeft", "ArrowLeft"):
        slider.press(key)
    expect(when).to_have_text("2063–2064")
    user.page.click("#play")
    expect(when).to_have_text("Whole plan")
    expect(user.page.locator("#play")).to_have_text("Play")
