"""Recognises columns by their English and German names.

A header is split into words, and each word stands for an idea. "ICU LOS (days)" and
"Intensivtage" both come down to ICU and days. A header with any other word is not recognised,
so "Planned ICU days" is never taken for the real ones.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache

from mss_app.history.reading.spelling import word_key
from simulation.messages import Message

_IDEAS = {
    "": "of the on in im am auf der des to from von spent at actual ist total gesamt anzahl s",
    "case": "case cases fall faelle",
    "encounter": "encounter enc visit episode spell csn account hadm hospitalisation "
    "hospitalization aufenthaltsnummer",
    "id": "id no nr num number nummer identifier key ref reference kennung",
    "code": "code kuerzel schluessel",
    "name": "name bezeichnung description desc text",
    "specialty": "specialty speciality specialties spec fachabteilung fachrichtung fachgebiet "
    "fachbereich fach disziplin fachdisziplin discipline fa fab",
    "service": "service serviceline treatmentfunction",
    "department": "department dept abteilung abt klinik clinic division",
    "main": "main primary haupt performing fuehrende behandelnde",
    "surgery": "surgery surgical surg operation operating operative operierende op or ot "
    "procedure proc eingriff",
    "date": "date datum dt dat",
    "time": "time datetime timestamp dttm dtm ts zeit uhrzeit zeitpunkt",
    "day": "day tag",
    "start": "start started begin beginn anfang incision schnitt",
    "end": "end ende stop finish until bis",
    "room": "room rooms theatre theater theatres suite saal saele raum",
    "urgency": "urgency dringlichkeit dringlichkeitsstufe ncepod",
    "priority": "priority prioritaet prio acuity",
    "type": "type class classification category art typ kategorie klasse method level",
    "emergency": "emergency emergent emop urgent notfall",
    "elective": "elective elektiv",
    "flag": "flag is yn yesno jn janein indicator kennzeichen kz",
    "status": "status state",
    "cancel": "cancel cancelled canceled cancellation cancelation storno storniert stornierung "
    "absage abgesagt abgesetzt absetzung absetz ausfall ausgefallen",
    "reason": "reason grund for fuer",
    "icu": "icu itu its ips sicu intensive intensivecare intensivecareunit criticalcare intensiv "
    "intensivstation",
    "ward": "ward normalstation nst station regularward generalward normalward floor",
    "unit": "unit careunit nursingunit location einheit oe organisationseinheit bereich ort",
    "days": "days nights tage tagen naechte d beddays belegungstage",
    "hours": "hours hrs h stunden std",
    "minutes": "minutes mins min minuten",
    "stay": "stay los length duration dauer verweildauer vwd liegedauer liegezeit aufenthalt",
    "after": "post postop postoperative postoperativ postoperativer after nach",
    "admission": "admission admit admitted adm aufnahme aufn arrival entry zugang eintritt",
    "in": "intime indate indatetime indttm",
    "discharge": "discharge discharged disch entlassung entlass entlassen entl austritt",
    "out": "out exit departure abgang",
    "transfer": "transfer verlegung movement bewegung",
    "hospital": "hospital hosp krankenhaus kh",
    "patient": "patient patients patienten",
    "weekday": "weekday wochentag dayofweek dow",
    "week": "week wk woche kw",
    "cycle": "cycle zyklus rotation",
    "part": "part half session shift period slot halbtag tageszeit tageshaelfte schicht ampm",
    "block": "block",
    "quota": "quota quotas quote kontingent places plaetze slots",
}
_WORDS = {word: idea for idea, words in _IDEAS.items() for word in words.split()}
# These mean "the start" on their own, and nothing in "days in ICU" or "Datum von OP".
_WORDS |= {"in": "in", "from": "in", "von": "in", "to": "to"}
_LONGEST_HEADER = 60


@lru_cache(maxsize=4096)
def _readings(letters: str) -> frozenset[frozenset[str]]:
    """The sets of ideas from every way to split a header into known words."""
    if not letters:
        return frozenset({frozenset()})
    return frozenset(
        rest | {_WORDS[letters[:end]]} - {""}
        for end in range(1, len(letters) + 1)
        if letters[:end] in _WORDS
        for rest in _readings(letters[end:])
    )


@dataclass(frozen=True)
class Field:
    label: Message
    patterns: tuple[str, ...]
    """Best first. Each lists its ideas: `a|b` is either, and those after `+` may be absent."""

    def rank(self, header: str) -> int | None:
        letters = word_key(header.replace("#", " no"))
        readings = _readings(letters) if len(letters) <= _LONGEST_HEADER else ()
        for rank, pattern in enumerate(self.patterns):
            needed = [set(ideas.split("|")) for ideas in pattern.partition("+")[0].split()]
            allowed = set(pattern.partition("+")[2].split()).union(*needed)
            if any(ideas <= allowed and all(ideas & one for one in needed) for ideas in readings):
                return rank
        return None


def _field(label: Message, *patterns: str) -> Field:
    return Field(label, patterns)


_CASE_ID = _field(
    Message("Case number"),
    "case id + hospital patient",
    "encounter + id hospital patient",
    "admission|stay id + hospital",
    "case",
    "surgery id + case",
    "id",
)
_SPECIALTY = _field(
    Message("Specialty"),
    "specialty surgery + main name",
    "specialty + main name case",
    "service + surgery main name case",
    "department + surgery main name",
    "specialty|service|department code|id + surgery main",
)
_ROOM = _field(Message("Room"), "room + surgery name id code", "surgery id|unit")
_WHEN = "date time day"

HISTORY_FIELDS = {
    "case_id": _CASE_ID,
    "specialty": _SPECIALTY,
    "surgery_date": _field(
        Message("Date of surgery"),
        f"surgery date|day + {_WHEN}",
        f"surgery|case|room start|in + {_WHEN} patient",
        f"surgery|case time|date + {_WHEN}",
        "date + time",
        f"start + {_WHEN}",
    ),
    "room": _field(Message("Room"), "room + surgery name id code"),
    "urgency": _field(
        Message("Urgency"),
        "urgency + surgery case type code status",
        "elective emergency",
        "priority + surgery case type code",
        "case type + surgery",
        "admission type",
    ),
    "emergency": _field(Message("Emergency (yes or no)"), "emergency + flag surgery case status"),
    "elective": _field(Message("Elective (yes or no)"), "elective + flag surgery case"),
    "status": _field(Message("Status"), "status surgery|case", "status"),
    "cancelled": _field(Message("Cancelled (yes or no)"), "cancel + flag surgery case"),
    "cancel_reason": _field(Message("Cancellation reason"), "cancel reason + surgery name code"),
    "icu_days": _field(
        Message("ICU days"), "icu days + stay after surgery in id", "icu stay + after in"
    ),
    "icu_hours": _field(Message("ICU hours"), "icu hours + stay after surgery in time"),
    "icu_minutes": _field(Message("ICU minutes"), "icu minutes + stay after in time"),
    "icu_in": _field(Message("ICU admission"), f"icu in|admission|start + {_WHEN} to transfer"),
    "icu_out": _field(
        Message("ICU discharge"),
        f"icu out|discharge|end + {_WHEN} in transfer",
        f"icu to + {_WHEN}",
    ),
    "icu_patient": _field(Message("ICU patient (yes or no)"), "icu patient|flag"),
    "ward_days": _field(
        Message("Ward days"), "ward days + stay after surgery in id", "ward stay + after in"
    ),
    "ward_hours": _field(Message("Ward hours"), "ward hours + stay after surgery in time"),
    "postop_days": _field(
        Message("Days from surgery to discharge"),
        "after stay|days + surgery hospital in",
        "surgery to discharge days",
    ),
    "discharge_date": _field(Message("Discharge date"), f"discharge + {_WHEN} hospital patient in"),
}
MOVEMENT_FIELDS = {
    "case_id": _CASE_ID,
    "unit": _field(
        Message("Unit"),
        "unit|ward + name to",
        "unit|ward code|id",
        "department|specialty + name",
    ),
    "in_time": _field(
        Message("Arrival on the unit"),
        f"in|start + {_WHEN} unit ward transfer stay admission",
        f"admission + {_WHEN} unit ward",
        f"transfer + {_WHEN}",
    ),
    "out_time": _field(
        Message("Departure from the unit"),
        f"out|end|to + {_WHEN} unit ward transfer stay",
        f"discharge + {_WHEN} unit ward transfer",
        f"transfer + {_WHEN}",
    ),
}
SCHEDULE_FIELDS = {
    "room": _field(Message("Room"), *_ROOM.patterns, "surgery"),
    "day": _field(Message("Day"), "weekday + name", "day + surgery cycle name", "date + surgery"),
    "specialty": _SPECIALTY,
    "week": _field(Message("Week"), "week + cycle id type in"),
    "part": _field(Message("Part of the day"), "part + day block", "time + block day"),
    "start": _field(Message("Start time"), "start|in + time block"),
    "end": _field(Message("End time"), "end|to + time block"),
    "block_type": _field(Message("Block type"), "block type", "icu block"),
    "quota": _field(Message("Quota"), "quota + icu patient", "icu patient"),
}


@dataclass(frozen=True, eq=False)
class Form:
    """A kind of table: its columns, and those that it cannot do without."""

    setting: str
    """The part of the mapping that names its columns."""
    fields: Mapping[str, Field]
    missing: Callable[[Collection[str]], list[str]]
    """The fields that are still needed, given those that were found."""
    dated: tuple[str, ...]
    """The fields that hold dates. Every row of data has the first."""


def lacking(found: Collection[str], *choices: tuple[str, ...]) -> list[str]:
    """The first of each set of alternatives of which none was found."""
    return [fields[0] for fields in choices if not any(field in found for field in fields)]


def _missing_with_movements(found: Collection[str]) -> list[str]:
    return lacking(found, ("case_id",), ("specialty",), ("surgery_date",))


def _missing_from_history(found: Collection[str]) -> list[str]:
    lengths = ("icu_days", "icu_hours", "icu_minutes")
    return lacking(
        found,
        ("specialty",),
        ("surgery_date",),
        ("icu_out", *lengths) if "icu_in" in found else lengths,
        ("ward_days", "ward_hours", "postop_days", "discharge_date"),
    )


_DATED = ("surgery_date", "icu_in", "icu_out", "discharge_date")
HISTORY = Form("columns", HISTORY_FIELDS, _missing_from_history, _DATED)
SURGERIES = Form("columns", HISTORY_FIELDS, _missing_with_movements, _DATED)
MOVEMENTS = Form(
    "movement_columns",
    MOVEMENT_FIELDS,
    lambda found: lacking(found, ("case_id",), ("unit",), ("in_time",)),
    ("in_time", "out_time"),
)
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
