"""The demo's booking office, played day by day against its ICU."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from random import Random
from typing import Any

from mss_app.bookings.calendar.days import Calendar
from mss_app.bookings.models import (
    Booking,
    CancelReason,
    DayControl,
    Decision,
    Offer,
    Source,
    Status,
    Transfer,
    dates,
)
from mss_app.hospital.clock import hospital_zone
from mss_app.hospital.models import Specialty, Unit
from simulation.daily.standby import extra_places, list_fixed_on

MEAN_NOTICE_DAYS, LEAST_NOTICE_DAYS = 11, 4
# Of the patients whose day is full.
OVER_QUOTA, HANDED_OVER, FROM_POOL = 0.03, 0.05, 0.05
CAN_COME_QUICKLY, TIME_CRITICAL, WITH_EXPECTED_NIGHTS = 0.7, 0.06, 0.4
ANSWERS = {Offer.Status.ACCEPTED: 55, Offer.Status.DECLINED: 35, Offer.Status.EXPIRED: 10}
# The office knows every stay beforehand, which a forecast does not.
FORECAST_ERROR = 2.5
MOST_OF_A_SPECIALTY = 3
LEAVING_TOO_LATE = (0, 0, 1, 2, 3)


@dataclass(eq=False)
class Request:
    case_id: str
    specialty: Specialty
    wish: date
    nights: int
    cancel_reason: str = ""


class BookingOffice:
    """Fills `bookings`, `offers`, `controls` and `transfers`, none of them stored yet."""

    def __init__(self, calendar: Calendar, icu: Unit, seed: int) -> None:
        self.calendar, self.icu, self.random = calendar, icu, Random(seed)
        self.zone = hospital_zone()
        self.free = Counter({(row.specialty, row.date): row.quota for row in calendar.rows()})
        self.staying: Counter[date] = Counter()
        self.lists: dict[date, dict[Request, Booking]] = defaultdict(dict)
        self.bookings: list[Booking] = []
        self.offers: list[Offer] = []
        self.controls: list[DayControl] = []
        self.transfers: list[Transfer] = []

    def admit(self, day: date, nights: int) -> None:
        self.staying.update(day + timedelta(days=night) for night in range(1, nights))

    def play(self, requests: list[Request]) -> dict[str, date]:
        """Up to last night. Returns the day of each operation that was performed."""
        asked = defaultdict(list)
        for request in requests:
            notice = self.random.gammavariate(2, (MEAN_NOTICE_DAYS - LEAST_NOTICE_DAYS) / 2)
            asked[request.wish - timedelta(days=LEAST_NOTICE_DAYS + round(notice))].append(request)
        for day in dates(min(asked), self.calendar.today - timedelta(days=1)):
            self._operate(day)
            for request in asked[day]:
                self._take(request, day)
            self._offer_standby_places(day)
        return {each.case_id: each.day for each in self.bookings if each.status == Status.PERFORMED}

    def _take(self, request: Request, today: date) -> None:
        luck, wish = self.random.random(), request.wish
        lenders = [each for each in self.calendar.specialties if self.free[each, wish]]
        if self.free[request.specialty, wish] or not lenders or wish >= self.calendar.today:
            self._book_first_free(request, wish, today)
        elif luck < OVER_QUOTA:
            reason = "Urgent for medical reasons"
            self._book(request, wish, today, source=Source.OVER, over_quota_reason=reason)
        elif luck < OVER_QUOTA + HANDED_OVER + FROM_POOL:
            lender, handed = self.random.choice(lenders), luck < OVER_QUOTA + HANDED_OVER
            self.free[lender, wish] -= 1
            receiver = request.specialty if handed else None
            self.transfers.append(Transfer(day=wish, giver=lender, receiver=receiver))
            self._book(request, wish, today, source=Source.QUOTA if handed else Source.POOL)
        else:
            self._book_first_free(request, wish, today)

    def _book_first_free(self, request: Request, first: date, today: date, **fields: Any) -> None:
        days = (day for day in self.calendar.days if day >= first)
        if day := next((day for day in days if self.free[request.specialty, day]), None):
            self.free[request.specialty, day] -= 1
            self._book(request, day, today, **fields)

    def _book(self, request: Request, day: date, today: date, **fields: Any) -> None:
        made = self._at(today, 11)
        booking = Booking(case_id=request.case_id, specialty=request.specialty, day=day, **fields)
        booking.created_at = booking.placed_at = booking.changed_at = made
        booking.short_notice = self.random.random() < CAN_COME_QUICKLY
        if self.random.random() < TIME_CRITICAL:
            booking.latest_date = day + timedelta(weeks=2)
        if self.random.random() < WITH_EXPECTED_NIGHTS:
            booking.expected_nights = max(1, round(request.nights * self.random.uniform(0.5, 1.3)))
        self.bookings.append(booking)
        self.lists[day][request] = booking

    def _operate(self, day: date) -> None:
        free = (self.icu.beds or 0) - self.icu.reserve - self.staying[day]
        free -= self.random.choice(LEAVING_TOO_LATE)
        for request, booking in sorted(self.lists[day].items(), key=lambda e: -e[1].times_put_off):
            booking.changed_at = self._at(day, 7)
            if request.cancel_reason:
                booking.status, booking.cancel_reason = Status.CANCELLED, request.cancel_reason
                continue
            booking.decided_by, booking.decided_at = "icu", booking.changed_at
            if (free := free - 1) >= 0:
                booking.status, booking.decision = Status.PERFORMED, Decision.GO
                self.admit(day, request.nights)
            else:
                booking.status, booking.decision = Status.CANCELLED, Decision.NO_BED
                booking.cancel_reason = CancelReason.NO_ICU_BED
                booking.times_put_off += 1
                later = day + timedelta(days=1)
                self._book_first_free(request, later, day, times_put_off=booking.times_put_off)

    def _offer_standby_places(self, today: date) -> None:
        for day in dates(today + timedelta(days=1), today + timedelta(days=7)):
            state = self.calendar.days.get(day)
            rule = state.plan.standby_rule if state and state.quota else None
            if not rule or list_fixed_on(day, rule.notice) != today:
                continue
            before = dates(today + timedelta(days=1), day - timedelta(days=1))
            coming = sum(r.nights > (day - each).days for each in before for r in self.lists[each])
            expected = self.staying[day] + coming + len(self.lists[day])
            expected_roughly = self.random.gauss(expected, FORECAST_ERROR)
            places = left = int(extra_places(rule.levels[self.icu.pk], expected_roughly))
            for request, booking in list(self._able_to_come(day)):
                same = sum(each.specialty == request.specialty for each in self.lists[day])
                if left and same < MOST_OF_A_SPECIALTY and self._is_accepted(booking, day, today):
                    left -= 1
                    self._move_up(request, booking, day, today)
            control = DayControl(icu=self.icu, day=day, standby=places, standby_opened_on=today)
            self.controls.append(control)

    def _able_to_come(self, day: date) -> Iterator[tuple[Request, Booking]]:
        """Those who would rather have had that day, from specialties that operate on it."""
        state = self.calendar.days[day]
        operating = {b["specialty"] for b in state.plan.blocks if b["day"] == day.weekday()}
        for later in sorted(each for each in self.lists if each > day):
            for request, booking in self.lists[later].items():
                movable = booking.source == Source.QUOTA and request.specialty.pk in operating
                if movable and booking.short_notice and request.wish <= day < later != request.wish:
                    yield request, booking

    def _is_accepted(self, booking: Booking, day: date, today: date) -> bool:
        (answer,) = self.random.choices(list(ANSWERS), list(ANSWERS.values()))
        offer = Offer(**booking.names, day=day, kind=Offer.Kind.STANDBY, status=answer)
        offer.created_at, offer.deadline = self._at(today, 9), self._at(today, 12)
        offer.instead_of = booking.day
        self.offers.append(offer)
        return answer == Offer.Status.ACCEPTED

    def _move_up(self, request: Request, booking: Booking, day: date, today: date) -> None:
        self.free[request.specialty, booking.day] += 1
        self.lists[day][request] = self.lists[booking.day].pop(request)
        booking.day, booking.source = day, Source.STANDBY
        booking.placed_at = booking.changed_at = self._at(today, 11)

    def _at(self, day: date, hour: int) -> datetime:
        return datetime.combine(day, time(hour), self.zone)
