"""Crops' lives as states and arcs. A state is a crop, its age and its thinnings so far.

In a period a crop is clearcut, and the land then starts a next crop. Or else it is thinned and tended as is
due or chosen, and then grows on or burns (Reed and Errico 1986).
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.inputs.coppice_names import coppice_of
from solver.inputs.crop_rules import CropRules
from solver.inputs.output_columns import AgeCurve
from solver.models.estate.core.drafting import Arcs, Draft
from solver.models.estate.core.graph import NO_CROP, START
from solver.models.estate.core.grid import TOLERANCE
from solver.models.estate.core.land_times import Stay
from solver.models.estate.core.outputs import old_area_key, own_key, wood_keys
from solver.models.estate.sources.crops.batch import Batch
from solver.models.estate.sources.crops.growing import in_proportion
from solver.models.estate.sources.crops.lives import Life
from solver.plans.operations import CLEARCUT, TENDING, THINNING

# The stand's row and the step of each of some states.
Cells = tuple[Ints, Ints]
# The stage of cleared land, before that of a crop that has not been worked in its period.
CLEARED = -1
# That of a dated crop after the period in which it was started. It may be cleared, so it comes before.
_DATED = -4
# What rounding leaves of products' shares that add up to 1.
_NO_SHARE = 1e-12


@dataclass(eq=False)
class CropArcs:
    """Writes one family's crops into a `draft` that has a shared block for each of its `classes`.

    options, replanted: the crops that may follow one, with their costs, and that which follows a fire.
    labels: the number of each crop's name, which grows as they are met.
    pays_planting: whether each class has no planting cost of its own, which the market would add.
    short: the number of short periods, or on land that leaves, of all that it is worked in. A crop that is
        started in one has dated states of its own.
    stay: if the land leaves. From then on it is in the state that `gone` has for its block.
    starts: the state of a later crop that has just been started. It has a row for each growth class, and a
        column for each short period and then for all the others.
    """

    draft: Draft
    classes: int
    options: Callable[[CropRules], dict[str, float]]
    replanted: Callable[[CropRules], str]
    labels: dict[str, int]
    pays_planting: Flags
    short: int
    stay: Stay | None = None
    gone: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    starts: dict[str, Ints] = field(default_factory=dict)
    _cleared: dict[Hashable, Ints] = field(default_factory=dict)

    @property
    def live(self) -> Cells:
        """The rows and the columns of `starts` in which the land has not left."""
        block, period = np.indices((self.classes, self.short + (self.stay is None))).reshape(2, -1)
        return block, period

    @property
    def entries(self) -> list[Ints]:
        """All that a fire may lead to, each laid out as those of `starts`."""
        return list(self.starts.values())

    def add_gone(self, kinds: int, periods: int) -> None:
        """Add the states of land that has left, for so many own blocks and `periods` of the horizon.

        One that leaves with today's crop stays in its own block, so that it counts as never clearcut.
        """
        shared = self.draft.add_states(np.arange(self.classes), self.short)
        block, depth = np.indices((kinds, max(periods - self.short, 0) + 1))
        own = self.draft.add_states(self.classes + block.ravel(), self.short + depth.ravel()).reshape(
            kinds, -1
        )
        self._idle(shared, shared, self.label(NO_CROP))
        self._idle(own.ravel(), np.c_[own[:, 1:], own[:, -1]].ravel(), self.label(NO_CROP))
        self.gone = np.r_[shared, own[:, 0]]

    def _idle(self, state: Ints, following: Ints, label: int) -> None:
        self.draft.add_arcs(Arcs(state, following, label, label, {}, periods=1))

    def label(self, name: str) -> int:
        return self.labels.setdefault(name, len(self.labels))

    def new_in_each(self, stage: int, name: str) -> Ints:
        """New states with a label, laid out as those of `starts`. All that are `live` still need arcs."""
        block, period = np.indices((self.classes, self.short + 1)).reshape(2, -1)
        state = self.draft.add_states(block, period, stage, period < self.short).reshape(self.classes, -1)
        if self.stay:
            self._idle(state[:, -1], self.gone[: self.classes], self.label(name))
        return state

    def _place(self, life: Life, cells: Cells, shared: Ints) -> Cells:
        """Where in `starts` a crop is that is started at some of a life's `cells`, in these blocks."""
        return shared, np.minimum(life.batch.started[cells[0], 0] + cells[1], self.short)

    def _new_states(self, life: Life, cells: Cells, block: Ints, stage: int = 0) -> Ints:
        batch = life.batch
        if batch.is_today or not self.short:
            return self.draft.add_states(block, cells[1], stage)
        started = batch.started[cells[0], 0]
        # The last step stands for all that follow.
        is_dated = (started < self.short) & (cells[1] < batch.steps[-1])
        stages = stage + _DATED * (is_dated & (cells[1] > 0))
        return self.draft.add_states(block, started + cells[1], stages, is_dated)

    def start(self, name: str) -> Ints:
        if name not in self.starts:
            self.starts[name] = self.new_in_each(0, name)
        return self.starts[name]

    def planting(
        self, name: str, cost: float, block: Ints, sprouts: bool = False
    ) -> dict[str, Floats | float]:
        """The outputs of starting a crop that has this `cost` a hectare, in some shared blocks."""
        if sprouts or coppice_of(name):
            return {"cost": cost, "planting": cost}
        paid = cost * self.pays_planting[block]
        return {"cost": paid, "planting": paid, "planted_area": 1.0}

    def add_starts(
        self, state: Ints, options: Iterable[tuple[str, float]], sprouting: Collection[str]
    ) -> None:
        """Let states that are laid out as `starts` start each of the `options` at once, at its cost."""
        live = self.live
        for name, cost in options:
            label = self.label(name)
            amounts = self.planting(name, cost, live[0], name in sprouting)
            self.draft.add_arcs(Arcs(state[live], self.start(name)[live], label, label, amounts, START))

    def after_clearcut(self, crop: CropRules) -> tuple[Ints, int]:
        """The states that it leads to, laid out as `starts`, and the label that follows."""
        options = tuple(self.options(crop).items())
        if (options, crop.sprouting) not in self._cleared:
            state = self._cleared[options, crop.sprouting] = self.new_in_each(CLEARED, crop.name)
            self.add_starts(state, options, crop.sprouting)
        return self._cleared[options, crop.sprouting], self.label(crop.name)

    def after_fire(self, crop: CropRules, block: Ints) -> tuple[Ints, dict[str, Floats | float]]:
        """The states that it leads to, and the outputs of getting there in some shared blocks."""
        replanted = self.replanted(crop)
        return self.start(replanted), self.planting(replanted, self.options(crop).get(replanted, 0.0), block)

    def _or_gone(self, life: Life, cells: Cells, following: Ints, block: Ints) -> Ints:
        """The states `following` some `cells` in these blocks, unless the land has left by then."""
        if not self.stay:
            return following
        leaves = life.batch.started[cells[0], 0] + cells[1] + 1 >= self.stay.worked
        return np.where(leaves, self.gone[block], following)

    def add_life(
        self, life: Life, block: Ints, shared: Ints, rows: np.ndarray, first: Ints | None = None
    ) -> Ints:
        """Add a life in some `rows`, and all that follows from it. Returns its state at each step, or −1.

        `block` and `shared` are each row's. `first` has the states of step 0, if they are there already.
        """
        batch = life.batch
        steps = batch.steps
        exists = rows & (steps >= life.entered) & (steps <= life.until)
        if self.stay:
            exists = exists & (batch.started + steps < self.stay.worked)
        state = np.full(exists.shape, -1)
        if first is not None:
            state[:, 0] = first
        new = np.nonzero(exists & (state < 0))
        state[new] = self._new_states(life, (new[0], new[1]), block[new[0]])
        if len((cells := np.nonzero(exists & (steps >= life.first) & (steps <= life.last)))[0]):
            self._clearcut(life, (cells[0], cells[1]), state, shared)
        row, step = np.nonzero(exists & (steps < life.until))
        # The last step stands for all that follow.
        following = state[row, np.minimum(step + 1, steps[-1])]
        self._grow_on(life, life, 0.0, (row, step), (state[row, step], following, block[row], shared[row]))
        for thinned in life.thinned:
            allowed = rows & thinned.is_allowed
            if self.stay:
                allowed = allowed & (batch.started + thinned.step < self.stay.worked)
            after = self.add_life(thinned.life, block, shared, allowed)
            row = np.flatnonzero(allowed)
            step = thinned.step[row, 0]
            places = (state[row, step], after[row, step + 1], block[row], shared[row])
            self._grow_on(life, thinned.life, thinned.thinning.percent, (row, step), places)
        return state

    def _clearcut(self, life: Life, cells: Cells, state: Ints, shared: Ints) -> None:
        crop = life.growing.crop
        amounts = sold(life, cells, life.steps.standing[cells])
        amounts |= {"cost": crop.felling_cost, "carbon_income": _carbon_income(life, cells, 0.0)}
        amounts |= _own_before(life, cells)
        if life.batch.grid.short:
            amounts["spread_volume"] = amounts["volume"] * life.batch.spread_share[cells[0]]
        label = self.label(crop.name)
        after, following = self.after_clearcut(crop)
        cleared = after[self._place(life, cells, shared[cells[0]])]
        self.draft.add_arcs(Arcs(state[cells], cleared, label, following, amounts, CLEARCUT))

    def _grow_on(
        self, life: Life, after: Life, percent: float, cells: Cells, places: tuple[Ints, Ints, Ints, Ints]
    ) -> None:
        """A period with no clearcut. `places`: the states before and after, their block and shared block."""
        state, following, block, shared = places
        following = self._or_gone(life, cells, following, block)
        steps = life.steps
        crop = life.growing.crop
        labels = self.label(crop.name), self.label(after.growing.crop.name)
        thinned = steps.listed[cells] + (steps.standing[cells] - steps.listed[cells]) * percent / 100

        def done(action: int, stage: int, where: np.ndarray, amounts: dict[str, Floats | float]) -> None:
            new = self._new_states(life, (cells[0][where], cells[1][where]), block[where], stage)
            self.draft.add_arcs(
                Arcs(state[where], new, *labels, amounts, action, percent=percent * (action == THINNING))
            )
            state[where] = new

        if (where := thinned > 0).any():
            thinning = sold(life, (cells[0][where], cells[1][where]), thinned[where], is_thinning=True)
            done(THINNING, 1, where, thinning | {"cost": crop.thinning_cost})
        if (where := steps.tending_cost[cells] > 0).any():
            done(TENDING, 2, where, dict.fromkeys(("cost", "tending"), steps.tending_cost[cells][where]))

        burns = steps.burns[cells]
        if (where := burns > 0).any():
            burnt = cells[0][where], cells[1][where]
            entry, planting = self.after_fire(after.growing.crop, shared[where])
            amounts = sold(life, burnt, steps.salvage[burnt] * (steps.standing[burnt] - thinned[where]))
            amounts |= planting | _own_before(life, burnt)
            amounts |= {"carbon_income": _carbon_income(life, burnt, 0.0), "burnt_area": 1.0}
            start = entry[self._place(life, burnt, shared[where])]
            self.draft.add_arcs(
                Arcs(state[where], start, *labels, amounts, share=burns[where], is_chance=True)
            )
        carbon = after.steps.carbon[cells]
        amounts = {
            "stock": after.steps.left[cells] * after.growing.crop.weight,
            "carbon": carbon,
            "carbon_income": _carbon_income(life, cells, carbon) * (following != state),
        }
        for age in life.batch.stands.old_ages:
            amounts[old_area_key(age)] = 1.0 * (life.batch.end_age[cells] >= age - TOLERANCE)
        amounts |= _own_after(after, cells)
        if self.stay:
            is_held = life.batch.started[cells[0], 0] + cells[1] < self.stay.held
            amounts = {key: amount * is_held for key, amount in amounts.items()}
        amounts |= {key: amounts.get(key, 0.0) + flow for key, flow in _own_before(life, cells).items()}
        self.draft.add_arcs(Arcs(state, following, *labels, amounts, periods=1, share=1 - burns))


def sold(life: Life, cells: Cells, felled: Floats, is_thinning: bool = False) -> dict[str, Floats | float]:
    """The outputs of so many m³/ha, of which some are lost before they are delivered."""
    crop = life.growing.crop
    batch = life.batch
    row = cells[0]
    volume = felled * crop.weight * (1 - crop.loss_percent / 100)
    shares = life.steps.shares[cells]
    other = 1 - shares.sum(axis=1)
    volumes = volume[:, None] * np.c_[shares, other * (other > _NO_SHARE)]
    revenues = volumes * (life.steps.thinning_price if is_thinning else life.steps.price)[row]
    logging = "thinning_logging_cost" if is_thinning else "logging_cost"
    amounts: dict[str, Floats | float] = {}
    for place, (wood, worth) in enumerate(wood_keys(batch.stands.products).values()):
        amounts |= {wood: volumes[:, place], worth: revenues[:, place]}
    return amounts | {
        "volume": volume,
        "revenue": revenues.sum(axis=1),
        "logging": volume * batch.unless_own(logging, getattr(crop, logging))[row],
        "haulage": volume * batch.unless_own("haulage_cost", crop.haulage_cost)[row],
        "thinned_volume": volume * is_thinning,
    }


def _own_curves(life: Life) -> Iterator[tuple[str, AgeCurve, bool]]:
    """The key and the curve of each of the user's outputs that a crop has, and whether it is a stock."""
    stands = life.batch.stands
    for name, curves in stands.own_curves.items():
        if curve := curves.get(life.growing.crop.curve):
            yield own_key(name), curve, stands.settings.outputs[name].is_stock


def _own_before(life: Life, cells: Cells) -> dict[str, Floats | float]:
    """The user's flows from the start of a period to the time of its operations."""
    batch = life.batch
    return {
        key: curve.until(batch.age[cells]) - curve.until(batch.start_age[cells])
        for key, curve, is_stock in _own_curves(life)
        if not is_stock
    }


def _own_after(life: Life, cells: Cells) -> dict[str, Floats]:
    """Those flows for the rest of the period, and the user's stocks at its end."""
    batch = life.batch
    found = {}
    for key, curve, is_stock in _own_curves(life):
        end = batch.end_age[cells]
        found[key] = curve.at(end) if is_stock else curve.until(end) - curve.until(batch.age[cells])
    return found


def _carbon_income(life: Life, cells: Cells, after: Floats | float) -> Floats | float:
    """For a period that leaves so many t/ha of CO₂."""
    price = life.batch.stands.settings.carbon_price
    if not price:
        return 0.0
    return price * (after - np.c_[standing_now(life.batch)[1], life.steps.carbon[:, :-1]][cells])


def standing_now(batch: Batch) -> tuple[Floats, Floats]:
    """The m³/ha and the t/ha of CO₂ before the first step, each as a column."""
    if not batch.is_today:
        return batch.age_now, batch.age_now
    growing = batch.growing
    on_curve = growing.on_curve(batch.age_now, batch.seen)
    volume = growing.less_gaps(on_curve, batch.age_now)
    carbon = growing.carbon_on_curve(batch.stands.factors.known, batch.age_now, batch.seen, on_curve)
    return volume, in_proportion(carbon, volume, on_curve)
