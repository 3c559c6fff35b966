"""Learn each ICU's stays and arrivals: from its log where it has one, or else from the history."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from statistics import fmean

import numpy as np
from django.db.models import Count, Max, Sum

from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking
from mss_app.census import models as census
from mss_app.census.log import load_icu_log, log_version
from mss_app.census.state import IcuState
from mss_app.history.models import Case
from mss_app.hospital.models import Unit
from simulation.forecast import Experience, Stays, learn
from simulation.forecast.experience import LOOK_BACK
from simulation.forecast.stays import ELECTIVE, NOT_TOLD, UNKNOWN, Row, is_planned
from simulation.icu_log import AdmissionType

LEAST_DAYS, GAP_DAYS = 28, 21
"""A log is learnt from once it covers so many days, without so many that lack an admission."""
RECENT = timedelta(days=28)
LOG_IS_CURRENT = timedelta(days=4)
OLD_LOG_AS_COUNTS = 5
LONGEST_STAY = 365


@dataclass(frozen=True)
class Learnt:
    experience: Experience
    until: date
    whole_icu: bool
    is_thin: bool = False


def experience_of(state: IcuState, rules: Rules) -> Learnt | None:
    """What is old or incomplete is brought up to the counts."""
    icu, today = state.icu, state.today
    own = tuple(pk for pk, each in rules.specialties.items() if each.icu_id == icu.pk)
    learnt = None
    if state.known and (until := listed_until(icu, rules)):
        learnt = _from_log(icu.name, own, until, log_version(before_today=True))
    if learnt is None or learnt.is_thin:
        learnt = _from_history(own, _history_period(today), _history_version(rules)) or learnt
    if learnt is None or not state.known:
        return learnt
    if learnt.whole_icu and today - learnt.until <= LOG_IS_CURRENT:
        return learnt
    counts = census.Count.objects.filter(icu=icu, day__gt=max(today - RECENT, learnt.until))
    usual = learnt.experience.usual_occupancy
    if learnt.whole_icu:
        level = fmean([*counts.values_list("present", flat=True), *[usual] * OLD_LOG_AS_COUNTS])
    else:
        # The history lacks the patients without surgery, so the ICU is at least that full.
        counts = census.Count.objects.filter(icu=icu, day__gt=today - RECENT)
        level = max(usual, fmean(counts.values_list("present", flat=True) or [state.occupied]))
    return replace(learnt, experience=learnt.experience.matched_to(level))


def listed_until(icu: Unit, rules: Rules) -> date | None:
    """The last day up to whose end the ICU's list of stays is known to be right."""
    as_of = census.Listing.objects.filter(icu=icu).values_list("as_of", flat=True).first()
    if as_of is None:
        return None
    day = as_of.astimezone(rules.setup.zone).date()
    return min(day, rules.today) - timedelta(days=1)


def logged_stays(icu_name: str) -> Stays:
    log = load_icu_log(with_specialty=True)
    return Stays.from_log(log[log["unit"] == icu_name])


def runs_of(stays: Stays, until: date) -> list[Stays]:
    """The stays up to a day, split where the log has a gap. The latest come first."""
    days = np.unique(stays.came[stays.came <= until.toordinal()])
    runs = np.split(days, np.flatnonzero(np.diff(days) > GAP_DAYS) + 1) if len(days) else []
    return [stays.where((run[0] <= stays.came) & (stays.came <= run[-1])) for run in runs[::-1]]


@lru_cache(maxsize=16)
def _from_log(name: str, own: tuple[int, ...], listed: date, _version: str) -> Learnt | None:
    if not (runs := runs_of(logged_stays(name), listed)):
        return None
    long_enough = [run for run in runs if np.ptp(run.came) >= LEAST_DAYS]
    stays = (long_enough or runs)[0]
    until = date.fromordinal(stays.came.max())
    if (listed - until).days <= GAP_DAYS:
        until = listed
    experience = learn(_with_electives(stays, own), until)
    return Learnt(experience, until, whole_icu=True, is_thin=not long_enough)


def _history_version(rules: Rules) -> object:
    """The setup's own tells only of the cases that plans use."""
    recent = Case.objects.filter(surgery_date__gte=rules.today - RECENT, icu_patient=True)
    facts = recent.aggregate(Count("pk"), Sum("icu_nights")) | Case.objects.aggregate(Max("pk"))
    return rules.setup.history_version, rules.today, *facts.values()


def _history_period(today: date) -> tuple[date, date] | None:
    """Its last two years."""
    performed = Case.objects.performed().filter(surgery_date__lte=today).order_by("surgery_date")
    dates = performed.values_list("surgery_date", flat=True)
    if (last := dates.last()) is None:
        return None
    return max(dates[0], last - timedelta(days=LOOK_BACK - 1)), last


@lru_cache(maxsize=16)
def _from_history(
    specialties: tuple[int, ...], period: tuple[date, date] | None, _version: object
) -> Learnt | None:
    if period is None:
        return None
    first, last = period
    patients = Case.objects.performed().filter(surgery_date__range=period, icu_patient=True)
    rows: dict[bool, list[Row]] = {True: [], False: []}
    for pk, name, emergency, day, nights in patients.values_list(
        "specialty", "specialty__name", "emergency", "surgery_date", "icu_nights"
    ):
        came = datetime.combine(day, time())
        left = NOT_TOLD if nights is None else came + timedelta(days=min(nights, LONGEST_STAY))
        kind = AdmissionType.EMERGENCY if emergency else AdmissionType.ELECTIVE
        rows[pk in specialties].append((came, left, kind, name))
    everybody = Stays.from_rows(rows[True] + rows[False])
    if (everybody.left == NOT_TOLD).all():
        return None
    # Every ICU learns from all stays, but only its own specialties' patients come to it.
    experience = learn(everybody, last + RECENT, whole_icu=False)
    coming = everybody.where(np.arange(len(everybody)) < len(rows[True]))
    return Learnt(experience.with_arrivals(coming, first, last), last, whole_icu=False)


def _with_electives(stays: Stays, specialties: Collection[int]) -> Stays:
    """Where a log does not say who was planned, as many a day were as we know of.

    They would otherwise count twice: as bookings, and among the usual arrivals.
    """
    if not (stays.group == UNKNOWN).any():
        return stays
    since = date.fromordinal(max(stays.came.min(), stays.came.max() - LOOK_BACK))
    cases = Case.objects.performed_electives().filter(surgery_date__gte=since, icu_patient=True)
    bookings = Booking.objects.active().filter(day__gte=since)
    operated, booked = (
        Counter(
            map(date.toordinal, rows.filter(specialty__in=specialties).values_list(day, flat=True))
        )
        for rows, day in ((cases, "surgery_date"), (bookings, "day"))
    )
    missing = (operated | booked) - Counter(stays.came[is_planned(stays.group)].tolist())
    groups, unknown = stays.group.copy(), np.flatnonzero(stays.group == UNKNOWN)
    # Planned patients come from theatre in the early afternoon.
    for stay in unknown[np.argsort(abs(stays.minute_in[unknown] - 14 * 60), kind="stable")]:
        if missing[day := int(stays.came[stay])] > 0:
            missing[day] -= 1
            groups[stay] = ELECTIVE
    return replace(stays, group=groups)
