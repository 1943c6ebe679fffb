"""The best way to share out the wood of settled work. The master finds it, as it would a plan."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.models.estate.core.market import OUTLETS, ROUTE_BIT, TARGET, routes_in
from solver.models.estate.core.parts import Parts
from solver.models.estate.core.schedule import Schedule
from solver.models.estate.divided.dividing import fewest_divided
from solver.models.estate.divided.master import VALUE, Master
from solver.models.estate.divided.programme import Programme, with_stands
from solver.models.estate.rows.requirements import SUPPLY

# A share of the greatest supply at a mill, which rounding could put out of the master's reach.
_HAIR = 1e-8


@dataclass(frozen=True, eq=False, kw_only=True)
class _Settled(Programme):
    """Its stands are the parts of the `work`, and they answer prices only with their routes."""

    work: Parts

    @cached_property
    def listed(self) -> None:
        return None

    def _recursed(self, prices: Floats, stands: Ints, weight: float, with_chance: bool) -> tuple[Parts, Ints]:
        own = Parts(stands, np.ones(len(stands)), self.work.path[stands], self.work.after_chance)
        return self.routed(own, prices), np.zeros(len(stands), np.intp)

    def best(self, prices: Floats, stands: Ints, weight: float = 1.0, with_chance: bool = False) -> Parts:
        return self._best(prices, stands, weight, with_chance)[0]

    def completed(self, parts: Parts, prices: Floats) -> Parts:
        """Burnt land that the work never reaches keeps its paths as they are."""
        usual = self.work.after_chance
        own = parts.after_chance
        if usual and own:
            usual = Parts.joined([own, usual.rows(~np.isin(usual.stand, own.stand))])
        return replace(parts, after_chance=usual and usual.rows(np.argsort(usual.stand, kind="stable")))


def depends_on_routes(programme: Programme) -> Flags:
    """Whether each requirement's rows do."""
    market = programme.estate.market
    rows = programme.rows
    targets = np.zeros(programme.cash_values.shape)
    targets[:, market.terms[market.first[OUTLETS] :, TARGET]] = market.routes > 1
    return rows.by_requirement(abs(rows.matrix) @ targets.ravel()) > 0


def rerouted(programme: Programme, parts: Parts, levels: Floats) -> Parts | None:
    """The same work, on the most valuable routes that reach the `levels`, or None if none does.

    A mill's supply comes as near to its level as it can.
    """
    estate = programme.estate
    work = parts.without_routes(estate.market)
    if work.after_chance:
        work = replace(work, after_chance=work.after_chance.without_routes(estate.market))
    own = {field.name: getattr(programme, field.name) for field in fields(Programme)}
    own["estate"] = with_stands(estate, work.stand, work.share)
    master = Master(_Settled(**own, work=work))
    levels = np.where(depends_on_routes(programme), levels, -np.inf)
    if np.isfinite(levels[SUPPLY]) and (most := master.solve(SUPPLY, levels)):
        levels[SUPPLY] = min(levels[SUPPLY], most.reached * (1 - _HAIR))
    solution = master.solve(VALUE, levels)
    if solution is None:
        return None
    found = fewest_divided(master, master.parts(solution), levels)
    return replace(found, stand=work.stand[found.stand], share=found.share * work.share[found.stand])


def with_salvage_routed(programme: Programme, parts: Parts, schedule: Schedule, prices: Floats) -> Parts:
    """For the `parts` of a `schedule` that was made without fire: salvage goes where it pays at `prices`."""
    market = programme.estate.market
    if market.routes == 1:
        return parts
    best = programme.routed(parts, prices).path
    is_cut = np.zeros((len(schedule.stand), programme.periods), bool)
    is_cut[schedule.part, schedule.period] = schedule.volumes > 0
    planned = (routes_in(market, parts.path) - routes_in(market, best)) << ROUTE_BIT
    return replace(parts, path=(best + planned * is_cut[schedule.route_part]).astype(np.int32))
