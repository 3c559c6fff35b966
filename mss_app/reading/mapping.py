"""What the user says about a hospital's files, where they are not recognised."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Self

from mss_app.reading.spelling import name_key, tidy
from mss_app.reading.tables.headers import (
    HISTORY_FIELDS,
    ICU_LOG_FIELDS,
    MOVEMENT_FIELDS,
    SCHEDULE_FIELDS,
)
from simulation.icu_log import AdmissionType
from simulation.messages import InputError, Message

IGNORE = "ignore"
DATE_ORDERS = ("dmy", "mdy", "ymd")
COLUMN_FIELDS = {
    "columns": HISTORY_FIELDS,
    "movement_columns": MOVEMENT_FIELDS,
    "icu_log_columns": ICU_LOG_FIELDS,
    "schedule_columns": SCHEDULE_FIELDS,
}
MEANINGS: dict[str, Collection[str]] = {
    **{table: (*known, IGNORE) for table, known in COLUMN_FIELDS.items()},
    "urgency": ("elective", "emergency"),
    "status": ("performed", "cancelled", "planned"),
    "units": ("icu", "ward", "theatre", "discharged"),
    "admission_types": tuple(map(str, AdmissionType)),
}
SWITCHES = ("cut_icu_days", "calendar_days", "match_without_zeros", "complete_weeks")


@dataclass(frozen=True)
class ReadingMapping:
    """Each table leads from text in a file, in any case and spacing, to its meaning."""

    date_order: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    movement_columns: Mapping[str, str] = field(default_factory=dict)
    schedule_columns: Mapping[str, str] = field(default_factory=dict)
    urgency: Mapping[str, str] = field(default_factory=dict)
    status: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    specialties: Mapping[str, str] = field(default_factory=dict)
    icu_log_columns: Mapping[str, str] = field(default_factory=dict)
    admission_types: Mapping[str, str] = field(default_factory=dict)
    cut_icu_days: bool = False
    """ICU days that exceed the stay after surgery are cut to it, and their rows are kept."""
    calendar_days: bool = False
    """ICU days count both the day of arrival and the day of leaving."""
    match_without_zeros: bool = False
    """An import's case numbers are the stored ones that differ only in leading zeros."""
    complete_weeks: bool = False
    """A §21 delivery loses the time at both its ends in which patients are missing."""
    excluded_ops: Sequence[str] = ()
    """OPS codes, or their beginnings, that do not count as operations in a §21 delivery."""

    def lookup(self, table: str) -> dict[str, str]:
        """One of the tables, by `name_key`."""
        return {name_key(text): meaning for text, meaning in getattr(self, table).items()}

    def specialty(self, name: str) -> str:
        return self.lookup("specialties").get(name_key(name), name)

    def updated(self, table: str, meanings: Mapping[str, str | None]) -> Self:
        """With these entries in place of any that are spelled alike. `None` only removes one."""
        replaced = set(map(name_key, meanings))
        entries = {t: to for t, to in getattr(self, table).items() if name_key(t) not in replaced}
        changes: dict[str, Any] = {table: entries | {t: to for t, to in meanings.items() if to}}
        return replace(self, **changes)

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value}

    @classmethod
    def from_json(cls, stored: object) -> Self:
        given = _table("reading", {} if stored is None else stored)
        checked: dict[str, Any] = {}
        for key, value in given.items():
            _choice("reading", key, [known.name for known in fields(cls)])
            if key == "date_order":
                checked[key] = _choice("reading.date_order", value, DATE_ORDERS)
            elif key == "encoding":
                checked[key] = _encoding(value)
            elif key == "excluded_ops":
                checked[key] = ops_codes(value)
            elif key in SWITCHES:
                checked[key] = _switch(f"reading.{key}", value)
            else:
                checked[key] = {
                    text: _meaning(key, text, meaning)
                    for text, meaning in _table(f"reading.{key}", value).items()
                }
        return cls(**checked)


NO_MAPPING = ReadingMapping()


def _table(setting: str, value: object) -> Mapping[str, object]:
    if not isinstance(value, Mapping):
        raise InputError(Message("%(setting)s must be a table of names.", setting=setting))
    return value


def _meaning(table: str, text: str, meaning: object) -> str:
    setting = f'reading.{table}."{text}"'
    if table in MEANINGS:
        return _choice(setting, meaning, MEANINGS[table])
    if not isinstance(meaning, str) or not tidy(meaning):
        raise InputError(Message("%(setting)s must be the name of a specialty.", setting=setting))
    return tidy(meaning)


def _choice(setting: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            Message(
                "%(setting)s does not take “%(value)s”. Use one of: %(choices)s.",
                setting=setting,
                value=str(value),
                choices=", ".join(choices),
            )
        )
    return value


def ops_codes(value: object) -> list[str]:
    codes = value if isinstance(value, list | tuple) else re.split(r"[\s,;]+", str(value))
    codes = [str(code) for code in codes if code != ""]
    for code in codes:
        if not re.fullmatch(r"5-?\d[\da-z.]{0,6}", code, re.IGNORECASE):
            raise InputError(
                Message(
                    "“%(value)s” is no OPS code of an operation. Write it as 5-311 or 5-311.1.",
                    value=code[:60],
                )
            )
    return codes


def _switch(setting: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(Message("%(setting)s must be true or false.", setting=setting))
    return value


def _encoding(value: object) -> str:
    try:
        "a".encode(str(value))
    except (LookupError, ValueError):
        raise InputError(
            Message(
                "reading.encoding does not take “%(value)s”. Name a code page, such as cp1250.",
                value=str(value),
            )
        ) from None
    return str(value)
