"""Values that cannot be changed once they are made, down to their arrays and mappings."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

Value = TypeVar("Value")


class FrozenMapping(Mapping[str, Value]):
    """Unlike a MappingProxyType, it can be copied and pickled."""

    def __init__(self, items: Mapping[str, Value]) -> None:
        self._items: dict[str, Value] = {key: frozen(value) for key, value in items.items()}

    def __getitem__(self, key: str) -> Value:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


def frozen(value: Any) -> Any:
    """An array as a read-only view, a dictionary as a FrozenMapping, and anything else as it is."""
    if isinstance(value, np.ndarray):
        value = value.view()
        value.flags.writeable = False
    return FrozenMapping(value) if isinstance(value, dict) else value


class Frozen:
    """For a frozen dataclass to inherit: its array and dictionary fields become read-only too."""

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            object.__setattr__(self, name, frozen(value))
