"""Bettering a plan of whole stands by chains of moves, in two ways.

A *wave* settles the rows in order of time. Behind its front they are stiff, and ahead they are loose, so each
error is pushed into the future until the horizon takes it. That suits a period with many operations.
*Reweighing* treats all periods alike, and suits a period with few.

Money is in a typical stand's value, and each row in a typical operation. The figures were found by trial, on
made forests of 20, 50 and 300 stands.
"""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.estate.whole import chains
from solver.models.estate.whole.annealing import Targets
from solver.models.estate.whole.chains import Effort, Kept, Penalty
from solver.models.estate.whole.course import Course
from solver.models.estate.whole.lookahead import NEAR_ROW, beam_paths
from solver.models.estate.whole.moves import follow, moves_for
from solver.models.estate.whole.network import Network

# A wave's figures are multiples of a period's usual shadow price, which is taken to be at least this.
_LEAST_PRICE = 0.02
# The rows' stiffness behind the front and far ahead of it, and its fall from one period to the next.
_STIFF = 30.0
_LOOSE = 0.2
_EASING = 0.2
# Behind the front, for each unit that a row is short.
_WALL = 2.0
# What that is multiplied by after each spell that leaves a hard row short.
_WALL_RISE = 1.5
# The periods by which the front moves on. It stays for about two spells of chains and at most for eight, or
# for sixteen while a hard row is short.
_FRONT_STEP = 0.5
_SPELLS = (2, 8, 16)
# It moves on once its rows are so near their levels. Each spell allows that much more above them.
_CLOSE = 0.005
# The periods about the front in which chains start.
_FRONT = (-1, 3)
# As in `Effort`.
_DRAWS = 24
_PATIENCE = 1.0
_WAVE_TEMPERATURE = 1e-3
# A wave aims past a hard row by this much, since it leaves each row a little to either side of its aim.
_SAFETY = 0.015
# Reweighing cools between these, over the number of stands, each of which strays by about the temperature.
_TEMPERATURE = (0.1, 0.02)
# It starts each row's weight at so many times its price, plus a little.
_FIRST_WEIGHT = (5.0, 0.05)
# What full firmness multiplies that by, and the least by which a weight passes the price.
_FIRM = 20.0
_LEAST_WEIGHT = 1e-3
# A beam's plan is worth mending if no row is shorter than this.
_MENDABLE = 1.0
_NOTHING_YET = 1e30


class Improver:
    """The stands of a network, from `paths` that leave this `slack` in each row of the `targets`.

    period: each row's last. width: about how many rows a move changes.
    """

    def __init__(
        self, network: Network, targets: Targets, paths: Ints, slack: Floats, period: Ints, width: int
    ) -> None:
        self._network = network
        self._targets = targets
        self._slack = slack.copy()
        self._period = period
        self._moves = moves_for(network, paths, len(slack), width)
        self._follow_paths()
        objectives = len(targets.worth)
        self.kept = Kept(
            best=self._moves.path.copy(),
            nearest=self._moves.path.copy(),
            figures=np.array([_NOTHING_YET, -_NOTHING_YET, _NOTHING_YET, -_NOTHING_YET]),
            # Until every hard row is kept, the objectives ask for nothing.
            reached=np.full(objectives, -_NOTHING_YET),
            lowest=np.zeros(objectives),
        )
        chains.keep(self._moves, targets, self._slack, self.kept)

    def beam(self, course: Course | None, share: float, seed: int) -> bool:
        """Search afresh with this `share` of a beam's usual work. Returns whether that reached every level.

        Chains then go on from a plan that only just missed, or else from the nearest so far.
        """
        needed = self._moves.sums.sum(axis=0) - self._slack
        prices = self._targets.shadow_price
        tried = []
        for paths in beam_paths(self._network, needed, course, prices, self._period, share, seed):
            self._take(paths)
            tried.append((-float(self._slack.min(initial=0)), paths))
        short, paths = min(tried, key=lambda one: one[0])
        if not NEAR_ROW <= short < _MENDABLE:
            paths = self.kept.best if self.kept.figures[chains.LACKING] else self.kept.nearest
        self._take(paths)
        return short < NEAR_ROW

    def _follow_paths(self) -> None:
        for stand in range(len(self._moves.path)):
            follow(self._network, self._moves, stand, self._targets.shadow_price)

    def _take(self, paths: Ints) -> None:
        self._slack -= self._moves.sums.sum(axis=0)
        self._moves.path[:] = paths
        self._follow_paths()
        self._slack += self._moves.sums.sum(axis=0)
        chains.keep(self._moves, self._targets, self._slack, self.kept)

    def wave(self, work: float, margin: Floats, seed: int) -> None:
        """Rows ahead of the front aim at a `margin` more, since whole stands will overshoot by that much."""
        prices = self._targets.shadow_price
        periods = self._moves.path.shape[1]
        usual = max(np.bincount(self._period, prices).mean(), _LEAST_PRICE)
        is_hard = self._targets.objective < 0
        safety = _SAFETY * is_hard
        wall = np.full(len(prices), _WALL * usual)
        fronts = np.arange(-1, periods, _FRONT_STEP)
        work_of_spell = int(work / len(fronts) / _SPELLS[0])
        for front in fronts:
            ahead = self._period - front
            firmness = np.maximum(_EASING ** np.maximum(ahead, 0), _LOOSE / _STIFF)
            stiffness = _STIFF * usual * firmness
            aim = prices / (2 * stiffness) + safety + margin * (1 - firmness) ** 4
            rows = np.flatnonzero((ahead >= _FRONT[0]) & (ahead < _FRONT[1]))
            settled = _STIFF * usual * (ahead < _FRONT[0] - 1)
            effort = Effort(work_of_spell, _WAVE_TEMPERATURE * usual, _DRAWS, 0.0, _PATIENCE, rows, settled)
            latest = (ahead <= 0) & (ahead > -_FRONT_STEP)
            for spell in range(_SPELLS[2] * (len(rows) > 0)):
                seed += 1
                penalty = Penalty(wall * (ahead <= 0), 0 * prices, stiffness, aim, prices)
                chains.try_chains(
                    self._network, self._moves, self._targets, penalty, effort, self._slack, self.kept, seed
                )
                is_broken = is_hard & (self._slack < 0) & (ahead <= 0) & (ahead >= _FRONT[0])
                wall[is_broken] *= _WALL_RISE
                slack = (self._slack - safety)[latest]
                waste = prices[latest] @ slack / usual
                is_close = slack.min(initial=0) > -_CLOSE and waste < margin.max() + _CLOSE * (1 + spell)
                if not is_broken.any() and (is_close or spell + 1 >= _SPELLS[1]):
                    break

    def reweigh(self, work: float, firmness: float, seed: int) -> None:
        """With more `firmness`, from 0 to 1, weights stay high, so that a wave's work is not undone."""
        prices = self._targets.shadow_price
        weight = _FIRM**firmness * (_FIRST_WEIGHT[0] * prices + _FIRST_WEIGHT[1])
        least = prices + _LEAST_WEIGHT + firmness**3 * weight
        penalty = Penalty(weight, 0 * prices, 0 * prices, 0 * prices, prices)
        temperatures = np.geomspace(*_TEMPERATURE, max(int(work / chains.WORK_OF_SPELL), 1)) / len(
            self._moves.path
        )
        chains.try_reweighing(
            self._network,
            self._moves,
            self._targets,
            penalty,
            least,
            temperatures,
            self._slack,
            self.kept,
            seed,
        )
