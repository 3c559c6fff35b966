from datetime import date

import pytest
from django.utils import translation

from mss_app.accounts.audit_log import readable
from simulation.messages import Message


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (None, "(empty)"),
        (0, "0"),
        (False, "No"),
        ((2.5, 2.0, 3.5), "2.5 / 2 / 3.5"),
        (["book", Message("%(day)s off", day="Monday")], "book, Monday off"),
        ({"Mon": 2}, "Mon: 2"),
        (date(2025, 3, 4), "4 Mar 2025"),
        ("2025-03-04", "4 Mar 2025"),
        ("2025-13-04", "2025-13-04"),
    ],
)
def test_values_read_as_people_write_them(value, text):
    with translation.override("en-gb"):
        assert readable(value) == text


def test_numbers_follow_the_readers_language():
    with translation.override("de"):
        assert readable([2.5, 3]) == "2,5 / 3"
