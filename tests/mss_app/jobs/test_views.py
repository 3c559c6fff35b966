from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from mss_app.jobs.models import Job, Presence


@pytest.fixture
def job(db, queued):
    return queued(lambda work: None)


def test_the_page_says_when_no_worker_answers(as_manager, job):
    url = reverse("jobs:progress", args=[job.pk])
    assert "no worker answers" in as_manager.get(url).text
    Presence.objects.create(worker="there", until=timezone.now() + timedelta(hours=1))
    assert "no worker answers" not in as_manager.get(url).text


def test_the_page_loads_afresh_when_the_job_has_ended(as_manager, job):
    Job.objects.update(status="done")
    assert as_manager.get(reverse("jobs:progress", args=[job.pk]))["HX-Refresh"] == "true"


@pytest.mark.parametrize(
    ("back", "target"), [("/runs/", "/runs/"), ("//elsewhere.invalid/", "/"), ("/a\nb", "/")]
)
def test_cancelling_leads_back_only_to_our_own_pages(as_manager, job, back, target):
    response = as_manager.post(reverse("jobs:cancel", args=[job.pk]), {"next": back})
    assert (response.url, Job.objects.get().status) == (target, "cancelled")
