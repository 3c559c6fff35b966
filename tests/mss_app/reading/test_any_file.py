"""A random history in a random form reads back the same, and no bytes give a traceback."""

import csv
import io
from datetime import date, datetime, time, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from mss_app.reading import File, read_history, read_quotas, read_records, read_schedule
from mss_app.reading.tables.headers import HISTORY_FIELDS
from simulation.messages import InputError
from tests.support.exports import HEADER, TODAY, days, read, stays, workbook

SPECIALTIES = ["Gefäßchirurgie", "Ear, nose; throat", 'Eyes "A"', "Total joints", "Ob/Gyn"]
CASES = st.lists(
    st.tuples(
        st.sampled_from(SPECIALTIES),
        st.dates(date(2024, 9, 1), date(2025, 9, 1)),
        st.booleans(),
        st.integers(0, 9),
        st.integers(0, 30),
    ),
    max_size=12,
).map(lambda cases: [*cases, ("Urologie", date(2025, 2, 13), False, 0, 0)])
DATE_FORMS = [
    *("%Y-%m-%d", "%Y-%m-%dT%H:%M:%S+02:00", "%d.%m.%Y", "%d.%m.%Y %H:%M", "%d/%m/%Y"),
    *("%m/%d/%Y %I:%M %p", "%m/%d/%y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d", "%Y%m%d%H%M", "serial"),
]
ENGLISH = ["Case No", "Service", "Date of surgery", "Priority", "Patient name"]
GERMAN = ["Fall-Nr.", "FACHABTEILUNG", "OP-Datum", "Dringlichkeit", "Diagnose"]


def stay_cells(form, icu, ward, day, nothing):
    """`day` writes the date that is so many days after surgery."""
    return {
        "days": {"ICU days": icu or nothing, "Ward days": ward},
        "hours": {"ITS-Stunden": f"{24 * icu - 3},5" if icu else nothing, "VWD postop": icu + ward},
        "discharge": {"Intensivtage": icu or nothing, "Entlassdatum": day(icu + ward)},
        "times": {
            "ICU in": day(0) if icu else nothing,
            "ICU out": day(icu) if icu else nothing,
            "Discharged": day(icu + ward),
        },
    }[form]


def written(day, form):
    if form == "serial":
        return (day - date(1899, 12, 30)).days
    return datetime.combine(day, time(13, 30)).strftime(form)


@st.composite
def exports(draw):
    cases, date_form = draw(CASES), draw(st.sampled_from(DATE_FORMS))
    names = draw(st.sampled_from([ENGLISH, GERMAN]))
    stay_form = draw(st.sampled_from(["days", "hours", "discharge", "times"]))
    nothing = draw(st.sampled_from(["", "NULL", "-"]))
    records = []
    for number, (specialty, surgery, emergency, icu, ward) in enumerate(cases):

        def day(later, surgery=surgery):
            return written(surgery + timedelta(later), date_form)

        cells = f"{number:04}", specialty, day(0), "Notfall" if emergency else "Elective", "A, B"
        stay = stay_cells(stay_form, icu, ward, day, nothing)
        records.append(dict(zip(names, cells, strict=True)) | stay)
    header = draw(st.permutations(list(records[0])))
    rows = [[record[name] for name in header] for record in records]
    rows.insert(draw(st.integers(0, len(rows))), draw(st.sampled_from([[], header, ["Summe"]])))
    rows = [*draw(st.sampled_from([[], [["Theatre report 2025"], []]])), header, *rows]
    return cases, draw(containers(rows))


@st.composite
def containers(draw, rows):
    separator = draw(st.sampled_from([",", ";", "\t", "|", "xlsx"]))
    if separator == "xlsx":
        return workbook({"Notes": [["Exported"]], "Data": rows})
    text = io.StringIO()
    ending = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    csv.writer(text, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(rows)
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return File("export.txt", text.getvalue().encode(encoding))


@settings(max_examples=100)
@given(exports())
def test_a_history_reads_back_the_same_in_any_form(export):
    cases, file = export
    reading = read(file)
    found = zip(
        reading.cases["specialty"],
        days(reading),
        reading.cases["emergency"],
        stays(reading),
        strict=True,
    )
    assert list(found) == [
        (specialty, day.isoformat(), emergency, (icu, ward))
        for specialty, day, emergency, icu, ward in cases
    ]
    assert reading.skipped == []


ODD_CELLS = st.sampled_from(
    [
        *("", "0", "-1", "1e400", "²", "٣", "9" * 30, "0000-00-00", "9999-12-31 24:00", "13:61"),
        *("03/02/25", "2025-02-03", "2025-02-05 10:00", "ICU", "ENT", '"', "\0", "Total", "am"),
        *("Mon", "Tue", "Week 2", "Room", "week", "specialty", "day", "case_id", "A / B", "8-12"),
    ]
)
HEADERS = st.sampled_from(
    [
        *(HEADER, "case,specialty,date,ICU in,ICU out,discharge", "case,unit,in,out", ""),
        *("Room,Mon,Tue", "specialty,Mon,Tue", "room,day,specialty,week,part", "Day,OR 1,OR 2"),
    ]
)
ODD_TABLES = st.builds(
    lambda header, rows: "\n".join([header, *map(",".join, rows)]).encode(),
    HEADERS,
    st.lists(st.lists(ODD_CELLS | st.text(max_size=4), max_size=8), max_size=6),
)
WORKBOOK = workbook({"Data": [HEADER.split(","), ["1", "ENT", "2025-02-03", "", "", 1, 1]]}).content
DAMAGED_WORKBOOKS = st.builds(
    lambda at, noise: WORKBOOK[:at] + noise + WORKBOOK[at + len(noise) :],
    st.integers(0, 4000),
    st.binary(max_size=8),
)


@settings(max_examples=200)
@given(st.binary(max_size=300) | ODD_TABLES | DAMAGED_WORKBOOKS)
def test_any_bytes_are_read_or_refused_with_a_message(content):
    file = File("upload", content)
    surgeries = File("surgeries", b"case,specialty,date\n0,ENT,2025-02-03")
    for reader in (
        lambda: read_history(file, today=TODAY).to_json(),
        lambda: read_history(surgeries, movements=file, today=TODAY).to_json(),
        lambda: read_schedule(file),
        lambda: read_quotas(file),
    ):
        try:
            assert reader()
        except InputError as refusal:
            assert str(refusal).endswith(".")  # noqa: PT017


@settings(max_examples=60)
@given(
    st.lists(
        st.dictionaries(
            st.sampled_from(list(HISTORY_FIELDS)),
            ODD_CELLS | st.floats() | st.integers() | st.none(),
        ),
        min_size=1,
        max_size=3,
    )
)
def test_any_records_give_cases_or_errors(records):
    reading = read_records(records, today=TODAY)
    assert reading.errors or len(reading.cases)
