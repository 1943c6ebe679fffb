"""The table of objectives."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Objective:
    """`name` is what users type, `column` heads the raw score in tables, and `symbol` is the paper's."""

    name: str
    column: str
    symbol: str
    label: str
    best_plan: str
    meaning: str


VALUE, REGULATION, EVEN_FLOW = range(3)
OBJECTIVES = (
    Objective(
        "value",
        "value",
        "J_LTV",
        "Forest value",
        "Most valuable",
        "What the standing timber and all later rotations are worth today (land and timber value).",
    ),
    Objective(
        "regulation",
        "regulation",
        "J_R",
        "Long-term supply",
        "Most even in the long term",
        "How many months of supply the harvest typically runs ahead of or behind an even flow, from the "
        "second rotation on (regulation).",
    ),
    Objective(
        "even-flow",
        "even_flow",
        "J_EF",
        "First-rotation supply",
        "Most even in the first rotation",
        "How many months of supply the harvest typically runs ahead of or behind an even flow while "
        "today's stands are felled (even flow).",
    ),
)
