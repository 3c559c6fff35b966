"""The English and German words that cells use for urgency, status and units."""

import re

from mss_app.reading.spelling import word_key


def _vocabulary(**meanings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


YES_NO = _vocabulary(yes="yes y ja j true t wahr 1 x", no="no n nein false f falsch 0")
NO_REASON = _vocabulary(
    none="no n nein false falsch 0 na kein keine keiner notcancelled notapplicable"
)
# "E" and bare numbers are left out on purpose: hospitals use them for opposite things.
URGENCY = _vocabulary(
    elective="elective elektiv elektive elec elect el planned scheduled routine geplant planbar "
    "plan planmaessig normal normalfall regulaer nonurgent nonemergency nonemergent keinnotfall "
    "noturgent "
    "nichtdringlich wahleingriff programm waitinglist booked elektiveingriff wahl",
    emergency="emergency emergent emerg emer em urgent immediate nonelective unplanned unscheduled "
    "acute stat salvage trauma notfall not notoperation dringlich dringend sofort akut ungeplant "
    "expedited nichtelektiv notfallmaessig noteingriff vital n0 n1 n2 n3 n4",
)
STATUS = _vocabulary(
    performed="performed completed complete done finished operated closed discharged final "
    "durchgefuehrt operiert abgeschlossen erledigt beendet erfolgt fertig entlassen "
    "freigegeben posted dokumentiert stattgefunden erbracht deceased died verstorben notcancelled",
    cancelled="cancelled canceled cancel cancellation postponed rescheduled notperformed notdone "
    "noshow dna voided abandoned abgesagt absage storniert storno abgesetzt "
    "ausgefallen ausfall entfallen verschoben nichtdurchgefuehrt nichtoperiert",
    planned="planned scheduled booked pending geplant angemeldet terminiert",
)
# Columns called "Case type" or "Status" often hold these instead.
KIND_OF_STAY = _vocabulary(
    stay="inpatient outpatient ip op daycase daysurgery ambulatory observation stationaer "
    "ambulant vollstationaer teilstationaer vorstationaer nachstationaer"
)

_QUALIFIER = re.compile(r"(surgery|case|admission|operation|eingriff|op)$")
_SUM = re.compile(
    r"(grand |sub-? ?)?(totals?|sum)\b(?! (joint|hip|knee))|"
    r"(gesamt|zwischen|end|teil)?(summen?|ergebnis)\b|"
    r"(ins)?gesamt\b|(average|mean|count|mittelwert|durchschnitt|anzahl)\b|[σ∑]|n ?= ?\d|"
    r".* (total|ergebnis|summe|gesamt):?$"
)
_UNITS = (
    ("ward", r"\b(non|post|pre|step)[ -]?(icu|itu|down)|intermediate intensive"),
    (
        "icu",
        r"intensiv|critical care|icu\b|^int\b(?!\.? ?med)|"
        r"\b([cng]?itu|([aikno]|an|op)?its|ips|ibs|ccu|crcu|csru)\b",
    ),
    ("ward", r"\bward\b|station|intermediate|\bimc|\bhdu|\b(post|pre|prä)[ -]?op"),
    (
        "theatre",
        r"\boperati(ng|on)|theat(re|er)|recovery|aufwach|saal|schleuse|\b(or|ot|z?op|pacu|awr)\b",
    ),
    ("discharged", r"^(discharged?|home|entlassen|entlassung|nach hause|deceased|verstorben)$"),
)


def meaning_of(text: str, vocabulary: dict[str, str]) -> str | None:
    """Also reads "Elective surgery" and "2 - Emergency (6 h)"."""
    for words in (text, re.sub(r"^\w{1,2} ?[-=:.)] ?|\(.*\)|[<>≤].*|\s[-–:]\s.*", "", text)):
        key = word_key(words)
        if found := vocabulary.get(key) or vocabulary.get(_QUALIFIER.sub("", key)):
            return found
    return None


def category_of(text: str, vocabulary: dict[str, str]) -> str | None:
    """Also reads "Cancelled by patient": its first word decides, unless another contradicts it."""
    if found := meaning_of(text, vocabulary):
        return found
    first, *rest = map(word_key, re.findall(r"\w+", text) or [""])
    meanings = {vocabulary[word] for word in (first, *rest) if word in vocabulary}
    denied = first == "not" or (rest and YES_NO.get(rest[-1]) == "no")
    # "Completed in part" and "Planned, then cancelled" are for the user to judge.
    is_plain = vocabulary.get(first) in ("cancelled", "elective", "emergency")
    return vocabulary[first] if is_plain and len(meanings) == 1 and not denied else None


def is_sum(text: str) -> bool:
    return bool(_SUM.match(text[:100].lower()))


def unit_kind(name: str) -> str:
    """A guess, which the user sees and can correct."""
    words = re.sub(r"[\d_]+", " ", name.lower()).strip()
    return next((kind for kind, pattern in _UNITS if re.search(pattern, words)), "ward")
