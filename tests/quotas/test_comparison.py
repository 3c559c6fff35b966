import json
import threading
from dataclasses import replace

import pytest

from benchmarks.hospitals import Service, generate
from quotas import (
    LimitConflict,
    Limits,
    Options,
    PlaceLimit,
    Policy,
    compare,
    compare_policy,
    evaluate,
    merge,
    policies_to_run,
)
from quotas.plan import USUAL_POLICIES
from quotas.result import PolicyResult, Result
from simulation.messages import InputError
from simulation.settings import ICU_STAFFING, HospitalSettings, SpecialtySettings, Unit

SERVICES = (Service(5, 2.4, 0.4, 2.5, 5.0), Service(5, 2.2, 0.2, 2.0, 4.0))
SMALL = generate(SERVICES, weeks=1, years=1, seed=0, rooms=2)
FILES = SMALL.cases, SMALL.schedule
FIRST, SECOND = SMALL.schedule.specialties
SETTINGS = HospitalSettings(units=(Unit("ICU", True, ICU_STAFFING, 7),))
OPTIONS = Options(weeks=2000, seed=3)
AMPLE = {FIRST: [2, 1, 1, 1, 2, 0, 0], SECOND: [1, 1, 1, 1, 0, 0, 0]}


@pytest.fixture(scope="module")
def result():
    return compare(*FILES, SETTINGS, options=OPTIONS)


def texts(notes):
    return " ".join(note["text"] for note in notes)


def untimed(result):
    plans = {name: plan | {"solve_seconds": 0} for name, plan in result["policies"].items()}
    return result | {"policies": plans, "baseline": result["baseline"] | {"solve_seconds": 0}}


def test_the_result_is_plain_json_of_the_documented_shape(result):
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert result.keys() == Result.__annotations__.keys()
    assert list(result["policies"]) == list(USUAL_POLICIES)
    assert result["policies"]["quotas"].keys() == PolicyResult.__annotations__.keys()
    assert result["policies"]["quotas"]["bed_risk"]["ICU"]["share_of_days_above_beds"] > 0


def test_changes_are_against_the_current_schedule(result):
    current, quotas = (result["policies"][name]["peak"]["icu"] for name in ("current", "quotas"))
    assert current["change"] == 0
    assert quotas["change"] == pytest.approx(quotas["mean"] / current["mean"] - 1)


def test_without_beds_quotas_are_recommended_with_their_gain_and_their_cost():
    result = compare(*FILES, options=replace(OPTIONS, policies=("quotas", "block-types")))
    quotas, advice = result["policies"]["quotas"], result["recommendation"]
    assert (advice["policy"], advice["by"]) == ("quotas", "peak")
    assert f"by {-100 * quotas['peak']['icu']['change']:.1f}%" in texts(advice["sentences"])
    assert f"by {quotas['daily']['pooled_delay_days']:.1f} days" in texts(advice["sentences"])


def test_with_beds_the_plan_that_cancels_fewest_is_recommended(result):
    advice, plans = result["recommendation"], result["policies"]
    keeping = {name: plan["daily"] for name, plan in plans.items() if not plan["broken_limits"]}
    best = min(keeping, key=lambda name: keeping[name]["cancelled"])
    assert (advice["policy"], advice["by"]) == (best, "cancelled") != ("current", "cancelled")
    assert f"cancels {keeping[best]['cancelled_per_year']:.0f} op" in texts(advice["sentences"])
    assert result["daily_cap"]["pooled_delay_days"] <= keeping[best]["pooled_delay_days"] + 0.005
    assert "without surgery are missing" in texts(result["reality"]["assumptions"])


def test_pieces_that_travel_as_json_merge_into_the_same_figures(result):
    pieces = [
        compare_policy(policy, *FILES, SETTINGS, options=OPTIONS) for policy in USUAL_POLICIES
    ]
    assert untimed(merge(json.loads(json.dumps(pieces)))) == untimed(result)


def test_a_policy_alone_has_the_figures_that_it_has_among_all(result):
    options = replace(OPTIONS, policies=("block-types",))
    alone = untimed(compare(*FILES, SETTINGS, options=options))
    assert policies_to_run(options) == (Policy.BLOCK_TYPES, Policy.CURRENT)
    assert alone["policies"] == {"block-types": untimed(result)["policies"]["block-types"]}
    assert alone["baseline"] == untimed(result)["baseline"]


def test_evaluating_the_optimised_table_gives_its_figures_again(result):
    plan = result["policies"]["quotas"]
    again = evaluate(*FILES, plan["icu_places"], SETTINGS, options=OPTIONS)["policies"]
    assert list(again) == ["current", "quotas"]
    for key in ("peak", "objective", "wait_days", "replay", "bed_risk"):
        assert again["quotas"][key] == plan[key]


def test_a_table_with_too_few_places_shows_no_gain():
    result = evaluate(*FILES, AMPLE | {FIRST: [1, 0, 0, 0, 0, 0, 0]}, options=OPTIONS)
    plan = result["policies"]["quotas"]
    assert plan["too_few_places"] == [FIRST]
    assert plan["peak"]["icu"]["change"] is plan["replay"]["change"] is None
    assert plan["wait_days"][FIRST] is plan["pooled_wait_days"] is None
    assert (result["recommendation"]["policy"], result["tests"]) == ("current", [])
    assert "grow without end" in texts(result["warnings"])


def test_nothing_is_recommended_where_the_schedule_itself_has_too_few_places():
    settings = HospitalSettings(specialties={SECOND: SpecialtySettings(max_per_block=1)})
    advice = compare(*FILES, settings, options=OPTIONS)["recommendation"]
    assert advice["policy"] is None
    assert SECOND in texts(advice["sentences"])


def test_a_given_table_that_breaks_a_limit_is_scored_with_a_warning():
    result = evaluate(*FILES, AMPLE, limits=Limits(daily_icu_total={0: 2}), options=OPTIONS)
    assert "at most 2 on Monday" in texts(result["warnings"])


def test_held_out_weeks_are_replayed_alone_and_shape_nothing(result):
    options = replace(OPTIONS, policies=("quotas",), holdout=10)
    cases = SMALL.cases
    late = cases["surgery_date"] >= "2016-10-24"
    held = compare(*FILES, options=options)
    without = compare(cases[~late], SMALL.schedule, options=replace(options, holdout=0))
    plan, replay = held["policies"]["quotas"], held["policies"]["quotas"]["replay"]
    assert plan["icu_places"] == without["policies"]["quotas"]["icu_places"]
    assert held["specialties"] == without["specialties"] != result["specialties"]
    assert (replay["sample"], replay["weeks"]) == ("hold-out", 10)
    assert replay["patients"] == (late & cases["icu_patient"] & ~cases["emergency"]).sum()
    assert result["policies"]["quotas"]["replay"]["sample"] == "in-sample"


def test_policies_whose_blocks_are_too_coarse_for_a_quota_are_left_out_by_name():
    limits = Limits(places=(PlaceLimit(FIRST, (0,), 1, 1),))
    result = compare(*FILES, limits=limits, options=OPTIONS)
    assert list(result["policies"]) == ["current", "quotas"]
    assert result["policies"]["quotas"]["icu_places"][FIRST][0] == 1
    assert texts(result["warnings"]).count(f"the quota of {FIRST} is 1 on Monday") == 3
    with pytest.raises(LimitConflict):
        compare(*FILES, limits=limits, options=replace(OPTIONS, policies=("block-types",)))


def test_limits_that_no_policy_can_meet_end_the_comparison():
    limits = Limits(places=(PlaceLimit(FIRST, (0,), minimum=2), PlaceLimit(FIRST, (0,), maximum=0)))
    with pytest.raises(LimitConflict, match=r"at least 2 on Monday; .* no ICU patients on Monday"):
        compare(*FILES, limits=limits, options=OPTIONS)


def test_progress_comes_from_the_calling_thread_and_can_cancel():
    heard = []

    def cancel(fraction, step):
        heard.append((threading.current_thread(), 0 <= fraction < 1))
        raise TimeoutError

    threads = threading.active_count()
    with pytest.raises(TimeoutError):
        compare(*FILES, options=Options(weeks=2_000_000), progress=cancel)
    assert heard == [(threading.current_thread(), True)]
    assert threading.active_count() == threads


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ({"Speciality 01": [1] + [0] * 6}, "Did you mean “Specialty 01”"),
        ({FIRST: [1] * 5}, "cover 5 days"),
        ({FIRST: [1] * 14}, "cover 14 days"),
        ({FIRST: [0.5] + [0] * 6}, "must be a whole number"),
        ({FIRST: [-1] + [0] * 6}, "but is -1"),
        ({FIRST: [0] * 6 + [1]}, "on Sunday is 1, more than the places"),
    ],
)
def test_a_table_that_does_not_fit_the_schedule_is_refused(rows, words):
    with pytest.raises(InputError, match=words):
        evaluate(*FILES, rows)


def test_standby_joins_only_the_default_policies_and_needs_beds_and_a_log():
    def joins(options=OPTIONS, settings=SETTINGS, log=SMALL.cases):
        return Policy.STANDBY in policies_to_run(options, settings, log)

    assert joins()
    assert not joins(log=None)
    assert not joins(settings=HospitalSettings())
    assert not joins(replace(OPTIONS, add_standby=False))
    assert not joins(replace(OPTIONS, policies=("quotas",)))
    assert joins(replace(OPTIONS, policies=("standby",)), HospitalSettings(), None)


def test_a_plan_that_breaks_a_limit_is_passed_over_with_the_value_that_would_work():
    table = {FIRST: [1, 1, 1, 2, 1, 0, 0], SECOND: [1, 0, 1, 0, 1, 0, 0]}
    options = replace(OPTIONS, release="off", max_wait_days=30, max_list_change=1)

    def advice(days):
        limits = Limits(max_delay_days={FIRST: 30, SECOND: days})
        result = evaluate(*FILES, table, limits=limits, options=options)
        return result["recommendation"], result["policies"]["quotas"]["broken_limits"]

    refused, (broken,) = advice(0.5)
    assert (refused["policy"], refused["passed_over"]) == ("current", ["quotas"])
    assert (broken["limit"], broken["specialty"]) == ("max_delay_days", SECOND)
    assert f"A limit of {broken['would_work']:g} days would work" in texts(refused["sentences"])
    assert advice(broken["would_work"])[0]["policy"] == "quotas"


def test_a_daily_total_that_forces_long_waits_is_named_with_the_one_that_would_work():
    options = replace(OPTIONS, policies=("quotas",), max_wait_days=0.05, effort=0.1)

    def result(total):
        limits = Limits(daily_icu_total=dict.fromkeys(range(7), total))
        return compare(*FILES, limits=limits, options=options)

    assert "So would a daily total of 3 ICU" in texts(result(2)["recommendation"]["sentences"])
    assert not result(3)["policies"]["quotas"]["broken_limits"]


def test_an_icu_that_is_too_small_gets_no_gain_and_is_called_so():
    settings = HospitalSettings(units=(Unit("ICU", True, ICU_STAFFING, 3),))
    result = evaluate(*FILES, AMPLE, settings, options=OPTIONS)
    assert result["policies"]["quotas"]["daily"]["cancelled_change"] is result["daily_cap"] is None
    assert result["recommendation"]["policy"] == "current"
    assert "too small" in texts(result["recommendation"]["sentences"])
    json.dumps(result, allow_nan=False)
