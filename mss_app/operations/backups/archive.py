"""The backup file: lines of JSON, compressed with gzip, and encrypted if there is a BACKUP_KEY.

{"product": "icu-quotas", "format": 1, "version": …, "made_at": …, "migrations": [[app, name]]}
{"table": "history.case", "columns": ["id", …]}        for each table,
[1, …]                                                  followed by its rows
{"sha256": …}                                           of all the lines before
"""

import gzip
import json
import os
import tempfile
import time
import zlib
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha256
from io import BufferedReader
from itertools import chain
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.utils import timezone

from mss_app import __version__
from mss_app.operations.backups.encryption import MARK, Decrypting, Encrypting, WrongKey
from simulation.messages import InputError, Message

FORMAT = 1
OPENING = b'{"product": "icu-quotas",'
ROWS_AT_ONCE = 2000
DRAFT = ".unfinished-backup-"
ABANDONED_AFTER_SECONDS = 12 * 3600

Migration = tuple[str, str]


@dataclass(frozen=True)
class Rows:
    """Some of a table's rows. A long table comes as several of these in succession."""

    table: str
    columns: list[str]
    values: Sequence[Sequence[Any]]


def write(path: Path, migrations: Iterable[Migration], content: Iterable[Rows]) -> int:
    """The file appears whole or not at all, readable by its owner only. Gives the rows' count."""
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=DRAFT)
    counts: list[int] = []
    try:
        with os.fdopen(handle, "wb") as file:
            with _packing(file) as packed:
                digest = sha256()
                for lines in chain([_heading(migrations)], _body(content, counts)):
                    digest.update(lines)
                    packed.write(lines)
                packed.write(_line({"sha256": digest.hexdigest()}))
            file.flush()
            os.fsync(handle)
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)
    return sum(counts)


@contextmanager
def _packing(file: IO[bytes]) -> Iterator[gzip.GzipFile]:
    encrypting = Encrypting(file, settings.BACKUP_KEY) if settings.BACKUP_KEY else None
    with gzip.GzipFile("", "wb", compresslevel=4, fileobj=encrypting or file) as packed:
        yield packed
    if encrypting:
        encrypting.finish()


@contextmanager
def _unpacking(path: Path) -> Iterator[gzip.GzipFile]:
    with path.open("rb") as file:
        plain = (
            BufferedReader(Decrypting(file, settings.BACKUP_KEY)) if _is_encrypted(path) else file
        )
        with gzip.GzipFile(fileobj=plain, mode="rb") as packed:
            yield packed


def _is_encrypted(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(MARK)) == MARK


def remove_abandoned_drafts(folder: Path) -> None:
    """What a process that was killed in `write` has left behind."""
    for draft in folder.glob(f"{DRAFT}*"):
        if draft.stat().st_mtime < time.time() - ABANDONED_AFTER_SECONDS:
            draft.unlink(missing_ok=True)


def _heading(migrations: Iterable[Migration]) -> bytes:
    about = {"format": FORMAT, "version": __version__, "made_at": timezone.now()}
    return _line({"product": "icu-quotas", **about, "migrations": sorted(migrations)})


def _body(content: Iterable[Rows], counts: list[int]) -> Iterator[bytes]:
    table = None
    for rows in content:
        if rows.table != table:
            table = rows.table
            yield _line({"table": table, "columns": rows.columns})
        counts.append(len(rows.values))
        yield b"".join(map(_line, rows.values))


def _as_text(value: Any) -> str:
    """In the form that the field's `to_python` reads."""
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


_ENCODER = json.JSONEncoder(default=_as_text)


def _line(value: Any) -> bytes:
    return _ENCODER.encode(value).encode() + b"\n"


def is_backup(path: Path) -> bool:
    try:
        if _is_encrypted(path):
            return True
        with gzip.open(path) as packed:
            return packed.read(len(OPENING)) == OPENING
    except (OSError, EOFError, zlib.error):
        return False


def verified_migrations(path: Path) -> set[Migration]:
    """Read the whole file, and refuse it unless every byte is as it was written."""
    if not path.is_file() or not os.access(path, os.R_OK):
        raise InputError(Message("%(file)s cannot be opened. Check its name.", file=str(path)))
    try:
        heading = _verified_heading(path) if is_backup(path) else None
    except WrongKey:
        raise InputError(
            Message(
                "%(file)s is encrypted, and BACKUP_KEY does not open it. Set the key that it was "
                "made with. If that is set, the file is damaged. Nothing was changed.",
                file=str(path),
            )
        ) from None
    except (OSError, EOFError, zlib.error, ValueError):
        heading = None
    if heading is None:
        raise InputError(
            Message(
                "%(file)s is damaged, incomplete or not a backup of ICU Quotas. "
                "Nothing was changed. Use another copy.",
                file=str(path),
            )
        )
    if heading["format"] > FORMAT:
        raise too_new(path)
    return {(app, name) for app, name in heading["migrations"]}


def _verified_heading(path: Path) -> Any:
    digest = sha256()
    with _unpacking(path) as packed:
        first = last = packed.readline()
        for line in packed:
            digest.update(last)
            last = line
    return json.loads(first) if last == _line({"sha256": digest.hexdigest()}) else None


def too_new(path: Path) -> InputError:
    return InputError(
        Message(
            "%(file)s was made by a newer ICU Quotas than this one (%(version)s). "
            "Install the newer version first.",
            file=str(path),
            version=__version__,
        )
    )


def read(path: Path) -> Iterator[Rows]:
    table: dict[str, Any] = {}
    values: list[Any] = []
    with _unpacking(path) as packed:
        for entry in map(json.loads, packed):
            if values and (isinstance(entry, dict) or len(values) == ROWS_AT_ONCE):
                yield Rows(table["table"], table["columns"], values)
                values = []
            if isinstance(entry, dict):
                table = entry
            else:
                values.append(entry)
