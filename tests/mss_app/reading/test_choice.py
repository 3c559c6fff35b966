"""Of columns with likely names, the one that holds the right thing is used."""

import pytest

from tests.support.exports import HEADER, read, refusal, stays, warnings

ONE = "1,ENT,2025-02-03,OR 1,elective,1,8"
BASE = "date,ICU days,ward days"


@pytest.mark.parametrize("answer", ["1", "yes"])
def test_whether_there_was_an_icu_stay_is_not_its_length(answer):
    reading = read("specialty,date,ICU stay,ICU hours,ward days", f"ENT,2025-02-03,{answer},70,1")
    assert stays(reading) == [(3, 1)]


@pytest.mark.parametrize(("names", "other"), [("Klinik,Abteilung", "Nord"), ("Service,Dept", "IP")])
def test_a_site_or_a_kind_of_stay_is_not_the_specialty(names, other):
    rows = (f"{other},{name},2025-02-03,0,1" for name in ("ENT", "Eyes"))
    assert read(f"{names},{BASE}", *rows).specialties == ["ENT", "Eyes"]


def test_the_place_on_the_list_is_not_the_case_number():
    rows = (f"{n % 2},A{n},ENT,2025-02-03,0,1" for n in range(50))
    reading = read(f"Case #,Encounter,specialty,{BASE}", *rows)
    assert len(reading.cases) == 50
    assert "Every surgery is dated 2025-02-03" in warnings(reading)


def test_the_date_of_the_export_is_not_the_date_of_surgery():
    rows = (f"ENT,2025-07-01,0,1,2025-03-{day:02} 08:00" for day in range(1, 31))
    assert read(f"specialty,{BASE},Incision", *rows).period[0].month == 3


def test_a_case_type_gives_way_to_a_column_of_urgencies():
    reading = read(f"Case type,Booking,specialty,{BASE}", "Major,Emergency,ENT,2025-02-03,0,1")
    assert reading.cases["emergency"].tolist() == [True]


def test_dates_and_times_of_day_are_told_apart_though_the_first_rows_have_none():
    header = "specialty,date,ICU in time,ICU in date,ICU out time,ICU out date,discharge"
    last = (
        f"ENT,2025-02-03,{time},2025-02-04,10:00,2025-02-06,2025-02-08" for time in ("5:00", "7:00")
    )
    reading = read(header, *["ENT,2025-02-03,,,,,2025-02-04"] * 300, *last)
    assert stays(reading)[-2:] == [(2, 3), (0, 5)]


def test_a_time_of_day_without_its_date_is_no_empty_cell():
    rows = ["ENT,2025-02-03,1,2025-02-05"] * 2 + ["ENT,2025-02-03,1,14:00"]
    assert "“14:00”" in refusal("specialty,date,ICU days,discharge", *rows)


@pytest.mark.parametrize("text", ["50 h", "1d 23h", "1 Tag 14 Std.", "2880 min", "2 days"])
def test_a_stay_may_name_its_own_units(text):
    assert stays(read("specialty,date,ICU stay,ward days", f"ENT,2025-02-03,{text},1")) == [(2, 1)]


def test_a_summary_below_the_table_is_left_out():
    reading = read(
        HEADER, ONE, "n = 1,,,,,1,8", "", "Specialty,Cases,ICU days,Ward days", "ENT,1,1,8"
    )
    assert (stays(reading), reading.skipped) == ([(1, 8)], [])


def test_a_summary_beside_the_table_is_left_out():
    rows = (f"{n}{ONE},,{'' if n else 'Eyes'}" for n in range(10))
    assert read(f"{HEADER},,specialty", *rows).specialties == ["ENT"]


@pytest.mark.parametrize(
    ("early", "late", "field"),
    [
        ("", "Cancelled", "cancelled"),
        ("geplant", "Notfall", "emergency"),
        ("-", "abgesagt", "cancelled"),
    ],
)
def test_a_column_is_recognised_by_a_row_far_below(early, late, field):
    rows = [f"{n},ENT,2025-02-03,0,1,{late if n == 1_777 else early}" for n in range(2_000)]
    cases = read(f"case,specialty,{BASE},Vermerk", *rows).cases
    assert cases["case_id"][cases[field]].tolist() == ["1777"]


def test_icu_days_that_are_all_0_or_1_at_first_are_not_taken_for_yes_and_no():
    rows = [f"{n},ENT,2025-02-03,{5 if n == 777 else n % 2},,1" for n in range(1_000)]
    reading = read("case,specialty,date,ICU stay,ICU hours,ward days", *rows)
    assert reading.cases["icu_nights"].sum() == 504


def test_a_better_named_column_that_is_empty_at_first_is_used():
    rows = [f"{n},ENT,2025-02-03,{'' if n < 400 else 2},{n % 2},1" for n in range(500)]
    reading = read("case,specialty,date,ICU days,ICU stay,ward days", *rows)
    assert reading.cases["icu_nights"].sum() == 200
