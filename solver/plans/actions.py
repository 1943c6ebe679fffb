"""What can be done to a stand. The page, the map, the report and the exports all follow from one table."""

from dataclasses import dataclass

from solver.common.messages import Message


@dataclass(frozen=True, kw_only=True)
class Action:
    """Its texts stand under its key in [action] and [entry] of the catalogue `exports`.

    key: its name in CSV files and GIS layers.
    colour: on the map, as "#rrggbb". No two actions may share one.
    leaves_opening: whether the land counts as open afterwards.
    is_recorded: whether it is recorded as work done when a plan is moved on.
    cost_kind: what its cost a hectare counts as: "logging", "planting" or "tending".
    """

    key: str
    colour: str
    leaves_opening: bool
    is_recorded: bool
    cost_kind: str = "logging"

    @property
    def label(self) -> Message:
        """Such as "Thinning"."""
        return Message(f"exports.action.{self.key}")

    def entry(self, when: Message | str) -> Message:
        """For a stand's list of operations, such as "2031 thinning"."""
        return Message(f"exports.entry.{self.key}", when=when)


# `Operations.action` counts places in this table, so a new action goes last. Of several at once in one stand,
# the map shows the first. The colours are the map's darkest blue, a brown, and Okabe and Ito's.
ACTION_TABLE = {
    action.key: action
    for action in (
        Action(key="clearcut", colour="#08306b", leaves_opening=True, is_recorded=True),
        Action(key="thinning", colour="#e69f00", leaves_opening=False, is_recorded=True),
        Action(key="tending", colour="#cc79a7", leaves_opening=False, is_recorded=False, cost_kind="tending"),
        Action(key="salvage", colour="#7f3b08", leaves_opening=False, is_recorded=True),
        Action(
            key="planting", colour="#009e73", leaves_opening=False, is_recorded=True, cost_kind="planting"
        ),
        Action(key="selection", colour="#d55e00", leaves_opening=False, is_recorded=True),
        # Whatever a prescription does that counts as none of the others.
        Action(key="treatment", colour="#56b4e9", leaves_opening=False, is_recorded=True),
    )
}
