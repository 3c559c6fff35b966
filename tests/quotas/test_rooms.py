from quotas import Limits, PinnedBlock
from quotas.rooms import assign_rooms, count_blocks, moved_blocks
from simulation.schedule import Block
from tests.support.small_hospitals import by_hand, schedule, specialty


def assigned(present, wanted, limits=None):
    hospital = by_hand(present, *(specialty(name, 1) for name in "ABC"))
    counts = count_blocks(hospital, schedule(*wanted).blocks)
    return assign_rooms(hospital, limits or Limits(), counts)


def test_blocks_that_keep_their_day_keep_their_room():
    assert assigned(["A B", "B C", "C A"], ["C B", "C A", "B A"]) == schedule("C B", "B A", "C A")


def test_a_block_gives_way_to_one_that_may_use_no_other_room():
    limits = Limits(rooms={"C": ("OR 1",)})
    assert assigned(["A C", "B B"], ["A B", "C B"], limits) == schedule("C B", "A B")


def test_two_halves_share_a_room():
    assert assigned(["A/B C"], ["C B/A"]) in (schedule("C A/B"), schedule("C B/A"))


def test_counts_that_do_not_fit_give_no_schedule():
    assert assigned(["A B C"], ["A C", "B"]) is None
    assert assigned(["A B C"], ["B A C"], Limits((PinnedBlock("OR 1", 0, "A"),))) is None


def test_a_change_of_room_is_told_apart_from_a_change_of_day():
    assert moved_blocks(schedule("A A ."), schedule(". . A", ". A")) == [
        (Block("OR 1", 0, "A"), Block("OR 1", 2, "A")),
        (Block("OR 1", 1, "A"), Block("OR 2", 1, "A")),
    ]
