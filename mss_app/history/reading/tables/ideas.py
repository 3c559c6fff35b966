"""What the English and German words in a header stand for.

A header is split into words, and each word stands for an idea. "ICU LOS (days)" and
"Intensivtage" both come down to ICU and days. A header with any other word is not recognised,
so "Planned ICU days" is never taken for the real ones.
"""

from functools import lru_cache

from mss_app.history.reading.spelling import word_key

_IDEAS = {
    "": "of the on im am auf der des spent at actual ist total gesamt anzahl s local",
    "case": "case cases fall faelle behandlungsfall",
    "encounter": "encounter enc visit episode spell csn account hadm hospitalisation "
    "hospitalization aufenthaltsnummer vorgangs",
    "id": "id no nr num number nummer identifier key ref reference kennung",
    "code": "code kuerzel schluessel",
    "name": "name nm bezeichnung description desc text",
    "specialty": "specialty speciality specialties spec fachabteilung fachrichtung fachgebiet "
    "fachbereich fach disziplin fachdisziplin discipline fa fab fachabt fachr "
    "fachklinik subspecialty",
    "service": "service serviceline treatmentfunction",
    "department": "department dept abteilung abt klinik clinic division",
    "main": "main primary haupt performing fuehrende behandelnde erbringende leistende "
    "treating treatment consultant surgeon clinical medical chirurgische",
    "surgery": "surgery surgical surg operation operating operative operierende op or ot "
    "procedure proc eingriff intervention operated operiert",
    "planned": "planned scheduled sched booked geplant geplantes geplanter plan",
    "date": "date datum dt dat",
    "time": "time datetime timestamp dttm dtm ts zeit uhrzeit zeitpunkt",
    "day": "day tag",
    "start": "start started begin beginn anfang incision schnitt ab",
    "end": "end ende stop finish until bis",
    "room": "room rooms theatre theater theatres suite saal saele raum",
    "urgency": "urgency dringlichkeit dringlichkeitsstufe dringl ncepod cepod notfallkategorie "
    "notfallstufe notfallklasse",
    "priority": "priority prioritaet prio acuity",
    "type": "type class classification category art typ kategorie klasse method level",
    "emergency": "emergency emergent emop urgent notfall",
    "elective": "elective elektiv",
    "flag": "flag is yn yesno jn janein indicator kennzeichen kz",
    "status": "status state durchfuehrungsstatus",
    "cancel": "cancel cancelled canceled cancellation cancelation storno storniert stornierung "
    "absage abgesagt abgesetzt absetzung absetz ausfall ausgefallen verschiebung",
    "reason": "reason cause grund for fuer",
    "icu": "icu itu its ips sicu cicu cvicu intensive intensivecare intensivecareunit "
    "criticalcare intensiv intensivstation",
    "ward": "ward normalstation nst station regularward generalward normalward floor "
    "normalpflege pflegestation medsurg nonicu",
    "unit": "unit careunit nursingunit location einheit oe organisationseinheit bereich ort "
    "aufenthaltsort pflegerischeoe pflegoe",
    "days": "days nights tage tagen naechte d beddays belegungstage liegetage pflegetage",
    "hours": "hours hrs h stunden std",
    "minutes": "minutes mins min minuten",
    "stay": "stay los length duration dauer verweildauer vwd liegedauer liegezeit aufenthalt",
    "after": "post postop postoperative postoperativ postoperativer after nach",
    "admission": "admission admit admitted adm aufnahme aufn arrival entry zugang eintritt",
    "in": "in into intime indate indatetime indttm entered",
    "from": "from von",
    "to": "to",
    "discharge": "discharge discharged disch entlassung entlass entlassen entl austritt dc",
    "out": "out exit departure abgang left aus",
    "transfer": "transfer verlegung movement moved bewegung",
    "hospital": "hospital hosp krankenhaus kh",
    "patient": "patient patients patienten pat",
    "weekday": "weekday wochentag dayofweek dow",
    "week": "week wk woche kw",
    "cycle": "cycle zyklus rotation",
    "part": "part half session shift period slot halbtag tageszeit tageshaelfte schicht ampm",
    "block": "block",
    "quota": "quota quotas quote kontingent places plaetze slots",
}
_WORDS = {word: idea for idea, words in _IDEAS.items() for word in words.split()}
# Whole headers that do not mean what their words do.
_IDIOMS = {
    header: ideas
    for ideas, headers in {
        "case id": "falnr khinterneskennzeichen",
        "encounter": "fin har hospitalproviderspellnumber",
        "surgery id": "logid orlogid bookingid theatrecaseid",
        "id": "recordid",
        "specialty": "fachlicheoe fachloe sessionspecialty",
        "surgery date": "opam operiertam operatedon dos theatredate",
        "surgery start": "wheelsin knifetoskin",
        "date": "sessiondate dateofservice servicedate leistungsdatum",
        "room": "or ot orno ornumber otno orname",
        "elective emergency": "electiveoremergency elektivodernotfall",
        "icu in": "verlegungaufits verlegungaufintensiv verlegungaufintensivstation",
        "after stay": "polos daysfromsurgerytodischarge",
        "discharge": "fallende spellenddate dischargedatehospitalproviderspell",
        "unit": "tounit adtdepartment",
        "start": "effectivetime eventtime gueltigab bwidt",
        "end": "gueltigbis bwedt",
    }.items()
    for header in headers.split()
}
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


def ideas_in(header: str) -> frozenset[frozenset[str]]:
    """Every set of ideas that the header can be read as."""
    letters = word_key(header.replace("#", " no"))
    if letters in _IDIOMS:
        return frozenset({frozenset(_IDIOMS[letters].split())})
    return _readings(letters) if len(letters) <= _LONGEST_HEADER else frozenset()
