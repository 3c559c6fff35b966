"""How full an ICU really was."""

from datetime import date, time, timedelta

from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import dates
from mss_app.bookings.outlook.experience import GAP_DAYS, listed_until, logged_stays, runs_of
from mss_app.census.models import Count
from mss_app.hospital.models import Unit
from simulation.forecast.habits import WARM_UP

# Later than this, discharges and operations have changed the night's number.
MORNING_ENDS = time(11)


def occupancies(icu: Unit, first: date, rules: Rules) -> dict[date, int]:
    """The patients at the end of each day since `first` that the log or the next count tells."""
    found: dict[date, int] = {}
    if until := listed_until(icu, rules):
        stays = logged_stays(icu.name)
        for run in runs_of(stays, until):
            start = max(first, date.fromordinal(run.came.min() + WARM_UP))
            end = date.fromordinal(run.came.max())
            end = until if (until - end).days <= GAP_DAYS else end
            if start <= end:
                nights = stays.occupancy(start.toordinal(), end.toordinal()).tolist()
                found |= zip(dates(start, end), nights, strict=True)
    zone = rules.setup.zone
    for count in Count.objects.filter(icu=icu, day__gt=first):
        if count.at.astimezone(zone).time() < MORNING_ENDS:
            found[count.day - timedelta(days=1)] = count.present
    return found
