"""A model's own files, in a folder or in a zip, and which section each holds."""

import posixpath
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path, PurePosixPath

from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.readers.source import MOST_BYTES, Source, check_file_size, opened_zip, read_source, zipped

PRIMARY = ".pri"
ENDINGS = {
    "CONSTANTS": ".con",
    "CONTROL": ".run",
    "LANDSCAPE": ".lan",
    "AREAS": ".are",
    "YIELDS": ".yld",
    "ACTIONS": ".act",
    "TRANSITIONS": ".trn",
    "LIFESPAN": ".lif",
    "OUTPUTS": ".out",
    "OPTIMIZE": ".opt",
    "SCHEDULE": ".seq",
    "GRAPHICS": ".gra",
    "REPORTS": ".rep",
    "QUEUE": ".que",
    "MAPS": ".map",
    "REGIMES": ".rgm",
}
MOST_FILES = 5000
# Other programs write tables under these endings too, so one such file alone is no model.
_COMMON_ENDINGS = (".out", ".rep", ".map", ".run", ".con", ".yld")


def ending_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def is_section(name: str) -> bool:
    return ending_of(name) in (PRIMARY, *ENDINGS.values())


def _is_litter(name: str) -> bool:
    return name.endswith("/") or name.startswith("__MACOSX/") or PurePosixPath(name).name.startswith("._")


def is_woodstock(sources: Sequence[Source]) -> bool:
    """Whether these files, or those in a zip among them, are of a model."""
    names = [source.name for source in sources]
    for source in sources:
        if ending_of(source.name) == ".zip" and source.content.startswith(b"PK\x03\x04"):
            with opened_zip(source) as archive:
                names += archive.namelist()
    return any(is_section(name) and ending_of(name) not in _COMMON_ENDINGS for name in names)


def is_woodstock_path(path: str | Path | None) -> bool:
    if path is None:
        return False
    path = Path(path)
    try:
        if path.is_dir():
            return is_woodstock([Source(one.name, b"") for one in path.iterdir()])
        is_zip = ending_of(path.name) == ".zip" and path.is_file()
        return is_woodstock([read_source(path) if is_zip else Source(path.name, b"")])
    except OSError:
        # Whatever then opens it says why it cannot.
        return False


def unpacked_model(sources: Iterable[Source]) -> dict[str, bytes]:
    """Loose files and the members of zips, by path. A folder that holds all of them is left out of those."""
    files: dict[str, bytes] = {}
    for source in sources:
        if not source.content.startswith(b"PK\x03\x04") or ending_of(source.name) != ".zip":
            files[source.name] = source.content
            continue
        with opened_zip(source) as archive:
            members = [one for one in archive.infolist() if not _is_litter(one.filename)]
            if len(members) > MOST_FILES:
                raise source.error(Message("woodstock.too-many.files", most=MOST_FILES))
            check_file_size(source.name, sum(one.file_size for one in members))
            files |= {one.filename.replace("\\", "/"): archive.read(one) for one in members}
    sections = [name for name in files if ending_of(name) == PRIMARY] or list(filter(is_section, files))
    top = min(
        (name.rpartition("/")[0] for name in sections), key=lambda one: one.count("/") + bool(one), default=""
    )
    others = {name.rpartition("/")[0] for name in sections if not name.startswith(f"{top}/" * bool(top))}
    if others:
        raise InputError(Message("woodstock.several-models", files=listed(sorted({top, *others}))))
    prefix = f"{top}/" * bool(top)
    return {name.removeprefix(prefix): content for name, content in files.items() if name.startswith(prefix)}


def packed_model(files: Mapping[str, bytes]) -> bytes:
    return zipped(sorted(files.items()))


def is_whole_model(sources: Sequence[Source]) -> bool:
    """Whether these are a model of their own, and not some files of one."""
    endings = {ending_of(name) for name in unpacked_model(sources)} if is_woodstock(sources) else set()
    return PRIMARY in endings or {ENDINGS["LANDSCAPE"], ENDINGS["AREAS"]} <= endings


def with_model_files(
    files: Mapping[str, bytes], sources: Sequence[Source]
) -> tuple[dict[str, bytes], list[Message]]:
    """Each new file takes the place of the one of its name, or else of its section. With notices of those."""
    joined = dict(files)
    notices = []
    primary = ModelFiles(files).primary
    for name, content in unpacked_model(sources).items():
        section = next((key for key, ending in ENDINGS.items() if ending == ending_of(name)), "")
        named = (
            re.search(rf"(?im)^\s*{section}\s*\[([^\]]+)\]", files[primary].decode("latin-1"))
            if primary and section
            else None
        )
        by_name = {old.lower(): old for old in files} | {
            posixpath.basename(old).lower(): old for old in files
        }
        place = by_name.get(name.lower(), "")
        if not place and named:
            written = named[1].strip().replace("\\", "/")
            place = by_name.get(written.lower(), written)
        elif not place and section and not primary:
            place = ModelFiles(files).only(ending_of(name))
        elif not place and section:
            joined[primary] += f"\n{section} [{name}]\n".encode()
            notices.append(Message("woodstock.now-section", name=name, keyword=section))
        if place and posixpath.basename(place).lower() != posixpath.basename(name).lower():
            notices.append(Message("woodstock.in-place-of", name=name, old=place))
        joined[place or name] = content
    return joined, notices


class ModelFiles:
    """Files by their paths within the model's folder, in any letter case. `read` has those that were opened.

    With a `folder`, they are fetched from it as they are asked for. `primary` is the one to start from.
    """

    def __init__(self, files: Mapping[str, bytes], folder: Path | None = None, primary: str = "") -> None:
        self._files = files
        self._folder = folder
        self._by_key = {name.lower(): name for name in files}
        self.read: dict[str, bytes] = {}
        names = [one.name for one in folder.iterdir() if one.is_file()] if folder else files
        self.names = sorted(name for name in names if not _is_litter(name))
        self.primary = primary or self.only(PRIMARY)

    @classmethod
    def at(cls, path: str | Path) -> "ModelFiles":
        """From a primary file, a folder, a zip, or any one section."""
        path = Path(path)
        try:
            if path.is_dir():
                return cls({}, path)
            source = read_source(path)
            if ending_of(path.name) == ".zip":
                return cls(unpacked_model([source]))
            return cls({}, path.parent, path.name * (ending_of(path.name) == PRIMARY))
        except OSError as error:
            raise InputError(Message("readers.file.cannot-open", path=path, reason=error.strerror)) from None

    def only(self, ending: str) -> str:
        """The file with that ending at the top of the folder, or "". Raises InputError if there are two."""
        found = [name for name in self.names if ending_of(name) == ending and "/" not in name]
        if len(found) > 1:
            raise InputError(Message("woodstock.several-models", files=listed(found)))
        return found[0] if found else ""

    @property
    def unopened(self) -> list[str]:
        """Of files that were given together. A folder may hold anything else."""
        return [] if self._folder else [name for name in self.names if name not in self.read]

    def get(self, written: str, beside: str = "") -> Source | None:
        """The file whose path is `written` in the file `beside`. Raises InputError if it lies elsewhere."""
        path = posixpath.normpath(posixpath.join(posixpath.dirname(beside), written.replace("\\", "/")))
        if re.match(r"/|\.\.(/|$)", path) or ":" in path:
            raise InputError(Message("woodstock.outside", name=written))
        found = self._from_folder(self._folder, path) if self._folder else self._given(path)
        if found:
            self.read[found.name] = found.content
            check_file_size(found.name, sum(map(len, self.read.values())))
        return found

    def _given(self, path: str) -> Source | None:
        # Files that are dropped loose have lost their folders.
        name = self._by_key.get(path.lower()) or self._by_key.get(posixpath.basename(path).lower())
        return Source(name, self._files[name]) if name else None

    def _from_folder(self, folder: Path, path: str) -> Source | None:
        found = folder
        try:
            for part in path.split("/"):
                names = sorted(one.name for one in found.iterdir()) if found.is_dir() else []
                name = (
                    part if part in names else next((one for one in names if one.lower() == part.lower()), "")
                )
                if not name:
                    return None
                found /= name
            if not found.resolve().is_relative_to(folder.resolve()):
                raise InputError(Message("woodstock.outside", name=path))
            if not found.is_file():
                return None
            with found.open("rb") as stream:
                return Source(found.relative_to(folder).as_posix(), stream.read(MOST_BYTES + 1))
        except (OSError, RuntimeError) as error:
            reason = Message("readers.file.cannot-open", path=path, reason=getattr(error, "strerror", ""))
            raise InputError(Fault(reason)) from None
