import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from quotas.search.moves import Leeway, Move, after

tables = arrays(np.int64, (3, 7), elements=st.integers(0, 2))


@given(tables, tables, tables, arrays(np.int64, 7, elements=st.integers(0, 1)))
def test_no_run_of_allowed_steps_breaks_a_limit_or_loses_a_place(lowest, above, below, spare):
    table = start = lowest + above
    leeway = Leeway(lowest, start + below, start.sum(axis=0) + spare)
    steps = leeway.steps(start)
    assert all(leeway.allows(start, step) for step in steps)
    for step in steps:
        if leeway.allows(table, step):
            table = after(table, step)
            assert ((lowest <= table) & (table <= leeway.highest)).all()
            assert (table.sum(axis=0) <= leeway.daily_total).all()
    assert table.sum(axis=1).tolist() == start.sum(axis=1).tolist()


def test_full_days_leave_only_swaps():
    table = np.array([[1, 0], [0, 1]])
    leeway = Leeway(0 * table, np.ones_like(table), np.array([1, 1]))
    assert leeway.steps(table) == [(Move(0, 0, 1), Move(1, 1, 0))]
