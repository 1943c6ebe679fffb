"""From a plan that divides a few stands to one of whole stands: which searches are made, and how hard."""

import itertools
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.progress import Progress
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.dividing import fewest_divided
from solver.models.estate.divided.holdings import has_many_holdings
from solver.models.estate.divided.master import VALUE, Master, Solution
from solver.models.estate.rows.requirements import KEPT_STOCK, SUPPLY
from solver.models.estate.whole.aims import Levels, WholePlan, usual_amounts
from solver.models.estate.whole.ceiling import supply_ceiling
from solver.models.estate.whole.course import Course, course_of
from solver.models.estate.whole.drawing import EFFORTS, drawn_plan
from solver.models.estate.whole.exchanging import exchanged
from solver.models.estate.whole.improving import Improver
from solver.models.estate.whole.lookahead import BeamUse, beam_use
from solver.models.estate.whole.network import Network, in_units, network_of, steps_at_most
from solver.models.estate.whole.overshoot import NO_OVERSHOOT, USUAL_OVERSHOOT, Overshoot
from solver.models.estate.whole.pieces import Pieces

# Stands whose paths may change, beside those that were divided. The rest of a large forest stays as it is.
_FREE_STANDS = 400
# Chains take fewer if those have more steps than this, before any are merged.
_MOST_STEPS = 6_000_000
# Gaps, as shares of the value: one that needs no chains, how much more will do after each round of them, and
# one that gets the whole of a round's work.
_SMALL_GAP = 1e-3
_GAP_A_ROUND = 0.003
_WIDE_GAP = 0.02
# No wider gap than this will do. So many stands can nearly always reach it, and get more rounds to do so.
FAIR_GAP = 0.0042
MANY_STANDS = 100
_MORE_ROUNDS = 2
# That work, in entries read, of which a processor does about 150 million a second. By their number, stands
# get the work of so many. Fewer periods than the last figure get less.
_WORK_A_STAND = 3e5
_AS_MANY = {0: 0, 20: 75, 75: 75, 400: 400}
_USUAL_PERIODS = 20
# A shortfall of an objective, as a share of a row's size, that counts as none: in a search of up to so many
# rounds, and in a longer one.
_ORDINARY_ROUNDS = 2
_NEAR_AIM = (0.008, 0.002)
# The rows that an attempt leaves shortest get paths of their own.
_MOST_WANTING = 5
# The share of the greatest supply beyond which shadow prices are too steep to guide a search.
_STEEP = 0.994
# The share of a round's work that the wave gets, by the operations in a period.
_WAVE_SHARE = {2.0: 0.1, 4.0: 0.7, 20.0: 0.85}
# Below this share, later rounds go on from the nearest plan with no wave.
_LEAST_WAVE = 0.25
# The share of a round's work that chains get after a beam that missed its aim, and after one that reached it.
_AFTER_BEAM = (0.5, 0.03)
# Shares of the value: the gap that gets a beam its trial, and the gain by which it passes.
_GAP_FOR_TRIAL = 0.01
_GAIN_OF_TRIAL = 0.005
# The seeds of further searches, which must not repeat the rounds that found the plan, nor one another.
_LATER_SEEDS = range(100, 2000)
# Rounds of chains that are made, however few are asked for, while a limit is broken.
_ROUNDS_IF_BROKEN = 3
# The first of those gets this share of a round's work, which mostly does.
_FIRST_MENDING = 0.3
_MOST_KNOWN = 8
# Of the plans that rounds end with, so many are kept for the frontier, in a forest of up to so many pieces.
_MOST_MET = 200
_MOST_PIECES_MET = 2000
# Chains were better than annealing at 55 periods, and worse at 200.
_MOST_PERIODS = 120
# A frontier ends short of its top by this share of an operation, but by no more than the share of the supply.
_SHORT_OF_TOP = (0.1, 0.005)
# The power of its share by which a path is drawn.
_FAVOUR = 3
# Among more stands, one that yields over a period's floor makes little difference to the greatest supply.
_MOST_FOR_CEILING = 100


def _better(plans: Iterable[WholePlan]) -> WholePlan:
    plans = list(plans)
    nearest = min(plans, key=lambda one: (one.short, -one.nearest_value))
    best = min(plans, key=lambda one: (one.lacking, -one.merit))
    return replace(nearest, parts=best.parts, lacking=best.lacking, merit=best.merit)


def _promising(best: WholePlan, latest: WholePlan) -> WholePlan:
    """The one to go on from. A plan that just breaks a limit may be mended for less than it leads by."""
    return latest if latest.lacking and latest.merit > best.merit and not best.lacking else best


class WholeSearch:
    """It takes and gives plans by stands. Within it, each of the `pieces` is a stand."""

    def __init__(self, master: Master, pieces: Pieces) -> None:
        self._master = master
        self._pieces = pieces
        self._programme = pieces.programme
        self._networks: dict[bytes, Network] = {}
        # Plans that kept the limits, from which to go on where a fresh start does not.
        self._known: deque[Parts] = deque(maxlen=_MOST_KNOWN)
        self._greatest: dict[bytes, float] = {}
        self._met: deque[tuple[Parts, Levels]] = deque(
            maxlen=_MOST_MET * (self._programme.size <= _MOST_PIECES_MET)
        )
        self._later_seeds = itertools.cycle(_LATER_SEEDS)

    def met(self) -> list[Parts]:
        """The plans that rounds have ended with since the last call. They keep the limits."""
        plans = [self._pieces.joined(parts, aim.levels, aim.row_size) for parts, aim in self._met]
        self._met.clear()
        return plans

    @property
    def suits_chains(self) -> bool:
        """Under fire or over a long horizon a move changes many rows, and more annealing does better."""
        return not self._programme.estate.has_fire and self._programme.periods <= _MOST_PERIODS

    @property
    def only_mends(self) -> bool:
        """Among many farms, chains move too few of each one's stands to gain what their time is worth."""
        return has_many_holdings(self._programme) and self._programme.size > 2 * _FREE_STANDS

    @cached_property
    def _beam(self) -> BeamUse:
        return beam_use(self._programme) if self.suits_chains else BeamUse.NEVER

    @property
    def uses_beam(self) -> bool:
        """Whether each round starts with a beam search, in place of a wave."""
        return self._beam is BeamUse.LEADING

    def _after_trial(self, found: WholePlan, start: WholePlan, aim: Levels) -> WholePlan:
        """`found`, or if its gap is wide, a better plan that a beam on trial makes from the same `start`."""
        if self._gap(found, aim, np.inf) <= _GAP_FOR_TRIAL or self._beam is not BeamUse.ON_TRIAL:
            return found
        self._beam = BeamUse.LEADING
        new = self._improved(start, aim, 1)
        if new.lacking or not (found.lacking or new.merit > found.merit + _GAIN_OF_TRIAL * aim.value_size):
            self._beam = BeamUse.NEVER
        return _better([found, new])

    def _course(self, aim: Levels, unit: Floats) -> Course | None:
        master = self._master
        if master.programme.rows.spread and (solution := master.solve(VALUE, aim.levels)):
            return course_of(aim, master.programme.totals(master.parts(solution))[0], unit)
        return None

    def _redrawn(self, found: WholePlan, aim: Levels, divided: Parts, rounds: int) -> WholePlan:
        """`found` or a better plan, from one greater effort of annealing, or two in a longer search."""
        wanting = np.zeros(0, np.intp)
        for seed, effort in enumerate(EFFORTS[1 : 1 + (rounds > 0) + (rounds > _ORDINARY_ROUNDS)], 1):
            if found.lacking or self._gap(found, aim, _NEAR_AIM[0]) <= _SMALL_GAP / 2 + (seed > 1) * FAIR_GAP:
                break
            wanting = np.union1d(wanting, _short_rows(aim, found.parts)[:_MOST_WANTING])
            free = self._spread(_FREE_STANDS)
            found = _better(
                [found, drawn_plan(aim, divided, free, replace(effort, margin=0.0), seed, wanting)]
            )
        return found

    def _aim(self, solution: Solution, levels: Floats, hard: bool) -> Levels:
        master = self._master
        return Levels(
            self._programme, levels, hard, solution.shadow_prices, master.row_size, master.value_size
        )

    def plan(
        self, divided: Parts, solution: Solution, levels: Floats, rounds: int, hard: bool = False
    ) -> WholePlan:
        """A plan of whole stands near `divided`, which is `solution` stand by stand.

        It aims at the objectives' `levels`, and may fall a little short of them unless they are `hard`.
        It makes at most so many `rounds` of chains, or a few if a limit is broken.
        """
        if len(divided.stand) == self._master.programme.size:
            return WholePlan(divided, 0.0, solution.value)
        divided = self._pieces.cut(divided)
        aim = self._aim(solution, levels, hard)
        rounds *= not self.only_mends
        wanting = np.zeros(0, np.intp)
        found = drawn_plan(aim, divided, self._spread(_FREE_STANDS), EFFORTS[0], 0, wanting)
        if not self.suits_chains:
            found = self._redrawn(found, aim, divided, rounds)
            rounds = 0
        start = found
        found = self._improved(start, aim, rounds)
        # Near an objective's top the gap is wide for any search, so the trial is on the limits alone.
        if not np.isfinite(levels[:KEPT_STOCK]).any():
            found = self._after_trial(found, start, aim)
        if found.lacking and self._known:
            known = _better(aim.judged(one, one) for one in self._known)
            found = found if known.lacking else self._improved(known, aim, min(rounds, 1))
        for seed, harder in enumerate(EFFORTS[1:], 1):
            if not found.lacking:
                break
            wanting = np.union1d(wanting, _short_rows(aim, found.parts)[:_MOST_WANTING])
            again = drawn_plan(aim, divided, self._spread(_FREE_STANDS), harder, seed, wanting)
            found = _better([found, again])
            found = found if found.lacking else self._improved(found, aim, rounds)
        self._known.extend([found.parts] * (not found.lacking))
        return self._by_stands(found, aim)

    def further(
        self, parts: Parts, solution: Solution, levels: Floats, rounds: int, enough: float, progress: Progress
    ) -> WholePlan:
        """`parts`, which reach the `levels`, or a better plan that does, after some `rounds` of chains.

        They end at a gap that is small `enough`, as a share of the value.
        """
        aim = self._aim(solution, levels, False)
        pieces = self._pieces.cut(parts)
        found = aim.judged(pieces, pieces)
        if rounds > _ORDINARY_ROUNDS:
            pieces = self._after_trial(found, found, aim).nearest or pieces
            found = aim.judged(pieces, pieces)
        overshoot = Overshoot()
        new = found
        for number in range(rounds):
            if found.lacking or self._gap(found, aim, np.inf) <= enough:
                break
            # Rounds start afresh. Among many stands, every other one starts from the best plan so far.
            is_fresh = number % 2 or self._programme.size < MANY_STANDS
            own = overshoot if is_fresh else NO_OVERSHOOT
            new = self._round(_promising(found, new), aim, 1.0, own, next(self._later_seeds))
            overshoot = overshoot.after(self._missed(new, aim)) if is_fresh else overshoot
            nearest = _better([found, new]).nearest or found.parts
            found = aim.judged(nearest, nearest)
            progress((number + 1) / rounds)
        return self._by_stands(found, aim)

    def exchanged(self, parts: Parts, solution: Solution, levels: Floats) -> WholePlan:
        """`parts`, which reach the `levels`, or a better plan that does, with other prescriptions."""
        aim = self._aim(solution, levels, True)
        found = exchanged(aim, self._pieces.cut(parts), self._master.value_bound(levels))
        return self._by_stands(aim.judged(found, found), aim)

    def _by_stands(self, found: WholePlan, aim: Levels) -> WholePlan:
        parts = self._pieces.joined(found.parts, aim.levels, aim.row_size)
        nearest = found.nearest and self._pieces.joined(found.nearest, aim.levels, aim.row_size)
        return replace(found, parts=parts, nearest=nearest)

    def supply_within_reach(self, top: float) -> float:
        """About the most m³ a year that whole stands can promise, if divided ones can promise `top`."""
        programme = self._programme
        requirement = programme.rows.requirement
        free = programme.best(
            programme.prices(np.zeros(len(requirement))), self._spread(_FREE_STANDS), with_chance=True
        )
        operation = usual_amounts(programme.each_sparse(free)[1], requirement)[requirement == SUPPLY].max()
        short = min(_SHORT_OF_TOP[0] * operation, _SHORT_OF_TOP[1] * top)
        return (top - short) / (1 + USUAL_OVERSHOOT.share(operation, top))

    def supply_ceiling(self, divided: Solution) -> float:
        """The m³ a year that no plan of whole stands can pass. `divided` is the greatest supply of others."""
        programme = self._programme
        rows = programme.rows
        is_whole = self._pieces.are_stands and not programme.estate.has_fire
        if not is_whole or programme.size > _MOST_FOR_CEILING or steps_at_most(programme).sum() > _MOST_STEPS:
            return divided.bound
        network = self._network(programme.order)
        is_supply = rows.requirement == SUPPLY
        if not 0 < divided.bound < network.amount[is_supply[network.row]].max(initial=0):
            return divided.bound
        needed = rows.levels[rows.requirement] - rows.offset
        return supply_ceiling(
            network, is_supply, needed, self._master.row_size, divided.shadow_prices, divided.bound
        )

    def _spread(self, count: int) -> Ints:
        """So many stands of all kinds, in `Programme.order`."""
        order = self._programme.order
        return order[np.unique(np.linspace(0, len(order) - 1, count).round().astype(np.intp))]

    def _free(self, aim: Levels, start: Parts) -> Ints:
        """The stands for chains. If only some can mend the broken limits, those come first."""
        programme = self._programme
        count = min(_FREE_STANDS, _MOST_STEPS // int(steps_at_most(programme).mean()))
        order = programme.order
        short = _short_rows(replace(aim, levels=programme.rows.levels), start)
        counted = programme.rows.counted[:, short]
        zones = np.flatnonzero(counted[:, ~counted.all(axis=0)].sum(axis=1))
        needed = order[np.isin(programme.zone[order], zones)]
        needed = needed[:: len(needed) // max(count, 1) + 1] if len(order) > count else needed[:0]
        return order[np.isin(order, np.r_[needed, self._spread(count - len(needed))])]

    def _network(self, stands: Ints) -> Network:
        if stands.tobytes() not in self._networks:
            self._networks = {stands.tobytes(): network_of(self._programme, stands)}
        return self._networks[stands.tobytes()]

    def _ahead(self, aim: Levels, operation: float, overshoot: Overshoot) -> tuple[Solution, Floats] | None:
        """The divided plan whose supply is what whole stands must cut to promise the aim's, and its levels.

        `operation` [m³ a year] is what one typically adds to a row. Returns None if it would hardly differ.
        """
        supply = aim.levels[SUPPLY]
        if not (share := overshoot.share(operation, supply)):
            return None
        levels = aim.levels.copy()
        levels[SUPPLY] = -np.inf
        if levels.tobytes() not in self._greatest:
            top = self._master.solve(SUPPLY, levels)
            self._greatest[levels.tobytes()] = top.reached if top else 0.0
        levels[SUPPLY] = min(supply * (1 + share), _STEEP * self._greatest[levels.tobytes()])
        solution = self._master.solve(VALUE, levels) if levels[SUPPLY] > supply else None
        return (solution, levels) if solution else None

    def _gap(self, found: WholePlan, aim: Levels, near: float) -> float:
        """Of the best plan at the scores that it has, as a share of the value.

        A shortfall of the objectives adds to it, as a share of their rows, unless that is within `near`.
        """
        if found.lacking:
            return np.inf
        _, value, sums = self._programme.totals(found.parts)
        rows = self._programme.rows
        levels = np.minimum(aim.levels, rows.lowest(sums + rows.offset))
        gap = max(self._master.value_bound(levels) - value, 0) / aim.value_size
        return gap + (found.short > near) * found.short

    def _missed(self, found: WholePlan, aim: Levels) -> float:
        """The share by which the best plan is short. The nearest may have been forced to the aim."""
        return aim.judged(found.parts, found.parts).short

    def _improved(self, found: WholePlan, aim: Levels, rounds: int) -> WholePlan:
        """`found` or a better plan, after some rounds of chains.

        It ends once the gap is small, and asks less of each round than of the last.
        """
        overshoot = Overshoot()
        new = found
        near = _NEAR_AIM[rounds > _ORDINARY_ROUNDS]
        rounds *= _MORE_ROUNDS if self._programme.size >= MANY_STANDS else 1
        # A second beam seldom betters the first.
        rounds = (rounds + 1) // 2 if self.uses_beam else rounds
        for number in range(max(rounds, _ROUNDS_IF_BROKEN)):
            gap = self._gap(found, aim, near)
            if gap <= min(_SMALL_GAP + number * _GAP_A_ROUND, FAIR_GAP) or (
                number >= rounds and not found.lacking
            ):
                break
            share = _FIRST_MENDING if found.lacking and not number else min(gap / _WIDE_GAP, 1) ** 0.5
            new = self._round(_promising(found, new), aim, share, overshoot, number)
            overshoot = overshoot.after(self._missed(new, aim))
            found = _better([found, new])
        return found

    def _round(
        self, found: WholePlan, aim: Levels, share: float, overshoot: Overshoot, seed: int
    ) -> WholePlan:
        """A wave and then reweighing, with this `share` of the usual work."""
        programme = self._programme
        rows = programme.rows
        asked = aim.asked
        start = found.parts
        stands = self._free(aim, start)
        if not len(stands):
            return found
        sums = programme.each_sparse(start.rows(np.isin(start.stand, stands)))[1]
        every_unit = usual_amounts(sums, rows.requirement)
        unit = every_unit[asked]
        is_supply = rows.requirement == SUPPLY
        operation = every_unit[is_supply].max(initial=0)
        operations = np.count_nonzero(start.path[np.isin(start.stand, stands)]) / programme.periods
        waving = float(np.interp(operations, list(_WAVE_SHARE), list(_WAVE_SHARE.values())))
        guide = aim
        margin = np.zeros(len(rows))
        if self.uses_beam or (seed and waving < _LEAST_WAVE):
            start = found.nearest or start
            waving = 0
        elif not (seed and found.lacking) and (ahead := self._ahead(aim, operation, overshoot)):
            higher = self._aim(*ahead, False)
            divided = self._pieces.cut(fewest_divided(self._master, self._master.parts(ahead[0]), ahead[1]))
            start = _rounded(divided, seed)
            guide = replace(higher, levels=aim.levels, hard=aim.hard)
            margin[is_supply] = ahead[1][SUPPLY] - aim.levels[SUPPLY]
        start = start.rows(np.argsort(start.stand))
        improver = Improver(
            in_units(self._network(stands), asked, unit, aim.money),
            guide.targets(unit, 0.0, 0.0),
            start.path[stands] & programme.estate.market.arc_bits,
            aim.slack(programme.totals(start)[2])[asked] / unit,
            rows.period[asked],
            min(2 * int(np.diff(sums.indptr).max()) + 4, len(unit)),
        )
        as_many = np.interp(len(stands), list(_AS_MANY), list(_AS_MANY.values()))
        work = share * _WORK_A_STAND * as_many * min(programme.periods / _USUAL_PERIODS, 1)
        if self.uses_beam:
            work *= _AFTER_BEAM[improver.beam(self._course(aim, unit), share, seed)]
        if waving:
            improver.wave(work * waving, margin[asked] / unit, seed << 20)
        improver.reweigh(work * (1 - waving), waving, seed << 20)

        def plan(paths: Ints) -> Parts:
            path = start.path.copy()
            path[stands] = paths
            return programme.routed(replace(start, path=path), programme.route_prices)

        new = aim.judged(plan(improver.kept.best), plan(improver.kept.nearest))
        self._met.extend((one, aim) for one in (None if new.lacking else new.parts, new.nearest) if one)
        return new


def _rounded(divided: Parts, seed: int) -> Parts:
    """Each stand whole, on one of its paths, drawn by their shares. Annealing would stray further from it."""
    draws = np.random.default_rng(seed).exponential(size=len(divided.stand)) / divided.share**_FAVOUR
    order = np.lexsort((draws, divided.stand))
    chosen = divided.rows(order[np.unique(divided.stand[order], return_index=True)[1]])
    return replace(chosen, share=np.ones(len(chosen.stand)))


def _short_rows(aim: Levels, parts: Parts) -> Ints:
    """The shortest first."""
    short = -aim.slack(aim.programme.totals(parts)[2]) / aim.row_size
    worst = np.argsort(-short, kind="stable")
    return worst[short[worst] > 1e-9]
