"""Selection stands that share a crop, and have the same rates of their own or none, as one graph."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints
from solver.inputs.crop_rules import CropRules
from solver.inputs.estate_settings import Selection
from solver.inputs.selection import grown
from solver.models.estate.core.drafting import Draft, within_horizon
from solver.models.estate.core.ending_values import best_policy, ending_values, terms_of
from solver.models.estate.core.graph import Stands
from solver.models.estate.core.grid import Grid
from solver.models.estate.core.outputs import CASH, wood_keys
from solver.models.estate.sources.markets import supplied_keys
from solver.models.estate.sources.selection.cycles import CycleArcs
from solver.models.estate.sources.selection.windows import first_cuts, window
from solver.models.estate.sources.source import Prospects, Written, first_openings
from solver.models.estate.sources.stand_table import StandTable, numbered


@dataclass(frozen=True, eq=False)
class SelectionGraph:
    """The stands at some `places` of `stands`. `carbon` is the tonnes of CO₂ in a standing m³."""

    stands: StandTable
    places: Ints
    crop: CropRules
    selection: Selection
    carbon: float
    grid: Grid

    @property
    def _volume(self) -> Floats:
        return self.stands.column("volume")[self.places]

    def _unless_own(self, name: str, figure: float) -> float:
        return figure * bool(np.isnan(self.stands.column(name)[self.places[0]]))

    @cached_property
    def _shares(self) -> dict[str, float]:
        """Of the volume, by product. A cut takes grown trees, so they are those of the greatest age."""
        own = {name: max(points)[1] / 100 for name, points in (self.crop.shares or {}).items()}
        return {name: own.get(name, 0.0) for name in self.stands.products} | {
            "": max(1 - sum(own.values()), 0)
        }

    def _sold(self, felled: Floats) -> dict[str, Floats]:
        crop = self.crop
        volume = felled * crop.weight * (1 - crop.loss_percent / 100)
        factor = self._unless_own("price", self.stands.settings.price_factor)
        prices = {name: factor * crop.products.get(name, crop.price or 0.0) for name in self._shares}
        amounts: dict[str, Floats] = {}
        for name, (wood, worth) in wood_keys(self.stands.products).items():
            amounts |= {wood: volume * self._shares[name], worth: volume * self._shares[name] * prices[name]}
        return amounts | {
            "volume": volume,
            "revenue": volume * sum(share * prices[name] for name, share in self._shares.items()),
            "cost": np.full(len(volume), crop.thinning_cost),
            "logging": volume * self._unless_own("thinning_logging_cost", crop.thinning_logging_cost),
            "haulage": volume * self._unless_own("haulage_cost", crop.haulage_cost),
            "thinned_volume": volume,
        }

    def _standing(self, before: Floats, after: Floats) -> dict[str, Floats]:
        return {
            "stock": after * self.crop.weight,
            "carbon": after * self.carbon,
            "carbon_income": (after - before) * self.carbon * self.stands.settings.carbon_price,
        }

    def written(self, zone: Ints, label: int) -> Written:
        """`zone` has an entry for each of all the `stands`."""
        stands = self.stands
        grid = self.grid
        count = len(self.places)
        draft = Draft(stands.outputs, 1, 1 + count)
        arcs = CycleArcs(draft, grid, self.selection, label, self._sold, self._standing)
        arcs.add_later_cuts()
        start = arcs.add_first_cuts(
            self._volume, *first_cuts(stands.table.iloc[self.places], stands.settings, self.selection, grid)
        )
        graph, position = draft.finished(grid.count)

        market = stands.trade.market(stands.keys, grid, "burnt_area" in stands.keys)
        is_scaled = np.array([one.is_scaled for one in stands.outputs])
        growth = 1 + stands.settings.interest
        terms = terms_of(
            graph,
            market,
            np.array([CASH.get(key, 0.0) for key in stands.keys]),
            is_scaled,
            growth**-grid.period,
        )
        rates = stands.trade.rates[self.places]
        price_class = numbered(zone[self.places], stands.rate_class[self.places])
        class_rates = np.ascontiguousarray(rates[np.unique(price_class, return_index=True)[1], :, None])
        policy = best_policy(graph, terms, np.zeros(len(class_rates), np.intp), class_rates)
        blocks = np.c_[1 + np.arange(count), np.zeros(count, np.intp), price_class]
        own_ending, shared_ending, ending = ending_values(
            graph, terms, policy, blocks, np.ones(count), class_rates, grid.count
        )
        placed = Stands(
            start=position[start],
            own_block=blocks[:, 0],
            shared_block=blocks[:, 1],
            area=stands.column("area")[self.places],
            zone=zone[self.places],
            scale=np.ones(count),
            rates=rates,
            price_class=price_class,
            own_ending=own_ending,
            shared_ending=shared_ending,
            ending=ending * growth ** -grid.times(grid.count + 1)[-1],
            first_entry=np.zeros(len(class_rates) + 1, np.intp),
            entry_state=np.zeros((0, 1), np.intp),
            is_scaled=is_scaled,
            market=market,
        )
        graph, placed = within_horizon(graph, placed, grid.count)
        may_open = first_openings(graph)
        may_open[:, -1] = True
        area = placed.area.sum()
        return Written(
            places=self.places,
            graph=graph,
            stands=placed,
            prospects=self._prospects(),
            may_open=may_open,
            rotations=pd.DataFrame({"area": area, "years": area * self._best_cycle}, [self.crop.name]),
        )

    @cached_property
    def _best_cycle(self) -> float:
        """The years that pay best for ever at the forest's own figures, of those that the grid allows."""
        period = self.grid.period
        whole = Grid(1, period, 0.0)
        shortest, longest = np.array(self.selection.cycle)[:, None]
        first, last = window(whole, shortest, longest, 1)
        years = period * np.arange(first[0], last[0] + 1)
        sold = self._sold(grown(self.selection.residual, years, self.selection) - self.selection.residual)
        cash = np.sum([weight * sold[key] for key, weight in CASH.items() if key in sold], axis=0)
        return float(years[(cash / ((1 + self.stands.settings.interest) ** years - 1)).argmax()])

    def _prospects(self) -> Prospects:
        selection = self.selection
        years = self._best_cycle
        cut = grown(np.array([selection.residual]), years, selection) - selection.residual
        sold = self._sold(cut)
        promised = supplied_keys(self.stands.settings, self.stands.products) or ["volume"]
        # The mean over a cycle, since the growth is in proportion to what the stock lacks of the most.
        stock = selection.most - cut / years * (selection.most - selection.residual) / selection.growth
        each = np.ones(len(self.places))
        return Prospects(
            rotation=np.nan * each,
            land_value=np.nan * each,
            regulated_stock=stock * self.crop.weight * each,
            least_stock=selection.residual * self.crop.weight * each,
            long_run_yield=sold["volume"] / years * each,
            long_run_supply=sum(sold[key] for key in promised) / years * each,
            largest_clearcut=0 * each,
            volume=self._volume,
            stock=self._volume * self.crop.weight,
            carbon=self._volume * self.carbon,
            is_given_up=each < 0,
        )
