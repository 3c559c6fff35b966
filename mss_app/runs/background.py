"""Runs as jobs. Each policy, and each point of a curve, is a part that any worker may take."""

from typing import Any

from mss_app.accounts.actors import SYSTEM
from mss_app.jobs.registry import job
from mss_app.jobs.work import Work
from mss_app.reading import Findings, HistoryReading
from mss_app.runs.actions import start_waiting_study
from mss_app.runs.full_result import full_result
from mss_app.runs.models import Run
from mss_app.runs.snapshot import hospital_of, inputs_of
from quotas import compare_policy, merge, policies_to_run
from quotas.studies import make_study
from simulation.messages import Message

PARTS_DONE = 0.98


@job("runs.comparison", long=True)
def comparison(work: Work) -> Any:
    run = _begin(work)
    cases, _schedule, _settings, limits, options = inputs_of(run)
    parts = [{"run": run.pk, "policy": policy} for policy in policies_to_run(options)]
    result = merge(work.map("runs.policy", parts, up_to=PARTS_DONE))
    with work.storing():
        Run.objects.filter(pk=run.pk).update(recommendation=result["recommendation"])
        if work.payload["curve"]:
            start_waiting_study(run, by=SYSTEM)
    history = HistoryReading(cases, Findings(), len(cases), 0, 0, None)
    return full_result(result, history, hospital_of(run), limits)


@job("runs.policy", long=True)
def policy(work: Work) -> Any:
    inputs = inputs_of(Run.objects.get(pk=work.payload["run"]))
    return compare_policy(work.payload["policy"], *inputs, progress=work.progress)


@job("runs.waiting", long=True)
def waiting(work: Work) -> Any:
    run = _begin(work)
    study = make_study(run.kind, *inputs_of(run))
    parts = [{"run": run.pk, "part": part} for part in study.parts()]
    return study.merge(work.map("runs.study_part", parts, up_to=PARTS_DONE))


@job("runs.study_part", long=True)
def study_part(work: Work) -> Any:
    run = Run.objects.get(pk=work.payload["run"])
    return make_study(run.kind, *inputs_of(run)).piece(work.payload["part"], work.progress)


def _begin(work: Work) -> Run:
    work.progress(0, Message("Reading the history"))
    return Run.objects.get(job=work.job)
