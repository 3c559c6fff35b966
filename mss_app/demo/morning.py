"""Make today a tight morning, whatever day it is, and give the coming days something to do."""

from datetime import date, timedelta
from itertools import cycle

from django.utils import timezone

from mss_app.accounts.actors import SYSTEM, Actor
from mss_app.accounts.models import AuditEntry, Role
from mss_app.bookings.actions.board import decide, open_places, stop_bookings
from mss_app.bookings.actions.follow_up import follow_up
from mss_app.bookings.actions.quota_changes import add_exception
from mss_app.bookings.actions.scheduling import book
from mss_app.bookings.actions.waiting import join_waiting_list
from mss_app.bookings.calendar.board import in_order
from mss_app.bookings.calendar.days import load_calendar, load_day
from mss_app.bookings.models import Decision, Details, Kind, QuotaException
from mss_app.census.actions.beds import close_beds
from mss_app.census.actions.by_hand import end_stay, expect_leaving
from mss_app.census.actions.reported import report_stays
from mss_app.census.reports import Report
from mss_app.census.state import state_of
from mss_app.hospital.models import Specialty, Unit
from simulation.icu_log import AdmissionType

LEAST_PATIENTS, CLOSED_BEDS = 4, 2
ICU_LEAD = Actor(Role.ICU.value, AuditEntry.Via.USER, Role.ICU)
BUSIEST = ("Cardiac surgery", "Neurosurgery", "Cardiac surgery", "Thoracic surgery")


def fill_todays_list(icu: Unit, today: date) -> None:
    """Before there is a census, which would limit the bookings. A day off gets extra lists."""
    names = cycle(BUSIEST)
    for number in range(LEAST_PATIENTS - len(in_order(icu.pk, today))):
        specialty = Specialty.objects.get(name=next(names))
        while not (places := load_day(today).places[specialty.pk]).free:
            more = QuotaException(kind=Kind.CHANGED_QUOTA, first=today, last=today)
            more.specialty, more.places, more.note = specialty, places.quota + 1, "Extra list"
            add_exception(more, by=SYSTEM)
        details = Details(expected_nights=1 + number, short_notice=number % 2 == 1)
        book(f"300010{number}", specialty, today, by=SYSTEM, details=details)


def start_the_day(icu: Unit, today: date) -> None:
    """One patient has no bed yet, one has been told to wait, and the first have their beds."""
    close_beds(icu, CLOSED_BEDS, today, today + timedelta(days=1), by=ICU_LEAD)
    _leave_free(icu, len(in_order(icu.pk, today)) - 1)
    _discharge_those_without_a_bed(icu)
    *sure, _undecided, last = in_order(icu.pk, today)
    for booking in sure:
        decide(booking, Decision.GO, by=ICU_LEAD)
    decide(last, Decision.WAIT, by=ICU_LEAD)
    _look_ahead(icu, today)
    follow_up()


def _leave_free(icu: Unit, beds: int) -> None:
    """By patients who came in the last two nights and will not stay long, or by discharges."""
    state, now = state_of(icu), timezone.now()
    spare = (state.balance or 0) - beds
    admissions = [
        Report(
            icu.pk,
            now - timedelta(minutes=(30 + 190 * number) % (48 * 60)),
            case_id=f"19{number:05}",
            admission_type=AdmissionType.MEDICAL,
            leaves_on=state.today + timedelta(days=1 + number % 2),
        )
        for number in range(spare)
    ]
    report_stays(admissions, by=SYSTEM)
    staying = [each for each in state.patients if each.leaves_on != state.today]
    for patient in staying[::-1][: max(0, -spare)]:
        expect_leaving(patient.stay, state.today, by=SYSTEM)


def _discharge_those_without_a_bed(icu: Unit) -> None:
    """Some of today's leavers have gone already, or the ICU would hold more patients than beds."""
    state = state_of(icu)
    leavers = [each for each in state.patients if each.leaves_on == state.today]
    for patient in leavers[: max(0, state.occupied - (state.open_beds or 0))]:
        end_stay(patient.stay, by=SYSTEM)


def _look_ahead(icu: Unit, today: date) -> None:
    """Somebody waits for a place, and the ICU has stopped one day and opened a place on another."""
    ahead = load_calendar(today + timedelta(weeks=1), today + timedelta(weeks=5))
    full = (row for row in ahead.rows() if row.quota and not row.free)
    for number, row in enumerate(list(full)[:2], start=1):
        join_waiting_list(f"300000{number}", row.specialty, row.date, by=SYSTEM)
    working = [day.date for day in ahead.days.values() if day.quota and not day.waiting]
    open_places(icu, working[2], 1, by=ICU_LEAD)
    stop_bookings(icu, working[-4], by=ICU_LEAD)
