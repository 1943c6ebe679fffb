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
