import pytest

from mss_app.reading.values.words import unit_kind
from tests.support.exports import HEADER, days, read, refusal, stays, warnings

GOOD = [f"9{n},ENT,2025-02-05,OR 1,elective,0,1" for n in range(10)]


def dated(*dates):
    return ["specialty;date;icu_days;ward_days", *(f"ENT;{day};0;1" for day in dates)]


@pytest.mark.parametrize(
    "text",
    (  # noqa: SIM905
        "2025-02-13|2025-02-13T23:30:00|2025-02-13 23:30:00.000|2025-02-13T23:30:00-08:00|"
        "2025-02-13T00:10+0100|2025-02-13T23:30:00Z|2025-02-13 23:30:00 UTC|2025/2/13|2025.02.13|"
        "13.02.2025|13.2.25|13. 2. 2025|13.02.2025, 08:30 Uhr|Do, 13.02.2025|13/02/2025 24:00|"
        "13-02-2025|2/13/25 12:05 AM|02/13/2025 11:59:59 p.m.|13-Feb-25|13FEB2025:08:45:00|"
        "13 February 2025|Feb 13, 2025|Thursday, February 13th, 2025|13. Februar 2025|"
        "Feb 13 2025  8:45AM|20250213|202502132330|20250213233000|20250213T2330|45701|45701,98|"
        "13.02.2025 08.30|13/02/2025 0830|2/13/2025 8 AM|Thu Feb 13 08:45:00 CET 2025|"
        "13-FEB-25 08.45.00.000000 AM|2025-02-13-08.45.00.000000|2025-Feb-13"
    ).split("|"),
)
def test_a_date_is_read_in_any_usual_form_and_keeps_its_local_day(text):
    assert days(read(*dated(text))) == ["2025-02-13"]


def test_one_telling_date_settles_the_order_for_the_whole_file():
    assert days(read(*dated("03/02/2025", "13/02/2025")))[0] == "2025-02-03"
    assert days(read(*dated("03/02/2025", "02/13/2025")))[0] == "2025-03-02"


def test_a_discharge_date_can_settle_the_order_of_the_surgery_dates():
    reading = read("specialty,date,icu_days,discharge", "ENT,02/03/2025,0,02/14/2025")
    assert (days(reading), stays(reading)) == (["2025-02-03"], [(0, 11)])


@pytest.mark.parametrize("text", ["03/02/2025", "03.02.2025", "3-2-25"])
def test_an_order_that_the_file_cannot_settle_is_asked_for(text):
    assert "--date-order" in refusal(*dated(text))
    assert days(read(*dated(text), date_order="mdy")) == ["2025-03-02"]


def test_two_digit_years_that_may_come_first_are_asked_about():
    lines = dated("25/02/03", "25/02/14", "25/02/21")
    assert "--date-order" in refusal(*lines)
    assert days(read(*lines, date_order="ymd"))[0] == "2025-02-03"


def test_dates_that_contradict_each_other_or_the_given_order_are_refused():
    assert "mixes" in refusal(*dated("13/02/2025", "02/14/2025"))
    assert "do not fit" in refusal(*dated("13/02/2025", "14/02/2025"), date_order="mdy")


def test_dates_that_a_spreadsheet_has_half_converted_are_refused():
    swapped = ("2025-03-02", "2025-04-02", "2025-05-02", "02/13/2025", "02/14/2025", "02/17/2025")
    assert "swapped" in refusal(*dated(*swapped))


@pytest.mark.parametrize("nothing", ["", "NULL", "-", "0", "0,0", "n/a", "keine"])
def test_there_are_many_ways_to_say_no_icu_stay(nothing):
    assert stays(read("specialty;date;icu_days;ward_days", f"ENT;2025-02-03;{nothing};3")) == [
        (0, 3)
    ]


@pytest.mark.parametrize(
    ("hours", "nights"),
    [("0,5", 1), ("35,9", 1), ("36", 2), ("60.0", 3), ("49 h", 2), ("59:59", 2), ("1.200,5", 50)],
)
def test_icu_hours_round_to_nights_and_are_at_least_one(hours, nights):
    reading = read("specialty;date;ICU hours;ward_days", f"ENT;2025-02-03;{hours};3")
    assert stays(reading) == [(nights, 3)]


def test_hours_that_may_be_decimals_or_thousands_are_not_guessed():
    assert "thousands" in refusal("specialty;date;ICU hours;ward_days", "ENT;2025-02-03;1.200;3")


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("1,ENT,2025-02-30,,elective,0,1", "not a date"),
        ("1,ENT,,,elective,0,1", "date of surgery is missing"),
        ("1,ENT,2025-12-02,,elective,0,1", "future"),
        ("1,ENT,1900-01-01,,elective,0,1", "too long ago"),
        ("1,NULL,2025-02-03,,elective,0,1", "specialty is missing"),
        ("1,ENT,2025-02-03,,E,0,1", "not known"),
        ("1,ENT,2025-02-03,,elective,-1,1", "negative"),
        ("1,ENT,2025-02-03,,elective,0,a week", "not a number"),
        ("1,ENT,2025-02-03,,elective,inf,1", "not a number"),
        ("1,ENT,2025-02-03,,elective,0,99999", "over ten years"),
        ("4.1E+11,ENT,2025-02-03,,elective,0,1", "rounded the case number"),
    ],
)
def test_a_row_that_cannot_be_used_is_skipped_with_its_reason(row, reason):
    reading = read(HEADER, row, *GOOD)
    assert (len(reading.cases), [each.row for each in reading.skipped]) == (10, [2])
    assert reason in str(reading.skipped[0].reason)


def test_a_tenth_of_the_rows_may_be_skipped_but_no_more():
    assert len(read(HEADER, "1,,2025-02-03,,elective,0,1", *GOOD[:9]).skipped) == 1
    assert "more than a tenth" in refusal(HEADER, "1,,2025-02-03,,elective,0,1", *GOOD[:8])


@pytest.mark.parametrize(
    ("header", "elective", "emergency"),
    [
        ("Dringlichkeit", "ELEKTIV", "N1 - sofort"),
        ("Dringlichkeit", "geplant", "Notfall (< 6 h)"),
        ("NCEPOD", "4 - Elective", "1 - Immediate"),
        ("Case Class", "Elective Surgery", "Non-Elective"),
        ("Notfall", "", "X"),
        ("Emergency (Y/N)", "N", "Y"),
        ("elective", "1", "0"),
    ],
)
def test_urgency_is_read_from_words_and_flags(header, elective, emergency):
    rows = (f"ENT;2025-02-03;0;1;{value}" for value in (elective, emergency))
    reading = read(f"specialty;date;icu_days;ward_days;{header}", *rows)
    assert reading.cases["emergency"].tolist() == [False, True]


def test_codes_mean_what_the_user_says():
    reading = read(
        HEADER,
        "1,0100,2025-02-03,,E,0,1",
        "2,Old name,2025-02-03,,P,0,1",
        urgency={"e": "emergency", "p": "elective"},
        specialties={"0100": "ENT", "old  NAME": "ENT"},
    )
    assert (reading.specialties, reading.cases["emergency"].tolist()) == (["ENT"], [True, False])


def test_a_specialty_is_shown_in_its_commonest_spelling():
    names = ("GENERAL SURGERY", "General surgery", " General  surgery", "general\xa0surgery")
    rows = (f"{n},{name},2025-02-03,,elective,0,1" for n, name in enumerate(names))
    assert read(HEADER, *rows).specialties == ["General surgery"]


def test_a_history_without_urgency_counts_as_elective_and_says_so():
    assert "no urgency" in warnings(read(*dated("2025-02-03")))


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("icu", "ICU|SICU|CVICU 2|ICU-A|NeuroICU|ITU|Critical Care|ITS1|ITS/IMC|ANITS|IPS"),
        ("icu", "Operative Intensivstation|Station 12 (ITS)|Intensive Therapy Unit"),
        ("ward", "Ward 4B|Station 3|IMC|HDU|ICU Step-down|Visits|Post-op ward|5 West|Day Units"),
        ("theatre", "OR 3|Zentral-OP|Aufwachraum|PACU|Main Theatres|Recovery"),
    ],
)
def test_units_are_guessed_from_their_names(kind, names):
    assert {name: unit_kind(name) or "ward" for name in names.split("|")} == dict.fromkeys(
        names.split("|"), kind
    )


def test_a_slip_in_fifty_dates_is_skipped_but_more_mean_that_the_orders_are_mixed():
    def lines(slips):
        dates = ["13/02/2025"] * 100 + ["02/13/2025"] * slips
        return HEADER, *(f"{n},ENT,{day},,elective,0,1" for n, day in enumerate(dates))

    assert len(read(*lines(2)).skipped) == 2
    assert "mixes dates" in refusal(*lines(3))
