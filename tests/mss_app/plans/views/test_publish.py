from dataclasses import replace

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions.scheduling import book
from mss_app.history.cases import store_cases
from mss_app.hospital.clock import today
from mss_app.hospital.schedule import load_schedule, replace_schedule
from mss_app.plans.drafts import save_draft
from mss_app.plans.in_force import plan_in_force
from mss_app.plans.models import PublishedPlan
from mss_app.plans.pins import Pins
from tests.support.hospital import SMALL_SCHEDULE, make_plan
from tests.support.plans import (
    ENOUGH,
    WEEK,
    make_draft,
    monday,
    opened,
    press_publish,
    quotas_of,
    saved_content,
    url,
    words,
)


@pytest.fixture
def address(specialties):
    return url("publish", make_draft().pk)


def test_a_draft_is_published_from_the_chosen_monday_with_its_note(history, address, as_manager):
    response = press_publish(as_manager, address, starts_on=monday(3), note="Agreed in May")
    plan = PublishedPlan.objects.get()
    assert (plan.starts_on, plan.published_by, quotas_of(plan)) == (monday(3), "manager", ENOUGH)
    page = words(as_manager.get(response.url))
    assert "Agreed in May" in page
    assert "Gain and cost" in page


def test_the_first_plan_is_offered_for_this_week_and_a_later_one_for_the_next(address, as_manager):
    assert as_manager.get(address).context["first_day"] == today()
    make_plan(ENOUGH)
    assert as_manager.get(address).context["first_day"] == monday(1)


def test_the_manager_says_which_week_of_the_cycle_the_plan_starts_in(specialties, as_manager):
    address = url("publish", make_draft({"Cardiac": WEEK * 3}).pk)
    press_publish(as_manager, address, starts_on=monday(1), first_week=3)
    assert PublishedPlan.objects.get().week_one == monday(-1)


def test_bookings_that_will_not_fit_are_listed_before_and_after(published, specialties, as_manager):
    bookings = [book(case, specialties["Cardiac"], monday(2), by=SYSTEM) for case in ("A1", "B2")]
    address = url("publish", make_draft({"Cardiac": WEEK}).pk)
    assert "All bookings fit." in words(as_manager.post(address, {"starts_on": monday(3)}))
    before = words(as_manager.get(address))
    after = words(as_manager.get(press_publish(as_manager, address, starts_on=monday(1)).url))
    for page in (before, after):
        assert "1 booking does not fit this plan." in page
        assert ("A1" in page, "B2" in page) == (False, True)
    for booking in bookings:
        booking.refresh_from_db()
        assert booking.status == "booked"


def test_the_page_says_which_upcoming_version_would_never_start(address, as_manager):
    make_plan(ENOUGH, monday(4))
    assert "will not come into force" in words(as_manager.get(address))
    assert "will not come" not in words(as_manager.post(address, {"starts_on": monday(5)}))


def test_too_few_places_are_pointed_out_before_publishing(history, as_manager):
    draft = make_draft({**ENOUGH, "Cardiac": WEEK})
    assert "Too few places for Cardiac" in words(opened(as_manager, "publish", draft.pk))


@pytest.mark.parametrize("meanwhile", ["published", "edited"])
def test_nobody_publishes_what_they_have_not_seen(specialties, as_manager, meanwhile):
    draft = make_draft()
    seen = as_manager.get(url("publish", draft.pk)).context["shown"]
    if meanwhile == "published":
        make_plan(ENOUGH, monday(9))
    else:
        fewer = replace(saved_content(draft), quotas={specialties["Cardiac"].pk: WEEK})
        save_draft(draft, fewer, Pins(), based_on=1, by=SYSTEM)
    form = {"starts_on": monday(), "note": "My note", "seen": seen, "action": "publish"}
    page = words(as_manager.post(url("publish", draft.pk), form))
    assert "Check it once more" in page
    assert "My note" in page
    assert plan_in_force(monday()) is None


@pytest.mark.parametrize("day", ["", "soon", "0001-01-01", "9999-12-27", "2031-01-01"])
def test_an_impossible_start_is_named_and_the_note_is_kept(address, as_manager, day):
    form = {"starts_on": day, "first_week": 1, "note": "My note", "action": "publish"}
    page = words(as_manager.post(address, form))
    assert "There is a problem In force from:" in page
    assert "My note" in page


def test_a_return_publishes_the_earlier_quotas_as_a_new_version(published, as_manager):
    assert "Return to this version" not in words(as_manager.get(url("version", 1)))
    make_plan(ENOUGH, monday())
    assert "Return to this version" in words(as_manager.get(url("version", 1)))
    press_publish(as_manager, url("return", 1), starts_on=monday(1))
    again = plan_in_force(monday(1))
    assert (again.version, quotas_of(again)) == (3, quotas_of(published))


def test_a_plan_replaces_a_schedule_edited_since_only_when_asked(address, as_manager):
    edited = replace(SMALL_SCHEDULE, blocks=SMALL_SCHEDULE.blocks[1:])
    replace_schedule(edited, by=SYSTEM)
    assert not as_manager.get(address).context["form"]["adopt_blocks"].value()
    response = press_publish(as_manager, address)
    assert set(load_schedule().blocks) == set(edited.blocks)
    assert "differ from the hospital's schedule" in words(as_manager.get(response.url))
    as_manager.post(url("adopt", 1))
    assert set(load_schedule().blocks) == set(SMALL_SCHEDULE.blocks)


def test_going_back_to_publish_says_that_the_plan_is_published_already(address, as_manager):
    make_plan({"Cardiac": WEEK}, starts_on=monday())
    assert "Nothing changes" not in words(as_manager.get(address))
    press_publish(as_manager, address)
    assert "Nothing changes: version 2 is the same plan." in words(as_manager.get(address))


def test_a_return_is_scored_on_todays_data(history, address, as_manager):
    press_publish(as_manager, address)
    store_cases(history.assign(case_id=history["case_id"] + "-again"), by=SYSTEM)
    assert PublishedPlan.objects.get().figures["plan"]["too_few_places"] == []
    for page in ("version", "return"):
        assert "Too few places for Cardiac" in words(opened(as_manager, page, 1))
