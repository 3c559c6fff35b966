import json

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.history.cases import store_cases
from mss_app.history.models import Case
from mss_app.jobs.queue import cancel
from mss_app.refusals import translate
from mss_app.runs.actions import NothingToPlan, repeat_run, start_run, start_study
from mss_app.runs.models import CaseSnapshot, Run
from mss_app.runs.snapshot import inputs_of
from quotas import Limits, Options, PlaceLimit, compare
from simulation.messages import InputError
from tests.support.hospital import small_history

BASELINE_ONLY = Options(policies=["current"], weeks=100)


def figures(result):
    plans = json.loads(json.dumps(result["policies"]))
    return {policy: plan | {"solve_seconds": 0} for policy, plan in plans.items()}


def test_a_run_in_parts_has_the_figures_of_one_comparison(done_run):
    whole = compare(*inputs_of(done_run).arguments)
    assert figures(done_run.result) == figures(whole)
    assert done_run.recommendation == whole["recommendation"]
    assert done_run.result["history"]["used"] == Case.objects.count()


def test_a_repeated_run_uses_the_data_that_the_first_one_had(history, work_off):
    first = work_off(start_run(BASELINE_ONLY, by=SYSTEM))
    store_cases(small_history().assign(ward_nights=30.0), by=SYSTEM)
    repeated = work_off(repeat_run(first, by=SYSTEM))
    fresh = work_off(start_run(BASELINE_ONLY, by=SYSTEM))
    assert figures(repeated.result) == figures(first.result) != figures(fresh.result)


def test_runs_on_the_same_history_share_one_snapshot_without_case_numbers(history):
    start_run(BASELINE_ONLY, by=SYSTEM)
    run = start_run(BASELINE_ONLY, by=SYSTEM)
    assert CaseSnapshot.objects.count() == 1
    assert "case_id" not in inputs_of(run).cases


def test_limits_that_conflict_fail_the_run_in_the_users_words(history, work_off):
    limits = Limits(places=(PlaceLimit("Cardiac", (0,), minimum=2),), daily_icu_total={0: 1})
    run = work_off(start_run(Options(policies=["quotas"], weeks=100), limits, by=SYSTEM))
    assert (run.status, run.job.crashed, run.result) == ("failed", False, None)
    assert "Cardiac" in translate(run.job.error)
    assert "Monday" in translate(run.job.error)


@pytest.mark.parametrize(
    ("options", "limits", "cause"),
    [
        (BASELINE_ONLY, Limits(rooms={"Dental": ("OR 1",)}), "Dental"),
        (Options(holdout=100), Limits(), "100"),
    ],
)
def test_what_cannot_work_is_refused_and_nothing_is_stored(history, options, limits, cause):
    with pytest.raises(InputError, match=cause):
        start_run(options, limits, by=SYSTEM)
    assert not Run.objects.exists()


def test_there_is_no_run_without_a_history(specialties):
    with pytest.raises(NothingToPlan, match="no history"):
        start_run(BASELINE_ONLY, by=SYSTEM)


def test_a_cancelled_run_has_neither_result_nor_curve(history, work_off):
    run = start_run(BASELINE_ONLY, by=SYSTEM, curve=True)
    cancel(run.job, by=SYSTEM)
    run = work_off(run)
    assert (run.status, run.result, run.studies.count()) == ("cancelled", None, 0)


def test_a_run_has_each_study_once_unless_that_was_cancelled(done_run):
    study = start_study(done_run, "waiting", by=SYSTEM)
    assert start_study(done_run, "waiting", by=SYSTEM) == study
    cancel(study.job, by=SYSTEM)
    assert start_study(done_run, "waiting", by=SYSTEM) != study
