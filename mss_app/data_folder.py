"""Where an installation keeps its SQLite database, its secret key and its backups."""

import errno
import os
import secrets
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from platformdirs import user_data_path

from mss_app.environment import WrongSetting

VARIABLE = "ICU_QUOTAS_DATA"
LONGEST_TURN_SECONDS = 3600
PROBE_BYTES = 2**18
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
POSTGRESQL_DISK_FULL = "53100"


def data_folder(*, demo: bool = False) -> Path:
    if named := os.environ.get(VARIABLE):
        return Path(named).expanduser().resolve()
    return user_data_path("icu-quotas-demo" if demo else "icu-quotas", appauthor=False)


def stored_secret_key() -> str:
    """Empty until `create_data_folder` has run: commands that work on files need no key."""
    try:
        return (data_folder() / "secret-key").read_text(encoding="ascii").strip()
    except (OSError, ValueError):
        return ""


def create_data_folder() -> None:
    folder = data_folder()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not (os.environ.get("SECRET_KEY", "").strip() or stored_secret_key()):
            _store_secret_key(folder)
    except (OSError, sqlite3.OperationalError) as error:
        reason = getattr(error, "strerror", None) or error
        advice = (
            "Make room on its disk"
            if is_disk_full(error)
            else "Name a folder that you may write to"
        )
        remedy = f"{folder} cannot be used ({reason}). {advice}."
        raise WrongSetting(VARIABLE, remedy) from None


def _store_secret_key(folder: Path) -> None:
    with one_at_a_time("secret-key"):
        if not stored_secret_key():
            draft = folder / "secret-key.part"
            draft.touch(mode=0o600)
            draft.write_text(secrets.token_urlsafe(50), encoding="ascii")
            draft.replace(folder / "secret-key")


@contextmanager
def one_at_a_time(name: str) -> Iterator[None]:
    """Let the folder's processes take turns. SQLite's file lock works on every system."""
    path = data_folder() / f".{name}.lock"
    with closing(sqlite3.connect(path, timeout=LONGEST_TURN_SECONDS)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        yield


def folder_has_room() -> bool:
    """By writing, since the free space says nothing of quotas."""
    try:
        with tempfile.TemporaryFile(dir=data_folder()) as probe:
            probe.write(os.urandom(PROBE_BYTES))
    except OSError as error:
        return error.errno not in NO_ROOM
    return True


def is_disk_full(error: BaseException | None) -> bool:
    """Whether this is why a file or either kind of database failed."""
    if error is None:
        return False
    if isinstance(error, OSError):
        return error.errno in NO_ROOM
    if isinstance(error, sqlite3.OperationalError):
        # For its log's index, SQLite reports only that it cannot write or open a file.
        name = getattr(error, "sqlite_errorname", "")
        vague = name.startswith(("SQLITE_IOERR", "SQLITE_CANTOPEN"))
        return name == "SQLITE_FULL" or (vague and not folder_has_room())
    return getattr(error, "sqlstate", "") == POSTGRESQL_DISK_FULL or is_disk_full(error.__cause__)
