"""Planned stands that have prescriptions, as a source of graphs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints, numeric_column
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.growth.models import PRESCRIPTIONS
from solver.inputs.prescribed_actions import ruled_in, works_out_costs
from solver.inputs.prescriptions import Prescriptions
from solver.inputs.retention import retained_shares
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.grid import Grid
from solver.models.estate.core.outputs import wood_keys
from solver.models.estate.sources.markets import supplied_keys
from solver.models.estate.sources.prescriptions import doubts
from solver.models.estate.sources.prescriptions.amounts import (
    PrescribedAmounts,
    action_places,
)
from solver.models.estate.sources.prescriptions.chains import chains_of, first_clearcuts, placed
from solver.models.estate.sources.prescriptions.timing import grid_of_table, periods_of
from solver.models.estate.sources.source import Prospects, Source, Written
from solver.plans.operations import CLEARCUT

# Prescriptions times years. Drafting a batch takes several times the memory of its graph.
_CELLS_A_BATCH = 200_000


@dataclass(frozen=True, eq=False, kw_only=True)
class PrescribedStands(Source):
    """Where a stand's area is not known, its whole figures stand for those of one hectare."""

    @property
    def prescriptions(self) -> Prescriptions:
        assert self.forest.prescriptions is not None
        return self.forest.prescriptions

    @property
    def names(self) -> tuple[str, ...]:
        return (PRESCRIPTIONS,)

    @property
    def provenance(self) -> tuple[Message, ...]:
        return (Message("prescriptions.provenance"),)

    @property
    def without_carbon(self) -> Fault | None:
        figures = self.prescriptions.figures
        if "carbon" in figures or ("stock" in figures and self.settings.carbon_per_m3):
            return None
        return Fault(Message("prescriptions.no-carbon"), setting="carbon_per_m3")

    @property
    def is_lasting(self) -> bool:
        return False

    @cached_property
    def own_rates(self) -> dict[str, Floats]:
        """None holds where the table has the money itself, or its value cannot change."""
        table = self.prescriptions
        has_costs = works_out_costs(table, self.settings) and table.value is None
        has_price = "revenue" not in table.figures and table.value is None
        return {
            name: own if (has_price if name == "price" else has_costs) else np.full(len(own), np.nan)
            for name, own in super().own_rates.items()
        }

    def own_grid(self) -> Grid:
        return grid_of_table(self.prescriptions, self.settings)

    @cached_property
    def _area(self) -> Floats:
        """What each one's amounts are multiplied by."""
        area = self.column("area")
        return np.where(np.isnan(area), 1 - retained_shares(self.table, self.settings), area)

    @cached_property
    def _gross(self) -> Floats:
        """As in `PrescribedAmounts`."""
        if not self.prescriptions.is_per_stand:
            return np.ones(len(self.table))
        return np.nan_to_num(numeric_column(self.forest.stands.loc[self.table.index], "area"), nan=1.0)

    def _allowed(self, grid: Grid) -> tuple[Ints, Ints]:
        """As `Prescriptions.rows_of`, for those that keep the rules. Raises InputError if none does."""
        table = self.prescriptions
        rows, stand = table.rows_of(table.places_of(self.table["stand"]))
        if (has_none := np.bincount(stand, minlength=len(self.table)) == 0).any():
            names = listed(self.table["stand"][has_none])
            raise InputError(Fault(Message("prescriptions.none-agrees", stands=names), setting="events"))
        action = action_places(table, self.settings)[table.action[rows]]
        first = first_clearcuts(action, periods_of(table, self.settings, grid), grid.count)
        is_felled = first < grid.count
        is_early = is_felled & (first < grid.first_from(self.column("earliest"))[stand])
        is_late = first > grid.last_by(self.column("latest"))[stand]
        allowed: Flags = ruled_in(table, self.settings)[rows] & ~is_early & ~is_late
        allowed &= ~(is_felled & self.too_large[stand])
        if not (count := np.bincount(stand[allowed], minlength=len(self.table))).all():
            names = listed(self.table["stand"][count == 0])
            raise InputError(Fault(Message("prescriptions.none-allowed", stands=names), setting="rules"))
        return rows[allowed], stand[allowed]

    def _batches(self, grid: Grid) -> Iterator[PrescribedAmounts]:
        rows, stand = self._allowed(grid)
        batch = (
            np.searchsorted(stand, stand) * max(len(self.prescriptions.years), grid.count) // _CELLS_A_BATCH
        )
        for some in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(batch)) + 1):
            yield PrescribedAmounts(self, self.prescriptions, grid, rows[some], stand[some], self._gross)

    def written(self, zone: Ints, grid: Grid, labels: dict[str, int]) -> Iterator[Written]:
        doubts.check_settings(self, self.prescriptions)
        for own in self._batches(grid):
            places, block = np.unique(own.stand, return_inverse=True)
            prospects = self._prospects(own)
            carbon = np.zeros(len(self.table))
            carbon[places] = prospects.carbon
            graph, start, last = chains_of(own, own.of_periods(carbon), labels)
            may_open = np.zeros((len(places) + 1, grid.count + 1), bool)
            may_open[1 + block, first_clearcuts(own.action, own.period, grid.count)] = True
            yield Written(
                places=places,
                graph=graph,
                stands=placed(own, graph, start, last, self._area, zone),
                prospects=prospects,
                may_open=may_open,
                prescriptions=own.rows,
            )

    def _prospects(self, own: PrescribedAmounts) -> Prospects:
        """The yield is that of a stand's most valuable prescription, within the horizon."""
        places, first = np.unique(own.stand, return_index=True)
        best = np.lexsort((-(own.cash_value + own.ending), own.stand))[first]
        cut = own.by_period(own.volume)
        supplied = supplied_keys(self.settings, self.products) or [
            one for one, _ in wood_keys(self.products).values()
        ]
        years = own.grid.horizon.end
        stock = own.stocks("stock")
        # With no row for a year that has gone by, today's is the first one's before its cut.
        before = stock[:, 0] + own.volume[:, 0] * (own.period[0] >= 0 and "stock" in own.table.figures)
        measured = self.column("volume")[places]
        today = np.where(
            np.isnan(measured) | (own.period[0] < 0), np.maximum.reduceat(before, first), measured
        )
        today *= "stock" in own.table.figures
        unknown = np.full(len(places), np.nan)
        return Prospects(
            rotation=unknown,
            land_value=unknown,
            regulated_stock=np.zeros(len(places)),
            least_stock=np.minimum.reduceat(stock[:, -1], first),
            long_run_yield=cut[best].sum(axis=1) / years,
            long_run_supply=np.sum([own.by_period(own.of_operations[key][best]) for key in supplied], (0, 2))
            / years,
            largest_clearcut=own.by_period(own.volume * (own.action == CLEARCUT))[best].max(axis=1),
            volume=today,
            stock=today,
            carbon=np.maximum.reduceat(own.carbon[:, 0], first),
            is_given_up=np.zeros(len(places), bool),
        )

    def notices(self, estate: Estate, prospects: Prospects) -> Iterator[Message]:
        return doubts.notices(self, self.prescriptions, estate.grid)

    def findings(self, estate: Estate, rotations: pd.Series) -> Iterator[Message]:
        table = self.prescriptions
        count = int(np.diff(table.first)[table.places_of(self.table["stand"])].sum())
        years = table.years[table.plan_years(self.settings) >= 1]
        facts = {"stands": len(self.table), "count": count, "first": int(years[0]), "last": int(years[-1])}
        yield Message("prescriptions.found", **facts)

    def coming_growth(self) -> Floats:
        return np.full(len(self.table), np.nan)

    def unfelled_carbon(self, grid: Grid) -> Floats:
        """Under each stand's prescription that cuts least."""
        total = np.zeros(grid.count)
        for own in self._batches(grid):
            places, first = np.unique(own.stand, return_index=True)
            least = np.lexsort((-own.carbon.sum(axis=1), own.by_period(own.volume).sum(axis=1), own.stand))[
                first
            ]
            total += self._area[places] @ own.carbon[least, 1:]
        return total
