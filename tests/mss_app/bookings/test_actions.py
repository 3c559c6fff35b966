from dataclasses import replace
from datetime import timedelta

import pytest

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import AuditEntry, Role
from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.corrections import replace_reference
from mss_app.bookings.actions.finding import find_booking
from mss_app.bookings.actions.performing import set_performed
from mss_app.bookings.actions.scheduling import Outcome
from mss_app.bookings.actions.taking_a_place import QuotaFull
from mss_app.bookings.models import Booking, CancelReason, Source, Status
from mss_app.bookings.refusals import (
    AlreadyBooked,
    AmbiguousCase,
    DateInPast,
    NoPlan,
    NotFound,
    WrongStatus,
)
from mss_app.hospital.models import Specialty
from mss_app.refusals import NotAllowed, Refusal
from tests.support.bookings import (
    FRI,
    MANAGER,
    MON,
    THU,
    TODAY,
    TUE,
    WED,
    book,
    booked,
    coordinator_of,
    places,
    specialty,
)

TOKEN = Actor("his", AuditEntry.Via.TOKEN, scopes=frozenset(["book"]))
REPORTING_TOKEN = replace(TOKEN, may_exceed_quota=True)
YESTERDAY = TODAY - timedelta(days=1)


def put(case_id, day, name="Cardiac", by=TOKEN, **options):
    return scheduling.put_booking(case_id, specialty(name), day, by=by, **options)


def test_before_any_plan_the_refusal_has_its_own_code(clock, specialties):
    with pytest.raises(NoPlan) as refusal:
        put("1", MON)
    assert refusal.value.code == "no_plan"


def test_a_booking_takes_one_place_and_is_in_the_audit_log(plan):
    book(" 007/1.a ", MON)
    assert (places(MON).quota, places(MON).booked, places(MON).free) == (2, 1, 1)
    entry = AuditEntry.objects.get(area="bookings")
    assert (entry.actor, entry.case_id, entry.after["Date"]) == ("manager", "007/1.a", str(MON))


def test_a_full_day_offers_the_next_free_dates(plan):
    book("1", THU)
    book("2", FRI)
    with pytest.raises(QuotaFull) as refusal:
        book("3", THU)
    next_week = [day + timedelta(weeks=1) for day in (MON, TUE, WED, THU, FRI)]
    assert refusal.value.next_free_dates == next_week
    assert "3" not in booked()


def test_repeating_a_put_changes_nothing_even_on_a_day_that_it_filled(plan):
    first, created = put("1", THU)
    again, repeated = put("1", THU)
    assert (created, repeated) == (Outcome.CREATED, Outcome.UNCHANGED)
    assert (again, again.changed_at) == (first, first.changed_at)
    assert AuditEntry.objects.filter(area="bookings").count() == 1


def test_a_put_to_another_day_moves_the_booking_and_frees_its_place(plan):
    put("1", THU)
    assert put("1", FRI)[1] == Outcome.MOVED
    assert (places(THU).free, places(FRI).free) == (1, 0)


def test_a_refused_move_keeps_the_old_booking(plan):
    put("1", THU)
    put("2", FRI)
    with pytest.raises(QuotaFull):
        put("1", FRI)
    assert booked() == {"1": THU, "2": FRI}


def test_booking_a_number_twice_by_hand_moves_nothing(plan):
    book("1", MON)
    with pytest.raises(AlreadyBooked):
        book("1", TUE)
    assert booked() == {"1": MON}


def test_a_second_operation_in_a_case_is_its_own_booking(plan):
    first = book("1", MON)
    second = book("1", TUE, operation=scheduling.next_operation(first))
    scheduling.cancel(first, by=MANAGER)
    assert find_booking("1", by=TOKEN, operation=2) == second
    assert (places(MON).booked, places(TUE).booked) == (0, 1)


def test_a_cancelled_case_can_be_booked_again_and_the_cancellation_stays_on_record(plan):
    cancelled = scheduling.cancel(book("1", THU), CancelReason.MEDICAL, by=MANAGER)
    assert find_booking("1", by=TOKEN) == cancelled
    assert scheduling.cancel(cancelled, CancelReason.OTHER, by=MANAGER).cancel_reason == "medical"
    assert put("1", THU)[1] == Outcome.CREATED
    assert Booking.objects.count() == 2


def test_putting_off_for_want_of_a_bed_counts_as_a_cancellation_of_the_old_day(plan):
    scheduling.move(book("1", MON), TUE, by=MANAGER, for_want_of_a_bed=True)
    assert set(Booking.objects.values_list("day", "cancel_reason")) == {
        (MON, "no_icu_bed"),
        (TUE, ""),
    }


def test_only_a_manager_with_a_reason_exceeds_a_quota_and_the_mark_stays(plan):
    within = book("1", THU)
    with pytest.raises(NotAllowed):
        book("2", THU, by=coordinator_of("Cardiac"), over_quota=True, reason="Urgent")
    with pytest.raises(Refusal, match="Say why"):
        book("2", THU, over_quota=True, reason=" ")
    over = book("2", THU, over_quota=True, reason="Urgent")
    scheduling.cancel(within, by=MANAGER)
    over.refresh_from_db()
    assert (over.source, over.over_quota_reason) == (Source.OVER, "Urgent")
    assert places(THU).free == 0


def test_the_over_quota_option_marks_only_what_does_not_fit(plan):
    sources = [put(each, THU, by=REPORTING_TOKEN, over_quota=True)[0].source for each in "12"]
    assert sources == [Source.QUOTA, Source.OVER]
    with pytest.raises(NotAllowed):
        put("3", THU, over_quota=True)


def test_a_past_day_can_be_reported_but_not_booked(plan):
    with pytest.raises(DateInPast):
        put("1", YESTERDAY)
    assert put("1", YESTERDAY, by=REPORTING_TOKEN, over_quota=True)[0].over_quota


def test_an_operation_is_performed_from_its_day_on_and_then_stays_put(plan, clock):
    booking = book("1", MON)
    with pytest.raises(Refusal, match="still to come"):
        set_performed(booking, by=MANAGER)
    clock.go_to(MON)
    set_performed(booking, by=MANAGER)
    with pytest.raises(WrongStatus):
        scheduling.move(booking, TUE, by=MANAGER)
    with pytest.raises(WrongStatus):
        scheduling.cancel(booking, by=MANAGER)
    assert set_performed(booking, False, by=MANAGER).status == Status.BOOKED


def test_a_provisional_reference_is_replaced_by_a_number_that_is_not_taken(plan):
    book("1", MON)
    booking = book("valve A", MON, provisional=True)
    with pytest.raises(AlreadyBooked):
        replace_reference(booking, "1", by=MANAGER)
    assert not replace_reference(booking, "2", by=MANAGER).provisional
    assert booked() == {"1": MON, "2": MON}


def test_another_specialtys_case_is_to_a_coordinator_as_if_it_did_not_exist(plan):
    theirs, me = book("1", MON, "General"), coordinator_of("Cardiac")
    for attempt in (
        lambda: find_booking("1", by=me),
        lambda: scheduling.cancel(theirs, by=me),
        lambda: scheduling.move(theirs, WED, by=me),
        lambda: set_performed(theirs, by=me),
        lambda: replace_reference(theirs, "2", by=me),
    ):
        with pytest.raises(NotFound):
            attempt()
    with pytest.raises(NotAllowed):
        book("3", WED, "General", by=me)
    assert put("1", TUE, by=me)[1] == Outcome.CREATED
    assert Booking.objects.get(pk=theirs.pk).changed_at == theirs.changed_at


def test_a_case_that_two_specialties_booked_must_be_named_with_its_specialty(plan):
    book("1", MON)
    general = book("1", WED, "General")
    with pytest.raises(AmbiguousCase):
        find_booking("1", by=TOKEN)
    assert find_booking("1", by=TOKEN, specialty=specialty("General")) == general


def test_the_icu_lead_sees_cases_but_books_none(plan):
    icu_lead = Actor("icu", AuditEntry.Via.USER, Role.ICU)
    booking = book("1", MON)
    assert find_booking("1", by=icu_lead) == booking
    with pytest.raises(NotAllowed):
        scheduling.cancel(booking, by=icu_lead)


def test_a_retired_specialty_books_nothing(plan):
    Specialty.objects.filter(name="Cardiac").update(retired=True)
    with pytest.raises(Refusal, match="retired"):
        book("1", MON)


@pytest.mark.parametrize("case_id", ["", " ", "a\0b", "a\nb", "a\u200bb", "9" * 101])
def test_an_unusable_case_number_is_refused_by_its_field(plan, case_id):
    with pytest.raises(Refusal) as refusal:
        put(case_id, MON)
    assert refusal.value.field == "case_id"


@pytest.mark.parametrize("year", [1, 1899, 2030, 9999])
def test_a_date_far_away_is_refused_by_its_field(plan, year):
    with pytest.raises(Refusal) as refusal:
        put("1", MON.replace(year=year), by=REPORTING_TOKEN, over_quota=True)
    assert refusal.value.field == "date"
