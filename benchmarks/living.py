"""Coordinators and an ICU lead who work day by day, through nothing but the product's actions.

They behave as the model assumes: each list is first in, first out, a day's list is fixed two
working days ahead, and a patient can come at short notice with the assumed chance.

In two ways the product goes beyond the model. Its board suggests an order, where the model draws
lots, and it goes on offering a day's unused standby places, as to somebody who was just put off.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import count
from random import Random

import numpy as np
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.board import decide
from mss_app.bookings.actions.follow_up import follow_up
from mss_app.bookings.actions.offers import accept_offer, decline_offer
from mss_app.bookings.calendar.board import boards
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.models import Booking, Decision, Offer, Source
from mss_app.census.actions.reported import report_stays
from mss_app.census.reports import Report
from mss_app.census.tables import import_log
from mss_app.history.cases import store_cases
from mss_app.hospital.models import Setup, Specialty, Unit
from mss_app.hospital.schedule import replace_schedule
from mss_app.plans.proposals import proposal_of_table
from mss_app.plans.publishing import publish
from quotas import Plan
from simulation.daily.lists import Release, Rules
from simulation.daily.patients import Patients
from simulation.daily.standby import days_fixed
from simulation.example import Example
from simulation.icu_log import AdmissionType
from tests.support.bookings import Clock

RULES = Rules()
LOOK_AHEAD = timedelta(weeks=12)


@dataclass
class Patient:
    number: str
    specialty: Specialty
    wished: date
    booking: Booking | None = None


class Living:
    def __init__(
        self, example: Example, patients: Patients, plan: Plan, release: Release, start: date
    ) -> None:
        self.patients, self.release, self.start = patients, release, start
        self.clock, self.random, self.numbers = Clock(), Random(0), count()
        timezone.now = self.clock.now
        self.at(start, 0)
        self._set_up(example, plan)
        self.lists: dict[Specialty, list[Patient]] = defaultdict(list)
        self.by_number: dict[str, Patient] = {}
        self.leaving: dict[date, list[Report]] = defaultdict(list)
        self.stays = {
            specialty: iter(self._nights()[patients.cases[first:]].tolist())
            for specialty, first in zip(self.specialties, patients.first_case[:, 0], strict=True)
        }
        self.counts: Counter[str] = Counter()

    def _set_up(self, example: Example, plan: Plan) -> None:
        hospital = self.patients.hospital
        replace_schedule(example.schedule, by=SYSTEM)
        store_cases(example.cases, by=SYSTEM)
        Setup.objects.update(time_zone="UTC", pool_days=RULES.notice)
        Unit.objects.filter(is_icu=True).update(beds=hospital.icus[0].beds)
        import_log(example.icu_log.dropna(subset="out_time"), None, SYSTEM)
        self.icu = Unit.objects.get(is_icu=True)
        self.specialties = [Specialty.objects.get(name=name) for name in hospital.names]
        table = dict(zip(hospital.names, plan.places.icu.tolist(), strict=True))
        standby = {"levels": plan.levels} if self.release == Release.STANDBY else None
        publish(proposal_of_table(table, standby), self.start, by=SYSTEM)

    def _nights(self) -> np.ndarray:
        return np.concatenate([s.icu_stays[:, 0] for s in self.patients.hospital.specialties])

    def at(self, day: date, hour: float) -> datetime:
        moment = datetime.combine(day, time(), UTC) + timedelta(hours=hour)
        self.clock.go_to(moment)
        return moment

    def live(self) -> tuple[float, float, float]:
        """The shares cancelled and at short notice, and between them the days of delay."""
        unplanned = self.patients.icus[0]
        # As in the simulator. Without them, every later patient would get another one's stay.
        for number in range(RULES.notice):
            self._join_the_lists(self.start + timedelta(number))
        for number in range(self.patients.days):
            today = self.start + timedelta(number)
            if number == self.patients.first_day:
                self.counts.clear()
            left = self.at(today, 6)
            report_stays(
                [replace(s, out_time=left) for s in self.leaving.pop(today, [])], by=SYSTEM
            )
            self._hold_the_morning_meeting(today)
            if days := [today + timedelta(n) for n in days_fixed(RULES.notice)[today.weekday()]]:
                self._fix_the_lists(today, days)
            came = self.at(today, 15)
            self._admit(
                [
                    (Report(self.icu.pk, came, None, f"U{next(self.numbers)}", "medical"), nights)
                    for nights in unplanned.nights[unplanned.arrivals == number].tolist()
                ]
            )
        counts = self.counts
        attempts = counts["cancelled"] + counts["operated"]
        delay = counts["delay"] / counts["operated"]
        return counts["cancelled"] / attempts, delay, counts["extra"] / attempts

    def _hold_the_morning_meeting(self, today: date) -> None:
        """The board says who has a bed."""
        came, admitted = self.at(today, 7), []
        [board] = boards(today)
        for entry in board.entries:
            patient = self.by_number[entry.booking.case_id]
            self.counts["extra"] += entry.booking.source in (Source.POOL, Source.STANDBY)
            decision = Decision.GO if entry.has_bed else Decision.NO_BED
            patient.booking = decide(entry.booking, decision, by=SYSTEM, confirmed=True)
            if entry.has_bed:
                self.counts.update(operated=1, delay=(today - patient.wished).days)
                stay = Report(
                    self.icu.pk,
                    came,
                    None,
                    patient.number,
                    AdmissionType.ELECTIVE,
                    patient.specialty.pk,
                )
                admitted.append((stay, next(self.stays[patient.specialty])))
            else:
                self.counts["cancelled"] += 1
                self.lists[patient.specialty].append(patient)
        self.at(today, 7.5)
        self._admit(admitted)

    def _admit(self, stays: list[tuple[Report, int]]) -> None:
        """The admission also marks a booking as performed."""
        reports = []
        for stay, nights in stays:
            if nights:
                self.leaving[stay.in_time.date() + timedelta(nights)].append(stay)
            reports.append(stay if nights else replace(stay, out_time=stay.in_time))
        report_stays(reports, by=SYSTEM)

    def _fix_the_lists(self, today: date, days: list[date]) -> None:
        """The example hospital plans nothing at weekends, so only the last day has places."""
        self.at(today, 8)
        for day in days:
            self._join_the_lists(day)
        self._give_guaranteed_places(day)
        self.at(today, 9)
        if self.release == Release.STANDBY:
            self._answer_offers()
        else:
            self._book_from_the_pool(day)
        for waiting in self.lists.values():
            waiting[:] = [each for each in waiting if each.booking and each.booking.day > day]

    def _join_the_lists(self, day: date) -> None:
        wishes = self.patients.wishes[(day - self.start).days, :, 0]
        for specialty, wished in zip(self.specialties, wishes, strict=True):
            for _ in range(wished):
                patient = Patient(f"P{next(self.numbers)}", specialty, day)
                self.lists[specialty].append(patient)
                self.by_number[patient.number] = patient

    def _give_guaranteed_places(self, first: date) -> None:
        """Everybody gets the earliest place of their own specialty, and moves up if one frees."""
        days = load_calendar(first, first + LOOK_AHEAD).days.values()
        for specialty, waiting in self.lists.items():
            places = [day.date for day in days for _ in range(day.places[specialty.pk].quota)]
            for patient, day in zip(waiting, places, strict=False):
                self._book(patient, day)

    def _book(self, patient: Patient, day: date) -> None:
        if patient.booking is None:
            patient.booking = scheduling.book(
                patient.number, patient.specialty, day, by=SYSTEM, details={"short_notice": True}
            )
        elif patient.booking.day != day:
            patient.booking = scheduling.move(patient.booking, day, by=SYSTEM)

    def _answer_offers(self) -> None:
        follow_up()
        while offer := Offer.objects.open().first():
            patient = self.by_number[offer.case_id]
            if offer.day >= patient.wished and self.random.random() < RULES.short_notice_chance:
                patient.booking = accept_offer(offer, by=SYSTEM)
            else:
                decline_offer(offer, by=SYSTEM)

    def _book_from_the_pool(self, day: date) -> None:
        """Whichever coordinator is quickest."""
        later = [p for waiting in self.lists.values() for p in waiting if p.booking.day > day]
        for patient in sorted(later, key=lambda each: (each.wished, self.random.random())):
            row = load_calendar(day, day).days[day].places[patient.specialty.pk]
            has_room = row.booked < self._in_blocks(patient.specialty, day)
            if row.free and has_room and self.random.random() < RULES.short_notice_chance:
                self._book(patient, day)

    def _in_blocks(self, specialty: Specialty, day: date) -> int:
        return int(self.patients.total[self.specialties.index(specialty), day.weekday()])
