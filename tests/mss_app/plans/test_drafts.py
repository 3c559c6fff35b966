from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Barrier

from django.db import connection

from mss_app.accounts.actors import SYSTEM
from mss_app.hospital.names import ensure_specialties
from mss_app.plans.drafts import proposal_of_draft, save_draft
from mss_app.plans.models import PublishedPlan
from mss_app.plans.pins import Pins
from mss_app.plans.publishing import publish
from mss_app.refusals import Stale
from tests.support.plans import WEEK, make_draft, monday, saved_content, saved_quotas

RIVALS = 4


def winners(attempt):
    """The numbers of the rivals, all starting at once, who were not refused."""
    start = Barrier(RIVALS)

    def wins(number):
        start.wait()
        try:
            attempt(number)
        except Stale:
            return False
        finally:
            connection.close()
        return True

    numbers = range(2, 2 + RIVALS)
    with ThreadPoolExecutor(RIVALS) as pool:
        return [number for number, won in zip(numbers, pool.map(wins, numbers), strict=True) if won]


def test_of_several_saves_at_once_exactly_one_is_kept(transactional_db):
    heart = ensure_specialties(["Heart"])["Heart"].pk
    draft = make_draft({"Heart": WEEK})
    content = saved_content(draft)

    def save(places):
        save_draft(
            draft, replace(content, quotas={heart: [places] * 7}), Pins(), based_on=1, by=SYSTEM
        )

    [winner] = winners(save)
    assert saved_quotas(draft) == {"Heart": [winner] * 7}


def test_a_draft_published_by_several_at_once_becomes_one_version(transactional_db):
    ensure_specialties(["Heart"])
    proposal, day = proposal_of_draft(make_draft({"Heart": WEEK})), monday()
    assert len(winners(lambda _: publish(proposal, day, by=SYSTEM, based_on=0))) == 1
    assert PublishedPlan.objects.count() == 1


def test_without_a_history_a_blocks_places_follow_its_quota(specialties):
    draft, cardiac = make_draft({"Cardiac": WEEK}), specialties["Cardiac"].pk
    more = replace(saved_content(draft), quotas={cardiac: [4] * 7})
    save_draft(draft, more, Pins(), based_on=1, by=SYSTEM)
    assert {b.places for b in saved_content(draft).blocks if b.specialty == cardiac} == {4}
