"""Every action, in any order and with a moving clock. Five promises hold throughout."""

from collections import Counter
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, time, timedelta
from random import Random

import pytest
from django.apps import apps
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions import (
    board,
    corrections,
    misfits,
    offers,
    quota_changes,
    scheduling,
    transfers,
    waiting,
)
from mss_app.bookings.actions.follow_up import follow_up
from mss_app.bookings.actions.past import close_past_days
from mss_app.bookings.actions.performing import set_performed
from mss_app.bookings.actions.taking_a_place import QuotaFull
from mss_app.bookings.calendar.days import load_calendar, next_free_dates
from mss_app.bookings.models import (
    Booking,
    CancelReason,
    DayControl,
    Decision,
    Kind,
    Offer,
    QuotaException,
    Source,
    Status,
    Transfer,
    WaitingEntry,
)
from mss_app.census.actions.beds import close_beds, enter_count
from mss_app.census.actions.feed import replace_feed_stays
from mss_app.census.reports import Report
from mss_app.census.state import closed_beds, state_of
from mss_app.hospital import clock as hospital_clock
from mss_app.hospital.models import Room, Specialty
from mss_app.hospital.schedule import replace_schedule
from mss_app.monitoring.use import Use
from mss_app.plans.proposals import proposal_of_table
from mss_app.plans.publishing import publish
from mss_app.refusals import Refusal
from simulation.cycles import monday_of
from simulation.schedule import Schedule
from tests.support.bookings import MANAGER, TODAY, case, icu, set_up, specialty, store
from tests.support.hospital import SMALL_SCHEDULE

NAMES = ("Cardiac", "General", "Urology")
BEDS, DAYS_AHEAD = 6, 5
PLACED_BY_OTHERS = {"decide", "report_case"}
"""The ICU's own word is a bed, and a reported operation has happened."""
ON_PAST_BOOKINGS = {"report_case", "put_booking", "cancel_case", "accept_offer"}
"""With these, somebody may say that an operation did not take place on its day."""
STEPS = []
ACTIONS = {
    *("tick", "publish", "replace_schedule", "enter_count", "close_beds", "replace_feed_stays"),
    *("report_case", "put_booking", "book", "move", "cancel", "restore", "swap", "set_performed"),
    *("replace_reference", "change_details", "join_waiting_list", "leave_waiting_list"),
    *("cancel_case", "accept_offer", "decline_offer", "give_places", "take_back", "decide"),
    *("set_rank", "enter_free_beds", "open_places", "stop_bookings", "resume_bookings"),
    *("add_exception", "withdraw_exception", "move_places", "keep_from_pool", "keep_over_quota"),
}

names, flags = st.sampled_from(NAMES), st.booleans()
numbers = st.integers(0, 14).map(str)
ahead, picks, few = (st.sampled_from(range(count)) for count in (DAYS_AHEAD + 1, 50, 4))
details = st.fixed_dictionaries({"short_notice": flags, "expected_nights": few})


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def everything(but=()):
    models = [*apps.get_app_config("bookings").get_models()]
    models += [apps.get_model("accounts.AuditEntry"), apps.get_model("census.Stay")]
    models = [each for each in models if each.__name__ not in but]
    return {each.__name__: list(each.objects.order_by("pk").values_list()) for each in models}


def step(**strategies):
    """Hypothesis's own rules come at random and in subsets, so short runs would miss many."""

    def register(method):
        STEPS.append((method, st.fixed_dictionaries(strategies)))
        return method

    return register


def placed():
    return set(Booking.objects.active().values_list("pk", "day", "specialty"))


class Hospital(RuleBasedStateMachine):
    clock = done = None

    def __init__(self):
        super().__init__()
        self.example = undone()
        self.example.__enter__()
        self.clock.go_to(TODAY)
        self.deck = []
        self.icu, self.past, self.steps, self.cleared = icu(), {}, 0, None

    def teardown(self):
        self.example.__exit__(None, None, None)

    @property
    def today(self):
        return hospital_clock.today()

    def day(self, offset):
        return self.today + timedelta(days=offset)

    def pick(self, rows, index):
        rows = list(rows.order_by("pk"))
        return rows[index % len(rows)] if rows else None

    def booked(self, index):
        return self.pick(Booking.objects.filter(status=Status.BOOKED, day__gte=self.today), index)

    def free_day(self, own, offset):
        """Most days are full, so every other wish is for one that is not."""
        free = next_free_dates(own, count=1) if offset % 2 == 0 else []
        return free[0] if free else self.day(offset)

    def do(self, action, *arguments, name=None, logged=False, **options):
        """A repeat of what is `logged`, such as a count, is worth a line in the log."""
        if arguments and arguments[0] is None:
            return
        name, before = name or action.__name__, placed()
        try:
            action(*arguments, **options)
        except Refusal:
            assert placed() == before
            return
        self.done[name] += 1
        self.a_retry_changes_nothing(lambda: action(*arguments, **options), logged)
        if name not in PLACED_BY_OTHERS:
            self.nobody_gets_a_place_without_a_bed(placed() - before)
        calendar = load_calendar(TODAY, self.day(DAYS_AHEAD))
        self.the_past_does_not_change(calendar, reported=name in ON_PAST_BOOKINGS)
        self.the_columns_add_up(calendar)
        self.free_is_what_can_be_booked(calendar)
        # Offers are rare and short-lived, so some are answered as they come.
        if self.steps % 3 == 0:
            self.answer_an_offer(
                self.steps, (offers.accept_offer, offers.decline_offer)[self.steps % 2]
            )

    # The promises

    def a_retry_changes_nothing(self, again, logged):
        but = ["AuditEntry"] if logged else []
        before = everything(but)
        with suppress(Refusal):
            again()
        assert everything(but) == before

    def nobody_gets_a_place_without_a_bed(self, newcomers):
        within = Booking.objects.filter(pk__in=[pk for pk, *_ in newcomers])
        for day in set(within.exclude(source=Source.OVER).values_list("day", flat=True)):
            control = DayControl.objects.filter(day=day).first() or DayControl()
            patients, census = Booking.objects.active().filter(day=day), state_of(self.icu)
            beds = control.beds
            if beds is None and day == self.today and not census.stale:
                beds = max(0, census.balance + patients.filter(status=Status.PERFORMED).count())
            if beds is None and (closed := closed_beds(self.icu, day, day)[day]):
                beds = max(0, BEDS - closed - self.icu.reserve)
            assert not control.stop
            assert beds is None or patients.count() <= beds + control.opened

    def the_past_does_not_change(self, calendar, reported):
        for day in calendar.days.values():
            if day.date < self.today:
                rows = day.places.values()
                quotas = day.closed, [r.quota for r in rows]
                use = [(r.booked, r.received, r.handed_over, r.released) for r in rows]
                old_quotas, old_use = self.past.get(day.date, (quotas, use))
                assert quotas == old_quotas
                assert use == old_use or reported
                self.past[day.date] = quotas, use

    def the_columns_add_up(self, calendar):
        rows = Counter(Booking.objects.active().values_list("day", "specialty"))
        for row in calendar.rows():
            use = Use.of_day(row, 0, self.today)
            assert use.booked == rows[row.date, row.specialty.pk]
            assert use.places == use.booked + use.unused + use.still_open
            if row.date == self.today and row.booked == row.performed:
                assert not row.too_many, "performed without a place, and not marked"

    def free_is_what_can_be_booked(self, calendar):
        self.steps += 1
        rows = [row for row in calendar.rows() if row.date >= self.today]
        with_extra = [row for row in rows if row.free_extra or row.waiting]
        rows = with_extra if with_extra and self.steps % 2 else rows
        row = rows[7 * self.steps % len(rows)]
        with undone():
            for number in range(row.free):
                scheduling.book(f"new {number}", row.specialty, row.date, by=MANAGER)
            with pytest.raises(QuotaFull):
                scheduling.book("one more", row.specialty, row.date, by=MANAGER)

    # The clock, the plan and the census

    @initialize(standby=flags, seed=picks)
    def begin(self, standby, seed):
        """On a busy week, since most faults need a full day and somebody who waits."""
        chance = self.shuffling = Random(seed)
        if standby:
            self.publish_plan([1] * 15, standby=True, next_week=False)
        for number in range(20):
            wish = (str(number), specialty(chance.choice(NAMES)), self.day(chance.randrange(5)))
            for ask in (scheduling.book, waiting.join_waiting_list):
                with suppress(Refusal):
                    ask(*wish, by=MANAGER, details={"short_notice": chance.random() < 0.6})
        enter_count(self.icu, 1, 0, by=MANAGER)
        self.do(self.tick)

    @rule(data=st.data())
    def next_step(self, data):
        """Every step once, in a shuffled order, and then again."""
        if not self.deck:
            self.deck = self.shuffling.sample(STEPS, len(STEPS))
        method, arguments = self.deck.pop()
        method(self, **data.draw(arguments, label=method.__name__))

    def tick(self):
        close_past_days()
        follow_up()

    @step(hours=st.integers(0, 4))
    def time_passes(self, hours):
        self.clock.go_to(timezone.now() + timedelta(hours=hours))
        self.do(self.tick)

    @step(hour=st.integers(0, 12), counted=flags)
    def next_day(self, hour, counted):
        self.clock.go_to(datetime.combine(self.day(1), time(hour), UTC))
        if counted:
            enter_count(self.icu, 2, 1, by=MANAGER)
        self.do(self.tick)

    @step(
        places=st.lists(st.integers(0, 2), min_size=15, max_size=15), standby=flags, next_week=flags
    )
    def publish_plan(self, places, standby, next_week):
        table = {name: [*places[5 * n : 5 * n + 5], 0, 0] for n, name in enumerate(NAMES)}
        proposal = proposal_of_table(table, {"levels": {self.icu.name: 12}} if standby else None)
        self.do(publish, proposal, monday_of(self.day(7 * next_week)), by=MANAGER, logged=True)

    @step(index=st.integers(0, 14))
    def clear_a_block(self, index):
        blocks = SMALL_SCHEDULE.blocks
        if index != self.cleared:
            self.cleared, left = index, blocks[:index] + blocks[index + 1 :]
            self.do(replace_schedule, Schedule(left), by=MANAGER, logged=True)

    @step(present=st.integers(0, BEDS), leaving=few)
    def count(self, present, leaving):
        self.do(enter_count, self.icu, present, leaving, by=MANAGER, logged=True)

    @step(beds=st.integers(1, 4), offset=ahead)
    def close_some_beds(self, beds, offset):
        day = self.day(offset)
        self.do(close_beds, self.icu, beds, day, day, by=MANAGER)

    @step(index=picks, cancelled=flags)
    def admit(self, index, cancelled):
        if booking := self.pick(Booking.objects.filter(day=self.today), index):
            stays = (
                [] if cancelled else [Report(self.icu.pk, timezone.now(), None, booking.case_id)]
            )
            self.do(replace_feed_stays, booking.case_id, stays, by=SYSTEM)

    @step(
        index=picks,
        days_ago=st.integers(0, 1),
        reason=st.sampled_from(["", "No ICU bed", "Ill"]),
        waits=flags,
    )
    def report_case(self, index, days_ago, reason, waits):
        if row := self.pick((WaitingEntry if waits else Booking).objects.all(), index):
            day = row.day if reason else self.day(-days_ago)
            facts = {"cancelled": bool(reason), "cancel_reason": reason}
            reported = case(row.case_id, day, specialty=row.specialty.name, **facts)
            self.do(store, reported, name="report_case")

    # Coordinators

    @step(number=numbers, name=names, offset=ahead, more=details, over=flags)
    def put(self, number, name, offset, more, over):
        options = {"details": more, "over_quota": over, "reason": "Urgent", "by": MANAGER}
        self.do(scheduling.put_booking, number, specialty(name), self.day(offset), **options)

    @step(number=numbers, name=names, offset=ahead, more=details)
    def book(self, number, name, offset, more):
        where = (specialty(name), self.free_day(specialty(name), offset))
        self.do(scheduling.book, f"B{number}", *where, by=MANAGER, details=more)

    @step(index=picks, offset=ahead, no_bed=flags)
    def move(self, index, offset, no_bed):
        if booking := self.pick(Booking.objects.filter(day__gte=self.today), index):
            day = self.free_day(booking.specialty, offset)
            self.do(scheduling.move, booking, day, by=MANAGER, for_want_of_a_bed=no_bed)

    @step(index=picks, reason=st.sampled_from([CancelReason.MEDICAL, CancelReason.NO_ICU_BED]))
    def cancel(self, index, reason):
        self.do(scheduling.cancel, self.booked(index), reason, by=MANAGER)

    @step(index=picks)
    def restore(self, index):
        cancelled = Booking.objects.filter(status=Status.CANCELLED, day__gte=self.today)
        self.do(corrections.restore, self.pick(cancelled, index), by=MANAGER)

    @step(index=picks, other=picks)
    def swap(self, index, other):
        if one := self.booked(index):
            others = Booking.objects.active().filter(specialty=one.specialty).exclude(day=one.day)
            self.do(corrections.swap, self.pick(others, other), one, by=MANAGER)

    @step(index=picks, number=numbers)
    def renumber(self, index, number):
        self.do(corrections.replace_reference, self.booked(index), number, by=MANAGER)

    @step(index=picks, more=details)
    def change_details(self, index, more):
        self.do(corrections.change_details, self.booked(index), more, by=MANAGER)

    @step(index=picks, performed=flags)
    def perform(self, index, performed):
        booking = self.pick(Booking.objects.active().filter(day__lte=self.today), index)
        self.do(set_performed, booking, performed, by=MANAGER)

    @step(index=picks, offset=ahead, no_bed=flags)
    def wait(self, index, offset, no_bed):
        if booking := self.pick(Booking.objects.all(), index):
            wanted = (booking.case_id, booking.specialty, self.day(offset))
            self.do(waiting.join_waiting_list, *wanted, by=MANAGER, for_want_of_a_bed=no_bed)

    @step(index=picks)
    def stop_waiting(self, index):
        self.do(waiting.leave_waiting_list, self.pick(WaitingEntry.objects, index), by=MANAGER)

    @step(index=picks)
    def cancel_a_waiting_case(self, index):
        if entry := self.pick(WaitingEntry.objects, index):
            self.do(scheduling.cancel_case, entry.case_id, by=MANAGER)

    @step(index=picks, answer=st.sampled_from([offers.accept_offer, offers.decline_offer]))
    def answer_an_offer(self, index, answer):
        self.do(answer, self.pick(Offer.objects.open(), index), by=MANAGER)

    @step(index=picks, receiver=st.none() | names, places=st.integers(1, 2))
    def give(self, index, receiver, places):
        if rows := [row for row in load_calendar(self.day(3), self.day(8)).rows() if row.spare]:
            row = rows[index % len(rows)]
            gift = (receiver and specialty(receiver), row.date, min(places, row.spare))
            self.do(transfers.give_places, row.specialty, *gift, by=MANAGER, seen=row.held)

    @step(index=picks)
    def take_back(self, index):
        self.do(transfers.take_back, self.pick(Transfer.objects.all(), index), by=MANAGER)

    # The ICU lead

    @step(index=picks, decision=st.sampled_from(list(Decision)))
    def decide(self, index, decision):
        booking = self.pick(Booking.objects.filter(day__range=(self.today, self.day(1))), index)
        self.do(board.decide, booking, decision, by=MANAGER, confirmed=True)

    @step(index=picks, rank=st.integers(1, 2))
    def set_rank(self, index, rank):
        self.do(board.set_rank, self.booked(index), rank, by=MANAGER)

    @step(
        offset=few, number=few, action=st.sampled_from([board.enter_free_beds, board.open_places])
    )
    def set_a_number(self, offset, number, action):
        self.do(action, self.icu, self.day(offset), number, by=MANAGER)

    @step(offset=few, action=st.sampled_from([board.stop_bookings, board.resume_bookings]))
    def stop_or_resume(self, offset, action):
        self.do(action, self.icu, self.day(offset), by=MANAGER)

    # The manager

    @step(kind=st.sampled_from(list(Kind)), offset=ahead, days=few, name=names, places=few)
    def add_exception(self, kind, offset, days, name, places):
        fields = {
            Kind.CHANGED_QUOTA: {"specialty": specialty(name), "places": places},
            Kind.CLOSED_ROOM: {"room": Room.objects.all()[NAMES.index(name)]},
            Kind.SHORTAGE: {"percent": 30 * places},
        }.get(kind, {})
        fields |= {"kind": kind, "first": self.day(offset), "last": self.day(offset + days)}
        self.do(
            lambda: quota_changes.add_exception(QuotaException(**fields), by=MANAGER),
            name="add_exception",
        )

    @step(
        index=picks,
        action=st.sampled_from([quota_changes.withdraw_exception, quota_changes.move_places]),
    )
    def change_an_exception(self, index, action):
        self.do(action, self.pick(QuotaException.objects.all(), index), by=MANAGER)

    @step(index=picks)
    def close_a_booked_room(self, index):
        """Few other exceptions leave a booking to decide on, and places to move."""
        if booking := self.booked(index):
            offset = (booking.day - self.today).days
            for row in load_calendar(booking.day, booking.day).rows():
                if row.spare and row.specialty != booking.specialty:
                    gift = (row.specialty, None, row.date)
                    self.do(transfers.give_places, *gift, by=MANAGER, seen=row.held)
            self.add_exception(Kind.CLOSED_ROOM, offset, 0, booking.specialty.name, 0)
            self.keep(index)
            self.do(
                quota_changes.move_places, QuotaException.objects.order_by("pk").last(), by=MANAGER
            )

    @step(index=picks)
    def keep(self, index):
        unfit = self.pick(Booking.objects.filter(pk__in=[b.pk for b in misfits.misfits()]), index)
        self.do(misfits.keep_from_pool, unfit, by=MANAGER)
        self.do(misfits.keep_over_quota, unfit, "Urgent", by=MANAGER)


@pytest.mark.hypothesis
@pytest.mark.parametrize(
    ("examples", "may_miss"), [(2, 6), pytest.param(7, 0, marks=pytest.mark.slow)]
)
def test_the_promises_hold_whatever_happens(plan, clock, monkeypatch, examples, may_miss):
    set_up(time_zone="UTC")
    icu(beds=BEDS)
    Specialty.objects.update(max_per_block=3)
    monkeypatch.setattr(Hospital, "clock", clock)
    monkeypatch.setattr(Hospital, "done", Counter())
    limits = settings(
        max_examples=examples,
        stateful_step_count=2 * len(STEPS),
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Hospital, settings=limits)
    assert len(ACTIONS - Hospital.done.keys()) <= may_miss, Hospital.done
