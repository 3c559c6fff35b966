import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.hospital.models import Specialty
from mss_app.plans.models import Draft, PublishedPlan
from mss_app.plans.optimising import start_optimising
from mss_app.runs.actions import start_run, start_waiting_study
from quotas import Limits, Options, PlaceLimit
from tests.support.plans import (
    make_draft,
    press_publish,
    quotas_of,
    saved_quotas,
    typed,
    url,
    words,
    work_off_jobs,
)


def finished_run(policy, *limits):
    run = start_run(Options((policy,), weeks=200), Limits(places=limits), by=SYSTEM)
    work_off_jobs()
    run.job.refresh_from_db()
    return run


@pytest.mark.parametrize("policy", ["quotas", "new-schedule-block-types"])
def test_a_runs_plan_is_published_with_the_runs_own_figures(history, as_manager, policy):
    run = finished_run(policy)
    result = run.result["policies"][policy]
    opened = as_manager.post(url("from_run", run.pk), {"policy": policy, "next": "publish"})
    press_publish(as_manager, opened.url)
    plan = PublishedPlan.objects.get()
    assert (plan.policy, plan.run, quotas_of(plan)) == (policy, run, result["icu_places"])
    assert plan.figures["plan"]["peak"] == result["peak"]
    own, optimum, *_ = (
        as_manager.get(url("draft", Draft.objects.get().pk)).context["scoreboard"].rows
    )
    assert (optimum.head.text, optimum.cells) == ("Optimum", own.cells)
    assert make_draft().optimum["policy"] == run.result["recommendation"]["policy"]


def test_a_point_of_the_waiting_curve_opens_as_a_draft(history, as_manager):
    study = start_waiting_study(finished_run("current"), by=SYSTEM)
    work_off_jobs()
    study.job.refresh_from_db()
    as_manager.post(url("from_run", study.pk), {"point": 1})
    draft, point = Draft.objects.get(), study.result["points"][1]
    assert saved_quotas(draft) == point["icu_places"]
    assert draft.max_wait_days == point["max_wait_days"]
    assert draft.name == f"ICU quotas for a {draft.max_wait_days:g}-day wait, from run 1"


def test_opening_a_plan_again_leads_to_the_same_draft_until_that_is_changed(history, as_manager):
    address = url("from_run", finished_run("current").pk)
    first = as_manager.post(address, {"policy": "current"}).url
    assert as_manager.post(address, {"policy": "current"}).url == first
    draft = Draft.objects.get()
    as_manager.post(first, typed(draft, action="save", basis="quotas"))
    assert as_manager.post(address, {"policy": "current"}).url != first


def test_a_plan_that_the_run_does_not_have_is_refused(history, as_manager):
    address = url("from_run", finished_run("current").pk)
    assert "no such plan" in words(as_manager.post(address, {"policy": "quotas"}, follow=True))


def test_optimising_keeps_the_limits_of_the_run_under_a_new_name(history, as_manager):
    run = finished_run("current", PlaceLimit("Cardiac", (0,), maximum=0))
    Specialty.objects.filter(name="Cardiac").update(name="Heart")
    as_manager.post(url("from_run", run.pk), {"policy": "current"})
    draft = Draft.objects.get()
    start_optimising(draft, by=SYSTEM)
    work_off_jobs()
    assert saved_quotas(draft)["Heart"] == [0, 3, 3, 3, 3, 0, 0]
