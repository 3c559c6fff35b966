from collections import Counter
from datetime import timedelta
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from mss_app.bookings.calendar.shortage import Rationing
from tests.support.bookings import MON

ROWS = st.lists(st.lists(st.integers(0, 6), min_size=5, max_size=5), min_size=1, max_size=8)


@given(ROWS, st.integers(0, 99))
def test_over_any_number_of_weeks_rounding_gains_or_loses_a_specialty_less_than_two(rows, percent):
    rationing, share, got = Rationing(), Fraction(percent, 100), Counter()
    for weeks in range(1, 13):
        week = {
            (MON + timedelta(weeks=weeks, days=day), specialty): quota
            for specialty, row in enumerate(rows)
            for day, quota in enumerate(row)
        }
        for cell, quota in rationing.scale(week, share).items():
            assert abs(quota - share * week[cell]) < 1
            got[cell[1]] += quota
        assert got.total() == int(share * weeks * sum(week.values()))
        assert all(abs(got[pk] - share * weeks * sum(row)) < 2 for pk, row in enumerate(rows))


def test_rounding_takes_the_weekdays_in_turn():
    rationing, kept = Rationing(), []
    for week in range(5):
        days = [MON + timedelta(days=7 * week + day) for day in range(5)]
        scaled = rationing.scale({(day, 1): 1 for day in days}, Fraction(1, 5))
        kept += [day.weekday() for (day, _specialty), places in scaled.items() if places]
    assert sorted(kept) == [0, 1, 2, 3, 4]
