"""A valuation in which only some stands have land and timber of their own."""

import numpy as np
import pandas as pd

from app.report.valuation import by_column, by_stand
from solver import Forest, solve, valuation_of
from tests.solver.models.estate.test_selection import settings_of


def test_a_total_that_would_leave_stands_out_is_not_given():
    own = {"age": [np.nan, 30], "volume": [300, np.nan], "curve": ["beech", "pine"], "farm": "Home"}
    stands = pd.DataFrame({"stand": ["A", "B"], "area": 2.0, **own})
    yields = pd.DataFrame({"curve": "pine", "age": [10.0, 30, 60], "volume": [30.0, 250, 400]})
    frontier = solve(Forest(stands, yields), settings_of(), plans=2)
    plan = frontier.plan(1)
    valuation = valuation_of(frontier, plan)
    table = by_stand(plan, valuation)
    unknown, known = (row[-1] for row in table.rows)
    assert known == f"{2 * 250 * 60:,}"
    assert table.foot[-3:] == [unknown] * 3 == ["–"] * 3
    assert by_column(plan, valuation, "farm").rows == [["Home", "4.0", table.foot[2]]]
