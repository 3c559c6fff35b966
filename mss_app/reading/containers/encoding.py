"""Finds out how a text file is encoded."""

import codecs
import re

import charset_normalizer

from mss_app.reading.containers.files import File, not_a_table
from simulation.messages import InputError, Message

USUAL_ENCODINGS = ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "äöüßéèêëàâçîïôûùñáíóúãõåøæœìò"
# Code pages for the Latin alphabet, likeliest first, with the letters that their users write.
_LATIN_PAGES = {
    "cp1252": _WESTERN,
    "cp850": _WESTERN,
    "mac-roman": _WESTERN,
    "cp1250": "ąćęłńóśźżáčďéěíňřšťúůýžőűöüăâîşţ",
    "cp1254": "çğıöşüİâ",
}
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "gbk", "cp950"]
CODE_PAGES = (*_LATIN_PAGES, *_OTHER_PAGES)
_SAMPLE_WORDS = 2_000
_SAMPLE_CHARACTERS = 1_000_000
_STRAY = re.compile("[\udc80-\udcff]")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")


def decode(file: File, encoding: str | None) -> tuple[str, str]:
    """The file's text, and the name of its encoding. `encoding` only replaces a guess."""
    content = file.content
    if wide := _wide_encoding(content):
        try:
            text, encoding = content.decode(wide), wide
        except UnicodeError:
            raise not_a_table(file.name) from None
    else:
        text, encoding = _decode_narrow(file, encoding)
    start = text[:4096].replace("\0", "")
    if len(_BINARY.findall(start)) * 50 > len(start) or start.startswith(("%PDF", "{\\rtf")):
        raise not_a_table(file.name)
    # Pasted files bring their marks along, and old programs pad with NUL or end with Ctrl-Z.
    return text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a"), encoding


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) * 4 > len(start):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_narrow(file: File, encoding: str | None) -> tuple[str, str]:
    try:
        return file.content.decode(), "utf-8"
    except UnicodeError:
        pass
    if encoding:
        try:
            return file.content.decode(encoding), encoding
        except UnicodeError:
            raise InputError(
                Message(
                    "%(file)s is not encoded as %(encoding)s. Correct or remove that setting.",
                    file=file.name,
                    encoding=encoding,
                )
            ) from None
    if text := _damaged_utf8(file.content):
        return text, "utf-8"
    lines = file.content.splitlines(keepends=True)
    legacy = {line for line in lines if not line.isascii() and not _is_utf8(line)}
    page = _code_page([line for line in lines if line in legacy][:_SAMPLE_WORDS])
    if page not in _LATIN_PAGES:
        return file.content.decode(page, "replace"), page
    # Exports that were pasted together need not share an encoding.
    decoded = (line.decode(page if line in legacy else "utf-8", "replace") for line in lines)
    return "".join(decoded), page


def _damaged_utf8(content: bytes) -> str | None:
    """A stray byte must not garble every accent on its line."""
    text = content.decode(errors="surrogateescape")
    sample = re.sub(r"[\x00-\x7f]+", "", text[:_SAMPLE_CHARACTERS])
    if len(_STRAY.findall(sample)) * 3 > len(sample) or not sample:
        return None
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _is_utf8(line: bytes) -> bool:
    try:
        line.decode()
    except UnicodeError:
        return False
    return True


def _code_page(lines: list[bytes]) -> str:
    sample = b"".join(line[:2_000] for line in lines)
    words = sorted({w for w in re.findall(rb"[A-Za-z\x80-\xff]+", sample) if not w.isascii()})
    text = b" ".join(words[:_SAMPLE_WORDS])
    if sum(byte > 127 for byte in text) > max(5, 0.7 * len(b"".join(words[:_SAMPLE_WORDS]))):
        guess = charset_normalizer.from_bytes(text, cp_isolation=_OTHER_PAGES).best()
        if guess:
            return guess.encoding
    # A general detector goes wrong on tables, where a few names hold all the accents.
    return max(_LATIN_PAGES, key=lambda page: _plausibility(text, page))


def _plausibility(text: bytes, page: str) -> int:
    letters = _LATIN_PAGES[page]
    decoded = text.decode(page, "replace")
    score = 0
    for before, letter, after in zip(" " + decoded, decoded, decoded[1:] + " ", strict=False):
        if letter in letters or (letter in letters.upper() and not before.islower()):
            score += not letter.isascii()
        elif letter in "–—’\xa0" or (letter in "„“”«»€°§µ²·…" and " " in (before, after)):
            score += page == "cp1252"
    return score
