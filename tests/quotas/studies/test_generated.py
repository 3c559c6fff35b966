from collections import Counter

import numpy as np
import pytest

from quotas import Options, optimise
from quotas.outcome import simulate_plan
from quotas.studies.instances import SHAPES, generated_hospital
from simulation import Demand, InputError
from simulation.waiting import too_few_places
from tests.support.histories import case
from tests.support.small_hospitals import at_random


def test_there_are_two_draws_of_each_of_32_shapes():
    assert list(Counter(SHAPES).values()) == [2] * 32


@pytest.mark.parametrize("seed", range(3))
def test_a_generated_hospital_has_its_shape_an_even_schedule_and_room_for_all(seed):
    source = at_random(seed)
    for number, shape in enumerate(SHAPES):
        hospital = generated_hospital(source, number, seed)
        blocks = hospital.schedule.counts(hospital.names)[:, :5]
        patients = sum(specialty.cycle_counts[0] for specialty in hospital.specialties)
        assert blocks.sum(axis=0).tolist() == [shape.rooms] * 5
        assert len(blocks) == shape.specialties
        assert blocks.sum(axis=1).min() >= 2
        assert np.ptp(blocks, axis=1).max() <= 1
        assert patients == pytest.approx([shape.icu_patients, shape.ward_patients])
        assert not too_few_places(hospital, hospital.places(), Demand.STEADY)


def test_a_limit_on_delay_does_not_pile_all_of_a_small_hospitals_places_on_one_day():
    hospital = generated_hospital(at_random(0), 7, 0)
    options = Options(weeks=2000, demand=Demand.STEADY)
    today, quotas = (
        simulate_plan(hospital, optimise(hospital, policy, options=options), options).peaks["icu"]
        for policy in ("current", "quotas")
    )
    assert quotas.mean() < today.mean()


def test_instances_are_averaged_overall_and_by_size(study):
    generated = study("generated", policies=["block-types"])
    pieces = [generated.piece({"number": number}) for number in (9, 2, 1)]
    result = generated.merge(pieces)
    changes = [instance["mean"]["block-types"]["icu"] for instance in result["instances"]]
    assert [instance["number"] for instance in result["instances"]] == [1, 2, 9]
    assert result["mean"]["block-types"]["icu"] == pytest.approx(np.mean(changes))
    assert [(size["rooms"], size["mean"]["block-types"]["icu"]) for size in result["sizes"]] == [
        (2, pytest.approx(np.mean(changes[:2]))),
        (4, changes[2]),
    ]
    assert max(changes) < 0


def test_a_history_without_ward_patients_is_refused(study):
    with pytest.raises(InputError, match="need the stays of ward patients"):
        study("generated", cases=[case("A", 0, icu=1), case("A", 2, icu=1)]).run()
