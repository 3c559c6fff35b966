import json
from datetime import date

import pytest

from quotas import Limits, Options, PinnedBlock, PlaceLimit, stored
from simulation.messages import InputError
from simulation.schedule import Part
from simulation.settings import HospitalSettings, SpecialtySettings, Weights
from tests.support.small_hospitals import at_random

HOSPITAL = at_random(3, weeks=2, halves=True)
SAMPLES = {
    "schedule": HOSPITAL.schedule,
    "settings": HospitalSettings(
        Weights(1, 2, 0.5),
        units=HOSPITAL.units,
        specialties={"A": SpecialtySettings(icu="Second ICU", patients_per_cycle=4.5)},
        week_one=date(2025, 1, 6),
    ),
    "options": Options(policies=("quotas", "current"), demand="steady", seed=9, holdout=4),
    "limits": Limits(
        (PinnedBlock("OR 1", 8, "A", Part.MORNING, icu=False), PinnedBlock("OR 2", 0, "B")),
        (PlaceLimit("A", (0, 7), 1), PlaceLimit("B", (4,), maximum=0)),
        {0: 5},
        {"A": ("OR 1",)},
        2.5,
        {"B": 1.5},
        {5: 1},
        {"B": 4.5},
    ),
}


@pytest.mark.parametrize("kind", SAMPLES)
def test_inputs_come_back_from_json_unchanged(kind):
    plain = getattr(stored, f"{kind}_to_json")(SAMPLES[kind])
    assert json.loads(json.dumps(plain)) == plain
    assert getattr(stored, f"{kind}_from_json")(plain) == SAMPLES[kind]


def test_what_is_left_out_keeps_its_default():
    assert (stored.limits_from_json({}), stored.options_from_json({})) == (Limits(), Options())


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ([], "limits must be a table"),
        ({"place": []}, "no setting limits.place. Did you mean “places”"),
        ({"places": [{"specialty": "A"}]}, r"limits.places\[1\].days is missing"),
        ({"daily_icu_total": {"Mon": 1}}, "Mon must be a whole number from 0 to 27"),
        ({"max_moved_blocks": "2"}, "but is “2”"),
        ({"pinned_blocks": [{"room": "1", "day": 0, "specialty": "A", "icu": 1}]}, "true or false"),
    ],
)
def test_wrong_limits_are_refused_by_name(limits, words):
    with pytest.raises(InputError, match=words):
        stored.limits_from_json(limits)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"policies": []}, "at least one policy"),
        ({"policies": [["quotas"]]}, "policy cannot be"),
        ({"weeks": 10**400}, "weeks must be a whole number"),
        ({"seed": True}, "seed must be"),
        ({"max_wait_days": float("nan")}, "max_wait_days must be"),
        ({"solver": "gurobi"}, "Choose from: cbc, highs"),
    ],
)
def test_wrong_options_are_refused_by_name(options, words):
    with pytest.raises(InputError, match=words):
        stored.options_from_json(options)


def test_the_inputs_that_version_1_0_0_stored_get_todays_defaults():
    options = {"policies": ["current", "quotas"], "demand": "steady", "weeks": 100, "seed": 1}
    options |= {"max_wait_days": 4.0, "holdout": 0, "time_limit": 30.0, "solver": "cbc"}
    assert stored.options_from_json(options) == Options(("current", "quotas"), "steady", 100, 1, 4)
    settings = stored.settings_to_json(SAMPLES["settings"])
    for unit in settings["units"]:
        del unit["reserve"]
    assert stored.settings_from_json(settings) == SAMPLES["settings"]
