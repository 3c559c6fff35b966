"""Takes the files out of folders, ZIP and tar archives, and gzip."""

import gzip
import io
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from mss_app.reading.containers import files
from mss_app.reading.containers.files import File, Source
from simulation.messages import InputError, Message

Choose = Callable[[list[str]], list[str]]
"""Of the names in a folder or an archive, those that are worth unpacking."""
_Members = Mapping[str, Callable[[], IO[bytes] | None]]
"""By name, what opens each file of an archive."""

ZIP = b"PK\x03\x04"
_EMPTY_ZIP, _GZIP = b"PK\x05\x06", b"\x1f\x8b"
_OTHER_ARCHIVES = (b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ", b"BZh91AY", b"\x28\xb5\x2f\xfd")
_DOCUMENT_PARTS = frozenset({"[Content_Types].xml", "xl/workbook.xml", "mimetype", "content.xml"})
_DEEPEST = 3
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, OSError, ValueError)


def unpack(sources: Sequence[Source], choose: Choose = list) -> list[File]:
    """The plain files. What is unpacked shares one limit, however it is spread over archives."""
    unpacker = _Unpacker(choose)
    return [file for source in sources for file in unpacker.files_of(source)]


def unpack_one(source: Source) -> File:
    first, *others = unpack([source])
    if others:
        raise InputError(
            Message(
                "%(file)s holds several files, where one is needed. Unpack it, and choose one.",
                file=source.name if isinstance(source, File) else str(source),
            )
        )
    return first


class _Unpacker:
    def __init__(self, choose: Choose) -> None:
        self._choose = choose
        self._bytes = self._files = 0

    def files_of(self, source: Source) -> Iterator[File]:
        if isinstance(source, File) or not Path(source).is_dir():
            yield from self._opened(files.load(source), depth=0)
            return
        names = [path.name for path in Path(source).glob("*") if path.is_file()]
        for name in self._chosen(str(source), names):
            file = files.load(Path(source, name))
            self._count(str(source), len(file.content))
            yield from self._opened(File(file.name, file.content, packed=True), depth=0)

    def _opened(self, file: File, depth: int) -> list[File]:
        content = file.content
        if content.startswith(_OTHER_ARCHIVES):
            problem = Message(
                "%(file)s is a kind of archive that cannot be read. Unpack it, or use ZIP.",
                file=file.name,
            )
            raise InputError(problem)
        try:
            if content.startswith(_GZIP):
                with gzip.open(io.BytesIO(content)) as stream:
                    inner = [File(file.name, self._read(file.name, stream.read), file.packed)]
            elif content.startswith((ZIP, _EMPTY_ZIP)):
                with zipfile.ZipFile(io.BytesIO(content)) as archive:
                    if _DOCUMENT_PARTS.intersection(archive.namelist()):
                        return [file]
                    inner = self._members(file, _zip_members(file.name, archive))
            elif content[257:262] == b"ustar":
                with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as tar:
                    members = {m.name: partial(tar.extractfile, m) for m in tar if m.isfile()}
                    inner = self._members(file, members)
            else:
                return [file]
        except InputError:
            raise
        except (*_DAMAGE, NotImplementedError):
            raise files.not_a_table(file.name) from None
        if depth == _DEEPEST:
            problem = Message("%(file)s holds archives within archives. Unpack it.", file=file.name)
            raise InputError(problem)
        return [plain for each in inner for plain in self._opened(each, depth + 1)]

    def _members(self, file: File, members: _Members) -> list[File]:
        found = []
        for name in self._chosen(file.name, list(members)):
            with members[name]() or io.BytesIO() as stream:
                content = self._read(file.name, stream.read)
            found.append(File(f"{file.name}/{name}", content, packed=True))
        return found

    def _chosen(self, container: str, names: list[str]) -> list[str]:
        chosen = self._choose(sorted(name for name in names if not _is_litter(name)))
        self._files += len(chosen)
        if not chosen:
            raise InputError(Message("%(file)s is empty. Export it again.", file=container))
        if self._files > files.MAX_PACKED_FILES:
            raise InputError(
                Message(
                    "%(file)s holds more than %(limit)d files. Keep only the exports in it.",
                    file=container,
                    limit=files.MAX_PACKED_FILES,
                )
            )
        return chosen

    def _read(self, archive: str, read: Callable[[int], bytes]) -> bytes:
        """The sizes that an archive states need not be true."""
        content = read(files.MAX_BYTES + 1)
        if len(content) > files.MAX_BYTES:
            raise _too_large(archive, files.MAX_BYTES)
        self._count(archive, len(content))
        return content

    def _count(self, container: str, size: int) -> None:
        self._bytes += size
        if self._bytes > files.MAX_UNPACKED_BYTES:
            raise _too_large(container, files.MAX_UNPACKED_BYTES)


def _zip_members(name: str, archive: zipfile.ZipFile) -> _Members:
    parts = [part for part in archive.infolist() if not part.filename.endswith("/")]
    if any(part.flag_bits & 1 for part in parts):
        raise files.locked(name)
    return {part.filename: partial(archive.open, part) for part in parts}


def _is_litter(name: str) -> bool:
    """What operating systems and spreadsheet programs leave beside the files."""
    path = PurePosixPath(name.replace("\\", "/"))
    return path.name.lower() in ("thumbs.db", "desktop.ini") or any(
        part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in path.parts
    )


def _too_large(name: str, limit: int) -> InputError:
    return InputError(
        Message(
            "%(file)s unpacks to more than %(limit)d MB. Export fewer columns or a shorter period.",
            file=name,
            limit=limit // files.MEGABYTE,
        )
    )
