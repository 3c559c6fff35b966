"""The English and German words that cells use for urgency, status and units."""

import re

from mss_app.reading.spelling import is_nothing, word_key
from simulation.icu_log import AdmissionType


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
_DEATH = re.compile(
    r"(\d+[ =:.()-]+)?(died|dead|death|deceased|expired|verstorben|gestorben|tod|exitus)\b", re.I
)
_MEDICAL = re.compile(
    r"medic|medizin|konservativ|conservative|internist|clinical|"
    r"\b(non|not|no|nicht|ohne|keine?)[ -]?(surg|op|chirurg)"
)
_SURGICAL = re.compile(r"surg\w*|chirurg\w*|(post)?-?operati\w*|\b(post-?)?op\b|eingriff|admission")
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
    (
        "ward",
        r"\b(non|not|no|nicht|keine?|ohne|post|pre|prä|ex|nach)[ -]?"
        r"(icu|itu|its|intensiv|critical)|"
        r"step[ -]?(down|up)|intermediate intensive|(sub|semi)[ -]?intensiv|outreach|liaison|"
        r"follow[ -]?up|consult|konsil|nachsorge|ambulanz|outpatient|waiting|warte|"
        r"intensive? (rehab|psych)|psychiatric intensive|intensiviert",
    ),
    (
        "icu",
        r"intensiv|intensifs|réanimation|critical care|icu\b|^int\b(?!\.? ?med)|"
        r"\b([cng]?itu|([aikno]|an|op)?its|ips|ibs|ccu|crcu|csru|uci)\b",
    ),
    ("ward", r"\bward\b|station|intermediate|\bimc|\bhdu|\b(post|pre|prä)[ -]?op"),
    (
        "theatre",
        r"\boperati(ng|on)|theat(re|er)|recovery|aufwach|saal|schleuse|\b(or|ot|z?op|pacu|awr)\b",
    ),
    (
        "discharged",
        r"^(discharged?|home|entlassen|entlassung|austritt|nach hause|deceased|died|verstorben)$",
    ),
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


def answer_of(text: str) -> str | None:
    """A spreadsheet may write 1 as 1.0."""
    return meaning_of(text.removesuffix(".0"), YES_NO) if text else None


def says_death(text: str) -> bool:
    """In a column about deaths, or about the way in which patients left."""
    return bool(_DEATH.match(text)) or (len(text) < 6 and answer_of(text) == "yes")


def admission_type_of(text: str) -> str | None:
    """Empty for a surgery of unknown urgency. An emergency is unplanned whatever its kind."""
    lower = re.sub(r"[_/,]", " ", text.lower())
    if _MEDICAL.search(lower):
        return AdmissionType.MEDICAL.value
    rest = _SURGICAL.sub("", lower).strip(" -")
    # German adjectives take an ending: "geplante OP".
    urgency = category_of(rest, URGENCY) or category_of(re.sub(r"e[nrs]?$", "", rest), URGENCY)
    return f"{urgency} surgery" if urgency else None if rest else ""


def is_no_unit(name: str) -> bool:
    return is_nothing(name) or name.lower() in ("unknown", "unbekannt")


def unit_kind(name: str) -> str | None:
    """A guess, which the user sees and can correct."""
    words = re.sub(r"[\d_]+", " ", name.lower()).strip()
    return next((kind for kind, pattern in _UNITS if re.search(pattern, words)), None)
