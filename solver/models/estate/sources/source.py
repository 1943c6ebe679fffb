"""What a source of graphs offers. An estate is built from one for each kind of stand that it has."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints
from solver.common.errors import Fault
from solver.common.messages import Message
from solver.inputs.carbon import Factors
from solver.models.estate.core.estate import Estate, depths_with
from solver.models.estate.core.graph import StandGraph, Stands
from solver.models.estate.core.grid import Grid
from solver.models.estate.sources.stand_table import StandTable


class Prospects(NamedTuple):
    """What each of some stands is good for, a hectare.

    rotation [years], land_value: those of the best next crop on bare land, or NaN if there is none.
    regulated_stock [m³], long_run_yield [m³ a year]: what would stand, and be cut, in the long run.
    least_stock [m³]: what a plan leaves standing by default, unless there is less today.
    long_run_supply: the part of that yield which is of the product that is promised, or else all of it.
    largest_clearcut [m³]: once it is ripe, in today's crop or the next.
    volume, stock [m³], carbon [t of CO₂]: today. The stock is counted as the plan counts its wood.
    is_given_up: whether the land may stay bare, and does not pay for planting.
    """

    rotation: Floats
    land_value: Floats
    regulated_stock: Floats
    least_stock: Floats
    long_run_yield: Floats
    long_run_supply: Floats
    largest_clearcut: Floats
    volume: Floats
    stock: Floats
    carbon: Floats
    is_given_up: Flags


@dataclass(frozen=True, eq=False, kw_only=True)
class Written:
    """The graph of the stands at some `places` of a source's table.

    may_open: as in `Outline`, for each block of the graph.
    rotations: by crop that suits some of them, the `area` on which it does and the `years` times that.
    prescriptions: for each choice in the stands' first states, its place in the forest's table.
    """

    places: Ints
    graph: StandGraph
    stands: Stands
    prospects: Prospects
    may_open: Flags
    rotations: pd.DataFrame = field(default_factory=lambda: pd.DataFrame({"area": [], "years": []}))
    prescriptions: Ints = field(default_factory=lambda: np.zeros(0, np.intp))


def first_openings(graph: StandGraph) -> Flags:
    """`Written.may_open`, where every clearcut leads out of a stand's own block."""
    may_open = depths_with(graph, np.arange(len(graph.first)), graph.opens)
    may_open[:, -1] = graph.first[:, -1] > graph.first[:, -2]
    return may_open


class Cycles(NamedTuple):
    """The `years` between the main cuts of each kind of stand, and how many such cuts come `a_year`."""

    years: Floats
    a_year: float


class Source(StandTable, ABC):
    """Planned stands of one kind. `zone` has an entry for each, as in `Stands`."""

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """What its growth is called, as in `Assumptions.growth_sources`."""

    @property
    @abstractmethod
    def provenance(self) -> tuple[Message, ...]:
        """Where its growth comes from, and how far to trust it."""

    @property
    @abstractmethod
    def without_carbon(self) -> Fault | None:
        """Why its carbon cannot be counted, if so."""

    @property
    def carbon_factors(self) -> Factors:
        """Those of its crops."""
        return Factors({})

    @property
    def is_lasting(self) -> bool:
        """Whether it knows what its stands can yield for ever. If not, its prospects are the horizon's."""
        return True

    def wood(self, names: Iterable[str]) -> dict[str, float]:
        """The tonnes of CO₂ in a m³ of log, for those of some crops' `names` that are its own."""
        return {}

    def own_grid(self) -> Grid | None:
        """The periods, if its figures hold for no others. Raises InputError if the settings differ."""
        return None

    def cycles(self, zone: Ints) -> Cycles:
        """What a grid is fitted to, if no source has its `own_grid`."""
        return Cycles(np.zeros(0), 0.0)

    @abstractmethod
    def written(self, zone: Ints, grid: Grid, labels: dict[str, int]) -> Iterator[Written]:
        """Every stand once. `labels` numbers the names in the graphs, and gains any that it lacks."""

    @abstractmethod
    def notices(self, estate: Estate, prospects: Prospects) -> Iterator[Message]:
        """`prospects` are those of its own stands."""

    @abstractmethod
    def findings(self, estate: Estate, rotations: pd.Series) -> Iterator[Message]:
        """What was made of its stands, in sentences. `rotations` are as in `BuiltEstate`."""

    @abstractmethod
    def coming_growth(self) -> Floats:
        """The m³/ha that each adds in the coming year, before any cut, or NaN if that is not known."""

    @abstractmethod
    def unfelled_carbon(self, grid: Grid) -> Floats:
        """The tonnes of CO₂ in all of them at each period's end, if as little were cut as may be."""
