"""A file as a name and bytes, what kind of file it really is, and the limits on its size."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from solver.common.errors import Fault, InputError
from solver.common.messages import Message

MOST_BYTES = 100_000_000
# For a simulator's prescriptions on the user's own disk.
MOST_LOCAL_BYTES = 2_000_000_000
MOST_UNPACKED_BYTES = 1_000_000_000
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")

Kind = Literal["text", "workbook", "parquet", "shapefile", "geopackage", "geojson"]
# Other kinds of file, by their first bytes.
_NOT_TABLES = {b"%PDF": "pdf", b"\x89PNG": "picture", b"\xff\xd8\xff": "picture", b"\x1f\x8b": "gzip"}
_NOT_PADDING = re.compile(rb"[^ \t\r\n\x00\xef\xbb\xbf\xff\xfe]")
# In UTF-8 or UTF-16. One that starts with a comment or a code fence is refused as what it is.
_JSON = re.compile(rb'(?s)[\s\xef\xbb\xbf\xff\xfe]*(?:\{|(?://|/\*|```).*"Feature)')


@dataclass(frozen=True)
class Source:
    """A file's name, without its folder, and its bytes. A shapefile's parts are held as one zip archive.

    has_high_limits: it is a table of prescriptions from the user's own disk, which may be far larger.
    """

    name: str
    content: bytes
    has_high_limits: bool = False

    def error(self, message: Message) -> InputError:
        """An InputError that gives `message` as a fault of this file, for the caller to raise."""
        return InputError(Fault(message, self.name))

    @property
    def kind(self) -> Kind:
        """The file's format, told from its content and not its name. Raises InputError if it is unusable."""
        check_file_size(self.name, len(self.content), self.has_high_limits)
        start = self.content[:4096]
        if not _NOT_PADDING.search(self.content):
            raise self.error(Message("readers.file.empty"))
        if start.startswith(b"PK\x03\x04"):
            with opened_zip(self) as archive:
                names = [name.lower() for name in archive.namelist()]
            if any(name.endswith(".shp") for name in names):
                return "shapefile"
            if "content.xml" in names or any(name.startswith("xl/") for name in names):
                return "workbook"
            raise self.error(Message("readers.file.archive-without-table"))
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            return "workbook"
        # A table of text may begin with those letters too, but holds no byte so low.
        if start.startswith(b"PAR1") and re.search(rb"[\x00-\x08]", start):
            return "parquet"
        if start.startswith(b"SQLite format 3"):
            return "geopackage"
        if start.startswith(b"\x00\x00\x27\x0a") or self.name.lower().endswith(SHAPEFILE_PARTS):
            raise self.error(Message("readers.file.part-of-shapefile"))
        text_start = start.lstrip(b" \t\r\n\xef\xbb\xbf")
        what = next((what for magic, what in _NOT_TABLES.items() if start.startswith(magic)), None)
        if what or text_start.lower().startswith((b"<?xml", b"<html", b"<!doctype", b"<table")):
            raise self.error(Message(f"readers.not-a-table.{what or 'markup'}"))
        return "geojson" if _JSON.match(start.replace(b"\x00", b"")) else "text"


def check_file_size(name: str, size: int, has_high_limits: bool = False) -> None:
    """Raise InputError if the file `name`, of `size` bytes, is past MOST_BYTES, or else MOST_LOCAL_BYTES."""
    most = MOST_LOCAL_BYTES if has_high_limits else MOST_BYTES
    if size > most:
        message = Message("readers.file.too-large", size=size / 1e6, limit=most // 10**6)
        raise InputError(Fault(message, name))


@contextmanager
def opened_zip(source: Source) -> Iterator[zipfile.ZipFile]:
    """Open the source as a zip archive.

    Raises InputError if it unpacks to more than MOST_UNPACKED_BYTES, or proves damaged inside the `with`
    block.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > MOST_UNPACKED_BYTES:
                raise source.error(
                    Message(
                        "readers.file.unpacks-too-large",
                        size=unpacked / 1e6,
                        limit=MOST_UNPACKED_BYTES // 10**6,
                    )
                )
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, KeyError, OSError):
        raise source.error(Message("readers.file.damaged")) from None


def zipped(members: Iterable[tuple[str, bytes]], compress: bool = True) -> bytes:
    """The bytes of a zip archive of (name, content) pairs. It has no timestamps, so it is reproducible."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members:
            method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
            archive.writestr(zipfile.ZipInfo(name), content, method, compresslevel=1)
    return buffer.getvalue()


def shapefile_of(parts: Iterable[Source]) -> Source:
    """A shapefile's loose parts, zipped into one source. With no .shp among them, the first by name."""
    parts = sorted(parts, key=lambda part: part.name)
    main = next((part for part in parts if part.name.lower().endswith(".shp")), None)
    return Source(main.name, zipped((part.name, part.content) for part in parts)) if main else parts[0]


def read_source(path: str | Path, has_high_limits: bool = False) -> Source:
    """Load the file at `path`, with the parts beside it if it is a shapefile.

    Raises InputError if it cannot be opened or is too large.
    """
    path = Path(path)

    def read(file: Path) -> Source:
        size = file.stat().st_size
        check_file_size(file.name, size, has_high_limits)
        with file.open("rb") as stream:
            # A pipe has no size, and may have no end.
            return Source(file.name, stream.read(max(size, MOST_BYTES) + 1), has_high_limits)

    try:
        source = read(path)
        if path.suffix.lower() not in SHAPEFILE_PARTS:
            return source
        beside = (file for file in path.parent.iterdir() if file.stem == path.stem)
        return shapefile_of(read(file) for file in beside if file.suffix.lower() in SHAPEFILE_PARTS)
    except OSError as error:
        raise InputError(Message("readers.file.cannot-open", path=path, reason=error.strerror)) from None
