"""Whether the user's own outputs can be planned, and which stands add nothing to them."""

from collections.abc import Collection, Iterable, Iterator

from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed, nearest
from solver.inputs.curves import crop_names
from solver.inputs.estate_settings import QUANTITIES
from solver.inputs.forest import Forest, in_subset
from solver.inputs.futures import grown_as_crops, prescribed
from solver.inputs.output_columns import further_columns, header_of, name_and_unit, output_curves
from solver.inputs.prescription_settings import output_name
from solver.inputs.retention import retained_areas
from solver.inputs.settings import Settings
from solver.models.estate.sources.crops.stands import CropStands
from solver.plans.choosing import HARVEST_LIMITS
from solver.plans.objectives import OBJECTIVES, typed_name
from solver.plans.tables import OWN_COLUMNS

LONGEST_NAME = 60
# Beside a plan's own columns: those of frontier.csv and of the totals by a column.
_OTHER_COLUMNS = (
    *("value_bound", "cost_against_best", "stands", "reserved_area", "stock_today"),
    *("logging", "haulage", "planting", "tending", "annual", "overheads"),
)


def _of_prescriptions(forest: Forest) -> tuple[str, ...]:
    return forest.prescriptions.other_columns if forest.prescriptions else ()


def _is_ever_negative(forest: Forest, name: str) -> bool:
    table = forest.prescriptions
    figures = [curve.figures for curve in output_curves(forest, name).values()]
    figures += [table.figures[name]] if table and name in table.figures else []
    return any((own < 0).any() for own in figures)


def check_outputs(forest: Forest, settings: Settings, products: Collection[str]) -> None:
    """Raises InputError for outputs that no table has, or whose names mean something else."""
    faults = [Fault(message, setting="outputs") for message in _name_faults(forest, settings, products)]
    for limit in (one for one in settings.limits if one.on in settings.outputs):
        is_change = limit.max_fall_percent is not None or limit.max_rise_percent is not None
        if limit.mill:
            faults.append(Fault(Message("outputs.at-a-mill", name=limit.on), setting="limits"))
        elif is_change and _is_ever_negative(forest, limit.on):
            faults.append(Fault(Message("outputs.change-of-negative", name=limit.on), setting="limits"))
    if faults:
        raise InputError(*faults)


def _name_faults(forest: Forest, settings: Settings, products: Collection[str]) -> Iterator[Message]:
    headers = further_columns(forest)
    columns = [*_of_prescriptions(forest), *(name_and_unit(header)[0] for header in headers)]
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
        elif name not in _of_prescriptions(forest) and not header_of(name, headers):
            remedy = (
                nearest(name, headers if name in columns else columns)
                if columns
                else Message("outputs.no-columns")
            )
            yield Message("outputs.no-such-column", name=name, remedy=remedy)
        elif "," in name or not name.isprintable() or len(name) > LONGEST_NAME:
            yield Message("outputs.bad-name", name=name, most=LONGEST_NAME)
        taken[typed_name(name)] = "output"


def output_notices(
    forest: Forest, settings: Settings, crops: CropStands | None, grown: Iterable[str]
) -> Iterator[Message]:
    """Of the land that counts as 0 for want of figures. `grown` are the names of the crops in the graph."""
    if not settings.outputs:
        return
    table = forest.stands
    ids = table["stand"]
    is_inside = in_subset(forest, settings)
    is_reserved = forest.reserved.to_numpy()
    is_crop = (
        grown_as_crops(forest, table, settings)
        & bool(crops)
        & (table["age"].notna() | ~is_reserved).to_numpy()
    )
    is_prescribed = prescribed(forest, table) & ~is_reserved
    for name in settings.outputs:
        curves = crops.own_curves[name] if crops else {}
        is_counted = (is_prescribed & (name in _of_prescriptions(forest))) | (is_crop & bool(curves))
        if (lacking := is_inside & ~is_counted).any():
            yield Message("outputs.stands-without", name=output_name(name), stands=listed(ids[lacking]))
        if crops and curves:
            today = crop_names(table[is_crop & is_inside], crops.growth.sources)[0]
            later = (crops.crops[one].curve for one in grown)
            used = {*today, *(one for one in later if one in (*crops.yields.names, *settings.crops))}
            if without := sorted(set(crops.even_aged(used)) - set(curves)):
                yield Message("outputs.curves-without", name=output_name(name), curves=listed(without))
    if _of_prescriptions(forest) and (retained_areas(forest, settings)[is_prescribed] > 0).any():
        yield Message("outputs.retained-without")
