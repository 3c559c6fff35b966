import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from simulation.census import Census

patients = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 20)), max_size=12).map(sorted)


@given(st.lists(patients, min_size=1, max_size=4), st.booleans())
def test_flows_equal_a_count_of_each_patients_days_across_closed_weeks(weeks, in_order):
    census, flows, counted = Census(), [], np.zeros((3, 60))
    for week, stays in enumerate(weeks):
        days, nights = np.array(stays, dtype=np.int64).reshape(-1, 2).T
        if in_order:
            census.admit_in_order(np.bincount(days, minlength=7), nights)
        else:
            census.admit(days, nights)
        flows.append(census.close(7))
        for day, length in zip(7 * week + days[nights > 0], nights[nights > 0], strict=True):
            counted[0, day] += 1
            counted[1, day : day + length] += 1
            counted[2, day + length] += 1
    assert np.hstack(flows).tolist() == counted[:, : 7 * len(weeks)].tolist()
