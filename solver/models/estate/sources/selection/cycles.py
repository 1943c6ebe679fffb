"""One crop under selection as a graph. In each period a stand is cut to its residual, or grows on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.inputs.estate_settings import Selection
from solver.inputs.selection import grown
from solver.models.estate.core.drafting import Arcs, Draft
from solver.models.estate.core.graph import GROW
from solver.models.estate.core.grid import Grid
from solver.models.estate.sources.selection.windows import window
from solver.plans.operations import SELECTION_CUT


@dataclass(frozen=True, eq=False)
class CycleArcs:
    """Writes into a `draft` whose block 0 is shared.

    sold: the outputs of cutting so many m³/ha.
    standing: those of a period that starts and ends with so many m³/ha.
    """

    draft: Draft
    grid: Grid
    selection: Selection
    label: int
    sold: Callable[[Floats], dict[str, Floats]]
    standing: Callable[[Floats, Floats], dict[str, Floats]]

    @cached_property
    def _after_cut(self) -> Ints:
        """The state after a cut in each short period, and then after one in any other."""
        period = np.arange(self.grid.short + 1)
        is_dated = period < self.grid.short
        return self.draft.add_states(0 * period, period + 1, -1 * is_dated, is_dated)

    def add_later_cuts(self) -> None:
        grid = self.grid
        cut = np.arange(grid.short + 1)
        time = grid.times(grid.short + 1)
        first, last = window(grid, time + self.selection.cycle[0], time + self.selection.cycle[1], cut + 1)
        residual = np.full(len(cut), self.selection.residual)
        self._add(self._after_cut, 0 * cut, cut < grid.short, cut + 1, (time, residual), (first, last))

    def add_first_cuts(self, volume: Floats, first: Ints, last: Ints) -> Ints:
        """Returns the starts of own blocks from 1, with so many m³/ha today and these periods for a cut."""
        block = 1 + np.arange(len(volume))
        start = self.draft.add_states(block, 0)
        self._add(start, block, block < 0, 0 * block, (0 * volume, volume), (first, last))
        return start

    def _add(
        self,
        state: Ints,
        block: Ints,
        is_dated: np.ndarray,
        period: Ints,
        known: tuple[Floats, Floats],
        periods: tuple[Ints, Ints],
    ) -> None:
        """From states in their `period` to a cut within `periods`. `known` is a time and the m³/ha then."""
        state = state.copy()
        first, last = periods
        times = self.grid.times(int(last.max()) + 1)
        edges = self.grid.edges(len(times))
        for now in range(int(period.min()), len(times)):
            live = (period <= now) & (now <= last)
            before, at_cut, after = (
                grown(known[1], time - known[0], self.selection)
                for time in (edges[now], times[now], edges[now + 1])
            )
            if (cuts := live & (now >= first)).any():
                left = grown(
                    np.full(cuts.sum(), self.selection.residual), edges[now + 1] - times[now], self.selection
                )
                amounts = self.sold(at_cut[cuts] - self.selection.residual) | self.standing(
                    before[cuts], left
                )
                following = np.full(cuts.sum(), self._after_cut[min(now, self.grid.short)])
                self._add_arcs(state[cuts], following, amounts, SELECTION_CUT)
            if (waits := live & (now < last)).any():
                following = self.draft.add_states(
                    block[waits], now + 1, -1 * is_dated[waits], is_dated[waits]
                )
                self._add_arcs(state[waits], following, self.standing(before[waits], after[waits]), GROW)
                state[waits] = following

    def _add_arcs(self, state: Ints, following: Ints, amounts: dict[str, Floats], action: int) -> None:
        self.draft.add_arcs(Arcs(state, following, self.label, self.label, amounts, action, periods=1))
