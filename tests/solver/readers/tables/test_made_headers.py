"""Headers that a reader makes are shown in the user's language, and named alike in all."""

import pickle

import pytest

from solver import Settings
from solver.common import column_noun, header_label, in_language
from solver.readers import Source, read_files
from tests.solver.readers.support import workbook

STANDS = [["Stand", "Area", "Age"], [1, 2, 10], [2, 3, 20]]
UNNAMED = "stand,area,,Sheet\nA,2,10,x\nB,3,20,y\n"
BLOCKS = "stand,area,age\nNorth farm\n1,2,10\n2,3,20\nSouth farm\n1,4,30\n2,5,40\n"


def reading_of(inventory, yields=None, **settings):
    files = {"inventory": inventory, "yields": yields}
    contents = {role: one if isinstance(one, bytes) else one.encode() for role, one in files.items() if one}
    reading = read_files({role: Source(role, one) for role, one in contents.items()}, Settings(**settings))
    # The page gets its readings from another process.
    return pickle.loads(pickle.dumps(reading))


def in_spanish(reader):
    with in_language("es"):
        return [header_label(header) for header in reader.table.headers], str(reader.describe())


def test_the_sheet_of_joined_sheets():
    reading = reading_of(workbook(North=STANDS, South=STANDS), sheet="North + South")
    headers, said = in_spanish(reading.inventory)
    assert headers[-1] == "Hoja" and "'Hoja' + 'Stand'" in said
    assert reading.inventory.chosen["stand"] == ["Sheet", "Stand"]


def test_the_headings_over_blocks():
    headers, said = in_spanish(reading_of(BLOCKS).inventory)
    assert headers[-1] == "Título del bloque" and "'Título del bloque' + 'stand'" in said


def test_a_thinning_that_is_worked_out():
    yields = "age,Volume before thinning (m3/ha),Volume after thinning (m3/ha)\n10,90,70\n20,200,150\n"
    assert "Clara (m3/ha)" in in_spanish(reading_of(BLOCKS, yields, model="estate").yields)[0]


@pytest.mark.parametrize("name", ["column 3", "columna 3", "coluna 3"])
def test_a_column_with_no_header_is_named_in_any_language_and_the_files_own_stay(name):
    reading = reading_of(UNNAMED, columns={"age": name})
    headers, said = in_spanish(reading.inventory)
    assert headers == ["stand", "area", "columna 3", "Sheet"] and "'columna 3'" in said
    assert reading.forest.stands["age"].tolist() == [10, 20]


def test_a_forests_columns_are_named_in_the_language_unless_the_file_named_them():
    with in_language("es"):
        nouns = [str(column_noun(name)) for name in ("Sheet", "column 3", "age", "Farm", "column 03")]
    assert nouns == ["Hoja", "columna 3", "edad", "Farm", "column 03"]
