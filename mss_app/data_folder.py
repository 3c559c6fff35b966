"""Where an installation keeps its SQLite database, its secret key and its backups."""

import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from platformdirs import user_data_path

from mss_app.environment import WrongSetting

VARIABLE = "ICU_QUOTAS_DATA"
LONGEST_TURN_SECONDS = 3600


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
        remedy = f"{folder} cannot be used ({reason}). Name a folder that you may write to."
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
