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
GERMAN = ROOT / "mss_app/locale/de/LC_MESSAGES/django.po"
PLACEHOLDER = re.compile(r"%%|%(?:\(\w+\))?[+.\d]*[a-z]?|\{\w+\}|</?\w+")
KEYWORDS = {
    **DEFAULT_KEYWORDS,
    "Message": None,
    "gettext_lazy": None,
    "gettext_noop": None,
    "ngettext_lazy": (1, 2),
    "pgettext_lazy": ((1, "c"), 2),
}


def sources() -> Iterator[tuple[Path, str]]:
    for package in ("simulation", "quotas", "mss_app"):
        for path in sorted((ROOT / package).rglob("*.py")):
            yield path, path.read_text(encoding="utf-8")
    for path in sorted((ROOT / "templates").rglob("*.*")):
        lines = templatize(path.read_text(encoding="utf-8")).splitlines()
        yield path, "\n".join(line.strip() for line in lines)


def messages_in_source() -> Catalog:
    catalogue = Catalog(locale="de", project="ICU Quotas", fuzzy=False, header_comment="# German")
    for path, code in sources():
        for _, text, _, context in extract("python", BytesIO(code.encode()), KEYWORDS):
            location = (path.relative_to(ROOT).as_posix(), 0)
            catalogue.add(text, locations=[location], context=context)
    return catalogue


def stored_translations() -> Catalog:
    with GERMAN.open("rb") as file:
        return read_po(file)


def save(catalogue: Catalog) -> None:
    with GERMAN.open("wb") as text, GERMAN.with_suffix(".mo").open("wb") as binary:
        write_po(text, catalogue, width=100, include_lineno=False, ignore_obsolete=True)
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


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing, and fail on a fault")
    check = parser.parse_args().check
    catalogue = stored_translations()
    catalogue.update(messages_in_source(), no_fuzzy_matching=True, update_creation_date=False)
    if not check:
        save(catalogue)
    found = list(faults(catalogue))
    print(*found, f"{len(found)} faults in {len(catalogue)} messages", sep="\n")
    sys.exit(check and bool(found))


if __name__ == "__main__":
    main()
