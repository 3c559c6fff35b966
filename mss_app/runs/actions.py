"""Start and repeat runs and their studies."""

from typing import Any

from django.db import transaction

from mss_app import __version__
from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role, Scope
from mss_app.history.models import Case
from mss_app.hospital.models import Block
from mss_app.jobs.queue import enqueue
from mss_app.locks import lock
from mss_app.refusals import Refusal
from mss_app.runs.models import Run
from mss_app.runs.presentation.studies.names import TITLES
from mss_app.runs.snapshot import inputs_of, take_snapshot
from quotas import Limits, Options, stored
from quotas.limits import NO_LIMITS
from quotas.studies import STUDIES
from quotas.values import check_choice
from simulation.messages import Message

_FROZEN = (
    *("cases_id", "icu_log_id", "doubts", "schedule", "settings"),
    *("limits", "options", "ids", "fingerprints"),
)
_MISSING = {
    "history": Message("There is no history yet. Load one first."),
    "schedule": Message("There is no schedule yet. Load or enter one first."),
}


class NothingToPlan(Refusal):
    code = "nothing_to_plan"


def missing_input() -> str | None:
    if not Case.objects.exists():
        return "history"
    return None if Block.objects.exists() else "schedule"


def check_inputs() -> None:
    if missing := missing_input():
        raise NothingToPlan(_MISSING[missing])


@transaction.atomic
def start_run(
    options: Options, limits: Limits = NO_LIMITS, *, by: Actor, name: str = "", curve: bool = False
) -> Run:
    """Queue a comparison on today's data. Data or limits that cannot work are refused at once.

    With `curve`, the waiting study follows when the comparison is done.
    """
    by.require(Role.MANAGER, Scope.PLAN)
    check_inputs()
    run = _queue(
        by,
        curve=curve,
        name=name,
        options=stored.options_to_json(options),
        limits=stored.limits_to_json(limits),
        **take_snapshot(),
    )
    _ = inputs_of(run).basis  # refuses here what would fail the job
    message = Message("Started run %(number)d", number=run.number)
    audit.record(by, audit.Area.PLANS, message)
    return run


@transaction.atomic
def repeat_run(earlier: Run, *, by: Actor) -> Run:
    """Queue a comparison with the very data, limits and seed of an earlier one."""
    by.require(Role.MANAGER, Scope.PLAN)
    curve = earlier.studies.filter(kind=Run.Kind.WAITING).exists()
    run = _queue(by, name=earlier.name, curve=curve, **_frozen(earlier))
    message = Message(
        "Repeated run %(earlier)d as run %(number)d", earlier=earlier.number, number=run.number
    )
    audit.record(by, audit.Area.PLANS, message)
    return run


@transaction.atomic
def start_study(run: Run, name: str, *, by: Actor) -> Run:
    """Queue a study on a run's inputs, unless it has that one."""
    by.require(Role.MANAGER, Scope.PLAN)
    check_choice(name, STUDIES, "study")
    lock(f"studies of run {run.pk}")
    earlier = run.studies.filter(kind=name).exclude(job__status__in=["failed", "cancelled"])
    if study := earlier.first():
        return study
    if name == Run.Kind.BEDS:
        inputs_of(run).study(name)  # refuses an ICU without beds
    study = _queue(by, kind=name, comparison=run, **_frozen(run))
    if name == Run.Kind.WAITING:
        message = Message("Started the waiting curve of run %(number)d", number=run.number)
    else:
        message = Message(
            "Started the study “%(name)s” of run %(number)d", name=TITLES[name], number=run.number
        )
    audit.record(by, audit.Area.PLANS, message)
    return study


def _frozen(run: Run) -> dict[str, Any]:
    return {name: getattr(run, name) for name in _FROZEN}


def _queue(
    by: Actor, kind: str = Run.Kind.COMPARISON, *, curve: bool = False, **fields: Any
) -> Run:
    lock("runs")  # ids in the order of their commits, so that a run's number never changes
    # The job finds its run through this link; no worker sees it before the commit.
    job = enqueue(f"runs.{kind}", {"curve": curve}, by=by)
    return Run.objects.create(
        job=job, kind=kind, started_by=by.name, product_version=__version__, **fields
    )
