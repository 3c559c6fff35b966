"""Join census, experience, bookings and beds."""

from datetime import date, datetime, time, timedelta

from django.db.models import Min

from mss_app.bookings.calendar.days import Calendar, load_calendar
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.outlook import patients
from mss_app.bookings.outlook.days import Outlook, OutlookDay
from mss_app.bookings.outlook.experience import Learnt, experience_of
from mss_app.bookings.outlook.open_places import PAST, OpenPlaces
from mss_app.census.state import IcuState, closed_beds, states
from mss_app.plans.models import PublishedPlan
from simulation.forecast import DayAhead, State, forecast

DAYS = 14
FURTHEST = timedelta(weeks=8)


def outlooks(last: date | None = None, calendar: Calendar | None = None) -> dict[int, Outlook]:
    """By ICU id, from today to `last`. An ICU with nothing to learn from is missing.

    A caller who has loaded the calendar of all those days can hand it in.
    """
    rules = calendar.rules if calendar else Rules.load()
    today = rules.today
    last = min(max(last or today + timedelta(days=DAYS - 1), today), today + FURTHEST)
    if calendar is None:
        calendar = load_calendar(today, last, rules=rules) if rules.plans else Calendar(rules, {})
    found = {}
    for state in states():
        if learnt := experience_of(state, rules):
            found[state.icu.pk] = _outlook(state, learnt, OpenPlaces(state.icu, calendar), last)
    return found


def _outlook(state: IcuState, learnt: Learnt, places: OpenPlaces, last: date) -> Outlook:
    today, rules = state.today, places.calendar.rules
    booked_from = PublishedPlan.objects.aggregate(day=Min("first_day"))["day"] or date.max
    if state.as_of and state.as_of.date() > today - PAST:
        as_of = state.as_of.astimezone(rules.setup.zone)
        as_of = min(as_of, datetime.combine(today, time.max, as_of.tzinfo))
        start = patients.present(state, as_of)
        coming = list(patients.booked(state, as_of, last, rules))
    else:
        # Cases, and after them bookings, tell of the planned patients unless a gap lies between.
        if learnt.until + timedelta(days=3) >= booked_from and not learnt.whole_icu:
            booked_from = date.min
        booked_from = max(booked_from, today - PAST)
        start = State(datetime.combine(today - PAST, time()))
        coming = list(patients.without_census(state, min(booked_from, last), last, rules))
    coming += [*places.takers(), *places.standby_takers()]
    ahead = forecast(learnt.experience, start, coming, today, last, booked_from=booked_from)
    closed = closed_beds(state.icu, today, last)
    return Outlook(state, {day.date: _day(day, state, closed[day.date], places) for day in ahead})


def _day(day: DayAhead, state: IcuState, closed: int, places: OpenPlaces) -> OutlookDay:
    beds = None if state.beds is None else max(0, state.beds - closed)
    above = put_off = no_bed = None
    if beds is not None:
        above = day.occupancy.above(beds)
        put_off = day.chance_of_putting_off(beds - state.reserve)
        no_bed = day.chance_of_putting_off(beds - state.reserve, one_more=True)
    # Where the board knows the free beds, there is nothing to guess.
    if (spare := places.spare_beds(day.date, state)) is not None:
        put_off, no_bed = float(spare < 0), float(spare <= 0)
    return OutlookDay(
        day.date,
        beds,
        places.booked_on(day.date),
        places.open_on(day.date),
        day.occupancy.mean,
        *day.occupancy.band(),
        above,
        put_off,
        no_bed,
        committed=day.staying.mean + day.booked,
    )
