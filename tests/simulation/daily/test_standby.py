import json
from datetime import date, timedelta

import numpy as np
import pytest

from simulation.daily.standby import (
    Chances,
    Present,
    days_fixed,
    expected_occupancy,
    list_fixed_on,
    next_in_turn,
    standby_places,
)
from tests.support.bed_hospitals import busy

MONDAY, TUESDAY, WEDNESDAY = (date(2025, 1, 6) + timedelta(days) for days in range(3))
CHANCES = Chances(
    {None: np.array([0.8, 0.5, 0.25, 0]), "A": np.array([1, 0.6, 0.3, 0.15, 0])},
    np.array([2.0, 4, 9, 0, 0, 0, 0]),
    {"A": 3},
)
UNPLANNED_TO_COME = 2 * 0.25 + 4 * 0.5


@pytest.mark.parametrize(
    ("present", "booked", "adds"),
    [
        ([], [], 0),
        ([], [("A", WEDNESDAY), ("A", TUESDAY), ("A", WEDNESDAY + timedelta(1))], 1.6),
        ([Present("A", MONDAY)], [], 0.3),
        ([Present("A", MONDAY - timedelta(1))], [], 0.15 / 0.6),
        ([Present(None, MONDAY - timedelta(1))], [], 0),
        ([Present("A", MONDAY, leaves=WEDNESDAY), Present("A", MONDAY, date.max)], [], 1),
        ([Present("A", MONDAY - timedelta(40))], [], 1),
        ([Present("New", MONDAY)], [], 0.3),
    ],
)
def test_each_patient_adds_the_chance_of_being_there(present, booked, adds):
    expected = expected_occupancy(CHANCES, MONDAY, WEDNESDAY, present, booked)
    assert expected == pytest.approx(UNPLANNED_TO_COME + adds)


@pytest.mark.parametrize(("level", "places"), [(0, 0), (3.4, 0), (3.5, 1), (6, 3)])
def test_whole_places_open_up_to_the_level(level, places):
    assert standby_places(CHANCES, level, MONDAY, WEDNESDAY, [], []) == places


def test_the_longest_list_for_its_size_goes_first_and_on_a_tie_the_first_name():
    lists, means = {"c": 9, "b": 3, "A": 1}, {"c": 9.0, "b": 0.9, "A": 0.3}
    assert [next_in_turn(lists, means, names) for names in ("cbA", "cb", "")] == ["A", "b", None]


def test_thursday_fixes_the_weekend_and_monday():
    assert days_fixed(2) == [[2], [2], [2], [2, 3, 4], [4], [], []]
    assert list_fixed_on(MONDAY, 1) == MONDAY - timedelta(3)


def test_chances_come_back_from_json():
    chances = Chances.of(busy(1), "ICU")
    again = Chances.from_json(json.loads(json.dumps(chances.to_json())))
    assert again.to_json() == chances.to_json()
    assert again.of_coming(None, 0) == pytest.approx(0.8)
