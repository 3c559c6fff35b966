import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.simpy_daily import DailyModel
from mss_app.reading import read_icu_log
from quotas import Options, Policy, score
from quotas.daily import DailyRun, daily_figures, estimates_of
from simulation import Demand, HospitalSettings, Unit, build_hospital, simulate
from simulation.daily.chains import run_chains
from simulation.daily.icu import Icu
from simulation.daily.lists import CappedList, QuotaLists, Release, Rules
from simulation.daily.patients import Patients, Span
from simulation.hospital import Unplanned
from simulation.replay import next_free_days
from simulation.settings import ICU_STAFFING
from simulation.workload import OCCUPANCY
from tests.support.bed_hospitals import busy, with_beds, with_habits
from tests.support.histories import reference_hospital
from tests.support.small_hospitals import at_random, by_hand, specialty


def patients_of(hospital, span, seed=0):
    return Patients(hospital, hospital.places().total, Demand.OBSERVED, span, seed)


def some_places(hospital):
    places = hospital.places()
    return replace(places, icu=(places.total + 2) // 3)


def levels_for(hospital, release, level=4.5):
    return {icu.name: level for icu in hospital.icus} if release == "standby" else None


def figures(hospital, places, release, levels=None, **options):
    options = Options(release="pool" if release == "pool" else "off", **options)
    return daily_figures(hospital, places, options, levels=levels)


def test_one_bed_and_one_patient_a_week_agree_with_the_exact_markov_chain():
    # A patient wishes for every other Monday, and unplanned ones stay two nights. So Monday is
    # blocked if one came on Sunday. The state is the list's length on Thursday.
    hospital = with_habits(by_hand(["A"], specialty("A", 1, max_per_block=1)), A=[[0], [1]])
    rate = 0.3
    unplanned = Unplanned(np.full(7, rate), np.array([0, 0, 1.0]))
    hospital = with_beds(replace(hospital, unplanned={"ICU": unplanned}), 1, reserve=0)
    blocked, size = 1 - math.exp(-rate), 80
    steps = np.zeros((size, size))
    for waiting, new, cancelled in product(range(size), (0, 1), (0, 1)):
        left = max(waiting + new - 1 + cancelled, 0) if waiting + new else 0
        steps[waiting, min(left, size - 1)] += 0.5 * (blocked if cancelled else 1 - blocked)
    settled = np.linalg.matrix_power(steps, 4096)[0]

    daily = figures(hospital, hospital.places(), "off", weeks=40_000)

    assert daily["cancelled"] == pytest.approx(blocked, abs=0.008)
    assert daily["pooled_delay_days"] == pytest.approx(7 * settled @ np.arange(size) / 0.5, 0.05)
    assert daily["on_wished_day"] == pytest.approx(settled[0] * (1 - blocked), abs=0.012)
    assert daily["mean_beds"] == pytest.approx(2 * rate + 0.5 / 7, rel=0.01)


@pytest.mark.parametrize(
    ("seed", "weeks", "release", "notice", "chance"),
    [
        (1, 1, "off", 2, 0.5),
        (2, 2, "pool", 1, 0.3),
        (4, 1, "standby", 2, 0.5),
        (7, 2, "standby", 6, 0.8),
    ],
)
def test_the_figures_are_those_of_a_plain_model_of_single_patients(
    seed, weeks, release, notice, chance
):
    hospital = busy(seed, weeks=weeks)
    places, levels = some_places(hospital), levels_for(hospital, release)
    ours = figures(
        hospital, places, release, levels, weeks=12_000, notice=notice, short_notice_chance=chance
    )
    plain = DailyModel(hospital, places, release, levels, notice=notice, chance=chance)
    assert ours["cancelled"] > 0.01
    for name, value in plain.figures(3000).items():
        low, high = ours["intervals"][name]
        # A quarter of the weeks has twice the error.
        assert value == pytest.approx(ours[name], abs=1.8 * (high - low)), name


def test_without_beds_current_agrees_with_the_first_simulator():
    hospital = at_random(5, rooms=3, weeks=2)
    daily = daily_figures(hospital, hospital.places(), Options(), policy=Policy.CURRENT)
    first = simulate(hospital, wards=False)
    assert (daily["cancelled"], daily["pooled_delay_days"], daily["on_wished_day"]) == (0, 0, 1)
    assert daily["peak_beds"] == pytest.approx(first.peak_beds, rel=0.01)
    for icu in hospital.icus:
        expected = first.mean_flows[icu.name][OCCUPANCY]
        assert daily["icus"][icu.name]["mean"] == pytest.approx(expected, abs=0.08)


def test_given_patients_get_the_days_of_the_replay():
    hospital = with_beds(busy(3, weeks=2), None)
    table, patients = some_places(hospital).icu, patients_of(hospital, Span(3, 0, 20))
    patients.wishes[:7] = 0  # their lists are fixed before the chains begin
    (totals,) = run_chains(patients, QuotaLists(patients, Rules(), [table]), record=True)
    for row, chain in product(range(len(table)), range(3)):
        wished = np.arange(patients.days).repeat(patients.wishes[: patients.days, row, chain])
        replayed = np.bincount(next_free_days(wished, table[row]), minlength=patients.days)
        operated = totals.operations[row].per_day.T.reshape(3, -1)[chain]
        assert operated.tolist() == replayed[: patients.days].tolist()
    assert totals.delay_days.any()


@settings(max_examples=15)
@given(
    seed=st.integers(0, 999),
    weeks=st.integers(1, 4),
    beds=st.integers(2, 9),
    rule=st.sampled_from([*Release, "cap"]),
    notice=st.integers(1, 10),
)
def test_nobody_is_lost_takes_a_reserve_bed_or_overfills_a_block(seed, weeks, beds, rule, notice):
    hospital = busy(seed, weeks=weeks, beds=beds)
    patients, total = patients_of(hospital, Span(4, 0, 16 // weeks), seed), hospital.places().total
    if rule == "cap":
        lists = CappedList(patients, notice, [2])
    else:
        lists = QuotaLists(patients, Rules(rule, notice), [some_places(hospital).icu], [[5, 5]])
    admit, fix, ahead, fixed_days = Icu.admit, lists.fix, [], []

    def watched_admit(icu, day, booked):
        before = icu._in_bed.count() + icu.unplanned.in_the_morning[day]
        operated = admit(icu, day, booked)
        assert (operated.sum(axis=0) == np.clip(beds - 1 - before, 0, booked.sum(axis=0))).all()
        return operated

    def watched_fix(today, day, *others):
        fixed_days.append(day)
        if booked := fix(today, day, *others):
            assert (booked.patients <= total[:, [day % total.shape[1]]]).all()
            assert rule != "cap" or booked.patients.sum(axis=0).max() <= 2
            ahead.append(booked.patients.sum() * (day >= patients.days))
        return booked

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Icu, "admit", watched_admit)
        patch.setattr(lists, "fix", watched_fix)
        (totals,) = run_chains(patients, lists)

    listed = len(lists._listed) if rule == "cap" else lists._listed.sum()
    wished = patients.wishes[: fixed_days[-1] + 1].sum()
    assert fixed_days == list(range(fixed_days[0], fixed_days[-1] + 1))
    assert wished == totals.operated.sum() + sum(ahead) + listed


def test_plans_side_by_side_have_the_figures_that_each_has_alone():
    hospital = with_beds(busy(2), None)
    patients, rules = patients_of(hospital, Span(8, 2, 20)), Rules(Release.STANDBY)
    tables, levels = [some_places(hospital).icu, 0 * hospital.places().icu], [[4, 3], [6, 5]]
    both = run_chains(patients, QuotaLists(patients, rules, tables, levels))
    (second,) = run_chains(patients, QuotaLists(patients, rules, tables[1:], levels[1:]))
    assert estimates_of(both[1]) == estimates_of(second) != estimates_of(both[0])


def test_a_requested_bed_that_stays_empty_is_still_needed_in_the_morning():
    hospital = with_habits(by_hand(["A . A . A"], specialty("A", 2, nights=0)), A=[[2]])
    daily = figures(with_beds(hospital, 2), hospital.places(), "off", weeks=200)
    assert (daily["cancelled"], daily["mean_beds"]) == (pytest.approx(1 / 3), 0)
    assert daily["pooled_delay_days"] == pytest.approx(1)


def test_a_list_that_grows_for_want_of_beds_is_flagged():
    hospital = with_habits(by_hand(["A"], specialty("A", 2)), A=[[2], [1]])
    daily = figures(with_beds(hospital, 2), hospital.places(), "off", weeks=500)
    assert (daily["endless"], daily["pooled_delay_days"]) == (["A"], None)
    assert not figures(with_beds(hospital, 3), hospital.places(), "off", weeks=500)["endless"]


def test_more_chains_than_run_at_once_are_all_counted(monkeypatch):
    monkeypatch.setattr("quotas.daily.CHAINS_AT_ONCE", 8)
    hospital = busy(1)
    run = DailyRun.of(
        hospital, some_places(hospital), Options(weeks=400), Policy.QUOTAS, {"ICU": 5}
    )
    assert run.totals.chains == 20
    assert run.totals.days_at[0].sum() == 7 * 400
    assert [len(each.stays) for each in run.totals.operations] == list(run.totals.operated.sum(1))


@pytest.fixture(scope="module")
def seoul(shared):
    cases, hospital, quotas = reference_hospital(shared, "seoul")
    log = read_icu_log(shared / "hospitals" / "seoul" / "icu-log.csv").stays
    units = HospitalSettings(units=(Unit("ICU", True, ICU_STAFFING, 20),))
    hospital = build_hospital(cases, hospital.schedule, units, icu_log=log)
    return hospital, replace(hospital.places(), icu=quotas)


@pytest.mark.parametrize(
    ("release", "level", "reference"),
    [
        (None, None, (0.1206, 0.50, 0.114, 0, 19.42)),
        ("off", None, (0.0381, 3.50, 0.086, 0, 18.92)),
        ("pool", None, (0.0574, 1.02, 0.099, 0.213, 19.16)),
        ("standby", 18, (0.0441, 1.09, 0.097, 0.202, 19.24)),
        ("standby", 16, (0.0370, 1.55, 0.088, 0.145, 19.14)),
    ],
)
def test_the_figures_are_those_of_a_separate_implementation(seoul, release, level, reference):
    hospital, places = seoul
    places = places if release else hospital.places()
    daily = figures(hospital, places, release, levels_for(hospital, release, level))
    names = ("cancelled", "pooled_delay_days", "unplanned_full", "short_notice", "peak_beds")
    roundings = (0.00005, 0.005, 0.0005, 0.0005, 0.005, 0.005)
    expected = zip((*names, "mean_beds"), (*reference, 15.54), roundings, strict=True)
    for name, value, rounding in expected:
        low, high = daily["intervals"][name]
        # The reference has a tenth of our variance, and is rounded to its last digit.
        margin = (high - low) / 2 * math.sqrt(1.1) + rounding
        assert daily[name] == pytest.approx(value, abs=margin), name


@pytest.mark.slow
def test_lists_with_few_places_to_spare_have_settled_before_they_are_counted(seoul):
    daily = figures(*seoul, "off", weeks=500_000)
    low, high = daily["intervals"]["pooled_delay_days"]
    # The reference has as many weeks, and so the same error.
    assert daily["pooled_delay_days"] == pytest.approx(3.50, abs=(high - low) / math.sqrt(2))


@pytest.mark.slow
def test_settled_scores_have_the_delay_of_a_separate_implementation(seoul):
    # One score alone is too rough to show a bias.
    scores = [score(*seoul, Options(seed=seed), settled=True)["daily"] for seed in range(9)]
    low, high = np.mean([each["intervals"]["pooled_delay_days"] for each in scores], axis=0)
    margin = (high - low) / 2 / math.sqrt(len(scores))
    assert (low + high) / 2 == pytest.approx(1.02, abs=margin + 0.005)


def test_the_delay_without_beds_is_that_of_a_separate_implementation(seoul):
    hospital, places = seoul
    low, high = figures(with_beds(hospital, None), places, "off")["intervals"]["pooled_delay_days"]
    assert low <= 1.94 <= high


def test_daily_caps_are_those_of_a_separate_implementation(seoul):
    patients = patients_of(seoul[0], Span.of(seoul[0], 20_000))
    runs = run_chains(patients, CappedList(patients, 2, [5, 6]))
    for totals, reference in zip(runs, [(0.050, 1.09), (0.066, 0.62)], strict=True):
        for name, value in zip(("cancelled", "pooled_delay_days"), reference, strict=True):
            low, high = estimates_of(totals)[name].interval
            assert low <= value <= high
