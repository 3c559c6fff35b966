"""Finds the three files of a delivery, and the few of their columns that are ever read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from mss_app.reading.containers.files import File
from mss_app.reading.report import examples
from mss_app.reading.tables.headers import Field, Form, lacking
from simulation.messages import InputError, Message


def _form(needed: dict[str, str], optional: dict[str, str], *dated: str) -> Form:
    needed = {"case_id": "KH-internes-Kennzeichen", **needed}
    columns = {**needed, "billing": "Entgeltbereich", **optional}
    fields = {key: Field(Message("%(name)s", name=name), (), name) for key, name in columns.items()}
    return Form("", fields, lambda found: lacking(found, *((key,) for key in needed)), dated)


CASES = _form(
    {"discharge_date": "Entlassungsdatum"},
    {
        "admission_date": "Aufnahmedatum",
        "occasion": "Aufnahmeanlass",
        "reason": "Aufnahmegrund",
        "icu_stay": "Verweildauer-intensiv",
    },
    *("discharge_date", "admission_date"),
)
DEPARTMENTS = _form(
    {"unit": "Fachabteilung", "in_time": "FAB-Aufnahmedatum", "out_time": "FAB-Entlassungsdatum"},
    {"icu": "Kennung-Intensivbett"},
    *("in_time", "out_time", "death"),
)
PROCEDURES = _form({"code": "OPS-Kode", "date": "OPS-Datum"}, {}, "date")

_NAMES = {CASES: "FALL.csv", DEPARTMENTS: "FAB.csv", PROCEDURES: "OPS.csv"}
_MARKS = {
    DEPARTMENTS: rb"fab(aufnahme|entlassungs)datum",
    PROCEDURES: rb"ops(kode|datum)",
    CASES: rb"aufnahme(anlass|grund)",
}
_FILE_NAME = re.compile(r"(?:.*[\W_])?(fall|fab|ops)(?:[-_ ]?\d+)*\.(?:csv|txt)(?:\.gz)?", re.I)


def worth_unpacking(names: list[str]) -> list[str]:
    """A delivery's other files hold diagnoses and charges, and are not even opened."""
    own = {name: match[1].lower() for name in names if (match := _FILE_NAME.fullmatch(name))}
    return list(own) if len(set(own.values())) == len(_NAMES) else names


@dataclass(frozen=True)
class Delivery:
    """Several years, or several sites, may come together."""

    files: dict[Form, list[File]]
    others: list[File]

    @classmethod
    def among(cls, files: Sequence[File]) -> "Delivery":
        forms = [_form_of(file) for file in files]
        by_form = {
            form: [file for file, own in zip(files, forms, strict=True) if own is form]
            for form in _NAMES
        }
        return cls(by_form, [file for file, own in zip(files, forms, strict=True) if not own])

    @property
    def parts(self) -> int:
        """How many of the three are there."""
        return sum(map(bool, self.files.values()))

    @property
    def is_whole(self) -> bool:
        return all(self.files.values())

    def incomplete(self) -> InputError:
        return InputError(
            Message(
                "%(file)s is part of a §21 delivery, which lacks %(missing)s. Give FALL.csv, "
                "FAB.csv and OPS.csv together, or the ZIP that holds them.",
                file=examples(file.name for files in self.files.values() for file in files),
                missing=", ".join(name for form, name in _NAMES.items() if not self.files[form]),
            )
        )


def _form_of(file: File) -> Form | None:
    """By its column names, since files get renamed."""
    letters = re.sub(rb"[^a-z]", b"", file.content[:6_000].lower())
    if b"khinterneskennzeichen" not in letters:
        return None
    return next((form for form, mark in _MARKS.items() if re.search(mark, letters)), None)
