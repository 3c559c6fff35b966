from hypothesis import given
from hypothesis import strategies as st

from mss_app.hospital.grid import GridBlock, Layout
from mss_app.hospital.schedule_edits import merge
from simulation.schedule import Part


def whole_days(specialty_by_day, weeks=1):
    return Layout(tuple(GridBlock(1, *each) for each in sorted(specialty_by_day.items())), weeks)


@st.composite
def layouts(draw):
    weeks = draw(st.integers(1, 2))
    places = st.tuples(st.integers(1, 2), st.sampled_from([0, 1, 7][: weeks + 1]))
    shapes = st.sampled_from(
        [{Part.FULL: 1}, {Part.FULL: 2}, {Part.MORNING: 1}, {Part.MORNING: 2, Part.AFTERNOON: 1}]
    )
    blocks = (
        GridBlock(room, day, specialty, part)
        for (room, day), shape in draw(st.dictionaries(places, shapes)).items()
        for part, specialty in shape.items()
    )
    return Layout(tuple(sorted(blocks)), weeks)


def test_merging_keeps_both_changes_and_the_typed_one_where_they_clash():
    opened = whole_days({0: 1, 1: 1, 2: 1})
    typed, stored = whole_days({0: 2, 1: 2}), whole_days({0: 1, 1: 3, 2: 1, 3: 3})
    assert merge(opened, typed, stored) == whole_days({0: 2, 1: 2, 3: 3})


def test_a_block_typed_into_a_week_that_the_other_person_removed_is_kept():
    merged = merge(whole_days({0: 1}, 2), whole_days({0: 1, 8: 2}, 2), whole_days({0: 1}))
    assert merged == whole_days({0: 1, 8: 2}, 2)


@given(layouts(), layouts(), layouts())
def test_a_merge_is_a_valid_layout_that_holds_every_newly_typed_block(opened, typed, stored):
    merged = merge(opened, typed, stored)
    assert Layout.from_json(merged.to_json()) == merged
    assert set(typed.blocks) - set(opened.blocks) <= set(merged.blocks)
    assert merge(opened, opened, stored) == stored
    assert merge(opened, typed, opened) == typed
