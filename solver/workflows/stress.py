"""Simulating a plan through futures of fire and price, here or on a Dask cluster."""

from collections.abc import Iterator

import numpy as np

from solver.common.arrays import Floats
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.common.progress import Progress
from solver.growth.protocol import GrowthModel
from solver.inputs.fire import with_fire_of
from solver.inputs.risks import Risks
from solver.inputs.settings import Settings
from solver.plans.frontier import Frontier
from solver.plans.plan import Plan
from solver.plans.random_futures import Futures
from solver.plans.stress import Simulation, StressTest, summed_up
from solver.workflows.cluster import cluster_client
from solver.workflows.solving import MODELS
from solver.workflows.studies import check_what_if

# Futures × stands in one batch, which then stays in the processor's cache, and the most futures in one.
_BATCH, _MOST_IN_BATCH = 30_000, 250


def stress_test(
    frontier: Frontier,
    plan: Plan | None = None,
    *,
    fire_percent: float | None = None,
    salvage_percent: float | None = None,
    futures: int = Risks().futures,
    seed: int = 0,
    bad_year_percent: float = Risks().bad_year_percent,
    bad_year_share: float = Risks().bad_year_share,
    price_swing_percent: float = Risks().price_swing_percent,
    promise: float | None = None,
    growth: GrowthModel | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> StressTest:
    """Carry out a plan of the frontier, by default the suggested one, in many seeded futures.

    fire_percent, salvage_percent: the forest's, in place of those that the frontier was solved with.
    bad_year_percent, bad_year_share: that percent of years bring this percent of all burning.
    price_swing_percent: the standard deviation of a year's change in the price of timber.
    promise: the m³ a year to test, if not the plan's own.
    growth: your own growth model, if the frontier was solved with one.
    scheduler: the address of a Dask cluster to run on. The results are the same.
    """
    risks = Risks(
        fire_percent=fire_percent,
        salvage_percent=salvage_percent,
        futures=futures,
        seed=seed,
        bad_year_percent=bad_year_percent,
        bad_year_share=bad_year_share,
        price_swing_percent=price_swing_percent,
        promise=promise,
    )
    plan = plan or frontier.plan(frontier.suggested)
    return run_stress_test(frontier, plan, frontier.settings, risks, growth, scheduler, progress)


def run_stress_test(
    frontier: Frontier,
    plan: Plan,
    fires: Settings,
    risks: Risks,
    growth: GrowthModel | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> StressTest:
    """`stress_test`, with its options already checked. Of `fires`, only the fire and the salvage count."""
    if plan.forest is not frontier.forest:
        raise InputError(Message("stress.other-frontier"))
    check_what_if(plan)
    simulation = MODELS[frontier.model].simulation(
        frontier, plan, with_fire_of(frontier.settings, risks.over(fires)), growth
    )
    size = int(np.clip(_BATCH // len(simulation.ids), 1, _MOST_IN_BATCH))
    batches = [range(risks.futures)[first : first + size] for first in range(0, risks.futures, size)]
    running = (
        _on_cluster(simulation, risks, batches, scheduler)
        if scheduler
        else (_run(simulation, risks, one) for one in batches)
    )
    done = []
    for batch in running:
        done.append(batch)
        if progress:
            progress(len(done) / len(batches))
    values, volumes = (np.concatenate(parts) for parts in zip(*done, strict=True))
    return summed_up(simulation, risks, plan.value, values, volumes)


def _run(simulation: Simulation, risks: Risks, numbers: range) -> tuple[Floats, Floats]:
    return simulation.run(Futures(risks, numbers, simulation.ids))


def _on_cluster(
    simulation: Simulation, risks: Risks, batches: list[range], scheduler: str
) -> Iterator[tuple[Floats, Floats]]:
    """The plan is sent as a task of its own, so that Dask can make it again if its worker stops."""
    with cluster_client(scheduler) as client:
        sent = client.submit(_same, simulation, pure=False)
        for future in [client.submit(_run, sent, risks, numbers, pure=False) for numbers in batches]:
            try:
                yield future.result()
            except Exception as error:
                raise InputError(Message("cluster.failed", reason=repr(error))) from None


def _same(simulation: Simulation) -> Simulation:
    return simulation
