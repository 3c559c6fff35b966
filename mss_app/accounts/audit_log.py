"""Read the audit log, in the reader's language."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.dateparse import parse_date
from django.utils.formats import date_format, number_format
from django.utils.translation import gettext as _

from mss_app.accounts import audit
from mss_app.accounts.models import AuditEntry
from mss_app.refusals import translate
from simulation.messages import Message


@dataclass(frozen=True)
class Change:
    label: str
    before: str
    after: str


def changes_of(entry: AuditEntry) -> list[Change]:
    keys = (str(Message.from_json(each) if _is_message(each) else each) for each in entry.labels)
    return [
        Change(readable(label), readable(entry.before.get(key)), readable(entry.after.get(key)))
        for label, key in zip(entry.labels, keys, strict=True)
    ]


def readable(value: Any) -> str:
    """Any value that an action records, as it was given or as the log keeps it."""
    match audit.stored(value):
        case None | "" | []:
            return _("(empty)")
        case bool(truth):
            return _("Yes") if truth else _("No")
        case int(number) | float(number):
            return number_format(f"{number:.10g}")
        case list(items):
            are_numbers = all(isinstance(item, int | float) for item in items)
            return (" / " if are_numbers else ", ").join(map(readable, items))
        case stored if _is_message(stored):
            return translate(stored)
        case dict(parts):
            return "; ".join(f"{name}: {readable(part)}" for name, part in parts.items())
        case other:
            day = _as_date(str(other))
            return date_format(day) if day else str(other)


def _is_message(value: Any) -> bool:
    return isinstance(value, Mapping) and value.keys() == {"template", "values"}


def _as_date(text: str) -> date | None:
    try:
        return parse_date(text) if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else None
    except ValueError:
        return None
