import json
from dataclasses import replace

import numpy as np
import pytest

from quotas import Options, check_quota_table, evaluate, optimise, score
from simulation import build_hospital
from simulation.example import example_hospital
from tests.support.small_hospitals import by_hand, specialty

HOSPITAL = by_hand(["A A"], specialty("A", 2))


def scored(quotas, hospital=HOSPITAL, **options):
    table = np.array([quotas + [0] * (7 - len(quotas))])
    return score(hospital, replace(hospital.places(), icu=table), Options(**options))


def test_one_patient_a_day_beats_two_who_share_a_day_in_one_week_of_three():
    figures = scored([1, 1])
    assert figures["peak"]["icu"]["mean"] == pytest.approx(1)
    assert figures["peak_beds_change"] == pytest.approx(-1 / 3, abs=0.02)
    assert figures["peak"]["icu"]["change"] == pytest.approx(-1 / 4, abs=0.02)


def test_too_few_places_score_no_gain():
    figures = scored([1])
    assert (figures["too_few_places"], figures["peak"]["icu"]["change"]) == (["A"], None)


def test_a_wait_above_the_limit_is_pointed_out():
    hospital = by_hand(["A A"], specialty("A", 0.5, counts=[[0, 0]] * 3 + [[2, 0]]))
    assert "wait 7.0 days" in scored([1], hospital)["warnings"][0]["text"]
    assert not scored([1], hospital, max_wait_days=7)["warnings"]


def test_a_one_week_table_repeats_and_a_missing_specialty_has_no_places():
    table = check_quota_table({"B": [1, 0, 0, 0, 2, 0, 0], "Closed": [0] * 7}, ("A", "B"), 14)
    assert table.tolist() == [[0] * 14, [1, 0, 0, 0, 2, 0, 0] * 2]


@pytest.mark.parametrize("levels", [None, 25])
def test_an_untouched_plan_scores_its_runs_figures_and_an_edit_moves_them(levels):
    example, options = example_hospital(), Options(weeks=1500, seed=2)
    inputs = example.cases, example.schedule, example.settings
    hospital = build_hospital(*inputs, icu_log=example.icu_log)
    places = optimise(hospital, "quotas", search=False).places
    table = dict(zip(hospital.names, places.icu.tolist(), strict=True))
    run = evaluate(
        *inputs[:2], table, inputs[2], options=options, icu_log=example.icu_log, levels=levels
    )
    plan = run["policies"]["quotas"]
    anchored = {"levels": levels, "anchor": plan, "today": run["baseline"]}

    same = score(hospital, places, options, **anchored)
    opened = score(hospital, replace(places, icu=places.total), options, **anchored)

    assert same["peak"]["icu"] == plan["peak"]["icu"]
    for key in same.keys() - {"peak", "warnings"}:
        assert same[key] == plan[key], key
    assert opened["daily"]["cancelled"] > 1.3 * plan["daily"]["cancelled"]
    assert opened["daily"]["pooled_delay_days"] < plan["daily"]["pooled_delay_days"]
    assert json.loads(json.dumps(opened, allow_nan=False)) == opened
