"""Rows that compare any two sums of outputs over the periods, some of which may be missed at a price."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.common.arrays import Floats, Ints


class Side(NamedTuple):
    """Figures, each `weights` times a plan's totals, shape (P × outputs,), plus what is `fixed`."""

    weights: sparse.csr_array
    fixed: Floats

    def of(self, totals: Floats) -> Floats:
        return self.weights @ totals + self.fixed


class LinearRows(NamedTuple):
    """Each `left` is at least its `right` if the `sign` is 1, at most that if −1, and equal to it if 0.

    requirement, period: what each row belongs to.
    level, level_share: a row's right side may have that share of a level that the plan is free to choose.
        Levels are numbered from 0, and the other rows have −1.
    penalty: what each unit by which it is missed counts against the first aim. Infinite if it must hold.
    """

    left: Side
    right: Side
    sign: Ints
    requirement: Ints
    period: Ints
    level: Ints
    level_share: Floats
    penalty: Floats

    def compared(self, totals: Floats) -> tuple[Floats, Floats, Floats]:
        """Each row's two sides and by how much it is missed, at the levels that suit a plan best."""
        left = self.left.of(totals)
        right = self.right.of(totals)
        for level in range(self.level.max(initial=-1) + 1):
            own = np.flatnonzero(self.level == level)
            share = self.level_share[own]
            tried = np.sort(left[own][share > 0] / share[share > 0])[:, None] * share
            missed = _missed(left[own], tried, self.sign[own]).sum(axis=1)
            right[own] = tried[np.argmax(missed <= missed.min() + 1e-9 * np.abs(left[own]).max())]
        return left, right, _missed(left, right, self.sign)

    def charges(self, missed: Floats, count: int) -> Floats:
        """The penalties of each of `count` requirements, for rows that are `missed` by so much."""
        return np.bincount(self.requirement, missed * np.nan_to_num(self.penalty, posinf=0), count).astype(
            float
        )

    def penalties(self, totals: Floats) -> float:
        return float(self.compared(totals)[2] @ np.nan_to_num(self.penalty, posinf=0))


def _missed(left: Floats, right: Floats, sign: Ints) -> Floats:
    return np.where(sign == 0, np.abs(left - right), np.maximum(sign * (right - left), 0))


class Aim(NamedTuple):
    """The worst of some `figures`. `sign` is 1 if more is better, and otherwise −1."""

    figures: Side
    sign: int

    def gain(self, totals: Floats) -> float:
        """With more the better."""
        return float((self.sign * self.figures.of(totals)).min())
