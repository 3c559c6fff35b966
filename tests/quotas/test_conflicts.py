from hypothesis import given
from hypothesis import strategies as st

from quotas.limits.conflicts import minimal_conflict


@given(st.lists(st.frozensets(st.integers(0, 11), min_size=1), min_size=1, max_size=4))
def test_the_named_limits_conflict_and_none_of_them_can_be_spared(conflicts):
    def feasible(rules):
        return not any(conflict <= set(rules) for conflict in conflicts)

    named = set(minimal_conflict(list(range(12)), feasible))
    assert not feasible(named)
    assert all(feasible(named - {rule}) for rule in named)
