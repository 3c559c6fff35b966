import json
import re

import pytest

from simulation import InputError


def through_json(value):
    return json.loads(json.dumps(value, allow_nan=False))


def without_timings(result):
    return re.sub(r'"solve_seconds": [\d.]+', "", json.dumps(result))


@pytest.mark.parametrize(
    ("name", "values"), [("waiting", [0, 14]), ("gamma", [0, 1]), ("central", None)]
)
def test_pieces_from_other_machines_in_any_order_give_the_same_result(study, name, values):
    def fresh():
        return study(name, values, weeks=100, policies=["block-types"])

    pieces = [through_json(fresh().piece(part)) for part in through_json(fresh().parts())]
    assert without_timings(fresh().merge(pieces[::-1])) == without_timings(fresh().run())


@pytest.mark.parametrize("name", ["waiting", "gamma", "central", "generated"])
def test_progress_can_cancel_a_piece(study, name):
    def cancel(fraction, step):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study(name).piece(study(name).parts()[0], cancel)


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("wating", None, "Did you mean “waiting”"),
        ("waiting", [-1], "max_wait_days must be a number from 0"),
        ("gamma", [float("nan")], "must be a number"),
        ("gamma", list(range(51)), "at most 50 values"),
        ("central", [1], "takes no values"),
    ],
)
def test_an_unknown_study_or_impossible_values_are_refused(study, name, values, cause):
    with pytest.raises(InputError, match=cause):
        study(name, values)
