"""The files inside gzip and zip files, as streams of bounded size."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, cast

from ingest.errors import TabeshError

MAX_UNPACKED = 4 * 2**30  # bytes
MAX_RATIO = 500  # tables shrink by less than 50; the ratio counts above _SMALL
MAX_MEMBERS = 20_000
_SMALL = 16 * 2**20
# What reading a stream may raise. zipfile takes a damaged version or flag for a feature that it lacks.
DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError)

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"


@dataclass(frozen=True)
class Member:
    name: str
    open: Callable[[], AbstractContextManager[IO[bytes]]]
    packed: bool = False

    def start(self, size: int) -> bytes:
        """The first bytes, or as many of them as are sound."""
        data = b""
        with self.open() as stream:
            try:
                while len(data) < size and (more := read_some(stream, size - len(data))):
                    data += more
            except DAMAGE:
                if not data:
                    raise
        return data


def read_some(stream: IO[bytes], size: int) -> bytes:
    """Unlike ``read``, this gives all that comes before any damage, and only then raises."""
    return cast(io.BufferedIOBase, stream).read1(size)


def on_disk(path: Path) -> Member:
    return Member(path.name, lambda: path.open("rb"))


def members(path: Path) -> Iterator[Member]:
    """The file itself, or what it packs. A workbook is one file, although it is a zip."""
    whole = on_disk(path)
    if not whole.start(4).startswith(_ZIP):
        yield _without_gzip(whole, _limit(path.stat().st_size))
        return
    with zipfile.ZipFile(path) as archive:
        check_archive(archive, path.name)
        if is_workbook(archive):
            yield whole
            return
        entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
        for entry in entries:
            hidden = any(part.startswith((".", "__MACOSX")) for part in Path(entry.filename).parts)
            if not (entry.filename.endswith("/") or hidden):
                member = Member(f"{path.name}/{entry.filename}", partial(archive.open, entry), packed=True)
                yield _without_gzip(member, _limit(entry.compress_size, _SMALL // len(entries)))


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


def check_archive(archive: zipfile.ZipFile, name: str) -> None:
    """zipfile never gives more than an entry declares, so the declared sizes can be trusted."""
    entries = archive.infolist()
    if len(entries) > MAX_MEMBERS:
        raise TabeshError(f"{name} packs more than {MAX_MEMBERS:,} files. Split it.")
    if any(entry.flag_bits & 1 for entry in entries):
        raise TabeshError(f"{name} has a password. Unpack it first.")
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise TabeshError(f"{name} is packed by an unusual method. Unpack it first.")
    if sum(entry.file_size for entry in entries) > _limit(sum(entry.compress_size for entry in entries)):
        raise _too_large(name)


def _without_gzip(member: Member, limit: int) -> Member:
    try:
        if not member.start(2).startswith(_GZIP):
            return member
    except DAMAGE:
        return member  # its reader will meet the damage, and report it

    @contextmanager
    def unpacked() -> Iterator[IO[bytes]]:
        with member.open() as stream, _BoundedGzip(stream, member.name, limit) as inner:
            yield cast(IO[bytes], inner)

    # Unpacking is far quicker than reading rows, so a look ahead refuses most of what is too large at once.
    with suppress(*DAMAGE), unpacked() as stream:
        if len(data := stream.read(_SMALL + 1)) <= _SMALL:
            return Member(member.name, partial(io.BytesIO, data), packed=True)
    return Member(member.name, unpacked, packed=True)


class _BoundedGzip(gzip.GzipFile):
    def __init__(self, stream: IO[bytes], label: str, limit: int) -> None:
        super().__init__(fileobj=stream, mode="rb")
        self._packed = stream
        self._label = label
        self._limit = limit

    def read(self, size: int | None = -1) -> bytes:
        return self._checked(super().read(self._limit + 1 if size is None or size < 0 else size))

    def read1(self, size: int = -1) -> bytes:
        return self._checked(super().read1(size))

    def _checked(self, data: bytes) -> bytes:
        if self.tell() > min(self._limit, _limit(self._packed.tell())):
            raise _too_large(self._label)
        return data


def _limit(packed_size: int, least: int = _SMALL) -> int:
    return min(MAX_UNPACKED, max(least, MAX_RATIO * packed_size))


def _too_large(name: str) -> TabeshError:
    return TabeshError(
        f"{name} unpacks to more than {MAX_UNPACKED >> 30} GiB or {MAX_RATIO} times its size. "
        "If it holds readings, unpack it first."
    )
