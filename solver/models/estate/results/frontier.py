"""A frontier of the estate model, as figures alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.common.arrays import Floats
from solver.common.dates import moment
from solver.common.errors import InputError
from solver.common.frozen import frozen
from solver.common.messages import Message, Money, Notices
from solver.inputs.futures import prescribed, under_selection
from solver.inputs.land import bare_stands
from solver.inputs.selection import selection_crops
from solver.models.estate.core.estate import Outline
from solver.models.estate.core.grid import MOST_DETAIL, MOST_PERIODS, Grid
from solver.models.estate.core.land_times import plantable_periods
from solver.models.estate.results import lasting
from solver.models.estate.results.outcomes import (
    Arrays,
    Outcome,
    check_figures,
    check_places,
    require,
    restored_market,
    saved_market,
)
from solver.models.estate.results.plan import EstatePlan
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import KEPT_STOCK, SUPPLY, RowList, requirements_of, short_of
from solver.models.estate.rows.spreading import spread_rule
from solver.models.estate.sources.selection.windows import first_cuts
from solver.models.estate.spatial.rules import breaches, opening_rules_of
from solver.plans.frontier import Frontier
from solver.plans.news import SEARCHED_FURTHER
from solver.plans.objectives import a_year
from solver.plans.openings import OpeningRules
from solver.plans.plan import Plan
from solver.plans.steadiness import Swing

# A share of a score. Plans of whole stands that aim at one level land this far apart.
_NEARLY_AS_GOOD = 0.97
# A share of the supply. Fewer sites can come from felling less, which the user is then told.
_MUCH_LESS = 0.9


@dataclass(frozen=True, eq=False, kw_only=True)
class EstateFrontier(Frontier):
    """`estate` is a whole Estate in one that has just been solved. The other fields are as in its plans."""

    model = "estate"

    estate: Outline
    rows: RowList
    outcomes: tuple[Outcome, ...]
    most_supply: float | None
    divided_peak: float | None
    unfelled_carbon: Floats
    opening_rules: OpeningRules | None

    def _plan(self, number: int) -> EstatePlan:
        return self.plan_of(self.outcomes[number - 1], number)

    def plan_of(self, outcome: Outcome, number: int | None = None) -> EstatePlan:
        scores = outcome.scores
        grid = self.estate.grid
        broken = (
            {}
            if number
            else wording.broken_limits(self.rows, grid, self.settings, self.rows.by_row(outcome.reached))
        )
        plan = EstatePlan(
            forest=self.forest,
            settings=self.settings,
            horizon=grid.horizon,
            scores=scores,
            display_scores=scores,
            stock=np.r_[self.estate.stock_today, outcome.totals["stock"]],
            number=number,
            value_bound=float(self.value_bounds[number - 1]) if number else None,
            # No stand's id has a line break.
            violations={f"\n{place}": breach for place, breach in broken.items()},
            estate=self.estate,
            rows=self.rows,
            outcome=outcome,
            growth_sources=self.assumptions.growth_sources,
            most_supply=self.most_supply,
            lasting_supply=lasting.lasting_supply(self.assumptions, self.settings.supply_of),
            divided_peak=self.divided_peak,
            unfelled_carbon=self.unfelled_carbon,
            aims=self.request.keys,
            opening_rules=self.opening_rules,
            halving=self._halving(number) if number and "sites" in self.request.keys else None,
            frontier_scores=self.scores,
        )
        if number or not self.opening_rules or not self.opening_rules.has_rules or not plan.openings:
            return plan
        too_open = breaches(self.forest, self.settings, grid, self.opening_rules, plan.openings)
        return replace(plan, violations=too_open | dict(plan.violations))

    def with_better(self, number: int, outcome: Outcome, bound: float) -> tuple["EstateFrontier", int]:
        """With `outcome` for plan `number`, and without the plans that it beats. Then its new number."""
        outcomes = [*self.outcomes[: number - 1], outcome, *self.outcomes[number:]]
        bounds = self.value_bounds.copy()
        bounds[number - 1] = max(bound, outcome.scores["value"])
        scores = {key: np.array([one.scores[key] for one in outcomes]) for key in self.scores}
        signed = self._signed(scores)
        order = np.argsort(-scores["value"], kind="stable")
        order = order[(order == number - 1) | (signed[order] > signed[number - 1]).any(axis=1)]
        scores = {key: own[order] for key, own in scores.items()}
        frontier = replace(
            self,
            outcomes=tuple(outcomes[place] for place in order),
            scores=scores,
            display_scores=scores,
            value_bounds=bounds[order],
            notices=Notices(list(dict.fromkeys([*self.notices.messages, SEARCHED_FURTHER]))),
        )
        return frontier, order.tolist().index(number - 1) + 1

    def _halving(self, number: int) -> Message:
        """What half the sites would cost this plan, or else the most valuable: that of a plan found."""
        value, sites, supply = (self.scores[key] for key in ("value", "sites", "supply"))
        for whose, own in (("own", number - 1), ("best", 0)):
            fits = sites > 0
            half = sites[own] / 2
            for aim in (one for one in self.objectives if one.key not in ("value", "sites")):
                gains = aim.sign * self.scores[aim.key]
                fits &= gains >= short_of(gains[own], _NEARLY_AS_GOOD)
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
                    less=a_year(supply[other], self.settings.supplied),
                    supply=a_year(supply[number - 1], self.settings.supplied),
                )
                return Message("common.two-sentences", first=said, second=less)
        return Message("openings.no-halving")

    @cached_property
    def first_clearcuts(self) -> Floats:
        return frozen(
            np.array(
                [one.schedule.first_clearcuts(self.estate.grid, self.estate.size) for one in self.outcomes]
            )
        )

    @property
    def facts(self) -> Mapping[str, Any]:
        periods = self.rows.requirements[SUPPLY].periods
        years: dict[str, Any] = {"detail_years": self.estate.grid.detail} if self.estate.grid.detail else {}
        if spread := self.rows.spread:
            stretches = [[run.start + 1, run.stop] for run in spread.runs]
            years["spread"] = {"leeway": spread.figure, "stretches": stretches}
        return {
            **years,
            "ending_stock": self.rows.requirements[KEPT_STOCK].figure,
            "peak": self.rows.peak,
            "supply_periods": [periods.start + 1, periods.stop],
            "products": list(self.estate.products),
            "expected": self.estate.has_fire,
        }

    @property
    def description(self) -> Message:
        return wording.description(self.estate.grid)

    @property
    def long_run_yield(self) -> float:
        return lasting.long_run_yield(self.assumptions) or 0.0

    @property
    def regulated_stock(self) -> float | None:
        return lasting.regulated_stock(self.assumptions)

    def swing(self, plan: Plan) -> Swing:
        assert isinstance(plan, EstatePlan)
        return lasting.swing_of(plan, self.assumptions)

    def steady_rule(self, percent: float) -> Message:
        promise = self._plan(1).promise
        facts = {"percent": percent, "when": promise.when, "product": promise.product}
        if not self.is_lasting:
            return Message("steady.rule.usual", percent=percent, when=promise.when)
        kind = "product" if promise.product and promise.lasting is not None else "timber"
        return Message(f"steady.rule.{kind}.{'expected' if self.is_expected else 'sure'}", **facts)

    def allowed_time(self, stand: str, time: float) -> float:
        """It is the operation time of that period. Limits are not asked: a breach is flagged on the plan.

        On bare land it is the planting that moves, and under selection the first cut.
        """
        grid = self.estate.grid
        date = self.settings.inventory_date
        named = self.forest.planned["stand"].to_numpy() == stand
        if not named.any():
            raise InputError(Message("estate.not-planned", stand=stand))
        allowed = np.flatnonzero(self.estate.may_open[self.estate.kind[named.argmax()], :-1])
        table = self.forest.planned[named]
        if is_bare := bare_stands(table, self.settings)[0]:
            allowed = plantable_periods(table, self.settings, grid)
        step = int(grid.horizon.period_of(np.array(time))) - 1
        crop = self.settings.crops.get(selection_crops(table, self.settings)[0])
        if crop and crop.selection and under_selection(self.forest, table, self.settings)[0]:
            first, last = first_cuts(table, self.settings, crop.selection, grid)
            allowed = np.arange(first[0], min(last[0] + 1, grid.count))
            if not len(allowed):
                raise InputError(Message("selection.never-cut", stand=stand))
            if not 0 <= time <= grid.horizon.end or step not in allowed:
                when = wording.years(grid, allowed, date)
                raise InputError(
                    Message("selection.cannot-move", stand=stand, time=moment(date, time), when=when)
                )
        if not len(allowed) and prescribed(self.forest, table)[0]:
            raise InputError(Message("prescriptions.never-clearcut", stand=stand))
        if not len(allowed):
            raise InputError(Message("land.never-planted" if is_bare else "estate.never-ready", stand=stand))
        if not 0 <= time <= grid.horizon.end or step not in allowed:
            when = wording.years(grid, allowed, date)
            raise InputError(
                Message(
                    "land.cannot-move" if is_bare else "estate.cannot-move",
                    stand=stand,
                    time=moment(date, time),
                    when=when,
                )
            )
        return float(grid.times()[step])

    def nearest_time(self, time: float) -> float:
        """The operation time of that period. One beyond the horizon stays as it is."""
        grid = self.estate.grid
        if time > grid.horizon.end:
            return time
        return float(grid.times()[int(grid.horizon.period_of(np.array(time))) - 1])

    def saved(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        estate = self.estate
        data = {
            **self.facts,
            "grid": estate.grid.saved(),
            "outputs": estate.keys,
            "stock_today": estate.stock_today,
            "carbon_today": estate.carbon_today,
            "wood": dict(estate.wood),
            "most_supply": self.most_supply,
            "divided_peak": self.divided_peak,
        }
        arrays = {name: getattr(estate, name) for name in ("kind", "may_open", "reserved_carbon")}
        arrays["unfelled_carbon"] = self.unfelled_carbon
        arrays |= saved_market(estate)
        arrays |= {"neighbour_pairs": self.opening_rules.pairs} if self.opening_rules else {}
        for number, outcome in enumerate(self.outcomes, 1):
            arrays |= {f"{number}/{name}": array for name, array in outcome.saved().items()}
        return data, arrays

    @classmethod
    def restored(cls, shared: Mapping[str, Any], data: Mapping[str, Any], arrays: Arrays) -> "EstateFrontier":
        """Undo `saved`. Raises ValueError or LookupError if the arrays do not fit one another."""
        forest = shared["forest"]
        settings = shared["settings"]
        grid = Grid(**data["grid"])
        market, rates = restored_market(arrays, tuple(data["outputs"]), grid.count)
        estate = Outline(
            market=market,
            rates=rates,
            grid=grid,
            interest=settings.interest,
            keys=tuple(data["outputs"]),
            stock_today=float(data["stock_today"]),
            carbon_today=float(data["carbon_today"]),
            wood={name: float(tonnes) for name, tonnes in data["wood"].items()},
            **{name: arrays[name] for name in ("kind", "may_open", "reserved_carbon")},
        )
        require(0 <= grid.delay < grid.period < np.inf, grid.detail in range(MOST_DETAIL + 1))
        require(not grid.detail or grid.period > 1)
        require(grid.short <= grid.count, 0 < grid.count - grid.added <= MOST_PERIODS)
        require(estate.may_open.shape[1:] == (grid.count + 1,), estate.may_open.dtype == bool)
        check_places(estate.kind, (len(forest.planned),), len(estate.may_open))
        check_figures(estate.reserved_carbon, ((grid.count + 1) * ("carbon" in estate.keys),))
        check_figures(arrays["unfelled_carbon"], (grid.count * ("carbon" in estate.keys),))
        first, last = data["supply_periods"]
        supply = range(first - 1, last)
        floor = float(data["ending_stock"])
        spread = None
        if stored := data.get("spread"):
            stretches = [range(first - 1, last) for first, last in stored["stretches"]]
            require(*(0 <= one.start < one.stop - 1 < grid.short for one in stretches))
            spread = spread_rule(grid, float(stored["leeway"]), stretches)
        keys = shared["request"].keys
        rows = RowList(requirements_of(grid, settings, keys, supply, floor, data["peak"], forest, spread))
        pairs = arrays.get("neighbour_pairs")
        if pairs is not None:
            check_places(pairs, (len(pairs), 2), len(forest.stands))
        by_plan: dict[str, dict[str, NDArray[Any]]] = {}
        for name, array in arrays.items():
            by_plan.setdefault(name.partition("/")[0], {})[name.partition("/")[2]] = array
        outcomes = [_checked(by_plan[str(k + 1)], estate, rows) for k in range(len(shared["value_bounds"]))]
        require(*(len(one.free_bound) == (pairs is not None) for one in outcomes))
        return cls(
            **shared,
            estate=estate,
            rows=rows,
            outcomes=tuple(outcomes),
            most_supply=None if data["most_supply"] is None else float(data["most_supply"]),
            divided_peak=None if data.get("divided_peak") is None else float(data["divided_peak"]),
            unfelled_carbon=arrays["unfelled_carbon"],
            opening_rules=None if pairs is None else opening_rules_of(forest, settings, grid, pairs),
        )

    def restored_plan(self, arrays: Arrays) -> EstatePlan:
        return self.plan_of(_checked(arrays, self.estate, self.rows))


def _checked(arrays: Arrays, estate: Outline, rows: RowList) -> Outcome:
    outcome = Outcome.restored(arrays, estate)
    rows.by_row(outcome.reached)
    rows.by_row(outcome.shadow_prices)
    require({"value", "supply", "ending_stock"} <= set(outcome.scores))
    require(*(one.key in outcome.limit_costs for one in rows.requirements if one.has_rows))
    return outcome
