"""What SQLite's files hold, byte by byte, while the server runs."""

import pytest

from tests.support.remote import Remote
from tests.support.traces import NAME, files_with, upload_names

pytestmark = [pytest.mark.processes, pytest.mark.slow]

RETAIN = "from mss_app.operations.retention import *; remove_old_case_numbers()"


def test_names_never_get_there_and_expired_numbers_leave(filled):
    remote = Remote(filled.serve().url, filled.token)
    upload_names(remote, filled)
    assert files_with(NAME, filled.folder) == []
    assert files_with("UPLOADED-", filled.folder)
    filled.run("shell", "-c", RETAIN, RETENTION_DAYS=30)
    assert files_with("UPLOADED-", filled.folder) == []
