"""The page shows a field, a button or a view only where it can do something, under a name that fits."""

import re
from contextlib import closing

import pytest

from tests.walk.site import Site
from tests.walk.tab import Tab, components
from tests.walk.test_business_cases import download
from tests.walk.test_business_forms import form
from tests.walk.test_cases import loaded, solve
from tests.walk.test_prescription_cases import (
    FUTURES,
    MONEY,
    STANDS,
    drop,
    save,
    solved_prescriptions,
    weigh,
)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with closing(Site(tmp_path_factory.mktemp("shown"))) as site:
        yield site


def test_a_file_that_is_there_can_be_replaced_and_not_added(site):
    tab = Tab(site)
    drop(tab, stands_csv="stand,area,age,site_index\nA,2,9,20\n")
    assert [tab.text(id) for id in ("add-yields", "add-map")] == ["Add a yield table", "Add a map"]
    tab.click({"sample": "conifer-estate"})
    assert tab.text("add-yields") == "Replace the yield table"
    tab.click({"sample": "eucalyptus-mature"})
    assert [tab.text(id) for id in ("add-yields", "add-map")] == ["Add a yield table", "Replace the map"]


def test_a_question_that_is_not_one_of_yes_or_no_can_be_left(site):
    tab = Tab(site)
    drop(tab, stands_csv=STANDS, futures_csv=FUTURES, settings_toml=MONEY)
    assert "What is 'dead wood" in tab.text("problems")
    (leave,) = (id for id in tab.ids("topic", answer=-1) if id["topic"].startswith("output-"))
    assert tab.text(leave) == "Leave it as it is"
    tab.click(leave)
    assert leave not in tab


def in_form(tab):
    return {id["setting"] for id in tab.ids(place="form")}


def test_a_crop_under_selection_is_asked_no_growth_and_has_no_rotation(site):
    tab = Tab(site)
    stands = "P1,10,20-140,300,beech\nS1,4,30,200,spruce\nS2,5,45,320,spruce\nF1,3,20,110,fir\n"
    drop(tab, stands_csv="stand,area,age,volume,species\n" + stands)
    figures = {"shortest": "8", "residual": "250", "growth": "8", "most": "420", "price": "70"}
    save(tab, "selection", "beech", "question", **figures)
    assert {"species.spruce", "species.beech"} & in_form(tab) == {"species.spruce"}
    assert re.search(r"beech +Cut by selection", tab.text("crop-table"))
    form(tab, growth="described")
    assert {"described.spruce.age", "described.beech.age"} & in_form(tab) == {"described.spruce.age"}
    form(tab, **{"described.all.age": "50", "described.all.volume": "350"})
    assert re.search(r"spruce 9.0 \d+ from .* beech 10.0 +70 ", tab.text("crop-table"))


def test_a_cost_that_every_stand_has_its_own_of_is_shown_only_if_it_was_given(site):
    classes = "costs_by.Slope = { flat = { logging_cost = 5.0 }, steep = { logging_cost = 9.0 } }\n"
    tab = loaded(site, **{"settings.toml": 'model = "estate"\n' + classes})
    assert {"logging_cost", "haulage_cost"} & in_form(tab) == {"haulage_cost"}
    tab.click(tab.ids("drop", key="Slope")[0])
    assert "logging_cost" in in_form(tab)
    tab = loaded(site, **{"settings.toml": 'model = "estate"\nlogging_cost = 4.0\n' + classes})
    assert tab[{"setting": "logging_cost", "place": "form"}]["description"].startswith("Not used")


@pytest.fixture
def prescribed(site):
    return solved_prescriptions(site)


def test_fire_is_not_asked_about_where_it_would_be_refused(site, prescribed):
    assert "fire_percent" in in_form(loaded(site))
    assert "fire_percent" not in in_form(prescribed)
    prescribed.set("shown-in-risk", data=prescribed["shown"]["data"])
    assert "Run the test" in prescribed.text("stress")
    assert "fire" not in prescribed.text("stress")


def offered(tab):
    return {name for name, is_offered in tab["shown"]["data"]["views"].items() if is_offered}


def test_a_view_with_nothing_to_show_is_not_offered(site, prescribed):
    assert offered(prescribed) == {"timeline", "limits"}
    tab = loaded(site)
    solve(tab)
    assert offered(tab) == {"ages", "timeline"}


def figures_in(tab, id):
    return [one["figure"] for one in components(tab[id]["children"]) if "figure" in one]


def test_the_timeline_has_no_row_for_a_stand_that_is_not_felled(prescribed):
    weigh(prescribed, "value,dead wood")
    prescribed.set("plan-number", value=2)
    prescribed.set("shown-in-timeline", data=prescribed["shown"]["data"])
    (figure,) = figures_in(prescribed, "tab-timeline")
    assert figure["layout"]["yaxis"]["ticktext"] == ["B"]


def test_prescriptions_without_carbon_say_what_they_lack(prescribed):
    def said():
        prescribed.set("shown-in-carbon", data=prescribed["shown"]["data"])
        return prescribed.text("carbon")

    assert "The prescriptions have no carbon" in said()
    (field,) = prescribed.ids(place="carbon")
    prescribed.set(field, value="1.5")
    assert "Solve again to see" in said()
    solve(prescribed)
    assert "This plan stores" in said()


def test_what_holds_a_plan_back_is_said_once(site):
    tab = loaded(site, model="estate")
    solve(tab)
    tab.set("shown-in-figures", data=tab["shown"]["data"])
    assert "would cost" in tab.text("explanations")
    assert "would cost" not in tab.text("tab-figures")


def test_nothing_is_compared_with_itself(prescribed):
    tab = prescribed
    assert "Against the plan" not in tab.text("comparison")
    assert not figures_in(tab, "scenarios")
    assert not {"Rotation", "Actions"} & set(tab.text("scenarios").split())
    tab.click("pin")
    assert "Against the plan" in tab.text("comparison")
    tab.set({"vary": "annual_cost"}, value="5")
    tab.click("add-scenario")
    solve(tab)
    assert len(figures_in(tab, "scenarios")) == 1
    assert "Actions" in tab.text("scenarios")


def test_a_plan_with_no_work_says_so_and_prints_no_table_of_cash(site):
    tab = Tab(site)
    drop(
        tab,
        stands_csv="stand,area,age,curve\nA,2,1,oak\nB,3,2,oak\n",
        yields_csv="curve,age,volume\noak,20,30\noak,60,200\noak,120,400\n",
        settings_toml='model = "estate"\nhorizon = 10\nmin_age = 60\nannual_cost = 0.0\nprice = 80.0\n',
    )
    solve(tab)
    assert tab.text("stand-reason") == "No work is planned."
    assert re.search(r"costs by year</h2>\s*<p>Discounted at", download(tab, "html").decode())


def test_limits_that_a_solve_has_kept_are_no_longer_in_doubt(site):
    tab = loaded(site, model="estate")
    form(tab, peak_percent="300")
    assert "whether all the limits" in tab.text("readiness")
    solve(tab)
    assert tab.text("readiness") == "Ready to solve."


def test_a_dropped_section_goes_by_its_own_name(site):
    tab = Tab(site)
    tab.click({"sample": "woodstock-model"})
    assert "Aggregates" not in tab.text("model-tables")
    drop(tab, tighter_opt="*OBJECTIVE\n_MAX value 1.._LENGTH\n*CONSTRAINTS\nnothing >= 1 1\n")
    assert "tighter.opt, line 4" in tab.text("model-summary")
    drop(tab, mended_opt="*OBJECTIVE\n_MAX value 1.._LENGTH\n")
    assert "The model is understood" in tab.text("model-summary")
    assert re.findall(r"\w+\.opt", tab.text("file-list")) == ["mended.opt"]


def test_a_chosen_column_is_asked_for_only_if_a_new_inventory_has_none_like_it(site):
    tab = Tab(site)
    chosen = 'columns = { area = "size", reserved = "zone" }'
    drop(tab, old_csv="stand,size,age,site_index,zone\nA,2,9,20,no\nB,3,9,20,yes\n", settings_toml=chosen)
    drop(tab, "upload-inventory", new_csv="stand,area,age,site_index\nA,2,9,20\nB,3,9,20\n")
    assert "read by its own: 'area'" in tab.message
    assert [id["setting"] for id in tab.ids(place="question")] == ["columns.reserved"]
