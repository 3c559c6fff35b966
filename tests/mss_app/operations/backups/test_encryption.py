import gzip
import io
import random

import pytest
from django.core.management import CommandError, call_command

from mss_app.operations.backups.encryption import (
    PIECE_BYTES,
    TAG_BYTES,
    Decrypting,
    Encrypting,
    WrongKey,
)
from tests.support.backups import all_rows

KEY = "a-key-that-is-only-for-these-tests"


def encrypted(content):
    file = io.BytesIO()
    writer = Encrypting(file, KEY)
    writer.write(content)
    writer.finish()
    return file.getvalue()


def decrypted(stored):
    return Decrypting(io.BytesIO(stored), KEY).read()


@pytest.mark.parametrize("size", [0, 1, PIECE_BYTES - 1, PIECE_BYTES, 2 * PIECE_BYTES + 1])
def test_any_length_comes_back(size):
    content = random.Random(size).randbytes(size)
    assert decrypted(encrypted(content)) == content


def test_no_piece_can_be_dropped_moved_or_added():
    whole, piece = encrypted(bytes(3 * PIECE_BYTES)), PIECE_BYTES + TAG_BYTES
    start = len(whole) - 3 * piece - TAG_BYTES
    head, (one, two, three, end) = (
        whole[:start],
        (whole[n:][:piece] for n in range(start, len(whole), piece)),
    )
    for parts in (
        [one, two, three],
        [one, two, end],
        [one, three, two, end],
        [one, two, three, end, b"x"],
        [],
    ):
        with pytest.raises((ValueError, WrongKey)):
            decrypted(head + b"".join(parts))


@pytest.mark.django_db(transaction=True)
def test_an_encrypted_backup_needs_its_key_and_an_old_one_none(history, settings, tmp_path):
    before = all_rows()
    call_command("backup", tmp_path / "old")
    settings.BACKUP_KEY = KEY
    for _replacing in range(2):
        call_command("backup", tmp_path / "new")
    with pytest.raises(gzip.BadGzipFile):
        gzip.decompress((tmp_path / "new").read_bytes())
    for name in ("old", "new"):
        call_command("flush", interactive=False)
        call_command("restore", tmp_path / name)
        assert all_rows() == before
    call_command("flush", interactive=False)
    for settings.BACKUP_KEY in ("", KEY.upper()):
        with pytest.raises(CommandError, match="BACKUP_KEY does not open it"):
            call_command("restore", tmp_path / "new")
