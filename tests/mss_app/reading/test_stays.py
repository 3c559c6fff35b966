from datetime import date, timedelta

import pytest

from mss_app.reading import read_records, schedule_doubts
from simulation.schedule import Block, Schedule
from tests.support.exports import HEADER, TODAY, cases_of, days, read, refusal, stays, warnings

TIMES = "case,specialty,surgery start,ICU in,ICU out,discharge"
SURGERY = ("case,specialty,surgery start", "01,ENT,2025-02-03 09:00")


def moved(*moves, **mapping):
    """Each move is a unit, and the day in February and time of arrival and of departure."""
    rows = (f"01,{unit},2025-02-{start},{end and f'2025-02-{end}'}" for unit, start, end in moves)
    return read(*SURGERY, movements=["case,unit,in,out", *rows], **mapping)


@pytest.mark.parametrize(
    ("header", "stay"),
    [
        ("ward days", "5"),
        ("post-op stay", "7"),
        ("post-op hours", "170"),
        ("discharge date", "2025-02-10"),
    ],
)
def test_the_ward_stay_is_what_the_icu_leaves_of_the_whole(header, stay):
    assert stays(read(f"specialty,date,ICU days,{header}", f"ENT,2025-02-03,2,{stay}")) == [(2, 5)]


def test_stated_icu_days_cannot_exceed_the_stay_but_rounded_hours_may():
    assert "exceed" in refusal("specialty,date,ICU days,discharge", "ENT,2025-02-03,1,2025-02-03")
    reading = read("specialty,date,ICU hours,discharge", "ENT,2025-02-03,5,2025-02-03")
    assert stays(reading) == [(1, 0)]


@pytest.mark.parametrize(
    ("icu_in", "icu_out", "stay"),
    [
        ("03 13:00", "03 20:00", (1, 6)),
        ("03 23:50", "05 00:10", (2, 5)),
        ("04 05:59", "06 10:00", (2, 5)),
        ("04 06:00", "06 10:00", (0, 7)),
        ("01 10:00", "05 10:00", (2, 5)),
        ("01 10:00", "02 10:00", (0, 7)),
    ],
)
def test_the_icu_stay_is_under_way_at_surgery_or_starts_before_six(icu_in, icu_out, stay):
    row = f"1,ENT,2025-02-03 09:00,2025-02-{icu_in},2025-02-{icu_out},2025-02-10"
    assert stays(read(TIMES, row)) == [stay]


def test_dates_and_times_of_day_may_have_a_column_each():
    header = "case,specialty,OP-Datum,ICU in date,ICU in time,ICU out date,ICU out time,discharge"
    row = "{},ENT,2025-02-03,2025-02-04,{},2025-02-06,10:00,2025-02-10"
    assert stays(read(header, row.format(1, "01:00"), row.format(2, "14:00"))) == [(2, 5), (0, 7)]
    assert stays(read(header, row.format(1, "0100"), row.format(2, "1400"))) == [(2, 5), (0, 7)]


def test_icu_stays_that_follow_each_other_are_joined_and_a_later_one_is_ward_time():
    reading = moved(
        ("Ward 1", "01 10:00", "03 08:00"),
        ("ICU A", "03 12:00", "04 12:00"),
        ("ICU B", "04 12:10", "06 09:00"),
        ("Ward 1", "06 09:00", "08 09:00"),
        ("ICU A", "08 09:00", "09 09:00"),
        ("Ward 1", "09 09:00", "12 09:00"),
    )
    assert stays(reading) == [(3, 6)]
    assert reading.to_json()["later_icu_share"] == 1


def test_a_movement_without_an_end_lasts_until_the_next():
    reading = moved(("ICU", "03 12:00", ""), ("Ward", "05 12:00", ""), ("Home", "09 10:00", ""))
    assert stays(reading) == [(2, 4)]


def test_the_user_says_which_units_are_icus():
    moves = ("K1", "03 12:00", "05 12:00"), ("Ward", "05 12:00", "07 12:00")
    assert moved(*moves).findings.meanings["units"] == {"K1": "ward", "Ward": "ward"}
    assert "No elective patient went to an ICU" in warnings(moved(*moves))
    assert stays(moved(*moves, units={"k1": "icu"})) == [(2, 2)]


def test_movements_find_their_case_without_its_leading_zeros_but_not_under_another_number():
    moves = ["case,unit,in,out", "{},Ward,2025-02-03 12:00,2025-02-05 12:00"]
    assert stays(read(*SURGERY, movements=[line.format(1) for line in moves])) == [(0, 2)]
    assert "do not fit" in refusal(*SURGERY, movements=[line.format(2) for line in moves])


def test_a_patient_in_hospital_counts_toward_volumes_but_not_toward_stays():
    for reading in (
        moved(("ICU", "03 12:00", "")),
        read(HEADER, "1,ENT,2025-02-03,,elective,2,"),
        read(TIMES, "1,ENT,2025-02-03 09:00,2025-02-03 12:00,,"),
        read("specialty,date,ICU days,discharge", "ENT,2025-02-03,2,9999-12-31"),
    ):
        assert (stays(reading), reading.totals()["ENT"]["icu_patients"]) == ([None], 1)


@pytest.mark.parametrize(("blank_days", "stay"), [((0, 9, 20), (0, 0)), ((57, 58, 59), None)])
def test_where_zero_is_never_written_only_recent_blanks_are_patients_in_hospital(blank_days, stay):
    rows = (
        f"{n},ENT,{date(2025, 1, 1) + timedelta(n)},,elective,,{'' if n in blank_days else 4}"
        for n in range(60)
    )
    assert stays(read(HEADER, *rows))[blank_days[0]] == stay


def test_a_case_counts_once_at_its_first_surgery():
    first = "1,ENT,2025-02-03,,elective,1,8"
    reading = read(HEADER, "1,ENT,2025-02-06,,emergency,0,6", first, first)
    assert (days(reading), stays(reading)) == (["2025-02-03"], [(1, 8)])
    assert (reading.repeated_rows, reading.further_surgeries) == (1, 1)


def test_a_cancelled_case_is_kept_with_its_reason_and_adds_no_load():
    reading = read(
        f"{HEADER},Absagegrund",
        "1,ENT,2025-02-03,,elective,2,3,Kein Intensivbett",
        "1,ENT,2025-02-05,,elective,1,3,",
    )
    assert reading.cases["cancel_reason"].tolist() == ["Kein Intensivbett", ""]
    assert list(reading.totals()["ENT"].values()) == [1, 0, 1, 1, 1, 3]


def test_gaps_and_stays_of_over_a_year_are_pointed_out():
    found = warnings(
        read(HEADER, "1,ENT,2024-01-08,,elective,1,400", "2,ENT,2024-03-04,,elective,0,1")
    )
    assert "gap of 7 weeks" in found
    assert "401 nights" in found


def test_cases_that_do_not_fit_the_schedule_are_pointed_out():
    tuesdays = (f"{n},ENT,2025-02-04,,elective,0,1" for n in range(5))
    cases = cases_of(*tuesdays, "9,Eyes,2025-02-04,,elective,0,1")
    found = schedule_doubts(cases, Schedule((Block("OR 1", 0, "ENT"), Block("OR 2", 0, "Eye"))))
    assert [doubt.values.get("names") for doubt in found] == ["Eyes", "Eye", None]
    assert "5 of its 5 elective cases on days when it has no block" in str(found[2])


def test_records_follow_the_rules_of_files_and_name_each_field_at_fault():
    good = {
        "case_id": "1",
        "specialty": "ENT",
        "surgery_date": "2025-02-03",
        "icu_days": 2,
        "ward_days": 5,
    }
    bad = [{**good, "case_id": None, "icu_day": 1}, {**good, "ward_days": -1}, "text"]
    reading = read_records([good, *bad], today=TODAY)
    assert stays(reading) == [(2, 5)]
    faults = [(error.index, error.field) for error in reading.errors]
    assert faults == [(1, "icu_day"), (1, "case_id"), (2, "ward_days"), (3, "")]
    assert read_records([]).cases.empty


def test_a_cancelled_case_may_have_only_a_planned_date_and_a_date_of_cancellation():
    reading = read(
        "case,specialty,Scheduled date,Wheels in,Cancellation date,ICU days,ward days",
        "1,ENT,2025-02-03,,2025-02-01,,",
        "2,ENT,2025-02-03,2025-02-04 08:00,,1,2",
    )
    assert days(reading) == ["2025-02-03", "2025-02-04"]
    assert reading.cases["cancelled"].tolist() == [True, False]


@pytest.mark.parametrize("none", ["None", "kein", "Not cancelled", "0"])
def test_a_reason_that_says_there_is_none_cancels_nothing(none):
    assert stays(read(f"{HEADER},cancel reason", f"1,ENT,2025-02-03,,elective,1,2,{none}")) == [
        (1, 2)
    ]


@pytest.mark.parametrize(
    "header", ["case,From Unit,To Unit,Transfer Time", "Fall,Von Station,Nach Station,Zeitpunkt"]
)
def test_movements_may_be_transfers_from_one_unit_to_the_next(header):
    moves = ("OR,ICU,2025-02-03 12:00", "ICU,Ward,2025-02-05 12:00", "Ward,Home,2025-02-08 12:00")
    assert stays(read(*SURGERY, movements=[header, *(f"1.0,{move}" for move in moves)])) == [(2, 3)]


@pytest.mark.parametrize(("header", "before"), [("admitted", "2025-02-01"), ("pre-op days", "2")])
def test_the_whole_hospital_stay_counts_from_surgery_if_its_start_is_known(header, before):
    reading = read(f"specialty,date,ICU days,LOS,{header}", f"ENT,2025-02-03,1,9,{before}")
    assert stays(reading) == [(1, 6)]
    assert "“LOS” was read as the nights from admission" in warnings(reading)


def test_a_surgery_outside_the_hospital_stay_is_a_fault():
    header = "specialty,date,ICU days,LOS,admitted"
    assert "outside" in refusal(header, "ENT,2025-02-03,0,1,2025-02-01")
    assert "outside" in refusal(header, "ENT,2025-02-03,0,1,2025-02-04")


def test_the_admission_date_is_left_alone_where_the_stay_is_given_otherwise():
    reading = read("specialty,date,ICU days,ward days,LOS,admitted", "ENT,2025-02-03,1,2,9,soon")
    assert list(reading.findings.layouts[0].columns.values())[2:] == ["icu_days", "ward_days"]


@pytest.mark.parametrize("none", ["1900-01-01", "1899-12-30 00:00", "00.01.1900", "9999-12-31"])
def test_a_stand_in_for_no_date_means_not_yet_discharged(none):
    assert stays(read(TIMES, f"1,ENT,2025-02-03,{none},{none},{none}")) == [None]


def test_a_record_is_not_cancelled_because_another_says_that_it_was_performed():
    case = {"specialty": "ENT", "surgery_date": "2025-02-03"}
    records = [{**case, "case_id": "1", "performed": True}, {**case, "case_id": "2"}]
    assert read_records(records, today=TODAY).cases["cancelled"].tolist() == [False, False]
