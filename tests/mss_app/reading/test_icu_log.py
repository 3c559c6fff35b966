import gzip
from datetime import date
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from mss_app.reading import File, ReadingMapping, UnusableHistory, read_icu_log, read_icu_stays
from mss_app.reading.tables import formats
from simulation.icu_log import ICU_LOG_COLUMNS
from tests.support.exports import HEADER, TODAY, read, text_file, warnings, workbook

PLAIN = "case_id,unit,in_time,out_time,admission_type"
GOOD = [f"9{n},ICU,2025-02-05 10:00,2025-02-06 10:00,medical" for n in range(10)]


def log(*lines, keep_bookings=True, **mapping):
    files = list(lines) if isinstance(lines[0], File) else text_file(*lines)
    mapping = ReadingMapping.from_json(mapping)
    return read_icu_log(files, mapping=mapping, today=TODAY, keep_bookings=keep_bookings)


def rows(stays):
    times = {
        name: stays[name].dt.strftime("%d %H:%M").fillna("") for name in ("in_time", "out_time")
    }
    return [",".join(row) for row in stays.assign(**times).itertuples(index=False)]


def test_the_plain_form_gives_the_columns_of_the_log_in_the_order_of_arrival():
    reading = log(
        PLAIN,
        "M1,ICU,2025-02-03 21:40,,medical",
        "007,ICU,2025-02-03 14:00,2025-02-06 10:00,emergency surgery",
    )
    assert reading.stays[list(ICU_LOG_COLUMNS)].astype(ICU_LOG_COLUMNS).equals(reading.stays)
    assert rows(reading.stays) == [
        "007,ICU,03 14:00,06 10:00,emergency surgery",
        "M1,ICU,03 21:40,,medical",
    ]
    assert reading.warnings == []


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Aufnahme;Verlegung", "13.02.2025 14:00;16.02.2025 10:00"),
        ("Aufnahmedatum;ITS von;ITS bis", "10.02.2025;13.02.25 14:00;16.02.25 10:00"),
        ("von;bis;Verlegungsart", "13.02.2025 14:00;16.02.2025 10:00;Entlassung"),
        ("Admitted,Discharged", "2/13/2025 2:00 PM,2/16/2025 10:00 AM"),
        ("intime,outtime", "2025-02-13T14:00:00+01:00,2025-02-16T10:00:00+01:00"),
        ("Zugang Datum;Zugang Zeit;Abgang Datum;Abgang Zeit", "13.02.2025;14:00;16.02.2025;1000"),
        ("ICU admission,ICU discharge,Date of death", "2025-02-13 14:00,,2025-02-16 10:00"),
    ],
)
def test_only_the_two_times_are_needed_under_any_name(header, row):
    assert rows(log(header, row).stays) == [",,13 14:00,16 10:00,"]


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        (
            "elective surgery",
            "Elective surgery|scheduled surgical|geplante OP|elektiv|post-op planned",
        ),
        ("emergency surgery", "Notfall-OP|unscheduled surgical|ungeplant operativ|Urgent surgery"),
        ("medical", "Medical|konservativ|nicht-operativ|planned medical|ohne OP|non-surgical"),
        ("", "surgical|operativ|-"),
    ],
)
def test_admission_types_are_known_in_english_and_german(kind, texts):
    lines = (f"2025-02-03;2025-02-04;{text}" for text in texts.split("|"))
    reading = log("von;bis;Aufnahmeart", *lines)
    assert (set(reading.stays["admission_type"]), reading.warnings) == ({kind}, [])


def test_an_unknown_admission_type_loses_no_stay_and_can_be_mapped():
    lines = "in,out,admission type", "2025-02-03,2025-02-04,K7"
    assert "K7" in warnings(log(*lines))
    mapped = log(*lines, admission_types={"k7": "medical"})
    assert mapped.stays["admission_type"].tolist() == ["medical"]


def test_rows_without_a_case_number_are_never_merged():
    row = "ICU,2025-02-03 14:00,2025-02-05 10:00,medical"
    reading = log(PLAIN, f",{row}", f",{row}", f"1,{row}", f"1,{row}")
    assert (len(reading.stays), reading.balance.used, reading.balance.repeated) == (3, 6, 2)


def test_a_later_file_ends_a_stay_that_an_earlier_one_left_open():
    closed = workbook(
        {"Log": [PLAIN.split(","), ["1", "ICU", "2025-02-03 14:00", "2025-02-05 10:00"]]}
    )
    packed = File("log.csv.gz", gzip.compress(f"{PLAIN}\n1,ICU,2025-02-03 14:00,,".encode()))
    assert rows(log(closed, packed).stays) == ["1,ICU,03 14:00,05 10:00,"]


def test_a_move_to_another_bed_continues_the_stay_and_one_to_another_icu_does_not():
    reading = log(
        PLAIN,
        "1,K1,2025-02-03 14:00,2025-02-04 10:00,medical",
        "1,K1,2025-02-04 10:00,2025-02-05 10:00,medical",
        "1,Station 2,2025-02-05 10:00,2025-02-07 10:00,medical",
    )
    assert rows(reading.stays) == [
        "1,K1,03 14:00,05 10:00,medical",
        "1,Station 2,05 10:00,07 10:00,medical",
    ]


def test_movements_given_as_the_log_lose_their_wards_with_a_warning():
    reading = log(
        "case,unit,in,out",
        "1,ICU,2025-02-03 14:00,2025-02-04 10:00",
        "1,OR,2025-02-04 10:00,2025-02-04 13:00",
        "1,ICU,2025-02-04 13:00,2025-02-05 10:00",
        "1,Medicine,2025-02-05 10:00,2025-02-07 10:00",
    )
    assert rows(reading.stays) == ["1,ICU,03 14:00,05 10:00,"]
    assert "not taken for ICUs: Medicine, OR" in warnings(reading)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([""], "export.csv is empty"),
        ([PLAIN], "export.csv has column names but no rows"),
        (["case_id,in_time", "1,2025-02-03"], "no column for “ICU discharge”"),
        (
            [PLAIN, "1,,2025-02-05,2025-02-03,"],
            "row 2 of export.csv: The stay ends before it starts",
        ),
        (["in,out,ICU", "2025-02-03,2025-02-04,no"], "has no stay in an ICU"),
    ],
)
def test_a_log_that_cannot_be_used_is_refused_with_the_cause(lines, cause):
    with pytest.raises(UnusableHistory, match=cause):
        log(*lines)


def test_a_stay_that_ends_before_it_starts_is_skipped():
    (skipped,) = log(PLAIN, *GOOD, "1,ICU,2025-02-05 10:00,2025-02-05 09:00,medical").skipped
    assert (skipped.row, "“out_time” is earlier than “in_time”" in str(skipped.reason)) == (
        12,
        True,
    )


def test_a_stay_in_the_future_is_a_booking_and_an_end_in_the_future_is_none_yet():
    lines = PLAIN, *GOOD, "1,,2025-11-30,2025-12-03,", "2,,2025-12-02,2025-12-04,elective surgery"
    assert rows(log(*lines).stays)[-2:] == [
        "1,,30 00:00,,",
        "2,,02 00:00,04 00:00,elective surgery",
    ]
    assert [row.row for row in log(*lines, keep_bookings=False).skipped] == [13]


def test_records_follow_the_rules_of_the_log_and_name_each_field_at_fault():
    good = {"case_id": "1", "in_time": "2025-02-03T23:30:00Z", "admission_type": "medical"}
    bad = [
        {"in_time": "2025-02-03"},
        {**good, "out_time": "2025-02-02"},
        {**good, "admission_type": "K7", "out": ""},
        {"case_id": "2", "in_time": "2026-01-01"},
        7,
    ]
    reading = read_icu_stays([good, *bad], today=TODAY, zone=ZoneInfo("Europe/Berlin"))
    assert rows(reading.stays) == ["1,,04 00:30,,medical"]
    assert [(error.index, error.field) for error in reading.errors] == [
        *((1, "case_id"), (2, "out_time"), (3, "out"), (3, "admission_type")),
        *((4, "in_time"), (5, "")),
    ]
    assert read_icu_stays([]).stays.empty


def test_another_format_is_plugged_in_at_one_place(monkeypatch):
    def records(files, findings, zone):
        return [{"case_id": f.name, "in_time": f.content[1:].decode()} for f in files]

    monkeypatch.setattr(formats, "FORMATS", (formats.Format(lambda f: b"@" in f.content, records),))
    reading = log(File("a", b"@2025-02-03"), text_file(PLAIN, GOOD[0]), File("b", b"@2025-02-04"))
    assert reading.stays["case_id"].tolist() == ["a", "b", "90"]


SURGERIES = (
    "case,specialty,surgery start,urgency",
    "01,ENT,2025-02-03 09:00,elective",
    "02,ENT,2025-02-03 09:00,emergency",
)
MOVES = (
    "case,unit,in,out",
    "1,ICU,2025-02-01 12:00,2025-02-05 12:00",
    "1,Ward,2025-02-05 12:00,2025-02-07 12:00",
    "1,ICU,2025-02-07 12:00,2025-02-08 12:00",
    "2,ICU,2025-02-03 13:00,",
)


def test_movements_give_the_log_of_everybody_and_count_nobody_twice():
    reading = read(*SURGERIES, movements=[*MOVES, "M,ICU,2025-02-04 08:00,2025-02-06 08:00"])
    assert rows(reading.icu_log) == [
        "01,ICU,01 12:00,03 09:00,medical",
        "01,ICU,03 09:00,05 12:00,elective surgery",
        "02,ICU,03 13:00,,emergency surgery",
        "M,ICU,04 08:00,06 08:00,medical",
        "01,ICU,07 12:00,08 12:00,medical",
    ]


def test_the_movements_of_surgical_cases_alone_are_no_icu_log():
    assert read(*SURGERIES, movements=MOVES).icu_log is None


@pytest.mark.parametrize(
    "header",
    ["icu_requested", "ICU bed requested?", "ITS-Bett angefordert", "Intensivbett geplant"],
)
def test_a_history_may_say_for_whom_a_bed_was_requested(header):
    def requests(*cells):
        lines = (f"{n},ENT,2025-02-03,,elective,0,1,{cell}" for n, cell in enumerate(cells))
        return read(f"{HEADER},{header}", *lines).cases["icu_requested"]

    assert requests("ja", "no", "").tolist() == [True, False, pd.NA]
    assert requests("x", "").tolist() == [True, False]


def test_a_history_that_does_not_say_has_no_such_column():
    assert "icu_requested" not in read(HEADER, "1,ENT,2025-02-03,,elective,0,1").cases


@pytest.mark.parametrize("name", ["hospitals/seoul/icu-log.csv", "icu-logs/orchestra-d.csv"])
def test_every_row_of_a_real_log_is_a_stay(shared, name):
    reading = read_icu_log(shared / name)
    assert len(reading.stays) == len((shared / name).read_text().splitlines()) - 1
    assert reading.period[1] < date(2018, 1, 1)
    assert reading.warnings == []
