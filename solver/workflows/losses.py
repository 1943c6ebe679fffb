"""What befell stands unplanned, as the events that record it when a plan is moved on."""

import datetime
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.event_settings import LOSSES, Event
from solver.plans.plan import Plan

# Hectares. Areas are shown, and so typed, to about this.
_NEAR = 0.005


class Loss(NamedTuple):
    """A stand that was "burnt", "blown-down" or, unplanned, "clearcut".

    area: the hectares of it, or None for all.
    bare, salvage_percent: as in `Event`. One even rotation has neither.
    """

    stand: str
    what: str
    area: float | None = None
    bare: bool = True
    salvage_percent: float | None = None


def loss_events(
    plan: Plan, done: Sequence[Event], losses: Iterable[Loss], date: datetime.date
) -> Iterator[Event]:
    """`done` is the planned work before them, which may have split a stand.

    A loss then takes first what was left of that stand, and then its parts. Raises InputError for more
    hectares than there are.
    """
    stands = plan.forest.stands
    whole = dict(zip(stands["stand"], stands["area"].astype(float), strict=True))
    # Retained land is set apart before a stand's first work.
    net = dict(zip(whole, plan.planned_area.tolist(), strict=True))
    whole |= {event.stand: net[event.stand] for event in done if event.stand in net}
    pieces = {stand: {stand: area} for stand, area in whole.items()}
    taken = set(whole)
    for event in done:
        if event.part and event.part_percent:
            pieces[event.stand][event.part] = math.nan
        elif event.part and event.area:
            pieces[event.stand][event.stand] -= event.area
            pieces[event.stand][event.part] = event.area
            taken.add(event.part)
    for loss in sorted(losses, key=lambda one: one.area is None):
        own = pieces.get(loss.stand)
        if own is None:
            raise InputError(Message("events.unknown-stand", stand=loss.stand))
        left = sum(own.values()) if loss.area is None else loss.area
        if loss.area is not None and math.isnan(sum(own.values())):
            raise InputError(Message("prescriptions.needs-areas", stands=loss.stand))
        if loss.area is not None and not 0 < left <= sum(own.values()) + _NEAR:
            raise InputError(Message("land.loss-too-large", stand=loss.stand, area=sum(own.values())))
        bare = loss.bare and plan.model == "estate"
        fields = {"what": loss.what, "date": date, "bare": bare or None}
        fields["salvage_percent"] = loss.salvage_percent if bare and loss.what in LOSSES else None
        for piece, area in list(own.items()):
            if left < area - _NEAR:
                part = next(f"{loss.stand}-{k}" for k in count(2) if f"{loss.stand}-{k}" not in taken)
                taken.add(part)
                own[piece] -= left
                yield Event.model_validate({"stand": piece, "part": part, "area": left, **fields})
                break
            yield Event.model_validate({"stand": piece, **fields})
            left -= own.pop(piece)
            if left <= _NEAR:
                break
