from dataclasses import replace
from datetime import date, timedelta

import pytest

from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.misfits import keep_over_quota, misfits, misfits_under
from mss_app.bookings.actions.past import close_past_days
from mss_app.bookings.actions.quota_changes import (
    add_exception,
    effect_of_adding,
    move_places,
    withdraw_exception,
)
from mss_app.bookings.actions.transfers import give_places
from mss_app.bookings.models import Kind, Notice, QuotaException, WaitingEntry
from mss_app.hospital.merging import merge_specialties
from mss_app.hospital.models import Room, Specialty
from mss_app.hospital.schedule import replace_schedule
from mss_app.plans.models import PlanQuota, PublishedPlan
from mss_app.plans.proposals import proposal_of_table
from mss_app.plans.publishing import publish
from mss_app.refusals import NotAllowed, Refusal, Stale
from tests.support.bookings import (
    FRI,
    MANAGER,
    MON,
    SAT,
    SUN,
    THU,
    TODAY,
    TUE,
    WED,
    add,
    book,
    booked,
    coordinator_of,
    free,
    places,
    quotas,
    set_up,
    specialty,
    wait,
)
from tests.support.hospital import SMALL_SCHEDULE, make_plan

pytestmark = pytest.mark.usefixtures("plan")
EASTER_MONDAY = date(2024, 4, 1)
NAMES = ("Cardiac", "General", "Urology")


def weekly(name, first, weeks):
    days = quotas(first, 7 * weeks, name)
    return [sum(days[start : start + 7]) for start in range(0, len(days), 7)]


def test_a_public_holiday_has_no_places_unless_the_hospital_works_on_it():
    set_up(holiday_region="DE-BY")
    assert quotas(EASTER_MONDAY) == [0, 2, 2, 1, 1]
    add(Kind.OPEN_HOLIDAY, EASTER_MONDAY)
    assert quotas(EASTER_MONDAY) == [2, 2, 2, 1, 1]


def test_a_closure_can_hold_on_some_weekdays_only():
    add(Kind.CLOSED_DAY, MON, SUN, weekdays=[1, 4])
    assert quotas(MON) == [2, 0, 2, 1, 0]


def test_a_quota_changed_for_a_period_opens_neither_holidays_nor_the_weekend():
    add(Kind.HOLIDAY, WED)
    add(Kind.CHANGED_QUOTA, MON, SUN, specialty=specialty("Cardiac"), places=3)
    assert quotas(MON, 7) == [3, 3, 0, 3, 3, 0, 0]
    add(Kind.CHANGED_QUOTA, SAT, specialty=specialty("Cardiac"), places=1)
    assert places(SAT).free == 1


def test_closing_a_specialtys_only_room_takes_its_places_and_nobody_elses():
    add(Kind.CLOSED_ROOM, MON, room=Room.objects.get(name="OR 1"))
    assert (places(MON).quota, places(MON, "General").quota) == (0, 1)


def test_a_specialty_keeps_the_places_of_its_other_icu_blocks():
    rooms, cardiac = list(Room.objects.all()), specialty("Cardiac")
    blocks = [
        {"room": room.pk, "day": 0, "part": "", "specialty": cardiac.pk, "icu": icu, "places": 2}
        for room, icu in zip(rooms, (True, True, False), strict=True)
    ]
    make_plan({"Cardiac": [4, 0, 0, 0, 0, 0, 0]}, MON, blocks=blocks, policy="block-types")
    left = []
    for room in reversed(rooms):
        add(Kind.CLOSED_ROOM, MON, room=room)
        left.append(places(MON).quota)
    assert left == [4, 2, 0]


def test_a_shortage_gives_exactly_its_places_each_week_and_each_specialty_its_share():
    add(Kind.SHORTAGE, MON, MON + timedelta(weeks=11, days=-1), places=3)
    cardiac, general = weekly("Cardiac", MON, 12), weekly("General", MON, 12)
    assert [a + b for a, b in zip(cardiac, general, strict=True)] == [3] * 11 + [11]
    assert (sum(cardiac[:11]), sum(general[:11])) == (24, 9)


def test_a_specialty_with_one_place_a_week_gets_every_fourth_at_25_per_cent():
    make_plan({"Cardiac": [4] * 5 + [0, 0], "Urology": [1] + [0] * 6}, MON)
    add(Kind.SHORTAGE, MON, MON + timedelta(weeks=12, days=-1), percent=25)
    assert weekly("Urology", MON, 12) == [0, 0, 0, 1] * 3


def test_part_of_a_week_gets_its_part_of_the_weekly_places():
    make_plan({"Cardiac": [2] * 5 + [0, 0]}, MON)
    add(Kind.SHORTAGE, WED, FRI, places=5)
    assert quotas(MON) == [2, 2, 1, 1, 1]


def test_under_overlapping_shortages_a_day_has_one_quota_however_it_is_asked_for(clock):
    add(Kind.SHORTAGE, TODAY, TODAY + timedelta(days=16), percent=70)
    add(Kind.SHORTAGE, TODAY + timedelta(days=15), TODAY + timedelta(days=45), percent=55)
    for name in NAMES[:2]:
        together = quotas(TODAY, 49, name)
        clock.go_to(TODAY + timedelta(days=60))
        assert [places(TODAY + timedelta(days=n), name).quota for n in range(49)] == together


def test_the_last_bookings_no_longer_fit_and_the_preview_said_so():
    _first, last = book("1", MON), book("2", MON)
    lower = QuotaException(
        kind=Kind.CHANGED_QUOTA, first=MON, last=MON, specialty=specialty("Cardiac"), places=1
    )
    assert (effect_of_adding(lower).misfits, misfits()) == ([last], [])
    add_exception(lower, by=MANAGER)
    assert misfits() == [last]
    assert booked() == {"1": MON, "2": MON}
    assert sorted(Notice.objects.values_list("about", "specialty__name")) == [
        ("misfit", "Cardiac"),
        ("quota", "Cardiac"),
    ]


def test_a_booking_that_does_not_fit_is_settled_by_moving_or_by_keeping_it():
    moved, kept = book("1", MON), book("2", MON)
    add(Kind.CLOSED_DAY, MON)
    scheduling.move(moved, TUE, by=MANAGER)
    with pytest.raises(NotAllowed):
        keep_over_quota(kept, "Urgent", by=coordinator_of("Cardiac"))
    assert keep_over_quota(kept, "Urgent", by=MANAGER).over_quota
    assert misfits() == []
    with pytest.raises(Stale):
        keep_over_quota(moved, "Urgent", by=MANAGER)


def test_what_a_plan_would_leave_without_a_place_is_known_before_it_is_published():
    _fits, too_many = book("1", MON), book("2", MON)
    plan = PublishedPlan(version=2, starts_on=MON, first_day=MON, week_one=MON)
    quota = PlanQuota(specialty=specialty("Cardiac"), day=0, places=1)
    assert (misfits_under(plan, [quota]), misfits()) == ([too_many], [])


def test_withdrawing_an_exception_that_has_begun_leaves_the_past_as_it_was(clock):
    closure = add(Kind.CLOSED_DAY, MON, FRI)
    clock.go_to(WED)
    withdraw_exception(closure, by=MANAGER)
    assert quotas(MON) == [0, 0, 2, 1, 1]
    with pytest.raises(Stale):
        withdraw_exception(closure, by=MANAGER)


@pytest.mark.parametrize("size", [{"places": 4}, {"percent": 45}])
def test_a_shortage_withdrawn_in_mid_week_keeps_its_past_days_as_they_were(clock, size):
    shortage = add(Kind.SHORTAGE, MON, SUN, **size)
    before = [quotas(MON, 2, name) for name in NAMES]
    clock.go_to(WED)
    withdraw_exception(shortage, by=MANAGER)
    assert [quotas(MON, 2, name) for name in NAMES] == before
    assert quotas(WED, 3) == [2, 1, 1]


def test_the_same_shortage_sent_twice_applies_once():
    add(Kind.SHORTAGE, MON, SUN, percent=50)
    with pytest.raises(Stale):
        add(Kind.SHORTAGE, MON, SUN, percent=50)


@pytest.mark.parametrize(
    ("first", "last", "fields", "field"),
    [
        (TODAY - timedelta(days=1), MON, {"percent": 50}, "first"),
        (TUE, MON, {"percent": 50}, "last"),
        (MON, date.max, {"percent": 50}, "last"),
        (MON, TUE, {}, "places"),
        (MON, TUE, {"percent": 50, "places": 5}, "places"),
        (MON, TUE, {"places": 10**9}, "places"),
        (MON, TUE, {"percent": 100}, "percent"),
        (MON, TUE, {"percent": 50, "weekdays": [4]}, "weekdays"),
    ],
)
def test_an_impossible_exception_is_refused_by_its_field(first, last, fields, field):
    with pytest.raises(Refusal) as refusal:
        add(Kind.SHORTAGE, first, last, **fields)
    assert refusal.value.field == field


def test_only_a_manager_adds_exceptions():
    closure = QuotaException(kind=Kind.CLOSED_DAY, first=MON, last=MON)
    with pytest.raises(NotAllowed):
        add_exception(closure, by=coordinator_of("Cardiac"))


def test_closing_a_day_names_a_booking_over_quota_until_it_is_kept():
    over = book("1", MON, "Urology", over_quota=True, reason="Urgent")
    closing = QuotaException(kind=Kind.CLOSED_DAY, first=MON, last=MON)
    assert effect_of_adding(closing).misfits == [over]
    add(Kind.CLOSED_DAY, MON)
    book("2", MON, over_quota=True, reason="Despite the closure")
    assert misfits() == [over]
    keep_over_quota(over, "It goes ahead", by=MANAGER)
    assert misfits() == []


def test_a_lower_quota_names_the_bookings_that_are_over_it_already():
    book("1", MON), book("2", MON)
    over = book("3", MON, over_quota=True, reason="Urgent")
    lower = QuotaException(kind=Kind.SHORTAGE, first=MON, last=MON, percent=50)
    assert effect_of_adding(lower).over_quota == [over]


def test_a_cleared_block_cannot_be_booked_not_even_from_the_pool():
    booking = book("1", TODAY)
    replace_schedule(replace(SMALL_SCHEDULE, blocks=SMALL_SCHEDULE.blocks[1:]), by=MANAGER)
    assert (free(MON), free(TODAY)[0], misfits()) == ([0, 1, 0], 0, [booking])
    replace_schedule(SMALL_SCHEDULE, by=MANAGER)
    assert (free(MON), misfits()) == ([2, 1, 0], [])


def test_a_room_that_closes_for_weeks_leaves_a_backlog_until_its_places_are_moved():
    cardiac = specialty("Cardiac")
    Specialty.objects.filter(pk=cardiac.pk).update(max_per_block=3)
    assumed = {str(cardiac.pk): {"icu_patients_per_week": 7}}
    make_plan({"Cardiac": [2, 2, 2, 1, 1, 0, 0]}, TODAY, assumptions=assumed)
    closed = {"room": Room.objects.get(name="OR 1"), "weekdays": [0]}
    last = SUN + timedelta(weeks=7)
    closing = QuotaException(kind=Kind.CLOSED_ROOM, first=MON, last=last, **closed)
    (backlog,) = effect_of_adding(closing).backlog
    assert (backlog.lost, backlog.places, backlog.patients, backlog.short) == (16, 48, 56, 8)
    closure = add(Kind.CLOSED_ROOM, MON, last, **closed)
    assert move_places(closure, by=MANAGER).backlog == []
    assert (quotas(MON), quotas(last + timedelta(days=1))) == ([0, 2, 2, 2, 2], [2, 2, 2, 1, 1])
    assert places(FRI).quota == 2
    withdraw_exception(closure, by=MANAGER)
    assert quotas(MON) == [2, 2, 2, 1, 1]


def test_days_that_are_over_keep_their_quotas_under_a_new_plan_in_a_shortage(clock):
    add(Kind.SHORTAGE, MON, FRI, places=5)
    clock.go_to(THU)
    before = quotas(MON, 3)
    publish(proposal_of_table({"Cardiac": [9] * 7}), MON, by=MANAGER)
    assert (quotas(MON, 3), places(THU).planned) == (before, 9)


def test_days_that_are_over_keep_their_quotas_when_the_holidays_change(clock):
    easter_monday = date(2023, 4, 10)
    close_past_days()
    set_up(holiday_region="DE-BY")
    assert (places(easter_monday).quota, places(date(2024, 4, 1)).quota) == (2, 0)


def test_two_specialties_that_become_one_keep_their_past_and_wait_once(clock):
    book("1", MON), book("2", MON, "General"), book("3", FRI), book("4", FRI, "General")
    give_places(specialty("Cardiac"), specialty("General"), MON, by=MANAGER)
    wait("5", FRI), wait("5", FRI, "General")
    clock.go_to(TUE)
    merge_specialties(specialty("General"), specialty("Cardiac"), by=MANAGER)
    assert (places(MON).quota, places(MON).booked, places(FRI).quota) == (3, 2, 2)
    assert (WaitingEntry.objects.count(), misfits()) == (1, [])


def test_specialties_do_not_merge_over_a_twin_booking_or_a_changed_quota():
    cardiac, general = specialty("Cardiac"), specialty("General")
    book("1", MON), book("1", MON, "General")
    with pytest.raises(Refusal, match="both specialties"):
        merge_specialties(general, cardiac, by=MANAGER)
    add(Kind.CHANGED_QUOTA, TUE, specialty=general, places=0)
    with pytest.raises(Refusal, match="Withdraw it first"):
        merge_specialties(general, cardiac, by=MANAGER)
