from datetime import UTC, datetime

from django.utils.formats import date_format


def test_english_pages_use_the_24_hour_clock():
    moment = datetime(2026, 3, 2, 16, 5, tzinfo=UTC)
    assert date_format(moment, "DATETIME_FORMAT") == "2 Mar 2026, 16:05"
