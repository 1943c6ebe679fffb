"""Long text and Parquet, which are read in batches, and the limits on their size. All figures are made."""

import time

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from solver import InputError, Settings, read_forest
from solver.readers import Source, read_files, read_sources, role_of
from solver.readers.prescriptions import all_rows, limits, opening
from solver.readers.tables import long_text, parquet
from tests.solver.readers.prescriptions.support import (
    LONG,
    STANDS,
    STOCK,
    VOLUME,
    actions,
    faults_of,
    frame,
    keys,
    table_of,
)

# 300 rows: 50 stands with two prescriptions of three years. Row 2 + n of the file has a volume of n + 0.25.
VOLUMES = np.arange(300) + 0.25
ROWS = pd.DataFrame(
    {
        "stand": np.repeat([f"Peña {number}" for number in range(50)], 6),
        "prescription": np.tile(np.repeat(["a", "b"], 3), 50),
        "year": np.tile([1, 2, 3], 100),
        "harvest": VOLUMES,
    }
)
TEXT = ROWS.to_csv(index=False, lineterminator="\n")
ROW_202 = "Peña 33,a,3,200.25\n"
WHOLE = {"stands": None, "prescriptions_per": "stand"}


@pytest.fixture
def in_batches(monkeypatch):
    """A table of a few hundred rows is read as one of millions is."""
    monkeypatch.setattr(opening, "BULK_BYTES", 0)
    monkeypatch.setattr(opening, "START_ROWS", 30)
    monkeypatch.setattr(long_text, "_BATCH_BYTES", 1000)
    monkeypatch.setattr(parquet, "_BATCH_ROWS", 70)


@pytest.fixture
def only_in_batches(in_batches, monkeypatch):
    monkeypatch.setattr(all_rows, "MOST_ROWS", 0)


def assert_whole(table):
    assert keys(table) == [(f"Peña {number}", name) for number in range(50) for name in "ab"]
    assert_array_equal(table.figures["volume"], VOLUMES.reshape(100, 3))


def test_padding_is_no_part_of_the_last_cell(in_batches):
    text = ROWS[["stand", "year", "harvest", "prescription"]].to_csv(index=False, lineterminator="\n")
    assert_whole(table_of(text.replace("\n", ";;\n"), **WHOLE))


FORMS = {
    "plain": TEXT,
    "no last line end": TEXT.rstrip(),
    "windows": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "code page": TEXT.encode("windows-1252"),
    "utf-16": TEXT.replace(",", "\t").encode("utf-16"),
    "decimal comma": ROWS.to_csv(index=False, sep=";", decimal=","),
    "quoted": ROWS.to_csv(index=False, quoting=1),
    "title and gaps": "Made futures\n\n" + TEXT.replace(ROW_202, f"\n{ROW_202},,,\n") + "\n",
    "padded": TEXT.replace(",", ", "),
    "parquet": ROWS.to_parquet(),
    "parquet of other types": ROWS.astype(
        {"stand": "category", "year": "int8", "harvest": "float32"}
    ).to_parquet(),
    "parquet of text": ROWS.astype(str).to_parquet(),
    "parquet with an index": ROWS.set_index(["stand", "prescription"]).to_parquet(),
    "parquet with an empty column": ROWS.assign(remark=None).to_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_row_is_read(only_in_batches, form):
    assert_whole(table_of(FORMS[form], **WHOLE))


@pytest.mark.parametrize("last", ["Total,,,44925\n", "Made by a simulator\n", TEXT.partition("\n")[0]])
def test_notes_and_totals_are_left_out_while_the_table_is_small_enough(in_batches, last):
    assert_whole(table_of(TEXT + last, **WHOLE))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Peña 33,a,3,many\n", "'many' is not a number"),
        ("Peña 33,a,3,inf\n", "'inf' is not a number"),
        ('Peña 33,a,3,"200,25"\n', "does not have the table's decimal mark"),
        ("Peña 33,a,3,200,25\n", "5 cells and the header 4"),
        ("Peña 33,a,2,200.25\n", "already has year 2, in row 201"),
        (",a,3,200.25\n", "has no stand"),
    ],
)
def test_a_fault_far_down_names_its_row(only_in_batches, row, words):
    (fault,) = faults_of(TEXT.replace(ROW_202, row), **WHOLE)
    assert fault.row == 202
    assert words in fault.message


def test_stray_quotation_marks_hide_no_rows(only_in_batches):
    text = TEXT.replace(ROW_202, f'"{ROW_202}').replace("Peña 33,b,3", 'Peña 33",b,3')
    (fault,) = faults_of(text, **WHOLE)
    assert fault.row == 202
    assert "quotation mark" in fault.message


def test_a_decimal_mark_that_the_first_rows_do_not_show_is_not_guessed(only_in_batches):
    text = ROWS.assign(harvest=["7"] * 299 + ["1.250"]).to_csv(index=False, sep=";")
    (fault,) = faults_of(text, **WHOLE)
    assert (fault.row, fault.setting) == (301, "decimal_mark")
    for mark, figure in ((",", 1250), (".", 1.25)):
        assert table_of(text, **WHOLE, decimal_mark=mark).figures["volume"][-1, -1] == figure


def test_parquet_with_empty_cells():
    table = table_of(frame(LONG).replace({"volume": {0: None}}).to_parquet())
    assert (np.nan_to_num(table.figures["volume"]).tolist(), table.figures["stock"].tolist()) == (
        VOLUME,
        STOCK,
    )
    assert actions(table)[2] == ["", "thinning", ""]


@pytest.mark.parametrize(
    ("ids", "texts"),
    [
        (np.float32([5.1, 7]), ["5.1", "7"]),
        ([2**60, 2**60 + 1], ["1152921504606846976", "1152921504606846977"]),
    ],
)
def test_numbers_in_parquet_serve_as_ids(ids, texts):
    rows = pd.DataFrame({"stand": ids, "prescription": 1, "year": 1, "harvest": 100})
    assert table_of(rows.to_parquet(), **WHOLE).stands.tolist() == texts


def test_parquet_is_known_for_prescriptions(write):
    content = frame(LONG).to_parquet()
    assert role_of(Source("file", content)) == "prescriptions"
    assert read_forest(write(content, "file.parquet")).prescriptions.figures["stock"].tolist() == STOCK
    with pytest.raises(InputError, match="Parquet is read only for a table of prescriptions"):
        read_forest(write(frame(STANDS).to_parquet(), "stands.parquet"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (FORMS["parquet"][:-20], "damaged"),
        (FORMS["parquet"][:40] + bytes(200) + FORMS["parquet"][240:], "damaged"),
        (ROWS.assign(trees=[[1, 2]] * 300).to_parquet(), "lists or records"),
        (ROWS[:0].to_parquet(), "no rows"),
    ],
    ids=["cut short", "overwritten", "nested", "empty"],
)
def test_parquet_that_cannot_be_read(content, words):
    (fault,) = faults_of(content, **WHOLE)
    assert words in fault.message


def test_too_many_rows_are_refused_before_they_are_read():
    text = b"stand,prescription,year,volume\n" + b"A,x,1,5\n" * 2_000_001
    content = pd.DataFrame(np.ones((2_000_001, 1), np.int8), columns=["stand"]).to_parquet()
    began = time.process_time()
    for table in (text, content):
        (fault,) = faults_of(table, **WHOLE)
        assert "limit of 2,000,000 rows. The command line takes a larger table" in fault.message
    assert time.process_time() - began < 2


@pytest.mark.parametrize(("kind", "most"), [("rows", 300), ("cells", 1200), ("figures", 300)])
def test_a_file_on_disk_has_higher_limits_than_an_upload(in_batches, monkeypatch, write, kind, most):
    monkeypatch.setattr(limits, "USUAL", limits.USUAL._replace(**{kind: most - 1}))
    monkeypatch.setattr(limits, "HIGH", limits.HIGH._replace(**{kind: most}))
    (fault,) = faults_of(TEXT, **WHOLE)
    assert f"limit of {most - 1:,} {kind}" in fault.message
    assert_whole(read_forest(None, prescriptions=write(TEXT)).prescriptions)


def test_only_prescriptions_may_pass_the_usual_size_of_a_file(monkeypatch, write):
    monkeypatch.setattr("solver.readers.source.MOST_BYTES", 1000)
    path = write(TEXT)
    assert_whole(read_files(read_sources(None, None, None, None, path), Settings()).forest.prescriptions)
    with pytest.raises(InputError, match="past the limit"):
        read_sources(path)
    with path.open("wb") as file:
        file.truncate(2_000_000_001)
    with pytest.raises(InputError, match="past the limit of 2000 MB"):
        read_forest(None, prescriptions=path)


def test_too_many_prescriptions_for_a_stand():
    (fault,) = faults_of("stand,rx,year,cut\n" + "".join(f"A,{name},1,5\n" for name in range(4001)), **WHOLE)
    assert "Stand A has 4,001 prescriptions, which passes the limit of 4,000" in fault.message
