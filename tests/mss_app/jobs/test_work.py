from datetime import timedelta

import pytest
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.hospital.models import Room
from mss_app.jobs import queue
from mss_app.jobs.models import Job
from mss_app.jobs.work import Work
from mss_app.jobs.worker import run_pending
from mss_app.refusals import translate
from simulation.messages import InputError, Message

pytestmark = pytest.mark.django_db


def after_running(job):
    run_pending()
    job.refresh_from_db()
    return job


def square(work):
    if work.payload < 0:
        raise InputError(Message("Give a number from 0."))
    return work.payload**2


def add_room(work):
    with work.storing():
        return Room.objects.create(name=f"Attempt {work.job.attempt}").name


def claim_and_fall_silent():
    attempt = queue.claim_next(Job.objects.all())
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(hours=1))
    return attempt


def test_a_result_is_kept_with_its_keys_in_order(queued):
    job = after_running(queued(lambda work: work.payload, {"zebra": 1, "ant": 2}))
    assert (job.status, job.percent, list(job.result)) == ("done", 100, ["zebra", "ant"])


def test_unusable_input_fails_a_job_with_its_own_message(queued):
    job = after_running(queued(square, -1))
    assert (job.status, job.crashed) == ("failed", False)
    assert translate(job.error) == "Give a number from 0."


def test_a_crash_is_told_apart_and_shows_nothing_of_its_cause(queued):
    job = after_running(queued(lambda work: int("case 4711-A")))
    assert (job.status, job.crashed) == ("failed", True)
    assert "4711-A" not in translate(job.error)


def test_a_cancelled_job_stops_at_its_next_progress(queued):
    reached = []

    def cancelled_midway(work):
        for step in range(3):
            work.progress(step / 3, Message("Working"))
            reached.append(step)
            queue.cancel(Job.objects.get(pk=work.job.pk), by=SYSTEM)

    assert after_running(queued(cancelled_midway)).status == "cancelled"
    assert reached == [0]


def test_a_job_is_claimed_once(queued):
    job = queued(square, 3)
    assert [queue.claim_next(Job.objects.all()) for _ in range(2)] == [job, None]


def test_a_job_with_a_fresh_heartbeat_is_left_alone(queued):
    queued(square, 3)
    queue.claim_next(Job.objects.all())
    queue.recover_abandoned()
    assert Job.objects.get().status == "running"


@pytest.mark.django_db(transaction=True)
def test_an_attempt_that_was_taken_for_dead_can_write_nothing_when_it_wakes(queued):
    job = queued(add_room)
    sleeper = claim_and_fall_silent()
    queue.recover_abandoned()
    successor = queue.claim_next(Job.objects.all())
    Work(successor).run()
    Work(sleeper).run()
    assert Job.objects.get(pk=job.pk).result == "Attempt 2"
    assert [room.name for room in Room.objects.all()] == ["Attempt 2"]


def test_a_job_is_given_up_when_its_third_worker_falls_silent(queued):
    queued(square, 3)
    statuses = []
    for _ in range(3):
        claim_and_fall_silent()
        queue.recover_abandoned()
        statuses.append(Job.objects.get().status)
    assert statuses == ["queued", "queued", "failed"]


def test_an_orderly_restart_does_not_count_against_a_job(queued):
    job = queued(square, 3)
    for _ in range(5):
        queue.give_back(queue.claim_next(Job.objects.all()), lost=False)
    assert after_running(job).result == 9


def test_parts_give_their_results_in_order_and_leave_no_rows(queued, declare):
    declare(square)
    job = after_running(queued(lambda work: work.map("square", [3, 1, 2])))
    assert job.result == [9, 1, 4]
    assert Job.objects.count() == 1


def test_a_part_that_refuses_its_input_fails_the_whole_with_that_message(queued, declare):
    declare(square)
    job = after_running(queued(lambda work: work.map("square", [3, -1, 2])))
    assert (job.status, translate(job.error)) == ("failed", "Give a number from 0.")
    assert Job.objects.count() == 1
