"""A sigmoid curve from a species' own volumes, from its owner's description, or from both."""

from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints, numeric_column
from solver.common.errors import Fault, InputError, quoted
from solver.common.messages import Message
from solver.growth.sigmoid import FAR, UNKNOWN_AGE, Description, SigmoidCurve

_FEWEST_MEASUREMENTS, _FEWEST_AGES, _LEAST_AGE_RATIO = 5, 3, 1.3
MOST_ERROR = 0.45
# A described peak is taken as right to within this share. Differences between stands mix age with site, so
# however many there are, they count as no surer than that.
_DESCRIBED_WITHIN = 0.2
# A described volume counts as this many stands.
_DESCRIBED_STANDS = 3
# An outlier is this many robust standard deviations out, and a plot's step also out by this factor.
_DEVIATIONS, _FAR_STEP = 4, 1.5
_MOST_POINTS_FOR_MEDIAN = 300


def fit_curve(
    measurements: pd.DataFrame, description: Description | None = None, species: str = ""
) -> SigmoidCurve:
    """Fit b by least squares on ln V, weighted by volume so that small, noisy volumes do not decide it.

    `measurements` has stand, plot, age and volume. Growth within remeasured plots is used if there is enough
    of it. Outliers are found first, from a median slope that they cannot move. With a `description` no fit
    is refused: the two values of b are averaged by their precision.
    """
    rows = _usable(measurements)
    try:
        curve, uncertainty = _fit(rows, species)
    except InputError:
        if description is None:
            raise
        return described_curve(rows, description, species)
    if description is None:
        _check(curve, uncertainty)
        return curve
    if not curve.remeasured:
        uncertainty = max(uncertainty, _DESCRIBED_WITHIN * description.shape)
    prior = (_DESCRIBED_WITHIN * description.shape) ** 2
    shape = (max(curve.shape, 0) * prior + description.shape * uncertainty**2) / (prior + uncertainty**2)
    return _levelled(replace(curve, basis="steadied", shape=shape, description=description))


def described_curve(measurements: pd.DataFrame, description: Description, species: str = "") -> SigmoidCurve:
    rows, shape = _usable(measurements).assign(outlier=False), description.shape
    curve = SigmoidCurve(
        species, "described", shape, description.level(shape), np.nan, False, rows, description
    )
    return replace(curve, error=_error(curve))


def borrowed_curve(measurements: pd.DataFrame, whole: SigmoidCurve, species: str) -> SigmoidCurve:
    """For a species with too little to fit: the shape of the `whole` forest's curve, at its own level."""
    rows = _usable(measurements).assign(outlier=False)
    if rows.empty:
        return replace(whole, species=species, basis="borrowed")
    own = _levelled(replace(whole, species=species, basis="borrowed", remeasured=False, measurements=rows))
    level = float(np.clip(own.level, whole.level / FAR, whole.level * FAR))
    return replace(own, level=level, measurements=whole.measurements)


def _usable(measurements: pd.DataFrame) -> pd.DataFrame:
    age = measurements["age"]
    rows = measurements[(age > 0) & (age < UNKNOWN_AGE) & (measurements["volume"] > 0)]
    return rows.sort_values(["stand", "plot", "age", "volume"])


def _series(rows: pd.DataFrame) -> tuple[Ints, Flags]:
    """Each measurement's plot as a number, and from the second on whether it remeasures the one before."""
    series, age = (
        np.asarray(rows.groupby(["stand", "plot"]).ngroup(), dtype=np.intp),
        numeric_column(rows, "age"),
    )
    return series, (series[1:] == series[:-1]) & (age[1:] > age[:-1])


def _fit(rows: pd.DataFrame, species: str) -> tuple[SigmoidCurve, float]:
    """The curve, and the standard error of its b."""
    age, volume = numeric_column(rows, "age"), numeric_column(rows, "volume")
    _check_spread(age)
    x, y, (series, again) = -1 / age, np.log(volume), _series(rows)
    remeasured = bool(again.sum() >= _FEWEST_MEASUREMENTS)
    outlier = np.zeros(len(rows), dtype=bool)
    if remeasured:
        # A thinning, or a slip, cuts a plot's series in two.
        steps = np.diff(y)[again] - np.median(np.diff(y)[again] / np.diff(x)[again]) * np.diff(x)[again]
        cut = np.zeros(len(rows), dtype=np.intp)
        cut[1:][again] = _far_out(steps, _FAR_STEP)
        series = series + np.cumsum(cut)
    else:
        levels = y - _median_slope(x, y) * x
        outlier, series = _far_out(levels - np.median(levels), FAR), 0 * series
        _check_spread(age[~outlier])
    shape, uncertainty = _slope(x[~outlier], y[~outlier], volume[~outlier], series[~outlier])
    curve = SigmoidCurve(species, "fitted", shape, np.nan, np.nan, remeasured, rows.assign(outlier=outlier))
    return _levelled(curve), uncertainty


def _check_spread(age: Floats) -> None:
    if len(age) < _FEWEST_MEASUREMENTS:
        raise _refusal(Message("growth.fit.too-few-volumes", fewest=_FEWEST_MEASUREMENTS, count=len(age)))
    if len(np.unique(age)) < _FEWEST_AGES or age.max() < _LEAST_AGE_RATIO * age.min():
        raise _refusal(
            Message(
                "growth.fit.too-few-ages",
                fewest=_FEWEST_AGES,
                ratio=_LEAST_AGE_RATIO,
                count=len(np.unique(age)),
                first=age.min(),
                last=age.max(),
            )
        )


def _check(curve: SigmoidCurve, uncertainty: float) -> None:
    if not curve.shape > 2 * uncertainty:
        raise _refusal(Message("growth.fit.no-rise"))
    if curve.level > 1e5:
        raise _refusal(Message("growth.fit.no-slowing"))
    if curve.error > MOST_ERROR:
        raise _refusal(Message("growth.fit.too-poor", error=curve.error, most=MOST_ERROR))


def _far_out(misses: Floats, least_factor: float) -> Flags:
    """`misses` are logarithms. 1.4826 makes the median miss a standard deviation."""
    return np.abs(misses) > max(np.log(least_factor), _DEVIATIONS * 1.4826 * np.median(np.abs(misses)))


def _median_slope(x: Floats, y: Floats) -> float:
    """Theil and Sen's: the median slope between two points, over an even sample of the ages."""
    sample = np.argsort(x, kind="stable")[:: len(x) // _MOST_POINTS_FOR_MEDIAN + 1]
    run, rise = (values[sample, None] - values[sample] for values in (x, y))
    return float(np.median(rise[run > 0] / run[run > 0])) if (run > 0).any() else 0.0


def _slope(x: Floats, y: Floats, weight: Floats, group: Ints) -> tuple[float, float]:
    """The weighted slope with an intercept for each group, and its standard error."""
    total = np.bincount(group, weight)
    x, y = (values - (np.bincount(group, weight * values) / total)[group] for values in (x, y))
    spread = weight @ (x * x)
    slope = weight @ (x * y) / spread
    variance = weight @ (y - slope * x) ** 2 / max(len(x) - len(total) - 1, 1)
    return float(slope), float(np.sqrt(variance / spread))


def _levelled(curve: SigmoidCurve) -> SigmoidCurve:
    """With the level and the error that go with its shape. Older stands tell more of the level."""
    rows = curve.measurements[~curve.measurements["outlier"]]
    age, shape = numeric_column(rows, "age"), curve.shape
    levels, weights = (
        np.log(numeric_column(rows, "volume")) + shape / age,
        np.exp(shape / age.max() - shape / age),
    )
    if curve.description:
        levels, weights = (
            np.r_[levels, np.log(curve.description.level(shape))],
            np.r_[weights, _DESCRIBED_STANDS],
        )
    curve = replace(curve, level=float(np.exp(min(np.average(levels, weights=weights), 50))))
    return replace(curve, error=_error(curve))


def _error(curve: SigmoidCurve) -> float:
    age, volume = (numeric_column(curve.measurements, name) for name in ("age", "volume"))
    predicted = curve.typical(age)
    if curve.remeasured:
        again = _series(curve.measurements)[1]
        grown = np.exp(np.minimum(curve.shape * np.diff(-1 / age)[again], 50))
        volume, predicted = volume[1:][again], volume[:-1][again] * grown
    return float(np.abs(predicted - volume).sum() / volume.sum()) if len(volume) else np.nan


def _refusal(reason: Message) -> InputError:
    return InputError(Fault(reason, setting="growth", choices=quoted(["described"])))
