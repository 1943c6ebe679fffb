"""A plan's stress test: what a model simulates, and what is made of that."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats
from solver.common.frozen import Frozen
from solver.common.messages import Message
from solver.inputs.risks import Risks
from solver.plans.random_futures import Futures

# The percentiles of the fan of supply.
FAN = (5, 25, 50, 75, 95)
# Years. A longer wait would cost the next crop too much growth to be left out of account.
LONGEST_WAIT = 5
# A share of a promise, which rounding may leave a plan short by.
_ROUNDING = 1e-6


class Floor(NamedTuple):
    """At least `level` m³ a year in some `periods`. The first of a simulation's is the plan's own supply.

    product: what it is of, or None for all timber.
    runs: of those periods, if it holds for the mean of each run and not for each period.
    """

    name: Message
    level: float
    periods: Flags
    product: str | None = None
    runs: tuple[range, ...] = ()

    def judged(self, rates: Floats, edges: Floats) -> tuple[Floats, Floats]:
        """The m³ a year that must reach the level, from `rates` (futures, periods), and the span of each."""
        if all(len(run) == 1 for run in self.runs):
            return rates[:, self.periods], np.c_[edges[:-1], edges[1:]][self.periods]
        ends = np.array([(run.start, run.stop) for run in self.runs])
        so_far = np.pad(np.cumsum(rates * np.diff(edges), axis=1), ((0, 0), (1, 0)))
        return np.diff(so_far[:, ends])[..., 0] / np.diff(edges[ends])[:, 0], edges[ends]


class Simulation(Protocol):
    """One plan, as figures alone, ready to be sent to other processes.

    ids: the stand of each column of the futures.
    edges: of its periods [years].
    rule: what is done after a fire.
    """

    ids: list[str]
    edges: Floats
    floors: list[Floor]
    rule: Message

    def run(self, futures: Futures) -> tuple[Floats, Floats]:
        """Each future's value, and the m³ a year that count for each floor: (futures, floors, periods)."""


@dataclass(frozen=True, eq=False, kw_only=True)
class StressTest(Frozen):
    """One plan in many futures. Volumes are m³ a year.

    planned_value: the plan's own.
    values, lowest: for each future, the value and the supply of the worst period.
    promise: what was tested, which is the plan's own supply unless another was given.
    product: what every promise and the supply are of, or None for all timber.
    periods_missed: the share of all the futures' periods that fall short of it.
    flexible_promise: as `safe_promise`, if fellings above the promise may wait for a lean period, for
        LONGEST_WAIT or one period. What waits is taken neither to grow nor to burn.
    spans, fan: each period's start and end [years], and the FAN of its supply, shape (periods, 2 or 5).
        Where the promise is of the mean of a run of periods, each run stands for a period throughout.
    contracts: for each limit that is a floor on the harvest, the share of futures that ever miss it.
    """

    risks: Risks
    planned_value: float
    values: Floats
    lowest: Floats
    promise: float
    periods_missed: float
    flexible_promise: float
    spans: Floats
    fan: Floats
    contracts: tuple[tuple[Message, float], ...]
    rule: Message
    product: str | None = None

    @property
    def mean_value(self) -> float:
        return float(self.values.mean())

    @property
    def worst_twentieth(self) -> float:
        """The mean value of the worst 5% of the futures."""
        return float(np.sort(self.values)[: len(self.values) // 20].mean())

    @property
    def chance_missed(self) -> float:
        """The share of futures in which some period falls short of the promise."""
        return float((self.lowest < self.promise * (1 - _ROUNDING)).mean())

    @property
    def safe_promise(self) -> float:
        """The most that is delivered in every period, in nine futures of ten."""
        return _nine_in_ten(self.lowest)

    def figures(self) -> dict[str, float]:
        """A row of stress.csv."""
        spread = zip(FAN, np.percentile(self.values, FAN).tolist(), strict=True)
        supply = ("promise", "chance_missed", "periods_missed", "safe_promise", "flexible_promise")
        return (
            {name: getattr(self, name) for name in ("planned_value", "mean_value", "worst_twentieth")}
            | {f"value_p{percent}": value for percent, value in spread}
            | {name: getattr(self, name) for name in supply}
        )

    def supply(self) -> pd.DataFrame:
        """A row a period: its `start` and `end` [years], and percentiles of its m³ a year."""
        return pd.DataFrame(
            np.c_[self.spans, self.fan], columns=["start", "end", *(f"p{one}" for one in FAN)]
        )

    def saved(self) -> dict[str, Any]:
        plain = {
            name: one.tolist() if isinstance(one, np.ndarray) else one for name, one in vars(self).items()
        }
        contracts = [(name.saved(), chance) for name, chance in self.contracts]
        return plain | {"risks": self.risks.model_dump(), "contracts": contracts, "rule": self.rule.saved()}

    @classmethod
    def restored(cls, saved: Mapping[str, Any]) -> "StressTest":
        fields: dict[str, Any] = {
            name: np.array(one) if isinstance(one, list) else one
            for name, one in saved.items()
            if name != "contracts"
        }
        fields |= {"risks": Risks(**saved["risks"]), "rule": Message.restored(saved["rule"])}
        return cls(
            **fields, contracts=tuple((Message.restored(name), chance) for name, chance in saved["contracts"])
        )


def _nine_in_ten(amounts: Floats) -> float:
    return float(np.sort(amounts)[len(amounts) // 10])


def _with_waiting(supply: Floats, wait: int) -> Floats:
    """Each future's greatest even supply, if timber may be delivered up to `wait` periods late.

    Every run of periods must be covered by its own timber and that of the `wait` before it.
    """
    count, so_far = supply.shape[1], np.cumsum(np.pad(supply, ((0, 0), (wait + 1, 0))), axis=1)
    runs = (
        (so_far[:, wait + length :] - so_far[:, : count - length + 1]) / length
        for length in range(1, count + 1)
    )
    return np.min([run.min(axis=1) for run in runs], axis=0)


def summed_up(
    simulation: Simulation, risks: Risks, planned_value: float, values: Floats, volumes: Floats
) -> StressTest:
    """`values` and `volumes` are those of `Simulation.run`, for all the futures."""
    own, *others = simulation.floors
    edges = simulation.edges
    promise = own.level if risks.promise is None else risks.promise
    supply, spans = own.judged(volumes[:, 0], edges)
    apart = np.diff(spans[:, 0]).max(initial=np.diff(edges).max())
    wait = max(int(LONGEST_WAIT / apart + 1e-9), 1)
    lowest = [one.judged(volumes[:, place], edges)[0].min(axis=1) for place, one in enumerate(others, 1)]
    missed = (
        (one.name, float((least < one.level * (1 - _ROUNDING)).mean()))
        for one, least in zip(others, lowest, strict=True)
    )
    return StressTest(
        risks=risks,
        planned_value=planned_value,
        values=values,
        lowest=supply.min(axis=1),
        promise=promise,
        periods_missed=float((supply < promise * (1 - _ROUNDING)).mean()),
        flexible_promise=_nine_in_ten(_with_waiting(supply, wait)),
        spans=spans,
        fan=np.percentile(supply, FAN, axis=0).T,
        contracts=tuple(missed),
        rule=simulation.rule,
        product=own.product,
    )
