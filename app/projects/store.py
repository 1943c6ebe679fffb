"""Projects on disk: a folder each, under a folder for their owner.

Blobs are named by their content and written first; project.json is then replaced in one step. So a crash or a
full disk leaves the last saved project whole.
"""

import datetime
import re
import secrets
import shutil
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from app.messages import AppMessage, words
from app.projects.hashes import digest
from app.projects.schema import LONGEST_NAME, Project, parse_project
from app.security import LOCAL_USER
from solver.common import PARTIAL, InputError, NewerVersion, write_atomically

MOST_PROJECTS = 200
_ID, _BLOB = re.compile("[0-9a-f]{32}"), re.compile("[0-9a-f]{64}")


class NoSuchProject(InputError):
    def __init__(self) -> None:
        super().__init__(AppMessage("projects.gone"))


@dataclass(frozen=True)
class Listed:
    id: str
    name: str
    saved: datetime.datetime
    # Why it cannot be opened, if it cannot.
    trouble: Literal["", "damaged", "newer"] = ""


@dataclass(frozen=True)
class ProjectFolder:
    path: Path
    lock: threading.RLock

    @property
    def id(self) -> str:
        return self.path.name

    def load(self) -> Project:
        # Windows cannot replace a file that is open, so reading takes the lock too.
        with self.lock:
            try:
                return parse_project((self.path / "project.json").read_bytes())
            except FileNotFoundError:
                raise NoSuchProject from None

    @contextmanager
    def editing(self) -> Iterator[Project]:
        """The project as saved, to be saved again if the block ends without an error."""
        with self.lock:
            project = self.load()
            before, blobs = project.model_dump_json(), project.digests()
            yield project
            if project.model_dump_json() != before:
                self.save(project)
            if project.digests() != blobs:
                self._sweep(project.digests())

    def save(self, project: Project) -> None:
        write_atomically(self.path / "project.json", project.model_dump_json().encode())

    def put(self, content: bytes) -> str:
        """Store a blob. Call it while editing, or the next save may sweep it away."""
        name = digest(content)
        write_atomically(self.path / name, content)
        return name

    def get(self, name: str) -> bytes:
        with suppress(FileNotFoundError):
            content = (self.path / name).read_bytes()
            if digest(content) == name:
                return content
        raise InputError(AppMessage("projects.part-damaged"))

    def _sweep(self, kept: set[str]) -> None:
        for file in self.path.iterdir():
            if file.name not in kept and file.name != "project.json":
                with suppress(OSError):
                    file.unlink()


class Store:
    def __init__(self, root: Path) -> None:
        self._root = root
        self._locks = [threading.RLock() for _ in range(256)]
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._clear_leftovers()

    def _clear_leftovers(self) -> None:
        """What a kill leaves: half-written files, and folders that were being made or deleted."""
        for folder in self._root.glob("*/*"):
            with suppress(OSError):
                for partial in folder.glob(f".*{PARTIAL}"):
                    partial.unlink()
                only_blobs = all(_BLOB.fullmatch(file.name) for file in folder.iterdir())
                if _ID.fullmatch(folder.name) and only_blobs:
                    shutil.rmtree(folder)
                    # Fails, as it should, while the owner has other projects.
                    folder.parent.rmdir()

    def _home(self, owner: str) -> Path:
        # Hashed, so that the cookie is never a path, and the disk never reveals a cookie.
        return self._root / digest(owner.encode())[:32]

    def folder(self, owner: str, project_id: object) -> ProjectFolder:
        if not isinstance(project_id, str) or not _ID.fullmatch(project_id):
            raise NoSuchProject
        paths = (home / project_id for home in self._homes(owner))
        path = next(filter(Path.is_dir, paths), self._home(owner) / project_id)
        return ProjectFolder(path, self._locks[int(project_id[:2], 16)])

    def _homes(self, owner: str) -> list[Path]:
        return sorted(self._root.iterdir()) if owner == LOCAL_USER else [self._home(owner)]

    def hand_over(self, giver: str, taker: str) -> None:
        """Give all of one owner's projects to another."""
        for one in self.listed(giver) if giver != taker else ():
            folder = self.folder(giver, one.id)
            with folder.lock, suppress(FileNotFoundError):
                self._home(taker).mkdir(exist_ok=True)
                folder.path.rename(self._home(taker) / one.id)

    def create(self, owner: str, project: Project, blobs: Iterable[bytes]) -> ProjectFolder:
        names = [one.name for one in self.listed(owner)]
        stem, number = project.name[: LONGEST_NAME - 4], 1
        while project.name in names:
            number += 1
            project.name = f"{stem} {number}"
        if len(names) >= MOST_PROJECTS:
            raise InputError(AppMessage("projects.too-many", most=MOST_PROJECTS))
        folder = self.folder(owner, secrets.token_hex(16))
        try:
            folder.path.mkdir(parents=True)
            for blob in blobs:
                folder.put(blob)
            folder.save(project)
        except OSError:
            shutil.rmtree(folder.path, ignore_errors=True)
            raise
        return folder

    def listed(self, owner: str) -> list[Listed]:
        """The owner's projects, the latest saved first."""
        found = []
        for file in (file for home in self._homes(owner) for file in home.glob("*/project.json")):
            with suppress(FileNotFoundError):
                saved = datetime.datetime.fromtimestamp(file.stat().st_mtime)
                try:
                    found.append(
                        Listed(file.parent.name, self.folder(owner, file.parent.name).load().name, saved)
                    )
                except NewerVersion:
                    found.append(Listed(file.parent.name, words("projects.name.newer"), saved, "newer"))
                except InputError:
                    found.append(Listed(file.parent.name, words("projects.name.damaged"), saved, "damaged"))
        return sorted(found, key=lambda project: project.saved, reverse=True)

    def delete(self, owner: str, project_id: object) -> None:
        folder = self.folder(owner, project_id)
        with folder.lock:
            (folder.path / "project.json").unlink(missing_ok=True)
            shutil.rmtree(folder.path, ignore_errors=True)
