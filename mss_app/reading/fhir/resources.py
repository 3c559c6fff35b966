"""The resources in a Bundle or in NDJSON, and the references between them."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from mss_app.reading.containers.encoding import decode
from mss_app.reading.containers.files import File
from simulation.messages import InputError, Message

Resource = dict[str, Any]
_WANTED = ("Encounter", "Location", "Account")
_NO_SPACE = re.compile(r"[^\s\ufeff]")
_LONGEST_CHAIN = 12


def is_fhir(file: File) -> bool:
    start = file.content[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start[:1] in (b"{", b"[") and b'"resourceType"' in file.content.replace(b"\0", b"")


def part(value: Any, *path: str) -> list[Any]:
    """All that lies at the end of a path, through any lists. What is malformed is not there."""
    found = value if isinstance(value, list) else [value]
    for name in path:
        inner = [each.get(name) for each in found if isinstance(each, dict)]
        found = [one for each in inner for one in (each if isinstance(each, list) else [each])]
    return [each for each in found if each is not None]


def texts(value: Any, *path: str) -> list[str]:
    found = (str(each).strip() for each in part(value, *path) if isinstance(each, str | int))
    return [each for each in found if each]


def text(value: Any, *path: str) -> str:
    return next(iter(texts(value, *path)), "")


class Resources:
    """Patients and all else are dropped as they are read."""

    def __init__(self, files: Sequence[File]) -> None:
        self._by_key: dict[tuple[str, ...], Resource] = {}
        encounters: dict[object, Resource] = {}
        for file in files:
            for address, resource in _unbundled(_documents(file)):
                kind, name = text(resource, "resourceType"), text(resource, "id")
                if kind not in _WANTED:
                    continue
                older = self._by_key.get((kind, name)) if name else None
                if older and _version(older) > _version(resource):
                    continue
                keys: list[tuple[str, ...]] = [(kind, address), (kind, name)]
                keys += [_by_identifier(kind, each) for each in part(resource, "identifier")]
                self._by_key |= {key: resource for key in keys if key[-1]}
                if kind == "Encounter":
                    encounters[name or id(resource)] = resource
        self.encounters = list(encounters.values())

    def follow(self, reference: Any, kind: str, holder: Resource) -> Resource | None:
        address = text(reference, "reference")
        if address.startswith("#"):
            contained = part(holder, "contained")
            return next((each for each in contained if text(each, "id") == address[1:]), None)
        name = re.sub("/_history/.*", "", address).rpartition("/")[2]
        system, _, value = address.partition("?identifier=")[2].rpartition("|")
        keys = [(kind, address), (kind, name), (kind, system, value)]
        keys += [_by_identifier(kind, each) for each in part(reference, "identifier")]
        return next((self._by_key[key] for key in keys if key in self._by_key), None)

    def with_parents(self, resource: Resource, kind: str, holder: Resource) -> list[Resource]:
        """It, what it is `partOf`, and so on upwards."""
        chain = [resource]
        while len(chain) < _LONGEST_CHAIN:
            parent = self.follow(chain[-1].get("partOf"), kind, holder)
            if parent is None or any(parent is each for each in chain):
                break
            chain.append(parent)
        return chain


def _by_identifier(kind: str, identifier: Any) -> tuple[str, str, str]:
    return kind, text(identifier, "system"), text(identifier, "value")


def _version(resource: Resource) -> tuple[int, str]:
    """A history lists the newest first, and NDJSON the newest last."""
    number = text(resource, "meta", "versionId")
    return len(number), number or text(resource, "meta", "lastUpdated")


def _documents(file: File) -> Iterator[Any]:
    """One JSON value after the other, which covers a single one and NDJSON alike."""
    content, decoder, position = decode(file, None)[0], json.JSONDecoder(), 0
    while start := _NO_SPACE.search(content, position):
        position = start.start()
        try:
            document, position = decoder.raw_decode(content, position)
        except (ValueError, RecursionError) as error:
            line = getattr(error, "lineno", content.count("\n", 0, position) + 1)
            problem = Message(
                "%(file)s is not valid JSON from line %(line)d on. Export it again.",
                file=file.name,
                line=line,
            )
            raise InputError(problem) from None
        yield document


def _unbundled(documents: Iterable[Any]) -> Iterator[tuple[str, Resource]]:
    """Each with the address that its bundle gives it."""
    for document in documents:
        waiting = [("", each) for each in reversed(part(document))]
        while waiting:
            address, resource = waiting.pop()
            if text(resource, "resourceType") == "Bundle":
                for entry in reversed(part(resource, "entry")):
                    waiting += [(text(entry, "fullUrl"), each) for each in part(entry, "resource")]
            elif isinstance(resource, dict):
                yield address, resource
