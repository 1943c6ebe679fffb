"""What a solve can tell before it ends."""

from collections.abc import Callable

from solver.common.messages import Message
from solver.plans.frontier import Frontier

News = Callable[[Frontier | Message], None]
"""Told a frontier of first plans while better ones are sought, or what the solve has turned to."""

# The notices that such a frontier carries, and one whose plans were searched further.
FIRST_PLANS = Message("estate.first-plans")
SEARCHED_FURTHER = Message("estate.searched-further")


def has_notice(frontier: Frontier, notice: Message) -> bool:
    return any(one.code == notice.code for one in frontier.notices.messages)
