"""What release 1.0.0 itself has stored opens whole, from a data folder and from PostgreSQL."""

import json
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support.needs import require
from tests.support.processes import ROOT, Installation
from tests.support.services import Postgres, postgres_programs

pytestmark = [pytest.mark.processes, pytest.mark.slow]

RELEASE = "5598c75"
HERE = Path(__file__).parent
DJANGO = {"program": "python", "DJANGO_SETTINGS_MODULE": "mss_app.settings"}
MUST_BE_FILLED = (
    "bookings_booking bookings_waitingentry bookings_transfer bookings_quotaexception plans_draft "
    "plans_publishedplan runs_run history_case accounts_user accounts_token"
)
# Uploads are encrypted by the upgrade. That they still open is seen on their page.
SEALED = {
    "history_upload": {"file_names", "mapping", "preview", "skipped_rows"},
    "history_uploadedfile": {"name", "content"},
}
RENAMED = {"bookings_freebeds": "bookings_daycontrol"}
USED_BY_THE_PROBE = {"accounts_token": {"last_used_at"}}


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """Its source, from the project's own history."""
    folder = tmp_path_factory.mktemp("release")
    command = ["git", "-C", ROOT, "archive", "--output", folder / "source.tar", RELEASE]
    found = shutil.which("git") and subprocess.run(command, capture_output=True).returncode == 0
    require(found, "needs git, and the project's history")
    subprocess.run(["tar", "-xf", "source.tar"], cwd=folder, check=True)
    return {"PYTHONPATH": folder}


@pytest.fixture(scope="module")
def filled(release, tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("filled")) as old:
        assert old.run("--version", **release).stdout.strip() == "1.0.0"
        old.run("upgrade", **release)
        old.token = old.run(HERE / "fill_1_0_0.py", **DJANGO, **release).stdout.strip()
        old.run("backup", old.folder / "all.backup", **release)
    return old


@pytest.fixture(params=["data folder", "PostgreSQL"])
def installation(request, release, filled, tmp_path):
    with ExitStack() as stack:
        installation = stack.enter_context(Installation(tmp_path))
        if request.param == "PostgreSQL":
            require(postgres_programs(), "needs PostgreSQL's initdb")
            installation.settings["DATABASE_URL"] = stack.enter_context(Postgres()).create("old")
            installation.run("restore", filled.folder / "all.backup", **release)
        else:
            shutil.copytree(filled.data, installation.data)
        yield installation


def lost(old, new, where=""):
    """All that `old` holds and `new` does not. `new` may have further keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from lost(value, new.get(key, "(gone)"), f"{where}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for pair in zip(old, new, strict=True):
            yield from lost(*pair, where)
    elif old != new:
        yield where


def test_everything_is_there_every_page_opens_and_no_standby_place(installation, release, filled):
    def probe(**version):
        return json.loads(
            installation.run(HERE / "probe.py", filled.token, **DJANGO, **version).stdout
        )

    before = probe(**release)
    assert all(before["rows"][table] for table in MUST_BE_FILLED.split())
    before["rows"] = {RENAMED.get(name, name): rows for name, rows in before["rows"].items()}
    for draft in before["rows"]["plans_draft"]:
        draft["premises"] = {"limits": {"max_wait_days": draft.pop("max_wait_days")}}
    installation.run("upgrade")
    assert list(installation.data.glob("backups/*"))
    allowed = {
        f"/rows/{table}/{column}"
        for table, columns in (SEALED | USED_BY_THE_PROBE).items()
        for column in columns
    }
    after = probe()
    for draft in after["rows"]["plans_draft"]:
        draft["premises"] = json.loads(draft["premises"])
    assert set(lost(before, after)) - allowed == set()
    used = json.loads(installation.run(HERE / "use.py", **DJANGO).stdout)
    expected = {"runs:detail", "plans:draft", "plans:version", "bookings:priority", "bookings:mine"}
    assert expected <= set(used["opened"])
    assert used["standby"] == 0
