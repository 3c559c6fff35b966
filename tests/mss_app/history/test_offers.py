"""What an upload notices, offers and remembers, beyond its columns."""

from datetime import date

import pytest
from django.urls import reverse

from mss_app.accounts.actors import SYSTEM
from mss_app.history.left_out import nights_warnings
from mss_app.history.models import Case
from mss_app.history.period import choose_period
from mss_app.hospital.merging import merge_specialties
from mss_app.hospital.models import Block, Specialty, Unit
from tests.support.exports import HEADER, Delivery, text_file, zipped

BY_DATE = "case,specialty,date,urgency,ICU days,discharge"
ORDINARY = [f"9{n},ENT,2025-02-03,elective,1,2025-02-09" for n in range(10)]
CUT = "Keep rows with too many ICU days, cut to the stay after surgery"
MATCH = "Match case numbers that differ only in leading zeros"


def icu_nights():
    return dict(Case.objects.values_list("case_id", "icu_nights"))


def test_rows_with_too_many_icu_days_are_kept_only_by_choice(user):
    page = user.upload(history=[BY_DATE, *ORDINARY, "1,ENT,2025-02-03,elective,30,2025-02-10"])
    assert all(text in page for text in ("30 of its 40 ICU days", "Left out: in skipped rows"))
    assert "--cut" not in page
    assert "Left out: before the surgery" in user.correct({CUT: True})
    user.confirm()
    assert icu_nights()["1"] == 7


def test_a_file_that_counts_both_end_days_is_refused_until_one_is_taken_off(user):
    page = user.upload(history=[BY_DATE, "1,ENT,2025-02-03,elective,3,2025-02-05"])
    assert "cannot be imported" in page
    user.correct({"Take one day off the ICU days, which count both end days": True})
    user.confirm()
    assert icu_nights() == {"1": 2}
    assert "Take one day off" in user.upload(history=[BY_DATE, *ORDINARY]), "it stays in sight"


@pytest.mark.parametrize(("stored", "given"), [("007", "7"), ("7", "007"), ("007", "7.0")])
def test_numbers_that_have_lost_their_zeros_are_noticed_and_can_be_matched(user, stored, given):
    user.imports(f"{stored},ENT,2025-02-03,,elective,1,1")
    page = user.upload(history=[HEADER, f"{given},ENT,2025-02-03,,elective,4,1"])
    assert all(text in page for text in (f"{given} / {stored}", "1 new, 0 already stored"))
    assert "0 new, 1 already stored" in user.correct({MATCH: True})
    user.confirm()
    assert icu_nights() == {stored: 4}


def test_a_file_that_has_both_numbers_keeps_them_apart(user):
    user.imports("007,ENT,2025-02-03,,elective,1,1")
    rows = (f"{number},ENT,2025-02-03,,elective,1,1" for number in ("007", "7"))
    assert "leading zeros" not in user.upload(history=[HEADER, *rows])


def test_nights_that_were_left_out_are_warned_of_until_that_is_mended(user):
    def rows(day, ward):
        return (
            f"1{day},ENT,2025-02-{day},,elective,9,1",
            f"2{day},ENT,2025-02-{day},,elective,1,{ward}",
        )

    first = user.imports(*rows("03", ""))
    (warning,) = nights_warnings()
    assert "1 of the 10 ICU nights in the history (10.0%)" in str(warning)
    assert str(warning) in user.client.get(reverse("history:overview")).text
    discharged = user.imports(rows("03", "4")[1])
    assert nights_warnings() == []
    user.takes_back(discharged)
    user.imports(*rows("20", "4"))
    assert "1 of the 20" in str(nights_warnings())
    choose_period(date(2025, 2, 10), None, by=SYSTEM)
    assert nights_warnings() == []
    choose_period(None, None, by=SYSTEM)
    user.takes_back(first)
    assert nights_warnings() == []


def test_nights_that_a_log_left_out_are_warned_of_until_a_later_log_covers_it(user):
    good = [f"{n},2025-02-03,2025-02-04" for n in range(10)]
    for number, count in (("1.2E+10", 1), ("12", 0)):
        user.upload(icu_log=["case,in,out", *good, f"{number},2025-02-03,2025-02-09"])
        user.confirm()
        assert len(nights_warnings()) == count


@pytest.mark.parametrize("with_history", [False, True])
def test_a_schedule_in_the_historys_slot_is_read_as_a_schedule(user, with_history):
    files = [text_file("Saal;Mo;Mi", "1;ENT;ENT", name="plan.csv")]
    files += [text_file(BY_DATE, *ORDINARY)] * with_history
    assert "plan.csv is a surgery schedule, and was read as one" in user.upload(history=files)
    user.confirm()
    assert (Block.objects.count(), Case.objects.count()) == (2, 10 * with_history)


def test_a_unit_that_is_set_up_as_an_icu_counts_as_one(user):
    Unit.objects.create(name="Station 12", is_icu=True)
    user.upload(
        history=["case,specialty,date", "1,ENT,2025-02-03"],
        movements=["case,unit,in,out", "1,station 12,2025-02-03,2025-02-05"],
    )
    user.confirm()
    assert icu_nights() == {"1": 2}


def test_a_zipped_delivery_is_imported_with_the_codes_that_the_manager_excludes(user):
    codes = [("5-311.1", (1, 9)), ("5-361", (2, 9))]
    files = Delivery().add([("HA2100", "J", (1, 7), (5, 9))], codes).files()
    user.upload(history=[zipped({file.name: file.content for file in files})])
    label = "OPS codes that are no operations"
    assert "is no OPS code" in user.send("correct", {label: "tracheostomy"}).text
    user.correct({label: "5-311, 5-431", "Herzchirurgie": "Cardiac"})
    user.confirm()
    assert list(Case.objects.values_list("specialty__name", "icu_nights")) == [("Cardiac", 3)]
    assert "5-311, 5-431" in user.client.get(reverse("history:upload")).text


def test_without_cases_no_schedule_is_proposed(as_manager):
    page = as_manager.get(reverse("history:propose_schedule"), follow=True)
    assert "too few elective cases" in page.text


def test_made_up_rooms_are_named_in_the_users_language(user):
    user.imports(*(f"{day},ENT,2025-02-{day},,elective,1,1" for day in ("03", "10", "17", "24")))
    page = user.client.get(reverse("history:propose_schedule"), headers={"accept-language": "de"})
    assert "Saal 1" in page.text


def test_the_name_of_a_merged_specialty_stands_for_the_one_that_took_it_over(user):
    user.imports("1,ENT,2025-02-03,,elective,1,1", "2,Dental,2025-02-03,,elective,1,1")
    merge_specialties(*(Specialty.objects.get(name=name) for name in ("Dental", "ENT")), by=SYSTEM)
    assert "retired" not in user.upload(history=[HEADER, "3,Dental,2025-02-04,,elective,1,1"])
