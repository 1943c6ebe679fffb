"""The refusal of a highest harvest under which some stand could never be felled when it is ripe."""

from collections.abc import Callable

from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.settings import Settings
from solver.models.estate.core.scheduling import schedule_of
from solver.models.estate.planning.planner import CandidatePlan
from solver.models.estate.setup import Setup


def check_large_stands(
    setup: Setup, best: CandidatePlan | None, has_plan: Callable[[Settings], bool]
) -> None:
    """Raises InputError that names such stands, with each remedy for which `has_plan` finds one.

    `best`, the most valuable plan, shows whether a stand that fits alone also fits beside the thinnings.
    """
    large = setup.large_stands
    settings = setup.settings
    is_whole_under_cap = large.held and not (settings.widen_peak or settings.divides_any)
    if best and is_whole_under_cap and not len(large.places):
        estate = setup.built.estate
        large = large.beside_thinnings(schedule_of(estate, best.parts.expanded())[0], estate.is_prescribed)
    if not len(large.places):
        return
    offers = [
        Fault(Message(f"steady.offer.{remedy.setting}", **remedy.changes), remedies=(remedy,))
        for remedy in large.remedies(setup.may_divide)
        if has_plan(setup.settings.changed(**remedy.changes))
    ]
    raise InputError(
        Fault(large.too_large(), setting="peak_percent"),
        *offers or [Fault(Message("steady.large.no-remedy"))],
    )
