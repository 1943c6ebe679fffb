"""A crop's name for people. Settings, plans and CSV files keep the name that the model has for it."""

from solver.common.messages import Message
from solver.growth.models import DESCRIBED, FITTED, MODELS
from solver.inputs.coppice_names import coppice_of

# Stands with no species take the name of their growth source, and these name no tree.
_NO_TREE = (FITTED, DESCRIBED, "user-supplied")
# In a crop's place, where figures are listed for the stands that have prescriptions.
PRESCRIBED = "(prescriptions)"


def crop_label(name: str) -> Message | str:
    """The names that the model makes up in words, and the user's own as they are."""
    if found := coppice_of(name):
        return Message("exports.coppice-crop", crop=crop_label(found[0]), cycle=found[1])
    if name == PRESCRIBED:
        return Message("prescriptions.as-crop")
    sources = name.split(", ")
    if name in _NO_TREE or (len(sources) > 1 and set(sources) <= set(MODELS)):
        return Message("inputs.unnamed-crop")
    return name
