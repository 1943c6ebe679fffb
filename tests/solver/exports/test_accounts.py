"""The files and sheets of a business add up to the plan, and a forest without one has none of them."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solver import InputError, Settings, read_forest, solve, valuation_of
from solver.exports import write_results
from solver.workflows import frontier_bytes, load_frontier
from tests.solver.models.estate.random_estates import random_estate, seeds, with_business
from tests.support import tabled

COSTS = ["logging", "haulage", "planting", "tending", "annual", "overheads"]


def written(frontier, folder):
    """The first plan's CSV files and sheets, by name."""
    write_results(frontier, folder, frontier.plan(1), value=partial(valuation_of, frontier))
    files = {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}
    files["flows"] = files["flows"].query("plan == 1")
    return files, pd.read_excel(folder / "plan.xlsx", None, engine="openpyxl")


@pytest.mark.long
@pytest.mark.parametrize("seed", seeds(2))
def test_the_accounts_of_a_random_business_add_up(seed, tmp_path):
    forest, settings = with_business(*random_estate(seed), seed)
    bare = {"S0": {"bare": True}}
    settings = settings.changed(rules=bare, limits=[{"on": "volume", "mill": "Pulp mill", "at_most": 40}])
    frontier = load_frontier(frontier_bytes(solve(forest, settings, plans=2)))
    plan = frontier.plan(1)
    files, sheets = written(frontier, tmp_path)

    keys = ["stand", "period"]
    delivered = files["deliveries"].groupby(keys)[["volume", "revenue"]].sum()
    cut = files["operations"].query("volume > 0").groupby(keys)[["volume", "revenue"]].sum()
    pd.testing.assert_frame_equal(delivered, cut, check_dtype=False, rtol=1e-6)

    cash = files["cash"]
    flows = files["flows"]
    lengths = flows["end"] - flows["start"]
    assert cash[COSTS].sum(axis=1).tolist() == approx(cash["costs"].tolist())
    assert cash.filter(like="revenue_").sum(axis=1).tolist() == approx(cash["revenue"].tolist())
    assert cash["cash_flow"].sum() == approx(flows["cash"] @ lengths)
    if not settings.fire_percent:
        assert files["deliveries"]["volume"].sum() == approx(flows["volume"] @ lengths)
        assert files["deliveries"][["revenue", "haulage"]].sum().tolist() == approx(
            cash[["revenue", "haulage"]].sum().tolist()
        )

    valuation = files["valuation"]
    stands = valuation.dropna(subset="land_value")
    assert valuation["value"].sum() == approx(plan.value)
    assert stands["stand"].tolist() == forest.planned["stand"].tolist()
    assert (stands["land_value"] + stands["crop_value"]).tolist() == approx(stands["value"].tolist())
    # Limits can only take from what bare land is worth.
    assert stands["crop_value"].iloc[0] < 0.01 and stands["felling_value"].iloc[0] == 0

    assert sheets["Valuation"]["Value in this plan (EUR)"].sum() == approx(plan.value)
    assert sheets["Cash by kind"]["All costs (EUR)"].sum() == approx(cash["costs"].sum())
    assert sheets["Deliveries"]["Haulage (EUR)"].sum() == approx(files["deliveries"]["haulage"].sum())
    at_mill = sheets["Mills"].query("Mill == 'Pulp mill'")
    assert set(at_mill["Contract, at most (m³ a year)"]) == {40}
    assert at_mill["Intake (m³ a year)"].max() < 40.001


CURVE = {10: 100, 20: 300, 30: 420, 40: 480}
PLAIN = Settings(model="estate", horizon=40, period=10, timing="start", price=30, planting_cost=900)


def test_bare_land_is_worth_faustmanns_value_at_the_best_of_its_rotations(tmp_path):
    settings = PLAIN.changed(
        rules={"S1": {"bare": True}}, logging_cost=8, annual_cost=12, interest_percent=3, ending_stock=0
    )
    frontier = solve(tabled([5, 2], [0, 30], {"crop": CURVE}), settings, plans=2)
    by_rotation = [(22 * volume - 900 * 1.03**age) / (1.03**age - 1) for age, volume in CURVE.items()]
    faustmann = max(by_rotation) - 12 / 0.03
    table = written(frontier, tmp_path)[0]["valuation"]
    assert table["land_value"].tolist() == approx([5 * faustmann, 2 * faustmann])
    assert table["crop_value"].tolist() == approx([0, 2 * 22 * 420], abs=0.01)


def test_a_forest_with_no_business_gains_only_its_valuation(tmp_path):
    frontier = solve(tabled([5, 2], [10, 30], {"crop": CURVE}), PLAIN.changed(felling_cost=200), plans=2)
    files, sheets = written(frontier, tmp_path)
    assert files.keys() == {"frontier", "schedules", "operations", "flows", "limits", "valuation"}
    assert list(sheets)[-1] == "Valuation" and not sheets.keys() & {"Cash by kind", "Mills", "Deliveries"}


def test_a_businesss_workbook_is_read_back_as_its_stands_and_its_cash_is_refused(tmp_path):
    settings = PLAIN.changed(mills={"North": {"price": 40}}, overheads=50)
    written(solve(tabled([5, 2], [10, 30], {"crop": CURVE}), settings, plans=2), tmp_path)
    forest = read_forest(tmp_path / "plan.xlsx")
    assert sorted(forest.stands["age"]) == [10, 30] and forest.yields is None
    for name in ("cash.csv", "deliveries.csv"):
        with pytest.raises(InputError) as refused:
            read_forest(tmp_path / name)
        assert refused.value.faults[0].reason.code.startswith("readers.results-alone")


def test_wood_that_would_not_pay_for_its_logging_is_left_standing_and_named():
    forest = tabled([5, 2], [30, 30], {"crop": CURVE}, logging_cost=[8, 35])
    settings = PLAIN.changed(columns={"logging_cost": "logging_cost"}, ending_stock=0)
    frontier = solve(forest, settings, plans=2)
    assert set(frontier.plan(1).operations()["stand"]) == {"S1"}
    (notice,) = (one for one in frontier.notices.messages if one.code == "costs.left-standing")
    assert str(notice).startswith("The wood of stand S2 would not pay for its logging")
    timber = valuation_of(frontier, frontier.plan(1)).by_stand["felling_value"]
    assert timber.to_numpy() == approx(np.array([5 * 22, 2 * -5]) * 420)
