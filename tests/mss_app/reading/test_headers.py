import pytest

from mss_app.reading import ReadingMapping
from mss_app.reading.tables.headers import HISTORY, MOVEMENTS
from mss_app.reading.tables.layout import HeaderFinder

HISTORY_NAMES = {
    "case_id": "Fall-Nr.|FALNR|Fall ID|FallNr|Aufnahmenummer|Aufnahme-Nr|Case #|"
    "Case No.|CaseID|Log ID|OR_LOG_ID|PAT_ENC_CSN_ID|CSN|FIN|"
    "Account Number|Visit Number|Spell ID|Episode No|"
    "Hospital Provider Spell Number|OP-Nr.|OP-Nummer|Fallkennung|"
    "KH-internes-Kennzeichen|Encounter|Vorgangsnummer|Behandlungsfall|"
    "Theatre Case ID|Booking ID|Fall-Nummer (pseudonymisiert)|"
    "Case ID (hashed)|HAR|Record ID",
    "specialty": "Fachabteilung|FA|Fachabt.|Fach-Abt|Fachrichtung|OP-Fachabteilung|"
    "Operierende Fachabteilung|Klinik|Fachl. OE|Fachliche OE|FACHR|"
    "Abteilung|Surgical Specialty|Speciality|Main Specialty|"
    "Treatment Function|Treatment Specialty|Consultant Specialty|"
    "Surgeon Specialty|Service Line|Primary Service|Case Service|"
    "SERVICE_NAME|Surgical Service|Dept|Department Name|Specialty Desc|"
    "Session Specialty|Erbringende Fachabteilung|Leistende FA|Fachklinik|"
    "Surgical Discipline|Operative Disziplin|Sub-specialty|Surg. Dept.|"
    "Fachabteilung (Kürzel)|Clinical Specialty|Medical specialty|"
    "Chirurgische Fachabteilung",
    "surgery_date": "OP-Datum|OPDatum|OP Tag|Datum der OP|Operationsdatum|Operationstag|"
    "Eingriffsdatum|Datum des Eingriffs|Schnitt|Schnittzeit|Schnittzeitpunkt|"
    "OP-Beginn|Beginn OP|OP am|Date of Surgery|DOS|Surgery Date/Time|"
    "Procedure Date|Operation Date|Op Date|Date of Operation|Theatre Date|"
    "Session Date|In Room|Patient In Room|Wheels In|Incision Time|"
    "Knife to Skin|Procedure Start|Case Date|Date of Service|Service Date|"
    "SURG_DT|Into Theatre|Actual Start|Date|Datum|Leistungsdatum|"
    "Operated on|Surgery Date (local)|OP-Dat.|Operiert am|opstart|"
    "Surgery datetime|Date of procedure|Intervention date",
    "room": "Saal|OP-Saal|OP Saal Nr|Operationssaal|OR|OR Room|OR #|"
    "Operating Room|Theatre|Theatre Name|Operating Theatre|Room|OT|OP-Raum|"
    "Saalnummer|Saalbezeichnung|OR Number",
    "urgency": "Dringlichkeit|Dringl.|OP-Dringlichkeit|Notfallkategorie|Notfallstufe|"
    "Notfallklasse|Priorität|Aufnahmeart|Elektiv/Notfall|Case Class|"
    "Case Type|Case Priority|NCEPOD|NCEPOD Category|CEPOD|"
    "NCEPOD Classification|Urgency Category|Urgency level|Admission Method|"
    "Priority Level|Elective/Emergency|Elective or Emergency|"
    "Dringlichkeit der OP",
    "emergency": "Notfall|Notfall (J/N)|Notfall?|Emergency|Emergency (Y/N)|Is Emergency|"
    "emop|Notfall-OP|Notfall ja/nein|Emergency (1=yes)|Notfallkennzeichen|"
    "Emergent",
    "status": "Status|OP-Status|Case Status|Fallstatus|Durchführungsstatus",
    "cancel_reason": "Absagegrund|Stornogrund|Absetzgrund|Absetzungsgrund|Grund der Absage|"
    "Ausfallgrund|Stornierungsgrund|Cancellation Reason|Cancel Reason|"
    "Reason for Cancellation|Reason cancelled|Grund Absetzung|"
    "Verschiebungsgrund|Cancellation cause",
    "icu_days": "Time in ICU (days)|Belagstage Intensiv|Level 3 Days|"
    "Intensivtage|ITS-Tage|Tage ITS|Tage auf Intensiv|Intensiv (Tage)|"
    "VWD Intensiv|ITS-VWD|ITS Verweildauer|Intensivverweildauer|"
    "Verweildauer Intensivstation (Tage)|ICU LOS|ICU_LOS_DAYS|"
    "ICU Length of Stay (days)|Days in ICU|ICU nights|Nights in ICU|ITU Days|"
    "Critical Care Days|Critical care LOS|Intensivaufenthalt in Tagen|"
    "ICU days post-op|Liegetage ITS|Intensivnächte|ICU stay [d]|LOS ICU|"
    "Intensivpflegetage|ITS-Liegedauer|ICU bed days|Number of ICU days|"
    "Aufenthaltsdauer ITS|CVICU days|Intensive care unit days",
    "icu_hours": "ITS-Dauer (hh:mm)|"
    "ITS-Stunden|Intensivstunden|ICU Hours|ICU LOS (hrs)|ICU LOS (h)|"
    "Intensivdauer [h]|Stunden auf ITS|Verweildauer ITS in Std.|"
    "Critical Care Hours|Total ICU hours|Intensivzeit (h)|Hours in ICU",
    "icu_in": "ITS Aufnahme|Aufnahme ITS|ITS von|Intensiv Beginn|ITS-Zugang|"
    "Aufnahme Intensivstation|ICU Admit|ICU Admission Date|ICU_IN_DTTM|"
    "ICU Start|Critical Care Start Date|Admitted to ICU|ICU Arrival|"
    "Verlegung auf ITS|ITS-Aufnahmedatum|ICU intime|ITS ab|Transfer to ICU|"
    "ITU admission|ICU from|ITS Aufnahmezeitpunkt|Intensiv ein",
    "icu_out": "Abverlegung ITS|ICU stay end|"
    "ITS Entlassung|ITS bis|Intensiv Ende|ITS-Abgang|Verlegung von ITS|"
    "ICU Discharge|ICU D/C|ICU_OUT_DTTM|ICU End|Critical Care Discharge Date|"
    "Discharged from ICU|ICU outtime|ICU Departure|ITS-Entlassdatum|ICU to|"
    "Left ICU|Transfer from ICU|ICU transfer out|Intensiv aus",
    "ward_days": "Post-ICU days|NORMAL_TAGE|"
    "Stationstage|Tage Normalstation|Normalstationstage|Normalpflegetage|"
    "VWD Normalstation|Ward LOS|Ward Days|Floor Days|Days on ward|"
    "Ward nights|Non-ICU days|Med/Surg days|Tage auf Station|"
    "General ward days|Ward stay (days)|Pflegetage Normalstation",
    "postop_days": "LOS post-op (incl. ICU)|"
    "Postoperative Verweildauer|postop. VWD|VWD postop|Post-op LOS|"
    "Postoperative Length of Stay (days)|Postop days|Tage nach OP|"
    "Days after surgery|POLOS|Total post-op stay|Postoperative Tage|"
    "Verweildauer nach OP|Post-operative hospital stay|LOS after surgery|"
    "Postoperative Liegedauer (Tage)|Post-surgery LOS|"
    "Postop Gesamtverweildauer|Post-procedure LOS|"
    "Days from surgery to discharge|Postoperativer Aufenthalt",
    "discharge_date": "Entlassdatum|Entlassungsdatum|Entl.-Datum|Entlassung|Entlassen am|"
    "Entlasstag|KH-Entlassung|Austrittsdatum|Austritt|Discharge Date|"
    "Disch Date|DISCH_DT|D/C Date|DC Date|Date of Discharge|"
    "Hospital Discharge|HOSP_DISCH_TIME|dischtime|Discharged|Discharged on|"
    "Spell End Date|Discharge Date (Hospital Provider Spell)|"
    "Entlassungszeitpunkt|Fallende|Entlassung Krankenhaus",
    None: "Geburtsdatum|Aufnahmedatum|Admission Date|Patient ID|MRN|"
    "Patientennummer|Name|Verweildauer|LOS|Planned ICU days|"
    "Geplante ITS-Tage|Pre-op days|Präoperative Verweildauer|OP-Dauer|"
    "Surgery End|OP-Ende|Naht|ASA Status|Discharge Status|Entlassart|"
    "Entlassungsgrund|Discharge Ward|Station|Ward|Operateur|Surgeon|"
    "Procedure|Eingriff|Beatmungsstunden|ICU readmission|"
    "Expected discharge date|Procedure Code|OP-Code|"
    "Birth date|Hospital number|Discharge Specialty|Entlassende Fachabteilung|"
    "Time|ICU bed|Diagnose|Day case|Patient type|Total days|Age|"
    "Procedure Name|Operation",
}
MOVEMENT_NAMES = {
    "unit": "Station|Stationsname|Pflegestation|Pflegerische OE|Pfleg. OE|"
    "Organisationseinheit|Ward|Ward Name|Ward Code|Care Unit|careunit|"
    "Location|Department|Nursing Unit|To Unit|Abteilung|Stationskürzel|"
    "Unit name|Aufenthaltsort|ADT Department",
    "in_time": "Von|Beginn|Zugang|Aufnahme|Bewegungsbeginn|Datum von|Start|In|"
    "In Time|Ward Start Date|Transfer In|Arrival|From|Verlegungsdatum|"
    "Effective Time|Event Time|Ward Stay Start|Zugangsdatum|Eintritt|"
    "Entered|Time in|Aufenthalt von|Moved in|Gültig ab|BWIDT",
    "out_time": "Bis|Ende|Abgang|Entlassung|Bewegungsende|Datum bis|End|Out|"
    "Ward End Date|Transfer Out|Departure|To|Left|Time out|Austritt|"
    "Moved out|Gültig bis|Until",
}


def fields_of(names, form):
    finder = HeaderFinder(form, ReadingMapping())
    return {name: next(iter(finder.assign([name], []).positions), None) for name in names}


@pytest.mark.parametrize("field", HISTORY_NAMES)
@pytest.mark.parametrize("case", [str, str.upper, str.lower])
def test_the_names_of_a_historys_columns_are_recognised_and_look_alikes_are_not(field, case):
    names = case(HISTORY_NAMES[field]).split("|")
    assert fields_of(names, HISTORY) == dict.fromkeys(names, field)


@pytest.mark.parametrize("field", MOVEMENT_NAMES)
def test_the_names_of_the_movements_columns_are_recognised(field):
    names = MOVEMENT_NAMES[field].split("|")
    assert fields_of(names, MOVEMENTS) == dict.fromkeys(names, field)
