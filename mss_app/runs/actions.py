"""Start and repeat runs."""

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
from mss_app.runs.snapshot import inputs_of, take_snapshot
from quotas import Limits, Options, stored
from quotas.limits import NO_LIMITS
from quotas.policy_run import Basis
from simulation.messages import Message

_FROZEN = ("cases_id", "schedule", "settings", "limits", "options", "ids", "fingerprints")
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

    With `curve`, the curve of waiting against peak follows when the comparison is done.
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
    Basis.of(*inputs_of(run))  # refuses here what would fail the job
    message = Message("Started run %(number)d", number=run.number)
    audit.record(by, audit.Area.PLANS, message)
    return run


@transaction.atomic
def repeat_run(earlier: Run, *, by: Actor) -> Run:
    """Queue a comparison with the very data, limits and seed of an earlier one."""
    by.require(Role.MANAGER, Scope.PLAN)
    run = _queue(by, name=earlier.name, curve=earlier.studies.exists(), **_frozen(earlier))
    message = Message(
        "Repeated run %(earlier)d as run %(number)d", earlier=earlier.number, number=run.number
    )
    audit.record(by, audit.Area.PLANS, message)
    return run


@transaction.atomic
def start_waiting_study(comparison: Run, *, by: Actor) -> Run:
    """Queue the curve of waiting against peak for a comparison, unless it has one."""
    by.require(Role.MANAGER, Scope.PLAN)
    lock(f"waiting study of run {comparison.pk}")
    if study := comparison.studies.exclude(job__status__in=["failed", "cancelled"]).first():
        return study
    study = _queue(by, kind=Run.Kind.WAITING, comparison=comparison, **_frozen(comparison))
    message = Message("Started the waiting curve of run %(number)d", number=comparison.number)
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
