"""ws3's public models, against Woodstock's own figures and ws3's."""

import re

import pytest

from solver import read_woodstock, replay, solve


def test_every_figure_that_woodstock_wrote_for_the_clipped_model(public):
    folder = public / "woodstock-models" / "tsa24_clipped"
    written = re.findall(r"(?m)^(\w+) +([\d,]+\.\d\d)\s*$", (folder / "everything.txt").read_text())
    table = replay(read_woodstock(folder / "tsa24_clipped.pri")).plan(1).outputs()
    assert len(written) == 30
    assert [(row.output, f"{row.amount:,.2f}") for row in table.itertuples()] == written


def test_the_even_flow_of_the_whole_area_is_that_of_ws3(public):
    table = solve(read_woodstock(public / "woodstock-models" / "tsa24" / "tsa24.pri")).plan(1).outputs()
    assert table[table["output"] == "cut"]["amount"].tolist() == pytest.approx([113_353_239] * 10, abs=1)
