import json

import pytest

from tests.support.exports import HEADER, days, read, refusal, stays, warnings, workbook

ONE, TWO = "1,ENT,2025-02-03,OR 1,elective,1,8", "2,ENT,2025-02-04,OR 1,elective,0,2"
GOOD = [f"9{n},ENT,2025-02-05,OR 1,elective,0,1" for n in range(30)]


@pytest.mark.parametrize(
    "other",
    [
        "",
        ",,,,,,",
        "Total,,,,,1,10",
        ",Summe,,,,1,10",
        "Gesamtergebnis,2,,,,1,10",
        ",ENT Total,,,,1,10",
        ",,,,,1,10",
        "Mittelwert,,,,,0.5,5",
        "Page 1 of 2",
        "Printed on 14.07.2025 by the theatre office,,,,,,",
        "Stand:,14.07.2025,,,,,",
        "Erstellt am:,,14.07.2025,,,,",
        "(2 rows affected)",
        "-------,---------,------------,----,-------,--------,---------",
        HEADER,
        HEADER.upper(),
    ],
)
def test_rows_that_are_no_cases_are_neither_read_nor_skipped(other):
    reading = read(HEADER, ONE, other, TWO, other)
    assert (reading.rows, stays(reading), reading.skipped) == (2, [(1, 8), (0, 2)], [])


def test_titles_and_empty_columns_leave_the_row_numbers_as_a_spreadsheet_shows_them():
    table = [HEADER, "3,,2025-02-03,,elective,0,1", *GOOD]
    reading = read("Theatre report", "Period,2025-01-01,2025-03-31", "", *(f",{r}," for r in table))
    assert [row.row for row in reading.skipped] == [5]


def test_a_workbooks_rows_keep_their_numbers_below_empty_rows():
    table = [[None, *row.split(",")] for row in (HEADER, "3,,2025-02-03,,elective,0,1", *GOOD)]
    assert [row.row for row in read(workbook({"Data": [[], [], *table]})).skipped] == [4]


def test_a_pasted_export_may_have_its_columns_in_another_order():
    second = "ward_days,icu_days,Type,Date,Start time,specialty,case_id"
    reading = read(HEADER, ONE, "Export for March", second, "2,0,emergency,2025-03-04,08:00,ENT,2")
    assert (days(reading), stays(reading)) == (["2025-02-03", "2025-03-04"], [(1, 8), (0, 2)])
    assert reading.cases["emergency"].tolist() == [False, True]


def test_a_header_may_take_two_rows():
    rows = [
        ["Case", "Specialty", "Surgery", "ICU", None, "Discharge"],
        [None, None, "Date", "In", "Out", "Date"],
        ["1", "ENT", "2025-02-03", "2025-02-03", "2025-02-05", "2025-02-10"],
    ]
    assert stays(read(workbook({"Data": rows}, merged=["D1:E1"]))) == [(2, 5)]


def test_nothing_of_a_column_that_was_not_mapped_is_kept():
    rows = [f"{row},Mustermann" for row in (*GOOD, "1,ENT,never,,elective,0,1")]
    reading = read(f"{HEADER},Patient name", *rows, "2,Mustermann,ENT,2025-02-03,,elective,0,1,x")
    assert len(reading.skipped) == 2
    kept = json.dumps(reading.to_json()) + reading.cases.to_csv() + repr(reading.findings)
    assert "Mustermann" not in kept


def test_a_row_that_has_slipped_or_is_cut_off_is_skipped():
    reading = read(HEADER, *GOOD, "1,ENT,2025-02-03,OR 1,elective,1,5,8", "2,ENT,2025-02-03,OR 1")
    assert "more cells" in str(reading.skipped[0].reason)
    assert "cut off" in str(reading.skipped[1].reason)


def test_urgency_and_status_are_known_by_their_values_under_any_name():
    reading = read(
        "Fall;Klinik;Datum;OP-Art;Ergebnis;ITS-Tage;Stationstage",
        "1;HNO;2025-02-03;Notfall;durchgeführt;1;2",
        "2;HNO;2025-02-03;elektiv;abgesetzt;;",
    )
    assert reading.cases["emergency"].tolist() == [True, False]
    assert reading.cases["cancelled"].tolist() == [False, True]


def test_a_case_type_of_inpatient_is_not_taken_for_the_urgency():
    reading = read(
        "Fall;Klinik;Datum;Fallart;Status;Aufnahmeart;ITS-Tage;Stationstage",
        "1;HNO;2025-02-03;stationär;vollstationär;Notfall;1;2",
    )
    assert reading.cases["emergency"].tolist() == [True]


def test_a_missing_column_is_named_with_those_that_were_found():
    message = refusal("case_id,Team,surgery_date,icu_days,ward_days", "1,ENT,2025-02-03,0,1")
    assert "“Specialty”" in message
    assert "case_id, Team, surgery_date" in message


def test_the_whole_hospital_stay_is_not_taken_for_the_stay_after_surgery():
    assert "days after surgery" in refusal("specialty,date,ICU LOS,LOS", "ENT,2025-02-03,0,4")


def test_the_users_mapping_goes_before_what_is_recognised():
    reading = read(
        f"{HEADER},Team", f"{ONE},Head and neck", columns={"TEAM": "specialty", "room": "ignore"}
    )
    assert reading.cases[["specialty", "room"]].to_numpy().tolist() == [["Head and neck", ""]]


def test_two_columns_that_fit_equally_are_pointed_out_or_refused():
    assert "Both" in warnings(read(f"{HEADER},Intensivtage", f"{ONE},2"))
    assert "two different columns" in refusal(f"{HEADER},icu_days", f"{ONE},2")


def test_a_status_column_that_holds_the_urgency_is_read_as_that():
    reading = read("specialty,date,Status,ICU days,ward days", "ENT,2025-02-03,Emergency,1,2")
    assert reading.cases["emergency"].tolist() == [True]


@pytest.mark.parametrize(
    ("header", "done", "not_done"),
    [
        ("Cancelled on the day?", "N", "Y"),
        ("Durchgeführt", "ja", "nein"),
        ("Outcome", "Completed", "Cancelled by patient"),
        ("Status", "verstorben", "abgesagt wegen Bettenmangel"),
    ],
)
def test_cancellations_are_found_however_they_are_marked(header, done, not_done):
    reading = read(f"{HEADER},{header}", f"{ONE},{done}", f"{TWO},{not_done}")
    assert reading.cases["cancelled"].tolist() == [False, True]


def test_a_column_that_may_mark_cancellations_is_not_passed_over_in_silence():
    lines = f"{HEADER},Cancelled by hospital", f"{ONE},Y"
    assert "“Cancelled by hospital” was not used" in warnings(read(*lines))
    assert not warnings(read(*lines, columns={"Cancelled by hospital": "ignore"}))


def test_the_urgency_of_the_surgery_goes_before_that_of_the_admission():
    assert not read(f"{HEADER},Emergency admission", f"{ONE},Y").cases["emergency"].any()


@pytest.mark.parametrize("names", ["FAB,Fachabteilung", "Specialty,Specialty name"])
def test_a_specialtys_name_goes_before_its_code(names):
    reading = read(f"{names},date,ICU days,ward days", "2600,ENT,2025-02-03,0,1")
    assert reading.specialties == ["ENT"]
