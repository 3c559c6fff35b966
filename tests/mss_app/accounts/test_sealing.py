import pytest

from mss_app.accounts.sealing import BrokenSeal, is_sealed, seal, unseal


def test_only_the_same_key_and_purpose_open_unaltered_bytes(settings):
    sealed = seal(b"Mustermann", "upload")
    assert b"Mustermann" not in sealed
    assert sealed != seal(b"Mustermann", "upload")
    assert (is_sealed(sealed), is_sealed(b"Mustermann")) == (True, False)
    assert unseal(memoryview(sealed), "upload") == b"Mustermann"
    for stored, purpose in ((sealed, "other"), (sealed[:-1], "upload"), (b"", "upload")):
        with pytest.raises(BrokenSeal):
            unseal(stored, purpose)
    settings.SECRET_KEY = "another"
    with pytest.raises(BrokenSeal):
        unseal(sealed, "upload")
