from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from simulation import InputError
from simulation.example import example_hospital
from simulation.forecast import (
    Backtest,
    Patient,
    State,
    Stays,
    backtest,
    forecast,
    forecast_from_log,
    learn,
)
from simulation.forecast.distribution import distributions
from simulation.forecast.stays import STILL_THERE

MONDAY = date(2025, 6, 2)
ELECTIVE, MEDICAL = "elective surgery", "medical"


def day(offset):
    return MONDAY + timedelta(days=offset)


def at(offset, hour=0):
    return datetime.combine(day(offset), time(hour))


def daily(nights, kind=ELECTIVE, specialty="", each=4, days=700):
    """So many patients a day until Sunday, who come at 14 and leave at 10 o'clock."""
    return [
        (at(came, 14), at(came + nights, 10), kind, specialty) for came in range(-days, 0)
    ] * each


def learnt(rows):
    return learn(Stays.from_rows(rows), day(-1), whole_icu=False)


def ahead(experience, state, bookings=(), first=0, last=4, **more):
    return forecast(experience, state, bookings, day(first), day(last), **more)


def means(*args, **kwargs):
    found = [each.occupancy.mean for each in ahead(*args, **kwargs)]
    return pytest.approx(found, abs=0.06, rel=0.02)


@pytest.fixture(scope="module")
def three_nights():
    return learnt(daily(3))


@pytest.fixture(scope="module")
def log():
    return example_hospital(weeks=17).icu_log


class TestPatients:
    def test_the_nights_so_far_decide_how_long_a_patient_stays_on(self):
        experience = learnt(daily(1) + daily(5))
        assert means(experience, State(at(0), [Patient(day(-1))])) == [0.5, 0.5, 0.5, 0.5, 0]
        assert means(experience, State(at(0), [Patient(day(-2))])) == [1, 1, 1, 0, 0]

    def test_unfinished_stays_count_for_as_long_as_they_have_lasted(self):
        finished = [(at(-20, 14), at(-19, 10), ELECTIVE, "")] * 500
        unfinished = [(at(-20, 14), STILL_THERE, ELECTIVE, "")] * 500
        found = means(learnt(finished + unfinished), State(at(0)), [Patient(day(0))])
        assert found == [1, 0.5, 0.5, 0.5, 0.5]

    def test_a_day_that_the_icu_entered_is_believed_until_it_has_passed(self, three_nights):
        def leaving_on(offset):
            return means(three_nights, State(at(0), [Patient(day(-1), leaves=day(offset))]))

        assert leaving_on(0) == [0, 0, 0, 0, 0]
        assert leaving_on(4) == [1, 1, 1, 1, 0]
        assert leaving_on(-1) == [1, 1, 0, 0, 0]

    def test_whoever_is_still_there_in_the_evening_stays_the_night(self):
        experience = learnt(daily(1) + daily(2))
        morning, evening = (State(at(0, hour), [Patient(day(-1))]) for hour in (7, 20))
        assert means(experience, morning, last=0) == [0.5]
        assert means(experience, evening, last=0) == [1]

    def test_nobody_is_expected_to_leave_on_sundays_where_nobody_ever_does(self):
        random = np.random.default_rng(1)
        rows = []
        for came in np.arange(-400, 0).repeat(6).tolist():
            left = came + int(random.geometric(0.3))
            while day(left).weekday() == 6:
                left += int(random.geometric(0.3))
            rows.append((at(came, 14), at(left, 10), ELECTIVE, ""))
        saturday, sunday = ahead(learnt(rows), State(at(5), [Patient(day(3))]), first=5, last=6)
        assert saturday.occupancy.mean == pytest.approx(0.7, abs=0.04)
        assert sunday.occupancy.mean > 0.9 * saturday.occupancy.mean

    def test_counted_patients_have_the_usual_mix_of_nights(self, three_nights):
        assert means(three_nights, State(at(0), counted=12)) == [8, 4, 0, 0, 0]

    def test_those_counted_as_staying_are_there_tonight(self, three_nights):
        state = State(at(0, 7), counted=12, leaving=2)
        assert means(three_nights, state) == [10, 5, 0, 0, 0]
        assert ahead(three_nights, state)[0].occupancy.band() == (10, 10)


class TestBookings:
    def test_a_booking_stays_like_its_specialty_or_else_like_all(self):
        experience = learnt(daily(1, specialty="Eyes") + daily(4, specialty="Heart"))

        def of(name):
            return means(experience, State(at(0)), [Patient(day(1), specialty=name)])

        assert of("Eyes") == [0, 1, 0, 0, 0]
        assert of("Heart") == [0, 1, 1, 1, 1]
        assert of("New") == [0, 1, 0.5, 0.5, 0.5]

    @pytest.mark.parametrize("nights", [0, 1, 2, 7])
    def test_expected_nights_are_the_mean_stay(self, three_nights, nights):
        days = ahead(three_nights, State(at(0)), [Patient(day(0), nights=nights)], last=30)
        assert sum(each.occupancy.mean for each in days) == pytest.approx(nights, abs=0.01)

    def test_before_bookings_began_planned_patients_come_as_usual(self, three_nights):
        assert means(three_nights, State(at(-9)), booked_from=day(1)) == [12, 8, 4, 0, 0]

    def test_somebody_is_put_off_when_those_who_stay_and_the_booked_exceed_the_beds(self):
        experience = learnt(daily(1) + daily(2))
        state = State(at(0), [Patient(day(-1))] * 2)
        today, tomorrow = ahead(experience, state, [Patient(day(0), nights=0)], last=1)
        chances = [today.chance_of_putting_off(beds) for beds in (0, 1, 2, 3)]
        assert chances == pytest.approx([1, 0.75, 0.25, 0], abs=0.02)
        assert today.chance_of_putting_off(3, one_more=True) == pytest.approx(0.25, abs=0.02)
        assert tomorrow.chance_of_putting_off(0) == 0
        assert tomorrow.chance_of_putting_off(0, one_more=True) == pytest.approx(1)

    def test_an_open_place_counts_with_its_chance(self, three_nights):
        (today,) = ahead(three_nights, State(at(0)), [Patient(day(0), chance=0.3)], last=0)
        assert today.chance_of_putting_off(0) == pytest.approx(0.3)


class TestUnplanned:
    def test_an_old_census_starts_days_back_and_is_less_sure(self):
        experience = learnt(daily(3, MEDICAL))
        fresh, stale = (ahead(experience, State(at(n), counted=12, leaving=4))[0] for n in (0, -2))
        assert stale.occupancy.mean == pytest.approx(fresh.occupancy.mean, abs=0.3)
        assert np.ptp(stale.occupancy.band()) > np.ptp(fresh.occupancy.band())

    def test_the_rate_follows_a_unit_that_has_doubled_two_months_ago(self):
        experience = learnt(daily(1, MEDICAL) + daily(1, MEDICAL, days=60))
        assert ahead(experience, State(at(0)))[0].unplanned == pytest.approx(8, abs=0.5)

    def test_counts_make_up_for_patients_whom_the_history_lacks(self, three_nights):
        experience = three_nights.matched_to(30)
        found = ahead(experience, State(at(0)), first=40, last=40, booked_from=day(99))
        assert found[0].occupancy.mean == pytest.approx(30, abs=0.3)


def test_the_distribution_is_that_of_coins_and_a_poisson_count():
    (found,) = distributions(np.full((9, 1), 0.4), np.array([2.5]))
    exact = np.convolve(stats.binom.pmf(range(10), 9, 0.4), stats.poisson.pmf(range(20), 2.5))
    assert found.chances[:20] == pytest.approx(exact[:20])
    assert found.adjusted(0, 1).chances[:20] == pytest.approx(exact[:20])
    assert found.adjusted(1.5, 0.8).mean == pytest.approx(found.mean + 1.5, abs=0.01)


class TestFromLog:
    @pytest.mark.parametrize("days", [3, 25, 100])
    def test_cutting_a_log_at_a_day_changes_nothing_in_the_forecast_from_that_day(self, log, days):
        end = log["in_time"].min().normalize() + pd.Timedelta(days=days)
        cut = log[(log["in_time"] < end) | (log["admission_type"] == ELECTIVE)]
        cut = cut.assign(out_time=cut["out_time"].where(cut["out_time"] < end))
        last_day = end.date() - timedelta(days=1)
        whole, part = (forecast_from_log(each, last_day).days for each in (log, cut[::-1]))
        for one, other in zip(whole, part, strict=True):
            assert one.occupancy.chances.tolist() == other.occupancy.chances.tolist()

    def test_it_starts_from_the_last_admission_that_is_not_elective(self):
        found = forecast_from_log(Stays.from_rows(daily(3) + daily(1, MEDICAL)[:-2:700]))
        assert (found.at, found.present) == (day(-700), 8)
        assert [each.booked for each in found.days] == [4] * 14

    def test_a_single_stay_is_enough_to_go_on(self):
        found = forecast_from_log(Stays.from_rows([(at(0, 9), STILL_THERE, "", "")]))
        assert all(0 < each.occupancy.mean < 15 for each in found.days)

    @pytest.mark.parametrize("days_later", [100, 1000])
    def test_long_after_a_log_has_ended_the_icu_is_empty(self, days_later):
        stays = Stays.from_rows(daily(2, MEDICAL, each=1, days=60))
        found = forecast_from_log(stays, day(days_later))
        assert found.present == 0
        assert found.days[0].occupancy.mean < 0.3

    def test_a_log_that_cannot_be_used_says_why(self, log):
        with pytest.raises(InputError, match="no stays"):
            forecast_from_log(log[:0])
        with pytest.raises(InputError, match="end before they begin"):
            forecast_from_log(log.assign(out_time=log["in_time"] - pd.Timedelta(days=1)))
        with pytest.raises(InputError, match="begins on"):
            forecast_from_log(log, date(2001, 1, 1))
        with pytest.raises(InputError, match="98 to 3653 days"):
            backtest(log[:100])

    def test_the_back_test_repeats_each_days_forecast_beside_what_happened(self, log):
        days = backtest(log).days
        assert len(days) == 7 * (17 * 7 - 97)
        found, checked = days[9]
        again = forecast_from_log(log, found.date - timedelta(days=checked.ahead)).days
        assert checked.expected == pytest.approx(again[checked.ahead - 1].occupancy.mean)
        assert checked.actual == forecast_from_log(log, found.date).present


def test_on_four_real_icus_it_beats_the_plain_forecast_with_a_band_that_holds(shared):
    logs = sorted((shared / "icu-logs").glob("*.csv"))
    tests = [backtest(pd.read_csv(each, parse_dates=["in_time", "out_time"])) for each in logs]
    pooled = {a.ahead: a for a in Backtest([day for t in tests for day in t.days]).accuracy}
    assert pooled[1].days == 518
    assert [round(pooled[n].as_tonight, 2) for n in (1, 2, 3, 7)] == [2.49, 3.13, 3.48, 3.74]
    assert [round(pooled[n].recent_mean, 2) for n in (1, 2, 3, 7)] == [3.02, 3.09, 3.15, 3.26]
    for days_ahead, plain in {1: 2.10, 2: 2.57, 3: 2.82, 7: 3.09}.items():
        assert pooled[days_ahead].error < plain
    assert all(0.77 <= each.band_held <= 0.9 for each in pooled.values())
    assert all(0.77 <= np.mean([a.band_held for a in t.accuracy]) <= 0.9 for t in tests)
