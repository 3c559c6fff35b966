"""Runs as jobs. Each policy, and each part of a study, is a part that any worker may take."""

from typing import Any

from mss_app.accounts.actors import SYSTEM
from mss_app.jobs.registry import job
from mss_app.jobs.work import Work
from mss_app.reading import Findings, HistoryReading
from mss_app.runs.actions import start_study
from mss_app.runs.full_result import full_result, with_worth
from mss_app.runs.inputs import Inputs
from mss_app.runs.models import Run
from mss_app.runs.presentation.summary import summary_of
from mss_app.runs.snapshot import inputs_of
from quotas import compare_policy, merge, policies_to_run
from quotas.progress import between
from quotas.studies import STUDIES
from simulation.messages import Message

PARTS_DONE = 0.95


@job("runs.comparison", long=True)
def comparison(work: Work) -> Any:
    run, inputs = _begin(work)
    policies = policies_to_run(inputs.options, inputs.settings, inputs.icu_log)
    parts = [{"run": run.pk, "policy": policy} for policy in policies]
    pieces = work.map("runs.policy", parts, up_to=PARTS_DONE)
    valued = with_worth(merge(pieces), inputs.basis, between(work.progress, PARTS_DONE, 0.99))
    valued["daily_caps"] = [cap for piece in pieces for cap in piece.get("daily_caps", ())]
    result = _full(valued, run, inputs)
    with work.storing():
        Run.objects.filter(pk=run.pk).update(
            recommendation=result["recommendation"], summary=summary_of(result)
        )
        if work.payload["curve"]:
            start_study(run, Run.Kind.WAITING, by=SYSTEM)
    return result


@job("runs.policy", long=True)
def policy(work: Work) -> Any:
    inputs = inputs_of(Run.objects.get(pk=work.payload["run"]))
    return compare_policy(
        work.payload["policy"], *inputs.arguments, progress=work.progress, icu_log=inputs.icu_log
    )


def study(work: Work) -> Any:
    run, inputs = _begin(work)
    whole = inputs.study(run.kind)
    parts = [{"run": run.pk, "part": part} for part in whole.parts()]
    return _full(whole.merge(work.map("runs.study_part", parts, up_to=PARTS_DONE)), run, inputs)


for name in STUDIES:
    job(f"runs.{name}", long=True)(study)


@job("runs.study_part", long=True)
def study_part(work: Work) -> Any:
    run = Run.objects.get(pk=work.payload["run"])
    return inputs_of(run).study(run.kind).piece(work.payload["part"], work.progress)


def _begin(work: Work) -> tuple[Run, Inputs]:
    work.progress(0, Message("Reading the history"))
    run = Run.objects.get(job=work.job)
    return run, inputs_of(run)


def _full(result: Any, run: Run, inputs: Inputs) -> Any:
    history = HistoryReading(inputs.cases, Findings(), len(inputs.cases), 0, 0, None)
    return full_result(result, history, inputs.basis, map(Message.from_json, run.doubts))
