"""Where an installation keeps its SQLite database and its secret key."""

import os
import secrets
import tempfile
from pathlib import Path

from platformdirs import user_data_path

VARIABLE = "ICU_QUOTAS_DATA"


def data_folder(*, demo: bool = False) -> Path:
    if named := os.environ.get(VARIABLE):
        return Path(named).expanduser().resolve()
    return user_data_path("icu-quotas-demo" if demo else "icu-quotas", appauthor=False)


def stored_secret_key() -> str:
    """Empty until `create_data_folder` has run: commands that work on files need no key."""
    try:
        return (data_folder() / "secret-key").read_text(encoding="ascii").strip()
    except OSError:
        return ""


def create_data_folder() -> None:
    folder = data_folder()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not stored_secret_key():
        handle, draft = tempfile.mkstemp(dir=folder)
        with os.fdopen(handle, "w", encoding="ascii") as file:
            file.write(secrets.token_urlsafe(50))
        Path(draft).replace(folder / "secret-key")
