"""Whatever happens in whatever order, the promises hold. They are counted from the rows here."""

import random
from collections import Counter
from contextlib import suppress

import pytest

from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.follow_up import follow_up
from mss_app.bookings.actions.misfits import keep_from_pool, keep_over_quota, misfits
from mss_app.bookings.actions.quota_changes import withdraw_exception
from mss_app.bookings.actions.taking_a_place import QuotaFull
from mss_app.bookings.actions.transfers import give_places, take_back
from mss_app.bookings.actions.waiting import join_waiting_list
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.models import Booking, Kind, QuotaException, Source, Transfer
from mss_app.plans.models import PublishedPlan
from mss_app.plans.signals import plan_published
from mss_app.refusals import Refusal
from tests.support.bookings import FRI, MANAGER, MON, WED, add
from tests.support.hospital import make_plan

DAYS = (WED, FRI)
STEPS = 60


class NothingToChoose(Exception):
    pass


class Hospital:
    def __init__(self, seed, specialties, clock):
        self.random, self.specialties, self.clock = random.Random(seed), specialties, clock

    def any(self, rows):
        if rows := list(rows):
            return self.random.choice(rows)
        raise NothingToChoose

    def request(self):
        return str(self.random.randrange(16)), self.any(self.specialties.values()), self.any(DAYS)

    def booking(self):
        return self.any(Booking.objects.active().order_by("pk"))

    def put(self):
        scheduling.put_booking(*self.request(), by=MANAGER)

    def rush(self):
        """Overbooking shows only on a day whose every place is asked for."""
        day = self.any(DAYS)
        for specialty in self.random.sample(list(self.specialties.values()), 3):
            with suppress(QuotaFull):
                for _ in range(9):
                    scheduling.book(str(self.random.random()), specialty, day, by=MANAGER)

    def use_pool(self):
        keep_from_pool(self.any(misfits()), by=MANAGER)

    def override(self):
        scheduling.book(*self.request(), by=MANAGER, over_quota=True, reason="Urgent")

    def wait(self):
        join_waiting_list(*self.request(), by=MANAGER)

    def move(self):
        scheduling.move(self.booking(), self.any(DAYS), by=MANAGER)

    def cancel(self):
        scheduling.cancel(self.booking(), by=MANAGER)

    def give(self):
        _, giver, day = self.request()
        give_places(giver, self.any([None, *self.specialties.values()]), day, by=MANAGER)

    def take_back(self):
        take_back(self.any(Transfer.objects.all()), by=MANAGER)

    def keep(self):
        keep_over_quota(self.any(misfits()), "Urgent", by=MANAGER)

    def open_wednesdays_pool(self):
        self.clock.go_to(MON)
        follow_up()

    def change_quota(self):
        _, specialty, day = self.request()
        add(Kind.CHANGED_QUOTA, day, specialty=specialty, places=self.random.randrange(4))

    def shortage(self):
        add(Kind.SHORTAGE, self.any(DAYS), FRI, percent=self.random.randrange(40, 99))

    def withdraw(self):
        withdraw_exception(self.any(QuotaException.objects.all()), by=MANAGER)

    def publish(self):
        rows = {name: [self.random.randrange(3) for _ in range(7)] for name in self.specialties}
        plan_published.send(PublishedPlan, plan=make_plan(rows, MON), by=MANAGER)


DAILY = {"put": 4, "rush": 2, "override": 1, "wait": 3, "move": 3, "cancel": 6, "give": 6}
DAILY |= {"take_back": 2, "keep": 1, "use_pool": 1}
NEW_QUOTAS = {"change_quota": 2, "shortage": 0.7, "withdraw": 1, "publish": 0.7}


def assert_nothing_unmarked_exceeds_a_quota(unfit):
    unmarked = Booking.objects.active().exclude(source=Source.OVER)
    rows = [each for each in unmarked if each not in unfit]
    received = Counter()
    for transfer in Transfer.objects.all():
        received[transfer.day, transfer.receiver_id] += transfer.places
    for day in load_calendar(WED, FRI).days.values():
        of_day = [each for each in rows if each.day == day.date]
        assert len(of_day) <= day.quota
        offered = {each.key for each in day.offers}
        assert {each.key for each in day.due} == offered, "somebody waits despite a place"
        for pk, places in day.places.items():
            own = [each.source for each in of_day if each.specialty_id == pk]
            at_most = places.quota + received[day.date, pk]
            assert own.count(Source.QUOTA) <= at_most
            assert day.pool_is_open or len(own) <= at_most + received[day.date, None]


@pytest.mark.parametrize("seed", range(4))
def test_no_sequence_overbooks_unmarked_or_cancels_by_itself(plan, specialties, clock, seed):
    hospital, weights = Hospital(seed, specialties, clock), DAILY | NEW_QUOTAS
    unfit, done = [], Counter()
    steps = hospital.random.choices(list(weights), list(weights.values()), k=STEPS)
    steps.insert(STEPS // 2, "open_wednesdays_pool")
    for name in steps:
        holding = set(Booking.objects.active())
        with suppress(Refusal, NothingToChoose):
            getattr(hospital, name)()
            done[name] += 1
        before, unfit = unfit, misfits()
        assert_nothing_unmarked_exceeds_a_quota(unfit)
        assert len(holding - set(Booking.objects.active())) <= (name == "cancel")
        assert name in NEW_QUOTAS or len(unfit) <= len(before), name
    assert done.total() > STEPS / 3
