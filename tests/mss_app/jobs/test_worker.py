from datetime import timedelta
from threading import Barrier, Event

import pytest
from django.db import transaction
from django.utils import timezone

from mss_app.jobs import queue
from mss_app.jobs.models import Job, Presence, Turn
from mss_app.jobs.periodic import run_due
from mss_app.jobs.registry import periodic
from simulation.messages import Message
from tests.support.processes import wait_until


def has(job, **values):
    return lambda: Job.objects.filter(pk=job.pk, **values).exists()


def test_long_jobs_do_not_hold_up_a_short_one(worker, queued):
    release = Event()

    def endless(work):
        return release.wait(60)

    long_jobs = [queued(endless, long=True) for _ in range(3)]
    wait_until(has(long_jobs[1], status="running"))
    wait_until(has(queued(lambda work: "read"), status="done"))
    assert has(long_jobs[2], status="queued")()
    release.set()
    wait_until(has(long_jobs[2], status="done"))


def test_parts_run_side_by_side(worker, queued, declare):
    both = Barrier(2)

    def meet(work):
        return both.wait(60)

    declare(meet, long=True)
    job = queued(lambda work: sorted(work.map("meet", [None, None])), long=True)
    wait_until(has(job, status="done"))
    assert Job.objects.get().result == [0, 1]


def test_a_worker_that_stops_hands_its_job_back_and_withdraws(worker, queued):
    def halfway_for_ever(work):
        wait_until(lambda: work.progress(0.5, Message("Working")))

    job = queued(halfway_for_ever)
    wait_until(has(job, progress=0.5))
    wait_until(Presence.any_worker)
    worker.stop()
    assert has(job, status="queued", lost_attempts=0)()
    assert not Presence.any_worker()


def test_workers_hear_of_a_job_only_when_its_transaction_commits(
    transactional_db, queued, monkeypatch
):
    calls = []
    monkeypatch.setattr(queue, "wake_workers", lambda long: calls.append(long))
    with transaction.atomic():
        queued(lambda work: None, long=True)
        assert calls == []
    assert calls == [True]


@pytest.mark.django_db
def test_periodic_work_runs_once_per_interval_whatever_becomes_of_the_rest(declare):
    calls = []

    @periodic(every=timedelta(hours=1))
    def broken():
        raise ValueError

    @periodic(every=timedelta(hours=1))
    def counted():
        calls.append(1)

    run_due()
    run_due()
    assert len(calls) == 1
    Turn.objects.update(due_at=timezone.now() - timedelta(minutes=1))
    run_due()
    assert len(calls) == 2
