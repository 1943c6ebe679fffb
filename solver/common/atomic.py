"""Writes that leave either the old files or the new ones."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

PARTIAL = ".partial"

Content = bytes | Iterable[bytes]


def write_atomically(path: Path, content: bytes) -> None:
    """Whenever it is interrupted, `path` is the old file or the new. An OSError names `path`."""
    write_together({path: content})


def write_together(files: Mapping[Path, Content]) -> None:
    """Replace all the files, in their order, or none. An OSError names the file that could not be written."""
    new, old = ({path: _beside(path) for path in files} for _ in range(2))
    replaced: list[Path] = []
    try:
        for path, content in files.items():
            with _naming(path):
                _write(new[path], content)
        for place, path in enumerate(files, 1):
            with _naming(path):
                if place < len(files):
                    _keep(path, old[path])
                new[path].replace(path)
            replaced.append(path)
    except BaseException:
        # Once the last is replaced, all are, and it has no old copy.
        for path in replaced if len(replaced) < len(files) else ():
            if old[path].exists():
                old[path].replace(path)
            else:
                path.unlink()
        raise
    finally:
        for spare in (*new.values(), *old.values()):
            spare.unlink(missing_ok=True)


def _beside(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(8)}{PARTIAL}")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise type(error)(error.errno, error.strerror or str(error), str(path)) from None


def _write(path: Path, content: Content) -> None:
    with path.open("wb") as stream:
        stream.writelines([content] if isinstance(content, bytes) else content)
        stream.flush()
        os.fsync(stream.fileno())


def _keep(path: Path, copy: Path) -> None:
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    # Not a second link: Windows would not let go of that while the file is open.
    if path.exists():
        shutil.copy2(path, copy)
