"""Nothing readable of an upload reaches the database's files. Each test has a real data folder."""

import os
import secrets
import subprocess
import sys

import pytest

from mss_app.history.models import Upload
from tests.support.exports import HEADER, text_file

NAMES = (b"Mustermann", b"Musterfrau", b"Musterkind", b"Musterakte")
UPLOAD = f"""
from mss_app.accounts.actors import SYSTEM
from mss_app.history.imports import uploads
from mss_app.history.models import Upload
from mss_app.reading import File
from tests.support.uploads import run_jobs

call_command("migrate", verbosity=0)
rows = [f"{{n}},ENT,2025-02-03,,elective,1,1,Mustermann" for n in range(20)]
lines = ["{HEADER},Musterkind", "x,ENT,Musterfrau,,elective,1,1,", *rows]
file = File("Musterakte.csv", "\\n".join(lines).encode())
upload = uploads.receive([("history", file)], by=SYSTEM)
run_jobs()
uploads.start_import(upload, revision=0, by=SYSTEM)
run_jobs()
upload = Upload.objects.get()
print(upload.result, upload.result.added, upload.skipped_rows[0]["cells"]["surgery_date"])
"""
UPGRADE = """
from django.db.migrations.executor import MigrationExecutor
from mss_app.history.imports import uploads
from mss_app.history.models import Import, Upload

first = ("history", "0001_initial")
old = MigrationExecutor(connection).migrate([first]).apps.get_model
day = "2025-01-01"
old("history", "Import").objects.create(file_names=["Musterakte"], first=day, last=day)
upload = old("history", "Upload").objects.create(
    file_names=["Musterakte"], preview={"a": "Musterkind"}, skipped_rows=["Musterfrau"]
)
old("history", "UploadedFile").objects.create(
    upload_id=upload.pk, role="history", name="Musterakte", content=b"Mustermann" * 2000
)
call_command("migrate", verbosity=0)
upload = Upload.objects.get()
(file,) = uploads.files_of(upload)["history"]
print(Import.objects.get(), upload, upload.preview, upload.skipped_rows, end=" ")
print(file.name, file.content[:10])
connection.close()
"""


def in_own_installation(folder, script):
    """What the script prints, and the names that are in the database's files as it ends."""
    start = (
        "import django, os; django.setup()\n"
        "from django.core.management import call_command\nfrom django.db import connection\n"
    )
    environment = {name: value for name, value in os.environ.items() if "_URL" not in name}
    environment |= {"ICU_QUOTAS_DATA": str(folder), "DJANGO_SETTINGS_MODULE": "mss_app.settings"}
    environment["SECRET_KEY"] = secrets.token_urlsafe(50)
    # Without an orderly end, SQLite leaves its write-ahead log behind.
    command = [sys.executable, "-uc", f"{start}{script}\nos._exit(0)"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    stored = b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())
    assert b"history_uploadedfile" in stored
    return done.stdout.strip(), [name for name in NAMES if name in stored]


@pytest.mark.slow
def test_no_name_in_a_cell_a_header_or_a_files_name_is_in_the_databases_bytes(tmp_path):
    assert in_own_installation(tmp_path, UPLOAD) == ("Musterakte.csv 20 Musterfrau", [])


@pytest.mark.slow
def test_what_the_first_release_stored_is_sealed_and_still_opens(tmp_path):
    printed, found = in_own_installation(tmp_path, UPGRADE)
    assert (
        printed
        == "Musterakte Musterakte {'a': 'Musterkind'} ['Musterfrau'] Musterakte b'Mustermann'"
    )
    assert found == []


def test_an_upload_that_was_sealed_under_another_key_asks_to_be_sent_again(user, settings):
    user.upload(history=[text_file(HEADER, "1,ENT,2025-02-03,,elective,1,1")])
    fallbacks, settings.SECRET_KEY = [settings.SECRET_KEY], "another key"
    settings.SECRET_KEY_FALLBACKS = fallbacks  # for the session
    assert "Read the files again" in user.look()
    user.client.post(user.url, {"revision": Upload.objects.get().revision})
    assert "key has changed" in user.look()
