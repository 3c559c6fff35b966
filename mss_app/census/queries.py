"""Asked by every page and booking, and in SQL because the ORM is slow to word them."""

from datetime import date, datetime

from mss_app.census.models import ClosedBeds, Count, Listing, Stay
from mss_app.hospital.models import Specialty, Unit


def present(at: datetime) -> list[Stay]:
    """As `Stay.objects.present`, longest stay first."""
    stays = "SELECT * FROM census_stay WHERE counts AND left_at"
    found = Stay.objects.raw(f"{stays} IS NULL UNION ALL {stays} > %s", [at])
    return sorted((each for each in found if each.in_time <= at), key=lambda s: (s.in_time, s.pk))


def with_specialties(stays: list[Stay]) -> list[Stay]:
    if any(each.specialty_id for each in stays):
        known = {
            each.pk: each for each in Specialty.objects.raw("SELECT * FROM hospital_specialty")
        }
        for each in stays:
            each.specialty = known.get(each.specialty_id or 0)
    return stays


def listings() -> dict[int, Listing]:
    return {each.icu_id: each for each in Listing.objects.raw("SELECT * FROM census_listing")}


def last_count(icu: Unit) -> Count | None:
    sql = "SELECT * FROM census_count WHERE icu_id = %s ORDER BY day DESC LIMIT 1"
    return next(iter(Count.objects.raw(sql, [icu.pk])), None)


def closures(first: date, last: date) -> list[ClosedBeds]:
    sql = 'SELECT * FROM census_closedbeds WHERE "first" <= %s AND "last" >= %s'
    return list(ClosedBeds.objects.raw(sql, [last, first]))
