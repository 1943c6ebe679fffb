"""The settings for a simulator's prescriptions, and for the user's own outputs. See docs/prescriptions.md."""

from typing import Literal

from pydantic import BaseModel, Field

from solver.inputs.estate_settings import STRICT

MOST_OUTPUTS = 20
# Distinct names in a table's column of actions.
MOST_ACTIONS = 1000

# What an action of a table can count as. These are keys of the table of actions.
ActionKind = Literal["clearcut", "thinning", "selection", "planting", "tending", "treatment"]


class OwnOutput(BaseModel):
    """A further column of the prescriptions or of the yield table, such as dead wood or habitat.

    kind: a flow is so much in a year, and a stock is what there is at the year's end.
    score: which figure of the periods judges a plan. By default a flow's total, and a stock's mean.
    """

    model_config = STRICT

    kind: Literal["flow", "stock"]
    unit: str = Field(default="", max_length=24)
    score: Literal["lowest", "mean", "total", "last"] | None = None
    more_is_better: bool = True
