"""Each story must end in the same stays, in whatever order and however often it is told."""

from datetime import UTC
from itertools import permutations
from random import Random

import pytest

from mss_app.feeds.corrections import standing_moves
from mss_app.feeds.hl7.adt import Adt, trigger_of
from mss_app.feeds.hl7.segments import read_segments
from mss_app.feeds.whereabouts import spells_of
from tests.support.hl7 import START, adt, hour

ON_WARD, INTO_ICU = adt("A01", "W", 0), adt("A02", "ICU", 10, pv1_6="W")
TO_WARD, HOME = adt("A02", "W", 30, pv1_6="ICU"), adt("A03", "ICU", 40)
FIRST = adt("A01", "W", 0, zbe=("m1", 0, None, "INSERT"))
SECOND = adt("A02", "ICU", 10, zbe=("m2", 10, None, "INSERT"))
LAST_ENDS = adt("A03", "ICU", recorded=41, zbe=("m2", 10, 40, "UPDATE"), pv1_45=40)

STORIES = {
    "through the ICU": ([ON_WARD, INTO_ICU, TO_WARD, adt("A03", "W", 40)], [(10, 30)]),
    "from bed to bed": ([INTO_ICU, adt("A02", "ICU", 12), HOME], [(10, 40)]),
    "back again": ([INTO_ICU, TO_WARD, adt("A02", "ICU", 35), HOME], [(10, 30), (35, 40)]),
    "readmitted at once": ([adt("A01", "ICU", 1), HOME, adt("A01", "ICU", 40)], [(1, None)]),
    "in and out at once": ([ON_WARD, INTO_ICU, adt("A02", "W", 10, pv1_6="ICU")], [(10, 10)]),
    "in and out, as the discharge shows": (
        [adt("A02", "ICU", 10), adt("A02", "W", 10), adt("A03", "W", 40)],
        [(10, 10)],
    ),
    "only planned": ([adt("A05", "ICU", 0), adt("A14", "ICU", 1), adt("A15", "ICU", 2)], []),
    "the location decides": ([adt("A04", "ICU", 1, pv1_2="O"), adt("A07", "W", 5)], [(1, 5)]),
    "an empty ward keeps it": ([INTO_ICU, adt("A06", "", 12)], [(10, None)]),
    "a cleared ward ends it": ([INTO_ICU, adt("A02", "", 12, pv1_3='""')], [(10, 12)]),
    "admission cancelled": (
        [ON_WARD, INTO_ICU, adt("A11", "ICU", 0, recorded=11)],
        [],
    ),
    "admitted again after that": (
        [adt("A01", "ICU", 0), adt("A11", "ICU", 0, recorded=1), adt("A01", "ICU", 0, recorded=2)],
        [(0, None)],
    ),
    "transfer in cancelled": ([ON_WARD, INTO_ICU, adt("A12", "W", 10, recorded=11)], []),
    "transfer out cancelled": (
        [ON_WARD, INTO_ICU, TO_WARD, adt("A12", "ICU", 30, recorded=31)],
        [(10, None)],
    ),
    "an earlier transfer cancelled": (
        [ON_WARD, INTO_ICU, TO_WARD, adt("A12", "W", 10, recorded=31)],
        [],
    ),
    "a cancellation without its target's time": (
        [ON_WARD, INTO_ICU, TO_WARD, adt("A12", "ICU", recorded=31)],
        [(10, None)],
    ),
    "two such cancellations": (
        [INTO_ICU, TO_WARD, adt("A02", "X", 31), *(adt("A12", recorded=n) for n in (32, 33))],
        [(10, None)],
    ),
    "a cancellation whose target is on its way": (
        [ON_WARD, INTO_ICU, adt("A12", "ICU", 30, recorded=31)],
        [(10, None)],
    ),
    "discharge cancelled": ([INTO_ICU, HOME, adt("A13", "ICU", 40, recorded=41)], [(10, None)]),
    "discharged again": (
        [INTO_ICU, HOME, adt("A13", "ICU", recorded=41), adt("A03", "ICU", 39, recorded=42)],
        [(10, 39)],
    ),
    "a discharge without its seconds": (
        [adt("A01", "ICU", "20260302100036"), adt("A03", "ICU", "202603021000", recorded=11)],
        [(10.01, 10.01)],
    ),
    "a discharge dated before the last transfer": (
        [ON_WARD, INTO_ICU, adt("A03", "ICU", 9, recorded=12)],
        [],
    ),
    "an update corrects the ward": ([ON_WARD, adt("A08", "ICU", recorded=1)], [(0, None)]),
    "an update tells of a lost transfer": ([INTO_ICU, adt("A08", "W", recorded=60)], [(10, 60)]),
    "an update ahead of its transfer": (
        [ON_WARD, adt("A08", "ICU", recorded=1), adt("A02", "ICU", 1.5)],
        [(1.5, None)],
    ),
    "an update that does not know of a transfer yet": (
        [ON_WARD, adt("A08", "W", recorded=11), adt("A02", "ICU", 10, recorded=12)],
        [(10, None)],
    ),
    "an update reopens nothing": ([INTO_ICU, HOME, adt("A08", "ICU", recorded=50)], [(10, 40)]),
    "an update opens nothing": ([adt("A08", "ICU", recorded=50)], []),
    "an update corrects the discharge": (
        [INTO_ICU, HOME, adt("A08", "ICU", recorded=50, pv1_45=38)],
        [(10, 38)],
    ),
    "an update from before a cancellation": (
        [ON_WARD, INTO_ICU, adt("A08", "ICU", recorded=13), adt("A12", "W", 10, recorded=14)],
        [],
    ),
    "an update outlasts a later discharge that is cancelled": (
        [ON_WARD, adt("A08", "ICU", recorded=8), HOME, adt("A13", "ICU", 40, recorded=41)],
        [(8, None)],
    ),
    "an update outlasts a later transfer that is cancelled": (
        [ON_WARD, adt("A08", "ICU", recorded=8), TO_WARD, adt("A12", "ICU", 30, recorded=31)],
        [(8, None)],
    ),
    "the visit is deleted": ([ON_WARD, INTO_ICU, adt("A23", "ICU", recorded=11)], []),
    "ZBE corrects a time": (
        [FIRST, SECOND, adt("A08", "ICU", recorded=20, zbe=("m2", 7, None, "UPDATE"))],
        [(7, None)],
    ),
    "ZBE corrects a ward in the past": (
        [FIRST, SECOND, adt("A08", "ICU", recorded=20, zbe=("m1", 0, 10, "UPDATE"))],
        [(0, None)],
    ),
    "ZBE deletes": (
        [FIRST, SECOND, adt("A08", "ICU", recorded=10, zbe=("m2", 10, None, "DELETE"))],
        [],
    ),
    "ZBE cancels, and the movement before goes on": (
        [
            SECOND,
            adt("A08", "ICU", recorded=30, zbe=("m2", 10, 30, "UPDATE")),
            adt("A02", "W", 30, zbe=("m3", 30, None, "INSERT")),
            adt("A12", "ICU", recorded=31, zbe=("m3", 30, None, "CANCEL")),
        ],
        [(10, None)],
    ),
    "ZBE of a plan": (
        [
            adt("A05", "ICU", recorded=0, zbe=("m1", 90, None, "INSERT")),
            adt("A08", "ICU", recorded=1, zbe=("m1", 95, None, "UPDATE")),
        ],
        [],
    ),
    "a discharge that updates the last movement": ([FIRST, SECOND, LAST_ENDS], [(10, 40)]),
    "that discharge cancelled": (
        [FIRST, SECOND, LAST_ENDS, adt("A13", "ICU", recorded=42, zbe=("m2", 10, None, "UPDATE"))],
        [(10, None)],
    ),
    "a discharge with an id of its own, corrected": (
        [
            SECOND,
            adt("A03", "ICU", 40, zbe=("m3", 40, None, "INSERT")),
            adt("A03", "ICU", recorded=45, zbe=("m3", 35, None, "UPDATE"), pv1_45=35),
        ],
        [(10, 35)],
    ),
}


def events_in(content):
    message = read_segments(content)
    return list(Adt(message, trigger_of(message), UTC, hour(999), False).events())


def icu_spells(events):
    def hours(moment):
        return moment and (moment.replace(tzinfo=None) - START).total_seconds() / 3600

    spells = spells_of(standing_moves(events))
    return [(hours(each.start), hours(each.end)) for each in spells if each.ward == "ICU"]


@pytest.mark.parametrize("name", STORIES)
def test_a_story_ends_right_in_any_order(name):
    messages, expected = STORIES[name]
    for order in permutations(map(events_in, messages)):
        assert icu_spells([event for events in order for event in events]) == expected


@pytest.mark.parametrize("name", STORIES)
def test_a_story_ends_in_the_census_with_repeats_too(send, stays, name):
    messages, expected = STORIES[name]
    told = Random(name).sample(messages * 2, 2 * len(messages))
    assert set(send(*told)) == {"AA"}
    assert stays() == [("C1", *each) for each in expected]


def test_a_repeat_under_a_new_id_is_cancelled_with_the_first(send, stays):
    send(ON_WARD, INTO_ICU, adt("A02", "ICU", 10), adt("A12", "W", 10, recorded=11))
    assert stays() == []


def test_a_reused_id_is_no_repeat(send, stays):
    send(adt("A01", "ICU", 1, msh10="7"), adt("A03", "ICU", 5, msh10="7"))
    assert stays() == [("C1", 1, 5)]


def test_a_swap_moves_both(send, stays):
    other = ["PID|2", "PV1|2|I|ICU^1" + "|" * 16 + "C2"]
    send(INTO_ICU, adt("A17", "W", 20, more=other))
    assert stays() == [("C1", 10, 20), ("C2", 20, None)]


def merge(trigger, former, case):
    visit = "PV1|1|I" + "|" * 17 + case
    return f"MSH|^~\\&|||||2026||ADT^{trigger}|1\rPID|1\rMRG|||||{former}\r{visit}".encode()


@pytest.mark.parametrize("order", list(permutations(range(4))))
def test_merged_visits_are_one_case_in_any_order(send, stays, order):
    story = [INTO_ICU, merge("A42", "C1", "C2"), merge("A50", "C2", "C3")]
    story.append(adt("A03", "ICU", 40, case="C3"))
    send(*(story[n] for n in order))
    assert stays() == [("C3", 10, 40)]


def test_a_renumbering_can_be_taken_back(send, stays):
    send(INTO_ICU, merge("A50", "C1", "C2"), merge("A50", "C2", "C1"))
    assert stays() == [("C1", 10, None)]


@pytest.mark.parametrize(("visit", "ends_as"), [("", "K2"), ("K1", "K1")])
def test_accounts_merge_only_where_they_are_the_case_numbers(send, stays, visit, ends_as):
    accounts = b"MSH|^~\\&|||||2026||ADT^A41|1\rPID|1" + b"|" * 17 + b"K2\rMRG|||K1"
    send(adt("A01", "ICU", 1, case=visit, pid18="K1"), accounts)
    assert stays() == [(ends_as, 1, None)]


def test_a_setting_makes_the_account_the_case_number(send, stays, settings):
    settings.HL7_CASE_FIELD = "PID-18"
    send(adt("A01", "ICU", 1, pid18="007/1"))
    assert stays() == [("007/1", 1, None)]
