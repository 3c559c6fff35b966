from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

from simulation import HospitalSettings, Unit, build_hospital, simulate
from simulation.settings import ICU_STAFFING
from tests.support.histories import case, history
from tests.support.small_hospitals import by_hand, schedule, specialty


def mondays_with_two_electives_and_on_average_one_emergency(beds):
    """The emergencies belong to a specialty without a block, and stay for two nights."""
    electives = [case("A", 7 * week, icu=1) for week in range(4)] * 2
    emergencies = [case("B", 7, icu=2, emergency=True)] * 4
    settings = HospitalSettings(units=(Unit("ICU", True, ICU_STAFFING, beds),))
    return build_hospital(history(*electives, *emergencies), schedule("A"), settings)


def test_emergencies_come_at_their_weekdays_rate_and_add_to_the_beds_alone():
    simulated = simulate(mondays_with_two_electives_and_on_average_one_emergency(None))
    risk = simulated.bed_risk["ICU"]
    assert risk.mean == pytest.approx([3, 1, 0, 0, 0, 0, 0], abs=0.02)
    assert risk.quantiles["95"][:2] == [2 + poisson(1).ppf(0.95), poisson(1).ppf(0.95)]
    assert simulated.peak_beds == 2
    assert risk.share_of_days_above_beds is risk.electives_finding_it_full_per_year is None


def test_days_above_the_beds_and_electives_without_one_follow_from_the_poisson_law():
    risk = simulate(mondays_with_two_electives_and_on_average_one_emergency(3)).bed_risk["ICU"]
    more_than = poisson(1).sf
    assert risk.share_of_days_above_beds == pytest.approx(
        (more_than(1) + more_than(3)) / 7, rel=0.03
    )
    assert risk.electives_finding_it_full_per_year == pytest.approx(
        (more_than(1) + more_than(2)) * 365.25 / 7, rel=0.03
    )


def test_an_icu_that_is_exactly_full_turns_nobody_away():
    hospital = by_hand(["A"], specialty("A", 2))
    icu, ward = hospital.units
    risk = simulate(replace(hospital, units=(replace(icu, beds=2), ward)), weeks=9).bed_risk["ICU"]
    assert (risk.share_of_days_above_beds, risk.electives_finding_it_full_per_year) == (0, 0)
    assert np.array(list(risk.quantiles.values()))[:, 0].tolist() == [2] * 7
