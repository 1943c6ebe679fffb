"""A Woodstock model in the browser."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.solver.woodstock.models import files_of, write


def finished(user):
    user.settle()
    user.page.wait_for_function("() => document.querySelector('#working').hidden", timeout=200_000)
    user.settle()


def test_from_dropped_files_to_a_clicked_plan_and_back_to_stands(user, tmp_path):
    page = user.page
    headline = page.locator("#model-headline")
    user.upload(*write(tmp_path / "m", files_of(opt="+cut >= 450 1", seq="pine good 3 10 fell 1")).iterdir())
    expect(page.locator("#model-periods")).to_contain_text("How long is a period?")
    expect(page.locator("#form")).to_be_hidden()
    user.type("Years in a period", "10")
    page.click("#solve")
    finished(user)
    expect(headline).to_contain_text("1,700")
    user.press("Switch off and solve: cut >= 450 1")
    finished(user)
    user.pick("Choose an output to weigh", "stock")
    finished(user)
    expect(headline).to_contain_text("Plan 1 of 20 1,900")

    dot = page.locator("#model-frontier .scatterlayer .trace:has(.point)").first.locator(".point").last
    dot.hover(force=True)
    page.locator("#model-frontier .hovertext").wait_for()
    dot.click(force=True)
    expect(headline).to_contain_text("Plan 20 of 20 0")
    expect(headline).to_contain_text("2,300")
    user.pick("Compare with…", "The model's own schedule")
    assert user.trace("model-plot", 1, "y") == pytest.approx([900, 0, 0])
    outputs = pd.read_csv(user.download("outputs", tmp_path))
    assert outputs.query("output == 'stock'")["amount"].tolist() == pytest.approx([1500, 1900, 2300])

    page.reload()
    expect(headline).to_contain_text("Plan 20 of 20")
    user.load_sample("Young eucalyptus")
    user.open("Choose")
    expect(user.headline).to_contain_text("m³")
    expect(headline).to_be_hidden()
