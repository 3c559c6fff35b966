"""Where logs, messages, counts, bookings and the ICU lead tell of the same patients."""

from datetime import UTC, date, datetime, time
from itertools import permutations

import pandas as pd
import pytest
from django.db import transaction
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.census.actions import by_hand
from mss_app.census.actions.beds import enter_count
from mss_app.census.actions.feed import note_feed_heard, replace_feed_stays
from mss_app.census.actions.provisional import start_provisional_stay, withdraw_provisional_stay
from mss_app.census.actions.reported import remove_log, report_stays, store_log
from mss_app.census.log import load_icu_log, log_version
from mss_app.census.models import Stay
from mss_app.census.reports import Report
from mss_app.census.signals import stays_changed
from mss_app.census.state import state_of
from mss_app.history.models import Import
from mss_app.hospital.models import Unit
from simulation.icu_log import ICU_LOG_COLUMNS
from tests.support.bookings import TODAY, specialty
from tests.support.census import admit


def at(day, hour=12, minute=0):
    """In March 2024, in the hospital's time."""
    return datetime.combine(date(2024, 3, day), time(hour, minute))


def upload(*reports):
    source = Import.objects.create(first=TODAY, last=TODAY)
    store_log(reports, by=SYSTEM, upload=source)
    return source


def feed(case_id, *reports, **more):
    return replace_feed_stays(case_id, reports, by=SYSTEM, **more)


def perform(case_id):
    start_provisional_stay(case_id, specialty("Cardiac"), by=SYSTEM)


def log():
    rows = load_icu_log()[["case_id", "in_time", "out_time"]].itertuples(index=False)
    return [(number, came, None if pd.isna(left) else left) for number, came, left in rows]


def occupied(icu):
    return state_of(icu).occupied


def only_stay(icu):
    (patient,) = state_of(icu).patients
    return patient.stay


@pytest.fixture
def heard():
    """What the apps above are told."""
    calls = []

    def listen(changes, **_more):
        calls.extend(changes)

    stays_changed.connect(listen)
    yield calls
    stays_changed.disconnect(listen)


def test_in_whatever_order_five_sources_tell_of_a_patient_they_take_one_bed(icu):
    sources = {
        "booking": lambda: perform("A"),
        "log": lambda: upload(Report(icu.pk, at(4, 0), case_id="A")),
        "api": lambda: report_stays([Report(icu.pk, at(4, 9, 1), case_id="A")], by=SYSTEM),
        "feed": lambda: feed("A", Report(icu.pk, at(4, 9, 3))),
        "count": lambda: enter_count(icu, 1, 0, by=SYSTEM),
    }
    for order in permutations(sources, 3):
        if order[:2] == ("count", "booking"):
            continue  # a patient who is operated on after the count is one more
        with transaction.atomic():
            for name in order:
                sources[name]()
                assert occupied(icu) == 1, order
            assert len(log()) == 1, order
            transaction.set_rollback(True)


@pytest.mark.parametrize("number", ["A", ""])
def test_an_older_upload_never_undoes_a_discharge(icu, number):
    old = Report(icu.pk, at(1), case_id=number)
    report_stays([Report(icu.pk, at(1), at(3), case_id="A")], by=SYSTEM)
    upload(old)
    assert log() == [("A", at(1), at(3))]
    assert occupied(icu) == 0


@pytest.mark.parametrize("number", ["A", ""])
def test_of_two_logs_the_later_export_counts_and_taking_it_back_restores_the_other(icu, number):
    newer = upload(Report(icu.pk, at(1), at(3), case_id=number))
    upload(Report(icu.pk, at(1), case_id=number))
    assert log() == [(number, at(1), at(3))]
    remove_log(newer, by=SYSTEM)
    assert log() == [(number, at(1), None)]
    assert state_of(icu).as_of == datetime(2024, 3, 1, 11, tzinfo=UTC)


def test_rows_without_a_number_are_not_merged_for_equal_times_nor_doubled_by_a_second_upload(icu):
    twins = [Report(icu.pk, at(1, 0), at(2, 0))] * 2
    upload(*twins)
    upload(*twins)
    assert len(log()) == 2


def test_a_case_that_is_reported_in_two_icus_is_in_the_later_one(icu):
    other = Unit.objects.create(name="Heart ICU", is_icu=True)
    report_stays([Report(icu.pk, at(1), case_id="A")], by=SYSTEM)
    report_stays([Report(other.pk, at(3), case_id="A")], by=SYSTEM)
    assert (occupied(icu), occupied(other)) == (0, 1)
    assert log() == [("A", at(1), at(3)), ("A", at(3), None)]


def test_no_source_reopens_a_stay_that_the_icu_lead_ended_but_a_real_discharge_corrects_it(icu):
    feed("A", Report(icu.pk, at(1)))
    by_hand.end_stay(only_stay(icu), at(3), by=SYSTEM)
    assert not feed("A", Report(icu.pk, at(1)))
    feed("A", Report(icu.pk, at(1, 13), admission_type="medical"))
    report_stays([Report(icu.pk, at(1), case_id="A")], by=SYSTEM)
    assert [left for _case, _came, left in log()] == [at(3)]
    feed("A", Report(icu.pk, at(1, 13), at(2)))
    assert log() == [("A", at(1, 13), at(2))]


def test_a_patient_whose_stay_was_ended_by_hand_can_come_back_the_same_day(icu):
    feed("A", Report(icu.pk, at(4, 1)))
    by_hand.end_stay(only_stay(icu), at(4, 5), by=SYSTEM)
    feed("A", Report(icu.pk, at(4, 1)), Report(icu.pk, at(4, 8)))
    assert log() == [("A", at(4, 1), at(4, 5)), ("A", at(4, 8), None)]


def test_ending_a_stay_can_be_undone(icu):
    admit(icu)
    stay = only_stay(icu)
    by_hand.end_stay(stay, by=SYSTEM)
    assert occupied(icu) == 0
    by_hand.reopen_stay(stay, by=SYSTEM)
    assert occupied(icu) == 1


def test_the_feed_ends_a_stay_that_began_before_it_did_and_can_cancel_that(icu):
    by_hand.enter_stay(Report(icu.pk, at(1), case_id="A"), by=SYSTEM)
    feed("A", outside_at=at(1, 8))
    assert occupied(icu) == 1
    feed("A", outside_at=at(4, 8))
    assert log() == [("A", at(1), at(4, 8))]
    feed("A")
    assert occupied(icu) == 1


def test_the_day_of_leaving_outlasts_a_message_about_the_patient(icu):
    by_hand.enter_stay(Report(icu.pk, at(1), case_id="A", leaves_on=TODAY), by=SYSTEM)
    feed("A", Report(icu.pk, at(1, 14)))
    assert (occupied(icu), state_of(icu).leaving) == (1, 1)


def test_signals_tell_of_real_changes_only(icu, heard):
    feed("A", Report(icu.pk, at(4, 9)))
    assert [(change.case_id, change.began) for change in heard] == [("A", True)]
    heard.clear()
    version = log_version()
    assert not feed("A", Report(icu.pk, at(4, 9)))
    assert (heard, log_version()) == ([], version)
    feed("A", Report(icu.pk, at(4, 9), at(4, 9, 30)))
    assert [(change.began, change.after[0].out_time.minute) for change in heard] == [(False, 30)]
    heard.clear()
    feed("A")
    assert [change.after for change in heard] == [()]
    assert log_version() != version


def test_a_message_about_a_ward_patient_costs_one_query(icu, django_assert_num_queries):
    with django_assert_num_queries(1):
        assert not feed("W", outside_at=at(4, 9))


def test_a_provisional_stay_takes_a_bed_until_the_next_count_and_is_in_no_log(icu):
    enter_count(icu, 5, 2, by=SYSTEM)
    perform("A")
    perform("A")
    assert (occupied(icu), state_of(icu).free, log()) == (6, 5, [])
    enter_count(icu, 4, 0, by=SYSTEM)
    assert occupied(icu) == 4
    assert not Stay.objects.exists()


def test_a_provisional_stay_goes_with_its_booking_a_later_log_or_the_feeds_next_day(icu, clock):
    perform("A")
    withdraw_provisional_stay("A", specialty("Cardiac"), by=SYSTEM)
    assert occupied(icu) == 0
    perform("B")
    upload(Report(icu.pk, at(1), at(2)))
    note_feed_heard(timezone.now(), by=SYSTEM)
    assert occupied(icu) == 1
    clock.go_to(date(2024, 3, 5))
    note_feed_heard(timezone.now(), by=SYSTEM)
    assert occupied(icu) == 0
    perform("C")
    clock.go_to(date(2024, 3, 6))
    upload(Report(icu.pk, at(1), at(5, 20)))
    assert occupied(icu) == 0


def test_a_booking_without_its_number_is_replaced_by_the_next_planned_admission(icu):
    perform("")
    feed("M", Report(icu.pk, at(4, 9), admission_type="medical"))
    assert occupied(icu) == 2
    feed("A", Report(icu.pk, at(4, 9)))
    assert occupied(icu) == 2


def test_a_new_feed_does_not_empty_an_icu_that_was_counted(icu):
    enter_count(icu, 8, 2, by=SYSTEM)
    feed("A", Report(icu.pk, at(2)))
    note_feed_heard(timezone.now(), by=SYSTEM)
    assert occupied(icu) == 8
    feed("B", Report(icu.pk, timezone.now()))
    feed("A", Report(icu.pk, at(2), timezone.now()))
    assert (occupied(icu), state_of(icu).leaving) == (8, 1)


def test_a_count_overrules_an_old_list_and_next_morning_the_leavers_have_left(icu, clock):
    upload(*(Report(icu.pk, at(1), case_id=number) for number in "ABC"))
    enter_count(icu, 2, 1, by=SYSTEM)
    assert (occupied(icu), state_of(icu).patients) == (2, ())
    clock.go_to(date(2024, 3, 5))
    assert (occupied(icu), state_of(icu).leaving) == (1, 0)


def test_a_census_is_stale_after_26_hours_whatever_is_corrected_by_hand(icu, clock):
    assert (state_of(icu).known, state_of(icu).stale, state_of(icu).free) == (False, True, None)
    enter_count(icu, 5, 0, by=SYSTEM)
    clock.go_to(datetime(2024, 3, 5, 10, 59, tzinfo=UTC))
    assert not state_of(icu).stale
    clock.go_to(datetime(2024, 3, 5, 11, 1, tzinfo=UTC))
    by_hand.enter_stay(Report(icu.pk, at(1), case_id="A"), by=SYSTEM)
    assert state_of(icu).stale


def test_a_silent_feed_is_stale_sooner_until_it_speaks_or_somebody_counts(icu, clock, settings):
    settings.HL7_SILENT_MINUTES = 120
    note_feed_heard(timezone.now(), by=SYSTEM)
    clock.go_to(datetime(2024, 3, 4, 11, 1, tzinfo=UTC))
    assert state_of(icu).stale
    note_feed_heard(timezone.now(), by=SYSTEM)
    assert not state_of(icu).stale
    enter_count(icu, 5, 0, by=SYSTEM)
    note_feed_heard(timezone.now(), by=SYSTEM)
    clock.go_to(datetime(2024, 3, 4, 18, tzinfo=UTC))
    assert not state_of(icu).stale


def test_the_log_has_the_hospitals_own_times_in_summer_and_in_winter(icu):
    assert load_icu_log().dtypes.astype(str).to_dict() == ICU_LOG_COLUMNS
    came, left = map(datetime.fromisoformat, ("2023-10-28 23:30", "2023-10-29 23:30"))
    upload(Report(icu.pk, came, left, "A", "medical"))
    assert load_icu_log().to_numpy().tolist() == [["A", icu.name, came, left, "medical"]]
    assert load_icu_log().dtypes.astype(str).to_dict() == ICU_LOG_COLUMNS


def test_stays_past_the_retention_period_are_stored_once_and_without_their_number(icu, settings):
    settings.RETENTION_DAYS = 30
    old = Report(icu.pk, *map(datetime.fromisoformat, ("2023-05-01", "2023-05-03")), "A")
    for _ in range(2):
        upload(old)
        report_stays([old], by=SYSTEM)
    assert log() == [("", old.in_time, old.out_time)]
    assert not Stay.objects.exclude(case_id="").exists()


def test_the_version_of_the_past_outlasts_todays_movements_but_not_a_correction(icu):
    feed("A", Report(icu.pk, at(1)))
    version = log_version(before_today=True)
    feed("A", Report(icu.pk, at(1), at(4, 8)))
    feed("B", Report(icu.pk, at(4, 9)))
    assert log_version(before_today=True) == version
    feed("A", Report(icu.pk, at(1), at(3)))
    assert log_version(before_today=True) != version
