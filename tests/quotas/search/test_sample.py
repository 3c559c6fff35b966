import numpy as np
import pytest

from quotas.search.effort import Effort
from quotas.search.moves import Leeway, after
from quotas.search.sample import Sample, Trial
from simulation import Demand
from tests.support.cycle_peaks import cycle_peak
from tests.support.small_hospitals import at_random


@pytest.mark.parametrize(("seed", "weeks"), [(0, 1), (1, 1), (2, 2), (3, 4)])
def test_a_sample_has_the_simulated_peak_of_the_cycle_before_and_after_steps(seed, weeks):
    hospital = at_random(seed, weeks=weeks, halves=True)
    total = hospital.places().total
    table = np.minimum(total, 2)
    leeway = Leeway(0 * total, total, total.sum(axis=0))

    def simulated(table):
        return pytest.approx(cycle_peak(hospital, table), rel=0.007)

    with Sample(hospital, table.sum(axis=1), Demand.OBSERVED, 100_000, 1, Effort()) as sample:
        trial = Trial(sample, table)
        assert trial.peak == simulated(table)
        for _ in range(6):
            step = leeway.steps(table)[-1]
            foreseen = trial.peak + trial.change(step)
            trial.apply(step)
            table = after(table, step)
            assert trial.peak == pytest.approx(foreseen)
        assert trial.peak == simulated(table)
