from dataclasses import replace

import pytest

from quotas import Options, Policy
from quotas.daily import daily_figures
from quotas.reality import check_reality
from simulation.hospital import Occupancy, OnRecord
from tests.support.bed_hospitals import tight

HOSPITAL, OPTIONS = tight(), Options(weeks=2000)


@pytest.fixture(scope="module")
def today():
    return daily_figures(HOSPITAL, HOSPITAL.places(), OPTIONS, policy=Policy.CURRENT)


def checked(today, more=0.0, spread=1.0, monday=0.0, days=700, **record):
    icu = today["icus"]["ICU"]
    week = [icu["mean"][0] + monday + more, *(beds + more for beds in icu["mean"][1:])]
    real = Occupancy(icu["mean_beds"] + more, spread * icu["spread"], week, days)
    hospital = replace(HOSPITAL, on_record=OnRecord(occupancy={"ICU": real}, **record))
    return check_reality(hospital, today, OPTIONS)


@pytest.mark.parametrize(
    ("differs", "words"),
    [
        ({}, []),
        ({"more": 2, "days": 30}, []),
        ({"more": 2}, ["on average"]),
        ({"spread": 0.6}, ["varies more in the simulation"]),
        ({"spread": 1.5}, ["varies less in the simulation"]),
        ({"monday": 2}, ["patients on Monday"]),
        ({"cancelled": 0.01}, ["history records 1.0%"]),
    ],
)
def test_only_what_disagrees_is_warned_of(today, differs, words):
    found = [note["text"] for note in checked(today, **differs)["disagreements"]]
    assert len(found) == len(words)
    assert all(word in text for word, text in zip(words, found, strict=True))


@pytest.mark.parametrize("known", [False, True])
def test_a_result_says_what_the_records_lack(today, known):
    reality = checked(today, has_log=known, requests_known=known)
    said = " ".join(note["text"] for note in reality["assumptions"])
    assert "simulated, not the hospital's own" in said
    assert ("without surgery are missing" in said) != known
    assert ("taken to be the same" in said) != known
