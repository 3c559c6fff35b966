"""A file in pieces of AES-256-GCM, under a key derived from BACKUP_KEY and the file's own salt.

Each piece's nonce holds its number and whether it is the last. So no piece can be moved or
dropped unnoticed, and no file has to fit into memory.
"""

import io
import os
from typing import IO, Any

from cryptography.exceptions import InvalidTag

from mss_app.accounts.sealing import SALT_BYTES, cipher

MARK = b"icu-quotas encrypted backup 1\n"
PIECE_BYTES = 2**16
TAG_BYTES = 16


class WrongKey(Exception):
    """Not even the first piece opens."""


def _nonce(number: int, *, last: bool) -> bytes:
    return number.to_bytes(11) + bytes([last])


class Encrypting(io.RawIOBase):
    """Call `finish` after the last `write`."""

    def __init__(self, file: IO[bytes], secret: str) -> None:
        salt = os.urandom(SALT_BYTES)
        self._file, self._cipher = file, cipher(secret, salt, "backup")
        self._waiting, self._number = bytearray(), 0
        file.write(MARK + salt)

    def write(self, content: Any) -> int:
        self._waiting += content
        while len(self._waiting) >= PIECE_BYTES:
            self._put(last=False)
        return len(content)

    def finish(self) -> None:
        """The last piece is the one that is not full, though it may be empty."""
        self._put(last=True)

    def _put(self, *, last: bool) -> None:
        piece = bytes(self._waiting[:PIECE_BYTES])
        del self._waiting[:PIECE_BYTES]
        self._file.write(self._cipher.encrypt(_nonce(self._number, last=last), piece, None))
        self._number += 1


class Decrypting(io.RawIOBase):
    def __init__(self, file: IO[bytes], secret: str) -> None:
        salt = file.read(len(MARK) + SALT_BYTES)[len(MARK) :]
        self._file, self._cipher = file, cipher(secret, salt, "backup")
        self._piece, self._number, self._ended = io.BytesIO(), 0, False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not (count := self._piece.readinto(buffer)) and not self._ended:
            sealed = self._file.read(PIECE_BYTES + TAG_BYTES)
            self._ended = len(sealed) < PIECE_BYTES + TAG_BYTES
            try:
                piece = self._cipher.decrypt(_nonce(self._number, last=self._ended), sealed, None)
            except InvalidTag:
                raise (ValueError if self._number else WrongKey)() from None
            self._piece, self._number = io.BytesIO(piece), self._number + 1
        return count
