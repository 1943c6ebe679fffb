"""The page shows a field, a button or a view only where it can do something, under a name that fits."""

from contextlib import closing

import pytest

from tests.walk.site import Site
from tests.walk.tab import Tab
from tests.walk.test_cases import loaded
from tests.walk.test_prescription_cases import FUTURES, MONEY, STANDS, drop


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
