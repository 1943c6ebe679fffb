"""The settings for a simulator's prescriptions, and for the user's own outputs.

See docs/reference/prescriptions.md.
"""

import re
from typing import Literal

from pydantic import BaseModel, Field

from solver.inputs.estate_settings import STRICT

MOST_OUTPUTS = 20
# Distinct names in a table's column of actions.
MOST_ACTIONS = 1000

# What an action of a table can count as. These are keys of the table of actions.
ActionKind = Literal["clearcut", "thinning", "selection", "planting", "tending", "treatment"]
Score = Literal["lowest", "mean", "total", "last"]

# "m³/ha", "m3_ha" or "per acre". "ha" alone is a unit of its own.
_A_HECTARE = re.compile(
    r"\s*(/\s*(ha|ac|acre)|\bp[eo]r (ha|acre|hect\w+)|[ ·_]ha(-1|⁻¹)?)(?!\w)", re.IGNORECASE
)
_A_YEAR = re.compile(r"\s*(/\s*(a|yr|year|año|ano)|\b(a|per) year)(?!\w)", re.IGNORECASE)


class OwnOutput(BaseModel):
    """A further column of the prescriptions or of the yield table, such as dead wood or habitat.

    kind: a flow is so much in a year, and a stock is what there is at the year's end.
    score: which figure of the periods judges a plan. By default a flow's total, and a stock's mean.
        "lowest" is the worst period's, which is the highest if less is better.
    """

    model_config = STRICT

    kind: Literal["flow", "stock"]
    unit: str = Field(default="", max_length=24)
    score: Score | None = None
    more_is_better: bool = True

    @property
    def is_stock(self) -> bool:
        return self.kind == "stock"

    @property
    def scored_by(self) -> Score:
        return self.score or ("mean" if self.is_stock else "total")

    @property
    def forest_unit(self) -> str:
        """That of a sum over stands: "m³" for a column in "m³/ha" or "m³/ha/year"."""
        unit = _A_HECTARE.sub("", self.unit)
        return (unit if self.is_stock else _A_YEAR.sub("", unit)).strip()


def output_name(name: str) -> str:
    """For a sentence: "dead wood" for the output `dead_wood`."""
    return name.replace("_", " ")


def output_title(name: str) -> str:
    """For a label: "Dead wood"."""
    words = output_name(name)
    return words[:1].upper() + words[1:]
