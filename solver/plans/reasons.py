"""Why a plan cuts a stand when it does."""

from dataclasses import dataclass

from solver.common.messages import Message


@dataclass(frozen=True)
class StandReason:
    """`str` gives its `sentences` as one text.

    best_time [years from the inventory]: the stand's first clearcut if only its own value counted, or NaN if
        it would then have none.
    cost [money today]: what it is worth less in the plan than on its own best course. NaN if it is reserved.
    """

    best_time: float
    cost: float
    sentences: tuple[Message, ...]

    def __str__(self) -> str:
        return " ".join(map(str, self.sentences))
