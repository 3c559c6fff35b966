"""Public holidays of a region such as "DE" or "DE-BY", from the `holidays` package."""

import re
from datetime import date
from functools import cache, lru_cache

import holidays
from django.utils.translation import get_language
from holidays.registry import COUNTRIES

from mss_app.hospital.models import Setup


def public_holidays(setup: Setup, first: date, last: date) -> dict[date, str]:
    """The holidays from `first` to `last`, named in the user's language where possible."""
    if not is_region(setup.holiday_region):
        return {}
    language = (get_language() or "en")[:2]
    return {
        day: name
        for year in range(first.year, last.year + 1)
        for day, name in _holidays_of_year(setup.holiday_region, year, language)
        if first <= day <= last
    }


def is_region(region: str) -> bool:
    country, dash, subdivision = region.partition("-")
    return country in countries() and (not dash or subdivision in subdivisions(country))


def region_name(region: str) -> str:
    if not is_region(region):
        return region
    country, _dash, subdivision = region.partition("-")
    name = countries()[country]
    return f"{subdivisions(country)[subdivision]}, {name}" if subdivision else name


@cache
def countries() -> dict[str, str]:
    """Names by code. Read from the registry, since loading every country takes a second."""
    return {
        code: re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name) for name, code, *_ in COUNTRIES.values()
    }


@cache
def subdivisions(country: str) -> dict[str, str]:
    calendar = holidays.country_holidays(country)
    names = {code: name for name, code in reversed(calendar.subdivisions_aliases.items())}
    return {code: names.get(code, code) for code in calendar.subdivisions}


@lru_cache(maxsize=256)
def _holidays_of_year(region: str, year: int, language: str) -> tuple[tuple[date, str], ...]:
    country, _dash, subdivision = region.partition("-")
    known = holidays.country_holidays(country)
    if not known.start_year <= year <= known.end_year:
        return ()
    wanted = (each for each in known.supported_languages if each.startswith(language))
    calendar = holidays.country_holidays(
        country, subdivision or None, years=year, language=next(wanted, known.default_language)
    )
    return tuple(sorted(calendar.items()))
