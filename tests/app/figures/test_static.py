"""Figures as the report draws them."""

import numpy as np
import pytest

from app.figures import static
from app.figures.base import axis, bars, figure, line


@pytest.fixture
def plots(monkeypatch):
    """Matplotlib's axes for a figure, in place of its picture."""
    monkeypatch.setattr(static, "_address", lambda canvas: canvas.axes)
    return static.picture


def spans(plot):
    return [(bar.get_y(), bar.get_y() + bar.get_height()) for bar in plot.patches]


def test_stacked_bars_stand_on_one_another_unless_they_have_a_base(plots):
    traces = [
        bars("a", [1, 2], [3, 4], "red"),
        bars("b", [2], [1], "red", base=[9]),
        bars("c", [2, 1], [5, 6], "red"),
    ]
    (plot,) = plots(figure(traces, axis("x"), axis("y"), barmode="stack"))
    assert spans(plot) == [(0, 3), (0, 4), (9, 10), (4, 9), (3, 9)]


def test_an_axis_that_reaches_zero_still_shows_a_loss_and_the_second_has_its_own_scale(plots):
    traces = [
        bars("cash", [1, 2], [-30, 40], "red"),
        line("stock", [1, 2, 3], [800, np.nan, 900], "red", yaxis="y2"),
    ]
    right = axis("stock", side="right", rangemode="tozero")
    cash, stock = plots(figure(traces, axis("x"), axis("cash", rangemode="tozero"), yaxis2=right))
    assert cash.get_ylim()[0] <= -30 < 40 <= cash.get_ylim()[1] < 800
    assert stock.get_ylim()[0] == 0 < 900 <= stock.get_ylim()[1]
