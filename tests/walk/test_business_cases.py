"""Money, mills and the valuation of a plan, in tonnes and acres, through the page's own callbacks."""

import io
import re
from contextlib import closing

import pandas as pd
import pytest
from pytest import approx

from tests.walk import forests
from tests.walk.site import Site
from tests.walk.tab import Tab, components
from tests.walk.test_cases import loaded, solve

# The near mill pays more, and is full with 300 m³ a year, which weigh 240 t.
BUSINESS = """
logging_cost = 6.0
retention_percent = 10.0
overheads = 500.0
show_volume = "t"
tonnes_per_m3 = 0.8
show_area = "acres"
mills.Near = { price = 48.0, location = [-7.99, 43.01] }
mills.Far = { price = 40.0, location = [-7.5, 43.0] }
limits = [{ on = "volume", mill = "Near", at_most = 300.0 }, { on = "spending", at_most = 90000.0 }]
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with closing(Site(tmp_path_factory.mktemp("business"))) as site:
        yield site


def download(tab, kind):
    reply = tab.site.client.get(tab[f"download-{kind}"]["href"])
    assert reply.status_code == 200
    return reply.data


def table(tab, kind):
    return pd.read_csv(io.BytesIO(download(tab, kind)))


def view(tab, name):
    """Opens it. Gives its text, and for each of its charts the heights of the traces by name."""
    tab.set(f"shown-in-{name}", data=tab["shown"]["data"])
    figures = [one["figure"] for one in components(tab[f"tab-{name}"]["children"]) if "figure" in one]
    charts = [{trace["name"]: trace["y"] for trace in figure["data"]} for figure in figures]
    return tab.text(f"tab-{name}"), charts


def test_the_sample_is_offered_no_more_views(site):
    tab = Tab(site)
    assert not any(tab["shown"]["data"]["views"][name] for name in ("money", "mills", "change"))
    assert "download-cash" not in tab and "download-deliveries" not in tab


def test_a_company_sees_its_money_its_mills_and_why_its_value_has_changed(site):
    settings = forests.files("first.csv", "estate")["settings.toml"] + BUSINESS
    tab = loaded(site, model="estate", **{"settings.toml": settings})
    solve(tab)
    assert [name for name, is_offered in tab["shown"]["data"]["views"].items() if not is_offered] == [
        "change"
    ]
    deliveries = table(tab, "deliveries")

    _, (costs, _) = view(tab, "money")
    assert sum(costs["Logging"]) == approx(6 * deliveries["volume"].sum(), abs=8)
    assert set(costs["Overheads"]) == {500} and set(costs["Budget"]) == {90000}

    text, (near, far) = view(tab, "mills")
    assert set(near["Contract: at most"]) == {240} and max(near["All wood"]) == 240
    to_far = deliveries.query("mill == 'Far'")
    assert 2 * sum(far["All wood"]) == approx(0.8 * to_far["volume"].sum(), abs=1)
    # More wood at the full mill would turn away as much to the other, for €8 a m³ less.
    assert "Near (EUR/t)" in text and "−10.00" in text and "m³" not in text

    painted = tab["map-painting"]["data"]
    mills = ["Near", "Far"]
    drawn = {(painted["names"][place], mills[one]) for place, own in painted["supplies"][-1] for one in own}
    assert drawn == set(zip(deliveries["stand"], deliveries["mill"], strict=True))

    before = table(tab, "valuation")["value"].sum()
    text, _ = view(tab, "valuation")
    # Nine tenths of 34 ha.
    assert f"Whole forest 75.6 {before:,.0f}" in text and "EUR/acre" in text

    report = download(tab, "html").decode()
    assert "Deliveries to Near" in report and "Near (EUR/t)" in report and "It is no appraisal." in report
    assert "at most 240 t a year at Near</td><td>240 t a year at Near" in report.replace("\xa0", " ")
    suppliers, work = re.findall(r'<table class="work">.*?</table>', report, re.DOTALL)
    assert "<td>Near</td>" in suppliers and "<td>480</td>" in suppliers
    assert "Clearcut" in work and " of " not in work

    tab.click({"move-on": "schedule"})
    tab.set("moved-date", value="2029-01-01")
    tab.set("moved-burnt", value=["S5"])
    tab.click("moved-go")
    site.run_jobs()
    tab.set("page", data=tab["page"]["data"])
    assert tab["shown"]["data"]["views"]["change"]
    text, _ = view(tab, "change")
    after = table(tab, "valuation")["value"].sum()
    assert f"Value on 2027-01-01 {before:,.0f}" in text and f"Value on 2029-01-01 {after:,.0f}" in text
    assert "after salvage −" in text and "cannot be told apart" not in text
    sheet = pd.read_excel(io.BytesIO(download(tab, "xlsx")), "Change in value", engine="openpyxl")
    assert sheet["Amount (EUR)"].dropna().iloc[[0, -1]].tolist() == approx([before, after])
