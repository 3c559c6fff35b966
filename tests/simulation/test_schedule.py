import pytest

from simulation import Block, InputError, Part, Schedule
from tests.support.small_hospitals import schedule


def test_a_half_block_counts_as_a_half():
    assert schedule("A A/B", "A").counts(["A", "B"])[:, :2].tolist() == [[2, 0.5], [0, 0.5]]


@pytest.mark.parametrize("part", list(Part))
def test_a_room_given_twice_is_refused_with_room_day_and_specialties(part):
    with pytest.raises(InputError, match="OR 1 is given twice on Tuesday of week 2, to A and to B"):
        Schedule((Block("OR 1", 8, "A"), Block("OR 1", 8, "B", part)), weeks=2)


def test_a_cycle_has_at_most_four_weeks():
    with pytest.raises(InputError, match="1 to 4 weeks"):
        Schedule((), weeks=5)


def test_a_block_lies_within_the_cycle():
    with pytest.raises(InputError, match="outside the cycle"):
        Schedule((Block("OR 1", 7, "A"),))
