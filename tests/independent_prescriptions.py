"""Prescriptions, from docs/reference/prescriptions.md: each one's value and flows, and every whole plan."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog


class Course(NamedTuple):
    """One prescription on the whole of its stand. Each of the `series` has a figure for each year."""

    stand: str
    name: str
    value: float
    series: dict


def courses(stands, rows, settings, years):
    """`rows` is a long table with years from 1, and figures a hectare."""
    growth = 1 + settings.interest_percent / 100
    area = dict(zip(stands["stand"], stands["area"], strict=True))
    found = []
    for (stand, name), own in rows.groupby(["stand", "prescription"], sort=False):
        series = {key: np.zeros(years) for key in ("volume", "cash", "stock", "clearcut", *settings.outputs)}
        value = 0.0
        for row in own.to_dict("records"):
            kind = settings.actions.get(row.get("action"), row.get("action"))
            volume = row.get("volume", 0.0) * (1 - settings.loss_percent / 100)
            price = (
                settings.thinning_price if kind == "thinning" and settings.thinning_price else settings.price
            )
            revenue = row["revenue"] if "revenue" in row else volume * price
            by_hectare = {
                "clearcut": settings.felling_cost + settings.planting_cost,
                "thinning": settings.thinning_cost,
            }
            cost = row["cost"] if "cost" in row else by_hectare.get(kind, 0) + volume * settings.logging_cost
            value += (revenue - cost) / growth ** (row["year"] - 0.5)
            figures = row | {"volume": volume, "cash": revenue - cost, "clearcut": kind == "clearcut"}
            for key, by_year in series.items():
                by_year[row["year"] - 1] = area[stand] * figures.get(key, 0.0)
        if "value" in own:
            value = own["value"].iloc[0]
        else:
            value += own["ending_value"].iloc[0] / growth**years if "ending_value" in own else 0
            value -= sum(settings.annual_cost / growth**year for year in range(1, years + 1))
        found.append(Course(stand, name, area[stand] * value, series))
    return found


def whole_plans(every):
    """Each choice of one course for every stand: its value, and its series."""
    by_stand = [list(own) for _, own in itertools.groupby(every, lambda one: one.stand)]
    for plan in itertools.product(*by_stand):
        series = {key: sum(one.series[key] for one in plan) for key in plan[0].series}
        yield sum(one.value for one in plan), series


def best_divided(every, floors):
    """The greatest value with each series that `floors` names at that level or above in every year."""
    stands = list(dict.fromkeys(one.stand for one in every))
    rows = [(-np.array([one.series[key] for one in every]).T, -level) for key, level in floors.items()]
    found = linprog(
        [-one.value for one in every],
        np.vstack([matrix for matrix, _ in rows]),
        np.concatenate([np.broadcast_to(level, len(matrix)) for matrix, level in rows]),
        [[one.stand == stand for one in every] for stand in stands],
        np.ones(len(stands)),
    )
    return -found.fun


def score_of(by_year, output):
    """From docs/reference/estate.md, where each period is a year."""
    score = output.score or {"flow": "total", "stock": "mean"}[output.kind]
    worst = min(by_year) if output.more_is_better else max(by_year)
    return {"lowest": worst, "mean": np.mean(by_year), "total": sum(by_year), "last": by_year[-1]}[score]


def best_scored(every, name, output, score):
    """The greatest value of divided stands that are as good as `score` in one output."""
    sign = 1 if output.more_is_better else -1

    def rows(series):
        return sign * (series if output.score == "lowest" else np.array([score_of(series, output)]))

    scored = [one._replace(series={name: rows(one.series[name])}) for one in every]
    return best_divided(scored, {name: sign * score - 1e-9 * abs(score)})
