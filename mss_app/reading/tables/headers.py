"""The columns of each kind of table, and the concepts by which their names are recognised."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace

from mss_app.reading.tables.header_words import concepts_in
from simulation.icu_log import ICU_LOG_COLUMNS
from simulation.messages import Message


@dataclass(frozen=True)
class Field:
    label: Message
    patterns: tuple[str, ...]
    """Best first. Each lists its concepts: `a|b` is either, and those after `+` may be absent."""
    header: str = ""
    """Instead, the one name that a standard gives it."""

    def rank(self, header: str) -> int | None:
        readings = concepts_in(header)
        for rank, pattern in enumerate(self.patterns):
            needed = [set(concepts.split("|")) for concepts in pattern.partition("+")[0].split()]
            allowed = set(pattern.partition("+")[2].split()).union(*needed)
            if any(
                concepts <= allowed and all(concepts & one for one in needed)
                for concepts in readings
            ):
                return rank
        return None


def _field(label: Message, *patterns: str) -> Field:
    return Field(label, patterns)


_CASE_ID = _field(
    Message("Case number"),
    "case id + hospital patient",
    "encounter + id hospital patient",
    "admission|stay id + hospital",
    "case + code",
    "surgery id + case",
    "id",
)
_SPECIALTY = _field(
    Message("Specialty"),
    "specialty|service|department surgery name + main",
    "specialty surgery + main",
    "specialty name + main case",
    "specialty + main case",
    "service + surgery main name case block",
    "department + surgery main name",
    "specialty|service|department code|id + surgery main",
    "team surgery",
)
_ROOM = _field(Message("Room"), "room + surgery name id code", "surgery id|unit")
_WHEN = "date time day"
_ICU_IN = (
    f"icu in|admission|start + {_WHEN} to transfer stay first",
    f"icu from + {_WHEN}",
    f"icu to transfer + {_WHEN}",
)
_ICU_OUT = (
    f"icu out|discharge|end + {_WHEN} from transfer stay first",
    f"icu to + {_WHEN}",
    f"icu from transfer + {_WHEN}",
)
_DEATH = _field(
    Message("Death, as the end of the stay"),
    f"death + {_WHEN} patient hospital in icu",
    "death flag|status + patient hospital in icu",
    "discharge type|reason|status|outcome|unit + hospital name",
)
_REST_OF_STAY = ("ward_days", "ward_hours", "postop_days", "postop_hours", "discharge_date")
_BEFORE_SURGERY = ("admission_date", "preop_days")

HISTORY_FIELDS = {
    "case_id": _CASE_ID,
    "specialty": _SPECIALTY,
    "surgery_date": _field(
        Message("Date of surgery"),
        f"surgery|performed date|day + {_WHEN} from first",
        f"surgery|case|room start|in + {_WHEN} patient",
        f"surgery|case time|date + {_WHEN}",
        "surgery appointment",
        "date + time",
        f"start + {_WHEN}",
    ),
    "planned_date": _field(
        Message("Planned date, for cancelled cases"),
        f"planned date|day|start|appointment + surgery {_WHEN}",
    ),
    "room": _field(Message("Room"), "room + surgery name id code"),
    "urgency": _field(
        Message("Urgency"),
        "urgency + surgery case type code status name",
        "elective emergency",
        "priority + surgery case type code main",
        "case type + surgery name",
        "admission type",
    ),
    "emergency": _field(
        Message("Emergency (yes or no)"),
        "emergency + flag surgery case status",
        "emergency admission|patient + flag",
    ),
    "elective": _field(Message("Elective (yes or no)"), "elective + flag surgery case"),
    "status": _field(Message("Status"), "status surgery|case", "status"),
    "performed": _field(Message("Performed (yes or no)"), "performed + flag surgery case"),
    "cancelled": _field(
        Message("Cancelled (yes or no)"),
        "cancel + flag surgery case day status",
        "cancel date|time + surgery case",
    ),
    "cancel_reason": _field(Message("Cancellation reason"), "cancel reason + surgery name code"),
    "icu_days": _field(
        Message("ICU days"), "icu days + stay after surgery in id time", "icu stay + after in"
    ),
    "icu_hours": _field(Message("ICU hours"), "icu hours + stay after surgery in time"),
    "icu_minutes": _field(Message("ICU minutes"), "icu minutes + stay after in time"),
    "icu_in": _field(Message("ICU admission"), *_ICU_IN),
    "icu_out": _field(Message("ICU discharge"), *_ICU_OUT),
    "icu_patient": _field(Message("ICU patient (yes or no)"), "icu patient|flag"),
    "icu_requested": _field(
        Message("ICU bed requested (yes or no)"),
        "icu requested + bed flag after before patient admission",
        "icu planned + bed flag after patient admission",
    ),
    "ward_days": _field(
        Message("Ward days"),
        "ward days + stay after surgery in id time hospital",
        "ward stay + after in",
    ),
    "ward_hours": _field(Message("Ward hours"), "ward hours + stay after surgery in time"),
    "postop_days": _field(
        Message("Days from surgery to discharge"),
        "after stay|days + surgery hospital in",
    ),
    "postop_hours": _field(
        Message("Hours from surgery to discharge"), "after hours + stay surgery hospital in"
    ),
    "discharge_date": _field(
        Message("Discharge date"),
        f"discharge + {_WHEN} hospital patient from out",
        f"hospital out + {_WHEN}",
    ),
    "hospital_days": _field(
        Message("Days from admission to discharge"), "stay + days hospital in", "hospital days + in"
    ),
    "admission_date": _field(Message("Admission date"), f"admission + {_WHEN} hospital patient"),
    "preop_days": _field(Message("Days before surgery"), "before stay|days + surgery hospital in"),
    "death": _DEATH,
}
MOVEMENT_FIELDS = {
    "case_id": _CASE_ID,
    "unit": _field(
        Message("Unit"),
        "unit|ward + name to after main hospital patient",
        "unit|ward code|id",
        "department|specialty + name",
    ),
    "in_time": _field(
        Message("Arrival on the unit"),
        f"in|from|start + {_WHEN} unit ward transfer stay admission valid",
        f"admission + {_WHEN} unit ward specialty",
        f"transfer + {_WHEN}",
        "date|time",
    ),
    "out_time": _field(
        Message("Departure from the unit"),
        f"out|end|to + {_WHEN} unit ward transfer stay valid",
        f"discharge + {_WHEN} unit ward transfer specialty",
        f"transfer + {_WHEN}",
    ),
    "icu": _field(
        Message("In an ICU (yes or no)"), "icu + flag id bed patient stay in unit ward code"
    ),
    "unit_type": _field(Message("Kind of unit"), "unit|ward|bed type + name"),
    "event": _field(Message("Kind of movement"), "event + type name", "transfer type"),
    "admission_type": _field(
        Message("Admission type"),
        "admission type|reason|urgency + icu patient name",
        "type + patient case stay icu",
        "urgency + surgery case",
    ),
    "death": _field(_DEATH.label, _DEATH.patterns[0]),
}
ICU_LOG_FIELDS = {key: field for key, field in MOVEMENT_FIELDS.items() if key != "unit_type"} | {
    "case_id": _field(_CASE_ID.label, *_CASE_ID.patterns, "icu stay id"),
    "unit": _field(
        Message("Unit"),
        "icu + unit ward name id code",
        "unit|ward + name to after main hospital patient first",
        "unit|ward code|id",
    ),
    "in_time": _field(Message("ICU admission"), *_ICU_IN, *MOVEMENT_FIELDS["in_time"].patterns),
    "out_time": _field(Message("ICU discharge"), *_ICU_OUT, *MOVEMENT_FIELDS["out_time"].patterns),
}
SCHEDULE_FIELDS = {
    "room": _field(Message("Room"), *_ROOM.patterns, "surgery"),
    "day": _field(
        Message("Day"), "weekday + name", "day + surgery cycle name block", "date + surgery"
    ),
    "specialty": _field(_SPECIALTY.label, *_SPECIALTY.patterns, "team + block"),
    "week": _field(Message("Week"), "week + cycle id type in"),
    "part": _field(Message("Part of the day"), "part + day block type", "time + block day"),
    "start": _field(Message("Start time"), "start|from + time block"),
    "end": _field(Message("End time"), "end|to + time block"),
    "block_type": _field(Message("Block type"), "block type", "icu block"),
    "quota": _field(Message("Quota"), "quota + icu patient case", "icu patient"),
}


@dataclass(frozen=True, eq=False)
class Form:
    """A kind of table: its columns, and those that it cannot do without."""

    setting: str
    """The part of the mapping that names its columns; empty for a standard's."""
    fields: Mapping[str, Field]
    missing: Callable[[Collection[str]], list[str]]
    """The fields that are still needed, given those that were found."""
    dated: tuple[str, ...]
    """The fields that hold dates. Every row of data has the first."""

    def idle(self, found: Collection[str]) -> tuple[str, ...]:
        """The whole hospital stay is the last resort, and needs the part before surgery."""
        without = set(found) - {"hospital_days"}
        if self.missing(without) != self.missing(found):
            return ("preop_days",) if "admission_date" in found else ()
        return ("hospital_days", *_BEFORE_SURGERY)


def lacking(found: Collection[str], *choices: tuple[str, ...]) -> list[str]:
    """The first of each set of alternatives of which none was found."""
    return [fields[0] for fields in choices if not any(field in found for field in fields)]


def _has_whole_stay(found: Collection[str]) -> bool:
    return not lacking(found, ("hospital_days",), _BEFORE_SURGERY)


def _missing_with_movements(found: Collection[str]) -> list[str]:
    return lacking(found, ("case_id",), ("specialty",), ("surgery_date",))


def _missing_from_history(found: Collection[str]) -> list[str]:
    lengths = ("icu_days", "icu_hours", "icu_minutes")
    return lacking(
        found,
        ("specialty",),
        ("surgery_date",),
        ("icu_out", *lengths) if "icu_in" in found else lengths,
        (*_REST_OF_STAY, "hospital_days") if _has_whole_stay(found) else _REST_OF_STAY,
    )


_DATED = (
    "surgery_date",
    "planned_date",
    "icu_in",
    "icu_out",
    "discharge_date",
    "admission_date",
    "death",
)
HISTORY = Form("columns", HISTORY_FIELDS, _missing_from_history, _DATED)
SURGERIES = Form("columns", HISTORY_FIELDS, _missing_with_movements, _DATED)
MOVEMENTS = Form(
    "movement_columns",
    MOVEMENT_FIELDS,
    lambda found: lacking(found, ("case_id",), ("unit", "icu"), ("in_time",)),
    ("in_time", "out_time", "death"),
)
ICU_LOG = Form(
    "icu_log_columns",
    ICU_LOG_FIELDS,
    lambda found: lacking(found, ("in_time",), ("out_time",)),
    MOVEMENTS.dated,
)
ICU_STAYS = replace(ICU_LOG, fields={name: ICU_LOG_FIELDS[name] for name in ICU_LOG_COLUMNS})
"""What another system may say about a stay."""
SCHEDULE = Form(
    "schedule_columns",
    SCHEDULE_FIELDS,
    lambda found: lacking(found, ("room",), ("day",), ("specialty",)),
    (),
)
QUOTAS = Form(
    "schedule_columns",
    SCHEDULE_FIELDS,
    lambda found: lacking(found, ("specialty",), ("day",), ("quota",)),
    (),
)
