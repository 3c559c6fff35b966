from dataclasses import replace

import numpy as np
import pytest

from mss_app.reading import read_icu_log
from quotas import LimitConflict, Limits, Options, PlaceLimit, compare, mend, optimise, score
from quotas.limits import NO_LIMITS
from quotas.outcome import against, policy_result
from quotas.standby.search import Search
from simulation import HospitalSettings, Unit
from simulation.settings import ICU_STAFFING
from tests.support.bed_hospitals import busy, tight, with_beds
from tests.support.histories import reference_hospital

HOSPITAL = tight()
OPTIONS = Options(weeks=10_000, effort=0.1, time_limit=600)


def result(plan, hospital=HOSPITAL, limits=NO_LIMITS, options=OPTIONS):
    today = policy_result(hospital, optimise(hospital, "current"), options)[0]
    return against(policy_result(hospital, plan, options, limits=limits)[0], today)


@pytest.fixture(scope="module")
def plan():
    return optimise(HOSPITAL, "standby", options=OPTIONS)


def test_it_halves_the_cancellations_within_every_limit(plan):
    figures = result(plan)
    assert figures["daily"]["cancelled_change"] < -0.5
    assert (figures["broken_limits"], figures["timed_out"]) == ([], False)
    assert (figures["daily"]["release"], list(figures["daily"]["levels"])) == ("standby", ["ICU"])


def test_its_workload_counts_the_patients_on_standby_too(plan):
    none = replace(plan.places, icu=0 * plan.places.icu)
    figures = result(replace(plan, places=none, levels={"ICU": 30}))
    nights = sum(s.icu_patients_per_cycle * s.icu_stays[0, 0] for s in HOSPITAL.specialties)
    assert sum(figures["daily_load"]["ICU"]["patients"]) == pytest.approx(nights, rel=0.02)
    assert figures["too_few_places"] == []
    assert "max_short_notice" in [broken["limit"] for broken in figures["broken_limits"]]


@pytest.mark.slow
def test_the_same_seed_gives_the_same_plan(plan):
    again = optimise(HOSPITAL, "standby", options=OPTIONS)
    assert (again.places.icu.tolist(), again.levels) == (plan.places.icu.tolist(), plan.levels)


@pytest.mark.slow
def test_the_managers_limits_and_a_specialtys_own_delay_are_kept():
    limits = Limits(
        places=(PlaceLimit("A", (0,), maximum=0), PlaceLimit("B", (2,), minimum=2)),
        daily_icu_total=dict.fromkeys(range(7), 3),
        max_delay_days={"B": 1.2},
    )
    figures = result(optimise(HOSPITAL, "standby", limits, OPTIONS), limits=limits)
    assert figures["broken_limits"] == []
    assert figures["daily"]["delay_days"]["B"] < 1.3


@pytest.mark.slow
def test_limits_that_no_plan_meets_are_named_with_their_figures():
    options = replace(OPTIONS, max_delay_days=0.01, effort=0.05)
    figures = result(optimise(HOSPITAL, "standby", options=options), options=options)
    delays = [each for each in figures["broken_limits"] if each["limit"] == "max_delay_days"]
    assert [each["specialty"] for each in delays] == ["A", "B"]
    assert all(0.01 < each["value"] <= each["would_work"] < 1 for each in delays)


def test_limits_that_contradict_each_other_are_refused():
    limits = Limits(places=(PlaceLimit("A", (0,), minimum=2),), daily_icu_total={0: 1})
    with pytest.raises(LimitConflict, match="at least 2 on Monday"):
        optimise(HOSPITAL, "standby", limits)


def test_a_plan_that_fits_is_not_mended_and_one_with_a_long_delay_is(plan):
    table, levels = plan.places.icu, plan.levels
    same = mend(HOSPITAL, table, options=OPTIONS, levels=levels)
    assert (same.places.icu.tolist(), same.levels) == (table.tolist(), levels)
    limits = Limits(max_delay_days={"A": 0.6 * result(plan)["daily"]["delay_days"]["A"]})
    mended = mend(HOSPITAL, table, limits, OPTIONS, levels=levels)
    assert np.count_nonzero(mended.places.icu != table) <= 2
    assert result(mended, limits=limits)["broken_limits"] == []


@pytest.mark.slow
def test_close_to_a_table_no_cell_changes_for_less_than_the_toll(plan, monkeypatch):
    monkeypatch.setattr("quotas.standby.planner.CHANGE_TOLL", 1.0)
    table = plan.places.icu
    pin = Limits(places=(PlaceLimit("B", (1,), table[1, 1] + 1, table[1, 1] + 1),))
    close = optimise(HOSPITAL, "standby", pin, OPTIONS, close_to=table, levels=plan.levels)
    assert np.argwhere(close.places.icu != table).tolist() == [[1, 1]]


@pytest.mark.slow
@pytest.mark.parametrize("beds", [6, None])
def test_two_icus_and_two_weeks_get_a_level_each(beds):
    hospital = with_beds(busy(2, weeks=2), beds)
    options = replace(OPTIONS, max_list_change=10)
    plan = optimise(hospital, "standby", options=options)
    figures = score(hospital, plan.places, options, levels=plan.levels)
    assert list(plan.levels) == ["ICU", "Second ICU"]
    assert figures["broken_limits"] == []
    assert figures["daily"]["cancelled_change"] < -0.2 if beds else figures["peak_beds_change"] < 0


@pytest.mark.slow
def test_seoul_gets_a_standby_plan_that_cancels_at_most_three_and_a_half_percent(shared):
    cases, hospital, _ = reference_hospital(shared, "seoul")
    log = read_icu_log(shared / "hospitals" / "seoul" / "icu-log.csv").stays
    settings = HospitalSettings(units=(Unit("ICU", True, ICU_STAFFING, 20),))
    options = Options(policies=("standby",), time_limit=600)
    compared = compare(cases, hospital.schedule, settings, options=options, icu_log=log)
    assert compared["recommendation"]["policy"] == "standby"
    assert compared["policies"]["standby"]["daily"]["cancelled"] <= 0.035
    assert (compared["daily_cap"]["cap"], compared["daily_cap"]["cancels_fewer"]) == (5, False)


@pytest.mark.slow
def test_without_time_for_a_repair_the_last_plan_within_the_limits_stands_in(monkeypatch):
    def cut_short(search, starts, improve):
        run(search, starts, improve=False)
        search._effort.struck.set()
        return replace(starts[0], table=0 * starts[0].table)

    run = Search.run
    monkeypatch.setattr(Search, "run", cut_short)
    monkeypatch.setattr("quotas.standby.repair.MOST_ROUNDS", 0)
    figures = result(optimise(HOSPITAL, "standby", options=OPTIONS))
    assert (figures["timed_out"], figures["broken_limits"]) == (True, [])


def test_places_that_a_closed_day_takes_away_go_to_another_even_without_time():
    table = np.array([[4, 0, 0, 0, 0, 0, 0], [0, 1, 1, 0, 1, 0, 0]])
    closed = Limits(places=(PlaceLimit("A", (0,), maximum=0),))
    options = replace(OPTIONS, time_limit=0.1, max_list_change=10)
    mended = mend(HOSPITAL, table, closed, options, levels=0).places.icu
    assert mended[0].sum() >= 4
    assert mended[0, 0] == 0
