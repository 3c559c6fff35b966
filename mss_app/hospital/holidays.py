"""Public holidays of a region such as "DE" or "DE-BY", from the `holidays` package."""

import re
from datetime import date
from functools import cache, lru_cache

import holidays
from django.utils.translation import get_language
from holidays.registry import COUNTRIES

from mss_app.hospital.models import Setup
from simulation.messages import Message

PUBLIC = "public"
OPEN_DAYS = ("school", "workday")
"""Categories of days on which people work as usual."""
CATEGORY_NAMES = {
    "bank": Message("Bank holidays"),
    "catholic": Message("Catholic holidays"),
    "de_facto": Message("Customary days off"),
    "government": Message("Days off in the public service"),
    "half_day": Message("Half holidays"),
    "optional": Message("Optional holidays"),
    "protestant": Message("Protestant holidays"),
    "unofficial": Message("Unofficial holidays"),
}


def public_holidays(setup: Setup, first: date, last: date) -> dict[date, str]:
    """The holidays from `first` to `last`, named in the user's language where possible."""
    if not is_region(setup.holiday_region):
        return {}
    region, chosen = setup.holiday_region, setup.holiday_categories
    return _holidays(region, (PUBLIC, *(c for c in categories(region) if c in chosen)), first, last)


def further_holidays(region: str, first: date, last: date) -> dict[str, dict[date, str]]:
    """By category, the days that it would add to the public holidays, if there are any."""
    if not is_region(region):
        return {}
    public = _holidays(region, (PUBLIC,), first, last)
    found = {each: _holidays(region, (each,), first, last) for each in categories(region)}
    added = {
        each: {d: n for d, n in days.items() if d not in public} for each, days in found.items()
    }
    return {category: days for category, days in added.items() if days}


def categories(region: str) -> tuple[str, ...]:
    """Those beside the public holidays that a hospital may close on, such as "catholic"."""
    return _categories(region.partition("-")[0]) if is_region(region) else ()


def category_name(category: str) -> Message | str:
    return CATEGORY_NAMES.get(category, category.replace("_", " ").capitalize())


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


@cache
def _categories(country: str) -> tuple[str, ...]:
    supported = holidays.country_holidays(country).supported_categories
    return tuple(each for each in supported if each != PUBLIC and each not in OPEN_DAYS)


def _holidays(region: str, kinds: tuple[str, ...], first: date, last: date) -> dict[date, str]:
    language = (get_language() or "en")[:2]
    return {
        day: name
        for year in range(first.year, last.year + 1)
        for day, name in _holidays_of_year(region, kinds, year, language)
        if first <= day <= last
    }


@lru_cache(maxsize=256)
def _holidays_of_year(
    region: str, kinds: tuple[str, ...], year: int, language: str
) -> tuple[tuple[date, str], ...]:
    country, _dash, subdivision = region.partition("-")
    known = holidays.country_holidays(country)
    if not known.start_year <= year <= known.end_year:
        return ()
    wanted = (each for each in known.supported_languages if each.startswith(language))
    calendar = holidays.country_holidays(
        country,
        subdivision or None,
        years=year,
        language=next(wanted, known.default_language),
        categories=kinds,
    )
    return tuple(sorted(calendar.items()))
