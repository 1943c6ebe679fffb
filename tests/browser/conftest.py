import pytest
from playwright.sync_api import expect, sync_playwright

from tests import chromium
from tests.browser.user import User
from tests.support import serving

expect.set_options(timeout=45_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server") / "data") as (address, _):
        yield address


@pytest.fixture
def visit(browser, address, tmp_path):
    """Opens the dashboard in a new browser profile.

    The test fails on a console error or an outside request.
    """
    users = []

    def opened(at=address, **options):
        users.append(User(browser, at, **options))
        return users[-1]

    yield opened
    for number, user in enumerate(users):
        user.page.screenshot(path=tmp_path / f"last-{number}.png", full_page=True)
        user.page.context.close()
    assert [problem for user in users for problem in user.problems] == []


@pytest.fixture
def user(visit):
    return visit()
