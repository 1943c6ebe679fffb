"""A model's constraints, its objective and the outputs that are weighed against it, as rows."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse

from solver.common.arrays import Floats
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.woodstock import Constraint, Expression, Lag, Sum, WoodstockModel
from solver.models.estate.rows.linear import Aim, LinearRows, Side
from solver.models.estate.sources.woodstock.amounts import FixedAmounts
from solver.plans.woodstock import Weighed

MOST_ROWS = 50_000
_SIGNS = {">=": 1, "<=": -1, "=": 0}
# A side of a row: expressions, each in a period and times a factor.
_Parts = list[tuple[Expression, int, float]]


def _compared(one: Constraint) -> Iterator[tuple[int, _Parts, int, _Parts, int]]:
    """Each row's period, its left side, its sign and its right side.

    Last comes the place of its run if that side is a share of the run's highest figure, and otherwise −1.
    """
    for place, run in enumerate(one.runs):
        if one.form in _SIGNS:
            yield from (
                (now, [(one.left, now, 1.0)], _SIGNS[one.form], [(one.right, now, 1.0)], -1) for now in run
            )
        elif one.form == "_EVEN" and one.fall:
            yield from ((now, [(one.left, now, 1.0)], sign, [], place) for now in run for sign in (1, -1))
        else:
            limits = [(1, 1 - one.fall), *[(-1, 1 + one.rise)] * (one.form == "_SEQ")]
            for before, now in pairwise(run):
                for sign, factor in [(0, 1.0)] if one.form == "_EVEN" else limits:
                    yield now, [(one.left, now, 1.0)], sign, [(one.left, before, factor)], -1


class ModelRows:
    """`sums` are the outputs that the graph needs for them. Sums that differ by a factor share one."""

    def __init__(self, model: WoodstockModel, fixed: FixedAmounts, weighed: Sequence[Weighed]) -> None:
        self._fixed = fixed
        self._model = model
        self._places: dict[Sum, int] = {(): 0}
        self._known: dict[int, tuple[int, float, Floats]] = {}
        count = sum(len(run) for one in model.constraints for run in one.runs)
        if count > MOST_ROWS:
            raise InputError(Message("woodstock.too-many.rows", count=count, most=MOST_ROWS))
        rows = [(place, *row) for place, one in enumerate(model.constraints) for row in _compared(one)]
        requirement, period, left, sign, right, run = zip(*rows, strict=True) if rows else [()] * 6
        aims = [self._objective(), *map(self._weighed, weighed)]
        for parts in (*left, *right, *(row for own, _ in aims for row in own)):
            self._entries(parts)
        self.sums = list(self._places)
        penalties = model.objective.penalties if model.objective else {}
        own = [model.constraints[place] for place in requirement]
        levels: dict[tuple[int, int], int] = {}
        self.rows = LinearRows(
            left=self._side(left),
            right=self._side(right),
            sign=np.array(sign, np.intp),
            requirement=np.array(requirement, np.intp),
            period=np.array(period, np.intp),
            level=np.array(
                [
                    -1 if one[1] < 0 else levels.setdefault(one, len(levels))
                    for one in zip(requirement, run, strict=True)
                ],
                np.intp,
            ),
            level_share=np.array([1 - one.fall * (way > 0) for one, way in zip(own, sign, strict=True)]),
            penalty=np.array(
                [one.weight * penalties.get(one.goal, 0.0) if one.goal else np.inf for one in own]
            ),
        )
        self.aims = tuple(Aim(self._side(own), sign) for own, sign in aims)

    def _objective(self) -> tuple[list[_Parts], int]:
        objective = self._model.objective
        if objective is None:
            return [[]], 1
        parts = [(objective.expression, period, 1.0) for period in objective.periods]
        return [[part] for part in parts] if objective.is_worst else [parts], objective.sign

    def _weighed(self, weighed: Weighed) -> tuple[list[_Parts], int]:
        expression: Expression = ((Lag(), self._model.outputs[weighed.key].terms),)
        periods = range(1, self._model.length + 1)
        share = 1 / len(periods) if weighed.score == "mean" else 1.0
        parts = [
            (expression, period, share) for period in (periods[-1:] if weighed.score == "last" else periods)
        ]
        return [[part] for part in parts] if weighed.score == "lowest" else [parts], weighed.sign

    def _split(self, terms: Sum) -> tuple[int, float, Floats]:
        """Its output, the factor on that, and what it has whatever the plan."""
        # A long sum is slow to hash, and the model keeps each alive.
        if id(terms) not in self._known:
            own = [(term, coefficient) for term, coefficient in terms if term.where]
            factor = own[0][1] if own else 0.0
            place = self._places.setdefault(
                tuple((term, one / factor) for term, one in own), len(self._places)
            )
            self._known[id(terms)] = place, factor, self._fixed.of(terms)
        return self._known[id(terms)]

    def _entries(self, parts: _Parts) -> tuple[list[tuple[int, int, float]], float]:
        """Periods from 0 and outputs with their weights, and a constant."""
        entries = []
        constant = 0.0
        for expression, now, weight in parts:
            for lag, terms in expression:
                period = lag.period + now * lag.is_relative
                place, factor, fixed = self._split(terms)
                constant += weight * fixed[period]
                entries += [(period - 1, place, weight * factor)] * bool(period and factor)
        return entries, constant

    def _side(self, rows: Sequence[_Parts]) -> Side:
        found = [self._entries(parts) for parts in rows]
        table = np.array([(row, *entry) for row, (own, _) in enumerate(found) for entry in own]).reshape(
            -1, 4
        )
        row, period, output = table[:, :3].T.astype(np.intp)
        shape = len(rows), self._model.length * len(self.sums)
        weights = sparse.csr_array((table[:, 3], (row, period * len(self.sums) + output)), shape=shape)
        return Side(weights, np.array([constant for _, constant in found]))
