import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.hospital.models import Specialty, Unit
from mss_app.plans.content import Directory
from mss_app.plans.drafts import scorer_of
from mss_app.plans.models import Draft, PublishedPlan
from mss_app.plans.optimising import start_optimising
from mss_app.runs.actions import start_run, start_study
from quotas import Limits, Options, PlaceLimit
from tests.support.plans import (
    ENOUGH,
    make_draft,
    opened,
    press_publish,
    quotas_of,
    saved_quotas,
    scores,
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
    taken = as_manager.post(url("from_run", run.pk), {"policy": policy, "next": "publish"})
    press_publish(as_manager, taken.url, acknowledged="on")
    plan = PublishedPlan.objects.get()
    assert (plan.policy, plan.run, quotas_of(plan)) == (policy, run, result["icu_places"])
    assert plan.figures["plan"]["peak"] == result["peak"]
    board = scores(opened(as_manager, "draft", Draft.objects.get().pk))
    assert board["Optimum"] == board["This draft"]
    assert make_draft().optimum["policy"] == run.result["recommendation"]["policy"]


def test_an_untouched_draft_shows_its_runs_figures_at_once_and_after_an_undone_edit(
    history, as_manager
):
    Unit.objects.filter(is_icu=True).update(beds=5)
    run = finished_run("quotas")
    plan, today = run.result["policies"]["quotas"], run.result["baseline"]
    first = as_manager.post(url("from_run", run.pk), {"policy": "quotas"}, follow=True)
    draft, table = Draft.objects.get(), plan["icu_places"]
    as_manager.post(url("draft", draft.pk), typed(draft, ENOUGH, action="save"))
    undone = as_manager.post(url("preview", draft.pk), typed(draft, table, max_delay_days=9))
    for rating in (first.context["rating"], undone.context["rating"]):
        for figure in ("cancelled", "pooled_delay_days", "unplanned_full_per_year"):
            assert rating.plan["daily"][figure] == plan["daily"][figure]
            assert rating.baseline["daily"][figure] == today["daily"][figure]


def test_a_point_of_the_waiting_curve_opens_as_a_draft(history, as_manager):
    study = start_study(finished_run("current"), "waiting", by=SYSTEM)
    work_off_jobs()
    study.job.refresh_from_db()
    as_manager.post(url("from_run", study.pk), {"point": 1})
    draft, point = Draft.objects.get(), study.result["points"][1]
    assert saved_quotas(draft) == point["icu_places"]
    wait = scorer_of(draft, Directory.load()).options.max_wait_days
    assert wait == point["max_wait_days"]
    assert draft.name == f"ICU quotas for a {wait:g}-day wait, from run 1"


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
