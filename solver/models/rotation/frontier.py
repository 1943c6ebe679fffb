"""A frontier of the rotation model, as figures alone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from solver.common.arrays import Floats, numeric_column
from solver.common.errors import InputError
from solver.common.frozen import FrozenMapping
from solver.common.messages import Message
from solver.inputs.retention import net_stands
from solver.models.rotation.building import economics_of
from solver.models.rotation.green_up import GreenUp
from solver.models.rotation.plan import SCORE_KEYS, Harvests, RotationPlan, StandFigures
from solver.models.rotation.stock import horizon_of
from solver.models.rotation.swing import swing_of, years_to_judge
from solver.models.rotation.windows import Windows
from solver.plans.frontier import Frontier
from solver.plans.plan import Plan
from solver.plans.steadiness import Swing

REFERENCES = ("own-best", "oldest-first")
# Years. A limit falls within a day, and typing that day must count as meeting it.
_A_DAY = 1 / 365

Figures = TypeVar("Figures", Harvests, StandFigures)

# Times in a rotation at which its stock is read.
_STOCK_SAMPLES = 200


@dataclass(frozen=True, eq=False, kw_only=True)
class RotationFrontier(Frontier):
    """`harvests` has a row for each plan, then one for each of REFERENCES. `unregulated_value` is Eq. 5."""

    model = "rotation"

    windows: Windows
    figures: StandFigures
    harvests: Harvests
    unregulated_value: float
    # As `Carbon.unfelled`, or empty.
    unfelled_carbon: Floats

    # The same as a Frontier's, for type checkers, which would not know these plans' own members.
    def plan(self, number: int) -> RotationPlan:
        return cast(RotationPlan, super().plan(number))

    def __iter__(self) -> Iterator[RotationPlan]:
        return (self.plan(number) for number in range(1, len(self) + 1))

    @property
    def compromise(self) -> RotationPlan:
        return self.plan(self.balanced)

    @property
    def rotation(self) -> float:
        """R, in years."""
        return self.windows.rotation

    @property
    def start(self) -> float:
        """a: the years from the inventory until the first stand may be felled."""
        return self.windows.start

    @property
    def first_clearcuts(self) -> Floats:
        return self.harvests.time[: len(self)]

    @property
    def facts(self) -> Mapping[str, Any]:
        return {
            "rotation": self.rotation,
            "start": self.start,
            "periods": self.windows.periods,
            "unregulated_value": self.unregulated_value,
        }

    @property
    def description(self) -> Message:
        return Message("rotation.description", rotation=self.rotation)

    @property
    def long_run_yield(self) -> float:
        return float(self.figures.regrowth_volume.sum() / self.rotation)

    @cached_property
    def regulated_stock(self) -> float:
        """In the second rotation every stand passes through every age, whatever the plan."""
        plan = self.plan(len(self))
        times = np.linspace(plan.span[1], plan.horizon.end, _STOCK_SAMPLES)
        return float(np.interp(times, plan.horizon.edges, plan.stock).mean())

    @cached_property
    def _years_to_judge(self) -> int:
        return years_to_judge(self.figures.regrowth_volume, self.rotation)

    def swing(self, plan: Plan) -> Swing:
        assert isinstance(plan, RotationPlan)
        return swing_of(plan, self._years_to_judge)

    def steady_rule(self, percent: float) -> Message:
        if self._years_to_judge == 1:
            return Message("steady.rule.every-year", percent=percent)
        return Message("steady.rule.years-running", percent=percent, years=self._years_to_judge)

    @property
    def baselines(self) -> Mapping[str, float]:
        return {**super().baselines, "unregulated": self.unregulated_value}

    def _plan(self, number: int) -> RotationPlan:
        return self._plan_of(self.harvests.rows(number - 1, number), number)

    def _plan_of(self, harvests: Harvests, number: int | None = None) -> RotationPlan:
        return RotationPlan(
            forest=self.forest,
            settings=self.settings,
            horizon=horizon_of(self.windows),
            scores=dict(zip(SCORE_KEYS, harvests.scores[0].tolist(), strict=True)),
            display_scores=dict(zip(SCORE_KEYS, harvests.display_scores[0].tolist(), strict=True)),
            stock=harvests.stock[0],
            aims=self.request.keys,
            number=number,
            value_bound=float(self.value_bounds[number - 1]) if number else None,
            violations={}
            if number
            else self.windows.violations(harvests.time[0], self.settings.inventory_date),
            windows=self.windows,
            stand_figures=self.figures,
            harvests=harvests,
            growth_sources=self.assumptions.growth_sources,
            unfelled_carbon=self.unfelled_carbon,
        )

    @cached_property
    def _references(self) -> Mapping[str, Plan]:
        rows = enumerate(REFERENCES, len(self))
        return FrozenMapping({key: self._plan_of(self.harvests.rows(row, row + 1)) for row, key in rows})

    def references(self) -> Mapping[str, Plan]:
        """They take no notice of green-up between harvests."""
        return self._references

    def stand_values(self, time: Floats, volume: Floats) -> Floats:
        """Each planned stand's term of J_LTV (Eq. 6), if it yields `volume` [m³] at `time` [years]."""
        area = numeric_column(self.windows.stands, "area")
        economics = economics_of(self.settings, self.windows.stands, self.figures.price)
        return area * economics.land_and_timber_value(volume / area, self.figures.land_value, time)

    def stand_figures(self, plan: Plan) -> dict[str, Floats]:
        """Adds each stand's own `best_time`, the plan's `shift` from it [years], and that `shift_cost`."""
        assert isinstance(plan, RotationPlan)
        time, figures = plan.harvests.time[0], self.figures
        return super().stand_figures(plan) | {
            "best_time": figures.best_time,
            "shift": time - figures.best_time,
            "shift_cost": np.maximum(
                figures.best_value - self.stand_values(time, plan.harvests.volume[0]), 0
            ),
        }

    def allowed_time(self, stand: str, time: float) -> float:
        """Green-up is not asked: a breach of it is flagged on the plan, as a step toward a mended one."""
        windows = self.windows
        place = int(np.argmax(windows.stands["stand"].to_numpy() == stand))
        if not windows.earliest[place] - _A_DAY <= time <= windows.latest[place] + _A_DAY:
            raise InputError(windows.outside_limits(place, time, self.settings.inventory_date))
        return float(windows.admissible(np.full(windows.size, time))[place])

    def saved(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        windows, green_up = self.windows, self.windows.green_up
        arrays = {
            "earliest": windows.earliest,
            "latest": windows.latest,
            "unfelled_carbon": self.unfelled_carbon,
            **vars(self.figures),
            **vars(self.harvests),
        }
        if green_up:
            arrays |= {
                "pairs": green_up.pairs,
                "not_before": green_up.not_before,
                "youngest": green_up.youngest,
            }
        return dict(self.facts), arrays

    @classmethod
    def restored(
        cls, shared: Mapping[str, Any], data: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]
    ) -> "RotationFrontier":
        """Undo `saved`. Raises ValueError if the arrays do not fit the forest."""
        delay = shared["settings"].green_up
        windows = Windows(
            stands=net_stands(shared["forest"], shared["settings"]),
            rotation=float(data["rotation"]),
            start=float(data["start"]),
            earliest=arrays["earliest"],
            latest=arrays["latest"],
            periods=data["periods"],
            green_up=GreenUp(delay, arrays["pairs"], arrays["not_before"], arrays["youngest"])
            if delay
            else None,
        )
        figures = _from_arrays(StandFigures, arrays)
        if any(
            one.shape != (len(windows.stands),)
            for one in (windows.earliest, windows.latest, *vars(figures).values())
        ):
            raise ValueError
        harvests = _checked(windows, arrays, len(shared["value_bounds"]) + len(REFERENCES))
        unfelled = arrays.get("unfelled_carbon", np.zeros(0))
        if unfelled.shape != harvests.carbon.shape[1:] or not np.isfinite(unfelled).all():
            raise ValueError
        return cls(
            **shared,
            unfelled_carbon=unfelled,
            windows=windows,
            figures=figures,
            harvests=harvests,
            unregulated_value=float(data["unregulated_value"]),
        )

    def restored_plan(self, arrays: Mapping[str, NDArray[Any]]) -> RotationPlan:
        return self._plan_of(_checked(self.windows, arrays, 1))


def _from_arrays(kind: type[Figures], arrays: Mapping[str, NDArray[Any]]) -> Figures:
    return kind(**{field.name: arrays[field.name] for field in fields(kind)})


def _checked(windows: Windows, arrays: Mapping[str, NDArray[Any]], rows: int) -> Harvests:
    harvests = _from_arrays(Harvests, {"carbon": np.zeros((rows, 0)), **arrays})
    edges, scores = horizon_of(windows).count + 1, len(SCORE_KEYS)
    widths = (windows.size, windows.size, edges, edges * bool(harvests.carbon.size), scores, scores)
    for table, width in zip(vars(harvests).values(), widths, strict=True):
        if table.shape != (rows, width) or not np.isfinite(table).all():
            raise ValueError
    return harvests
