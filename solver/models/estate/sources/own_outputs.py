"""Whether the user's own outputs can be planned, and which stands add nothing to them."""

from collections.abc import Collection, Iterator

from solver.common.errors import Fault, InputError
from solver.common.messages import Message, nearest
from solver.inputs.estate_settings import QUANTITIES
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.plans.choosing import HARVEST_LIMITS
from solver.plans.objectives import OBJECTIVES, typed_name
from solver.plans.tables import OWN_COLUMNS

LONGEST_NAME = 60
# Beside a plan's own columns: those of frontier.csv and of the totals by a column.
_OTHER_COLUMNS = (
    *("value_bound", "cost_against_best", "stands", "reserved_area", "stock_today"),
    *("logging", "haulage", "planting", "tending", "annual", "overheads"),
)


def columns_of(forest: Forest) -> tuple[str, ...]:
    """Those of the forest's tables that can be outputs."""
    return forest.prescriptions.other_columns if forest.prescriptions else ()


def check_outputs(forest: Forest, settings: Settings, products: Collection[str]) -> None:
    """Raises InputError for outputs that no table has, or whose names mean something else."""
    faults = [Fault(message, setting="outputs") for message in _name_faults(forest, settings, products)]
    at_mills = (limit.on for limit in settings.limits if limit.mill and limit.on in settings.outputs)
    faults += [Fault(Message("outputs.at-a-mill", name=name), setting="limits") for name in at_mills]
    if faults:
        raise InputError(*faults)


def _name_faults(forest: Forest, settings: Settings, products: Collection[str]) -> Iterator[Message]:
    columns = columns_of(forest)
    meanings = {
        "column": (*OWN_COLUMNS, *_OTHER_COLUMNS, *HARVEST_LIMITS),
        "objective": OBJECTIVES,
        "quantity": QUANTITIES,
        "product": products,
    }
    taken = {typed_name(name): meaning for meaning, names in meanings.items() for name in names}
    for name in settings.outputs:
        if meaning := taken.get(typed_name(name)):
            yield Message(f"outputs.taken.{meaning}", name=name)
        elif name not in columns:
            remedy = nearest(name, columns) if columns else Message("outputs.no-columns")
            yield Message("outputs.no-such-column", name=name, remedy=remedy)
        elif "," in name or not name.isprintable() or len(name) > LONGEST_NAME:
            yield Message("outputs.bad-name", name=name, most=LONGEST_NAME)
        taken[typed_name(name)] = "output"
