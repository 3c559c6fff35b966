from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from quotas import Limits, Options, PlaceLimit, optimise, score
from quotas.theatre_lists import TheatreLists
from tests.support.small_hospitals import at_random, by_hand, specialty

HOSPITAL = by_hand(["A A"], specialty("A", 2, 3, max_per_block=4))
STEADY = Options(demand="steady")


def lists(hospital=HOSPITAL, standby=False):
    return TheatreLists(hospital, hospital.places().total, standby=standby)


def table(*quotas):
    return np.array([[*quotas, 0, 0, 0, 0, 0]])


@pytest.mark.parametrize(
    ("standby", "quotas", "monday"),
    [
        (False, (2, 0), 2 + 3 * 2 / 6),
        (False, (1, 0), 2 + 3 * 2 / 6),
        (True, (1, 0), 10 / 7 + 3 * (4 - 10 / 7) / 6),
        (True, (0, 0), 2.5),
        (True, (3, 1), 1.5 + 3 * 2.5 / 6),
    ],
)
def test_a_list_has_its_icu_patients_and_its_share_of_the_others(standby, quotas, monday):
    patients = lists(standby=standby).patients(table(*quotas))[0]
    assert patients[:2] == pytest.approx([monday, 5 - monday])


def test_a_score_shows_each_list_against_its_usual_size_and_names_one_that_is_too_long():
    places = replace(HOSPITAL.places(), icu=table(2, 0))
    figures = score(HOSPITAL, places, replace(STEADY, max_list_change=0.1, max_delay_days=7))
    assert figures["theatre_lists"]["A"]["change"][:3] == [0.2, -0.2, None]
    assert figures["theatre_lists"]["A"]["usual"][:3] == [2.5, 2.5, 0]
    (broken,) = figures["broken_limits"]
    assert (broken["limit"], broken["would_work"]) == ("max_list_change", 0.2)


def test_what_a_pin_forces_on_a_list_is_a_warning_and_no_broken_limit():
    limits = Limits(places=(PlaceLimit("A", (1,), maximum=0),))
    options = replace(STEADY, max_list_change=0.1, max_delay_days=7)
    plan = optimise(HOSPITAL, "quotas", limits, options, search=False)
    assert "20% from its usual size, not within 10%" in str(plan.warnings[0])
    assert score(HOSPITAL, plan.places, options, limits=limits)["broken_limits"] == []


@pytest.mark.parametrize("seed", range(6))
def test_quotas_keep_the_limit_or_come_as_close_as_any_table(seed):
    hospital = at_random(seed, days=4, halves=seed % 2)
    found = optimise(hospital, "quotas", options=Options(max_list_change=0.1), search=False).places
    for row, total in enumerate(found.total):
        rows = np.array(list(product(*(range(most + 1) for most in total))))
        tables = np.repeat(found.icu[None], len(rows), axis=0)
        tables[:, row] = rows
        worst = lists(hospital).worst(tables[rows.sum(axis=1) == found.icu[row].sum()])
        assert lists(hospital).worst(found.icu)[row] <= max(worst[:, row].min(), 0.1) + 1e-9
