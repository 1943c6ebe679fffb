"""What a stand's crop has been through since its files' date. The estate model grows it on from that state.

An inventory that has been brought forward holds it as text, such as "from 9 / 40% at 10 / listed to 11".
"""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.growth.protocol import measured_ages

# The column in which an export says the date of its ages, so that it is never brought forward twice.
AS_OF = "as_of"
# It is read only beside that one, so no column of the user's own is taken for it.
HISTORY = "as_of_state"
# Years.
_ROUNDING = 1e-6
_NUMBER = r"(\d+(?:\.\d+)?)"
_THINNING = re.compile(rf"{_NUMBER}% at {_NUMBER}(?: onto (.+))?")
_SALVAGE = re.compile(rf"salvage (?:{_NUMBER}% )?at {_NUMBER}")
# No sign that could be taken for the delimiter of a CSV file.
_BETWEEN_ENTRIES = re.compile(
    r" / (?=from \d|replanted|measured|listed to \d|[\d.]+% at \d|planted with |bare$|bare / |salvage )"
)


class Thinned(NamedTuple):
    """An optional thinning that was done at an `age` [years], onto a `curve` or else None.

    Its `percent` may be 0 for unknown, where it has a curve.
    """

    age: float
    percent: float
    curve: str | None


class Salvage(NamedTuple):
    """A crop that was lost at an `age` [years], and the `percent` that can be sold, if not the usual."""

    age: float
    percent: float | None


@dataclass(frozen=True)
class History:
    """Ages are years.

    since: the age from which it is kept, or NaN. All that falls due up to that age is past.
    replanted_after: if the stand's measurements are of an earlier crop, that crop's species, or "".
    measured_after: how many of the `thinnings` came before the measurements.
    listed_to: the yield table's own thinnings up to this age are known to have been done.
    planted_with: the name of the crop, if it is a new one that only the settings know.
    is_bare: whether the crop is gone. All the rest still describes it, and the stand's age counts from then.
    salvage: what is left of it to sell.
    """

    since: float = math.nan
    replanted_after: str | None = None
    thinnings: tuple[Thinned, ...] = ()
    measured_after: int = 0
    listed_to: float = 0.0
    planted_with: str | None = None
    is_bare: bool = False
    salvage: Salvage | None = None

    def __str__(self) -> str:
        thinnings = [
            f"{_plain(one.percent)}% at {_plain(one.age)}" + (f" onto {one.curve}" if one.curve else "")
            for one in self.thinnings
        ]
        entries = [
            f"from {_plain(self.since)}" if self.since >= 0 else "",
            "" if self.replanted_after is None else f"replanted after {self.replanted_after}",
            f"planted with {self.planted_with}" if self.planted_with else "",
            *thinnings[: self.measured_after],
            "measured" if self.measured_after else "",
            *thinnings[self.measured_after :],
            f"listed to {_plain(self.listed_to)}" if self.listed_to else "",
            "bare" if self.is_bare else "",
        ]
        if self.salvage:
            share = "" if self.salvage.percent is None else f"{_plain(self.salvage.percent)}% "
            entries.append(f"salvage {share}at {_plain(self.salvage.age)}")
        return " / ".join(entry.removesuffix(" after ") for entry in entries if entry)

    def thinned(self, thinning: Thinned) -> "History":
        return replace(self, thinnings=(*self.thinnings, thinning))

    def measured(self) -> "History":
        """The same, once the crop has been measured again."""
        return replace(self, replanted_after=None, measured_after=len(self.thinnings))

    def older_by(self, years: float) -> "History":
        """The same, if the crop proves to have been so much older all along."""
        return replace(
            self,
            since=max(self.since + years, 0),
            thinnings=tuple(one._replace(age=max(one.age + years, 0)) for one in self.thinnings),
            listed_to=max(self.listed_to + years, 0) if self.listed_to else 0,
        )


def _plain(number: float) -> str:
    return f"{number:.9f}".rstrip("0").rstrip(".")


def _parsed(text: str) -> History:
    """Raises ValueError."""
    history = History()
    for entry in _BETWEEN_ENTRIES.split(text) if text else ():
        if found := re.fullmatch(f"from {_NUMBER}", entry):
            history = replace(history, since=float(found[1]))
        elif found := re.fullmatch(f"listed to {_NUMBER}", entry):
            history = replace(history, listed_to=float(found[1]))
        elif found := re.fullmatch("replanted(?: after (.+))?", entry):
            history = replace(history, replanted_after=found[1] or "")
        elif (found := _THINNING.fullmatch(entry)) and float(found[1]) <= 100:
            history = history.thinned(Thinned(float(found[2]), float(found[1]), found[3]))
        elif entry == "measured":
            history = replace(history, measured_after=len(history.thinnings))
        elif found := re.fullmatch("planted with (.+)", entry):
            history = replace(history, planted_with=found[1])
        elif entry == "bare":
            history = replace(history, is_bare=True)
        elif (found := _SALVAGE.fullmatch(entry)) and history.is_bare and float(found[1] or 0) <= 100:
            history = replace(
                history, salvage=Salvage(float(found[2]), float(found[1]) if found[1] else None)
            )
        else:
            raise ValueError(entry)
    return history


def histories_of(stands: pd.DataFrame) -> list[History]:
    """One for each stand. Raises InputError for a cell that is not as it was written."""
    if AS_OF not in stands or HISTORY not in stands:
        return [History()] * len(stands)
    texts = stands[HISTORY].fillna("").astype(str)
    known = {}
    for row, text in texts.drop_duplicates().items():
        try:
            known[text] = _parsed(text.strip())
        except ValueError as error:
            message = Message("events.bad-history", entry=str(error))
            raise InputError(Fault(message, "", int(str(row)), HISTORY)) from None
    histories = [known[text] for text in texts]
    # The file may have been edited since it was exported.
    since = np.array([one.since for one in histories])
    for place in np.flatnonzero(numeric_column(stands, "age") < since - _ROUNDING):
        histories[place] = histories[place] if histories[place].is_bare else History()
    age = measured_ages(stands)
    is_measured = (numeric_column(stands, "volume") > 0) | (
        (numeric_column(stands, "basal_area") > 0) & ("curve" not in stands)
    )
    for place in np.flatnonzero(is_measured & (age > since + _ROUNDING)):
        history = histories[place]
        if history.replanted_after is None:
            before = max(
                history.measured_after, sum(one.age < age[place] - _ROUNDING for one in history.thinnings)
            )
            histories[place] = replace(
                history, measured_after=before, listed_to=max(history.listed_to, age[place])
            )
    return histories


def crop_ages(stands: pd.DataFrame) -> Floats:
    """Each stand's age [years], or where it has dead timber, the age at which that was lost."""
    age = numeric_column(stands, "age")
    if HISTORY not in stands:
        return age
    lost = np.array([one.salvage.age if one.salvage else np.nan for one in histories_of(stands)])
    return np.where(np.isnan(lost), age, lost)
