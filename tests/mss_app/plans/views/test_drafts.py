from mss_app.accounts.models import AuditEntry
from mss_app.plans.models import Draft
from tests.support.plans import ENOUGH, WEEK, make_draft, quotas_of, saved_quotas, url, words


def test_todays_plan_opens_as_a_draft(published, as_manager):
    as_manager.post(url("from_today"))
    assert saved_quotas(Draft.objects.get()) == quotas_of(published)


def test_before_the_first_plan_today_means_every_place_is_open(history, as_manager):
    as_manager.post(url("from_today"))
    assert saved_quotas(Draft.objects.get())["Urology"] == [3, 3, 3, 3, 3, 0, 0]


def test_with_nothing_to_start_from_the_page_says_what_to_do(as_manager):
    page = words(as_manager.post(url("from_today"), follow=True))
    assert "Load one" in page
    assert "There is no draft yet" in page
    assert "Adjust today's plan" not in page


def test_two_drafts_are_compared_by_score_and_cell(history, as_manager):
    first = make_draft(name="Wide")
    second = make_draft({**ENOUGH, "Cardiac": WEEK}, name="Narrow")
    page = words(
        as_manager.get(url("compare"), {"first": first.pk, "second": second.pk, "figures": "now"})
    )
    assert "Narrow: Too few places for Cardiac" in page
    assert "Cardiac: 10 → 5 places a week." in page


def test_drafts_of_different_cycles_are_compared_week_by_week(history, as_manager):
    make_draft({name: row * 2 for name, row in ENOUGH.items()}, name="Long")
    make_draft(name="Short")
    response = as_manager.get(url("compare"), {"first": "x", "figures": "now"})
    long, short, _without = response.context["scoreboard"].rows
    assert long.cells == short.cells
    assert "There is no difference." in words(response)


def test_one_draft_cannot_be_compared(specialties, as_manager):
    make_draft()
    assert "you need two drafts" in words(as_manager.get(url("compare"), follow=True))


def test_renaming_and_deleting_are_logged(specialties, as_manager):
    draft = make_draft()
    assert "There is a problem" in words(as_manager.post(url("rename", draft.pk), {"name": " "}))
    as_manager.post(url("rename", draft.pk), {"name": "Second round"})
    as_manager.post(url("delete", draft.pk))
    deleted, renamed = AuditEntry.objects.all()[:2]
    assert list(renamed.after.values()) == ["Second round"]
    assert (deleted.before, Draft.objects.count()) == (ENOUGH, 0)
