"""Development types as they come to exist, and land of a type, an age and a lock as one number."""

from collections.abc import Sequence

import numpy as np

from solver.common.arrays import Flags, Ints
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.woodstock import LandType, Mask

MOST_TYPES = 200_000
# An age and a lock each fit in so many bits.
_BITS = 12
_LOW = 2**_BITS - 1


def land_of(land_type: Ints, age: Ints | int, lock: Ints | int) -> Ints:
    """`land_type` is a place in `LandTypes`. Land is in order by type, then by age, and then by lock."""
    return (land_type << 2 * _BITS) | (age << _BITS) | lock


def type_of(land: Ints) -> Ints:
    return land >> 2 * _BITS


def age_of(land: Ints) -> Ints:
    return (land >> _BITS) & _LOW


def lock_of(land: Ints) -> Ints:
    return land & _LOW


def grown(land: Ints) -> Ints:
    """A period later."""
    return land + (1 << _BITS) - (lock_of(land) > 0)


class LandTypes:
    """Those that have been met so far, in that order."""

    def __init__(self) -> None:
        self.every: list[LandType] = []
        self._places: dict[LandType, int] = {}
        self._codes = np.zeros((0, 0), np.intp)

    def place(self, land_type: LandType) -> int:
        if land_type not in self._places:
            if len(self.every) == MOST_TYPES:
                raise InputError(Message("woodstock.too-many.types", most=MOST_TYPES))
            self._places[land_type] = len(self.every)
            self.every.append(land_type)
        return self._places[land_type]

    def find(self, land_type: LandType) -> int | None:
        return self._places.get(land_type)

    def matching(self, mask: Mask) -> Flags:
        if self._codes.shape[1] != len(self.every):
            self._codes = np.array(self.every).T
        found = np.ones(len(self.every), bool)
        for own, codes in zip(self._codes, mask, strict=True):
            if codes is not None:
                found &= np.isin(own, list(codes), kind="table") if codes else False
        return found


class Matches:
    """Which of many masks match each type. A model may have thousands of both.

    Each code has a bit for every mask that takes it, so a type's matches are one "and" for each theme.
    Masks after a matching one that `is_final` are left out.
    """

    def __init__(self, types: LandTypes, masks: Sequence[Mask], is_final: Sequence[bool]) -> None:
        self._types = types
        self._masks = masks
        self._is_final = is_final
        self._bits: dict[tuple[int, int], int] = {}
        self._table = np.zeros((0, 1), np.intp)

    def _bits_of(self, theme: int, code: int) -> int:
        if (theme, code) not in self._bits:
            takes = [(codes := mask[theme]) is None or code in codes for mask in self._masks]
            packed = np.packbits(np.array(takes, bool), bitorder="little")
            self._bits[theme, code] = int.from_bytes(packed.tobytes(), "little")
        return self._bits[theme, code]

    def _of_type(self, land_type: LandType) -> list[int]:
        bits = -1
        for theme, code in enumerate(land_type):
            bits &= self._bits_of(theme, code)
        found: list[int] = []
        while bits and not (found and self._is_final[found[-1]]):
            found.append((bits & -bits).bit_length() - 1)
            bits &= bits - 1
        return found

    @property
    def table(self) -> Ints:
        """A row for each type, with the places of its masks in order, and then −1."""
        known = len(self._table)
        if known < len(self._types.every):
            rows = [self._of_type(one) for one in self._types.every[known:]]
            table = np.full((known + len(rows), max(self._table.shape[1], *map(len, rows))), -1)
            table[:known, : self._table.shape[1]] = self._table
            for place, row in enumerate(rows, known):
                table[place, : len(row)] = row
            self._table = table
        return self._table
