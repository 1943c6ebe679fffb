"""What can be computed again: results on disk through Flask-Caching, and opened values in memory."""

import hashlib
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from operator import itemgetter
from pathlib import Path
from typing import IO, Any, TypeVar

from cachetools import LRUCache, cached
from flask import Flask
from flask_caching import Cache
from flask_caching.backends import FileSystemCache

from app.messages import AppMessage
from solver.common import InputError, version

MOST_DISK_BYTES = 1_000_000_000
# Roughly, numbers held in memory.
_MOST_WEIGHT, _LEAST_WEIGHT = 100_000_000, 300_000

Value = TypeVar("Value")


class _Checksummed:
    """Bytes behind their SHA-256, in place of pickle. A damaged entry reads as a miss."""

    def dump(self, value: bytes, stream: IO[bytes]) -> None:
        stream.write(hashlib.sha256(value).digest() + value)

    def load(self, stream: IO[bytes]) -> bytes | None:
        checksum, value = stream.read(32), stream.read()
        return value if hashlib.sha256(value).digest() == checksum else None


class BytesCache(FileSystemCache):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.serializer = _Checksummed()  # type: ignore[assignment]


class Results:
    """Keyed by a hash of the inputs and the version.

    The oldest entries go when the folder passes its bound.
    """

    def __init__(self, server: Flask, folder: Path, most_bytes: int = MOST_DISK_BYTES) -> None:
        options = {
            "CACHE_TYPE": f"{BytesCache.__module__}.{BytesCache.__name__}",
            "CACHE_DIR": str(folder),
            "CACHE_DEFAULT_TIMEOUT": 0,
            "CACHE_THRESHOLD": 0,
        }
        Cache(server, config=options)
        self._cache = next(iter(server.extensions["cache"].values()))
        self._folder, self._most_bytes, self._version = folder, most_bytes, version()

    def get(self, key: str) -> bytes | None:
        return self._cache.get(f"{self._version}:{key}")

    def keep(self, key: str, content: bytes) -> None:
        """For an answer that is stored nowhere else."""
        self.set(key, content)
        if self.get(key) is None:
            raise InputError(AppMessage("jobs.answer-not-stored"))

    def set(self, key: str, content: bytes) -> None:
        # The manual lets the folder be deleted at any time.
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
        self._cache.set(f"{self._version}:{key}", content)
        with suppress(OSError):
            total = 0
            for status, file in sorted(
                ((f.stat(), f) for f in self._folder.iterdir()), key=lambda e: -e[0].st_mtime
            ):
                total += status.st_size
                if total > self._most_bytes:
                    file.unlink()


class Memo:
    """Least recently used values go first. Threads that want the same missing value wait for one of them."""

    def __init__(self) -> None:
        values: LRUCache[Hashable, tuple[Any, int]] = LRUCache(_MOST_WEIGHT, getsizeof=itemgetter(1))
        self._weighed = cached(values, key=lambda key, *_: key, condition=threading.Condition())(_weighed)

    def get(self, key: Hashable, make: Callable[[], Value], weigh: Callable[[Value], int]) -> Value:
        return self._weighed(key, make, weigh)[0]


def _weighed(key: Hashable, make: Callable[[], Any], weigh: Callable[[Any], int]) -> tuple[Any, int]:
    value = make()
    # However large they are, one project's reading, review and two frontiers must fit together.
    return value, min(max(weigh(value), _LEAST_WEIGHT), _MOST_WEIGHT // 4)
