"""A frontier of the estate model, as figures alone."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.common.arrays import Floats
from solver.common.dates import moment
from solver.common.errors import InputError
from solver.common.frozen import frozen
from solver.common.messages import Message, Money
from solver.models.estate.core.estate import STOCK, Estate
from solver.models.estate.core.parts import Decisions
from solver.models.estate.results.operations import first_clearcuts_of
from solver.models.estate.results.plan import EstatePlan, Outcome
from solver.models.estate.results.saving import restored_estate, saved_estate
from solver.models.estate.results.soundness import check_decisions, check_pairs, check_shapes
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import (
    ENDING_STOCK,
    KEPT_STOCK,
    MEAN_CARBON,
    SITES,
    SUPPLY,
    Rows,
    requirements_of,
    rows_of,
)
from solver.models.estate.spatial.rules import breaches, ground_of
from solver.plans.frontier import Frontier
from solver.plans.objectives import a_year
from solver.plans.openings import Ground

# A share of a score. Plans of whole stands that aim at one level land this far apart.
_NEARLY_AS_GOOD = 0.97
# A share of the supply. Fewer sites can come from felling less, which the user is then told.
_MUCH_LESS = 0.9


def scores_of(estate: Estate, rows: Rows, outcome: Outcome) -> dict[str, float]:
    supply, ending_stock = rows.lowest(outcome.reached)[[SUPPLY, ENDING_STOCK]].tolist()
    scores = {"value": float(outcome.value[0]), "supply": supply, "ending_stock": ending_stock}
    if estate.carbon:
        scores["carbon"] = float(estate.carbon.with_reserves(outcome.carbon)[1:].mean())
    if len(outcome.sites):
        scores["sites"] = float(outcome.sites[0])
    return scores


@dataclass(frozen=True, eq=False, kw_only=True)
class EstateFrontier(Frontier):
    model = "estate"

    estate: Estate
    rows: Rows
    plans: tuple[tuple[Decisions, Outcome], ...]
    most_supply: float | None
    divided_peak: float | None
    # As an Outcome's carbon.
    unfelled_carbon: Floats
    ground: Ground | None

    def _plan(self, number: int) -> EstatePlan:
        return self.plan_of(*self.plans[number - 1], number)

    def plan_of(self, decisions: Decisions, outcome: Outcome, number: int | None = None) -> EstatePlan:
        scores, grid = scores_of(self.estate, self.rows, outcome), self.estate.grid
        broken = {} if number else wording.broken_limits(self.rows, grid, self.settings, outcome.reached)
        plan = EstatePlan(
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
            divided_peak=self.divided_peak,
            unfelled_carbon=self.unfelled_carbon,
            aims=self.request.keys,
            ground=self.ground,
            halving=self._halving(number) if number and "sites" in self.request.keys else None,
        )
        if number or not self.ground or not self.ground.has_rules or not plan.openings:
            return plan
        too_open = breaches(self.forest, self.settings, grid, self.ground, plan.openings)
        return replace(plan, violations=too_open | dict(plan.violations))

    def _halving(self, number: int) -> Message:
        """What half the sites would cost this plan, or else the most valuable: that of a plan found."""
        value, sites, supply = (self.scores[key] for key in ("value", "sites", "supply"))
        for whose, own in (("own", number - 1), ("best", 0)):
            fits, half = sites > 0, sites[own] / 2
            for key in set(self.request.keys) - {"value", "sites"}:
                fits &= self.scores[key] >= _NEARLY_AS_GOOD * self.scores[key][own]
            if (fits & (sites <= half)).any():
                # Plans come most valuable first, so these are the best at their counts of sites.
                other = int((fits & (sites <= half)).argmax())
                cost = max(value[own] - value[other], 0)
                facts = {"sites": sites[own], "plan": other + 1, "fewer": sites[other]}
                said = Message(
                    f"openings.halving-{whose}", cost=Money(float(cost), self.settings.currency, 3), **facts
                )
                if supply[other] >= _MUCH_LESS * supply[number - 1]:
                    return said
                less = Message(
                    "openings.promises-less",
                    less=a_year(supply[other], self.settings.supply_of),
                    supply=a_year(supply[number - 1], self.settings.supply_of),
                )
                return Message("common.two-sentences", first=said, second=less)
        return Message("openings.no-halving")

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
            "expected": self.estate.fire is not None,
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

    def nearest_time(self, time: float) -> float:
        """The operation time of that period. One beyond the horizon stays as it is."""
        grid = self.estate.grid
        if time > grid.horizon.end:
            return time
        return float(grid.times()[int(grid.horizon.period_of(np.array(time))) - 1])

    def saved(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        data, arrays = saved_estate(self.estate)
        arrays["unfelled_carbon"] = self.unfelled_carbon
        arrays |= {"neighbour_pairs": self.ground.pairs} if self.ground else {}
        for number, (decisions, outcome) in enumerate(self.plans, 1):
            arrays |= {
                f"{number}/{name}": array for name, array in (decisions.saved() | vars(outcome)).items()
            }
        return {
            **self.facts,
            **data,
            "most_supply": self.most_supply,
            "divided_peak": self.divided_peak,
        }, arrays

    @classmethod
    def restored(
        cls, shared: Mapping[str, Any], data: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]
    ) -> "EstateFrontier":
        """Undo `saved`. Raises ValueError if the arrays do not fit one another."""
        forest, settings = shared["forest"], shared["settings"]
        estate = restored_estate(forest, settings, data, arrays)
        first, last = data["supply_periods"]
        requirements = requirements_of(
            estate, settings, float(data["ending_stock"]), range(first - 1, last), data["peak"]
        )
        rows = rows_of(estate, forest, settings, requirements)
        plans = tuple(
            _plan_from(estate, rows, arrays, f"{k}/") for k in range(1, len(shared["value_bounds"]) + 1)
        )
        most_supply = None if data["most_supply"] is None else float(data["most_supply"])
        divided_peak = None if data.get("divided_peak") is None else float(data["divided_peak"])
        unfelled = arrays.get("unfelled_carbon", np.zeros(0))
        check_shapes((unfelled, plans[0][1].carbon.shape))
        ground = None
        if (pairs := arrays.get("neighbour_pairs")) is not None:
            check_pairs(pairs, len(forest.stands))
            ground = ground_of(forest, settings, estate.grid, pairs)
        for _, outcome in plans:
            check_shapes(*((one, (int(bool(ground)),)) for one in (outcome.sites, outcome.free_bound)))
        return cls(
            **shared,
            estate=estate,
            rows=rows,
            plans=plans,
            most_supply=most_supply,
            divided_peak=divided_peak,
            unfelled_carbon=unfelled,
            ground=ground,
        )

    def restored_plan(self, arrays: Mapping[str, NDArray[Any]]) -> EstatePlan:
        return self.plan_of(*_plan_from(self.estate, self.rows, arrays, ""))


def _plan_from(
    estate: Estate, rows: Rows, arrays: Mapping[str, NDArray[Any]], folder: str
) -> tuple[Decisions, Outcome]:
    own = {name.removeprefix(folder): array for name, array in arrays.items() if name.startswith(folder)}
    if "carbon" not in own:
        # It was saved before carbon was an objective.
        costs = np.insert(own["limit_costs"], MEAN_CARBON, 0)
        own |= {"carbon": np.zeros(0), "stand_values": np.zeros(0), "limit_costs": costs}
    if "sites" not in own:
        # It was saved before sites were one.
        costs = np.insert(own["limit_costs"], SITES, 0)
        own |= {"sites": np.zeros(0), "free_bound": np.zeros(0), "limit_costs": costs}
    decisions, outcome = Decisions.restored(own), Outcome(*(own[field.name] for field in fields(Outcome)))
    check_decisions(estate, decisions)
    check_shapes(
        (outcome.totals, estate.tables.kept.shape[1:]),
        (outcome.value, (1,)),
        *((one, (min(one.size, 1),)) for one in (outcome.sites, outcome.free_bound)),
        (outcome.reached, (len(rows),)),
        (outcome.shadow_prices, (len(rows),)),
        (np.nan_to_num(outcome.limit_costs), (len(rows.requirements),)),
        (outcome.carbon, (estate.grid.count if estate.carbon else 0,)),
        (outcome.stand_values, (estate.size if estate.fire or estate.carbon_price else 0,)),
    )
    return decisions, outcome
