import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.hospital.models import Unit
from mss_app.plans.drafts import proposal_of_draft
from mss_app.plans.publishing import publish
from tests.support.hospital import client_of
from tests.support.plans import ENOUGH, make_draft, monday, opened, scores, typed, url, words


def test_the_papers_of_a_draft_and_of_its_version_show_its_figures(history, as_manager, viewer):
    Unit.objects.filter(is_icu=True).update(beds=6)
    draft, table = make_draft(), {**ENOUGH, "Cardiac": [3, 2, 2, 2, 2, 0, 0]}
    sent = typed(draft, table, action="brief")
    brief = as_manager.post(url("draft", draft.pk), sent, follow=True)
    assert "16 a week in all" in words(brief)
    cancelled = scores(opened(as_manager, "draft", draft.pk))["This draft"][
        "Operations cancelled a year"
    ]
    draft.refresh_from_db()
    publish(proposal_of_draft(draft), monday(), by=SYSTEM)
    chiefs = client_of(viewer).get(url("version_chiefs", 1))
    assert "General" in words(chiefs)
    for paper in (brief, chiefs):
        assert (
            str(round(paper.context["appraisal"].plan["daily"]["cancelled_per_year"])) == cancelled
        )


@pytest.mark.parametrize("paper", ["version_brief", "version_chiefs"])
def test_without_a_history_there_is_no_paper_but_a_reason(published, as_manager, paper):
    assert "There is no history yet" in words(as_manager.get(url(paper, 1), follow=True))
