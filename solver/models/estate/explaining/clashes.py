"""Why the limits cannot all be kept: the few that clash, the years, and the changes that would settle it."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce

from solver.common.dates import FIRST_CALENDAR_YEAR
from solver.common.errors import Fault, InputError, Remedy
from solver.common.messages import Message, listed
from solver.inputs.estate_settings import END
from solver.models.estate.divided.master import Master, Solution
from solver.models.estate.explaining.budgets import planting_faults
from solver.models.estate.explaining.loosening import Loosening, only, shortfall
from solver.models.estate.explaining.opening_clashes import rules_unmet
from solver.models.estate.planning.planner import Planner
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import KEPT_STOCK, Requirement
from solver.models.estate.rows.single_years import is_by_year
from solver.models.estate.setup import Setup

_MOST_CLASHES = 3
_MOST_LOOSENED = 2


def clash(setup: Setup, master: Master) -> InputError:
    """For limits that no plan keeps, even with stands divided."""
    rows = setup.rows
    search = Loosening.of(setup, master)
    everything = list(range(KEPT_STOCK, len(rows.requirements)))
    left = everything
    faults = []
    for _ in range(_MOST_CLASHES):
        few, proof = _fewest(master, left)
        if proof is None:
            break
        left = [place for place in left if place not in few]
        weights = proof.shadow_prices * master.row_size
        at_fault = weights > 1e-6 * weights.max()
        said = Message(
            "estate.clash" if len(few) > 1 else "estate.beyond-reach",
            limits=listed(_phrase(setup, place) for place in few),
            when=wording.when_and_where(
                rows, setup.built.estate.grid, setup.settings.inventory_date, at_fault
            ),
        )
        faults.append(Fault(said, setting="ending_stock" if few == [KEPT_STOCK] else "limits"))
        faults += planting_faults(setup, master.programme, few, is_whole=False)
        offers = [offer for place in few if (offer := _offer(search, place, everything, few))]
        offers += _over_several_years(search, few, everything)
        faults += offers or [Fault(Message("estate.no-figure"))]
        if KEPT_STOCK in few and setup.settings.ending_stock is None:
            faults.append(Fault(Message("estate.default-stock-clashes"), setting="ending_stock"))
    return InputError(*faults or [Fault(Message("estate.numerical-trouble"))])


def _fewest(master: Master, places: list[int]) -> tuple[list[int], Solution | None]:
    """Some of these requirements that clash and would not without any one of them, with the proof."""
    levels = master.programme.rows.levels
    few = places
    proof = shortfall(master, only(levels, places))
    for place in places if proof else ():
        without = [other for other in few if other != place]
        smaller = shortfall(master, only(levels, without))
        few, proof = (without, smaller) if smaller else (few, proof)
    return few, proof


def not_with_whole_stands(setup: Setup, planner: Planner) -> InputError:
    """For limits that pass the linear programme, where no plan of whole stands was found."""
    if planner.miss is None:
        return InputError(Message("estate.numerical-trouble"))
    rows = setup.rows
    search = Loosening(setup, planner)
    faults = (
        rules_unmet(planner, setup.forest, setup.settings)
        if setup.settings.limits_openings
        else [_whole_stands_fail(search)]
    )
    everything = range(KEPT_STOCK, len(rows.requirements))
    broken = wording.broken_limits(rows, setup.built.estate.grid, setup.settings, planner.miss.reached)
    faults += planting_faults(setup, planner.master.programme, list(broken), is_whole=True)
    offers = [
        Fault(
            Message(
                "estate.whole-would-do", limit=_phrase(setup, place), figure=_said(search, place, figure)
            ),
            remedies=(_use_figure(search, place, figure),),
        )
        for place in list(broken)[:_MOST_LOOSENED]
        if (figure := search.for_whole(place, everything, rows.requirements[place].figure)) is not None
    ]
    offers += _over_several_years(search, list(broken)[:_MOST_LOOSENED], everything)
    return InputError(
        *faults, *offers or (Message("estate.nearest-miss", breach=breach) for breach in broken.values())
    )


def _whole_stands_fail(search: Loosening) -> Fault:
    """Dividing stands is proposed only if that would solve."""
    is_proved = search.planner.proved
    divided = search.when_divided()
    if divided is None or shortfall(divided.planner.master, divided.rows.levels):
        said = Message("estate.only-whole-impossible" if is_proved else "estate.only-whole-not-found")
        return Fault(said, setting="limits")
    settings = search.setup.settings
    freed = {key: None for key in ("split_over", "min_part") if getattr(settings, key) is not None}
    return Fault(
        Message("estate.whole-impossible" if is_proved else "estate.whole-not-found"),
        setting="split_stands",
        choices=("true",),
        remedies=(
            Remedy(Message("estate.remedy.divide"), "split_stands", settings.split_stands, True, freed),
        ),
    )


def _offer(search: Loosening, place: int, everything: list[int], few: list[int]) -> Fault | None:
    """The change to the requirement at `place` that settles the clash among `few`, if there is one."""
    # A figure that suits all the limits is best. There is none if some others clash too.
    kept = everything
    relaxed = search.for_divided(place, kept)
    if relaxed is None:
        kept = few
        relaxed = search.for_divided(place, kept)
    if relaxed is None:
        return None
    requirement = search.rows.requirements[place]
    if relaxed == 0 and requirement.bound == "at_least" and not requirement.is_money:
        return _later_start(search, place, kept)
    own = relaxed if search.setup.settings.divides_freely else search.for_whole(place, kept, relaxed)
    divided = None if own == relaxed else _if_divided(search, place, kept, relaxed)
    figure = divided if own is None else _said(search, place, own)
    if figure is None:
        return None
    is_proved = own in (None, relaxed) or search.planner.is_exact
    sentences = [
        Message("estate.nearest" if is_proved else "estate.nearest-found", figure=figure)
        if len(few) == 1
        else Message("estate.would-settle", limit=_phrase(search.setup, place), figure=figure)
    ]
    if own is None:
        sentences.append(Message("estate.only-divided"))
    elif divided:
        sentences.append(Message("estate.divided-would-do", figure=divided))
    if kept is not everything:
        sentences.append(Message("estate.others-clash-too"))
    said = reduce(
        lambda first, second: Message("common.two-sentences", first=first, second=second), sentences
    )
    return Fault(said, remedies=() if own is None else (_use_figure(search, place, own),))


def _over_several_years(search: Loosening, places: Sequence[int], kept: Sequence[int]) -> Iterator[Fault]:
    """For each of these limits that fails only because it holds in single years."""
    grid = search.setup.built.estate.grid
    for place in places:
        requirement = search.rows.requirements[place]
        if is_by_year(requirement, grid) and search.works_over(place, kept, grid.period):
            said = Message("years.over-years-would-do", limit=_phrase(search.setup, place), years=grid.period)
            label = Message("years.judge-over", years=grid.period)
            yield Fault(said, remedies=(_limit_changed(label, requirement, over_years=grid.period),))


def _if_divided(search: Loosening, place: int, kept: Sequence[int], relaxed: float) -> Message | None:
    """What divided stands would keep. `relaxed` is that figure under the whole stands' highest harvest."""
    divided = search.when_divided()
    if divided is None:
        return None
    figure = relaxed if divided.rows is search.rows else divided.for_divided(place, kept)
    return None if figure is None else _said(divided, place, figure)


def _later_start(search: Loosening, place: int, kept: Sequence[int]) -> Fault | None:
    requirement = search.rows.requirements[place]
    year = None if requirement.number is None else search.later_start(place, kept)
    if year is None:
        return None
    date = search.setup.settings.inventory_date
    first = year
    last = requirement.limit.years[1] if requirement.limit.years else END
    if date and last != END and last < FIRST_CALENDAR_YEAR:
        # The limit counts its years from 1, and must go on doing so.
        grid = search.setup.built.estate.grid
        first = min(math.ceil(grid.edges()[grid.periods_in((year, year), date, "limits").start]) + 1, last)
    count = "calendar" if date else "plan"
    return Fault(
        Message(f"estate.start-later.{count}", limit=_phrase(search.setup, place), year=year),
        remedies=(
            _limit_changed(Message(f"estate.start-in.{count}", year=year), requirement, years=[first, last]),
        ),
    )


def _phrase(setup: Setup, place: int) -> Message:
    return wording.phrase(setup.rows.requirements[place], setup.built.estate.grid, setup.settings)


def _said(search: Loosening, place: int, figure: float) -> Message:
    """In the unit in which it is set."""
    requirement = search.rows.requirements[place]
    if requirement.is_change:
        return Message(f"estate.change.{requirement.bound}", percent=figure)
    amount = wording.stated(requirement, figure, search.setup.settings.currency)
    if requirement.is_peak:
        return Message(
            "estate.peak-percent" if search.setup.settings.widen_peak else "steady.peak-percent",
            percent=search.peak_percent(figure),
            amount=amount,
        )
    return amount


def _use_figure(search: Loosening, place: int, figure: float) -> Remedy:
    requirement = search.rows.requirements[place]
    settings = search.setup.settings
    if requirement.is_peak:
        percent = search.peak_percent(figure)
        label = Message("estate.remedy.percent", percent=percent)
        return Remedy(label, "peak_percent", settings.peak_percent, percent)
    label = Message("estate.remedy.figure", figure=_said(search, place, figure))
    if requirement.number is None:
        return Remedy(label, "ending_stock", settings.ending_stock, figure)
    return _limit_changed(label, requirement, **{requirement.setting: figure})


def _limit_changed(label: Message, requirement: Requirement, **changes: object) -> Remedy:
    old = requirement.limit.with_only(requirement.setting).model_dump(mode="json")
    return Remedy(label, "limits", old, old | changes)
