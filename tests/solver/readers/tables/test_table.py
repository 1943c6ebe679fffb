"""Finding the table among a sheet's titles, units and notes."""

import pytest

from solver import read_forest


def test_a_spanish_sheet_with_a_title_units_subtotals_and_a_footnote(write):
    text = """Monte de Xuño, inventario

Rodal;Superficie;Edad;Densidad;Observación
;(ha);(años);(pies/ha);
007;2,5;12;1.250;Ladeira
008;1.000,5;8;980;
Subtotal;1.003;;;

010;4;3;1.100;=1+1
Total monte;1.007;7,7;;
Fonte: medición propia;;;;
"""
    forest = read_forest(write(text.encode("cp1252")))
    assert forest.stands.to_dict("list") == {
        "stand": ["007", "008", "010"],
        "area": [2.5, 1000.5, 4],
        "age": [12, 8, 3],
        "trees": [1250, 980, 1100],
        "Observación": ["Ladeira", "", "=1+1"],
    }
    notices = " ".join(forest.notices)
    assert all(
        words in notices
        for words in (
            "row 1 above it",
            "rows 7 and 10 left out",
            "row 11 left out",
            "'1.250' is read as 1250",
            "windows-1252",
        )
    )


@pytest.mark.parametrize(
    "text",
    [
        "stand,area,age,note;remark\nA,1.5,20,wet;steep\nB,2.5,30,dry;flat\n",
        'stand,area,age,"note; remark"\nA,1.5,20,"wet; steep"\nB,2.5,30,"dry; flat"\n',
        "North; 2020\nstand,area,age,note\nA,1.5,20,wet;steep\nB,2.5,30,dry;flat\n",
        "stand,area,age;;\r\nA,1.5,20;;\r\nB,2.5,30;;\r\n",
        "stand;area, ha;age, years\nA;1,5;20,0\nB;2,5;30,0\n",
        "stand;area;age;note, or two, or three, or more\nA;1,5;20;a, b, c\nB;2,5;30;d, e, f\n",
        "stand;area;age;\nA;1,5;20;\nB;2,5;30;\n",
    ],
)
def test_the_separator_is_the_sign_that_sets_the_figures_apart(write, text):
    stands = read_forest(write(text)).stands
    assert stands[["stand", "area", "age"]].values.tolist() == [["A", 1.5, 20], ["B", 2.5, 30]]
