"""What is asked of a plan: its objectives' floors and its limits, each with a row for each period."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.estate_settings import BOUNDS, Limit
from solver.inputs.quantities import QUANTITY_TABLE
from solver.inputs.settings import Settings
from solver.models.estate.core.grid import Grid
from solver.models.estate.rows.runs import runs_of
from solver.plans.objectives import objectives_of

MOST_ROWS = 1500
# The first requirements are the floors of these objectives, which a frontier moves. Then comes the floor on
# the ending stock, the settings' limits, and any highest harvest.
_OBJECTIVES = objectives_of("estate")[1:]
OBJECTIVE_KEYS = tuple(objective.key for objective in _OBJECTIVES)
SUPPLY = OBJECTIVE_KEYS.index("supply")
ENDING_STOCK = OBJECTIVE_KEYS.index("ending_stock")
MEAN_CARBON = OBJECTIVE_KEYS.index("carbon")
SITES = OBJECTIVE_KEYS.index("sites")
KEPT_STOCK = len(OBJECTIVE_KEYS)
FIRST_LIMIT = KEPT_STOCK + 1
# A share of a row's size. Sums of a hundred thousand stands are no more exact than this.
ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """One `bound` of one limit, such as "at_least", with its `figure` in the user's units.

    key: its lasting name, under which its figures are saved.
    runs: of periods, from 0, in order. Each has a row for its mean, or for the change from the run before.
    number: the limit's place in the settings, or None for one that they do not list.
    has_rows: false for an objective that the frontier does not weigh, or that is no sum over stands.
    losses: for a rise or a fall of money, the last periods of the runs that are taken to make a loss.
    """

    key: str
    limit: Limit
    bound: str = "at_least"
    figure: float = 0.0
    runs: tuple[range, ...]
    number: int | None = None
    has_rows: bool = True
    losses: tuple[int, ...] = ()

    @property
    def periods(self) -> range:
        """Those that it covers."""
        return range(self.runs[0].start, self.runs[-1].stop)

    @property
    def is_change(self) -> bool:
        return self.bound in ("max_fall_percent", "max_rise_percent")

    @property
    def is_money(self) -> bool:
        return self.limit.on in QUANTITY_TABLE and QUANTITY_TABLE[self.limit.on].is_money

    @property
    def is_peak(self) -> bool:
        """Whether it is the highest harvest."""
        return self.key == "peak"

    @property
    def sign(self) -> int:
        return -1 if self.bound in ("at_most", "max_rise_percent") else 1

    @property
    def level(self) -> float:
        """What each of its rows must reach."""
        return 0.0 if self.is_change else self.sign * self.figure

    @property
    def region(self) -> int:
        """As in `Estate`."""
        return 0 if self.number is None else self.number + 1

    @cached_property
    def row_runs(self) -> tuple[range, ...]:
        """Each row's. A change has the later of two runs, of which one ends where the other starts."""
        stops = {run.stop for run in self.runs}
        return tuple(run for run in self.runs if self.has_rows and (run.start in stops or not self.is_change))

    @property
    def row_periods(self) -> list[int]:
        """The last period of each row's run."""
        return [run[-1] for run in self.row_runs]

    def means(self, by_period: Floats) -> Floats:
        """The mean of each run."""
        return np.array([by_period[run.start : run.stop].mean() for run in self.runs])


@dataclass(frozen=True, eq=False)
class RowList:
    """The rows of some requirements, in order."""

    requirements: tuple[Requirement, ...]

    def __len__(self) -> int:
        return len(self.period)

    @cached_property
    def requirement(self) -> Ints:
        """The place of each row's."""
        return np.repeat(
            np.arange(len(self.requirements)), [len(one.row_periods) for one in self.requirements]
        )

    @cached_property
    def period(self) -> Ints:
        return np.array([period for one in self.requirements for period in one.row_periods])

    @property
    def levels(self) -> Floats:
        """For each requirement, what its rows must reach. The objectives ask for nothing."""
        return np.array([*[-np.inf] * KEPT_STOCK, *(one.level for one in self.requirements[KEPT_STOCK:])])

    @property
    def peak(self) -> float | None:
        last = self.requirements[-1]
        return last.figure if last.is_peak else None

    def lowest(self, reached: Floats) -> Floats:
        """The least of each requirement's rows, or infinity if it has none."""
        lowest = np.full(len(self.requirements), np.inf)
        np.minimum.at(lowest, self.requirement, reached)
        return lowest

    def by_requirement(self, values: Floats) -> Floats:
        return np.bincount(self.requirement, values, len(self.requirements)).astype(float)

    def by_key(self, values: Floats) -> dict[str, Floats]:
        """From a figure a row to each requirement's own."""
        return {one.key: values[self.requirement == place] for place, one in enumerate(self.requirements)}

    def by_row(self, values: Mapping[str, Floats]) -> Floats:
        """Undo `by_key`. Raises ValueError if the figures are of other rows."""
        counts = {one.key: len(one.row_periods) for one in self.requirements if one.row_periods}
        if counts != {key: len(own) for key, own in values.items() if len(own)}:
            raise ValueError
        return np.concatenate([values[key] for key in counts])


def requirements_of(
    grid: Grid,
    settings: Settings,
    keys: Collection[str],
    supply: range,
    ending_stock: float,
    peak: float | None,
) -> tuple[Requirement, ...]:
    """For a frontier of the objectives with these `keys`.

    supply: the periods in which it is promised. ending_stock [m³]: the floor. peak [m³ a year]: the ceiling.
    """
    every = range(grid.count)
    found = []
    for objective in _OBJECTIVES:
        is_supply = objective.key == "supply"
        over_years = settings.supply_over_years if is_supply else None
        runs = (every[-1:] if objective.over == "last" else every,)
        found.append(
            Requirement(
                key=objective.key,
                limit=Limit(
                    on=(is_supply and settings.supply_of) or objective.on, at_least=0, over_years=over_years
                ),
                runs=runs_of(grid, supply, over_years) if is_supply else runs,
                has_rows=objective.key in keys and bool(objective.on),
            )
        )
    stock = Limit(on="stock", at_least=0)
    found.append(Requirement(key="kept_stock", limit=stock, figure=ending_stock, runs=(every[-1:],)))
    found += limit_requirements(grid, settings)
    if peak is not None:
        runs = runs_of(grid, every, settings.supply_over_years)
        found.append(
            Requirement(
                key="peak",
                limit=Limit(at_most=peak, over_years=settings.supply_over_years),
                bound="at_most",
                figure=peak,
                runs=runs,
            )
        )
    return tuple(found)


def limit_requirements(grid: Grid, settings: Settings) -> list[Requirement]:
    """The settings' own. Raises InputError if they lie outside the grid or cover too much of it."""
    found = [
        Requirement(
            key=f"limit {number + 1} {bound}",
            limit=limit,
            bound=bound,
            figure=getattr(limit, bound),
            runs=runs_of(
                grid, grid.periods_in(limit.years, settings.inventory_date, "limits"), limit.over_years
            ),
            number=number,
        )
        for number, limit in enumerate(settings.limits)
        for bound in BOUNDS
        if getattr(limit, bound) is not None
    ]
    check_count(found)
    return found


def check_count(requirements: Collection[Requirement]) -> None:
    count = sum(len(one.runs) for one in requirements if one.has_rows)
    if count > MOST_ROWS:
        raise InputError(
            Fault(Message("estate.too-many-rows", count=count, most=MOST_ROWS), setting="limits")
        )
