"""A Woodstock model's frontier, and the plan of its own schedule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from solver.common.arrays import Floats
from solver.common.errors import Fault, InputError, Remedy
from solver.common.messages import Message, Notices, listed
from solver.common.progress import Progress
from solver.inputs.settings import Settings
from solver.inputs.woodstock import OFF, Constraint, WoodstockModel, key_of
from solver.models.estate.divided.network import Network
from solver.models.estate.divided.network_programme import NetworkProgramme
from solver.models.estate.explaining.network import clash_of, costs_of
from solver.models.estate.planning.network import NetworkPlanner
from solver.models.estate.sources.woodstock.amounts import Amounts, FixedAmounts
from solver.models.estate.sources.woodstock.graph import graph_of
from solver.models.estate.sources.woodstock.land import age_of, lock_of, type_of
from solver.models.estate.sources.woodstock.replaying import replayed
from solver.models.estate.sources.woodstock.rows import ModelRows
from solver.models.estate.sources.woodstock.steps import Futures, futures_of
from solver.plans.woodstock import (
    ModelOutline,
    NamedConstraint,
    NamedOutput,
    Treatments,
    Weighed,
    WoodstockFrontier,
    WoodstockPlan,
    rounded,
)

# A share of the forest. Less than this on a step is the solver's rounding.
_NOTHING = 1e-11


class _Planned:
    """A model with its steps and rows, which turns areas on the steps into plans."""

    def __init__(self, model: WoodstockModel, weighed: Sequence[Weighed]) -> None:
        self.model = model
        self.futures = futures_of(model)
        self._weighed = tuple(weighed)
        self._fixed = FixedAmounts(self.futures)
        self.rows = ModelRows(model, self._fixed, weighed)
        self.notices: list[Message] = []

    def own_flows(self) -> Floats:
        if self.model.schedule_faults or not self.model.schedule:
            raise InputError(*self.model.schedule_faults or [Message("woodstock.no-schedule")])
        return replayed(self.futures)

    def frontier(self, flows: Sequence[tuple[np.ndarray, Floats]]) -> WoodstockFrontier:
        """Of a plan for each entry of `flows`, which has the steps that it takes and their areas."""
        model = self.model
        used = np.unique(np.concatenate([steps for steps, _ in flows]))
        steps = self.futures.steps.some(used)
        amounts = Amounts(self.futures.yields, steps)
        places = [np.searchsorted(used, own) for own, _ in flows]

        def by_period(each: Floats) -> Floats:
            pairs = zip(places, flows, strict=True)
            return np.array(
                [
                    np.bincount(steps.period[own], each[own] * area, model.length + 1)
                    for own, (_, area) in pairs
                ]
            )

        outputs: dict[str, Floats] = {}
        for key, output in model.outputs.items():
            try:
                outputs[key] = by_period(amounts.of(output.terms)) + self._fixed.of(output.terms)
                if not np.isfinite(outputs[key]).all():
                    raise output.place.error(Message("woodstock.too-large"))
            except InputError as error:
                outputs.pop(key, None)
                reason = error.faults[0].located
                self.notices += [Message("woodstock.output-left-out", name=output.name, reason=reason)] * (
                    not output.part_of
                )
        totals = np.stack([by_period(amounts.of(terms))[:, 1:] for terms in self.rows.sums], axis=2)
        outline = self._outline(list(outputs))
        table = np.array(list(outputs.values())).reshape(len(outputs), len(flows), model.length + 1)
        plans = (
            self._plan(outline, place + 1, table[:, place], totals[place].ravel(), *own)
            for place, own in enumerate(flows)
        )
        notices = Notices([*model.notices.messages, *_gaps(self.futures), *self.notices])
        return WoodstockFrontier(outline=outline, plans=tuple(plans), notices=notices)

    def _outline(self, keys: Sequence[str]) -> ModelOutline:
        model = self.model
        rows = self.rows.rows
        outputs = (model.outputs[key] for key in keys)
        return ModelOutline(
            name=model.name,
            length=model.length,
            themes=tuple(theme.description for theme in model.themes),
            types=tuple(map(model.codes_of, self.futures.yields.types.every)),
            actions=tuple(action.name for action in model.actions),
            outputs=tuple(
                NamedOutput(one.name, one.description, one.is_stock, bool(one.part_of)) for one in outputs
            ),
            objective=model.objective.text if model.objective else "",
            sign=model.objective.sign if model.objective else 1,
            weighed=self._weighed,
            constraints=tuple(
                NamedConstraint(one.text, one.original, bool(one.goal)) for one in model.constraints
            ),
            row_constraint=rows.requirement,
            row_period=rows.period,
            row_sign=rows.sign,
        )

    def _plan(
        self,
        outline: ModelOutline,
        number: int,
        amounts: Floats,
        totals: Floats,
        taken: np.ndarray,
        area: Floats,
    ) -> WoodstockPlan:
        rows = self.rows.rows
        steps = self.futures.steps.some(taken)
        is_chosen = (steps.action >= 0) & (steps.action < len(outline.actions) - 1)
        _, first, state = np.unique(steps.state[is_chosen], return_index=True, return_inverse=True)
        done = steps.some(np.flatnonzero(is_chosen)[first])
        order = np.lexsort((done.before, done.action, done.period))
        land = done.before[order]
        treated = np.bincount(state, area[is_chosen], len(first))[order].astype(float)
        gains = [aim.gain(totals) for aim in self.rows.aims]
        achieved, required, missed = rows.compared(totals)
        return WoodstockPlan(
            outline=outline,
            number=number,
            objective=outline.sign * (gains[0] - rows.penalties(totals)) + 0.0
            if outline.objective
            else np.nan,
            scores={
                one.name: one.sign * gain + 0.0 for one, gain in zip(self._weighed, gains[1:], strict=True)
            },
            amounts=amounts,
            treatments=Treatments(
                done.period[order], done.action[order], type_of(land), age_of(land), lock_of(land), treated
            ),
            achieved=achieved,
            required=required,
            missed=missed,
            shadow_prices=np.full(len(missed), np.nan),
            costs=rows.charges(missed, len(outline.constraints)),
        )

    def taken(self, flows: Floats) -> tuple[np.ndarray, Floats]:
        steps = np.flatnonzero(flows > _NOTHING * self.model.area)
        return steps, flows[steps]


def _gaps(futures: Futures) -> Iterator[Message]:
    """Notices of the actions that can never be done, and of yields that some types lack."""
    model = futures.yields.model
    done = set(np.unique(futures.turn).tolist())
    idle = [
        one.name for place, one in enumerate(model.actions[:-1]) if place not in done and not one.excluded
    ]
    if idle:
        yield Message("woodstock.never-operable", names=listed(idle))
    for key, places in futures.yields.lacking.items():
        types = (" ".join(model.codes_of(futures.yields.types.every[place])) for place in sorted(places))
        yield Message("woodstock.lacking-yield", name=model.yields[key][0].name, types=listed(types, 3))


def size_of(model: WoodstockModel) -> tuple[int, int, list[Message]]:
    """How many types and states it comes to, and notices. Raises InputError as a solve would at first."""
    planned = _Planned(model, ())
    amounts = Amounts(planned.futures.yields, planned.futures.steps)
    for terms in planned.rows.sums:
        amounts.of(terms)
    return len(planned.futures.yields.types.every), len(planned.futures.land), list(_gaps(planned.futures))


def replay(model: WoodstockModel, weighed: Sequence[Weighed] = ()) -> WoodstockFrontier:
    planned = _Planned(model, weighed)
    frontier = planned.frontier([planned.taken(planned.own_flows())])
    return replace(frontier, plans=(replace(frontier.plans[0], is_replayed=True),))


def solve(
    model: WoodstockModel, weighed: Sequence[Weighed], count: int, progress: Progress
) -> WoodstockFrontier:
    """With the plan of the model's own schedule beside the others, if that can be replayed."""
    if model.objective is None:
        raise InputError(Message("woodstock.no-objective"))
    planned = _Planned(model, weighed)
    graph, stands, arc = graph_of(planned.futures, planned.rows.sums)
    network = Network(graph, stands)
    programme = NetworkProgramme(network, planned.rows.rows, planned.rows.aims)
    planner = NetworkPlanner(programme)
    progress(0.05)
    best = planner.point(planner.free)
    if best is None:
        raise InputError(*_clash(model, programme))
    progress(0.2)
    points = planner.frontier(best, count, lambda done: progress(0.2 + 0.5 * done))
    if weighed and len(points) == 1 and count > 1:
        planned.notices.append(Message("woodstock.no-trade-off", names=listed(one.name for one in weighed)))
    costs = costs_of(programme, points, len(model.constraints))
    flows = [planned.taken(network.on_arcs(point.plan.areas)[arc]) for point in points]
    try:
        flows += [planned.taken(planned.own_flows())] if model.schedule or model.schedule_faults else []
    except InputError as error:
        planned.notices.append(Message("woodstock.not-replayed", reason=error.faults[0].located))
    frontier = planned.frontier(flows)
    sign = model.objective.sign
    plans = tuple(
        replace(
            plan,
            bound=sign * max(programme.bound(point.proof), sign * plan.objective) + 0.0,
            shadow_prices=np.abs(point.proof.shadow_prices),
            costs=own,
        )
        for plan, point, own in zip(frontier.plans, points, costs, strict=False)
    )
    if any(plan.broken for plan in plans):
        raise InputError(Message("estate.numerical-trouble"))
    own_plan = replace(frontier.plans[-1], number=0, is_replayed=True) if len(flows) > len(points) else None
    return replace(frontier, plans=plans, replayed=own_plan)


def _clash(model: WoodstockModel, programme: NetworkProgramme) -> Iterator[Fault]:
    misses = clash_of(programme)
    if not misses:
        yield Fault(Message("estate.numerical-trouble"))
    if len(misses) > 1:
        yield Fault(Message("woodstock.clash", count=len(misses)))
    for miss in misses:
        one = model.constraints[miss.requirement]
        facts = {"text": one.text, "amount": rounded(miss.amount), "period": miss.period}
        reason = Message("woodstock.clashing" if misses[1:] else "woodstock.out-of-reach", **facts)
        yield replace(one.place.fault(reason), remedies=(_without(model.settings, one),))


def _without(settings: Settings, constraint: Constraint) -> Remedy:
    label = Message("woodstock.switch-off", text=constraint.text)
    if not constraint.original:
        texts = settings.more_constraints
        return Remedy(
            label, "more_constraints", texts, [one for one in texts if key_of(one) != key_of(constraint.text)]
        )
    others = {
        old: new for old, new in settings.constraints.items() if key_of(old) != key_of(constraint.original)
    }
    return Remedy(label, "constraints", settings.constraints, others | {constraint.original: OFF})
