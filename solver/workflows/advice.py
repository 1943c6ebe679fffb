"""Why a forest is better served by a plan of supply than by one even rotation."""

from solver.common.messages import Message, listed
from solver.inputs.crop_list import crops_of
from solver.inputs.forest import Forest
from solver.inputs.products import products_of
from solver.inputs.settings import Settings
from solver.plans.model import Preview

# Crops count from this share of the area, and differ widely from this ratio of their rotations.
_MINOR_SHARE, _WIDE_RATIO = 0.05, 1.5


def reasons_for_estate(forest: Forest, settings: Settings, preview: Preview) -> list[Message]:
    """What the forest has that the rotation model would leave out. Empty if that model suits it."""
    crops, reasons = crops_of(forest, settings), []
    least = _MINOR_SHARE * sum(crop.area for crop in crops.values())
    main = sorted(
        (years, name)
        for name, years in preview.rotations.items()
        if name in crops and crops[name].area >= least
    )
    if main and main[-1][0] >= _WIDE_RATIO * main[0][0]:
        (short, fast), (long, slow) = main[0], main[-1]
        reasons.append(Message("advice.rotations", fast=fast, short=short, slow=slow, long=long))
    if any(crop.area and crop.thinning_ages for crop in crops.values()):
        reasons.append(Message("advice.thinnings"))
    if products := products_of(forest, settings):
        reasons.append(Message("advice.products", products=listed(products)))
    if any(crop.coppice for crop in settings.crops.values()):
        reasons.append(Message("advice.coppice"))
    return reasons
