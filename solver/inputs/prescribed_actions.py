"""What each action in a table of prescriptions counts as, and which prescriptions a stand's rule allows."""

from typing import get_args

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Ints
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, nearest
from solver.inputs.prescription_settings import ActionKind
from solver.inputs.prescriptions import Prescriptions
from solver.inputs.settings import Settings

ACTION_KINDS: tuple[str, ...] = get_args(ActionKind)
# What an action counts as if nobody says.
OTHER = "treatment"


def action_kind(name: str, settings: Settings) -> str:
    """What the settings say, or else the kind of that name, or else OTHER."""
    return settings.actions.get(name, name.casefold() if name.casefold() in ACTION_KINDS else OTHER)


def action_kinds(table: Prescriptions, settings: Settings) -> list[str]:
    """The `action_kind` of each of its `action_names`."""
    unknown = [name for name in settings.actions if name not in table.action_names]
    # A table that was brought forward no longer has the actions of the years that have gone by.
    if unknown and not settings.file_date:
        remedy = nearest(unknown[0], table.action_names)
        message = Message("prescriptions.unknown-action", name=unknown[0], remedy=remedy)
        raise InputError(Fault(message, setting="actions"))
    return [action_kind(name, settings) for name in table.action_names]


def ruled_in(table: Prescriptions, settings: Settings) -> Flags:
    """Whether each prescription is left by the rules that fix one or rule some out."""
    allowed = np.ones(len(table), bool)
    rules = {stand: one for stand, one in settings.rules.items() if one.prescription or one.ruled_out}
    places: Ints = table.places_of(pd.Series(list(rules), dtype=object))
    for place, (stand, rule) in zip(places, rules.items(), strict=True):
        own = slice(table.first[place], table.first[place + 1]) if place >= 0 else slice(0)
        names = table.names[own].tolist()
        # Moving on drops the prescriptions that were not followed, and leaves the rules as they are.
        has_moved_on = settings.file_date is not None and place >= 0
        if has_moved_on and rule.prescription not in (None, *names) and not rule.reserved:
            message = Message("prescriptions.fixed-has-lapsed", stand=stand, name=rule.prescription)
            raise InputError(Fault(message, setting="rules"))
        for name in () if has_moved_on else (rule.prescription, *(rule.ruled_out or ())):
            if name and name not in names:
                message = Message(
                    "prescriptions.unknown", stand=stand, name=name, remedy=nearest(name, names)
                )
                raise InputError(Fault(message, setting="rules"))
        allowed[own] = [
            rule.prescription in (None, name) and name not in (rule.ruled_out or ()) for name in names
        ]
    return allowed


def works_out_costs(table: Prescriptions, settings: Settings) -> bool:
    """Whether the settings' costs are charged. With a `value` and no revenue, cash would be costs alone."""
    has_revenue = "revenue" in table.figures or settings.price is not None or bool(settings.products)
    return "cost" not in table.figures and (table.value is None or has_revenue)
