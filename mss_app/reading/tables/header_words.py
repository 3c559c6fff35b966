"""What the English and German words in a header stand for.

A header is split into words, and each word stands for a concept. "ICU LOS (days)" and
"Intensivtage" both come down to ICU and days. A header with any other word is not recognised,
so "Planned ICU days" is never taken for the real ones.
"""

import re
from functools import lru_cache

from mss_app.reading.spelling import word_key

_CONCEPTS = {
    "": "of the on im am auf der des dem und and was spent at actual ist total gesamt anzahl count "
    "s local utc iso kis sap adult",
    "case": "case cases fall faelle behandlungsfall",
    "encounter": "encounter encntr enc visit episode spell csn account acct hadm attendance "
    "hospitalisation hospitalization aufenthaltsnummer vorgangs",
    "id": "id no nr nbr num number nummer identifier identifikator key ref reference kennung "
    "pseudonym",
    "code": "code kuerzel schluessel",
    "name": "name nm bezeichnung description desc text title",
    "specialty": "specialty speciality specialties specialism spec fachabteilung fachrichtung "
    "fachgebiet fachbereich fach disziplin fachdisziplin discipline fa fab fachabt fachr "
    "fachklinik fachgruppe subspecialty",
    "service": "service svc serviceline treatmentfunction",
    "department": "department dept abteilung abt klinik clinic division directorate",
    "team": "team owner assignedto allocatedto belegung nutzer",
    "main": "main primary lead haupt performing responsible assigned allocated fuehrende "
    "durchfuehrende zustaendige behandelnde erbringende leistende treating treatment consultant "
    "surgeon clinical medical chirurgische",
    "surgery": "surgery surgical surg operation operating operative operierende op or ot "
    "procedure proc prozedur eingriff intervention operated operiert",
    "performed": "performed durchgefuehrt durchfuehrung stattgefunden",
    "planned": "planned scheduled sched booked geplant geplantes geplanter plan",
    "first": "first index erste erster",
    "date": "date datum dt dat",
    "appointment": "termin",
    "time": "time datetime timestamp dttm dtm ts zeit uhrzeit zeitpunkt",
    "day": "day tag",
    "start": "start started begin beg beginn anfang incision schnitt ab since",
    "end": "end ended ende stop finish until bis",
    "room": "room rooms theatre theater theatres suite saal saele raum",
    "urgency": "urgency dringlichkeit dringlichkeitsstufe dringlichkeitsgrad dringl ncepod cepod "
    "notfallkategorie notfallstufe notfallklasse",
    "priority": "priority prioritaet prio acuity",
    "type": "type class classification category art typ kategorie klasse method level pattern",
    "emergency": "emergency emergent emerg emop urgent nonelective notfall notoperation akut",
    "elective": "elective elektiv wahleingriff",
    "flag": "flag flg is yn yesno jn janein indicator ind kennzeichen kz",
    "status": "status state durchfuehrungsstatus",
    "cancel": "cancel cancelled canceled cancellation cancelation cxl storno storniert "
    "stornierung absage abgesagt abgesetzt absetzung absetz ausfall ausgefallen verschiebung",
    "reason": "reason rsn cause why grund ursache begruendung for fuer",
    "icu": "icu itu its ips sicu cicu cvicu intensive intensivecare intensivecareunit "
    "intensivetherapyunit criticalcare criticalcareunit level3 intensiv intensivstation "
    "intensivmedizin intensivbehandlung intensivpflege",
    "ward": "ward normalstation normal nst station regularward generalward normalward floor "
    "standardward generalcare normalpflege allgemeinpflege allgemeinstation bettenstation "
    "peripherestation pflegestation medsurg nonicu",
    "unit": "unit careunit nursingunit nurseunit location loc area carearea einheit oe "
    "organisationseinheit orgeinheit bereich ort aufenthaltsort pflegerischeoe pflegoe "
    "pflegeeinheit pflegebereich",
    "days": "days nights midnights tage tagen naechte d beddays daycount belegungstage belagstage "
    "behandlungstage liegetage verweiltage pflegetage uebernachtungen",
    "hours": "hours hour hrs hr h stunden std",
    "minutes": "minutes mins min minuten",
    "stay": "stay los length duration dauer verweildauer vwd liegedauer liegezeit aufenthalt",
    "before": "preop preoperative praeop praeoperativ praeoperative before vor",
    "after": "post postop postoperative postoperativ postoperativer after nach",
    "admission": "admission admit admitted adm admsn aufnahme aufn arrival arrived entry zugang "
    "eintritt eingang ankunft uebernahme",
    "in": "in into intime indate indatetime indttm enter entered checkin",
    "from": "from von",
    "to": "to",
    "discharge": "discharge discharged disch dsch entlassung entlass entlassen entl austritt dc",
    "out": "out exit exited departure departed abgang ausgang left leave checkout aus verlassen",
    "transfer": "transfer transferred verlegung verlegt movement moved bewegung",
    "valid": "valid effective gueltig",
    "hospital": "hospital hosp inpatient krankenhaus kh spital stationaere",
    "patient": "patient patients patienten pat",
    "weekday": "weekday wochentag dayofweek dow",
    "week": "week wk woche wochen kw",
    "cycle": "cycle zyklus rotation rota",
    "part": "part half session shift period slot share halbtag tageszeit tageshaelfte tagesteil "
    "tagesabschnitt zeitfenster anteil schicht ampm",
    "requested": "requested request requests angefordert anforderung angemeldet anmeldung "
    "reserviert reservierung reserved required needed benoetigt bedarf gewuenscht vorgesehen",
    "bed": "bed bett platz",
    "death": "death died dead deceased expired expire dod mortality tod todes sterbe verstorben "
    "gestorben exitus",
    "event": "event ereignis",
    "outcome": "outcome disposition destination",
    "block": "block",
    "quota": "quota quotas quote kontingent places plaetze slots limit max maximum beds betten",
}
_WORDS = {word: concept for concept, words in _CONCEPTS.items() for word in words.split()}
# Whole headers that do not mean what their words do.
_IDIOMS = {
    header: concepts
    for concepts, headers in {
        "case id": "falnr fid aufnahmezahl khinterneskennzeichen",
        "encounter": "fin har hospitalproviderspellnumber",
        "surgery id": "logid orlogid bookingid theatrecaseid",
        "id": "recordid recordnumber",
        "specialty": "fachlicheoe fachloe sessionspecialty hospitalservice specialtygroup",
        "surgery date": "opam eingriffam operiertam operatedon operatedat surgeryat "
        "performedon dos theatredate",
        "surgery start": "wheelsin knifetoskin cuttime",
        "date": "sessiondate dateofservice servicedate leistungsdatum",
        "room": "or ot orno ornumber otno orname",
        "elective emergency": "electiveoremergency elektivodernotfall",
        "icu in": "verlegungaufits verlegungaufintensiv verlegungaufintensivstation zuverlegungits",
        "icu out": "abverlegungits verlegungaufnormalstation",
        "ward days": "posticudays posticulos posticustay daysaftericu tagenachits",
        "after stay": "polos plos daysfromsurgerytodischarge surgerytodischargedays losfromsurgery "
        "verweildauerabop",
        "discharge": "fallende spellenddate dischargedatehospitalproviderspell klinikentlassung "
        "encounterend aufenthaltsende endofstay separationdate",
        "cancel": "samedaycancellation dayofsurgerycancellation",
        "cancel reason": "reasonifcancelled grundbeiabsage",
        "unit": "tounit adtdepartment zielstation",
        "unit type": "levelofcare carelevel versorgungsstufe bettenart bettentyp",
        "start": "effectivetime eventtime bwidt",
        "end": "bwedt",
        "event": "bewty",
        "admission date": "doa",
        "death flag": "deathinhosp",
        "duration": "duration dauer length",
        "weekday": "sessionday",
        "week": "rhythmus turnus",
        "quota": "anzahl count icucases icuadmissions",
    }.items()
    for header in headers.split()
}
_LONGEST_HEADER = 60
_ICU_WORD = re.compile(
    r"intensi[vf]|crit(ical)? ?care|high ?dependency|level ?[23](?!\d).*(day|hour|bed|care)|"
    r"level of care|care level|\br[ée]a(nimation)?\b|^ic\b|"
    r"\b[a-z]{0,2}icu(?![bl][aiu])|\b(its|itu|ips|ccu|hdu|imc|uci)(\d|\b|tag|st|days|los|dauer)"
)


@lru_cache(maxsize=4096)
def _readings(letters: str) -> frozenset[frozenset[str]]:
    """The sets of concepts from every way to split a header into known words."""
    if not letters:
        return frozenset({frozenset()})
    return frozenset(
        rest | {_WORDS[letters[:end]]} - {""}
        for end in range(1, len(letters) + 1)
        if letters[:end] in _WORDS
        for rest in _readings(letters[end:])
    )


def mentions(header: str, concept: str) -> bool:
    """Whether a word for the concept occurs anywhere, even among words that are not known."""
    letters = word_key(header)
    return any(word in letters for word in _CONCEPTS[concept].split())


def is_about_the_icu(header: str) -> bool:
    """Its abbreviations must begin or end a word: "Visits" and "Particulars" are not."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|[\W_]+", " ", header)
    return bool(_ICU_WORD.search(spaced.lower()))


def concepts_in(header: str) -> frozenset[frozenset[str]]:
    """Every set of concepts that the header can be read as."""
    letters = word_key(header.replace("#", " no"))
    if letters in _IDIOMS:
        return frozenset({frozenset(_IDIOMS[letters].split())})
    return _readings(letters) if len(letters) <= _LONGEST_HEADER else frozenset()
