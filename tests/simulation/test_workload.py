from dataclasses import replace

import numpy as np
import pytest

from simulation import Weights
from simulation.settings import ICU_STAFFING
from simulation.workload import PeakRule, daily_staff, peak_terms

# Monday has the admissions, Tuesday the most patients, Wednesday the discharges.
FLOWS = np.array([[6, 1, 0, 0, 0, 0, 0], [6, 7, 0, 0, 0, 0, 0], [0, 0, 7, 0, 0, 0, 0]], float)


def test_each_shift_peaks_on_its_own_day():
    nurses, physicians = PeakRule(ICU_STAFFING, Weights())(FLOWS)
    assert nurses == pytest.approx(2 * (7 / 2.5 + 7 / 2.5 + 7 / 3.5))
    assert physicians == pytest.approx(3 * ((1.5 * 6 + 6) + 0.5 * 7 + 0.25 * 7) / 8)


def test_a_weekdays_own_shift_length_can_make_it_the_peak():
    hours = ((8.0,) * 3, (8.0,) * 3, (2.0, 8.0, 8.0), *((8.0,) * 3,) * 4)
    _, physicians = PeakRule(replace(ICU_STAFFING, shift_hours=hours), Weights())(FLOWS)
    assert physicians == pytest.approx(3 * (7 / 2 + (0.5 * 7 + 0.25 * 7) / 8))


def test_all_shifts_but_the_physicians_early_one_share_a_maximum():
    assert len(peak_terms(ICU_STAFFING, Weights())) == 2


def test_daily_staff_is_summed_over_shifts_without_weights():
    monday = daily_staff(ICU_STAFFING, FLOWS)[:, 0]
    assert monday == pytest.approx([6 / 2.5 + 6 / 2.5 + 6 / 3.5, (1.5 * 6 + 1.75 * 6) / 8])
