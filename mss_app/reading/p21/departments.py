"""The names of the departments, by the four digits of their code under §301 SGB V.

The first two digits are a main department. The last two are 00, or name a focus: another main
department by its number, or from 50 on one that has a name of its own.
"""

import re

ABSENCES = ("0000", "0001", "0002", "0003")
"""They stand for time outside the hospital."""

_CODE = re.compile(r"(?:HA|BA|BE)? ?(\d{4})", re.IGNORECASE)
_MAIN = dict(
    enumerate(
        [
            "Innere Medizin",
            "Geriatrie",
            "Kardiologie",
            "Nephrologie",
            "Hämatologie und internistische Onkologie",
            "Endokrinologie",
            "Gastroenterologie",
            "Pneumologie",
            "Rheumatologie",
            "Pädiatrie",
            "Kinderkardiologie",
            "Neonatologie",
            "Kinderchirurgie",
            "Lungen- und Bronchialheilkunde",
            "Allgemeine Chirurgie",
            "Unfallchirurgie",
            "Neurochirurgie",
            "Gefäßchirurgie",
            "Plastische Chirurgie",
            "Thoraxchirurgie",
            "Herzchirurgie",
            "Urologie",
            "Orthopädie",
            "Frauenheilkunde und Geburtshilfe",
            "Geburtshilfe",
            "Hals-, Nasen-, Ohrenheilkunde",
            "Augenheilkunde",
            "Neurologie",
            "Allgemeine Psychiatrie",
            "Kinder- und Jugendpsychiatrie",
            "Psychosomatik/Psychotherapie",
            "Nuklearmedizin",
            "Strahlenheilkunde",
            "Dermatologie",
            "Zahn- und Kieferheilkunde, Mund- und Kieferchirurgie",
            "Intensivmedizin",
            "Sonstige Fachabteilung",
        ],
        start=1,
    )
)
_GYNAECOLOGY, _INTENSIVE_CARE = 24, 36
_FOCUS = {
    "0151": "Coloproktologie",
    "0152": "Infektionskrankheiten",
    "0153": "Diabetes",
    "0154": "Naturheilkunde",
    "0156": "Schlaganfallpatienten",
    "1028": "Kinderneurologie",
    "1050": "Perinatalmedizin",
    "1136": "Intensivmedizin",
    "1550": "Abdominal- und Gefäßchirurgie",
    "1551": "Handchirurgie",
    "2050": "Herzchirurgie Intensivmedizin",
    "2150": "Thoraxchirurgie Intensivmedizin",
    "2315": "Chirurgie",
    "2851": "Gerontologie",
    "2852": "Neurologische Frührehabilitation",
    "2856": "Schlaganfallpatienten",
    "2950": "Suchtbehandlung",
    "2951": "Gerontopsychiatrie",
    "2952": "Forensische Behandlung",
    "2953": "Suchtbehandlung, Tagesklinik",
    "2954": "Suchtbehandlung, Nachtklinik",
    "2955": "Gerontopsychiatrie, Tagesklinik",
    "2956": "Gerontopsychiatrie, Nachtklinik",
    "3110": "Kinder- und Jugendpsychosomatik",
    "3350": "Radiologie",
    "3618": "Chirurgie",
    "3624": "Frauenheilkunde und Geburtshilfe",
}
_OWN_NAME = {
    "0150": "Innere Medizin/Tumorforschung",
    "1051": "Langzeitbereich Kinder",
    "1523": "Chirurgie/Schwerpunkt Orthopädie",
    "2316": "Orthopädie und Unfallchirurgie",
    "2425": "Frauenheilkunde",
    "3621": "Intensivmedizin/Herzchirurgie",
    "3650": "Operative Intensivmedizin/Schwerpunkt Chirurgie",
    "3651": "Intensivmedizin/Thorax-Herzchirurgie",
    "3652": "Intensivmedizin/Herz-Thoraxchirurgie",
    "3750": "Angiologie",
    "3751": "Radiologie",
    "3752": "Palliativmedizin",
    "3753": "Schmerztherapie",
    "3754": "Heiltherapeutische Abteilung",
    "3755": "Wirbelsäulenchirurgie",
    "3756": "Suchtmedizin",
    "3757": "Visceralchirurgie",
    "3758": "Weaningeinheit",
}
_PARTS = {_INTENSIVE_CARE: "Intensivmedizin", 60: "Tagesklinik", 61: "Nachtklinik"}


def code_in(text: str) -> str:
    """The four digits of HA2100; empty if this is no such code."""
    match = _CODE.fullmatch(text)
    return match[1] if match else ""


def is_intensive(code: str) -> bool:
    return "36" in (code[:2], code[2:]) or code in ("2050", "2150")


def name_of(code: str) -> str:
    """A code that a hospital has agreed for itself stands beside its main department."""
    main, focus = int(code[:2]), int(code[2:])
    if code in _OWN_NAME:
        return _OWN_NAME[code]
    if main not in _MAIN:
        return code
    if not focus:
        return _MAIN[main]
    if name := _FOCUS.get(code) or (focus in _MAIN and focus not in _PARTS and _short(focus)):
        return f"{_short(main)}/Schwerpunkt {name}"
    return f"{_MAIN[main]}/{_PARTS[focus]}" if focus in _PARTS else f"{_MAIN[main]} ({code})"


def _short(main: int) -> str:
    return "Frauenheilkunde" if main == _GYNAECOLOGY else _MAIN[main]
