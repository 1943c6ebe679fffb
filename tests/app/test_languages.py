"""Every message is there in every language, and what is exported in one reads back."""

import datetime
import io
import string

import numpy as np
import openpyxl
import pyogrio
import pytest
from babel.messages.pofile import read_po

from app.messages import AppMessage
from app.projects.sample_hashes import are_made
from app.report import report_html
from app.samples import SAMPLES, read_sample
from app.session.typed_settings import typed_number
from solver import InputError, Settings, read_forest, solve
from solver.common import ENGLISH, LANGUAGES, Message, Money, in_language, time_labels, typed_date
from solver.common.wording import UNIT_WORDS, entries, filled, template_measure
from solver.exports import geopackage_bytes, schedule_csv, template_bytes, workbook_bytes
from solver.inputs.products import products_of
from solver.readers import read_files
from tests.solver.exports.support import forced
from tests.support import solved
from tests.translations import updated

OTHERS = sorted(LANGUAGES.keys() - {ENGLISH})


def gaps(text):
    """Each parameter with its number format. A plural may be added or dropped, and a unit named otherwise."""
    found = [(name, style) for _, name, style, _ in string.Formatter().parse(text) if name]
    styles = {(name, style) for name, style in found if style and "|" not in style}
    return {name for name, _ in found} - UNIT_WORDS.keys(), styles, template_measure(text)


@pytest.mark.parametrize("language", OTHERS)
def test_no_message_is_missing_or_has_other_gaps(language):
    english, own = entries(AppMessage.catalogues), entries(AppMessage.catalogues, language)
    english = {code: text for code, text in english.items() if text}
    assert own.keys() ^ english.keys() == set(), "Run python -m tests.translations, and translate these."
    assert [code for code in english if gaps(own[code]) != gaps(english[code])] == []


@pytest.mark.parametrize("language", OTHERS)
@pytest.mark.parametrize("folder", AppMessage.catalogues, ids=lambda folder: folder.parent.name)
def test_each_translation_is_of_the_english_as_it_is_now(language, folder):
    with (folder / f"{language}.po").open("rb") as file:
        sources = {one.context: one.id for one in read_po(file) if one.context}
    assert [code for code, text in entries((folder,)).items() if sources.get(code, "") != text] == []


def test_a_translation_of_changed_english_is_kept_but_not_shown(tmp_path):
    before = [("a", "Fell", "Cortar"), ("b", "Thin", "Aclarar"), ("gone", "Burn", "Quemar")]
    content = "".join('msgctxt "{}"\nmsgid "{}"\nmsgstr "{}"\n\n'.format(*one) for one in before)
    content = updated(content.encode(), {"a": "Fell", "b": "Thin hard", "c": "Plant"})
    (tmp_path / "es.po").write_bytes(content)
    assert entries((tmp_path,), "es") == {"a": "Cortar"}
    assert [word in content for word in (b"Aclarar", b"Plant", b"Quemar")] == [True, True, False]


@pytest.mark.parametrize(("language", "money"), [("es", "1.377.000\xa0€"), ("pt", "€\xa01.377.000")])
def test_numbers_and_dates_are_local(language, money):
    with in_language(language):
        assert str(Money(1_377_000, "EUR")) == money
        assert str(Message("plans.share", share=0.017)) == "1,7%"
        assert str(Message("common.date", date=datetime.date(2027, 3, 2))) == "02/03/2027"
        assert time_labels(datetime.date(2027, 3, 2), np.zeros(1)) == ["02/03/2027"]
        assert typed_date("2/3/2027") == typed_date("2027-03-02") == datetime.date(2027, 3, 2)
    assert typed_date("2/3/2027") is None


@pytest.mark.parametrize(
    ("accepted", "language"), [("pt-BR,en;q=0.5", "pt"), ("gl", "es"), ("de,es;q=0.3", "es"), ("de", "en")]
)
def test_the_browser_chooses_the_language(server, accepted, language):
    assert f'lang="{language}"' in server.test_client().get("/", headers={"Accept-Language": accepted}).text


@pytest.mark.parametrize("language", OTHERS)
@pytest.mark.parametrize("model", ["rotation", "estate"])
def test_a_translated_workbook_reads_back_as_the_same_stands(language, model, write):
    frontier = solved("eucalyptus-mature", plans=3) if model == "rotation" else forced()
    with in_language(language):
        content = workbook_bytes(frontier, frontier.plan(1))
    names = openpyxl.load_workbook(io.BytesIO(content)).sheetnames
    assert "Summary" not in names
    again, columns = read_forest(write(content, "plan.xlsx")), ["stand", "area", "age"]
    assert sorted(again.stands[columns].values.tolist()) == sorted(
        frontier.forest.stands[columns].values.tolist()
    )
    assert again.reserved.sum() == frontier.forest.reserved.sum()
    english = read_forest(write(workbook_bytes(frontier, frontier.plan(1)), "english.xlsx"))
    assert again.stands.equals(english.stands)
    if model == "estate":
        with pytest.raises(InputError, match="operation"):
            read_forest(write(content, "plan.xlsx"), Settings(sheet=names[1]))


@pytest.mark.parametrize("language", OTHERS)
def test_a_translated_template_reads(language, write):
    with in_language(language):
        forest = read_forest(write(template_bytes("yield-table"), "t.xlsx"))
    assert (len(forest.stands), len(forest.yields)) == (5, 6)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("growth", ["yield-table", "fitted", "eucalyptus-globulus"])
def test_every_column_of_a_translated_template_is_used(language, growth, write):
    with in_language(language):
        book = openpyxl.load_workbook(io.BytesIO(template_bytes(growth)))
    # The optional columns stand before the note.
    optional = {"price": 31, "min_age": 11, "earliest": 2, "latest": 9, "reserved": 1}
    for cell, value in zip(book.worksheets[0][2][-6:-1], optional.values(), strict=True):
        cell.value = value
    book.save(path := write(b"", "t.xlsx"))
    settings = Settings(growth=growth, model="estate" if growth == "yield-table" else "rotation")
    forest, english = (
        read_forest(path, settings),
        read_forest(write(template_bytes(growth), "e.xlsx"), settings),
    )
    assert forest.stands.iloc[0][list(optional)].to_dict() == optional
    figures = english.stands.select_dtypes("number").columns.difference(list(optional))
    assert forest.stands[figures].equals(english.stands[figures])
    if growth == "yield-table":
        assert forest.full_yields["thinning"].tolist() == [0, 40, 0] * 2
        assert len(products_of(forest, settings)) == 2


def test_csv_and_gis_fields_do_not_change_with_the_language(write):
    plan = solved("eucalyptus-mature", plans=3).plan(1)
    with in_language("es"):
        csv, layer = schedule_csv(plan), geopackage_bytes(plan)
    assert csv == schedule_csv(plan)
    meta, _, _, fields = pyogrio.raw.read(write(layer, "plan.gpkg"))
    table = dict(zip(meta["fields"], fields, strict=True))
    assert set(table["action"]) == {"clearcut"}
    assert table["year"].tolist() == [date.year for date in table["harvest_date"].tolist()]


def test_the_report_is_translated_and_says_so(opened):
    with in_language("es"):
        report = report_html(opened)
        assert str(Message("exports.translated")) in report
    assert ('lang="es"' in report, '<th scope="col">Rodal</th>' in report, "Clearcut" in report) == (
        True,
        True,
        False,
    )


def test_thousands_are_typed_as_the_page_writes_them():
    with in_language("es"):
        assert typed_number(Message("plans.adjusted"), "1.400", could_be_thousands=True) == 1400
        with pytest.raises(InputError):
            typed_number(Message("plans.adjusted"), "1,400", could_be_thousands=True)


@pytest.mark.parametrize(("language", "expected"), [("en", "bbabb"), ("es", "bbabb"), ("pt", "aaaab")])
def test_plurals_follow_cldr(language, expected):
    with in_language(language):
        assert "".join(filled("{n:a|b}", {"n": n}) for n in (0, 0.5, 1.0, 1.5, 2)) == expected


@pytest.mark.parametrize("name", list(SAMPLES)[2:])
def test_a_sample_has_its_names_in_each_language_and_the_same_best_plan(name):
    figures, contents = [], set()
    for language in LANGUAGES:
        with in_language(language):
            sources, settings = read_sample(name)
        reading = read_files(sources, settings)
        settings = settings.changed(split_stands=True) if settings.model == "estate" else settings
        plan = solve(reading.forest, settings, plans=2).plan(1)
        figures.append((plan.value, plan.carbon is None, len(reading.forest.notices)))
        contents.add(sources["inventory"].content)
        headers = {
            header for one in (reading.inventory, reading.yields) if one for header in one.table.headers
        }
        assert bool(headers & {"stand", "area", "age", "curve"}) == (language == "en")
        assert are_made(one.content for one in sources.values())
    assert figures == [pytest.approx(figures[0], rel=1e-3)] * len(LANGUAGES)
    assert len(contents) == len(LANGUAGES)
