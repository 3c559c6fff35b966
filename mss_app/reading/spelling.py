"""Tidies cells, and finds the names that differ only in case or spacing."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import Generic, TypeVar

from simulation.names import bare, folded, letters

Thing = TypeVar("Thing")

# Leading apostrophes match too, so that taking one off always gives the original text.
FORMULA = re.compile(r"['\s]*[=+\-@＝＋－＠]|'*[\t\r]")
_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u200b-\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff]"
)
_FORCED_TEXT = re.compile(r'="(.*)"|\'(\d[\d.:/ -]*)')
LONGEST_CELL = 300
"""No value is as long. Cutting the rest off keeps every pattern quick."""
_NOTHING = frozenset(
    {"", "-", "--", "---", "–", "—", ".", "null", "(null)", "<null>", "[null]", "\\n", "n/a"}
    | {"#n/a", "#nv", "nan", "nat", "<na>", "none", "(blank)", "(leer)", "k.a.", "k. a."}
)


def tidy(cell: str) -> str:
    """A cell without stray spaces, invisible characters and a spreadsheet's marks for text."""
    if len(cell) > LONGEST_CELL:
        cell = " ".join(cell.split())[:LONGEST_CELL]
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    cell = " ".join(cell.split())
    if cell.startswith(("'", "=")):
        forced = _FORCED_TEXT.fullmatch(cell)
        return (forced[1] or forced[2] or "").strip() if forced else unescaped(cell).strip()
    return cell


def tidy_all(cells: Collection[str]) -> list[str]:
    """Case numbers and timestamps are nearly all different, and nearly always tidy as they are."""
    joined = f"|{'|'.join(cells)}|"
    untidy = any(mark in joined for mark in ("  ", " |", "| ", "|'", "|="))
    untidy |= max(map(len, cells), default=0) > LONGEST_CELL
    is_tidy = joined.isascii() and joined.isprintable() and not untidy
    return list(cells if is_tidy else map(tidy, cells))


def unescaped(text: str) -> str:
    """A cell's text without the apostrophe that kept it from being a formula."""
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def is_nothing(text: str) -> bool:
    """Whether a tidy cell says that there is no value."""
    return len(text) < 8 and text.lower() in _NOTHING


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """What all spellings of a name share."""
    return folded(tidy(name))


def word_key(text: str) -> str:
    """Like `name_key`, without punctuation: for looking a word up in a vocabulary."""
    return bare(name_key(text))


class ByName(Generic[Thing]):
    """Finds things under any spelling of their names; of two with one name, the first.

    Release 1.0.0 could store "Gefäß" beside "Gefaess". Each is found by its own letters.
    """

    def __init__(self, named: Iterable[tuple[str, Thing]] = ()) -> None:
        self._by_letters: dict[str, Thing] = {}
        self._by_key: dict[str, Thing] = {}
        for name, thing in named:
            self.add(name, thing)

    def add(self, name: str, thing: Thing) -> Thing:
        self._by_letters.setdefault(letters(name), thing)
        self._by_key.setdefault(name_key(name), thing)
        return thing

    def get(self, name: str) -> Thing | None:
        return self._by_letters.get(letters(name), self._by_key.get(name_key(name)))


def spellings(
    counts: Mapping[str, int], known: Iterable[str] = (), renamed: Mapping[str, str] | None = None
) -> dict[str, str]:
    """For each name, the spelling to show: a known one, the user's, or else the commonest."""
    new_names = ByName((renamed or {}).items())
    # On a tie, "Urology" is nicer to read than "UROLOGY".
    ranked = sorted(counts, key=lambda name: (-counts[name], name.isupper() or name.islower()))
    shown = ByName((name, name) for name in known)
    for name in (*(renamed or {}).values(), *ranked):
        if shown.get(name) is None:
            shown.add(name, name)
    return {name: shown.get(new_names.get(name) or name) or name for name in counts}
