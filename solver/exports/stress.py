"""Stress tests in words and as CSV."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from solver.common.messages import Message, Money
from solver.exports.csv_files import to_csv
from solver.inputs.fire import fire_assumptions
from solver.inputs.forest import Forest
from solver.inputs.risks import Risks
from solver.inputs.settings import Settings
from solver.plans.objectives import a_year
from solver.plans.stress import StressTest

_OF_VALUE = ("planned", "mean", "spread", "worst")


def futures_in_words(forest: Forest, fires: Settings, risks: Risks) -> Message:
    chance, salvage = [said for _, said in fire_assumptions(forest, risks.over(fires))] or (None, None)
    if chance is None:
        fire = Message("stress.no-fire")
    elif risks.bad_year_percent:
        fire = Message(
            "stress.bad-years", chance=chance, years=risks.bad_year_percent, share=risks.bad_year_share
        )
    else:
        fire = Message("stress.independent", chance=chance)
    if salvage:
        fire = Message("common.two-sentences", first=fire, second=Message("stress.salvage", share=salvage))
    swing = risks.price_swing_percent
    prices = Message("stress.prices", swing=swing) if swing else Message("stress.fixed-prices")
    return Message("stress.futures", futures=risks.futures, fire=fire, prices=prices)


def _chance(share: float) -> Message:
    if 0 < share < 0.01 or 0.99 < share < 1:
        return Message("stress.under-one" if share < 0.5 else "stress.over-99")
    return Message("stress.share", share=share)


def safe_promise(name: Message | str, test: StressTest) -> Message:
    return Message(
        "stress.answer" if test.safe_promise >= 1 else "stress.no-answer",
        name=name,
        safe=a_year(test.safe_promise, test.product),
        flexible=a_year(test.flexible_promise, test.product),
    )


def _label(figure: str, product: str | None) -> Message:
    label = Message(f"stress.figure.{figure}")
    return (
        Message("stress.of-product", label=label, product=product)
        if product and figure not in _OF_VALUE
        else label
    )


def stress_figures(test: StressTest, currency: str) -> dict[Message, Message | Money]:
    """Labels and amounts. A promise of one product has its own labels, so it shares no row with another."""
    low, high = (Money(value, currency, 3) for value in np.percentile(test.values, [5, 95]).tolist())
    figures: dict[str, Message | Money] = {
        "planned": Money(test.planned_value, currency),
        "mean": Money(test.mean_value, currency),
        "spread": Message("stress.range", least=low, most=high),
        "worst": Money(test.worst_twentieth, currency, 3),
        "promise": a_year(test.promise, test.product),
        "missed": _chance(test.chance_missed),
        "periods": _chance(test.periods_missed),
        "safe": a_year(test.safe_promise, test.product),
        "flexible": a_year(test.flexible_promise, test.product),
    }
    if test.promise < 1:
        # A promise of nothing cannot be missed.
        figures |= dict.fromkeys(("missed", "periods"), Message("stress.no-promise"))
    return {_label(name, test.product): amount for name, amount in figures.items()} | {
        Message("stress.contract", limit=limit): _chance(chance) for limit, chance in test.contracts
    }


def stress_files(tests: Mapping[str, StressTest]) -> dict[str, bytes]:
    """By the plans' names or numbers."""

    def futures(test: StressTest) -> pd.DataFrame:
        return pd.DataFrame(
            {"future": np.arange(len(test.values)) + 1, "value": test.values, "lowest_supply": test.lowest}
        )

    def summary(test: StressTest) -> pd.DataFrame:
        return pd.DataFrame([test.figures() | ({"product": test.product} if test.product else {})])

    tables = {
        "stress_futures.csv": futures,
        "stress_supply.csv": StressTest.supply,
        "stress.csv": summary,
    }
    joined = {
        file: pd.concat({name: table(test) for name, test in tests.items()}, names=["plan"]).reset_index(
            level=0
        )
        for file, table in tables.items()
    }
    return {file: to_csv(table, "%.12g").encode() for file, table in joined.items()}
