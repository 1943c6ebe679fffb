"""The page and its exports in other units, through the page's own callbacks."""

import io
import re
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from app.messages import AppMessage
from solver.common import METRIC, in_units
from solver.common.wording import entries
from tests.unit_texts import METRIC_WORDS, may_stay_metric
from tests.walk import forests
from tests.walk.site import Site
from tests.walk.tab import components
from tests.walk.test_cases import loaded, second_tab, solve

ACRES = 2.4710538
# Those that `Tab` leaves closed.
OTHER_VIEWS = ("figures", "years", "ages", "timeline", "totals", "carbon", "risk")
BUSINESS = """
logging_cost = 6.0
max_opening = 15.0
limits = [{ at_most = 3000.0 }, { on = "felled-area", at_most = 9.0 }]
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with closing(Site(tmp_path_factory.mktemp("units"))) as site:
        yield site


def field(key):
    return {"setting": key, "place": "form"}


def show(tab, **settings):
    for key, value in settings.items():
        tab.set(field(key.replace("__", ".")), value=value)


def saved(tab):
    return tab.site.saved(tab["page"]["data"]["project"])["state"]["scenarios"][0]["settings"]


def download(tab, kind):
    return tab.site.client.get(tab[f"download-{kind}"]["href"]).data


def open_everything(tab):
    tab.set("parts", value=["money", "rules", "curves"])
    for view in OTHER_VIEWS:
        tab.set(f"shown-in-{view}", data=tab["shown"]["data"])


def texts_in(value):
    """But for those on how the files were read, whose own headers and units are shown as they are."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, list) or (isinstance(value, dict) and value.get("id") != "reading"):
        # A list's values are keys, which nobody sees.
        shown = [item for key, item in value.items() if key != "value"] if isinstance(value, dict) else value
        for item in shown:
            yield from texts_in(item)


def in_metric(texts):
    """Those that say m³ or hectares, and are none of the few that may."""
    with in_units(METRIC):
        allowed = [
            re.sub(r"\\\{.*?\\\}", ".*?", re.escape(text))
            for code, text in entries(AppMessage.catalogues).items()
            if may_stay_metric(code) and METRIC_WORDS.search(text) and not code.startswith("units.word")
        ]
    # The names of a file's units, such as "ha", would excuse any text.
    sentences = re.compile("|".join(one for one in allowed if len(one) > 12))
    return sorted(
        text
        for text in set(texts)
        if METRIC_WORDS.search(text)
        and METRIC_WORDS.search(sentences.sub("", text))
        and not any(re.fullmatch(one, text) for one in allowed)
    )


def heights(tab):
    """For each chart and upright axis on the page, the axis's title and all that is drawn against it."""
    figures = (one["figure"] for one in leaves_with(tab, "figure"))
    return [
        (
            figure["layout"][axis].get("title", {}).get("text", ""),
            np.array(
                [y for trace in figure["data"] if trace.get("yaxis", "y") == name for y in trace["y"]], float
            ),
        )
        for figure in figures
        for axis, name in (("yaxis", "y"), ("yaxis2", "y2"))
        if axis in figure["layout"]
    ]


def leaves_with(tab, prop):
    for key in sorted(tab.props):
        yield from (
            one for one in components(tab.props[key].get("children")) if prop in one and "id" not in one
        )
        yield from [tab.props[key]] * (prop in tab.props[key])


@pytest.mark.parametrize("model", ["rotation", "estate"])
def test_everything_follows_the_units_and_no_plan_is_stale(site, model):
    settings = forests.files("first.csv", model)["settings.toml"] + BUSINESS * (model == "estate")
    settings += "m3_per.mbf = 5.0\n"
    tab = loaded(site, model=model, **{"settings.toml": settings})
    solve(tab)
    open_everything(tab)
    charts = heights(tab)
    csv = download(tab, "csv")
    across = tab["frontier"]["figure"]["data"][0]["x"]
    book = pd.read_excel(io.BytesIO(download(tab, "xlsx")), None, engine="openpyxl")

    show(tab, show_volume="mbf", show_area="acres")
    open_everything(tab)
    assert tab["stale"]["hidden"]
    assert download(tab, "csv") == csv
    drawn = tab["frontier"]["figure"]["data"]
    assert drawn[0]["x"] == pytest.approx(np.array(across) / (5 if model == "estate" else 1))
    assert drawn[-1]["x"][0] in drawn[0]["x"]

    def factor(title):
        wood = 5.0 ** bool(re.search("(/|per )MBF", title)) / 5.0 ** bool(re.search(r"(^|\()MBF", title))
        return wood * ACRES ** ("acres" in title) / ACRES ** ("/acre" in title)

    assert sum(factor(title) != 1 for title, _ in heights(tab)) >= 8
    for (_, before), (title, after) in zip(charts, heights(tab), strict=True):
        assert after == pytest.approx(factor(title) * before, abs=0.01, rel=1e-6, nan_ok=True), title

    sheets = pd.read_excel(io.BytesIO(download(tab, "xlsx")), None, engine="openpyxl")
    for name in sheets.keys() - {"Summary", "Assumptions", "Limits"}:
        for title, (_, before) in zip(sheets[name], book[name].items(), strict=True):
            if before.dtype.kind == "f" or factor(title) != 1:
                assert np.allclose(sheets[name][title], factor(title) * before, equal_nan=True), title
    assumed = dict(sheets["Assumptions"].to_numpy())
    assert assumed["Stumpage price (EUR/MBF)"] == pytest.approx(175)
    assert assumed["Area planned (acres)"] == pytest.approx(34 * ACRES)
    del assumed[next(label for label in assumed if "ettings" in label)]

    crew_sheet = site.client.get(tab["map-painting"]["data"]["sheet"] + "0").text
    printed = re.split("<[^>]*>", download(tab, "html").decode() + crew_sheet)
    cells = [[*sheet, *sheet.to_numpy().ravel()] for name, sheet in sheets.items() if name != "Assumptions"]
    reading = [id(one) for one in components(tab["reading"]["children"])]
    page = [one for one in tab.props.values() if id(one) not in reading]
    said = texts_in([page, printed, cells, list(assumed), list(assumed.values())])
    assert not in_metric(text.replace("Rent per ha", "a header of the inventory") for text in said)


def test_what_was_typed_comes_back_as_typed_and_the_rest_is_left_alone(site):
    tab = loaded(site, model="estate")
    show(tab, show_volume="t")
    assert "needs a factor" in tab.text("problems")
    show(tab, tonnes_per_m3="0.7", show_area="acres", planting_cost="333.33")
    tab.click({"edit": "limit", "key": "new", "from": "choose"})
    tab[tab.ids(draft="figure")[0]]["value"] = "1,100"
    tab.click("dialog-save")
    assert saved(tab)["limits"][0]["at_least"] == pytest.approx(1100 / 0.7)
    assert saved(tab)["planting_cost"] == pytest.approx(333.33 * ACRES)
    assert tab[field("price")]["value"] == "50"

    # The price was 35 a m³ before tonnes were chosen, and the contract was typed in tonnes.
    show(tab, tonnes_per_m3="0.9")
    assert "1 figure that you gave in t stays as typed" in tab.message
    assert "at least 1,100 t a year" in tab.text("rules-fields")
    assert (saved(tab)["price"], tab[field("planting_cost")]["value"]) == (35, "333.33")

    # A dialog that is saved as it was drawn rounds nothing.
    show(tab, show_volume="ton")
    before = saved(tab)
    tab.click(next(id for id in tab.ids(edit="limit") if id["key"] != "new"))
    assert tab[tab.ids(draft="figure")[0]]["value"] == "1213"
    tab.click("dialog-save")
    assert saved(tab) == before


def test_a_tab_in_the_old_units_cannot_type_a_price(site):
    first = loaded(site)
    show(second_tab(first), show_volume="cord", m3_per__cord="2.5")
    show(first, price="40")
    assert "That was not done" in first.message
    assert (saved(first)["price"], first[field("price")]["value"]) == (35, "87.5")


def test_plans_are_stale_once_the_factor_that_a_file_was_read_with_changes(site):
    files = forests.files("first.csv", "rotation")
    files["yields.csv"] = files["yields.csv"].replace("volume", "Volume (t/ha)")
    files["settings.toml"] += "tonnes_per_m3 = 0.8\n"
    tab = loaded(site, **files)
    solve(tab)
    show(tab, show_volume="t")
    assert "t a year" in tab.text("headline")
    assert tab["stale"]["hidden"]
    show(tab, tonnes_per_m3="0.9")
    assert not tab["stale"]["hidden"]
