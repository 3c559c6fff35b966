"""Bring the German catalogue in line with the source: `python -m scripts.translations`.

It uses Babel, so that no machine needs gettext.
"""

import re
import sys
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from io import BytesIO
from operator import attrgetter
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
GERMAN = "mss_app/locale/de/LC_MESSAGES/django.po"
PLACEHOLDER = re.compile(r"%%|%(?:\(\w+\))?[+.\d]*[a-z]?|\{\w+\}|</?\w+")
# Babel fills the fields that nobody has set with sample text, such as a translator's name.
UNUSED_HEADER = re.compile(
    rb'^"(Report-Msgid-Bugs-To|POT?-\w+-Date|Last-Translator|Language-Team|Generated-By):.*\n',
    re.MULTILINE,
)
KEYWORDS = {
    **DEFAULT_KEYWORDS,
    "Message": None,
    "gettext_lazy": None,
    "gettext_noop": None,
    "ngettext_lazy": (1, 2),
    "pgettext_lazy": ((1, "c"), 2),
    "npgettext_lazy": ((1, "c"), 2, 3),
}


def sources(root: Path) -> Iterator[tuple[Path, str]]:
    for package in ("simulation", "quotas", "mss_app"):
        for path in sorted((root / package).rglob("*.py")):
            yield path, path.read_text(encoding="utf-8")
    for path in sorted((root / "templates").rglob("*.*")):
        lines = templatize(path.read_text(encoding="utf-8")).splitlines()
        # Python's tokeniser stops at the uneven indentation of a template.
        yield path, "\n".join(line.strip() for line in lines)


def messages_in_source(root: Path) -> Catalog:
    catalogue = Catalog()
    for path, code in sources(root):
        for _, text, _, context in extract("python", BytesIO(code.encode()), KEYWORDS):
            location = (path.relative_to(root).as_posix(), 0)
            catalogue.add(text, locations=[location], context=context)
    return catalogue


def load(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file)


def save(catalogue: Catalog, path: Path) -> None:
    text = BytesIO()
    write_po(text, catalogue, width=100, include_lineno=False, ignore_obsolete=True)
    path.write_bytes(UNUSED_HEADER.sub(b"", text.getvalue()).rstrip() + b"\n")
    with path.with_suffix(".mo").open("wb") as binary:
        write_mo(binary, catalogue)


def faults(catalogue: Catalog) -> Iterator[str]:
    """Messages with no German text, or with other placeholders than the English."""
    for message in filter(attrgetter("id"), catalogue):
        english, german = (_forms(text) for text in (message.id, message.string))
        if message.fuzzy or not all(german):
            yield f"Not translated: {english[0]}"
        elif list(map(_placeholders, english)) != list(map(_placeholders, german)):
            yield f"Other placeholders: {english[0]}"


def _forms(text: str | Sequence[str] | None) -> Sequence[str]:
    return [text or ""] if text is None or isinstance(text, str) else text


def _placeholders(text: str) -> set[str]:
    return set(PLACEHOLDER.findall(text))


def main(arguments: Sequence[str], root: Path = ROOT) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing, and fail on a fault")
    check = parser.parse_args(arguments).check
    catalogue = load(root / GERMAN)
    catalogue.update(messages_in_source(root), no_fuzzy_matching=True)
    if not check:
        save(catalogue, root / GERMAN)
    found = list(faults(catalogue))
    print(*found, f"{len(found)} faults in {len(catalogue)} messages", sep="\n")
    return 1 if check and found else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
