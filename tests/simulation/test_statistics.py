import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.stats import false_discovery_control, ttest_rel

from simulation.statistics import batch_means, benjamini_yekutieli, pair_tests, summarise


def test_whiskers_end_at_the_last_week_within_one_and_a_half_boxes():
    summary = summarise(np.array([1.0, 4, 5, 6, 7, 8, 9, 15, 16]))
    assert (summary.q1, summary.median, summary.q3) == (5, 7, 9)
    assert (summary.whisker_low, summary.whisker_high) == (1, 15)


def test_the_interval_covers_the_true_mean_of_correlated_weeks_19_times_in_20():
    runs = lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=(500, 4000)))
    covered = [summary.low < 0 < summary.high for summary in map(summarise, runs)]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.025)


def test_the_weeks_of_a_longer_cycle_are_not_mistaken_for_noise():
    assert batch_means(np.tile([1.0, 2, 6], 37), cycle_weeks=3).tolist() == [3] * 10


@given(st.lists(st.floats(0, 1), min_size=1, max_size=30))
def test_the_adjustment_is_scipys(p_values):
    expected = false_discovery_control(p_values, method="by")
    assert benjamini_yekutieli(p_values) == pytest.approx(expected)


def test_policies_are_tested_in_pairs_on_their_common_patients():
    before, after = [10.0, 20, 30, 40], [9.0, 18.9, 29.2, 38.9]
    (test,) = pair_tests({"current": {"icu": before}, "quotas": {"icu": after}})
    assert test.difference == pytest.approx(-1)
    assert test.p_value == pytest.approx(ttest_rel(before, after).pvalue)
    assert test.significant


def test_equal_policies_do_not_differ():
    tests = pair_tests({name: {"icu": [1.0, 2.0]} for name in "abc"})
    assert [(test.p_value, test.significant) for test in tests] == [(1, False)] * 3
