"""Finding the table among a sheet's titles, units and notes."""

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
