"""A frontier of the estate model, as figures alone."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.common.arrays import Floats
from solver.common.dates import moment
from solver.common.errors import InputError
from solver.common.frozen import frozen
from solver.common.messages import Message
from solver.models.estate import wording
from solver.models.estate.estate import STOCK, Estate, Tables, frozen_tables
from solver.models.estate.grid import Grid
from solver.models.estate.operations import first_clearcuts_of
from solver.models.estate.parts import Decisions
from solver.models.estate.plan import EstatePlan, Outcome
from solver.models.estate.requirements import (
    KEPT_STOCK,
    OBJECTIVE_KEYS,
    SUPPLY,
    Rows,
    requirements_of,
    rows_of,
)
from solver.models.estate.soundness import check_decisions, check_estate, check_figures
from solver.plans.frontier import Frontier


def scores_of(rows: Rows, outcome: Outcome) -> dict[str, float]:
    lowest = rows.lowest(outcome.reached)[: len(OBJECTIVE_KEYS)].tolist()
    return {"value": float(outcome.value[0]), **dict(zip(OBJECTIVE_KEYS, lowest, strict=True))}


@dataclass(frozen=True, eq=False, kw_only=True)
class EstateFrontier(Frontier):
    model = "estate"

    estate: Estate
    rows: Rows
    plans: tuple[tuple[Decisions, Outcome], ...]
    most_supply: float | None

    def _plan(self, number: int) -> EstatePlan:
        return self.plan_of(*self.plans[number - 1], number)

    def plan_of(self, decisions: Decisions, outcome: Outcome, number: int | None = None) -> EstatePlan:
        scores, grid = scores_of(self.rows, outcome), self.estate.grid
        broken = {} if number else wording.broken_limits(self.rows, grid, self.settings, outcome.reached)
        return EstatePlan(
            forest=self.forest,
            settings=self.settings,
            horizon=grid.horizon,
            scores=scores,
            display_scores=scores,
            stock=np.r_[self.estate.stock_today, outcome.totals[:, STOCK]],
            number=number,
            value_bound=float(self.value_bounds[number - 1]) if number else None,
            # No stand's id has a line break.
            violations={f"\n{place}": breach for place, breach in broken.items()},
            estate=self.estate,
            rows=self.rows,
            decisions=decisions,
            outcome=outcome,
            most_supply=self.most_supply,
        )

    @cached_property
    def first_clearcuts(self) -> Floats:
        return frozen(np.array([first_clearcuts_of(self.estate, decisions) for decisions, _ in self.plans]))

    @property
    def facts(self) -> Mapping[str, Any]:
        periods = self.rows.requirements[SUPPLY].periods
        return {
            "ending_stock": self.rows.requirements[KEPT_STOCK].figure,
            "peak": self.rows.peak,
            "supply_periods": [periods.start + 1, periods.stop],
            "products": list(self.estate.products),
        }

    @property
    def description(self) -> Message:
        return wording.description(self.estate.grid)

    def allowed_time(self, stand: str, time: float) -> float:
        """It is the operation time of that period. Limits are not asked: a breach is flagged on the plan."""
        tables, grid, date = self.estate.tables, self.estate.grid, self.settings.inventory_date
        named = self.forest.planned["stand"].to_numpy() == stand
        if not named.any():
            raise InputError(Message("estate.not-planned", stand=stand))
        start = tables.stand_start[named.argmax()]
        tracks = slice(tables.tracks_from[start], tables.tracks_from[start + 1])
        steps = np.arange(grid.count)
        allowed = steps[
            ((steps >= tables.first[tracks, None]) & (steps <= tables.last[tracks, None])).any(axis=0)
        ]
        step = int(grid.horizon.period_of(np.array(time))) - 1
        if not len(allowed):
            raise InputError(Message("estate.never-ready", stand=stand))
        if not 0 <= time <= grid.horizon.end or step not in allowed:
            when = wording.years(grid, allowed, date)
            raise InputError(Message("estate.cannot-move", stand=stand, time=moment(date, time), when=when))
        return float(grid.times()[step])

    def saved(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        estate = self.estate
        data = {name: getattr(estate, name) for name in ("crop_names", "products", "old_ages", "stock_today")}
        arrays = {
            name: getattr(estate, name) for name in ("crop", "tending", "zones")
        } | estate.tables._asdict()
        for number, (decisions, outcome) in enumerate(self.plans, 1):
            arrays |= {f"{number}/{name}": array for name, array in (vars(decisions) | vars(outcome)).items()}
        return {**self.facts, **data, "grid": vars(estate.grid), "most_supply": self.most_supply}, arrays

    @classmethod
    def restored(
        cls, shared: Mapping[str, Any], data: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]
    ) -> "EstateFrontier":
        """Undo `saved`. Raises ValueError if the arrays do not fit one another."""
        forest, settings = shared["forest"], shared["settings"]
        estate = Estate(
            grid=Grid(**data["grid"]),
            interest=settings.interest,
            tables=frozen_tables(Tables(*(arrays[name] for name in Tables._fields))),
            stock_today=float(data["stock_today"]),
            crop_names=tuple(data["crop_names"]),
            products=tuple(data["products"]),
            old_ages=tuple(data["old_ages"]),
            crop=arrays["crop"],
            tending=arrays["tending"],
            zones=arrays["zones"],
        )
        check_estate(estate, len(forest.planned))
        first, last = data["supply_periods"]
        requirements = requirements_of(
            estate, settings, float(data["ending_stock"]), range(first - 1, last), data["peak"]
        )
        rows = rows_of(estate, forest, settings, requirements)
        plans = tuple(
            _plan_from(estate, rows, arrays, f"{k}/") for k in range(1, len(shared["value_bounds"]) + 1)
        )
        most_supply = None if data["most_supply"] is None else float(data["most_supply"])
        return cls(**shared, estate=estate, rows=rows, plans=plans, most_supply=most_supply)

    def restored_plan(self, arrays: Mapping[str, NDArray[Any]]) -> EstatePlan:
        return self.plan_of(*_plan_from(self.estate, self.rows, arrays, ""))


def _plan_from(
    estate: Estate, rows: Rows, arrays: Mapping[str, NDArray[Any]], folder: str
) -> tuple[Decisions, Outcome]:
    decisions = Decisions(*(arrays[folder + field.name] for field in fields(Decisions)))
    outcome = Outcome(*(arrays[folder + field.name] for field in fields(Outcome)))
    check_decisions(estate, decisions)
    shapes = (estate.tables.kept.shape[1:], (1,), (len(rows),), (len(rows),), (len(rows.requirements),))
    if tuple(array.shape for array in vars(outcome).values()) != shapes:
        raise ValueError
    check_figures(outcome.totals, outcome.value, outcome.reached, outcome.shadow_prices)
    check_figures(np.nan_to_num(outcome.limit_costs))
    return decisions, outcome
