from datetime import date

import pytest
from django.utils import translation

from mss_app.accounts.actors import SYSTEM
from mss_app.hospital.general import change_setup
from mss_app.hospital.holidays import is_region, public_holidays, region_name
from mss_app.hospital.models import Setup
from mss_app.refusals import Refusal

NEW_YEAR = (date(2025, 12, 26), date(2026, 1, 6))


def test_epiphany_is_a_holiday_in_bavaria_but_not_in_all_of_germany():
    national = [date(2025, 12, 26), date(2026, 1, 1)]
    assert list(public_holidays(Setup(holiday_region="DE"), *NEW_YEAR)) == national
    assert list(public_holidays(Setup(holiday_region="DE-BY"), *NEW_YEAR)) == [
        *national,
        date(2026, 1, 6),
    ]


@pytest.mark.parametrize(("language", "name"), [("de", "Neujahr"), ("en-gb", "New Year's Day")])
def test_holidays_are_named_in_the_users_language(language, name):
    with translation.override(language):
        assert public_holidays(Setup(holiday_region="DE"), *NEW_YEAR)[date(2026, 1, 1)] == name


@pytest.mark.parametrize("region", ["", "XX", "DE-XX", "DE-"])
def test_there_are_no_holidays_without_a_known_region(region):
    assert not is_region(region)
    assert public_holidays(Setup(holiday_region=region), *NEW_YEAR) == {}


@pytest.mark.parametrize("day", [date.min, date.max])
def test_years_outside_the_calendar_have_no_holidays(day):
    assert public_holidays(Setup(holiday_region="DE-BY"), day, day) == {}


def test_a_region_is_named_with_its_country():
    assert region_name("DE-BY") == "Bayern, Germany"
    assert region_name("GB") == "United Kingdom"


def test_bavaria_can_add_15_august_and_loses_it_with_the_country(as_manager):
    day = date(2025, 8, 15)
    page = as_manager.get("/hospital/holidays/", {"country": "DE", "holiday_region": "DE-BY"})
    assert "Catholic holidays: Assumption Day" in page.text
    assert "school" not in page.text
    change_setup({"holiday_region": "DE-BY"}, by=SYSTEM)
    assert not public_holidays(Setup.load(), day, day)
    change_setup({"holiday_categories": ["catholic"]}, by=SYSTEM)
    assert public_holidays(Setup.load(), day, day) == {day: "Assumption Day"}
    with pytest.raises(Refusal, match="further holidays on offer"):
        change_setup({"holiday_categories": ["school"]}, by=SYSTEM)
    change_setup({"holiday_region": "GB"}, by=SYSTEM)
    assert Setup.load().holiday_categories == []
