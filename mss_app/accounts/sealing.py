"""Keep bytes where the database's files, logs and copies cannot give them away."""

import os

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings

MARK = b"icu-quotas sealed 1\n"
SALT_BYTES = 16
_NONCE = bytes(12)  # every salt gives another key, which is used once


class BrokenSeal(Exception):
    """The bytes were altered, or sealed under another SECRET_KEY or for another purpose."""


def seal(content: bytes, purpose: str) -> bytes:
    salt = os.urandom(SALT_BYTES)
    return MARK + salt + cipher(settings.SECRET_KEY, salt, purpose).encrypt(_NONCE, content, None)


def is_sealed(stored: bytes | memoryview) -> bool:
    return bytes(stored[: len(MARK)]) == MARK


def unseal(stored: bytes | memoryview, purpose: str) -> bytes:
    rest = memoryview(stored).cast("B")[len(MARK) :]
    key = cipher(settings.SECRET_KEY, bytes(rest[:SALT_BYTES]), purpose)
    try:
        return key.decrypt(_NONCE, rest[SALT_BYTES:], None)
    except InvalidTag:
        raise BrokenSeal from None


def cipher(secret: str, salt: bytes, purpose: str) -> AESGCM:
    """AES-256-GCM. The secret must be random, since deriving the key is quick."""
    return AESGCM(HKDF(SHA256(), 32, salt, purpose.encode()).derive(secret.encode()))
