"""In a made language, no word is left plain but the user's own: see tests/pseudo.py."""

import html
import io
import re
import sys
import tomllib
from urllib.parse import urljoin

import openpyxl
import pytest
from playwright.sync_api import expect

from app.messages import words
from app.samples import SAMPLES, read_model_sample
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
    r"Harvest Frontier|\bEUR\b|[\w-]*\.(csv|geojson|xlsx|html|gpkg|harvest|toml|seq|zip|lan|are)\b"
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

    def drop(self, files):
        """Texts by their files' names."""
        self.step(0)
        chosen = [
            {"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in files.items()
        ]
        with self.page.expect_response(lambda response: "base64" in (response.request.post_data or "")):
            self.page.locator("#upload input").set_input_files(chosen)
        self.settle()

    def press_solve(self):
        self.page.click("#solve")
        self.settle()
        self.page.wait_for_function("() => document.querySelector('#working').hidden", timeout=200_000)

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


def unfold(user):
    user.step(0)
    closed = user.page.locator("#form [aria-expanded=false].mantine-Accordion-control").filter(visible=True)
    while closed.count():
        closed.first.click()
        user.settle()


def on_the_page(user):
    page = user.page
    unfold(user)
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


def untranslated(texts, own=frozenset()):
    """The user's `own` words may stand anywhere."""

    def plain(text):
        return plain_words(_ALIKE_IN_ANY_LANGUAGE.sub("", text)) - own

    return {text[:200]: sorted(words) for text in set(texts) if (words := plain(text))}


def test_a_plain_word_is_noticed():
    texts = [circled("Fell ") + "pino", circled("Fell ") + "area", "stands.csv"]
    assert list(untranslated(texts, {"pino"}).values()) == [["area"]]


@pytest.mark.long
@pytest.mark.parametrize("name", ["eucalyptus-mature", "plantation-company", "simulated-holding"])
def test_the_page_the_report_and_the_workbook_are_wholly_translated(speaker, name):
    with speaking_pseudo(), in_language(PSEUDO):
        title = str(SAMPLES[name])
    speaker.open_sample(title)
    texts = list(on_the_page(speaker))
    texts += in_report(speaker.fetched(speaker.page.get_attribute("#download-html", "href")))
    texts += in_workbook(speaker.fetched(speaker.page.get_attribute("#download-xlsx", "href")))
    assert len(set(texts)) > 1000
    assert untranslated(texts) == {}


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


# The user's own words are Spanish, so that an English one can only be the program's.
_STANDS = "rodal,superficie,edad,curva\nA1,2,20,pino\nA2,3,10,pino\n"
_YIELDS = {"t.csv": "curva,edad,volumen\npino,5,20\npino,20,250\npino,40,400\n"}
_CLASH = 'model = "estate"\nhorizon = 20\nlimits = [{ on = "volume", at_least = 9000.0 }]\n'
_FUTURES = "rodal,prescripcion,periodo,actuacion,volumen,setas\nA1,uno,1,tala,90,1\nA1,dos,1,,0,2\n"
# Each with the part of the page that must then have something to say.
_TROUBLES = {
    "a file that is no table": ({"r.xlsx": "PK\x03\x04"}, "#message"),
    "two inventories": ({"r.csv": _STANDS, "s.csv": _STANDS}, "#message"),
    "settings out of range": ({"a.toml": "interest_percent = -4\nhorizon = -2"}, "#message"),
    "settings that are no TOML": ({"a.toml": "= 1"}, "#message"),
    "no areas": ({"r.csv": "rodal,edad,curva\nA1,20,pino\n", **_YIELDS}, ".faults"),
    "bad cells": ({"r.csv": f"{_STANDS}A3,mucha,-4,pino\nA4,1,,roble\n", **_YIELDS}, ".faults"),
    "no growth": ({"r.csv": _STANDS}, ".faults"),
    "square metres": (
        {"r.csv": _STANDS.replace(",2,", ",92000,").replace(",3,", ",130000,"), **_YIELDS},
        "#problems .card",
    ),
    "uneven ages": ({"r.csv": f"{_STANDS}A3,4,20-140,pino\n", **_YIELDS}, ".questions"),
    "a code for unknown": ({"r.csv": f"{_STANDS}A3,4,999,pino\n", **_YIELDS}, "#problems .card"),
    "unclear prescriptions": ({"r.csv": _STANDS, "p.csv": _FUTURES}, "#problems .card"),
    "limits that cannot be kept": ({"r.csv": _STANDS, "a.toml": _CLASH, **_YIELDS}, "#message .remedy"),
    "a broken model": ({"m.lan": "*TEMA\nuno\n", "m.are": "*A dos 1 x\n"}, ".model-faults"),
}


def own_words(files):
    """A setting's name counts only where the settings file is all that was dropped."""
    texts = [text for name, text in files.items() if len(files) == 1 or not name.endswith(".toml")]
    return plain_words(" ".join(texts))


@pytest.fixture
def newcomer(speaker):
    """With nothing on the page from another test's files."""
    with speaking_pseudo(), in_language(PSEUDO):
        speaker.open_sample(str(SAMPLES["eucalyptus-mature"]))
    return speaker


@pytest.mark.long
@pytest.mark.parametrize("trouble", _TROUBLES)
def test_faults_questions_and_refusals_are_wholly_translated(newcomer, trouble):
    files, part = _TROUBLES[trouble]
    newcomer.drop(files)
    texts = newcomer.texts()
    if part != "#message":
        newcomer.press_solve()
        texts += newcomer.texts()
    expect(newcomer.page.locator(part).first).to_be_visible()
    assert untranslated(texts, own=own_words(files)) == {}


@pytest.mark.long
def test_what_is_said_of_a_bad_field_is_wholly_translated(newcomer):
    files = {"r.csv": _STANDS, "a.toml": 'model = "estate"', **_YIELDS}
    newcomer.drop(files)
    unfold(newcomer)
    page, texts = newcomer.page, []
    bad = {"price": "x", "interest_percent": "-5", "horizon": "-2", "fire_percent": "400"}
    for key, typed in (bad | {"inventory_date": "31/31/31", "supply_years": "9-1"}).items():
        field = page.locator(f"""input[id*='"setting":"{key}"']""")
        field.fill(typed)
        field.press("Tab")
        expect(field).to_have_attribute("aria-invalid", "true")
    newcomer.press_solve()
    texts += newcomer.texts()
    for editor in ("limit", "mill", "new-crop", "stand"):
        page.locator(f"""button[id*='"edit":"{editor}"']""").filter(visible=True).first.click()
        newcomer.settle()
        page.click("#dialog-save")
        expect(page.locator("#dialog-fault")).not_to_be_empty()
        texts += newcomer.texts()
        page.keyboard.press("Escape")
        newcomer.settle()
    assert untranslated(texts, own=own_words(files)) == {}
