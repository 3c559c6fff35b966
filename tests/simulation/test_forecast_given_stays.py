import numpy as np
import pytest
from scipy import stats

from simulation.forecast import Arrival, UsualArrivals, forecast_occupancy


def forecast(arrivals=(), usual=(), first_weekday=0, days=4, beds=None):
    return forecast_occupancy(arrivals, usual, first_weekday=first_weekday, days=days, beds=beds)


def test_a_known_stay_of_three_nights_since_yesterday_fills_a_bed_for_two_more_days():
    days = forecast([Arrival(-1, np.array([3]))])
    assert [(d.low, d.mean, d.high) for d in days] == [(1, 1, 1), (1, 1, 1), (0, 0, 0), (0, 0, 0)]


def test_an_open_place_counts_with_its_chance_and_not_before_its_day():
    days = forecast([Arrival(1, np.array([1, 2]), chance=0.5)])
    assert [day.mean for day in days] == [0, 0.5, 0.25, 0]


def test_two_patients_who_each_stay_on_half_the_time_exceed_one_bed_a_quarter_of_the_time():
    days = forecast([Arrival(0, np.array([1, 2]))] * 2, beds=1)
    assert [day.chance_above_beds for day in days] == [1, 0.25, 0, 0]


def test_sundays_emergencies_who_stay_two_nights_are_there_on_sunday_and_monday():
    sundays = UsualArrivals(np.array([0, 0, 0, 0, 0, 0, 3.0]), np.array([2]))
    days = forecast(usual=[sundays], first_weekday=5, beds=4)
    assert [day.mean for day in days] == [0, 3, 3, 0]
    assert days[1].chance_above_beds == pytest.approx(stats.poisson.sf(4, 3))
    assert [days[1].low, days[1].high] == stats.poisson.ppf([0.1, 0.9], 3).tolist()


def test_usual_arrivals_that_stop_today_drain_away():
    until_today = UsualArrivals(np.ones(7), np.array([3]), before=0)
    assert [day.mean for day in forecast(usual=[until_today])] == [2, 1, 0, 0]
