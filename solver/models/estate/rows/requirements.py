"""What is asked of a plan: its objectives' floors and its limits, each with a row for each period."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.estate_settings import BOUNDS, SHARES, Limit
from solver.inputs.forest import Forest
from solver.inputs.prescription_settings import OwnOutput
from solver.inputs.quantities import QUANTITY_TABLE
from solver.inputs.regions import Part, regions_of
from solver.inputs.settings import Settings
from solver.models.estate.core.grid import Grid
from solver.models.estate.core.outputs import own_key
from solver.models.estate.rows.runs import runs_of
from solver.plans.objectives import MOST_OBJECTIVES, Objective, objectives_of, own_objectives

MOST_ROWS = 1500
# Beside those, for the limits that are repeated for each value of one column.
MOST_REPEATED_ROWS = 50_000
# The first requirements are the floors of these objectives, which a frontier moves, and two places for the
# user's own outputs that it weighs. Then come the floor on the ending stock, the settings' limits, any
# spreading of the first clearcuts, and any highest harvest.
_OBJECTIVES = objectives_of("estate")[1:]
OBJECTIVE_KEYS = tuple(objective.key for objective in _OBJECTIVES)
SUPPLY = OBJECTIVE_KEYS.index("supply")
ENDING_STOCK = OBJECTIVE_KEYS.index("ending_stock")
MEAN_CARBON = OBJECTIVE_KEYS.index("carbon")
SITES = OBJECTIVE_KEYS.index("sites")
OWN_AIMS = range(len(OBJECTIVE_KEYS), len(OBJECTIVE_KEYS) + MOST_OBJECTIVES - 1)
KEPT_STOCK = OWN_AIMS.stop
FIRST_LIMIT = KEPT_STOCK + 1
# The key of the requirement in `spreading`.
SPREAD = "spread"
# A share of a row's size. Sums of a hundred thousand stands are no more exact than this.
ROUNDING = 1e-9
_CHANGES = ("max_fall_percent", "max_rise_percent")


def short_of(level: Any, share: float) -> Any:
    """That `share` of a level or of an array of them, and as far below one that is negative."""
    return level * np.where(np.less(level, 0), 2 - share, share)


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """One `bound` of one limit, such as "at_least", with its `figure` in the user's units.

    key: its lasting name, under which its figures are saved.
    runs: of periods, from 0, in order. Each has a row for its mean, or for the change from the run before.
    number: the limit's place in the settings, or None for one that they do not list.
    has_rows: false for an objective that the frontier does not weigh, or that is no sum over stands.
    losses: for a rise or a fall of money, the runs that are taken to make a loss, by their `loss_keys`.
    parts: each has all the rows, one part after another.
    is_share: whether the figure and the rows are in percent of each part's land.
    lengths [years]: of each period of the horizon, if they differ.
    own: the user's output that it is on, if any.
    years: what the mean of a run is multiplied by, which is 1 but for a total.
    """

    key: str
    limit: Limit
    bound: str = "at_least"
    figure: float = 0.0
    runs: tuple[range, ...]
    number: int | None = None
    has_rows: bool = True
    losses: tuple[int, ...] = ()
    parts: tuple[Part, ...] = (Part("", 0, 0.0),)
    is_share: bool = False
    lengths: tuple[float, ...] = ()
    own: OwnOutput | None = None
    years: float = 1.0

    @property
    def setting(self) -> str:
        """The field of the `limit` that has its figure."""
        return f"{self.bound}_percent" if self.is_share else self.bound

    @property
    def periods(self) -> range:
        """Those that it covers."""
        return range(self.runs[0].start, self.runs[-1].stop)

    @property
    def is_change(self) -> bool:
        return self.bound in _CHANGES

    @property
    def is_money(self) -> bool:
        return self.limit.on in QUANTITY_TABLE and QUANTITY_TABLE[self.limit.on].is_money

    @property
    def is_peak(self) -> bool:
        """Whether it is the highest harvest."""
        return self.key == "peak"

    @property
    def is_spread(self) -> bool:
        """Whether it spreads the clearcuts of each run evenly. That is no limit of the user's."""
        return self.key == SPREAD

    @property
    def sign(self) -> int:
        return -1 if self.bound in ("at_most", "max_rise_percent") else 1

    @property
    def level(self) -> float:
        """What each of its rows must reach."""
        return 0.0 if self.is_change else self.sign * self.figure

    @property
    def region(self) -> int:
        """That of all its parts together, as in `Estate`."""
        return 0 if self.number is None else self.number + 1

    @cached_property
    def row_runs(self) -> tuple[range, ...]:
        """Each row's in one part. A change has the later of two runs, one ending where the other starts.

        Spreading has two rows for each start of a run: on how far it is ahead, and on how far behind.
        """
        if self.is_spread:
            return tuple(run[:count] for run in self.runs for count in range(1, len(run)) for _ in range(2))
        stops = {run.stop for run in self.runs}
        return tuple(run for run in self.runs if self.has_rows and (run.start in stops or not self.is_change))

    @property
    def row_periods(self) -> list[int]:
        """The last period of each row's run."""
        return [run[-1] for run in self.row_runs] * len(self.parts)

    @property
    def loss_keys(self) -> Ints:
        """A number for each part and run, shape (parts, runs). In the first part it is the last period."""
        last = np.array([run[-1] for run in self.runs])
        return last + self.periods.stop * np.arange(len(self.parts))[:, None]

    def shares_of(self, run: range) -> Floats:
        """What each of its periods counts for in a run's mean."""
        years = np.array(self.lengths[run.start : run.stop] or [1.0] * len(run))
        return years / years.sum() * self.years

    def means(self, by_period: Floats) -> Floats:
        """The mean of each run. Periods are the last axis of `by_period`, and runs that of the result."""
        means = [
            np.average(by_period[..., run.start : run.stop], -1, self.lengths[run.start : run.stop] or None)
            for run in self.runs
        ]
        return np.stack(means, axis=-1) * self.years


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

    @cached_property
    def turn(self) -> Ints:
        """As `period`, but rising by one from each row of a part to the next, so that no two share one."""
        own = (one for one in self.requirements if one.row_runs for _ in one.parts)
        return np.concatenate([one.row_runs[0][-1] + np.arange(len(one.row_runs)) for one in own])

    @cached_property
    def part(self) -> Ints:
        """The place of each row's among the `parts` of its requirement."""
        own = (np.repeat(np.arange(len(one.parts)), len(one.row_runs)) for one in self.requirements)
        return np.concatenate(list(own))

    @cached_property
    def is_repeated(self) -> Flags:
        """Whether each requirement holds for each value of the column that makes the most rows."""
        return _repeated(self.requirements)

    @property
    def levels(self) -> Floats:
        """For each requirement, what its rows must reach. The objectives ask for nothing."""
        return np.array([*[-np.inf] * KEPT_STOCK, *(one.level for one in self.requirements[KEPT_STOCK:])])

    @property
    def peak(self) -> float | None:
        last = self.requirements[-1]
        return last.figure if last.is_peak else None

    @property
    def spread(self) -> Requirement | None:
        return next((one for one in self.requirements if one.is_spread), None)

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


def supply_limit(settings: Settings) -> Limit:
    """What the supply is of: all timber, one product, or what one mill gets."""
    mill = settings.supply_of if settings.supply_of in settings.mills else None
    on = "volume" if mill else settings.supply_of or "volume"
    return Limit(on=on, mill=mill, at_least=0, over_years=settings.supply_over_years)


def own_aim(grid: Grid, objective: Objective) -> Requirement:
    """The floor of one of the user's own outputs, or its ceiling if less is better."""
    every = range(grid.count)
    runs = {"lowest": runs_of(grid, every, None), "last": (every[-1:],)}
    return Requirement(
        key=own_key(objective.key),
        limit=Limit(on=objective.on, at_least=0),
        bound="at_least" if objective.sign > 0 else "at_most",
        runs=runs.get(objective.over, (every,)),
        lengths=_lengths(grid),
        own=objective.own,
        years=grid.horizon.end if objective.over == "total" else 1.0,
    )


def goals_of(keys: Collection[str]) -> list[int]:
    """The places among the requirements of the objectives with these `keys`, but value."""
    usual = [OBJECTIVE_KEYS.index(key) for key in keys if key in OBJECTIVE_KEYS]
    return [*usual, *OWN_AIMS[: len(keys) - 1 - len(usual)]]


def requirements_of(
    grid: Grid,
    settings: Settings,
    keys: Collection[str],
    supply: range,
    ending_stock: float,
    peak: float | None,
    forest: Forest | None = None,
    spread: Requirement | None = None,
) -> tuple[Requirement, ...]:
    """For a frontier of the objectives with these `keys`.

    supply: the periods in which it is promised. ending_stock [m³]: the floor. peak [m³ a year]: the ceiling.
    forest: as for `limit_requirements`.
    """
    every = range(grid.count)
    found = []
    for objective in _OBJECTIVES:
        is_supply = objective.key == "supply"
        over_years = settings.supply_over_years if is_supply else None
        runs: tuple[range, ...] = (every[-1:] if objective.over == "last" else every,)
        found.append(
            Requirement(
                key=objective.key,
                limit=supply_limit(settings) if is_supply else Limit(on=objective.on, at_least=0),
                runs=runs_of(grid, supply, over_years, by_period=True) if is_supply else runs,
                has_rows=objective.key in keys and bool(objective.on),
                lengths=_lengths(grid),
            )
        )
    own = own_objectives(settings.outputs)
    found += [own_aim(grid, own[key]) for key in keys if key in own]
    found += [
        replace(found[SITES], key=f"unused {place}") for place in OWN_AIMS[len(found) - OWN_AIMS.start :]
    ]
    stock = Limit(on="stock", at_least=0)
    found.append(Requirement(key="kept_stock", limit=stock, figure=ending_stock, runs=(every[-1:],)))
    found += limit_requirements(grid, settings, forest)
    found += [spread] if spread else []
    if peak is not None:
        runs = runs_of(grid, every, settings.supply_over_years, by_period=True)
        found.append(
            Requirement(
                key="peak",
                limit=Limit(at_most=peak, over_years=settings.supply_over_years),
                bound="at_most",
                figure=peak,
                runs=runs,
                lengths=_lengths(grid),
            )
        )
    return tuple(found)


def _lengths(grid: Grid) -> tuple[float, ...]:
    return tuple(grid.lengths.tolist()) if grid.detail else ()


def limit_requirements(grid: Grid, settings: Settings, forest: Forest | None = None) -> list[Requirement]:
    """The settings' own. Raises InputError if they lie outside the grid or cover too much of it.

    Without the `forest`, which comes from `with_rules`, each has one part of unknown size.
    """
    parts = regions_of(forest, settings).parts if forest and settings.limits else None
    found = [
        Requirement(
            key=f"limit {number + 1} {bound}",
            limit=limit,
            bound=SHARES.get(bound, bound),
            figure=getattr(limit, bound),
            runs=runs_of(
                grid,
                grid.periods_in(limit.years, settings.inventory_date, "limits"),
                limit.over_years,
                by_period=bound in _CHANGES,
            ),
            number=number,
            parts=parts[number] if parts else (Part("", number + 1, np.nan),),
            is_share=bound in SHARES,
            own=settings.outputs.get(limit.on),
            lengths=_lengths(grid),
        )
        for number, limit in enumerate(settings.limits)
        for bound in BOUNDS
        if getattr(limit, bound) is not None
    ]
    check_count(found)
    return found


def _counts(requirements: Collection[Requirement]) -> Ints:
    return np.array([len(one.runs) * len(one.parts) * one.has_rows for one in requirements], np.intp)


def _repeated(requirements: Collection[Requirement]) -> Flags:
    columns = np.array([one.limit.for_each or "" for one in requirements], str)
    counts = _counts(requirements)
    named = dict.fromkeys(columns[columns != ""].tolist())
    largest = max(named, key=lambda name: counts[columns == name].sum(), default="")
    return (columns == largest) & (columns != "")


def check_count(requirements: Collection[Requirement]) -> None:
    counts = _counts(requirements)
    repeated = _repeated(requirements)
    # The rows of one part count with the others.
    in_one_part = counts // [len(one.parts) for one in requirements] if len(counts) else counts
    count = int(np.where(repeated, in_one_part, counts).sum())
    if count > MOST_ROWS:
        has_second_column = any(one.limit.for_each for one in compress(requirements, ~repeated))
        message = Message(
            "estate.two-columns" if has_second_column else "estate.too-many-rows", count=count, most=MOST_ROWS
        )
    elif (count := int(counts[repeated].sum())) > MOST_REPEATED_ROWS:
        message = Message("estate.too-many-repeats", count=count, most=MOST_REPEATED_ROWS)
    else:
        return
    raise InputError(Fault(message, setting="limits"))
