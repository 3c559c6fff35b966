"""No ICU night is lost on the way in without a word."""

from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mss_app.reading import Balance, UnusableHistory
from tests.support.exports import HEADER, read, refusal, stays, text_file, warnings

SURGERY = ("Fall;Klinik;OP-Beginn;Dringlichkeit", "1;HNO;13.02.2025 09:00;elektiv")
BY_DATE = "case,specialty,date,urgency,ICU days,discharge"
ORDINARY = [f"9{n},ENT,2025-02-03,elective,1,2025-02-09" for n in range(20)]


def moved(header, *rows, surgery=SURGERY, **mapping):
    """Times are written as day and hour in February."""

    def cell(text):
        return f"{text[:2]}.02.2025 {text[3:]}" if text[2:3] == "@" else text

    lines = (";".join(map(cell, f"1;{row}".split(";"))) for row in rows)
    return read(*surgery, movements=[f"Fall;{header}", *lines], **mapping)


@pytest.mark.parametrize(
    ("header", "last"),
    [
        ("Station;von;bis", ";18@10:00;"),
        ("Station;von;bis", "UNKNOWN;18@10:00;"),
        ("Station;von;bis", ";;18@10:00"),
        ("Station;von;bis;Bewegungsart", "B2;18@10:00;;Entlassung"),
    ],
)
def test_a_last_movement_that_leads_nowhere_is_the_discharge(header, last):
    pad = ";Verlegung" * ("Bewegungsart" in header)
    rows = f"ITS;13@12:00;15@10:00{pad}", f"B2;15@10:00;18@10:00{pad}"
    assert stays(moved(header, *rows, last)) == [(2, 3)]


def test_a_unit_that_is_missing_in_between_is_still_a_fault():
    with pytest.raises(UnusableHistory, match="unit is missing"):
        moved("Station;von;bis", ";13@12:00;", "B2;15@10:00;18@10:00")


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [("Intensivbett", "ja", "nein"), ("ICU flag", "1", "0"), ("ITS", "x", "")],
)
def test_a_movements_own_word_on_the_icu_counts(header, yes, no):
    rows = f"K1;13@12:00;16@10:00;{yes}", f"K1;16@10:00;18@10:00;{no}"
    assert stays(moved(f"Station;von;bis;{header}", *rows)) == [(3, 2)]


def test_a_flag_that_contradicts_the_units_name_is_pointed_out():
    reading = moved("Station;von;bis;Intensivbett", "ITS 2;13@12:00;16@10:00;N")
    assert stays(reading) == [(0, 3)]
    assert "1 of the stays on ITS 2 were not in an ICU" in warnings(reading)


@pytest.mark.parametrize(
    "unit", ["Nicht-Intensivpflege", "keine ITS", "ICU Outreach", "ITU follow-up", "Non ICU 3"]
)
def test_a_name_that_only_mentions_the_icu_is_a_ward(unit):
    assert stays(moved("Station;von;bis", f"{unit};13@12:00;16@10:00")) == [(0, 3)]


@pytest.mark.parametrize(
    ("elsewhere", "stay"),
    [
        (["B2;14@10:00;14@10:59", "ITS;14@10:59;17@10:00"], (4, 1)),
        (["B2;14@10:00;14@11:00", "ITS;14@11:00;17@10:00"], (1, 4)),
        (["B2;14@10:00;14@10:40", "B3;14@10:40;14@11:20", "ITS;14@11:20;17@10:00"], (1, 4)),
    ],
)
def test_under_an_hour_elsewhere_does_not_end_the_icu_stay(elsewhere, stay):
    rows = "ITS;13@12:00;14@10:00", *elsewhere, "B2;17@10:00;18@10:00"
    assert stays(moved("Station;von;bis", *rows)) == [stay]


@pytest.mark.parametrize(("between", "stay"), [("Aufwachraum", (3, 2)), ("B2", (0, 5))])
def test_an_icu_stay_that_follows_recovery_belongs_to_the_surgery(between, stay):
    rows = f"{between};13@15:00;14@11:00", "ITS;14@11:00;17@10:00", "B2;17@10:00;18@10:00"
    assert stays(moved("Station;von;bis", *rows)) == [stay]


@pytest.mark.parametrize(("icu_in", "stay"), [("09:00", (2, 4)), ("09:01", (0, 6))])
def test_an_icu_stay_within_twelve_hours_belongs_to_a_late_surgery(icu_in, stay):
    header = "Fall;Klinik;Schnitt;ITS von;ITS bis;Entlassung"
    row = f"1;HNO;13.02.2025 21:00;14.02.2025 {icu_in};16.02.2025 10:00;19.02.2025"
    assert stays(read(header, row)) == [stay]


@pytest.mark.parametrize("second", ["2025-02-03 08:00", "2025-02-03 17:00"])
@pytest.mark.parametrize("step", [1, -1])
def test_of_two_rows_for_one_day_the_icu_stay_is_kept(second, step):
    rows = ["1,ENT,2025-02-03 08:00,,elective,0,7", f"1,Eyes,{second},,emergency,4,3"]
    reading = read(HEADER, *rows[::step])
    assert (stays(reading), reading.balance) == ([(4, 3)], Balance(used=4))
    assert "keeps its longest ICU stay" in warnings(reading)


def test_a_later_file_corrects_an_earlier_one_but_not_in_silence():
    old, new = (text_file(HEADER, f"1,ENT,2025-02-03,,elective,{n},3") for n in (4, 1))
    reading = read(old, new)
    assert (stays(reading), reading.balance) == ([(1, 3)], Balance(1, repeated=1, overruled=3))
    assert "The later file was used" in warnings(reading)


@pytest.mark.parametrize(
    ("header", "cells", "stay", "told"),
    [
        ("Intensivtage;ITS von;ITS bis", "1;13.02.2025;17.02.2025", (4, 2), "“ITS von / ITS bis”"),
        ("Intensivtage;ITS-Stunden", "1;100", (1, 5), "“Intensivtage”. Not used: “ITS-Stunden”"),
        ("Intensivtage;Stationstage", "1;1", (1, 1), "“Stationstage”. Not used: “Entlassung”"),
        ("Intensivtage;ITS-Patient", "2;nein", (2, 4), "the ICU stays. Not used: “ITS-Patient”"),
    ],
)
def test_of_two_sources_that_disagree_the_one_that_was_used_is_named(header, cells, stay, told):
    reading = read(
        f"Fall;Klinik;OP-Datum;Entlassung;{header}", f"1;HNO;13.02.2025;19.02.2025;{cells}"
    )
    assert stays(reading) == [stay]
    assert f"Used: {told}" in warnings(reading)


def test_sources_that_agree_and_incomplete_times_draw_no_warning():
    reading = read(
        f"{BY_DATE},ICU in,ICU out,ward days",
        "1,ENT,2025-02-03,elective,2,2025-02-09,2025-02-03,2025-02-05,4",
        "2,ENT,2025-02-03,elective,3,2025-02-09,2025-02-03,,3",
    )
    assert (stays(reading), reading.warnings) == ([(2, 4), (3, 3)], [])


def test_stated_icu_days_count_where_the_movements_know_of_no_icu():
    surgery = (f"{SURGERY[0]};Intensivtage", f"{SURGERY[1]};2")
    reading = moved("Station;von;bis", "K1;13@12:00;18@10:00", surgery=surgery)
    assert stays(reading) == [(2, 3)]
    assert "Used: “Intensivtage”. Not used: the movements" in warnings(reading)


@pytest.mark.parametrize(
    ("header", "is_named"),
    [
        *((name, True) for name in ("ICU readmission days", "Tage ITS 2", "sicuLOS2", "HDU days")),
        *((name, True) for name in ("Beatmung intensiv", "ICU out", "Level 2 days")),
        *((name, False) for name in ("Visits", "Particulars", "Institution", "Units", "Tips")),
    ],
)
def test_no_column_about_the_icu_goes_unused_in_silence(header, is_named):
    lines = f"{HEADER},{header}", "1,ENT,2025-02-03,,elective,1,2,7"
    assert (f"were not used: {header}." in warnings(read(*lines))) == is_named
    assert read(*lines, columns={header: "ignore"}).warnings == []


def test_rows_with_icu_days_before_surgery_are_skipped_with_their_share_or_cut():
    lines = BY_DATE, *ORDINARY, "1,ENT,2025-02-03,elective,30,2025-02-10"
    skipping, cutting = read(*lines), read(*lines, cut_icu_days=True)
    assert "30 of its 50 ICU days (60.0%)" in str(skipping.findings.offers["cut_icu_days"])
    assert skipping.balance == Balance(used=20, skipped=30)
    assert (stays(cutting)[-1], cutting.balance) == ((7, 0), Balance(27, before_surgery=23))


def test_days_that_count_both_ends_are_noticed_and_can_lose_one():
    rows = (f"{n},ENT,2025-02-03,elective,{n},2025-02-0{2 + n}" for n in (1, 2, 3, 4))
    lines = BY_DATE, *rows
    assert "--calendar-days" in refusal(*lines)
    assert stays(read(*lines, calendar_days=True)) == [(1, 0), (1, 0), (2, 0), (3, 0)]


def test_days_that_count_both_ends_are_noticed_though_no_row_is_impossible():
    def offers(shortest):
        rows = (f"{n},ENT,2025-02-03,elective,{shortest + n % 2},2025-02-19" for n in range(80))
        return list(read(BY_DATE, *rows).findings.offers)

    assert (offers(2), offers(1)) == (["calendar_days"], [])


@pytest.mark.parametrize(
    ("header", "died"),
    [("Sterbedatum", "12.02.2025"), ("Verstorben", "ja"), ("Discharge disposition", "Expired")],
)
def test_a_death_ends_the_stay_and_is_not_kept(header, died):
    columns = f"Fall;Klinik;OP-Datum;Intensivtage;Entlassung;{header}"
    rows = [f"{n};HNO;13.01.2025;1;16.01.2025;" for n in range(10, 30)]
    reading = read(columns, f"1;HNO;03.02.2025;9;;{died}", f"2;;03.02.2025;1;;{died}", *rows)
    assert stays(reading)[0] == (9, 0)
    assert header not in reading.skipped[0].cells


def test_a_death_ends_an_icu_stay_that_has_no_end():
    header = "case,specialty,date,ICU in,ICU out,discharge,deathtime"
    assert stays(read(header, "1,ENT,2025-02-03,2025-02-03,,,2025-02-07 04:00")) == [(4, 0)]
    surgery = (f"{SURGERY[0]};verstorben am", f"{SURGERY[1]};17.02.2025")
    assert stays(moved("Station;von;bis", "ITS;13@12:00;", surgery=surgery)) == [(4, 0)]


@pytest.mark.parametrize(("used", "warned"), [(97, True), (98, False)])
def test_more_than_two_percent_left_out_is_warned_of(used, warned):
    rows = f"1,ENT,2025-02-03,,elective,{used},1", f"2,ENT,2025-02-04,,elective,{100 - used},"
    reading = read(HEADER, *rows, rows[0])
    assert (reading.nights_warning in reading.warnings) == warned
    assert ("3 of the 100 ICU nights in export.csv (3.0%)" in warnings(reading)) == warned


def test_skipped_rows_whose_nights_nobody_can_count_are_pointed_out():
    reading = read(BY_DATE, *ORDINARY, "1,ENT,2025-02-03,elective,some,2025-02-10")
    assert "1 of the skipped rows have an ICU stay that cannot be read" in warnings(reading)


FATES = ("used", "skipped", "repeated", "later", "not_discharged", "before_surgery", "cancelled")
PATIENTS = st.lists(
    st.tuples(st.sampled_from([*FATES, "without_surgery"]), st.integers(1, 9), st.integers(1, 5)),
    max_size=8,
)


def at(day, hour):
    return f"{datetime.fromisoformat('2025-02-10') + timedelta(days=day, hours=hour)}"


def export(form, patients):
    """The lines of a history and of its movements, and where their ICU nights must end up."""
    header = "case,specialty,surgery start,status,discharge"
    history = [header + {"days": ",ICU days", "times": ",ICU in,ICU out", "moves": ""}[form]]
    moves, expected = ["case,unit,in,out"], Balance()
    for case, (fate, nights, extra) in enumerate([*patients, *[("used", 1, 1)] * 80]):
        if form == "moves" and fate == "cancelled":
            fate = "without_surgery"
        if form != "moves" and fate == "without_surgery":
            continue
        end = nights if (form, fate) == ("days", "before_surgery") else 30
        spans = [(-extra if fate == "before_surgery" else 0, nights)]
        spans += {"repeated": spans, "later": [(nights + 2, 2 * nights + extra + 2)]}.get(fate, [])
        parts = {
            "used": nights,
            "repeated": nights,
            "later": nights + extra,
            "before_surgery": extra,
        }
        has_own = fate in parts
        expected += Balance(**{"used": nights * has_own} | {fate: parts.get(fate, nights)})
        for number, (first, last) in enumerate(spans):
            day = first if fate == "later" else 0
            row = [
                f"K{case}",
                "" if fate == "skipped" else "ENT",
                at(day if number else 0, 9),
                "cancelled" if fate == "cancelled" else "performed",
                "" if fate == "not_discharged" else at(end, 15),
                *{"days": [last - first], "times": [at(first, 12), at(last, 10)], "moves": []}[
                    form
                ],
            ]
            history += [",".join(map(str, row))] * (fate != "without_surgery")
            moves.append(f"K{case},ICU,{at(first, 12)},{at(last, 10)}")
            moves.append(f"K{case},Ward,{at(last, 10)},")
        if fate != "not_discharged":
            moves.append(f"K{case},Home,{at(end, 15)},")
    return history, moves if form == "moves" else None, expected


@settings(max_examples=45)
@given(st.sampled_from(["days", "times", "moves"]), PATIENTS)
def test_the_balance_adds_up_to_the_nights_that_were_written(form, patients):
    history, moves, expected = export(form, patients)
    reading = read(*history, movements=moves, cut_icu_days=True)
    assert reading.balance == expected
    assert reading.balance.used == reading.cases["icu_nights"].sum()
    assert sum(nights for _, nights in reading.balance.parts()) == expected.total
