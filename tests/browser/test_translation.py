"""In a made language, no word is left plain but the user's own: see tests/pseudo.py."""

import html
import io
import re
import sys
import tomllib
from urllib.parse import urljoin

import openpyxl
import pytest

from app.messages import words
from app.samples import SAMPLES, read_model_sample, read_sample
from solver.common import in_language
from solver.growth import SOURCES
from tests.browser.user import User
from tests.pseudo import PSEUDO, circled, plain_words, speaking_pseudo
from tests.support import serving

# With those that only a screen reader gets. The grid's pager is never shown.
_TEXTS = """() => {
    const texts = [], walker = document.createTreeWalker(document.body, 5);
    for (let node; (node = walker.nextNode()); ) {
        const element = node.nodeType == 3 ? node.parentElement : node;
        if (element.closest("script, style, #language, #js-plotly-tester, .ag-paging-panel")) continue;
        if (node.nodeType == 3) texts.push(node.data);
        else for (const name of ["aria-label", "placeholder", "title", "alt"])
            texts.push(node.getAttribute(name) ?? "");
    }
    return texts;
}"""
_EDIT_BUTTONS = """[...document.querySelectorAll('button')]
    .filter((one) => one.id.includes('"edit"') && one.checkVisibility()).map((one) => one.id)"""
# Names of files, Latin, and a setting's name or value in brackets after its translation.
_ALIKE_IN_ANY_LANGUAGE = re.compile(
    r"Harvest Frontier|\bEUR\b|[\w-]*\.(csv|geojson|xlsx|html|gpkg|harvest|toml|seq|zip)\b"
    rf"|eucalyptus-globulus|(?<=\S )(\(({'|'.join(SOURCES)})\)|\[\w+\]$)"
)


class PseudoUser(User):
    def _opened(self):
        self.page.locator("#headline b, #model-headline b").first.wait_for(state="attached")
        self.settle()

    def step(self, number):
        self.page.locator("header [role=tab]").nth(number).click()
        self.settle()

    def texts(self):
        self.settle()
        return self.page.evaluate(_TEXTS)

    def fetched(self, path):
        response = self.page.request.get(urljoin(self.page.url, path), headers={"Accept-Language": PSEUDO})
        assert response.ok
        return response.body()

    def open_sample(self, title):
        self.step(0)
        self.page.get_by_role("button", name=circled("Samples")).click()
        self.page.get_by_role("button", name=title, exact=True).click()
        self.settle()
        self.page.wait_for_function("() => document.querySelector('#working').hidden", timeout=200_000)
        # Or hidden fields of the sample before would still hold its headers.
        self.reload()


@pytest.fixture(scope="module")
def speaker(browser, tmp_path_factory):
    with serving(
        tmp_path_factory.mktemp("pseudo") / "data", command=[sys.executable, "-m", "tests.pseudo"]
    ) as (
        address,
        _,
    ):
        user = PseudoUser(browser, address, {"locale": PSEUDO})
        yield user
        user.page.context.close()


def on_the_page(user):
    page = user.page
    user.step(0)
    closed = page.locator("#form [aria-expanded=false].mantine-Accordion-control").filter(visible=True)
    while closed.count():
        closed.first.click()
        user.settle()
    yield from user.texts()
    for button in {
        re.search('"edit":"([^"]*)"', one)[1]: one for one in page.evaluate(_EDIT_BUTTONS)
    }.values():
        page.evaluate("id => document.getElementById(id).click()", button)
        yield from user.texts()
        page.keyboard.press("Escape")
        user.settle()
    user.step(1)
    for tab in page.locator("[role=tablist] [role=tab]:not(header *, .within *)").filter(visible=True).all():
        tab.click()
        yield from user.texts()
        for inner in page.locator(".within > [role=tablist] [role=tab]").filter(visible=True).all():
            inner.click()
            yield from user.texts()
    user.step(2)
    yield from user.texts()


def in_report(content):
    body = re.sub(r"(?s)<(style|script|metadata).*?</\1>|<!--.*?-->", "", content.decode())
    return map(html.unescape, re.split(r"<[^>]*>", body))


def is_settings(text):
    """A workbook holds its settings as TOML, to be read back."""
    try:
        return bool(tomllib.loads(text))
    except tomllib.TOMLDecodeError:
        return False


def in_workbook(content):
    for sheet in openpyxl.load_workbook(io.BytesIO(content)):
        yield sheet.title
        yield from (c for row in sheet.values for c in row if isinstance(c, str) and not is_settings(c))


def untranslated(texts, headers=frozenset(), own=frozenset()):
    """A file's header may stand alone or in quotation marks, and the user's `own` words anywhere."""

    def plain(text):
        unquoted = re.sub(r"'([^']*)'", lambda found: "" if found[1] in headers else found[0], text)
        return plain_words(_ALIKE_IN_ANY_LANGUAGE.sub("", unquoted)) - own

    return {text[:200]: sorted(words) for text in set(texts) - headers if (words := plain(text))}


def test_a_plain_word_is_noticed():
    texts = [circled("Fell ") + "'area'", "area", circled("Fell ") + "area", "stands.csv"]
    assert list(untranslated(texts, {"area"}).values()) == [["area"]]


@pytest.mark.long
@pytest.mark.parametrize("name", ["eucalyptus-mature", "plantation-company", "simulated-holding"])
def test_the_page_the_report_and_the_workbook_are_wholly_translated(speaker, name):
    with speaking_pseudo(), in_language(PSEUDO):
        title, (sources, _) = str(SAMPLES[name]), read_sample(name)
    tables = [one.content.decode() for role, one in sources.items() if role != "map"]
    headers = {header for text in tables for header in text.splitlines()[0].split(",")}
    speaker.open_sample(title)
    texts = list(on_the_page(speaker))
    texts += in_report(speaker.fetched(speaker.page.get_attribute("#download-html", "href")))
    texts += in_workbook(speaker.fetched(speaker.page.get_attribute("#download-xlsx", "href")))
    assert len(set(texts)) > 1000
    assert untranslated(texts, headers) == {}


@pytest.mark.long
def test_a_woodstock_model_is_wholly_translated(speaker):
    with speaking_pseudo(), in_language(PSEUDO):
        title = words("models.sample")
    files, _ = read_model_sample()
    lines = (re.sub(";.*", "", f"{one.name}\n{one.content.decode()}") for one in files)
    speaker.open_sample(title)
    texts = list(on_the_page(speaker))
    texts += in_workbook(speaker.fetched(speaker.page.get_attribute("#download-xlsx", "href")))
    assert len(set(texts)) > 300
    assert untranslated(texts, own=plain_words(" ".join(lines))) == {}


@pytest.mark.long
def test_the_templates_are_wholly_translated(speaker):
    texts = [text for name in SOURCES for text in in_workbook(speaker.fetched(f"/template/{name}"))]
    assert len(set(texts)) > 30
    assert untranslated(texts) == {}
