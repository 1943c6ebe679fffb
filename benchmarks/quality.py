"""The worst gap between a plan and its bound, the plans' spread, and the paper's findings in figures."""

import os
import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from app.samples import bundled
from benchmarks.forests import made_forest, mostly_young
from solver import Forest, Frontier, Settings, read_forest, read_settings, solve
from solver.growth.fitted import fit_curve
from solver.models.rotation.evenness import flow_floor

OBJECTIVES = ("value,regulation", "value,even-flow", "value,regulation,even-flow")
SEEDS = 20


def _read(folder: Path) -> tuple[Forest, Settings]:
    yields = folder / "yields.csv"
    return read_forest(folder / "stands.csv", yields=yields if yields.exists() else None), read_settings(
        folder / "settings.toml"
    )


def _gap(frontier: Frontier) -> float:
    return float((frontier.value_bounds / frontier.scores["value"] - 1).max())


def _hole(frontier: Frontier) -> float:
    steps = np.linalg.norm(np.diff(frontier.losses(frontier.display_scores), axis=0), axis=1)
    return float(steps.max() / steps.mean())


def held_out_error(public: Path) -> float:
    """The mean error in an odd-numbered stand's last plot volume, predicted from two measurements earlier."""
    rows = read_forest(
        public / "brazil-plantation" / "ifc_277_stands.csv", Settings(units={"age": "months"})
    ).measurements
    assert rows is not None
    even = rows["stand"].astype(int) % 2 == 0
    plots = [plot.sort_values("age") for _, plot in rows[~even].groupby(["stand", "plot"]) if len(plot) >= 3]
    earlier, last = (pd.DataFrame([plot.iloc[k] for plot in plots]) for k in (-3, -1))
    predicted = fit_curve(rows[even]).standing(earlier)(last["age"].to_numpy())
    return float(np.abs(predicted / last["volume"] - 1).mean())


def _behind(frontier: Frontier, best: Frontier) -> float:
    """The mean share of value by which a frontier's plans fall short of `best` at the same regulation."""
    ours, theirs = frontier.display_scores, best.display_scores
    rival = np.interp(ours["regulation"], theirs["regulation"][::-1], theirs["value"][::-1])
    return float((1 - ours["value"] / rival).mean())


def _other_seeds() -> Iterator[str]:
    yield f"| 51 stands, {SEEDS} seeds | Regulation | Even flow | Both | Seeds over 0.5% with both |"
    yield "|---|---|---|---|---|"
    for young in (False, True):
        forests = [made_forest(51, seed, young=young) for seed in range(1, SEEDS + 1)]
        gaps = np.array([[_gap(solve(one, objectives=own)) for one in forests] for own in OBJECTIVES])
        cells = " | ".join(f"{np.median(own):.3%} ({own.max():.3%})" for own in gaps)
        yield f"| {'Young' if young else 'Mature'} | {cells} | {(gaps[2] > 0.005).sum()} |"


def run() -> Iterator[str]:
    samples = {
        name: _read(bundled("sample_forests") / name) for name in ("eucalyptus-mature", "eucalyptus-young")
    }
    forests = samples | {"conifer-estate": _read(bundled("sample_forests") / "conifer-estate")}
    forests |= {
        f"{count:,} stands{', young' * young}": (made_forest(count, young=young), Settings())
        for count in (500, 5000)
        for young in (False, True)
    }
    forests["500 stands, nine in ten young"] = mostly_young(500), Settings()
    if public := os.environ.get("HARVEST_FRONTIER_PUBLIC_FORESTS"):
        forests["British Columbia"] = _read(Path(public) / "british-columbia" / "prepared")
    yield (
        "| Forest | Regulation | Even flow | Both | Widest hole | Most even D over the floor | Its cost |"
        " Against no regulation |"
    )
    yield "|---|---|---|---|---|---|---|---|"
    for name, forest in forests.items():
        frontiers = [solve(*forest, objectives=objectives) for objectives in OBJECTIVES]
        first, evenest = frontiers[0], frontiers[0].plan(len(frontiers[0]))
        gaps = " | ".join(f"{_gap(one):.3%}" for one in frontiers)
        over_floor = -evenest.regulation / flow_floor(first.figures.regrowth_volume, first.rotation)
        costs = " | ".join(
            f"{1 - evenest.value / best:.1%}" for best in (first.plan(1).value, first.unregulated_value)
        )
        yield (f"| {name} | {gaps} | {max(map(_hole, frontiers[:2])):.1f} | {over_floor:.4f} | {costs} |")
    yield ""
    yield from _other_seeds()
    yield ""
    if public:
        yield (
            "Fitted on the even-numbered Brazilian stands, the curve errs by"
            f" {held_out_error(Path(public)):.1%} on the others."
        )
    for name, forest in samples.items():
        free = solve(*forest, plans=400)
        in_periods = {count: solve(*forest, periods=count) for count in (4, 7, 14, 28)}
        behind = ", ".join(f"{_behind(one, free):.2%}" for one in in_periods.values())
        seven = in_periods[7]
        volumes = np.bincount(
            np.searchsorted(seven.windows.midpoints, seven.first_clearcuts[-1]), seven.figures.regrowth_volume
        )
        space = solve(*forest, objectives=OBJECTIVES[2]).scores
        correlation = statistics.correlation(space["regulation"].tolist(), space["even_flow"].tolist())
        yield (
            f"{name}: best J_R {space['regulation'].max():,.0f}; 4, 7, 14 and 28 periods give up"
            f" {behind} on average,"
            f" with a widest hole of {max(map(_hole, in_periods.values())):.1f}; 7 periods differ by"
            f" {volumes.max() / volumes.min() - 1:.1%}; J_R and J_EF correlate at"
            f" {correlation:.3f}."
        )
